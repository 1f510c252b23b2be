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

/// Text that can't steer a terminal: its control characters are spelled out, but for line ends.
pub fn inert(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        // These turn the direction of what follows.
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match character.is_control() && character != '\n' || reorders {
            true => shown += &printable(character.encode_utf8(&mut [0; 4]).as_bytes()),
            false => shown.push(character),
        }
    }
    shown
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
    digit
        .is_ascii_hexdigit()
        .then_some((digit & 15) + 9 * (digit >> 6))
}

/// A count with its noun: "1 rule", "2 rules".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count if noun.ends_with("ch") => format!("{count} {noun}es"),
        count => format!("{count} {noun}s"),
    }
}

/// Appends the low `digits` hex digits, from 1 to 8, of a word. Images and scripts have millions.
pub fn push_hex(text: &mut Vec<u8>, word: u32, digits: usize) {
    const ONES: u64 = u64::MAX / 255;
    // Each digit gets a byte, and all become characters at once.
    let mut spread = u64::from(word);
    spread = (spread | spread << 16) & 0x0000_ffff_0000_ffff;
    spread = (spread | spread << 8) & 0x00ff_00ff_00ff_00ff;
    spread = (spread | spread << 4) & (15 * ONES);
    let letters = (spread + 6 * ONES) >> 4 & ONES;
    let characters = spread + u64::from(b'0') * ONES + u64::from(b'a' - b'9' - 1) * letters;
    append_first(
        &(characters << (8 * (8 - digits))).to_be_bytes(),
        digits,
        text,
    );
}

/// Appends the first `count` bytes. A copy of a fixed size needs no call.
pub fn append_first<const N: usize>(bytes: &[u8; N], count: usize, text: &mut Vec<u8>) {
    text.extend_from_slice(bytes);
    text.truncate(text.len() - N + count);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hex_digits_are_those_of_the_standard_library() {
        for word in [0, 0x0123_4567, 0x89ab_cdef, u32::MAX] {
            for digits in 1..=8 {
                let mut text = b"x".to_vec();
                push_hex(&mut text, word, digits);
                assert_eq!(text[1..], format!("{word:08x}").as_bytes()[8 - digits..]);
            }
        }
        for byte in 0..=u8::MAX {
            assert_eq!(nibble(byte).map(u32::from), char::from(byte).to_digit(16));
        }
    }
}
