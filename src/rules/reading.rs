//! A rule set, and the account of every rule that was read for it.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{Dialect, Entry, Format, Outcome, ReadOptions, Select};
use crate::error::Error;
use crate::pattern::text::counted;
use crate::pattern::{Body, Class, Origin, RuleSet};

/// Warnings of one kind that are given in full.
const MAX_WARNINGS: usize = 20;

/// Why a rule gives no pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Omission {
    Invalid,
    NoContent,
    OnlyNegated,
    NoWirePattern,
    CommentedOut,
    Disabled,
    Superseded,
    TooShort,
}

impl Omission {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Invalid => "can't be read",
            Self::NoContent => "no content to look for",
            Self::OnlyNegated => "only negated contents, so no fast pattern",
            Self::NoWirePattern => "no content that must be on the wire",
            Self::CommentedOut => "commented out",
            Self::Disabled => "disabled",
            Self::Superseded => "another rule with its sid counts",
            Self::TooShort => "no pattern as long as --min-length",
        }
    }
}

/// What is to be said of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    LeftOut(Omission),
    /// It is used, but matches more than it was written to.
    Widened,
    /// The IDS may match it on bytes that don't have its patterns as they are.
    OffWire,
    /// It may not say what its author meant.
    Warning,
}

#[derive(Clone, Debug)]
pub struct Remark {
    pub origin: Origin,
    pub name: String,
    pub finding: Finding,
    pub reason: String,
}

/// A file that was read.
#[derive(Clone, Debug, Serialize)]
pub struct FileSummary {
    pub path: String,
    pub format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dialect: Option<Dialect>,
    pub rules: usize,
}

#[derive(Debug, Default)]
pub struct Reading {
    pub set: RuleSet,
    pub files: Vec<FileSummary>,
    pub remarks: Vec<Remark>,
    /// For each folder and archive, what it has that wasn't read.
    pub passed_over: Vec<String>,
    /// The distinct patterns that `--min-length` left out.
    pub too_short: FxHashSet<(Body, bool)>,
}

/// An entry, with its place and its name.
pub(super) struct Placed {
    pub origin: Origin,
    pub name: String,
    pub entry: Entry,
}

impl Reading {
    /// Adds the rules of one group, or those outside all groups.
    pub(super) fn add(&mut self, mut rules: Vec<Placed>, options: &ReadOptions) {
        supersede(&mut rules, options.select);
        for rule in rules {
            self.add_rule(rule, options);
        }
    }

    fn add_rule(&mut self, placed: Placed, options: &ReadOptions) {
        let Placed {
            origin,
            name,
            entry,
        } = placed;
        let mut remark = |finding, reason: String| {
            self.remarks.push(Remark {
                origin: origin.clone(),
                name: name.clone(),
                finding,
                reason,
            })
        };
        if let Some(warning) = entry.warning {
            remark(Finding::Warning, warning);
        }
        let is_short = |(body, _): &(Body, bool)| body.characters() < options.min_length;
        let (mut bodies, omission) = match entry.outcome {
            Outcome::Invalid(cause) => return remark(Finding::LeftOut(Omission::Invalid), cause),
            Outcome::Unused(omission) => (Vec::new(), Some(omission)),
            Outcome::OneOf(mut bodies) if bodies.iter().any(is_short) => {
                bodies.retain(is_short);
                (bodies, None)
            }
            Outcome::Used(bodies) | Outcome::OneOf(bodies) => (bodies, None),
        };
        let short = bodies.extract_if(.., |body| is_short(body));
        (self.too_short).extend(short.map(|(body, nocase)| body.identity(nocase)));
        let omission = omission.or(bodies.is_empty().then_some(Omission::TooShort));
        if let Some(omission) = omission {
            remark(Finding::LeftOut(omission), omission.describe().into());
        } else {
            if let Some(caveat) = entry.caveat {
                remark(Finding::Widened, caveat);
            }
            if entry.off_wire {
                remark(Finding::OffWire, off_wire_reason(options.select).into());
            }
        }
        // A rule without patterns still takes a place among the rules read.
        if omission == Some(Omission::CommentedOut) {
            return;
        }
        let rule = self.set.add(name, origin, bodies);
        rule.message = entry.message;
        rule.action = entry.action;
        rule.scope = entry.scope;
        match (entry.check, omission) {
            (Some(check), _) => rule.written = check,
            (None, Some(omission)) => rule.written.lower(Class::NotCovered, omission.describe()),
            (None, None) => {}
        }
    }

    pub fn remarks_of(&self, finding: Finding) -> impl Iterator<Item = &Remark> {
        (self.remarks.iter()).filter(move |remark| remark.finding == finding)
    }

    /// What the user should know about the files, whatever is reported of them.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.passed_over.clone();
        let mut each = self.remarks_of(Finding::Warning);
        let given = each.by_ref().take(MAX_WARNINGS);
        warnings.extend(given.map(|remark| format!("{}: {}", remark.origin, remark.reason)));
        if let more @ 1.. = each.count() {
            warnings.push(format!(
                "and {more} more, which `patgen check --list` gives"
            ));
        }
        warnings
    }

    /// How many rules the selected patterns may miss, if there are any.
    pub fn selection_warning(&self, select: Select) -> Option<String> {
        let mut missed = self.remarks_of(Finding::OffWire).count();
        let advice = match select {
            Select::Wire => {
                missed += (self.remarks_of(Finding::LeftOut(Omission::NoWirePattern))).count();
                "`patgen check --list` names them"
            }
            _ => "--select wire looks for the bytes as they travel",
        };
        let rules = counted(missed, "rule");
        let reason = off_wire_reason(select);
        (missed > 0).then(|| format!("{rules} may be missed: {reason}; {advice}"))
    }

    pub(super) fn empty(&self, paths: &[PathBuf]) -> Error {
        let names: Vec<_> = paths.iter().map(|p| p.display().to_string()).collect();
        let is_omission = |remark: &&Remark| matches!(remark.finding, Finding::LeftOut(_));
        let cause = match (self.remarks.iter().find(is_omission), self.files.first()) {
            (Some(first), _) => format!(
                "every rule is left out, the first at {}: {}",
                first.origin, first.reason
            ),
            (None, Some(file)) => format!("from {}:1 on there is no rule", file.path),
            (None, None) => "there is no *.rules or *.ndb file".into(),
        };
        let error = Error::input(format!(
            "{}: the rule set is empty: {cause}",
            names.join(", ")
        ));
        match self.passed_over.is_empty() {
            true => error,
            false => error.with_help(self.passed_over.join("\n")),
        }
    }
}

fn off_wire_reason(select: Select) -> &'static str {
    match select {
        Select::Wire => "no pattern is sure to be on the wire",
        _ => "a pattern doesn't travel as written",
    }
}

/// Of the rules that share a `gid:sid`, leaves out all but the one that the IDS keeps.
fn supersede(rules: &mut [Placed], select: Select) {
    let mut kept: FxHashMap<String, (usize, u64)> = FxHashMap::default();
    for index in 0..rules.len() {
        let Some(version) = rules[index].entry.version else {
            continue;
        };
        let own = (index, version.revision);
        let best = kept.entry(rules[index].name.clone()).or_insert(own);
        if best.0 == index {
            continue;
        }
        let replaces = own.1 > best.1 || own.1 == best.1 && version.replaces_equal;
        let loser = if replaces {
            std::mem::replace(best, own)
        } else {
            own
        };
        let warning = format!(
            "{} is also at {}, and only revision {} there counts",
            rules[index].name, rules[best.0].origin, best.1
        );
        let entry = &mut rules[loser.0].entry;
        entry.warning = Some(warning);
        entry
            .check
            .get_or_insert_default()
            .lower(Class::NotCovered, Omission::Superseded.describe());
        // `all` and `fast` give ids to the contents of every rule that isn't out of date.
        if loser.1 < best.1 || select == Select::Wire {
            entry.outcome = Outcome::Unused(Omission::Superseded);
        }
    }
}
