//! The formats with one pattern a line: `list` and `literal`.

use super::source::Source;
use super::{Entry, Outcome, ReadOptions};
use crate::pattern::{Body, text};

/// Reads a file whose lines `decode` turns into bytes.
pub fn read(
    source: &Source,
    options: &ReadOptions,
    decode: fn(&[u8]) -> Result<Vec<u8>, String>,
) -> Vec<Entry> {
    let entry = |(line, bytes)| {
        Entry::new(
            line,
            Some(text::name(bytes)),
            Outcome::single(decode(bytes).and_then(Body::literal), options.nocase),
        )
    };
    source.entries().map(entry).collect()
}
