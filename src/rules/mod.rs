//! Readers that turn rule files into a rule set, and account for every rule in them.

mod archive;
mod buffers;
mod clamav;
mod conditions;
mod content;
mod detect;
mod files;
mod foreign;
mod forms;
mod list;
mod logical;
mod needs;
mod options;
mod reading;
mod regexes;
mod sentinels;
mod snort;
mod source;
mod spelling;
mod wire;
pub mod yaml;
mod yara;

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use crate::error::Result;
use crate::pattern::{Action, Body, Check, Checker, Class, Scope};
pub use options::{Format, MAX_GROUPS, ReadOptions, Select};
use reading::Placed;
pub use reading::{FileSummary, Finding, Omission, Reading, Remark};
pub use sentinels::sentinels;
pub use snort::Dialect;
use source::Source;

/// One rule, as a reader hands it over.
struct Entry {
    line: usize,
    name: Option<String>,
    outcome: Outcome,
    message: Option<String>,
    action: Action,
    /// Its conditions, if they are more than that its patterns occur.
    check: Option<Check>,
    scope: Scope,
    version: Option<Version>,
    /// How it matches more than it was written to.
    caveat: Option<String>,
    warning: Option<String>,
    /// Whether the IDS may match it on bytes that don't have its patterns as they are.
    off_wire: bool,
}

enum Outcome {
    /// The rule's patterns, each with its `nocase`.
    Used(Vec<(Body, bool)>),
    /// The same, where the rule may hold with only one of them there, so that none can be spared.
    OneOf(Vec<(Body, bool)>),
    Unused(Omission),
    Invalid(String),
}

/// What settles which of two rules with one name counts.
#[derive(Clone, Copy)]
struct Version {
    revision: u64,
    /// Whether it takes the place of an earlier rule of the same revision.
    replaces_equal: bool,
}

impl Entry {
    fn new(line: usize, name: Option<String>, outcome: Outcome) -> Self {
        Self {
            line,
            name,
            outcome,
            message: None,
            action: Action::default(),
            check: None,
            scope: Scope::default(),
            version: None,
            caveat: None,
            warning: None,
            off_wire: false,
        }
    }

    /// The same, as a candidate that matches more than it was written to.
    fn widened(mut self, caveat: Option<String>) -> Self {
        if let (Some(caveat), Outcome::Used(bodies)) = (&caveat, &self.outcome) {
            let check = self.check.get_or_insert_with(|| Check::of_patterns(bodies));
            check.lower(Class::Candidate, caveat);
        }
        Self { caveat, ..self }
    }
}

/// Reads files and folders, in order, into one set. That must hold a pattern; or for tables, a rule
/// that is covered.
pub fn read(paths: &[PathBuf], options: &ReadOptions, checker: Checker) -> Result<Reading> {
    let mut reader = Reader::new(options)?;
    reader.read_group(paths)?;
    let groups = options.groups()?;
    for (name, paths) in &groups {
        reader.reading.set.groups.push((*name).into());
        reader.read_group(paths)?;
    }
    let set = &reader.reading.set;
    if set.patterns.is_empty() && (checker == Checker::Circuit || set.covered().next().is_none()) {
        let grouped = groups.into_iter().flat_map(|group| group.1);
        let all: Vec<_> = paths.iter().cloned().chain(grouped).collect();
        return Err(reader.reading.empty(&all));
    }
    Ok(reader.reading)
}

struct Reader<'a> {
    options: &'a ReadOptions,
    snort: snort::Reader<'a>,
    reading: Reading,
}

impl<'a> Reader<'a> {
    fn new(options: &'a ReadOptions) -> Result<Self> {
        Ok(Self {
            options,
            snort: snort::Reader::new(options)?,
            reading: Reading::default(),
        })
    }

    /// Reads the files of one group, or those outside all groups.
    fn read_group(&mut self, paths: &[PathBuf]) -> Result<()> {
        let mut rules = Vec::new();
        for path in paths {
            let passed_over = files::visit(path, &mut |source| {
                rules.extend(self.read_file(&source)?);
                Ok(())
            })?;
            self.reading.passed_over.extend(passed_over);
        }
        self.reading.add(rules, self.options);
        Ok(())
    }

    fn read_file(&mut self, source: &Source) -> Result<Vec<Placed>> {
        let options = self.options;
        let format = options.format.map_or_else(|| detect::format(source), Ok)?;
        if format != Format::Yaml {
            source.check_line_lengths()?;
        }
        let (entries, dialect) = match format {
            Format::List => (list::read_list(source, options), None),
            Format::Literal => (list::read_literals(source, options), None),
            Format::Clamav => (clamav::read(source, options), None),
            Format::Yaml => (yaml::read(source, options)?, None),
            Format::Regex => (regexes::read(source, options), None),
            Format::Yara => (yara::read(source, options)?, None),
            Format::Snort => {
                let (entries, dialect) = self.snort.read(source);
                (entries, Some(dialect))
            }
        };
        let mut summary = FileSummary {
            path: source.label().to_string(),
            format,
            dialect,
            rules: 0,
        };
        for entry in &entries {
            match &entry.outcome {
                Outcome::Invalid(cause) if !options.skip_invalid => {
                    return Err((source.error(entry.line, cause))
                        .with_help("--skip-invalid lists such rules and goes on without them"));
                }
                Outcome::Invalid(_) | Outcome::Unused(Omission::CommentedOut) => {}
                _ => summary.rules += 1,
            }
        }
        self.reading.files.push(summary);
        let place = |mut entry: Entry| Placed {
            origin: source.origin(entry.line),
            name: (entry.name.take()).unwrap_or_else(|| source.default_name(entry.line)),
            entry,
        };
        Ok(entries.into_iter().map(place).collect())
    }
}
