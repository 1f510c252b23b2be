//! Parts what an engine can build of a set from what it can't.

use super::Spec;
use crate::engine::{ENGINES, Engine};
use crate::error::{Error, Result};
use crate::pattern::text::excerpt;
use crate::pattern::{Body, Class, Origin, Pattern, Report, RuleSet};
use crate::plan::buildable;

/// What is left of a set.
pub struct Supported {
    pub set: RuleSet,
    pub left_out: Vec<Pattern>,
    /// One for each pattern or rule that is left out.
    pub messages: Vec<String>,
}

/// Whether an engine can build a body with this specification; and if not, why.
fn builds(engine: &dyn Engine, body: &Body, nocase: bool, spec: &Spec) -> Result<(), String> {
    match body {
        Body::Literal(_) if spec.has_tables() => Ok(()),
        _ if spec.has_tables() => Err("wildcards or regexes with --checker tables".into()),
        Body::Literal(bytes)
            if spec.loadable && spec.max_length.is_some_and(|most| bytes.len() > most) =>
        {
            Err(format!(
                "a pattern of {} bytes in a core whose --max-length is {}",
                bytes.len(),
                spec.max_length.unwrap_or(0)
            ))
        }
        Body::Signature(_) | Body::Regex(_) if spec.loadable => {
            Err("wildcards or regexes in a --loadable core".into())
        }
        _ => builds_in_any_core(engine, body, nocase, spec.report),
    }
}

/// The same, if it needn't be loadable. The signatures of rules are never the engine's to find whole.
fn builds_in_any_core(
    engine: &dyn Engine,
    body: &Body,
    nocase: bool,
    report: Report,
) -> Result<(), String> {
    buildable(body, nocase, &|atom| match atom.body {
        Body::Signature(_) if report == Report::Rules => Err(atom.kind().into()),
        _ => engine.accepts(atom),
    })
}

pub fn sort_out(engine: &dyn Engine, set: &RuleSet, spec: &Spec) -> Result<Supported> {
    let mut messages = Vec::new();
    let mut refusal = |body: &Body, nocase: bool, origin: &Origin, name: &str| {
        let what = builds(engine, body, nocase, spec).err()?;
        let instead = match ENGINES
            .iter()
            .find(|other| builds_in_any_core(**other, body, nocase, spec.report).is_ok())
        {
            Some(other) if spec.loadable => {
                format!("--engine {} can without --loadable", other.name())
            }
            Some(other) if spec.has_tables() => {
                format!("--engine {} can with --checker circuit", other.name())
            }
            Some(other) => format!("--engine {} can", other.name()),
            None => "no engine can, but `patgen scan` matches it in software".into(),
        };
        let name = excerpt(name.as_bytes(), 60);
        messages.push(format!(
            "{origin}: {name}: the {} engine can't build {what}; {instead}",
            engine.name()
        ));
        Some(format!("the {} engine can't build {what}", engine.name()))
    };
    let mut built = RuleSet::of(set.patterns.clone(), set.rules.clone(), set.groups.clone());
    built.anchors.clone_from(&set.anchors);
    let mut left_out = Vec::new();
    if spec.report == Report::Rules {
        for rule in built.rules.iter_mut().filter(|rule| rule.is_covered()) {
            let reason = (rule.check().conditions.bodies())
                .find_map(|(body, nocase)| refusal(body, nocase, &rule.origin, &rule.name));
            if let Some(reason) = reason {
                rule.check_mut().lower(Class::NotCovered, reason);
            }
        }
    } else {
        left_out.extend(built.patterns.extract_if(.., |p| {
            refusal(&p.body, p.nocase, &p.origin, &p.names[0]).is_some()
        }));
    }
    let is_empty = built.patterns.is_empty() && !spec.has_tables()
        || spec.report == Report::Rules && built.covered().next().is_none();
    match messages.first() {
        Some(first) if !spec.skip_unsupported => Err(Error::input(first)
            .with_help("--skip-unsupported lists such patterns and goes on without them")),
        Some(first) if is_empty => Err(Error::input(format!("no pattern is left: {first}"))),
        None if is_empty => Err(Error::input(
            "no rule is covered, so --report rules has nothing to report",
        )
        .with_help("`patgen check --list` gives each rule's reason")),
        _ => Ok(Supported {
            set: built,
            left_out,
            messages,
        }),
    }
}
