//! From rules as they were written to what a core checks. What remains holds whenever the whole did.

use super::circuit::Span;
use crate::pattern::{Body, Check, Class, RuleSet, Term};

/// The most bytes that a link of a rule may have to remember one by one.
const MAX_LINE: i64 = 512;

/// Gives each rule a check that a circuit can decide, with no pattern below `min_length` bytes.
pub fn weaken(set: &mut RuleSet, min_length: usize) {
    for rule in set.rules.iter_mut().filter(|rule| rule.is_covered()) {
        let mut check = rule.written.clone();
        drop_short(&mut check, min_length);
        fit_circuit(&mut check);
        if check.conditions.bodies().count() == 0 && rule.written.conditions.bodies().count() > 0 {
            check.lower(Class::NotCovered, Check::NOTHING_TO_SEEK);
        }
        rule.weakened = Some(check).filter(|check| *check != rule.written);
    }
}

/// Leaves out the patterns of fewer than `least` bytes, and the places that count from them.
fn drop_short(check: &mut Check, least: usize) {
    let is_short = |body: &Body| body.characters() < least;
    let conditions = &mut check.conditions;
    if !conditions.bodies().any(|(body, _)| is_short(body)) {
        return;
    }
    (conditions.choice).take_if(|choice| choice.bodies.iter().any(is_short));
    let mut follows_short = false;
    conditions.terms.retain_mut(|term| {
        let short = is_short(&term.body);
        let adrift = follows_short && term.relative;
        if !term.negated {
            follows_short = short;
        }
        if adrift {
            term.forget_place();
        }
        !(short || adrift && term.negated)
    });
    check.lower(
        Class::Candidate,
        "a content that is shorter than --min-length",
    );
}

/// Leaves out what a circuit can't decide.
fn fit_circuit(check: &mut Check) {
    let mut terms = std::mem::take(&mut check.conditions.terms);
    // Before any content that must be there, places count from the packet's start.
    let first = terms
        .iter()
        .position(|term| !term.negated)
        .map_or(terms.len(), |first| first + 1);
    for term in &mut terms[..first] {
        term.relative = false;
    }

    let mut kept: Vec<Term> = Vec::new();
    // What follows in the chain: another link; a negation that looks back; and one that looks ahead.
    let mut linked = false;
    let mut behind = false;
    let mut ahead = None;
    for mut term in terms.into_iter().rev() {
        let (min, max) = term.ends();
        let line = if min > 0 {
            max.map_or(0, |_| min)
        } else {
            -max.unwrap_or(0)
        };
        if term.negated {
            let forward = Span::clipped(min, max).filter(|_| term.relative);
            let clashes =
                forward.is_some() && (linked || ahead.is_some_and(|other| Some(other) != forward));
            if term.relative && (clashes || term.at_end || line.max(min) > MAX_LINE) {
                check.lower(
                    Class::Candidate,
                    "a negated content that the core can't place",
                );
                continue;
            }
            ahead = ahead.or(forward);
            behind |= term.relative && min <= 0;
        } else {
            if term.at_end && linked {
                check.lower(Class::Candidate, "endswith inside a chain of contents");
                term.at_end = false;
            }
            if term.relative
                && min <= 0
                && (linked || behind || ahead.is_some() || term.at_end || line > MAX_LINE)
            {
                check.lower(
                    Class::Candidate,
                    "a content that may end before the one that it follows",
                );
                term.forget_place();
            } else if term.relative && line > MAX_LINE {
                check.lower(
                    Class::Candidate,
                    format!("a distance of over {MAX_LINE} bytes with a bound"),
                );
                term.within = None;
            }
            (linked, behind, ahead) = (term.relative, false, None);
        }
        kept.push(term);
    }
    kept.reverse();
    check.conditions.terms = kept;
}
