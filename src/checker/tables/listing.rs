//! What the tables are to hold for a set, before any of it has an address.

use rustc_hash::FxHashSet;

use super::words::{Entry, encode};
use crate::pattern::{Checked, RuleSet};
use crate::plan::tables::{KEYS, LengthBound, Route, parsed_keys, routes, unparsed_keys};

/// The heads before those of the anchors: one for each key, or only one without headers.
pub fn key_heads(sees_headers: bool) -> usize {
    if sees_headers { KEYS } else { 1 }
}

/// A route in words, with no address filled in.
pub struct Encoded {
    pub entry: Entry,
    /// With a tail, it lacks the word that goes there.
    pub program: Vec<u128>,
    pub tail: Vec<u128>,
}

pub struct Listing {
    pub routes: Vec<Encoded>,
    /// The routes of each head.
    pub lists: Vec<Vec<usize>>,
    pub key_heads: usize,
}

fn entry(route: &Route, id: u32) -> Entry {
    let (LengthBound::AtLeast(length) | LengthBound::AtMost(length)) = route.length;
    Entry {
        length,
        is_most: route.length == LengthBound::AtMost(length),
        guard_place: route.guard.place,
        guard_mask: route.guard.mask,
        guard_value: route.guard.value,
        least_port: route.span.0,
        most_port: route.span.1,
        tests_source: route.tests_source,
        protocols: route
            .protocols
            .iter()
            .map(|&protocol| 1 << protocol as u8)
            .sum(),
        id,
        program: 0,
    }
}

/// A rule's routes, each with the heads to list it under.
fn listed_routes(rule: Checked, set: &RuleSet, sees_headers: bool) -> Vec<(Route, Vec<usize>)> {
    let under = |routes: Vec<Route>, heads: Vec<usize>| {
        routes.into_iter().map(move |route| (route, heads.clone()))
    };
    let own = routes(rule, set, sees_headers);
    let head = |&id| key_heads(sees_headers) + id as usize;
    let anchor_heads: Vec<_> = rule.anchors().iter().map(head).collect();
    if !anchor_heads.is_empty() {
        return under(own, anchor_heads).collect();
    } else if !sees_headers {
        return under(own, vec![0]).collect();
    }
    let conditions = rule.conditions;
    let keyed = |route: Route| {
        let keys = parsed_keys(conditions, &route.ports);
        (route, keys)
    };
    // An unparsed frame would pass each test of its headers, at a step each.
    let unparsed = under(routes(rule, set, false), unparsed_keys(conditions));
    own.into_iter().map(keyed).chain(unparsed).collect()
}

impl Listing {
    pub fn of(set: &RuleSet, sees_headers: bool) -> Self {
        let key_heads = key_heads(sees_headers);
        let anchor_ids = set.anchors.last().map_or(0, |last| last.id as usize + 1);
        let mut lists = vec![Vec::new(); key_heads + anchor_ids];
        let mut all = Vec::new();
        for checked in set.checked() {
            for (route, heads) in listed_routes(checked, set, sees_headers) {
                heads
                    .into_iter()
                    .for_each(|head| lists[head].push(all.len()));
                all.push(Encoded {
                    entry: entry(&route, checked.rule.id),
                    program: encode(&route.program, !route.tail.is_empty()),
                    tail: encode(&route.tail, false),
                });
            }
        }
        Self {
            routes: all,
            lists,
            key_heads,
        }
    }

    /// The words that its programs take.
    pub fn words(&self) -> usize {
        let programs: FxHashSet<_> = self
            .routes
            .iter()
            .map(|route| (&route.program, &route.tail))
            .collect();
        let tails: FxHashSet<_> = programs.iter().map(|(_, tail)| *tail).collect();
        let own =
            |(program, tail): &(&Vec<_>, &Vec<_>)| program.len() + usize::from(!tail.is_empty());
        programs
            .iter()
            .map(own)
            .chain(tails.iter().map(|tail| tail.len()))
            .sum()
    }

    /// The entries that the lists of the keys take, and those of the anchors.
    pub fn entries(&self) -> [usize; 2] {
        let (of_keys, of_anchors) = self.lists.split_at(self.key_heads);
        [of_keys, of_anchors].map(|lists| {
            let distinct: FxHashSet<_> = lists.iter().collect();
            distinct.iter().map(|list| list.len()).sum()
        })
    }
}
