//! Parts what an engine can build of a set from what it can't.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Spec;
use crate::engine::{ENGINES, Engine, IN_LOGIC};
use crate::error::{Error, Result};
use crate::pattern::text::excerpt;
use crate::pattern::{Assertion, Body, Class, Origin, Pattern, Report, RuleSet};
use crate::plan::{Atom, buildable};

/// What is left of a set.
pub struct Supported {
    pub set: RuleSet,
    pub left_out: Vec<Pattern>,
    /// One for each pattern or rule that is left out.
    pub messages: Vec<String>,
}

/// Whether an engine can build a body with this specification; and if not, why.
fn builds(engine: &dyn Engine, body: &Body, nocase: bool, spec: &Spec) -> Result<(), String> {
    let is_mixed = spec.regex_engine.is_some();
    let is_new = |fixed: &Arc<FxHashSet<_>>| !fixed.contains(&(body.clone(), nocase));
    match body {
        Body::Literal(_) if spec.has_tables() => Ok(()),
        _ if spec.has_tables() => Err("wildcards or regexes with --checker tables".into()),
        Body::Literal(bytes) => match spec.max_length {
            Some(most) if spec.loadable && bytes.len() > most => Err(format!(
                "a pattern of {} bytes in a core whose --max-length is {most}",
                bytes.len()
            )),
            _ => builds_in_any_core(engine, body, nocase, spec.report),
        },
        _ if spec.loadable && !is_mixed => Err("wildcards or regexes in a --loadable core".into()),
        _ if spec.fixed_bodies.as_ref().is_some_and(is_new) => {
            Err("in an update wildcards or a regex that the core wasn't built with".into())
        }
        // An update starts every flow afresh, which such a regex would take for a flow's start.
        _ if spec.loadable && spec.has_flows() && looks_back(body) => {
            Err("an offset, ^ or \\b in a --loadable core with flows".into())
        }
        // The circuit that joins a signature's parts takes the hits of one engine.
        _ if is_mixed => engine.accepts(&Atom {
            id: 0,
            body: body.clone(),
            nocase,
        }),
        _ => builds_in_any_core(engine, body, nocase, spec.report),
    }
}

fn looks_back(body: &Body) -> bool {
    matches!(body, Body::Signature(signature) if signature.window.is_some())
        || body.asserts(Assertion::looks_back)
}

/// What could build a body that this core can't.
fn alternative(body: &Body, nocase: bool, spec: &Spec) -> String {
    let can = |other: &&&dyn Engine| builds_in_any_core(**other, body, nocase, spec.report).is_ok();
    // For a regex the engine in logic is the best, and the quickest to ask.
    let best = ENGINES
        .iter()
        .filter(|other| body.is_regex() && other.name() == IN_LOGIC);
    let Some(other) = best.chain(ENGINES).find(can).map(|other| other.name()) else {
        return "no engine can, but `patgen scan` matches it in software".into();
    };
    let beside = spec.with(|request| request.regex_engine = Some(IN_LOGIC.into()));
    let mixes = beside.is_ok_and(|spec| {
        let engine = spec.named_engine();
        body.as_literal().is_none()
            && engine.is_ok_and(|both| builds(both, body, nocase, &spec).is_ok())
    });
    let can = match (spec.loadable, spec.has_tables()) {
        _ if spec.fixed_bodies.is_some() && body.as_literal().is_none() => {
            return format!("a core that is built afresh with --regex-engine {IN_LOGIC} can");
        }
        (true, _) => format!("--engine {other} can without --loadable"),
        (_, true) => format!("--engine {other} can with --checker circuit"),
        _ => format!("--engine {other} can"),
    };
    match mixes {
        true => format!("{can}, and so can --regex-engine {IN_LOGIC} beside this one"),
        false => can,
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
        // Only the first is told, unless all are to be listed.
        if !spec.skip_unsupported && !messages.is_empty() {
            return None;
        }
        let what = builds(engine, body, nocase, spec).err()?;
        let reason = format!("the {} engine can't build {what}", spec.engines());
        let name = excerpt(name.as_bytes(), 60);
        let instead = alternative(body, nocase, spec);
        messages.push(format!("{origin}: {name}: {reason}; {instead}"));
        Some(reason)
    };
    let mut built = RuleSet::of(set.patterns.clone(), set.rules.clone(), set.groups.clone());
    built.anchors.clone_from(&set.anchors);
    built.sentinels.clone_from(&set.sentinels);
    let mut left_out = Vec::new();
    if spec.report == Report::Rules {
        for rule in built.rules.iter_mut().filter(|rule| rule.is_covered()) {
            let check = if spec.tracks_rules() {
                &rule.written
            } else {
                rule.check()
            };
            let reason = (check.conditions.bodies())
                .find_map(|(body, nocase)| refusal(body, nocase, &rule.origin, &rule.name));
            if let Some(reason) = reason {
                rule.cues.clear();
                rule.not_vouched = spec.tracks_rules().then(|| reason.clone());
                rule.check_mut().lower(Class::NotCovered, reason);
            }
        }
    } else {
        left_out.extend(built.patterns.extract_if(.., |p| {
            refusal(&p.body, p.nocase, &p.origin, &p.names[0]).is_some()
        }));
    }
    let is_empty = built.patterns.is_empty() && !spec.has_tables()
        || spec.report == Report::Rules && built.checked().next().is_none();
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
