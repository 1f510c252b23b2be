//! The formats with one pattern a line: `list` and `literal`.

use super::content::{self, Notation};
use super::source::Source;
use super::{Entry, Outcome, ReadOptions};
use crate::pattern::{Body, text};

pub fn read_list(source: &Source, options: &ReadOptions) -> Vec<Entry> {
    let with_warning = |(line, text)| Entry {
        warning: content::dropped_backslash(text),
        ..entry(line, text, content::decode(text, Notation::Plain), options)
    };
    source.entries().map(with_warning).collect()
}

pub fn read_literals(source: &Source, options: &ReadOptions) -> Vec<Entry> {
    let literal = |(line, text): (usize, &[u8])| entry(line, text, Ok(text.to_vec()), options);
    source.entries().map(literal).collect()
}

fn entry(line: usize, text: &[u8], bytes: Result<Vec<u8>, String>, options: &ReadOptions) -> Entry {
    let outcome = match bytes.and_then(Body::literal) {
        Ok(body) => Outcome::Used(vec![(body, options.nocase)]),
        Err(cause) => Outcome::Invalid(cause),
    };
    Entry::new(line, Some(text::name(text)), outcome)
}
