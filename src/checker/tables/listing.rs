//! What the tables are to hold for a set, before any of it has an address.

use rustc_hash::FxHashSet;

use super::words::{Entry, encode};
use crate::pattern::RuleSet;
use crate::plan::tables::{KEYS, LengthBound, Route, keys_of_rule, routes};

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

impl Listing {
    pub fn of(set: &RuleSet, sees_headers: bool) -> Self {
        let key_heads = key_heads(sees_headers);
        let anchor_ids = set.anchors.last().map_or(0, |last| last.id as usize + 1);
        let mut lists = vec![Vec::new(); key_heads + anchor_ids];
        let mut all = Vec::new();
        for rule in set.covered() {
            let anchors = rule
                .anchoring
                .iter()
                .flat_map(|anchoring| &anchoring.anchors);
            let anchor_heads: Vec<_> = anchors.map(|&id| key_heads + id as usize).collect();
            for route in routes(rule, set, sees_headers) {
                let heads = match anchor_heads[..] {
                    [] if sees_headers => keys_of_rule(&rule.check().conditions, &route.ports),
                    [] => vec![0],
                    _ => anchor_heads.clone(),
                };
                heads
                    .into_iter()
                    .for_each(|head| lists[head].push(all.len()));
                all.push(Encoded {
                    entry: entry(&route, rule.id),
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
