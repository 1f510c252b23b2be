//! The small parts of PCRE's syntax: numbers, escapes that stand for bytes, and classes.

use crate::pattern::ByteSet;
use crate::pattern::text::excerpt;

/// What is left to read of a regex.
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    /// Whether it is between `\Q` and `\E`.
    pub is_quoted: bool,
}

/// What a class is made of.
#[derive(Clone, Copy)]
enum Member {
    Byte(u8),
    Set(ByteSet),
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ')
}

fn is_word(byte: u8) -> bool {
    byte == b'_' || byte.is_ascii_alphanumeric()
}

fn set_of(has: fn(u8) -> bool) -> ByteSet {
    (0..=255).filter(|&byte| has(byte)).collect()
}

/// The bytes of `\d` and its like.
fn shorthand(letter: u8) -> Option<ByteSet> {
    let set = set_of(match letter.to_ascii_lowercase() {
        b'd' => |byte| byte.is_ascii_digit(),
        b's' => is_space,
        b'w' => is_word,
        b'h' => |byte| matches!(byte, b'\t' | b' ' | 0xa0),
        b'v' => |byte| matches!(byte, b'\n'..=b'\r' | 0x85),
        _ => return None,
    });
    Some(if letter.is_ascii_uppercase() {
        !set
    } else {
        set
    })
}

fn posix_class(name: &[u8]) -> Option<ByteSet> {
    Some(set_of(match name {
        b"alnum" => |byte| byte.is_ascii_alphanumeric(),
        b"alpha" => |byte| byte.is_ascii_alphabetic(),
        b"ascii" => |byte| byte.is_ascii(),
        b"blank" => |byte| matches!(byte, b'\t' | b' '),
        b"cntrl" => |byte| byte.is_ascii_control(),
        b"digit" => |byte| byte.is_ascii_digit(),
        b"graph" => |byte| byte.is_ascii_graphic(),
        b"lower" => |byte| byte.is_ascii_lowercase(),
        b"print" => |byte| matches!(byte, b' '..=b'~'),
        b"punct" => |byte| byte.is_ascii_punctuation(),
        b"space" => is_space,
        b"upper" => |byte| byte.is_ascii_uppercase(),
        b"word" => is_word,
        b"xdigit" => |byte| byte.is_ascii_hexdigit(),
        _ => return None,
    }))
}

impl<'a> Cursor<'a> {
    pub fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    pub fn take(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let rest = self.rest.strip_prefix(text.as_bytes());
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    /// Takes all up to a byte, and that byte.
    pub fn until(&mut self, close: u8) -> Result<&'a [u8], String> {
        let length = memchr::memchr(close, self.rest);
        let length = length.ok_or_else(|| format!("a {} is missing", char::from(close)))?;
        let inside = &self.rest[..length];
        self.rest = &self.rest[length + 1..];
        Ok(inside)
    }

    /// Takes up to `most` digits, if there is one.
    pub fn number(&mut self, radix: u32, most: usize) -> Option<u32> {
        let mut value = None;
        for _ in 0..most {
            let Some(digit) = self
                .peek()
                .and_then(|byte| char::from(byte).to_digit(radix))
            else {
                break;
            };
            let higher: u32 = value.unwrap_or(0);
            value = Some(higher.saturating_mul(radix).saturating_add(digit));
            self.take();
        }
        value
    }

    /// Takes a `\Q` or an `\E`, if one is next.
    pub fn skip_quote_mark(&mut self) -> bool {
        if self.eat(r"\E") {
            self.is_quoted = false;
        } else if !self.is_quoted && self.eat(r"\Q") {
            self.is_quoted = true;
        } else {
            return false;
        }
        true
    }

    /// The bytes of the escape that follows a backslash, if it is none with a meaning of its own.
    pub fn escaped_set(&mut self) -> Result<ByteSet, String> {
        Ok(match self.escape()? {
            Member::Byte(byte) => ByteSet::of(byte),
            Member::Set(set) => set,
        })
    }

    fn escape(&mut self) -> Result<Member, String> {
        let value = match self.number(8, 3) {
            Some(octal) => octal,
            None => match self.take().ok_or("it ends in a backslash")? {
                b'a' => 0x07,
                b'b' => 0x08,
                b'e' => 0x1b,
                b'f' => 0x0c,
                b'n' => 0x0a,
                b'r' => 0x0d,
                b't' => 0x09,
                b'c' => {
                    let letter = self.take().filter(u8::is_ascii);
                    u32::from(letter.ok_or(r"\c needs a letter")?.to_ascii_uppercase() ^ 0x40)
                }
                b'o' if self.eat("{") => self.braced_number(8)?,
                b'x' if self.eat("{") => self.braced_number(16)?,
                b'x' => self.number(16, 2).unwrap_or(0),
                b'p' | b'P' | b'X' => {
                    return Err(r"it has a Unicode class: write its bytes as \xNN".into());
                }
                letter @ (b'l' | b'L' | b'o' | b'u' | b'U' | b'N') => {
                    return Err(format!(r"PCRE has no \{} there", char::from(letter)));
                }
                other => return Ok(shorthand(other).map_or(Member::Byte(other), Member::Set)),
            },
        };
        let byte = u8::try_from(value).map_err(|_| r"an escape is above \xff, so it is no byte")?;
        Ok(Member::Byte(byte))
    }

    fn braced_number(&mut self, radix: u32) -> Result<u32, String> {
        let value = self.number(radix, usize::MAX).filter(|_| self.eat("}"));
        value.ok_or_else(|| "an escape's braces must hold a number".into())
    }

    /// The class that follows a `[`.
    pub fn class(&mut self, nocase: bool) -> Result<ByteSet, String> {
        let is_negated = self.eat("^");
        let mut set = ByteSet::default();
        // A `]` that comes first is a member.
        let mut member = match self.eat("]") {
            true => Some(Member::Byte(b']')),
            false => self.member(nocase)?,
        };
        while let Some(own) = member {
            set = set
                | match own {
                    Member::Byte(first) => self.range_from(first, nocase)?,
                    Member::Set(own) => own,
                };
            member = self.member(nocase)?;
        }
        let set = set.folded(nocase);
        Ok(if is_negated { !set } else { set })
    }

    /// A byte of a class, or the range that it starts.
    fn range_from(&mut self, first: u8, nocase: bool) -> Result<ByteSet, String> {
        while self.skip_quote_mark() {}
        if self.is_quoted || self.rest.starts_with(b"-]") || !self.eat("-") {
            return Ok(ByteSet::of(first));
        }
        match self.member(nocase)? {
            Some(Member::Byte(last)) if first <= last => Ok((first..=last).collect()),
            // Between a byte and a set, a hyphen is itself.
            Some(Member::Set(set)) => Ok(set | ByteSet::of(first) | ByteSet::of(b'-')),
            _ => Err("a range in a class is out of order".into()),
        }
    }

    /// Gives nothing at the class's end.
    fn member(&mut self, nocase: bool) -> Result<Option<Member>, String> {
        while self.skip_quote_mark() {}
        Ok(Some(match self.take().ok_or("a class is unclosed")? {
            byte if self.is_quoted => Member::Byte(byte),
            b']' => return Ok(None),
            b'\\' => self.escape()?,
            b'[' => (self.posix_class(nocase)?).map_or(Member::Byte(b'['), Member::Set),
            byte => Member::Byte(byte),
        }))
    }

    /// Takes `:name:]`, if that is next.
    fn posix_class(&mut self, nocase: bool) -> Result<Option<ByteSet>, String> {
        let Some(inside) = self.rest.strip_prefix(b":") else {
            return Ok(None);
        };
        let length = inside.iter().position(|byte| b":]".contains(byte));
        let (name, after) = inside.split_at(length.unwrap_or(0));
        let Some(rest) = after.strip_prefix(b":]") else {
            return Ok(None);
        };
        self.rest = rest;
        let negated_name = name.strip_prefix(b"^");
        let set = posix_class(negated_name.unwrap_or(name));
        let set = set.ok_or_else(|| format!("[:{}:] is no POSIX class", excerpt(name, 20)))?;
        let set = set.folded(nocase);
        Ok(Some(if negated_name.is_some() { !set } else { set }))
    }
}
