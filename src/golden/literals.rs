//! Literals, by the `aho-corasick` crate. One automaton has them all in lower case and sees folded
//! input, since the crate's own case folding reports some overlapping matches twice. Where case
//! counts, a match is then held against the bytes as they came.

use std::collections::VecDeque;

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::{Anchored, dfa, nfa};
use rustc_hash::FxHashSet;

use super::flows::{Resumable, Shared};
use crate::error::{Error, Result};
use crate::pattern::{Body, FlowWalker, Hit, Pattern, PatternId, Searcher, Walker};

/// The most characters for which a full transition table, of up to 1 KB a state, is built.
const MAX_DENSE_CHARACTERS: usize = 40_000;

/// In a larger set, the states that have a full row: those nearest the start, where a walk mostly is.
/// More only crowd the cache.
const SHALLOW_STATES: usize = 12_000;

/// Bytes that are walked before their matches are listed. Whether a byte ends a match can't be
/// foreseen, and a branch on that would hold up the walk.
const BLOCK: usize = 4096;

/// Parts of a block that are walked in step, so that their loads overlap.
const WAYS: usize = 4;

/// Whether these literals are too many for a full table.
pub fn are_many(patterns: &[&Pattern]) -> bool {
    let lengths = patterns.iter().map(|pattern| pattern.body.characters());
    lengths.sum::<usize>() > MAX_DENSE_CHARACTERS
}

pub fn searcher(patterns: &[&Pattern]) -> Result<Box<dyn Searcher>> {
    let mut literals = Vec::new();
    let mut folded = Vec::new();
    for pattern in patterns {
        if let Body::Literal(bytes) = &pattern.body {
            let has_case = !pattern.nocase && bytes.iter().any(u8::is_ascii_alphabetic);
            literals.push(Literal {
                id: pattern.id,
                exactly: has_case.then(|| bytes[..].into()),
            });
            folded.push(bytes.to_ascii_lowercase());
        }
    }
    let built = match are_many(patterns) {
        false => (dfa::Builder::new().prefilter(false).build(&folded))
            .map(|automaton| Search::boxed(automaton, literals, 0)),
        true => (nfa::contiguous::Builder::new()
            .prefilter(false)
            .build(&folded))
        .map(|automaton| Search::boxed(automaton, literals, SHALLOW_STATES)),
    };
    built.map_err(|cause| Error::input(format!("the rule set is too large: {cause}")))
}

struct Literal {
    id: PatternId,
    /// Its bytes, if their case counts.
    exactly: Option<Box<[u8]>>,
}

impl Literal {
    /// Whether it ends `input`, as it does when both are folded.
    fn ends(&self, input: &[u8]) -> bool {
        match self.exactly.as_deref() {
            None => true,
            Some(bytes) if bytes.len() <= 8 => bytes
                .iter()
                .rev()
                .zip(input.iter().rev())
                .all(|(a, b)| a == b),
            Some(bytes) => input.ends_with(bytes),
        }
    }
}

fn next_state(automaton: &impl Automaton, state: StateID, byte: u8) -> StateID {
    automaton.next_state(Anchored::No, state, byte.to_ascii_lowercase())
}

/// The next state for every byte, from the first few states of a sparse automaton. They spare the walk
/// most of its failure links, whose branches can't be foreseen.
#[derive(Default)]
struct ShallowRows {
    rows: Vec<[StateID; 256]>,
    /// For each state, by its id, the number of its row.
    numbers: Vec<u16>,
}

impl ShallowRows {
    const NO_ROW: u16 = u16::MAX;

    /// Those of `count` states, breadth first.
    fn new(automaton: &impl Automaton, start: StateID, count: usize) -> Self {
        let mut shallow = Self::default();
        let mut open = VecDeque::from([start]);
        let mut seen = FxHashSet::from_iter([start]);
        while shallow.rows.len() < count
            && let Some(state) = open.pop_front()
        {
            let row = std::array::from_fn(|byte| next_state(automaton, state, byte as u8));
            if seen.len() < count {
                open.extend(row.into_iter().filter(|&next| seen.insert(next)));
            }
            shallow.push(state, row);
        }
        shallow
    }

    fn push(&mut self, state: StateID, row: [StateID; 256]) {
        let length = self.numbers.len().max(state.as_usize() + 1);
        self.numbers.resize(length, Self::NO_ROW);
        self.numbers[state.as_usize()] = self.rows.len() as u16;
        self.rows.push(row);
    }

    fn row(&self, state: StateID) -> Option<&[StateID; 256]> {
        let number = *self.numbers.get(state.as_usize())?;
        self.rows.get(usize::from(number))
    }
}

struct Search<A> {
    automaton: A,
    start: StateID,
    literals: Vec<Literal>,
    shallow: ShallowRows,
}

impl<A: Automaton + Send + Sync + 'static> Search<A> {
    fn boxed(automaton: A, literals: Vec<Literal>, shallow_states: usize) -> Box<dyn Searcher> {
        let start = automaton.start_state(Anchored::No);
        let start = start.expect("the automaton is built for unanchored searches");
        Box::new(Self {
            shallow: ShallowRows::new(&automaton, start, shallow_states),
            automaton,
            start,
            literals,
        })
    }
}

impl<A: Automaton + Send + Sync> Searcher for Search<A> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk::new(self))
    }

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Shared::boxed(Walk::new(self))
    }
}

struct Walk<'a, A> {
    search: &'a Search<A>,
    state: StateID,
    /// The packet's last bytes, at least as many as the longest literal has.
    recent: Vec<u8>,
    position: u64,
    /// For each part of a block, the bytes taken at each state that reports.
    ends: Vec<(u32, StateID)>,
}

impl<'a, A: Automaton> Walk<'a, A> {
    fn new(search: &'a Search<A>) -> Self {
        Self {
            search,
            state: search.start,
            recent: Vec::new(),
            ends: Vec::new(),
            position: 0,
        }
    }

    /// Walks `N` equal parts, each no shorter than the longest literal unless it is the only one.
    fn block<const N: usize>(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let Search {
            automaton,
            literals,
            start,
            shallow,
        } = self.search;
        let step = |state, byte: u8| match shallow.row(state) {
            Some(row) => row[usize::from(byte)],
            None => next_state(automaton, state, byte),
        };
        let longest = automaton.max_pattern_len();
        let part = bytes.len() / N;
        let (mut states, mut counts) = ([*start; N], [0; N]);
        states[0] = self.state;
        // A state depends on no more bytes than the longest literal has.
        for back in (1..=if N > 1 { longest } else { 0 }).rev() {
            for way in 1..N {
                states[way] = step(states[way], bytes[way * part - back]);
            }
        }
        self.ends
            .resize(self.ends.len().max(bytes.len()), (0, *start));
        for at in 0..part {
            for way in 0..N {
                states[way] = step(states[way], bytes[way * part + at]);
                self.ends[way * part + counts[way]] = ((way * part + at + 1) as u32, states[way]);
                counts[way] += usize::from(automaton.is_match(states[way]));
            }
        }
        if self.recent.len() > 2 * longest {
            self.recent.drain(..self.recent.len() - longest);
        }
        let earlier = self.recent.len();
        self.recent.extend_from_slice(bytes);
        for &(taken, state) in (0..N).flat_map(|way| &self.ends[way * part..][..counts[way]]) {
            let input = &self.recent[..earlier + taken as usize];
            let before = hits.len();
            for index in 0..automaton.match_len(state) {
                let literal = &literals[automaton.match_pattern(state, index)];
                if literal.ends(input) {
                    hits.push(Hit {
                        end: self.position + u64::from(taken),
                        id: literal.id,
                    });
                }
            }
            // So that they come out sorted.
            if hits.len() > before + 1 {
                hits[before..].sort_unstable_by_key(|hit| hit.id);
            }
        }
        self.state = states[N - 1];
        self.position += bytes.len() as u64;
    }
}

impl<A: Automaton + Sync> Walker for Walk<'_, A> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        for block in bytes.chunks(BLOCK) {
            let part = block.len() / WAYS;
            let splits = part >= self.search.automaton.max_pattern_len();
            let (parts, rest) = block.split_at(if splits { WAYS * part } else { 0 });
            if splits {
                self.block::<WAYS>(parts, hits);
            }
            self.block::<1>(rest, hits);
        }
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.recent.clear();
        (self.state, self.position) = (self.search.start, 0);
    }
}

impl<A: Automaton + Sync> Resumable for Walk<'_, A> {
    type Saved = (StateID, Box<[u8]>);

    fn suspend(&mut self) -> Option<Self::Saved> {
        let spent = (self.recent.len()).saturating_sub(self.search.automaton.max_pattern_len());
        (self.state != self.search.start).then(|| (self.state, self.recent[spent..].into()))
    }

    fn resume(&mut self, saved: Option<Self::Saved>, position: u64) {
        let (state, recent) = saved.unwrap_or((self.search.start, Box::default()));
        self.recent.clear();
        self.recent.extend_from_slice(&recent);
        self.state = state;
        self.position = position;
    }
}
