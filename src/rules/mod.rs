//! Readers that turn rule files into a [`RuleSet`] and account for every rule in them.

mod archive;
mod buffers;
mod clamav;
mod conditions;
mod content;
mod detect;
mod disable;
mod list;
mod ports;
mod snort;
mod source;
pub mod yaml;

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::pattern::{Body, Check, Class, Origin, RuleSet};
use disable::Disabled;
use ports::Variables;
use source::Source;

pub const MAX_GROUPS: usize = 32;

/// A rule file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// One pattern a line, as in a Snort content: GET /|0d 0a|
    List,
    /// One pattern a line, with no escapes
    Literal,
    /// Snort 2, Snort 3 and Suricata rules
    Snort,
    /// ClamAV .ndb body signatures
    Clamav,
    /// A list of patterns, each a text, hex or regex
    Yaml,
}

/// Which of a Snort rule's contents become patterns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Select {
    /// Every content and uricontent
    #[default]
    All,
    /// The one marked fast_pattern, else the longest that isn't negated
    Fast,
}

/// How rule files are read.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Reading rules")]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of the rule files [default: told from their content]
    #[arg(long)]
    pub format: Option<Format>,
    /// Which of a Snort rule's contents become patterns
    #[arg(long, default_value = "all")]
    pub select: Select,
    /// Make every pattern case-insensitive
    #[arg(long)]
    pub nocase: bool,
    /// List the rules that can't be read and go on without them
    #[arg(long)]
    pub skip_invalid: bool,
    /// Rules that count only for the packets that select their group; up to 32 names, each as often
    /// as it has files
    #[arg(long, value_name = "NAME=RULES")]
    #[serde(skip)]
    pub group: Vec<String>,
    /// Leave out the patterns that have fewer bytes
    #[arg(long, default_value_t = 0, value_name = "BYTES")]
    pub min_length: usize,
    /// Leave out the rules that a disable.conf of Suricata-Update names
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub disable: Vec<PathBuf>,
    /// Leave out these rules: sid or gid:sid, with commas between
    #[arg(long, value_name = "SIDS")]
    #[serde(skip)]
    pub disable_sid: Vec<String>,
    /// Set a port variable, as in HTTP_PORTS=[80,8080]
    #[arg(long, value_name = "NAME=PORTS")]
    #[serde(skip)]
    pub port_var: Vec<String>,
    /// Read port variables from a suricata.yaml or a snort.conf
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub port_vars: Vec<PathBuf>,
}

/// Why a rule gives no pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Omission {
    Invalid,
    NoContent,
    OnlyNegated,
    CommentedOut,
    Disabled,
    TooShort,
}

impl Omission {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Invalid => "can't be read",
            Self::NoContent => "no content to look for",
            Self::OnlyNegated => "only negated contents, so no fast pattern",
            Self::CommentedOut => "commented out",
            Self::Disabled => "disabled",
            Self::TooShort => "no pattern as long as --min-length",
        }
    }
}

/// Something to tell the user about one rule.
#[derive(Clone, Debug)]
pub struct Remark {
    pub origin: Origin,
    pub name: String,
    /// Why it is left out. Without this the rule is used, but not quite as written.
    pub omission: Option<Omission>,
    pub reason: String,
}

/// A file that was read.
#[derive(Clone, Debug, Serialize)]
pub struct FileSummary {
    pub path: String,
    pub format: Format,
    pub rules: usize,
}

/// A rule set, and the account of how it was read.
#[derive(Debug, Default)]
pub struct Reading {
    pub set: RuleSet,
    pub files: Vec<FileSummary>,
    pub remarks: Vec<Remark>,
    /// The distinct patterns that `--min-length` left out.
    pub too_short: rustc_hash::FxHashSet<(Body, bool)>,
}

/// One rule, as a reader hands it over.
struct Entry {
    line: usize,
    name: Option<String>,
    outcome: Outcome,
    message: Option<String>,
    /// Its conditions, if they are more than that its patterns occur.
    check: Option<Check>,
}

impl Entry {
    fn new(line: usize, name: Option<String>, outcome: Outcome) -> Self {
        Self {
            line,
            name,
            outcome,
            message: None,
            check: None,
        }
    }
}

/// The options, with the files that they name read.
struct Reader<'a> {
    options: &'a ReadOptions,
    disabled: Disabled,
    variables: Variables,
}

impl<'a> Reader<'a> {
    fn new(options: &'a ReadOptions) -> Result<Self> {
        Ok(Self {
            options,
            disabled: Disabled::read(options)?,
            variables: Variables::read(options)?,
        })
    }
}

enum Outcome {
    /// The rule's patterns, each with its `nocase`, and how they differ from what was written.
    Used(Vec<(Body, bool)>, Option<String>),
    Unused(Omission),
    Invalid(String),
}

impl Outcome {
    fn single(body: Result<Body, String>, nocase: bool) -> Self {
        body.map_or_else(Self::Invalid, |body| Self::Used(vec![(body, nocase)], None))
    }
}

/// Reads files and folders, in order, into one set, which must hold a pattern.
pub fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Reading> {
    let reader = Reader::new(options)?;
    let mut reading = Reading::default();
    reading.add_all(paths, &reader)?;
    let groups = groups(options)?;
    for (name, paths) in &groups {
        reading.set.groups.push((*name).into());
        reading.add_all(paths, &reader)?;
    }
    if reading.set.patterns.is_empty() {
        let grouped = groups.into_iter().flat_map(|group| group.1);
        return Err(reading.empty(&paths.iter().cloned().chain(grouped).collect::<Vec<_>>()));
    }
    Ok(reading)
}

/// Each group's name and files, in order of first appearance.
fn groups(options: &ReadOptions) -> Result<Vec<(&str, Vec<PathBuf>)>> {
    let mut groups: Vec<(&str, Vec<PathBuf>)> = Vec::new();
    for flag in &options.group {
        let parts = flag
            .split_once('=')
            .filter(|(name, path)| !name.is_empty() && !path.is_empty());
        let (name, path) =
            parts.ok_or_else(|| Error::input(format!("--group {flag:?} must be NAME=RULES")))?;
        match groups.iter_mut().find(|group| group.0 == name) {
            Some(group) => group.1.push(path.into()),
            None => groups.push((name, vec![path.into()])),
        }
    }
    match groups.len() {
        ..=MAX_GROUPS => Ok(groups),
        count => Err(Error::input(format!(
            "there are {count} groups; the limit is {MAX_GROUPS}"
        ))),
    }
}

impl Reading {
    fn add_all(&mut self, paths: &[PathBuf], reader: &Reader) -> Result<()> {
        for path in source::expand(paths)? {
            let sources = if archive::is_archive(&path) {
                archive::sources(&path)?
            } else {
                vec![Source::open(&path)?]
            };
            sources
                .iter()
                .try_for_each(|source| self.add(source, reader))?;
        }
        Ok(())
    }

    fn add(&mut self, source: &Source, reader: &Reader) -> Result<()> {
        let options = reader.options;
        let format = match options.format {
            Some(format) => format,
            None => detect::format(source)?,
        };
        let entries = match format {
            Format::List => list::read(source, options, content::decode),
            Format::Literal => list::read(source, options, |line| Ok(line.to_vec())),
            Format::Snort => snort::read(source, reader),
            Format::Clamav => clamav::read(source, options),
            Format::Yaml => yaml::read(source, options)?,
        };
        let before = self.set.rules.len();
        for entry in entries {
            self.take(entry, source, options)?;
        }
        self.files.push(FileSummary {
            path: source.label().to_string(),
            format,
            rules: self.set.rules.len() - before,
        });
        Ok(())
    }

    fn take(&mut self, entry: Entry, source: &Source, options: &ReadOptions) -> Result<()> {
        let origin = source.origin(entry.line);
        let name = (entry.name).unwrap_or_else(|| source.default_name(entry.line));
        let (bodies, omission, reason) = match entry.outcome {
            Outcome::Used(mut bodies, caveat) => {
                let short =
                    bodies.extract_if(.., |(body, _)| body.characters() < options.min_length);
                self.too_short
                    .extend(short.map(|(body, nocase)| body.identity(nocase)));
                match bodies.is_empty() {
                    true => (
                        Some(bodies),
                        Some(Omission::TooShort),
                        Some(Omission::TooShort.describe().into()),
                    ),
                    false => (Some(bodies), None, caveat),
                }
            }
            Outcome::Unused(omission) => {
                // A rule without patterns still takes a place among the rules read.
                let bodies = (omission != Omission::CommentedOut).then(Vec::new);
                (bodies, Some(omission), Some(omission.describe().into()))
            }
            Outcome::Invalid(cause) if options.skip_invalid => {
                (None, Some(Omission::Invalid), Some(cause))
            }
            Outcome::Invalid(cause) => {
                return Err(source
                    .error(entry.line, &cause)
                    .with_help("--skip-invalid lists such rules and goes on without them"));
            }
        };
        let widened = reason
            .clone()
            .filter(|_| omission.is_none() && entry.check.is_none());
        if let Some(reason) = reason {
            self.remarks.push(Remark {
                origin: origin.clone(),
                name: name.clone(),
                omission,
                reason,
            });
        }
        if let Some(bodies) = bodies {
            let rule = self.set.add(name, origin, bodies);
            rule.message = entry.message;
            if let Some(check) = entry.check {
                rule.check = check;
            }
            if let Some(reason) = widened {
                rule.check.lower(Class::Candidate, reason);
            }
            if omission == Some(Omission::Disabled) {
                rule.check.lower(Class::NotCovered, "disabled");
            }
            conditions::settle(&mut rule.check, options.min_length);
        }
        Ok(())
    }

    fn empty(&self, paths: &[PathBuf]) -> Error {
        let names: Vec<_> = paths.iter().map(|p| p.display().to_string()).collect();
        let cause = match (self.remarks.first(), self.files.first()) {
            (Some(first), _) => format!(
                "every rule is left out, the first at {}: {}",
                first.origin, first.reason
            ),
            (None, Some(file)) => format!("from {}:1 on there is no rule", file.path),
            (None, None) => "there is no *.rules or *.ndb file".into(),
        };
        Error::input(format!(
            "{}: the rule set is empty: {cause}",
            names.join(", ")
        ))
    }
}
