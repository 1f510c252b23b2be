//! ClamAV's logical signatures (`.ldb`): `name;target;expression;subsignature;...`. Each subsignature
//! is a pattern, with the signature's name.

use std::sync::LazyLock;

use regex_automata::meta::Regex as LineRegex;

use super::clamav::{NORMALISED_TYPES, Signature, number};
use super::needs::{Need, Sought};
use super::spelling::Modifiers;
use super::{Entry, Outcome, ReadOptions, foreign, regexes};
use crate::pattern::text::{self, excerpt};
use crate::pattern::{Body, Class, Regex, Syntax};

/// How deep an expression may nest. ClamAV allows 64 subsignatures.
const MAX_NESTING: usize = 200;

/// Whether a line is meant as a logical signature, well formed or not.
pub fn resembles_signature(line: &[u8]) -> bool {
    static LINE: LazyLock<LineRegex> = LazyLock::new(|| {
        foreign::whole_line(r"[^;]+;([^;]*,)?Target:\d+(,[^;]*)?;[\d&|()=<>, ]+;.+")
    });

    LINE.is_match(line)
}

pub fn entry(line: usize, text: &[u8], options: &ReadOptions) -> Entry {
    let fields: Vec<_> = text
        .split(|&byte| byte == b';')
        .map(<[u8]>::trim_ascii)
        .collect();
    let name = text::name(fields[0]);
    parse(line, name.clone(), &fields[1..], options)
        .unwrap_or_else(|cause| Entry::new(line, Some(name), Outcome::Invalid(cause)))
}

fn parse(
    line: usize,
    name: String,
    fields: &[&[u8]],
    options: &ReadOptions,
) -> Result<Entry, String> {
    let ([target, expression, subsignatures @ ..], 3..) = (fields, fields.len()) else {
        return Err("a logical signature is name;target;expression;subsignature and on".into());
    };
    let mut attributes = target.split(|&byte| byte == b',');
    let kind = attributes.find_map(|own| number(own.strip_prefix(b"Target:")?));
    let kind = kind.ok_or("a logical signature needs Target:N in its second field")?;
    let need = Expression::parse(expression, subsignatures.len())?;
    let mut reader = Reader {
        kind,
        nocase: options.nocase,
        caveats: Vec::new(),
    };
    let strings = subsignatures.iter().map(|text| reader.subsignature(text));
    let strings = strings.collect::<Result<_, _>>()?;
    let mut entry = need.entry(line, name, strings, &reader.caveats);
    if let Some(check) = entry
        .check
        .as_mut()
        .filter(|_| NORMALISED_TYPES.contains(&kind))
    {
        check.lower(
            Class::RawOnly,
            "ClamAV normalises such text before it matches",
        );
    }
    Ok(entry)
}

struct Reader {
    /// The type of file.
    kind: u32,
    nocase: bool,
    caveats: Vec<String>,
}

impl Reader {
    fn note(&mut self, caveats: impl IntoIterator<Item = String>) {
        for caveat in caveats {
            if !self.caveats.contains(&caveat) {
                self.caveats.push(caveat);
            }
        }
    }

    fn subsignature(&mut self, text: &[u8]) -> Result<Sought, String> {
        let has = |part: &[u8]| memchr::memmem::find(text, part).is_some();
        if has(b"/") {
            self.regex(text)
        } else if has(b"$") || has(b"#") {
            Ok(Err(
                "it is a macro, a comparison of bytes or an image's hash".into(),
            ))
        } else if [b"(B)", b"(L)", b"(W)"].iter().any(|class| has(*class)) {
            Ok(Err("it has a boundary class".into()))
        } else {
            self.hex(text).map(Ok)
        }
    }

    /// `[offset:]hex[::modifiers]`.
    fn hex(&mut self, text: &[u8]) -> Result<(Body, bool), String> {
        let (offset, hex, letters): (&[u8], _, &[u8]) =
            match text.split(|&byte| byte == b':').collect::<Vec<_>>()[..] {
                [hex] => (b"*", hex, b""),
                [offset, hex] => (offset, hex, b""),
                [hex, b"", letters] => (b"*", hex, letters),
                [offset, hex, b"", letters] => (offset, hex, letters),
                _ => return Err(format!("bad subsignature `{}`", excerpt(text, 40))),
            };
        if let Some(other) = letters.iter().find(|letter| !b"iwaf".contains(letter)) {
            return Err(format!(
                "the modifier `{}` is unknown",
                other.escape_ascii()
            ));
        }
        let nocase = self.nocase || letters.contains(&b'i');
        let signature = Signature::parse(self.kind, offset, hex, nocase)?;
        self.note(signature.caveats);
        let modifiers = Modifiers {
            nocase: signature.nocase,
            wide: letters.contains(&b'w'),
            ascii: letters.contains(&b'a'),
            fullword: letters.contains(&b'f'),
        };
        Ok((modifiers.apply(signature.body)?, signature.nocase))
    }

    /// `[offset:]trigger/regex/[flags]`. Its offset, its trigger and ClamAV's own flags only narrow it.
    fn regex(&mut self, text: &[u8]) -> Result<Sought, String> {
        let mut slashes = memchr::memchr_iter(b'/', text);
        let (Some(first), Some(last)) = (slashes.next(), slashes.next_back()) else {
            return Err(format!("the regex in `{}` is unclosed", excerpt(text, 40)));
        };
        let flags = text[last + 1..]
            .iter()
            .filter(|flag| b"ismx".contains(flag));
        let source: Vec<u8> = text[first..=last].iter().chain(flags).copied().collect();
        let nocase =
            self.nocase || text[last..].contains(&b'i') || NORMALISED_TYPES.contains(&self.kind);
        let body = Regex::parse(&source, Syntax::Pcre, nocase).map(Body::Regex);
        Ok(body.and_then(|body| {
            // Its subject starts at its offset, and may end there too.
            if text[..first].contains(&b':') && body.asserts(|_| true) {
                return Err("it has an assertion that counts from its offset".into());
            }
            self.note(regexes::caveat(&body));
            Ok((body, nocase))
        }))
    }
}

/// Reads an expression as ClamAV does: `&` and `|` bind alike, and from the right.
struct Expression<'a> {
    rest: &'a [u8],
    subsignatures: usize,
}

impl Expression<'_> {
    fn parse(text: &[u8], subsignatures: usize) -> Result<Need, String> {
        let packed: Vec<u8> = text.iter().copied().filter(|&byte| byte != b' ').collect();
        let mut expression = Expression {
            rest: &packed,
            subsignatures,
        };
        let need = expression.chain(0).filter(|_| expression.rest.is_empty());
        need.ok_or_else(|| {
            format!(
                "the expression `{}` is malformed, names no subsignature, or is over {MAX_NESTING} deep",
                excerpt(text, 40)
            )
        })
    }

    /// Takes the next byte if it is one of some.
    fn eat(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self
            .rest
            .split_first()
            .filter(|own| bytes.contains(own.0))?;
        self.rest = rest;
        Some(first)
    }

    fn number(&mut self) -> Option<u32> {
        let digits = self
            .rest
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        number(self.rest.split_off(..digits)?)
    }

    fn chain(&mut self, depth: usize) -> Option<Need> {
        let left = self.counted(depth)?;
        Some(match self.eat(b"&|") {
            Some(b'&') => Need::all(vec![left, self.chain(depth + 1)?]),
            Some(_) => Need::any(vec![left, self.chain(depth + 1)?]),
            None => left,
        })
    }

    /// A subsignature's number or a block, and what its matches must come to.
    fn counted(&mut self, depth: usize) -> Option<Need> {
        let start = self.rest;
        let need = match self.eat(b"(") {
            _ if depth > MAX_NESTING => return None,
            Some(_) => self.chain(depth + 1).filter(|_| self.eat(b")").is_some())?,
            None => Need::String(
                self.number()
                    .map(|own| own as usize)
                    .filter(|&own| own < self.subsignatures)?,
            ),
        };
        let block = &start[..start.len() - self.rest.len()];
        let Some(relation) = self.eat(b"=<>") else {
            return Some(need);
        };
        let count = self.number()?;
        if self.eat(b",").is_some() {
            self.number()?;
        }
        // A block with a count inside may be true with no match, and still add its matches up.
        let is_plain = !block.iter().any(|byte| b"=<>".contains(byte));
        Some(match (relation, count) {
            (b'>', _) | (b'=', 1..) if is_plain => need,
            _ => Need::Nothing,
        })
    }
}
