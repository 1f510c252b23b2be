//! What tells the files of one core from those of another.

use sha2::{Digest, Sha256};

use crate::pattern::text;

/// What starts a source's last line, before its stamp.
const STAMP_LINE: &str = "\n// patgen stamp ";

/// A source with a digest of itself on its last line. An edit leaves that line as it is, so it
/// still says which core the file was written for.
pub fn stamped(source: String) -> Vec<u8> {
    let stamp = text::hex(&Sha256::digest(&source)[..8]);
    (source + STAMP_LINE + &stamp + "\n").into()
}

pub fn stamp_of(source: &[u8]) -> Option<String> {
    let start = memchr::memmem::rfind(source, STAMP_LINE.as_bytes())? + STAMP_LINE.len();
    let digits = source[start..]
        .iter()
        .take_while(|byte| byte.is_ascii_hexdigit());
    Some(digits.map(|&digit| char::from(digit)).collect())
}

/// A digest of an image's words, whatever its line ends.
pub fn image_digest(image: &[u8]) -> String {
    let mut digest = Sha256::new();
    if !image.starts_with(b"\n")
        && image.ends_with(b"\n")
        && image
            .iter()
            .zip(&image[1..])
            .fold(true, |is_clean, (&byte, &next)| {
                is_clean & ((byte > b' ') | (byte == b'\n') & (next > b' '))
            })
    {
        return text::hex(&digest.chain_update(image).finalize()[..8]);
    }
    for word in image
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
    {
        digest.update(word);
        digest.update(b"\n");
    }
    text::hex(&digest.finalize()[..8])
}
