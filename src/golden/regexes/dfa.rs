//! A few regexes at once, by the NFA of the `regex-automata` crate, made deterministic as it is walked.
//!
//! The crate's own lazy DFA has states that mean nothing outside one cache, so each flow would need
//! a cache. Here a state is the set of the NFA's that are under way, which any cache can take up.

use std::ops::Range;
use std::sync::Arc;

use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::pattern::{Assertion, Before, Hit, Next, PatternId, Regex};

/// Some of an automaton's regexes, a bit for each.
type Members = u8;

/// The most regexes of an automaton. With more, its states are too many to be met twice.
pub const GROUP: usize = Members::BITS as usize;

/// One automaton's cache is emptied when it has this many bytes.
const CACHE_BYTES: usize = 4 << 20;

/// A state in a cache: where its row starts, below these flags.
type Handle = u32;
const MATCHES: Handle = 1 << 31;
const ASLEEP: Handle = 1 << 30;

/// A transition that hasn't been worked out.
const UNKNOWN: Handle = Handle::MAX;

type Matches = [Members; Next::ALL.len()];

/// The matches under way.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    before: Before,
    /// States of the NFA that take a byte, assert or match, ascending.
    threads: Arc<[StateID]>,
}

impl State {
    pub fn idle(before: Before) -> Self {
        Self {
            before,
            threads: Arc::default(),
        }
    }
}

/// The bytes at hand.
pub struct Text<'a> {
    pub bytes: &'a [u8],
    /// The bytes of the packet or the flow before them.
    pub offset: u64,
    /// Those of them whose hits have been given already.
    pub reported: usize,
    pub ends_packet: bool,
    /// Whether one hit of a regex is enough for a walk.
    pub first_only: bool,
}

pub struct Dfa {
    nfa: NFA,
    ids: Vec<PatternId>,
    /// Bytes of one column act alike. A row's last column is that of a packet's final newline.
    columns: [u8; 256],
    row_length: usize,
    reads_byte_before: bool,
    /// Whether a walk stops where no match is under way.
    sleeps: bool,
}

/// The states that have been met.
#[derive(Default)]
pub struct Cache {
    states: Vec<State>,
    handles: FxHashMap<State, Handle>,
    /// By what lies before them, those with no thread.
    idle: [Option<Handle>; 4],
    /// By state and by what follows, the regexes that end there.
    matches: Vec<Matches>,
    rows: Vec<Handle>,
    /// By what lies before and by column, the threads that a byte starts.
    started: FxHashMap<(Before, usize), Vec<StateID>>,
    pub bytes: usize,
}

fn assertion(look: Look) -> Assertion {
    let look = regex_syntax::hir::Look::from_repr(look.as_repr());
    Assertion::of(look.expect("both crates number their looks alike"))
}

impl Dfa {
    pub fn new(regexes: &[(PatternId, Regex)], sleeps: bool) -> Self {
        let hirs: Vec<_> = regexes.iter().map(|(_, regex)| regex.hir()).collect();
        let config = thompson::Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None);
        let nfa = thompson::Compiler::new()
            .configure(config)
            .build_many_from_hir(&hirs)
            .expect("a few regexes within patgen's limits are within the crate's");
        let has_looks = !nfa.look_set_any().is_empty();
        let mut numbers = FxHashMap::default();
        let columns = std::array::from_fn(|byte| {
            let byte = byte as u8;
            let kind = has_looks.then(|| Next::of_inner(byte) as u8);
            let new = numbers.len() as u8;
            *(numbers.entry((nfa.byte_classes().get(byte), kind))).or_insert(new)
        });
        let mut assertions = nfa.look_set_any().iter().map(assertion);
        Self {
            reads_byte_before: assertions.any(Assertion::reads_byte_before),
            ids: regexes.iter().map(|(id, _)| *id).collect(),
            row_length: numbers.len() + 1,
            columns,
            sleeps,
            nfa,
        }
    }

    /// Walks some of a text's bytes, at least one. It gives where it stopped, and its state unless
    /// it fell asleep, which it does no sooner than at `awake_until`.
    pub fn walk(
        &self,
        cache: &mut Cache,
        state: &State,
        text: &Text,
        (range, awake_until): (Range<usize>, usize),
        hits: &mut Vec<Hit>,
    ) -> (usize, Option<State>) {
        let has_final_newline = text.ends_packet && text.bytes.last() == Some(&b'\n');
        let mut handle = self.enter(cache, state);
        let done = &mut 0;
        let inner = &text.bytes[..range.end - usize::from(has_final_newline)];
        let mut end = range.start;
        loop {
            (handle, end) = self.coast(&cache.rows, handle, inner, end);
            let Some(&byte) = inner.get(end) else {
                break;
            };
            handle = self.step(cache, handle, byte, self.column(byte));
            end += 1;
            self.report(cache, (handle, end), text, done, hits);
            if handle & ASLEEP != 0 && end >= awake_until {
                return (end, None);
            }
        }
        if has_final_newline {
            // For this packet's hits it is final, but not for those of the flow's next packet.
            let before = self.state(cache, handle).clone();
            let ending = self.step(cache, handle, b'\n', self.row_length - 1);
            self.report(cache, (ending, range.end), text, done, hits);
            handle = self.enter(cache, &before);
            handle = self.step(cache, handle, b'\n', self.column(b'\n'));
        }
        let state = (handle & ASLEEP == 0).then(|| self.state(cache, handle).clone());
        (range.end, state)
    }

    /// Takes bytes from `at` on while they lead to known states that neither match nor sleep.
    #[inline(always)]
    fn coast(
        &self,
        rows: &[Handle],
        handle: Handle,
        bytes: &[u8],
        mut at: usize,
    ) -> (Handle, usize) {
        let start = at;
        let mut row = handle % ASLEEP;
        while at < bytes.len() {
            let next = rows[row as usize + self.column(bytes[at])];
            if next >= ASLEEP {
                break;
            }
            row = next;
            at += 1;
        }
        (if at == start { handle } else { row }, at)
    }

    fn column(&self, byte: u8) -> usize {
        self.columns[usize::from(byte)].into()
    }

    fn number(&self, handle: Handle) -> usize {
        (handle % ASLEEP / self.row_length as Handle) as usize
    }

    fn state<'a>(&self, cache: &'a Cache, handle: Handle) -> &'a State {
        &cache.states[self.number(handle)]
    }

    #[inline(always)]
    fn step(&self, cache: &mut Cache, handle: Handle, byte: u8, column: usize) -> Handle {
        match cache.rows[(handle % ASLEEP) as usize + column] {
            UNKNOWN => self.explore(cache, handle, byte, column),
            next => next,
        }
    }

    /// Gives the hits of a state, but for those of the regexes that are `done`.
    #[inline(always)]
    fn report(
        &self,
        cache: &Cache,
        (handle, end): (Handle, usize),
        text: &Text,
        done: &mut Members,
        hits: &mut Vec<Hit>,
    ) {
        if handle & MATCHES == 0 || end <= text.reported {
            return;
        }
        let next = Next::of(&text.bytes[end..]);
        let members = cache.matches[self.number(handle)][next as usize] & !*done;
        if members == 0 {
            return;
        }
        if text.first_only {
            *done |= members;
        }
        let end = text.offset + end as u64;
        for (member, &id) in self.ids.iter().enumerate() {
            hits.extend((members >> member & 1 != 0).then_some(Hit { end, id }));
        }
    }

    /// Tells apart only what some assertion does.
    fn relevant(&self, before: Before) -> Before {
        match self.reads_byte_before || before == Before::Start {
            true => before,
            false => Before::Other,
        }
    }

    /// The handle of a state, which is added if it is new.
    fn enter(&self, cache: &mut Cache, state: &State) -> Handle {
        let before = self.relevant(state.before);
        let is_idle = state.threads.is_empty();
        let known = match is_idle {
            true => cache.idle[before as usize],
            false => cache.handles.get(state).copied(),
        };
        if let Some(handle) = known {
            return handle;
        }
        let state = State {
            before,
            threads: state.threads.clone(),
        };
        let matches = self.matches(&state);
        let mut handle = cache.rows.len() as Handle;
        handle |= if matches == Matches::default() {
            0
        } else {
            MATCHES
        };
        handle |= if is_idle && self.sleeps { ASLEEP } else { 0 };
        cache.bytes += 4 * (state.threads.len() + self.row_length) + 120;
        cache
            .rows
            .resize(cache.rows.len() + self.row_length, UNKNOWN);
        cache.matches.push(matches);
        cache.states.push(state.clone());
        if is_idle {
            cache.idle[before as usize] = Some(handle);
        } else {
            cache.handles.insert(state, handle);
        }
        handle
    }

    fn matches(&self, state: &State) -> Matches {
        let member = |thread: StateID| match self.nfa.state(thread) {
            thompson::State::Match { pattern_id } => 1 << pattern_id.as_usize(),
            _ => 0,
        };
        let members = |threads: &[StateID]| threads.iter().fold(0, |all, &own| all | member(own));
        let mut matches = [members(&state.threads); Next::ALL.len()];
        let waiting = state
            .threads
            .iter()
            .filter(|&&own| self.nfa.state(own).is_epsilon());
        let waiting: Vec<_> = waiting.copied().collect();
        if !waiting.is_empty() {
            for next in Next::ALL {
                matches[next as usize] |=
                    members(&self.closure(waiting.clone(), Some((state.before, next))));
            }
        }
        matches
    }

    /// Takes a byte whose transition isn't known yet.
    #[cold]
    fn explore(&self, cache: &mut Cache, mut handle: Handle, byte: u8, column: usize) -> Handle {
        let state = self.state(cache, handle).clone();
        if cache.bytes > CACHE_BYTES {
            *cache = Cache::default();
            handle = self.enter(cache, &state);
        }
        let next = match column + 1 == self.row_length {
            true => Next::FinalNewline,
            false => Next::of_inner(byte),
        };
        let after = |threads| {
            let ready = self.closure(threads, Some((state.before, next)));
            let moved = ready.into_iter().filter_map(|own| self.moved(own, byte));
            self.closure(moved.collect(), None)
        };
        let mut threads = after(state.threads.to_vec());
        let started = cache.started.entry((state.before, column));
        threads.extend(&*started.or_insert_with(|| after(vec![self.nfa.start_anchored()])));
        // The crate numbers a chain's states in a row, so a step leaves most of them in order.
        threads.sort();
        threads.dedup();
        let reached = State {
            before: self.relevant(Before::of(byte)),
            threads: threads.into(),
        };
        let reached = self.enter(cache, &reached);
        cache.rows[(handle % ASLEEP) as usize + column] = reached;
        reached
    }

    /// Where a byte leads a thread, before the steps that take none.
    fn moved(&self, thread: StateID, byte: u8) -> Option<StateID> {
        match self.nfa.state(thread) {
            thompson::State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
            thompson::State::Sparse(sparse) => sparse.matches_byte(byte),
            thompson::State::Dense(dense) => dense.matches_byte(byte),
            _ => None,
        }
    }

    /// The threads that some states lead to without a byte. Where the place isn't known yet, they
    /// wait at the assertions.
    fn closure(&self, mut open: Vec<StateID>, place: Option<(Before, Next)>) -> Vec<StateID> {
        let mut threads = Vec::with_capacity(open.len());
        let mut forks = FxHashSet::default();
        while let Some(id) = open.pop() {
            match self.nfa.state(id) {
                state if !state.is_epsilon() => threads.push(id),
                _ if !forks.insert(id) => {}
                thompson::State::Union { alternates } => open.extend(alternates),
                thompson::State::BinaryUnion { alt1, alt2 } => open.extend([alt1, alt2]),
                thompson::State::Capture { next, .. } => open.push(*next),
                thompson::State::Look { look, next } => match place {
                    None => threads.push(id),
                    Some((before, ahead)) if assertion(*look).holds(before, ahead) => {
                        open.push(*next)
                    }
                    Some(_) => {}
                },
                _ => {}
            }
        }
        threads
    }
}
