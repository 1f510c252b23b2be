//! Rules, by keeping after each term all the places from which the next could count.

use rustc_hash::FxHashMap;

use super::Golden;
use crate::error::Result;
use crate::pattern::{
    Check, Conditions, Hit, PatternId, Rule, RuleSet, Searcher, Transport, Walker,
};

struct Entry {
    id: PatternId,
    conditions: Conditions,
    /// The pattern of each term, and then those of the choice.
    patterns: Vec<PatternId>,
}

pub struct Search {
    terms: Golden,
    rules: Vec<Entry>,
    /// The rules that need a pattern, by the longest that they need; and under none, the others.
    needing: FxHashMap<Option<PatternId>, Vec<usize>>,
}

impl Search {
    /// Finds the covered rules of a set, each by the check that `check_of` gives.
    pub fn new(set: &RuleSet, check_of: fn(&Rule) -> &Check) -> Result<Self> {
        let mut terms = RuleSet::default();
        let mut rules = Vec::new();
        let mut needing: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for rule in set.covered() {
            let conditions = check_of(rule).conditions.clone();
            let patterns: Vec<_> = (conditions.bodies())
                .map(|(body, nocase)| terms.intern(body.clone(), nocase, &rule.origin, 0))
                .collect();
            let longest = (conditions.terms.iter().zip(&patterns))
                .filter(|(term, _)| !term.negated)
                .max_by_key(|(term, _)| term.body.characters())
                .map(|(_, &pattern)| pattern);
            needing.entry(longest).or_default().push(rules.len());
            rules.push(Entry {
                id: rule.id,
                conditions,
                patterns,
            });
        }
        Ok(Self {
            terms: Golden::new(&terms.patterns)?,
            rules,
            needing,
        })
    }
}

impl Searcher for Search {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            search: self,
            terms: self.terms.walker(),
            found: Vec::new(),
            length: 0,
            transport: None,
        })
    }
}

struct Walk<'a> {
    search: &'a Search,
    terms: Box<dyn Walker + 'a>,
    /// The packet's hits of the terms.
    found: Vec<Hit>,
    length: u64,
    transport: Option<Transport>,
}

impl Walk<'_> {
    /// `found` is sorted by id, and then by end.
    fn holds(
        &self,
        Entry {
            conditions,
            patterns,
            ..
        }: &Entry,
    ) -> bool {
        let (least, most) = conditions.size;
        let fits = (conditions.header.as_ref().zip(self.transport))
            .is_none_or(|(header, transport)| header.admits(transport));
        if !fits
            || self.length < u64::from(least)
            || most.is_some_and(|most| self.length > u64::from(most))
        {
            return false;
        }
        let occurs = |pattern| (self.found.binary_search_by_key(pattern, |hit| hit.id)).is_ok();
        if conditions.choice.is_some() && !patterns[conditions.terms.len()..].iter().any(occurs) {
            return false;
        }
        let mut places = vec![0];
        for (term, &pattern) in conditions.terms.iter().zip(patterns) {
            let own = &self.found[self.found.partition_point(|hit| hit.id < pattern)..];
            let ends = own
                .iter()
                .take_while(|hit| hit.id == pattern)
                .map(|hit| hit.end as i64);
            let mut ends: Vec<i64> = ends
                .filter(|&end| !term.at_end || end == self.length as i64)
                .collect();
            let (min, max) = term.ends();
            let any_in = |sorted: &[i64], first: Option<i64>, last: Option<i64>| {
                let from = sorted.partition_point(|&value| Some(value) < first);
                sorted
                    .get(from)
                    .is_some_and(|&value| last.is_none_or(|last| value <= last))
            };
            if term.negated {
                let base = |place: i64| if term.relative { place } else { 0 };
                places.retain(|&place| {
                    !any_in(
                        &ends,
                        Some(base(place) + min),
                        max.map(|max| base(place) + max),
                    )
                });
            } else {
                let bases = if term.relative { &places[..] } else { &[0] };
                ends.retain(|&end| any_in(bases, max.map(|max| end - max), Some(end - min)));
                places = ends;
            }
            if places.is_empty() {
                return false;
            }
        }
        true
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], _: &mut Vec<Hit>) {
        self.terms.feed(bytes, &mut self.found);
        self.length += bytes.len() as u64;
    }

    fn transport(&mut self, transport: Option<Transport>) {
        self.transport = transport;
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.terms.finish(&mut self.found);
        self.found.sort_unstable_by_key(|hit| (hit.id, hit.end));
        let present = self
            .found
            .chunk_by(|a, b| a.id == b.id)
            .map(|own| Some(own[0].id));
        let rules = present
            .chain([None])
            .filter_map(|pattern| self.search.needing.get(&pattern))
            .flatten();
        let holding = rules
            .map(|&rule| &self.search.rules[rule])
            .filter(|rule| self.holds(rule));
        hits.extend(holding.map(|rule| Hit {
            end: self.length,
            id: rule.id,
        }));
        self.found.clear();
        self.length = 0;
    }
}
