//! YARA rules, through the `boreal-parser` crate. Each string is a pattern, with its rule's name.

mod condition;
mod strings;

use std::sync::LazyLock;

use boreal_parser::file::YaraFileComponent;
use boreal_parser::rule::{MetadataValue, Rule};
use regex_automata::meta::Regex;

use super::source::Source;
use super::{Entry, Outcome, ReadOptions, foreign};
use crate::error::Result;
use crate::pattern::text::{self, excerpt, inert};

/// Whether a file is meant as YARA rules, well formed or not.
pub fn resembles_rules(source: &Source) -> bool {
    static HEADING: LazyLock<Regex> =
        LazyLock::new(|| foreign::whole_line(r"((private|global)\s+)*rule\s+\w+\s*([:{/].*)?"));

    memchr::memmem::find(source.text(), b"condition").is_some()
        && source.entries().any(|(_, line)| HEADING.is_match(line))
}

pub fn read(source: &Source, options: &ReadOptions) -> Result<Vec<Entry>> {
    let text = String::from_utf8_lossy(source.text());
    let line_ends: Vec<_> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
    let line_at = |offset: usize| 1 + line_ends.partition_point(|&end| end < offset);
    let file = boreal_parser::parse(&text).map_err(|error| {
        let diagnostic = error.to_diagnostic();
        let offset = diagnostic
            .labels
            .first()
            .map_or(0, |label| label.range.start);
        source.error(
            line_at(offset),
            &format!("bad YARA: {}", inert(&diagnostic.message)),
        )
    })?;
    let entry = |component: &YaraFileComponent| match component {
        YaraFileComponent::Rule(rule) => Some(entry(rule, line_at(rule.name_span.start), options)),
        YaraFileComponent::Import(_) => None,
        YaraFileComponent::Include(include) => {
            let path = excerpt(include.path.as_bytes(), 60);
            let cause = format!("an include isn't followed: give {path} itself");
            Some(Entry::new(
                line_at(include.span.start),
                None,
                Outcome::Invalid(cause),
            ))
        }
    };
    Ok(file.components.iter().filter_map(entry).collect())
}

fn entry(rule: &Rule, line: usize, options: &ReadOptions) -> Entry {
    let mut caveats = Vec::new();
    let strings = rule.variables.iter();
    let strings = strings.map(|string| strings::pattern(string, options.nocase, &mut caveats));
    let strings = strings.collect();
    let description = rule.metadatas.iter().find_map(|entry| match &entry.value {
        MetadataValue::Bytes(bytes) if entry.name == "description" => Some(text::name(bytes)),
        _ => None,
    });
    Entry {
        message: description,
        ..condition::need(rule).entry(line, rule.name.clone(), strings, &caveats)
    }
}
