//! Several regexes at once, by the NFA of the `regex-automata` crate, made deterministic as it is walked.
//!
//! The crate's own lazy DFA has states that mean nothing outside one cache, so each flow would need
//! a cache. Here a state is the set of the NFA's that are under way, which any cache can take up.

use std::sync::{Arc, Mutex};

use regex_automata::nfa::thompson::{self, NFA, State, WhichCaptures};
use regex_automata::util::primitives::StateID;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flows::{Resumable, Shared};
use crate::error::{Error, Result};
use crate::pattern::{FlowWalker, Hit, PatternId, Regex, Searcher, Walker};

/// The regexes of one automaton. With more, its states are too many to be met twice.
pub const GROUP: usize = 8;

/// A cache is emptied when it has this many bytes.
const CACHE_BYTES: usize = 2 << 20;

/// A transition that hasn't been worked out.
const UNKNOWN: u32 = u32::MAX;

/// States of the NFA that take a byte or match, ascending.
type Threads = Arc<[StateID]>;

pub struct Search {
    nfa: NFA,
    ids: Vec<PatternId>,
    /// Where the regexes start at a packet's start, `^` included.
    first: Threads,
    /// For each class of bytes, where it leads those that start with it anywhere.
    fresh: Vec<Vec<StateID>>,
    /// Those that no walker is using.
    caches: Mutex<Vec<Cache>>,
}

/// The states of the DFA that have been met.
#[derive(Default)]
struct Cache {
    threads: Vec<Threads>,
    numbers: FxHashMap<Threads, u32>,
    /// By state, the regexes that end there; and by state and then class of bytes, the next state.
    matches: Vec<Box<[PatternId]>>,
    next: Vec<u32>,
    bytes: usize,
}

impl Search {
    pub fn new(regexes: &[(PatternId, &Regex)]) -> Result<Self> {
        let hirs: Vec<_> = regexes.iter().map(|(_, regex)| regex.hir()).collect();
        let config = thompson::Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None);
        let nfa = thompson::Compiler::new()
            .configure(config)
            .build_many_from_hir(&hirs);
        let nfa =
            nfa.map_err(|cause| Error::input(format!("the regexes can't be compiled: {cause}")))?;
        let anywhere = closure(&nfa, vec![nfa.start_anchored()], false);
        let classes = nfa.byte_classes().representatives(..=u8::MAX);
        let bytes = classes.filter_map(|class| class.as_u8());
        Ok(Self {
            ids: regexes.iter().map(|(id, _)| *id).collect(),
            first: closure(&nfa, vec![nfa.start_anchored()], true).into(),
            fresh: (bytes.map(|byte| closure(&nfa, moved(&nfa, &anywhere, byte), false))).collect(),
            caches: Mutex::default(),
            nfa,
        })
    }

    fn walk(&self) -> Walk<'_> {
        let cache = self.caches.lock().ok().and_then(|mut caches| caches.pop());
        let mut walk = Walk {
            search: self,
            cache: cache.unwrap_or_default(),
            state: 0,
            position: 0,
        };
        walk.finish(&mut Vec::new());
        walk
    }
}

/// Where a byte leads some threads, before the steps that take none.
fn moved(nfa: &NFA, threads: &[StateID], byte: u8) -> Vec<StateID> {
    let next = |&thread: &StateID| match nfa.state(thread) {
        State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
        State::Sparse(sparse) => sparse.matches_byte(byte),
        State::Dense(dense) => dense.matches_byte(byte),
        _ => None,
    };
    threads.iter().filter_map(next).collect()
}

/// The threads that some states lead to without a byte. No regex has an assertion other than `^`.
fn closure(nfa: &NFA, mut open: Vec<StateID>, at_start: bool) -> Vec<StateID> {
    let mut threads = Vec::new();
    let mut forks = FxHashSet::default();
    while let Some(id) = open.pop() {
        match nfa.state(id) {
            state if !state.is_epsilon() => threads.push(id),
            _ if !forks.insert(id) => {}
            State::Union { alternates } => open.extend(alternates),
            State::BinaryUnion { alt1, alt2 } => open.extend([alt1, alt2]),
            State::Capture { next, .. } => open.push(*next),
            State::Look { next, .. } if at_start => open.push(*next),
            _ => {}
        }
    }
    threads.reverse();
    threads.sort();
    threads.dedup();
    threads
}

impl Searcher for Search {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(self.walk())
    }

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Shared::boxed(self.walk())
    }
}

struct Walk<'a> {
    search: &'a Search,
    cache: Cache,
    state: usize,
    position: u64,
}

impl Walk<'_> {
    /// Goes to the state of some threads, which is added if it is new.
    fn enter(&mut self, threads: Threads) {
        let (
            Search {
                nfa, ids, fresh, ..
            },
            cache,
        ) = (self.search, &mut self.cache);
        let number = cache.numbers.entry(threads).or_insert_with_key(|threads| {
            let ending = threads
                .iter()
                .filter_map(|&thread| match nfa.state(thread) {
                    State::Match { pattern_id } => Some(ids[*pattern_id]),
                    _ => None,
                });
            cache.matches.push(ending.collect());
            cache.threads.push(threads.clone());
            cache.next.resize(cache.next.len() + fresh.len(), UNKNOWN);
            cache.bytes += 4 * (threads.len() + fresh.len()) + 100;
            cache.threads.len() as u32 - 1
        });
        self.state = *number as usize;
    }

    /// Takes a byte whose transition isn't known yet.
    fn explore(&mut self, byte: u8, class: usize) {
        let Search { nfa, fresh, .. } = self.search;
        let threads = self.cache.threads[self.state].clone();
        let mut next = closure(nfa, moved(nfa, &threads, byte), false);
        next.extend(&fresh[class]);
        // This sort merges runs that are in order already.
        next.sort();
        next.dedup();
        if self.cache.bytes > CACHE_BYTES {
            self.cache = Cache::default();
            self.enter(threads);
        }
        let transition = self.state * fresh.len() + class;
        self.enter(next.into());
        self.cache.next[transition] = self.state as u32;
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let Search { nfa, fresh, .. } = self.search;
        for &byte in bytes {
            let class = usize::from(nfa.byte_classes().get(byte));
            match self.cache.next[self.state * fresh.len() + class] {
                UNKNOWN => self.explore(byte, class),
                next => self.state = next as usize,
            }
            self.position += 1;
            let end = self.position;
            hits.extend(
                self.cache.matches[self.state]
                    .iter()
                    .map(|&id| Hit { end, id }),
            );
        }
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.resume(Some(self.search.first.clone()), 0);
    }
}

impl Resumable for Walk<'_> {
    type Saved = Threads;

    fn suspend(&mut self) -> Option<Threads> {
        Some(self.cache.threads[self.state].clone()).filter(|threads| !threads.is_empty())
    }

    fn resume(&mut self, saved: Option<Threads>, position: u64) {
        self.enter(saved.unwrap_or_default());
        self.position = position;
    }
}

impl Drop for Walk<'_> {
    fn drop(&mut self) {
        if let Ok(mut caches) = self.search.caches.lock() {
            caches.push(std::mem::take(&mut self.cache));
        }
    }
}
