//! Finds the rules that hold on a packet, from the ends of all their bodies.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Golden;
use super::steps::Packet;
use crate::error::Result;
use crate::pattern::{Conditions, Frame, Hit, PatternId, Rule, RuleSet, Searcher, Step, Walker};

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
    reads_bytes: bool,
}

impl Search {
    /// Finds some rules, each where its conditions hold. A rule may come with several.
    pub fn new<'a>(checks: impl Iterator<Item = (&'a Rule, &'a Conditions)>) -> Result<Self> {
        let mut terms = RuleSet::default();
        let mut rules = Vec::new();
        let mut needing: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (rule, conditions) in checks {
            let patterns: Vec<_> = (conditions.bodies())
                .map(|(body, nocase)| terms.intern(body.clone(), nocase, &rule.origin, 0))
                .collect();
            let longest = (conditions.terms().zip(&patterns))
                .filter(|(term, _)| !term.negated)
                .max_by_key(|(term, _)| term.body.characters())
                .map(|(_, &pattern)| pattern);
            needing.entry(longest).or_default().push(rules.len());
            rules.push(Entry {
                id: rule.id,
                conditions: conditions.clone(),
                patterns,
            });
        }
        let reads_bytes = |Entry { conditions, .. }: &Entry| {
            conditions.preamble_bits != 0 || conditions.steps.iter().any(Step::reads_bytes)
        };
        Ok(Self {
            reads_bytes: rules.iter().any(reads_bytes),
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
            payload_length: 0,
            bytes: Vec::new(),
            frame: None,
        })
    }
}

struct Walk<'a> {
    search: &'a Search,
    terms: Box<dyn Walker + 'a>,
    /// The packet's hits of the terms.
    found: Vec<Hit>,
    /// With a preamble, and without.
    length: u64,
    payload_length: u64,
    bytes: Vec<u8>,
    frame: Option<Frame>,
}

impl Walk<'_> {
    fn take(&mut self, bytes: &[u8]) {
        self.terms.feed(bytes, &mut self.found);
        self.length += bytes.len() as u64;
        if self.search.reads_bytes {
            self.bytes.extend(bytes);
        }
    }

    /// `found` is sorted by id, and then by end.
    fn ends_of(&self, pattern: PatternId) -> Vec<i64> {
        let own = &self.found[self.found.partition_point(|hit| hit.id < pattern)..];
        let own = own.iter().take_while(|hit| hit.id == pattern);
        own.map(|hit| hit.end as i64).collect()
    }

    fn holds(&self, rule: &Entry) -> bool {
        let conditions = &rule.conditions;
        let (least, most) = conditions.size;
        let first_byte = self.bytes.first().unwrap_or(&0);
        if self.frame.is_some_and(|frame| !conditions.admits(&frame))
            || conditions.preamble_bits & !first_byte != 0
            || self.length < u64::from(least)
            || most.is_some_and(|most| self.length > u64::from(most))
        {
            return false;
        }
        let packet = Packet {
            length: self.length as i64,
            bytes: &self.bytes,
        };
        let mut patterns = rule.patterns.iter();
        let mut places = vec![0];
        for step in &conditions.steps {
            let pattern = step.term().and_then(|_| patterns.next());
            let ends = pattern.map_or(Vec::new(), |&pattern| self.ends_of(pattern));
            places = packet.after(step, places, &ends);
            if places.is_empty() {
                return false;
            }
        }
        let occurs = |pattern| (self.found.binary_search_by_key(pattern, |hit| hit.id)).is_ok();
        conditions.choice.is_none() || patterns.any(occurs)
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], _: &mut Vec<Hit>) {
        let preamble = self.frame.and_then(|frame| frame.preamble);
        if let Some(preamble) = preamble.filter(|_| self.length == 0) {
            self.take(&preamble);
        }
        self.take(bytes);
        self.payload_length += bytes.len() as u64;
    }

    fn frame(&mut self, frame: Option<Frame>) {
        self.frame = frame;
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
        let ids: BTreeSet<_> = holding.map(|rule| rule.id).collect();
        let end = std::mem::take(&mut self.payload_length);
        hits.extend(ids.into_iter().map(|id| Hit { end, id }));
        self.found.clear();
        self.bytes.clear();
        self.length = 0;
    }
}
