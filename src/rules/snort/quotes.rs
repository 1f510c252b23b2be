//! Quoted strings, and the comments that Snort 3 allows wherever a word may start.

use super::lines::starts_with_action;

/// More than the longest action.
const ACTION_REACH: usize = 32;

/// The places of the bytes that no backslash escapes.
pub fn unescaped(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut escaped = false;
    (0..text.len()).filter(move |&at| {
        let plain = !escaped;
        escaped = plain && text[at] == b'\\';
        plain
    })
}

pub fn find_unescaped(text: &[u8], byte: u8) -> Option<usize> {
    let is_escaped = |at: usize| {
        let backslashes = text[..at].iter().rev().take_while(|&&byte| byte == b'\\');
        backslashes.count() % 2 == 1
    };
    memchr::memchr_iter(byte, text).find(|&at| !is_escaped(at))
}

pub fn quotes(text: &[u8]) -> usize {
    unescaped(text).filter(|&at| text[at] == b'"').count()
}

/// The byte that ends a string of Snort 3, if a quote after `before` opens one. A `pcre` may have
/// bare quotes, and ends with its option.
fn string_closer(before: &[u8]) -> Option<u8> {
    if !(starts_word(before) || matches!(before, [.., b':' | b',' | b'!'])) {
        return None;
    }
    let is_sign = |byte: &u8| byte.is_ascii_whitespace() || b":!".contains(byte);
    let signs = before.iter().rev().take_while(|byte| is_sign(byte)).count();
    let is_pcre = before[..before.len() - signs].ends_with(b"pcre");
    Some(if is_pcre { b';' } else { b'"' })
}

fn starts_word(before: &[u8]) -> bool {
    (before.last()).is_none_or(|last| last.is_ascii_whitespace() || b"();".contains(last))
}

/// Where the first option of a Snort 3 rule's body ends: at a `;` outside quotes.
pub fn snort3_option_end(body: &[u8]) -> Option<usize> {
    let mut closer = None;
    unescaped(body).find(|&at| {
        match (closer, body[at]) {
            (None | Some(b';'), b';') => return true,
            (None, b'"') => closer = string_closer(&body[..at]),
            (Some(b'"'), b'"') => closer = None,
            _ => {}
        }
        false
    })
}

/// What a line of a Snort 3 file starts within.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Within {
    #[default]
    Code,
    /// A string that this byte closes.
    String(u8),
    /// From `/*` to `*/`.
    Comment,
    /// From a line `#begin` to a line `#end`.
    Section,
}

impl Within {
    /// A line without its comments, and with a line end between two rules.
    pub fn code(&mut self, line: &[u8]) -> Vec<u8> {
        let is = |word: &[u8]| line.trim_ascii().eq_ignore_ascii_case(word);
        match *self {
            Self::Code if is(b"#begin") => *self = Self::Section,
            Self::Section if is(b"#end") => *self = Self::Code,
            _ => {}
        }
        let mut code = Vec::new();
        let mut rest = line;
        while !rest.is_empty() {
            rest = &rest[self.step(rest, &mut code)..];
        }
        if matches!(self, Self::String(_)) && !code.trim_ascii_end().ends_with(b"\\") {
            *self = Self::Code;
        }
        code
    }

    /// Takes some bytes from the start of `rest`, and gives their count.
    fn step(&mut self, rest: &[u8], code: &mut Vec<u8>) -> usize {
        let may_comment = starts_word(code) || matches!(code[..], [.., b'"']);
        match (*self, rest) {
            (Self::Section, _) => rest.len(),
            (Self::Comment, _) => comment_length(rest).map_or(rest.len(), |length| {
                *self = Self::Code;
                code.push(b' ');
                length
            }),
            (Self::String(closer), _) => {
                let close = find_unescaped(rest, closer).inspect(|_| *self = Self::Code);
                let length = close.map_or(rest.len(), |close| close + 1);
                code.extend(&rest[..length]);
                length
            }
            (Self::Code, [b'#', ..]) if may_comment => rest.len(),
            (Self::Code, [b'/', b'*', ..]) if may_comment || code.ends_with(b",") => {
                *self = Self::Comment;
                2
            }
            (Self::Code, _) => {
                if rest[0] == b'"' {
                    *self = string_closer(code).map_or(Self::Code, Self::String);
                }
                let starts_rule = rest[0].is_ascii_alphabetic()
                    && ends_rule(code)
                    && starts_with_action(&rest[..rest.len().min(ACTION_REACH)]);
                code.extend(starts_rule.then_some(b'\n'));
                code.push(rest[0]);
                1
            }
        }
    }
}

fn ends_rule(code: &[u8]) -> bool {
    let options = code.trim_ascii_end().strip_suffix(b")");
    options.is_some_and(|options| options.trim_ascii_end().ends_with(b";"))
}

/// The bytes up to the end of a comment, if that is on this line. Quotes hide a `*/` within a line.
fn comment_length(rest: &[u8]) -> Option<usize> {
    let mut quoted = false;
    let close = (0..rest.len()).find(|&at| {
        quoted ^= rest[at] == b'"';
        !quoted && rest[at..].starts_with(b"*/")
    });
    let ends_line = rest.trim_ascii_end().ends_with(b"*/");
    close.map(|at| at + 2).or(ends_line.then_some(rest.len()))
}
