//! Literals, by the `aho-corasick` crate: one automaton for the exact ones, and one that sees
//! folded input. The crate's own case folding reports some overlapping matches twice.
//!
//! Both take each byte in one loop, so that the processor waits for their tables at the same time,
//! and the hits come out sorted.

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::{Anchored, BuildError, dfa, nfa};

use crate::error::{Error, Result};
use crate::pattern::{Body, Hit, Pattern, PatternId, Searcher, Walker};

/// The most characters for which a full transition table, of up to 1 KB a state, is built.
const MAX_DENSE_CHARACTERS: usize = 40_000;

/// In a larger set, the depth down to which states have full rows. More only crowds the cache.
const DENSE_DEPTH: usize = 1;

pub fn searcher(patterns: &[Pattern]) -> Result<Box<dyn Searcher>> {
    let strands = [false, true].map(|nocase| {
        let literal = |pattern: &Pattern| match &pattern.body {
            Body::Literal(bytes) if pattern.nocase == nocase => Some((
                pattern.id,
                if nocase {
                    bytes.to_ascii_lowercase()
                } else {
                    bytes.clone()
                },
            )),
            _ => None,
        };
        patterns
            .iter()
            .filter_map(literal)
            .unzip::<_, _, Vec<_>, Vec<_>>()
    });
    let built = match strands
        .iter()
        .flat_map(|strand| &strand.1)
        .map(Vec::len)
        .sum()
    {
        ..=MAX_DENSE_CHARACTERS => Search::boxed(strands, |words| {
            dfa::Builder::new().prefilter(false).build(words)
        }),
        _ => Search::boxed(strands, |words| {
            nfa::contiguous::Builder::new()
                .prefilter(false)
                .dense_depth(DENSE_DEPTH)
                .build(words)
        }),
    };
    built.map_err(|cause| Error::input(format!("the rule set is too large: {cause}")))
}

struct Strand<A> {
    automaton: A,
    start: StateID,
    ids: Vec<PatternId>,
}

/// The exact strand and the folded one.
struct Search<A>([Strand<A>; 2]);

impl<A: Automaton + Send + Sync + 'static> Search<A> {
    fn boxed(
        [exact, folded]: [(Vec<PatternId>, Vec<Vec<u8>>); 2],
        build: fn(&[Vec<u8>]) -> Result<A, BuildError>,
    ) -> Result<Box<dyn Searcher>, BuildError> {
        let strand = |(ids, words): (Vec<PatternId>, Vec<Vec<u8>>)| {
            let automaton = build(&words)?;
            let start = automaton
                .start_state(Anchored::No)
                .expect("the automaton is built for unanchored searches");
            Ok(Strand {
                automaton,
                start,
                ids,
            })
        };
        let (exact, folded) = rayon::join(|| strand(exact), || strand(folded));
        Ok(Box::new(Self([exact?, folded?])))
    }
}

impl<A: Automaton + Send + Sync> Searcher for Search<A> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            strands: &self.0,
            states: self.0.each_ref().map(|strand| strand.start),
            position: 0,
        })
    }
}

impl<A: Automaton> Strand<A> {
    #[inline(always)]
    fn step(&self, state: StateID, byte: u8, end: u64, hits: &mut Vec<Hit>) -> StateID {
        let state = self.automaton.next_state(Anchored::No, state, byte);
        if self.automaton.is_match(state) {
            for index in 0..self.automaton.match_len(state) {
                hits.push(Hit {
                    end,
                    id: self.ids[self.automaton.match_pattern(state, index)],
                });
            }
        }
        state
    }
}

struct Walk<'a, A> {
    strands: &'a [Strand<A>; 2],
    states: [StateID; 2],
    position: u64,
}

impl<A: Automaton + Sync> Walker for Walk<'_, A> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let ([exact, folded], [mut state, mut folded_state]) = (self.strands, self.states);
        for (end, &byte) in (self.position + 1..).zip(bytes) {
            let before = hits.len();
            state = exact.step(state, byte, end, hits);
            folded_state = folded.step(folded_state, byte.to_ascii_lowercase(), end, hits);
            if hits.len() > before + 1 {
                hits[before..].sort_unstable_by_key(|hit| hit.id);
            }
        }
        self.states = [state, folded_state];
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.states = self.strands.each_ref().map(|strand| strand.start);
        self.position = 0;
    }
}
