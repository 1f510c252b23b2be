//! Splits a set over several cores that all see the same traffic. Ids stay those of the whole set.

use rustc_hash::FxHashSet;

use crate::bundle::MAX_CHIPS;
use crate::design::Design;
use crate::design::ranking::Brief;
use crate::error::{Error, Result};
use crate::pattern::{Body, Report, RuleSet};
use crate::spec::Spec;

/// Cuts items, each with its characters, into runs of about equal weight, none of them empty.
fn cut<T>(items: Vec<(T, usize)>, runs: usize) -> Vec<Vec<T>> {
    let (total, count): (usize, _) = (items.iter().map(|item| item.1).sum(), items.len());
    let mut cuts = vec![Vec::new()];
    let mut before = 0;
    for (index, (item, weight)) in items.into_iter().enumerate() {
        let open = runs - cuts.len();
        if open > 0 && index > 0 && (before * runs >= total * cuts.len() || count - index <= open) {
            cuts.push(Vec::new());
        }
        before += weight;
        cuts.last_mut().expect("there is a first run").push(item);
    }
    cuts
}

/// The parts of a set. Patterns that start alike stay together, since they share states.
fn split(set: &RuleSet, report: Report, chips: usize) -> Vec<RuleSet> {
    if report == Report::Rules {
        let weighed = set.covered().map(|rule| {
            let bodies = rule.check().conditions.bodies();
            (rule, bodies.map(|(body, _)| body.characters()).sum())
        });
        let part = |rules: Vec<&crate::pattern::Rule>| {
            let used: FxHashSet<_> = rules.iter().flat_map(|rule| &rule.patterns).collect();
            let patterns = set
                .patterns
                .iter()
                .filter(|pattern| used.contains(&pattern.id));
            RuleSet::of(
                patterns.cloned().collect(),
                rules.into_iter().cloned().collect(),
                set.groups.clone(),
            )
        };
        return cut(weighed.collect(), chips)
            .into_iter()
            .map(part)
            .collect();
    }
    let mut patterns: Vec<_> = set
        .patterns
        .iter()
        .map(|pattern| (pattern.clone(), pattern.body.characters()))
        .collect();
    patterns.sort_by_cached_key(|(pattern, _)| {
        (
            pattern.nocase,
            if let Body::Literal(bytes) = &pattern.body {
                Some(bytes.to_ascii_lowercase())
            } else {
                None
            },
        )
    });
    let part = |mut patterns: Vec<crate::pattern::Pattern>| {
        patterns.sort_by_key(|pattern| pattern.id);
        RuleSet::of(patterns, set.rules.clone(), set.groups.clone())
    };
    cut(patterns, chips).into_iter().map(part).collect()
}

/// A core for each of so many chips; with 0, for as few as the set fits.
pub fn compile(set: &RuleSet, spec: &Spec, chips: usize, brief: Brief) -> Result<Vec<Design>> {
    let divisible = match spec.report {
        Report::Rules => set.covered().count(),
        _ => set.patterns.len(),
    };
    let most = divisible.clamp(1, MAX_CHIPS);
    let mut count = chips.max(1);
    loop {
        let parts = split(set, spec.report, count);
        if parts.len() < count {
            return Err(Error::input(format!(
                "the set has too few patterns for {count} chips"
            )));
        }
        let designs: Vec<_> = parts
            .iter()
            .map(|part| Design::compile(part, spec, brief))
            .collect::<Result<_>>()?;
        let fullest = designs.iter().map(Design::share).fold(0.0, f64::max);
        if chips > 0 || designs.iter().all(Design::fits) || count == most {
            return Ok(designs);
        }
        count = ((count as f64 * fullest) as usize).clamp(count + 1, most);
    }
}
