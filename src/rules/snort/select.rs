//! Which patterns stand for a rule, under each `--select`.

use std::cmp::Reverse;

use crate::rules::conditions::Built;
use crate::rules::{Omission, Outcome, Select};

/// A rule's patterns, and whether the IDS may match it on bytes that don't have them as they are.
pub fn patterns(rule: &Built, select: Select) -> (Outcome, bool) {
    let all = 0..rule.contents.len();
    if all.is_empty() {
        return (Outcome::Unused(Omission::NoContent), false);
    }
    let term = |index: usize| &rule.contents[index].term;
    let selected: Vec<usize> = match select {
        Select::Wire => return wire(rule),
        Select::All => all.collect(),
        Select::Fast => {
            let marked = rule
                .contents
                .iter()
                .position(|content| content.fast_pattern);
            let longest = (all.filter(|&index| !term(index).negated))
                .min_by_key(|&index| Reverse(term(index).body.characters()));
            match marked.or(longest) {
                Some(index) => vec![index],
                None => return (Outcome::Unused(Omission::OnlyNegated), false),
            }
        }
    };
    let wanted = || selected.iter().filter(|&&index| !term(index).negated);
    let travels = wanted().next().is_some() && wanted().all(|&index| rule.travels[index]);
    let bodies = (selected.iter()).map(|&index| (term(index).body.clone(), term(index).nocase));
    (Outcome::Used(bodies.collect()), !travels)
}

fn wire(rule: &Built) -> (Outcome, bool) {
    let Some(choice) = &rule.wire else {
        return (Outcome::Unused(Omission::NoWirePattern), false);
    };
    (Outcome::OneOf(choice.bodies.clone()), rule.wire_in_doubt)
}
