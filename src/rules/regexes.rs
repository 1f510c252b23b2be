//! The `regex` format, one regex a line, and what every reader does with a regex.

use super::source::Source;
use super::{Entry, Outcome, ReadOptions};
use crate::pattern::regex::delimited;
use crate::pattern::text::{self, excerpt};
use crate::pattern::{Body, Regex, Syntax};

/// Reads a regex. One that must be widened is refused, unless that is asked for.
pub fn body(
    source: &[u8],
    syntax: Syntax,
    nocase: bool,
    options: &ReadOptions,
) -> Result<Body, String> {
    let regex = Regex::parse(source, syntax, nocase)?;
    match regex.widened() {
        Some(what) if !options.widen => Err(format!(
            "the regex `{}` has {what}, which no automaton can decide; --widen makes it a candidate",
            excerpt(source, 60)
        )),
        _ => Ok(Body::Regex(regex)),
    }
}

/// What to say of a body that was widened.
pub fn caveat(body: &Body) -> Option<String> {
    match body {
        Body::Regex(regex) => regex
            .widened()
            .map(|what| format!("the host must check {what}")),
        _ => None,
    }
}

pub fn read(source: &Source, options: &ReadOptions) -> Vec<Entry> {
    let entry = |(line, text): (usize, &[u8])| {
        let name = Some(text::name(text));
        let has_flag = delimited(text).is_some_and(|(_, flags)| flags.contains(&b'i'));
        let nocase = options.nocase || has_flag;
        match body(text, Syntax::Pcre, nocase, options) {
            Ok(body) => {
                let caveat = caveat(&body);
                Entry {
                    warning: unknown_flags(text),
                    ..Entry::new(line, name, Outcome::Used(vec![(body, nocase)])).widened(caveat)
                }
            }
            Err(cause) => Entry::new(line, name, Outcome::Invalid(cause)),
        }
    };
    source.entries().map(entry).collect()
}

/// A warning for a line that is read bare, but looks like a `pcre` with an IDS's own flags.
fn unknown_flags(line: &[u8]) -> Option<String> {
    let inside = line
        .strip_prefix(b"/")
        .filter(|_| delimited(line).is_none())?;
    let flags = &inside[memchr::memrchr(b'/', inside)? + 1..];
    let is_flag = |flag: &u8| b"ismx".contains(flag) || flag.is_ascii_uppercase();
    ((1..=6).contains(&flags.len()) && flags.iter().all(is_flag)).then(|| {
        let flags = excerpt(flags, 6);
        format!("the flags are i, s, m and x, so the slashes and `{flags}` are part of the regex")
    })
}
