//! `check`: the account of a rule set.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::Settings;
use crate::checker::tables::RuleTables;
use crate::design::Profile;
use crate::error::{Error, Result};
use crate::pattern::text::{counted, inert, printable};
use crate::pattern::{Body, Checker, Class, Origin, Report, Rule};
use crate::plan::Backend;
use crate::rules::{FileSummary, Finding, Omission, ReadOptions, Reading, Remark};
use crate::spec::Outline;
use crate::tools::Progress;
use crate::traffic::Framing;

/// The width of the core whose cycles are counted.
const PROFILED_WIDTH: usize = 64;

/// The arguments of [`check_for`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Give the rules' classes for this checker. With tables, also name the rules that cost most
    /// cycles and flag most packets [default: tables with --input or --learn, and else circuit]
    #[arg(long)]
    pub checker: Option<Checker>,
    /// What a packet is to those tables
    #[arg(long, default_value = "payload")]
    pub framing: Framing,
    /// Give them for a core that follows N connections, and list the rules that it doesn't vouch for
    #[arg(long, value_name = "N")]
    pub track: Option<usize>,
    /// Traffic to name those rules by: pcap, pcapng, or any file as one packet [default: a built-in sample]
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    pub input: Vec<PathBuf>,
    /// A capture of usual traffic to choose the anchors by
    #[arg(long, value_name = "FILE")]
    pub learn: Vec<PathBuf>,
    /// How the rules are read.
    #[command(flatten)]
    pub reading: ReadOptions,
}

super::default_from_arguments!(CheckOptions);

/// What was read, what was left out and why. It prints as a summary, and serializes as `check --json`.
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
    /// Rules that the IDS may match on bytes that don't have their patterns as they are.
    off_wire: Vec<Note>,
    /// Rules that may not say what their authors meant.
    suspect: Vec<Note>,
    /// What folders and archives have that wasn't read.
    passed_over: Vec<String>,
    #[serde(skip)]
    warnings: Vec<String>,
    /// Distinct patterns that `--min-length` left out.
    too_short: usize,
    /// How many rules have each class under `--report rules`, and why those that aren't exact aren't.
    classes: BTreeMap<Class, usize>,
    inexact: Vec<Note>,
    /// Given for `--track`.
    #[serde(skip_serializing_if = "Option::is_none")]
    not_vouched: Option<Vec<Note>>,
    /// Given for `--checker tables`.
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<Profile>,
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

impl Note {
    fn new(origin: &Origin, name: &str, reason: &str) -> Self {
        Self {
            file: origin.file.to_string(),
            line: origin.line,
            name: name.into(),
            kind: None,
            class: None,
            reason: reason.into(),
        }
    }

    fn of_remark(remark: &Remark) -> Self {
        Self {
            kind: match remark.finding {
                Finding::LeftOut(omission) => Some(omission),
                _ => None,
            },
            ..Self::new(&remark.origin, &remark.name, &remark.reason)
        }
    }

    fn of_class(rule: &Rule) -> Option<Self> {
        let check = rule.check();
        Some(Self {
            class: Some(check.class),
            ..Self::new(&rule.origin, &rule.name, check.reason.as_ref()?)
        })
    }

    fn line(&self, verdict: &str) -> String {
        let name = printable(self.name.as_bytes());
        let reason = &self.reason;
        format!("{}:{}: {name} {verdict}: {reason}\n", self.file, self.line)
    }
}

/// Reads rule files and folders, and accounts for every rule in them.
pub fn check(rules: &[PathBuf], options: &ReadOptions) -> Result<CheckReport> {
    let reading = super::read_and_weaken(rules, options, Backend::CIRCUIT)?;
    Ok(account(reading, options))
}

/// The same for one checker; for tables, with what each rule costs on some traffic.
pub fn check_for(
    rules: &[PathBuf],
    options: &CheckOptions,
    progress: Progress,
) -> Result<CheckReport> {
    let has_traffic = !options.input.is_empty() || !options.learn.is_empty();
    match (options.checker, has_traffic) {
        _ if options.track.is_some() => check_tables(rules, options, progress),
        (Some(Checker::Tables), _) | (None, true) => check_tables(rules, options, progress),
        (_, false) => check(rules, &options.reading),
        (_, true) => Err(Error::input("--input and --learn are for --checker tables")),
    }
}

fn check_tables(
    rules: &[PathBuf],
    options: &CheckOptions,
    progress: Progress,
) -> Result<CheckReport> {
    let mut settings = Settings::default();
    settings.engine = "hybrid".into();
    settings
        .engine_options
        .hybrid
        .learn
        .clone_from(&options.learn);
    settings.bytes_per_cycle = PROFILED_WIDTH;
    settings.report = Report::Rules;
    settings.checker = options.checker.or(Some(Checker::Tables));
    settings.framing = options.track.map_or(options.framing, |_| Framing::Ethernet);
    settings.track = options.track;
    settings.skip_unsupported = true;
    let spec = settings.spec()?;
    let traffic = super::traffic_for_rates(&options.input, &spec, progress)?;
    let mut reading = super::read_and_plan(rules, &options.reading, &spec)?;
    let outline = Outline::new(&reading.set, &spec)?;
    let tables = RuleTables::compile(&outline.table_brief().expect("the core has tables"))?;
    let profile = Profile::of(&tables, &outline.set, PROFILED_WIDTH, &traffic)?;
    reading.set = outline.set;
    let note = |rule: &Rule| {
        Some(Note::new(
            &rule.origin,
            &rule.name,
            rule.not_vouched.as_ref()?,
        ))
    };
    let not_vouched = reading.set.rules.iter().filter_map(note).collect();
    Ok(CheckReport {
        not_vouched: options.track.map(|_| not_vouched),
        profile: Some(profile),
        ..account(reading, &options.reading)
    })
}

fn account(reading: Reading, options: &ReadOptions) -> CheckReport {
    let patterns = &reading.set.patterns;
    let rules = &reading.set.rules;
    let sizes = || patterns.iter().map(|pattern| pattern.body.characters());
    let literals_of = |length| {
        (patterns.iter())
            .filter(|p| matches!(&p.body, Body::Literal(bytes) if bytes.len() == length))
            .count()
    };
    let notes = |finding| reading.remarks_of(finding).map(Note::of_remark).collect();
    let all_notes = reading.remarks.iter().map(Note::of_remark);
    let count = |class| {
        rules
            .iter()
            .filter(|rule| rule.check().class == class)
            .count()
    };
    let mut warnings = reading.warnings();
    warnings.extend(reading.selection_warning(options.select));
    CheckReport {
        not_vouched: None,
        profile: None,
        left_out: all_notes.filter(|note| note.kind.is_some()).collect(),
        widened: notes(Finding::Widened),
        off_wire: notes(Finding::OffWire),
        suspect: notes(Finding::Warning),
        warnings: warnings.iter().map(|warning| inert(warning)).collect(),
        too_short: reading.too_short.len(),
        classes: Class::ALL.map(|class| (class, count(class))).into(),
        inexact: rules.iter().filter_map(Note::of_class).collect(),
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
        files: reading.files,
        passed_over: reading.passed_over,
    }
}

impl CheckReport {
    /// What the user should know before building a core: `check` prints these to standard error.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A line for each rule that isn't used exactly as it was written: `check --list`.
    pub fn list(&self) -> String {
        let mut text = String::new();
        for (verdict, notes) in [
            ("left out", &self.left_out),
            ("widened", &self.widened),
            ("may be missed", &self.off_wire),
            ("warning", &self.suspect),
        ] {
            text.extend(notes.iter().map(|note| note.line(verdict)));
        }
        let classed = |note: &Note| note.line(note.class.unwrap_or_default().name());
        text.extend(self.inexact.iter().map(classed));
        inert(&text)
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = counted(self.rules, "rule");
        let files = counted(self.files.len(), "file");
        writeln!(f, "{rules} read from {files}; {} used", self.used)?;
        let mut counts: BTreeMap<Omission, usize> = BTreeMap::new();
        for kind in self.left_out.iter().filter_map(|note| note.kind) {
            *counts.entry(kind).or_default() += 1;
        }
        for (kind, count) in counts {
            writeln!(f, "{count} left out: {}", kind.describe())?;
        }
        if !self.widened.is_empty() {
            writeln!(f, "{} widened", self.widened.len())?;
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
        )?;
        if let Some(notes) = &self.not_vouched {
            writeln!(
                f,
                "with --track: {} not vouched for",
                counted(notes.len(), "rule")
            )?;
            let lines: String = notes
                .iter()
                .map(|note| note.line("not vouched for"))
                .collect();
            f.write_str(&inert(&lines))?;
        }
        self.profile
            .iter()
            .try_for_each(|profile| write!(f, "{profile}"))
    }
}
