//! Whether `auto` deals a set out to two engines, and which gets the regexes.

use super::Design;
use super::estimate::Sizing;
use crate::engine::{self, IN_LOGIC, IN_TABLES};
use crate::pattern::text::counted;
use crate::pattern::{Report, RuleSet};
use crate::spec::Spec;

/// The engine to try beside each of the others, if the set needs one and the user has named none.
pub fn regex_engine(set: &RuleSet, spec: &Spec) -> Option<&'static str> {
    let patterns = set.patterns.iter().cloned();
    let (literals, others): (Vec<_>, Vec<_>) =
        patterns.partition(|own| own.body.as_literal().is_some());
    if spec.regex_engine.is_some() || spec.report == Report::Rules || others.is_empty() {
        return None;
    }
    // Only that in logic stands beside tables that are written, or takes several bytes in a lane.
    if spec.loadable {
        return Some(IN_LOGIC);
    }
    if literals.is_empty() || !set.has_regexes() {
        return None;
    }
    let is_few = engine::named(IN_TABLES).is_ok_and(|own| others.len() <= own.most_regexes());
    if !is_few || spec.bytes_per_cycle > 1 || spec.rate.is_some() {
        return Some(IN_LOGIC);
    }
    let others = RuleSet::of(others, Vec::new(), set.groups.clone());
    let share = |name: &str| {
        let mut alone = spec.for_engine(name, 1).ok()?;
        alone = alone
            .with(|request| request.skip_unsupported = false)
            .ok()?;
        Some(spec.target.share(Sizing::of(&others, &alone).ok()?.cost))
    };
    let has_signatures = others.patterns.iter().any(|own| !own.body.is_regex());
    match (share(IN_LOGIC), share(IN_TABLES)) {
        (Some(logic), Some(tables)) if tables < logic && !has_signatures => Some(IN_TABLES),
        _ => Some(IN_LOGIC),
    }
}

/// A core's engine; or both, with what each finds.
pub fn description(design: &Design) -> String {
    let spec = &design.spec;
    let Some(regex_engine) = &spec.regex_engine else {
        return spec.engine.clone();
    };
    let atoms = &design.plan.atoms;
    let literals = atoms
        .iter()
        .filter(|atom| atom.body.as_literal().is_some())
        .count();
    format!(
        "{} for {} and {regex_engine} for {},",
        spec.engine,
        counted(literals, "literal"),
        counted(atoms.len() - literals, "other pattern")
    )
}
