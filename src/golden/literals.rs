//! Literals, by the `aho-corasick` crate: one automaton for the exact ones, and one that sees
//! folded input. The crate's own case folding reports some overlapping matches twice.

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::{Anchored, dfa, nfa};

use crate::error::{Error, Result};
use crate::pattern::{Body, Hit, Pattern, PatternId, Searcher, Walker};

/// The most characters for which a full transition table, of up to 1 KB a state, is built.
const MAX_DENSE_CHARACTERS: usize = 40_000;

pub fn searchers(patterns: &[Pattern]) -> Result<Vec<Box<dyn Searcher>>> {
    let too_large = |cause| Error::input(format!("the rule set is too large: {cause}"));
    let mut searchers = Vec::new();
    for nocase in [false, true] {
        let fold: [u8; 256] = std::array::from_fn(|byte| match nocase {
            true => (byte as u8).to_ascii_lowercase(),
            false => byte as u8,
        });
        let (ids, words): (Vec<PatternId>, Vec<Vec<u8>>) = (patterns.iter())
            .filter_map(|pattern| match &pattern.body {
                Body::Literal(bytes) if pattern.nocase == nocase => Some((
                    pattern.id,
                    bytes.iter().map(|&b| fold[usize::from(b)]).collect(),
                )),
                _ => None,
            })
            .unzip();
        match words.iter().map(Vec::len).sum() {
            0 => {}
            1..=MAX_DENSE_CHARACTERS => {
                let automaton = dfa::Builder::new().prefilter(false).build(&words);
                searchers.push(Search::boxed(automaton.map_err(too_large)?, ids, fold));
            }
            _ => {
                let automaton = nfa::contiguous::Builder::new()
                    .prefilter(false)
                    .build(&words);
                searchers.push(Search::boxed(automaton.map_err(too_large)?, ids, fold));
            }
        }
    }
    Ok(searchers)
}

struct Search<A> {
    automaton: A,
    start: StateID,
    ids: Vec<PatternId>,
    fold: [u8; 256],
}

impl<A: Automaton + Send + Sync + 'static> Search<A> {
    fn boxed(automaton: A, ids: Vec<PatternId>, fold: [u8; 256]) -> Box<dyn Searcher> {
        let start = automaton.start_state(Anchored::No);
        Box::new(Self {
            start: start.expect("the automaton is built for unanchored searches"),
            automaton,
            ids,
            fold,
        })
    }
}

impl<A: Automaton + Send + Sync> Searcher for Search<A> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            search: self,
            state: self.start,
            position: 0,
        })
    }
}

struct Walk<'a, A> {
    search: &'a Search<A>,
    state: StateID,
    position: u64,
}

impl<A: Automaton + Sync> Walker for Walk<'_, A> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let Search {
            automaton,
            ids,
            fold,
            ..
        } = self.search;
        let mut state = self.state;
        for (end, &byte) in (self.position + 1..).zip(bytes) {
            state = automaton.next_state(Anchored::No, state, fold[usize::from(byte)]);
            if automaton.is_match(state) {
                hits.extend((0..automaton.match_len(state)).map(|index| Hit {
                    end,
                    id: ids[automaton.match_pattern(state, index)],
                }));
            }
        }
        self.state = state;
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.state = self.search.start;
        self.position = 0;
    }
}
