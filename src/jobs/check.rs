//! `check`: the account of a rule set.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use crate::error::Result;
use crate::pattern::text::{counted, printable};
use crate::pattern::{Body, Class};
use crate::rules::{self, FileSummary, Omission, ReadOptions, Remark};

/// What was read, what was left out and why. It prints as text, and serializes as `check --json`.
#[derive(Debug, Serialize)]
pub struct CheckReport {
    files: Vec<FileSummary>,
    /// Read, whether or not they give a pattern.
    rules: usize,
    used: usize,
    patterns: usize,
    characters: usize,
    nocase: usize,
    longest: usize,
    /// Literals of one, two and three bytes.
    short: [usize; 3],
    left_out: Vec<Note>,
    /// Rules that are used, but match more widely than they were written to.
    widened: Vec<Note>,
    /// Distinct patterns that `--min-length` left out.
    too_short: usize,
    /// How many rules have each class under `--report rules`, and why those that aren't exact aren't.
    classes: BTreeMap<Class, usize>,
    inexact: Vec<Note>,
}

#[derive(Debug, Serialize)]
struct Note {
    file: String,
    line: usize,
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<Omission>,
    #[serde(skip_serializing_if = "Option::is_none")]
    class: Option<Class>,
    reason: String,
}

impl From<Remark> for Note {
    fn from(remark: Remark) -> Self {
        Self {
            file: remark.origin.file.to_string(),
            line: remark.origin.line,
            name: remark.name,
            kind: remark.omission,
            class: None,
            reason: remark.reason,
        }
    }
}

/// Reads rule files and folders, and accounts for every rule in them.
pub fn check(rules: &[PathBuf], options: &ReadOptions) -> Result<CheckReport> {
    let reading = rules::read(rules, options)?;
    let (patterns, rules) = (&reading.set.patterns, &reading.set.rules);
    let sizes = || patterns.iter().map(|pattern| pattern.body.characters());
    let literals_of = |length| {
        (patterns.iter())
            .filter(|p| matches!(&p.body, Body::Literal(bytes) if bytes.len() == length))
            .count()
    };
    let notes = reading.remarks.into_iter().map(Note::from);
    let (left_out, widened) = notes.partition(|note| note.kind.is_some());
    let inexact = rules.iter().filter_map(|rule| {
        Some(Note {
            file: rule.origin.file.to_string(),
            line: rule.origin.line,
            name: rule.name.clone(),
            kind: None,
            class: Some(rule.check.class),
            reason: rule.check.reason.clone()?,
        })
    });
    Ok(CheckReport {
        too_short: reading.too_short.len(),
        classes: Class::ALL
            .map(|class| {
                (
                    class,
                    rules
                        .iter()
                        .filter(|rule| rule.check.class == class)
                        .count(),
                )
            })
            .into(),
        inexact: inexact.collect(),
        files: reading.files,
        rules: rules.len(),
        used: rules
            .iter()
            .filter(|rule| !rule.patterns.is_empty())
            .count(),
        patterns: patterns.len(),
        characters: sizes().sum(),
        nocase: patterns.iter().filter(|pattern| pattern.nocase).count(),
        longest: sizes().max().unwrap_or(0),
        short: [1, 2, 3].map(literals_of),
        left_out,
        widened,
    })
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (verdict, notes) in [("left out", &self.left_out), ("widened", &self.widened)] {
            for Note {
                file,
                line,
                name,
                reason,
                ..
            } in notes
            {
                writeln!(
                    f,
                    "{file}:{line}: {} {verdict}: {reason}",
                    printable(name.as_bytes())
                )?;
            }
        }
        // A rule without content is listed above.
        let listed: rustc_hash::FxHashSet<_> = self
            .left_out
            .iter()
            .map(|note| (&note.file, note.line))
            .collect();
        for Note {
            file,
            line,
            name,
            class,
            reason,
            ..
        } in self
            .inexact
            .iter()
            .filter(|note| !listed.contains(&(&note.file, note.line)))
        {
            writeln!(
                f,
                "{file}:{line}: {} {}: {reason}",
                printable(name.as_bytes()),
                class.unwrap_or_default().name()
            )?;
        }
        let (rules, files) = (
            counted(self.rules, "rule"),
            counted(self.files.len(), "file"),
        );
        writeln!(f, "{rules} read from {files}; {} used", self.used)?;
        let mut counts: BTreeMap<Omission, usize> = BTreeMap::new();
        for kind in self.left_out.iter().filter_map(|note| note.kind) {
            *counts.entry(kind).or_default() += 1;
        }
        for (kind, count) in counts {
            writeln!(f, "{count} left out: {}", kind.describe())?;
        }
        if self.too_short > 0 {
            writeln!(
                f,
                "{} left out: shorter than --min-length",
                counted(self.too_short, "pattern")
            )?;
        }
        let classes: Vec<_> = self
            .classes
            .iter()
            .map(|(class, count)| format!("{count} {}", class.name()))
            .collect();
        writeln!(f, "with --report rules: {}", classes.join(", "))?;
        let [one, two, three] = self.short;
        writeln!(
            f,
            "{}, {}; {} nocase; the longest has {}; {one}, {two} and {three} have 1, 2 and 3 bytes",
            counted(self.patterns, "pattern"),
            counted(self.characters, "character"),
            self.nocase,
            self.longest,
        )
    }
}
