//! Bytes as text, for names, messages and the manifest.

use std::fmt::Write;

/// `bytes` with everything outside printable ASCII as `\xNN`.
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        if matches!(byte, b' '..=b'~') {
            text.push(char::from(byte));
        } else {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// The start of `bytes`, printable, for a message.
pub fn excerpt(bytes: &[u8], limit: usize) -> String {
    match bytes.split_at_checked(limit) {
        Some((start, [_, ..])) => printable(start) + "...",
        _ => printable(bytes),
    }
}

/// A name from a rule file. One that isn't UTF-8 is kept in the form in which it is printed.
pub fn name(bytes: &[u8]) -> String {
    std::str::from_utf8(bytes).map_or_else(|_| printable(bytes), str::to_owned)
}

/// Two lower-case hex digits a byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// The value of a hex digit.
pub fn nibble(digit: u8) -> Option<u8> {
    char::from(digit).to_digit(16).map(|value| value as u8)
}

/// A count with its noun: "1 rule", "2 rules".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count if noun.ends_with("ch") => format!("{count} {noun}es"),
        count => format!("{count} {noun}s"),
    }
}

/// Appends the low `digits` hex digits of a word. Images and scripts have millions.
pub fn push_hex(text: &mut Vec<u8>, word: u32, digits: usize) {
    text.extend(
        (0..digits)
            .rev()
            .map(|digit| b"0123456789abcdef"[(word >> (4 * digit) & 15) as usize]),
    );
}
