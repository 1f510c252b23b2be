//! The notation of a Snort `content`, which lists share: text, `|hex|` and backslash escapes.

use crate::pattern::text::{nibble, printable};

/// The letters that Snort 3 gives C's meaning after a backslash, and their bytes.
const C_ESCAPES: [(u8, u8); 7] = [
    (b'a', 0x07),
    (b'b', 0x08),
    (b'f', 0x0c),
    (b'n', b'\n'),
    (b'r', b'\r'),
    (b't', b'\t'),
    (b'v', 0x0b),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// That of lists and of Snort 2: a backslash makes the next character literal.
    Plain,
    /// Commas may stand in hex.
    Suricata,
    /// C's escapes count, and in hex a digit by itself is a byte.
    Snort3,
}

type Rest<'a> = std::iter::Peekable<std::iter::Copied<std::slice::Iter<'a, u8>>>;

pub fn decode(text: &[u8], notation: Notation) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.iter().copied().peekable();
    while let Some(next) = rest.next() {
        match next {
            b'\\' => bytes.push(decode_escape(&mut rest, notation)?),
            b'|' => decode_hex(&mut rest, notation, &mut bytes)?,
            _ => bytes.push(next),
        }
    }
    Ok(bytes)
}

/// The letters that follow a backslash.
pub fn escaped_letters(text: &[u8]) -> impl Iterator<Item = u8> {
    let mut rest = text;
    let escaped = std::iter::from_fn(move || {
        let (&escaped, after) = rest[memchr::memchr(b'\\', rest)? + 1..].split_first()?;
        rest = after;
        Some(escaped)
    });
    escaped.filter(u8::is_ascii_alphabetic)
}

/// What to tell the author of a backslash that is dropped, as in a Windows path.
pub fn dropped_backslash(text: &[u8]) -> Option<String> {
    let letter = char::from(escaped_letters(text).next()?);
    Some(format!(
        "\\{letter} is read as {letter}: write \\\\ for a backslash, or a byte in hex, as |0a|"
    ))
}

pub fn has_c_escape(text: &[u8]) -> bool {
    escaped_letters(text).any(|letter| letter == b'x' || c_escape(letter).is_some())
}

pub fn has_comma_in_hex(text: &[u8]) -> bool {
    let mut hex = text.split(|&byte| byte == b'|').skip(1).step_by(2);
    hex.any(|digits| digits.contains(&b',')) && decode(text, Notation::Plain).is_err()
}

fn c_escape(letter: u8) -> Option<u8> {
    let known = C_ESCAPES.iter().find(|escape| escape.0 == letter);
    known.map(|escape| escape.1)
}

/// Reads what follows a backslash.
fn decode_escape(rest: &mut Rest, notation: Notation) -> Result<u8, String> {
    let escaped = (rest.next()).ok_or("the pattern ends with a backslash: write \\\\ for one")?;
    if notation != Notation::Snort3 {
        return Ok(escaped);
    }
    if escaped != b'x' {
        return Ok(c_escape(escaped).unwrap_or(escaped));
    }
    let mut digit = || rest.next_if(u8::is_ascii_hexdigit).and_then(nibble);
    let first = digit().ok_or("\\x has no hex digit after it")?;
    Ok(digit().map_or(first, |second| first << 4 | second))
}

/// Reads up to the closing bar.
fn decode_hex(rest: &mut Rest, notation: Notation, bytes: &mut Vec<u8>) -> Result<(), String> {
    let mut high = None;
    for next in rest {
        if notation == Notation::Snort3 && !next.is_ascii_hexdigit() {
            bytes.extend(high.take());
        }
        match (next, high) {
            (b'|', None) => return Ok(()),
            (b'|', Some(_)) => return Err("bad hex: an odd number of digits between bars".into()),
            (b' ' | b'\t', _) => {}
            (b',', _) if notation == Notation::Suricata => {}
            _ => {
                let value = nibble(next).ok_or_else(|| {
                    let digit = printable(&[next]);
                    format!("bad hex: `{digit}` is not a hex digit (write \\| for a bar)")
                })?;
                match high.take() {
                    Some(high) => bytes.push(high << 4 | value),
                    None => high = Some(value),
                }
            }
        }
    }
    Err("bad hex: a | is never closed (write \\| for a bar)".into())
}
