//! From rules as they were written to what a core checks. What remains holds whenever the whole did.

use super::circuit::Span;
use super::tables::MAX_CHOICES;
use crate::pattern::{Body, Check, Checker, Class, RuleSet, Step, Term, Ties};

/// The most bytes that a link of a rule may have to remember one by one.
const MAX_LINE: i64 = 512;

/// What decides a core's rules.
#[derive(Clone, Copy)]
pub struct Backend {
    pub checker: Checker,
    pub sees_headers: bool,
}

impl Backend {
    pub const CIRCUIT: Self = Self {
        checker: Checker::Circuit,
        sees_headers: true,
    };

    /// Whether it can find a rule that has no content.
    fn finds(self, contentless: &Check) -> bool {
        let mut steps = contentless.conditions.steps.iter();
        self.checker == Checker::Tables
            && (self.sees_headers || steps.any(|step| matches!(step, Step::ByteTest(_))))
    }
}

/// Gives each rule a check that a back end can decide, with no pattern below `min_length` bytes.
pub fn weaken(set: &mut RuleSet, min_length: usize, backend: Backend) {
    for rule in &mut set.rules {
        let mut check = rule.written.clone();
        let had_bodies = check.conditions.bodies().next().is_some();
        drop_short(&mut check, min_length);
        match backend.checker {
            Checker::Circuit => fit_circuit(&mut check),
            Checker::Tables => fit_tables(&mut check),
        }
        if had_bodies && check.conditions.bodies().next().is_none()
            || check.conditions.is_contentless && !backend.finds(&check)
        {
            check.lower(Class::NotCovered, Check::NOTHING_TO_SEEK);
        }
        rule.weakened = Some(check).filter(|check| *check != rule.written);
    }
}

/// Passes each step through `change`. Where that leaves one out that moves the cursor, those that
/// count from it go adrift.
pub(super) fn revise(steps: &mut Vec<Step>, mut change: impl FnMut(Step) -> Option<Step>) {
    let mut has_cursor = true;
    for step in std::mem::take(steps) {
        let moves_cursor = step.moves_cursor();
        let placed = match step.is_relative() && !has_cursor {
            true => step.adrift(),
            false => Some(step),
        };
        let kept = placed.and_then(&mut change);
        if moves_cursor {
            has_cursor = kept.is_some();
        }
        steps.extend(kept);
    }
}

/// Leaves out the patterns of fewer than `least` bytes, and the places that count from them.
fn drop_short(check: &mut Check, least: usize) {
    let is_short = |body: &Body| body.characters() < least;
    let conditions = &mut check.conditions;
    if !conditions.bodies().any(|(body, _)| is_short(body)) {
        return;
    }
    (conditions.choice).take_if(|choice| choice.bodies().any(is_short));
    revise(&mut conditions.steps, |step| {
        Some(step).filter(|step| !step.term().is_some_and(|term| is_short(&term.body)))
    });
    check.lower(
        Class::Candidate,
        "a content that is shorter than --min-length",
    );
}

/// Cuts the chains that a checker can't follow: those with more choices than its stack holds, and
/// those where its work could grow with the cube of a packet's length.
fn fit_tables(check: &mut Check) {
    // In this chain: the terms that have a choice of places; whether a jump has followed one;
    // whether another such term has followed that jump.
    let mut choices = 0;
    let mut has_jumped = false;
    let mut chose_again = false;
    let mut is_cut = false;
    revise(&mut check.conditions.steps, |mut step| {
        let has_choice = (step.term()).is_some_and(|term| !term.negated && !term.has_one_place());
        let is_jump = matches!(step, Step::ByteJump(_));
        if step.is_relative() && (has_choice && choices == MAX_CHOICES || is_jump && chose_again) {
            is_cut = true;
            step = step.adrift()?;
        }
        if step.moves_cursor() && !step.is_relative() {
            (choices, has_jumped, chose_again) = (0, false, false);
        }
        chose_again |= has_jumped && has_choice;
        has_jumped |= is_jump && choices > 0;
        choices += usize::from(has_choice);
        Some(step)
    });
    if is_cut {
        let reason = "a chain of contents and jumps that is too long to follow";
        check.lower(Class::Candidate, reason);
    }
}

/// The terms alone, without their ties: a circuit sees only where bodies end.
fn take_terms(check: &mut Check) -> Vec<Term> {
    check.conditions.header_tests.clear();
    let mut steps = std::mem::take(&mut check.conditions.steps);
    if let Some(other) = steps.iter().find(|step| step.term().is_none()) {
        check.leave_to_host(other.keyword());
    }
    revise(&mut steps, |step| step.term().is_some().then_some(step));
    let untied = |term: &Term| Term {
        ties: Ties::default(),
        ..term.clone()
    };
    steps.iter().filter_map(Step::term).map(untied).collect()
}

/// Leaves out what a circuit can't decide.
fn fit_circuit(check: &mut Check) {
    let mut terms = take_terms(check);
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
    check.conditions.steps = kept.into_iter().rev().map(Step::Term).collect();
}
