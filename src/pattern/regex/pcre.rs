//! PCRE's syntax, over bytes. What no automaton can decide is widened: it becomes something that
//! matches wherever it does.

use regex_syntax::hir::Hir;

use super::cursor::{Cursor, is_space};
use super::{Assertion, MAX_NESTING, tree};
use crate::pattern::ByteSet;

/// The highest count in `{n,m}`.
const MAX_COUNT: u32 = 65_535;

/// A back-reference to a group of more positions is widened to any bytes.
const MAX_COPIED: usize = 256;

/// The ends of a `fullword` string and of a wide one.
pub const FULLWORD_END: &str = "(?![a-zA-Z0-9])";
pub const WIDE_FULLWORD_END: &str = r"(?![a-zA-Z0-9]\x00)";

/// The flags that may follow `/BODY/`.
const LINE_FLAGS: &[u8] = b"ismx";

pub struct Parsed {
    pub hir: Hir,
    /// The first thing that was widened.
    pub widened: Option<&'static str>,
}

#[derive(Clone, Copy, Default)]
struct Flags {
    nocase: bool,
    multiline: bool,
    dot_all: bool,
    extended: bool,
}

impl Flags {
    fn set(&mut self, letter: u8, value: bool) -> Result<(), String> {
        match letter {
            b'i' => self.nocase = value,
            b'm' => self.multiline = value,
            b's' => self.dot_all = value,
            b'x' => self.extended = value,
            // Greed doesn't change where a regex can end, and a name may be given twice anyway.
            b'U' | b'J' => {}
            _ => return Err(format!("(?{} is unknown", letter.escape_ascii())),
        }
        Ok(())
    }
}

/// A group that captures.
struct Group<'a> {
    name: &'a [u8],
    /// Given once it is closed, if it is worth copying.
    hir: Option<Hir>,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    flags: Flags,
    depth: usize,
    groups: Vec<Group<'a>>,
    back_references: usize,
    /// After `(?|`, a number may stand for several groups.
    shares_numbers: bool,
    knows_fullword: bool,
    widened: Option<&'static str>,
}

/// The body and the flags of `/BODY/FLAGS`, if a line has that form.
pub fn delimited(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let inside = line.strip_prefix(b"/")?;
    let (body, flags) = inside.split_at(memchr::memrchr(b'/', inside)?);
    let flags = flags[1..].trim_ascii_end();
    let backslashes = body.iter().rev().take_while(|&&byte| byte == b'\\').count();
    let is_closed = backslashes.is_multiple_of(2) && !body.is_empty();
    (is_closed && flags.iter().all(|flag| LINE_FLAGS.contains(flag))).then_some((body, flags))
}

/// Reads a regex under some flags. With `knows_fullword`, the two look-aheads above stay exact.
pub fn parse(body: &[u8], flags: &[u8], knows_fullword: bool) -> Result<Parsed, String> {
    let mut parser = Parser {
        cursor: Cursor {
            rest: body,
            is_quoted: false,
        },
        flags: Flags::default(),
        depth: 0,
        groups: Vec::new(),
        back_references: 0,
        shares_numbers: false,
        knows_fullword,
        widened: None,
    };
    (flags.iter()).try_for_each(|&flag| parser.flags.set(flag, true))?;
    let hir = tree::alternation(parser.branches()?);
    match parser.cursor.rest {
        [] => Ok(Parsed {
            hir,
            widened: parser.widened,
        }),
        _ => Err("a ) closes no group".into()),
    }
}

fn any_bytes() -> Hir {
    tree::repetition(tree::class(ByteSet::ANY), 0, None)
}

fn too_deep() -> String {
    format!("it is nested over the limit of {MAX_NESTING} deep")
}

impl<'a> Parser<'a> {
    fn widen(&mut self, what: &'static str, to: Hir) -> Hir {
        self.widened.get_or_insert(what);
        to
    }

    fn class(&self, set: ByteSet) -> Hir {
        tree::class(set.folded(self.flags.nocase))
    }

    /// Steps over comments, quote marks, and under the flag `x` white space.
    fn skip_ignored(&mut self) -> Result<(), String> {
        let cursor = &mut self.cursor;
        loop {
            let is_extended = self.flags.extended && !cursor.is_quoted;
            if is_extended && cursor.peek().is_some_and(is_space) {
                cursor.take();
            } else if is_extended && cursor.eat("#") {
                while cursor.take().is_some_and(|byte| byte != b'\n') {}
            } else if !cursor.is_quoted && cursor.eat("(?#") {
                cursor.until(b')')?;
            } else if !cursor.skip_quote_mark() {
                return Ok(());
            }
        }
    }

    fn branches(&mut self) -> Result<Vec<Hir>, String> {
        let mut branches = vec![self.sequence()?];
        while self.cursor.eat("|") {
            branches.push(self.sequence()?);
        }
        Ok(branches)
    }

    fn sequence(&mut self) -> Result<Hir, String> {
        let mut parts = Vec::new();
        loop {
            self.skip_ignored()?;
            match self.cursor.peek() {
                Some(b'|' | b')') if !self.cursor.is_quoted => break,
                Some(_) => parts.push(self.repeated()?),
                None => break,
            }
        }
        Ok(Hir::concat(parts))
    }

    /// An item and its counts.
    fn repeated(&mut self) -> Result<Hir, String> {
        let mut hir = self.item()?;
        for _ in self.depth..=MAX_NESTING {
            self.skip_ignored()?;
            let Some((min, max)) = self.count()? else {
                return Ok(hir);
            };
            hir = tree::repetition(hir, min, max);
            self.skip_ignored()?;
            // A lazy repeat can end wherever a greedy one can.
            if !self.cursor.is_quoted && !self.cursor.eat("?") && self.cursor.eat("+") {
                hir = self.widen("a possessive repeat", hir);
            }
        }
        Err(too_deep())
    }

    /// Takes a count, if one is next. A `{` that starts none is itself.
    fn count(&mut self) -> Result<Option<(u32, Option<u32>)>, String> {
        let cursor = &mut self.cursor;
        let start = cursor.rest;
        let count = match cursor.take() {
            _ if cursor.is_quoted => None,
            Some(b'*') => Some((0, None)),
            Some(b'+') => Some((1, None)),
            Some(b'?') => Some((0, Some(1))),
            Some(b'{') => cursor.number(10, usize::MAX).and_then(|min| {
                let max = match cursor.eat(",") {
                    true => cursor.number(10, usize::MAX),
                    false => Some(min),
                };
                cursor.eat("}").then_some((min, max))
            }),
            _ => None,
        };
        match count {
            None => cursor.rest = start,
            Some((min, max)) if max.unwrap_or(min) > MAX_COUNT => {
                return Err(format!("a count is over the limit of {MAX_COUNT}"));
            }
            Some((min, Some(max))) if max < min => return Err("a count is out of order".into()),
            Some(_) => {}
        }
        Ok(count)
    }

    fn item(&mut self) -> Result<Hir, String> {
        if self.count()?.is_some() {
            return Err("a count has nothing to repeat".into());
        }
        for (text, assertion) in [
            (FULLWORD_END, Assertion::FullwordEnd),
            (WIDE_FULLWORD_END, Assertion::WideFullwordEnd),
        ] {
            if self.knows_fullword && self.cursor.eat(text) {
                return Ok(assertion.hir());
            }
        }
        let flags = self.flags;
        Ok(match self.cursor.take().unwrap_or_default() {
            byte if self.cursor.is_quoted => self.class(ByteSet::of(byte)),
            b'(' => self.group()?,
            b'[' => tree::class(self.cursor.class(flags.nocase)?),
            b'\\' => self.escape()?,
            b'.' if flags.dot_all => tree::class(ByteSet::ANY),
            b'.' => tree::class(!ByteSet::of(b'\n')),
            b'^' if flags.multiline => Assertion::LineStart.hir(),
            b'^' => Assertion::Start.hir(),
            b'$' if flags.multiline => Assertion::LineEnd.hir(),
            b'$' => Assertion::EndOrFinalNewline.hir(),
            byte => self.class(ByteSet::of(byte)),
        })
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Hir, String> {
        if let Some(number) = self.group_number() {
            return Ok(self.back_reference(number.to_string().as_bytes()));
        }
        let start = self.cursor.rest;
        Ok(match self.cursor.take() {
            Some(b'A' | b'G') => Assertion::Start.hir(),
            Some(b'z') => Assertion::End.hir(),
            Some(b'Z') => Assertion::EndOrFinalNewline.hir(),
            Some(b'b') => Assertion::WordBoundary.hir(),
            Some(b'B') => Assertion::NotWordBoundary.hir(),
            // It moves only a match's start.
            Some(b'K') => Hir::empty(),
            Some(b'C') => tree::class(ByteSet::ANY),
            Some(b'N') => tree::class(!ByteSet::of(b'\n')),
            Some(b'R') => {
                let line_end = parse(br"\r\n|\v", b"", false)?.hir;
                self.widen(r"\R, which is an atomic group", line_end)
            }
            Some(letter @ (b'g' | b'k')) => self.reference(letter)?,
            _ => {
                self.cursor.rest = start;
                let set = self.cursor.escaped_set()?;
                self.class(set)
            }
        })
    }

    /// Takes the digits after a backslash if they are a group's number, and not an octal byte.
    fn group_number(&mut self) -> Option<u32> {
        let start = self.cursor.rest;
        let first = self.cursor.peek().filter(|&digit| digit != b'0')?;
        let number = self.cursor.number(10, usize::MAX)?;
        if number < 10 || first >= b'8' || number as usize <= self.groups.len() {
            return Some(number);
        }
        self.cursor.rest = start;
        None
    }

    /// What follows `\g` or `\k`.
    fn reference(&mut self, letter: u8) -> Result<Hir, String> {
        let start = self.cursor.rest;
        let close = match self.cursor.take() {
            Some(b'{') => b'}',
            Some(b'<') => b'>',
            Some(b'\'') => b'\'',
            _ => {
                self.cursor.rest = start;
                self.cursor.eat("-");
                let number = self.cursor.number(10, usize::MAX);
                number.ok_or("a back-reference names no group")?;
                return Ok(self.back_reference(&start[..start.len() - self.cursor.rest.len()]));
            }
        };
        let name = self.cursor.until(close)?;
        Ok(match letter == b'g' && close != b'}' {
            true => self.widen("a recursion", any_bytes()),
            false => self.back_reference(name),
        })
    }

    /// Widens a reference by name or number to the bytes that its group could have matched.
    fn back_reference(&mut self, name: &[u8]) -> Hir {
        let number = str::from_utf8(name).ok().and_then(|text| text.parse().ok());
        let is_meant = |(own, group): &(usize, &Group)| number == Some(*own) || group.name == name;
        let meant: Vec<_> = (1..).zip(&self.groups).filter(is_meant).collect();
        let copy = match meant[..] {
            [(_, Group { hir: Some(hir), .. })] if !self.shares_numbers => {
                tree::rebuilt(hir, self.flags.nocase, &|_| Hir::empty())
            }
            _ => any_bytes(),
        };
        self.back_references += 1;
        self.widen("a back-reference", copy)
    }

    /// What follows a `(`.
    fn group(&mut self) -> Result<Hir, String> {
        let cursor = &mut self.cursor;
        if cursor.eat("*") {
            Err("it has a verb, such as (*UTF8)".into())
        } else if !cursor.eat("?") {
            self.capture(b"")
        } else if ["=", "!", "<=", "<!"].iter().any(|kind| cursor.eat(kind)) {
            self.inside(self.flags)?;
            Ok(self.widen("look-around", Hir::empty()))
        } else if cursor.eat("<") || cursor.eat("P<") {
            let name = cursor.until(b'>')?;
            self.capture(name)
        } else if cursor.eat("'") {
            let name = cursor.until(b'\'')?;
            self.capture(name)
        } else if cursor.eat("P=") {
            let name = cursor.until(b')')?;
            Ok(self.back_reference(name))
        } else if cursor.eat(">") {
            let hir = self.inside(self.flags)?;
            Ok(self.widen("an atomic group", hir))
        } else if cursor.eat("|") {
            self.shares_numbers = true;
            self.inside(self.flags)
        } else if cursor.peek() == Some(b'(') {
            self.conditional()
        } else if let [b'R' | b'&' | b'+' | b'0'..=b'9', ..]
        | [b'P', b'>', ..]
        | [b'-', b'0'..=b'9', ..] = cursor.rest
        {
            cursor.until(b')')?;
            Ok(self.widen("a recursion", any_bytes()))
        } else {
            self.flagged()
        }
    }

    /// The rest of `(?i-s)`, whose flags last to the end of the group around, or of `(?i-s:...)`.
    fn flagged(&mut self) -> Result<Hir, String> {
        let mut flags = self.flags;
        let mut value = true;
        loop {
            match self.cursor.take().ok_or("a group is unclosed")? {
                b':' => return self.inside(flags),
                b')' => break,
                b'-' => value = false,
                b'^' => flags = Flags::default(),
                letter => flags.set(letter, value)?,
            }
        }
        self.flags = flags;
        Ok(Hir::empty())
    }

    /// The rest of `(?(condition)yes|no)`, which is widened to either branch.
    fn conditional(&mut self) -> Result<Hir, String> {
        self.widened.get_or_insert("a conditional group");
        // A condition that is a look-around is read as the first branch's start.
        if !self.cursor.rest.starts_with(b"(?") {
            self.cursor.until(b')')?;
        }
        let mut branches = self.branches_inside(self.flags)?;
        branches.resize(branches.len().max(2), Hir::empty());
        Ok(tree::alternation(branches))
    }

    fn capture(&mut self, name: &'a [u8]) -> Result<Hir, String> {
        let index = self.groups.len();
        self.groups.push(Group { name, hir: None });
        let references_before = self.back_references;
        let hir = self.inside(self.flags)?;
        // Copies of copies would grow without a bound.
        if self.back_references == references_before && tree::positions(&hir) <= Some(MAX_COPIED) {
            self.groups[index].hir = Some(hir.clone());
        }
        Ok(hir)
    }

    /// The rest of a group, with its `)`.
    fn inside(&mut self, flags: Flags) -> Result<Hir, String> {
        self.branches_inside(flags).map(tree::alternation)
    }

    fn branches_inside(&mut self, flags: Flags) -> Result<Vec<Hir>, String> {
        if self.depth == MAX_NESTING {
            return Err(too_deep());
        }
        let outer_flags = std::mem::replace(&mut self.flags, flags);
        self.depth += 1;
        let branches = self.branches()?;
        self.depth -= 1;
        self.flags = outer_flags;
        match self.cursor.eat(")") {
            true => Ok(branches),
            false => Err("a group is unclosed".into()),
        }
    }
}
