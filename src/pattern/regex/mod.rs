//! Regular expressions over bytes.

mod assertion;
mod cursor;
mod pcre;
mod tree;
mod yaml;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use regex_syntax::hir::Hir;
use serde::{Deserialize, Serialize};

use super::MAX_LENGTH;
use super::text::excerpt;

pub use assertion::{Assertion, Before, LOOK_AHEAD, Next, Nexts};
pub use pcre::{FULLWORD_END, WIDE_FULLWORD_END, delimited};
pub use tree::{alphabet, class, class_bytes, example};

/// How deep groups and repetitions may nest.
const MAX_NESTING: usize = 100;

/// How a regex is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Syntax {
    /// That of Rust's `regex` crate, or PCRE's where that has no such regex.
    #[default]
    Yaml,
    /// PCRE's, bare or as `/BODY/FLAGS`.
    Pcre,
    /// PCRE's, as patgen spells a string of a YARA rule or a logical signature. It may end in the
    /// look-ahead of `fullword`.
    Spelled,
}

/// A regex that a stream matcher can run. It never matches nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Regex {
    source: Arc<[u8]>,
    syntax: Syntax,
    hir: Arc<Hir>,
    positions: usize,
    widened: Option<&'static str>,
}

impl Hash for Regex {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source.hash(state);
    }
}

fn read(source: &[u8], syntax: Syntax, nocase: bool) -> Result<pcre::Parsed, String> {
    let text = str::from_utf8(source).ok();
    let in_yaml = text.filter(|_| syntax == Syntax::Yaml);
    if let Some(hir) = in_yaml.and_then(|text| yaml::parse(text, nocase)) {
        return Ok(pcre::Parsed { hir, widened: None });
    }
    let line = delimited(source).filter(|_| syntax == Syntax::Pcre);
    let (body, flags) = line.unwrap_or((source, b""));
    let flags = [flags, if nocase { b"i" } else { b"" }].concat();
    pcre::parse(body, &flags, syntax == Syntax::Spelled)
}

impl Regex {
    /// Reads a regex, and widens it if it must.
    pub fn parse(source: &[u8], syntax: Syntax, nocase: bool) -> Result<Self, String> {
        let refuse = |cause: &str| format!("the regex `{}` {cause}", excerpt(source, 60));
        if source.len() > 4 * MAX_LENGTH {
            return Err(refuse(&format!("is over {} bytes long", 4 * MAX_LENGTH)));
        }
        let pcre::Parsed { hir, widened } = read(source, syntax, nocase)
            .map_err(|cause| refuse(&format!("can't be read: {cause}")))?;
        match (hir.properties().minimum_len(), tree::positions(&hir)) {
            (Some(0), _) => Err(refuse(&match widened {
                None => "matches the empty string".into(),
                Some(what) => {
                    format!("has {what}, and matches the empty string once it is widened")
                }
            })),
            (_, None) => Err(refuse("has a Unicode class: write its bytes as \\xNN")),
            (_, Some(positions @ 1..=MAX_LENGTH)) => Ok(Self {
                source: source.into(),
                syntax,
                hir: hir.into(),
                positions,
                widened,
            }),
            _ => Err(refuse(&format!(
                "has over {MAX_LENGTH} positions once its repetitions are written out"
            ))),
        }
    }

    pub fn source(&self) -> &[u8] {
        &self.source
    }

    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// Its looks stand for [`Assertion`]s.
    pub fn hir(&self) -> &Hir {
        &self.hir
    }

    /// What it has that no automaton can decide, if it matches more than it was written to.
    pub fn widened(&self) -> Option<&'static str> {
        self.widened
    }

    pub fn assertions(&self) -> impl Iterator<Item = Assertion> {
        self.hir.properties().look_set().iter().map(Assertion::of)
    }

    pub(super) fn reach(&self) -> Option<usize> {
        let properties = self.hir.properties();
        (properties.maximum_len()).filter(|_| properties.look_set().is_empty())
    }

    pub(super) fn positions(&self) -> usize {
        self.positions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(source: &str, syntax: Syntax) -> Result<Regex, String> {
        Regex::parse(source.as_bytes(), syntax, false)
    }

    #[test]
    fn what_a_stream_matcher_cannot_run_is_refused_with_its_cause() {
        for (source, cause) in [
            ("a*", "empty string"),
            ("^(?!a)", "once it is widened"),
            (r"\p{L}", "Unicode"),
            (r"\x{100}", "no byte"),
            ("((a{999}){999}){999}", "positions"),
            ("a{65536}", "limit"),
            ("a{3,2}", "out of order"),
            ("[z-a]", "out of order"),
            ("[[:vowel:]]", "POSIX"),
            ("(a", "unclosed"),
            ("[a", "unclosed"),
            ("a)", "closes no group"),
            ("+a", "nothing to repeat"),
            ("(*UTF8)a", "verb"),
            ("a\\", "backslash"),
            (&"(".repeat(100_000), "nested"),
            (&("a".to_owned() + &"{1}".repeat(1000)), "nested"),
        ] {
            let message = parse(source, Syntax::Pcre).unwrap_err();
            assert!(message.contains(cause), "{source}: {message}");
        }
        let message = parse("(?u)[é-ü]", Syntax::Yaml).unwrap_err();
        assert!(message.contains("Unicode"), "{message}");
    }

    #[test]
    fn a_yaml_regex_keeps_the_syntax_of_rust_beside_the_assertions_of_pcre() {
        for (yaml, pcre) in [
            (r"[a-c&&[^b]]\v", r"[ac]\x0b"),
            (r"[a-c&&[^b]]$", r"[ac]\Z"),
            (r"a$|bb\z", r"a\Z|bb\z"),
            (r"\<a\h", r"<a[\t \xa0]"),
            ("/a/i", r"\/a\/i"),
        ] {
            let read = |source, syntax| parse(source, syntax).unwrap().hir;
            assert_eq!(read(yaml, Syntax::Yaml), read(pcre, Syntax::Pcre), "{yaml}");
        }
    }

    #[test]
    fn copies_of_copies_stay_small() {
        let doubled: String = (1..60).map(|at| format!(r"(\{at}\{at})")).collect();
        let regex = parse(&format!("(ab){doubled}"), Syntax::Pcre).unwrap();
        assert!(regex.positions < 200 && regex.widened == Some("a back-reference"));
    }
}
