//! Many regexes at once. Most hold one of a few literals. Such a regex has an automaton of its own,
//! which sleeps until one of those comes and then catches up, so a byte costs only those that are awake.

mod alarm;
mod dfa;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input};
use rayon::prelude::*;
use regex_syntax::hir::Look;

use super::flows::{Resumable, Shared};
use crate::error::{Error, Result};
use crate::pattern::{Before, FlowWalker, Hit, LOOK_AHEAD, PatternId, Regex, Searcher, Walker};
use alarm::{Alarm, LONGEST_LITERAL, Lead};
use dfa::{Cache, Dfa, GROUP, State, Text};

/// The bytes of a lead that are kept when the rest of a text is dropped. A regex whose lead may be
/// longer catches up then.
const KEPT_LEAD: usize = 24;

/// The most literals for which a full transition table is built.
const MAX_DENSE_LITERALS: usize = 5000;

/// A walker's caches are all emptied when they have this many bytes together.
const CACHES_BYTES: usize = 64 << 20;

/// The most bytes that one automaton takes before the next does, so that they stay in the cache.
const CHUNK: usize = 1 << 16;

/// The regexes of one automaton.
struct Group {
    regexes: Vec<(PatternId, Regex)>,
    sleeps: bool,
    /// If literals wake it.
    lead: Option<Lead>,
    /// Built when it is first awake.
    dfa: OnceLock<Dfa>,
}

pub struct Search {
    /// First those that are awake at a packet's start.
    groups: Vec<Group>,
    awake_at_start: usize,
    literals: AhoCorasick,
    /// The groups that each literal wakes.
    woken: Vec<Vec<usize>>,
    /// Those whose leads aren't kept whole.
    with_long_leads: Vec<usize>,
    /// Whether a regex's later hits in a packet may be left out.
    first_only: bool,
    /// Those that no walker is using.
    spare_memories: Mutex<Vec<Memory>>,
}

/// What a walker has learned of each group.
#[derive(Default)]
struct Memory {
    caches: Vec<Cache>,
    bytes: usize,
    /// How far each has come, on a scale that runs on over all chunks.
    walked: Vec<usize>,
    clock: usize,
}

impl Search {
    pub fn new(regexes: &[(PatternId, &Regex)], first_only: bool) -> Result<Self> {
        let mut anchored = Vec::new();
        let mut restless = Vec::new();
        let mut with_alarms = Vec::new();
        let is_anchored = |regex: &Regex| {
            let opening_looks = regex.hir().properties().look_set_prefix();
            opening_looks.contains(Look::Start)
        };
        let alarms = regexes.par_iter().map(|&(_, regex)| Alarm::of(regex));
        for (&(id, regex), alarm) in regexes.iter().zip(alarms.collect::<Vec<_>>()) {
            let entry = (id, regex.clone());
            match alarm {
                _ if is_anchored(regex) => anchored.push(entry),
                Some(alarm) => with_alarms.push((entry, alarm)),
                None => restless.push(entry),
            }
        }
        let group = |regexes: &[(PatternId, Regex)], sleeps| Group {
            regexes: regexes.into(),
            sleeps,
            lead: None,
            dfa: OnceLock::new(),
        };
        let mut groups: Vec<_> = anchored.chunks(GROUP).map(|own| group(own, true)).collect();
        groups.extend(restless.chunks(GROUP).map(|own| group(own, false)));
        let awake_at_start = groups.len();
        let mut woken: BTreeMap<Vec<u8>, Vec<usize>> = BTreeMap::new();
        let mut with_long_leads = Vec::new();
        for (entry, Alarm { literals, lead }) in with_alarms {
            for literal in literals {
                woken.entry(literal).or_default().push(groups.len());
            }
            with_long_leads.extend((lead.longest > KEPT_LEAD).then_some(groups.len()));
            groups.push(Group {
                lead: Some(lead),
                ..group(&[entry], true)
            });
        }
        let literals = AhoCorasick::builder()
            .ascii_case_insensitive(true)
            .kind((woken.len() <= MAX_DENSE_LITERALS).then_some(AhoCorasickKind::DFA))
            .build(woken.keys())
            .map_err(|cause| Error::input(format!("the regexes can't be compiled: {cause}")))?;
        Ok(Self {
            groups,
            awake_at_start,
            literals,
            woken: woken.into_values().collect(),
            with_long_leads,
            first_only,
            spare_memories: Mutex::default(),
        })
    }

    fn walk(&self) -> Walk<'_> {
        let spare = self
            .spare_memories
            .lock()
            .ok()
            .and_then(|mut all| all.pop());
        let mut memory = spare.unwrap_or_default();
        memory.caches.resize_with(self.groups.len(), Cache::default);
        memory.walked.resize(self.groups.len(), 0);
        Walk {
            search: self,
            memory,
            progress: Progress::default(),
        }
    }
}

impl Searcher for Search {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(self.walk())
    }

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Shared::boxed(self.walk())
    }
}

/// How far a walker has come in a packet or a flow.
#[derive(Default)]
struct Progress {
    /// The last bytes: those that a lead may reach back to, and then those that aren't scanned yet.
    recent: Vec<u8>,
    scanned: usize,
    /// The bytes before them.
    offset: u64,
    awake: Vec<(usize, State)>,
}

struct Walk<'a> {
    search: &'a Search,
    memory: Memory,
    progress: Progress,
}

impl Memory {
    /// Walks one group as [`Dfa::walk`] does.
    fn walk(
        &mut self,
        (index, group): (usize, &Group),
        state: &State,
        text: &Text,
        stretch: (Range<usize>, usize),
        hits: &mut Vec<Hit>,
    ) -> Option<(usize, State)> {
        if self.bytes > CACHES_BYTES {
            self.caches.fill_with(Cache::default);
            self.bytes = 0;
        }
        let dfa = (group.dfa).get_or_init(|| Dfa::new(&group.regexes, group.sleeps));
        let cache = &mut self.caches[index];
        self.bytes -= cache.bytes;
        let (end, state) = dfa.walk(cache, state, text, stretch, hits);
        self.bytes += cache.bytes;
        self.walked[index] = self.clock + end;
        state.map(|state| (index, state))
    }

    /// Wakes a group for a literal that ends where `rest` starts, unless it has come that far.
    fn catch_up(
        &mut self,
        (index, group): (usize, &Group),
        text: &Text,
        rest: Range<usize>,
        hits: &mut Vec<Hit>,
    ) -> Option<(usize, State)> {
        // The first byte that was kept only tells what lies before the second.
        let first = usize::from(text.offset > 0);
        let walked = self.walked[index].saturating_sub(self.clock).max(first);
        let unwalked = text
            .bytes
            .get(walked..rest.start)
            .filter(|bytes| !bytes.is_empty())?;
        let start = walked + group.lead?.earliest_start(unwalked);
        let before = text.bytes[..start].last();
        let state = State::idle(before.map_or(Before::Start, |&byte| Before::of(byte)));
        self.walk(
            (index, group),
            &state,
            text,
            (start..rest.end, rest.start),
            hits,
        )
    }
}

/// What comes after the bytes at hand.
#[derive(Clone, Copy, PartialEq)]
enum Sequel {
    MoreOfThePacket,
    NextPacketOfTheFlow,
    Nothing,
}

impl Walk<'_> {
    /// Scans the recent bytes, but for those that the hits before them must look at.
    fn scan(&mut self, sequel: Sequel, hits: &mut Vec<Hit>) {
        let (search, memory, progress) = (self.search, &mut self.memory, &mut self.progress);
        let ends_packet = sequel != Sequel::MoreOfThePacket;
        let held_back = if ends_packet { 0 } else { LOOK_AHEAD };
        let from = progress.scanned;
        let to = progress.recent.len().saturating_sub(held_back);
        if to <= from {
            return;
        }
        let text = &Text {
            bytes: &progress.recent,
            offset: progress.offset,
            reported: from,
            ends_packet,
            first_only: search.first_only,
        };
        let mut awake = std::mem::take(&mut progress.awake);
        if from == 0 {
            awake.extend(
                (0..search.awake_at_start).map(|index| (index, State::idle(Before::Start))),
            );
        }
        for (index, state) in awake {
            let group = (index, &search.groups[index]);
            progress
                .awake
                .extend(memory.walk(group, &state, text, (from..to, from), hits));
        }

        let mut wake = |index: usize, literal_end: usize| {
            let group = (index, &search.groups[index]);
            progress
                .awake
                .extend(memory.catch_up(group, text, literal_end..to, hits));
        };
        let unsearched = Input::new(text.bytes).range(from.saturating_sub(LONGEST_LITERAL)..to);
        let found = search.literals.find_overlapping_iter(unsearched);
        for literal in found.filter(|literal| literal.end() > from) {
            for &index in &search.woken[literal.pattern()] {
                wake(index, literal.end());
            }
        }
        let drops_text = sequel == Sequel::NextPacketOfTheFlow || !ends_packet && to >= CHUNK;
        if drops_text {
            search
                .with_long_leads
                .iter()
                .for_each(|&index| wake(index, to));
        }

        memory.clock += to;
        let spent = if drops_text {
            to.saturating_sub(1 + KEPT_LEAD + LONGEST_LITERAL)
        } else {
            0
        };
        progress.recent.drain(..spent);
        progress.scanned = to - spent;
        progress.offset += spent as u64;
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        for chunk in bytes.chunks(CHUNK) {
            self.progress.recent.extend_from_slice(chunk);
            self.scan(Sequel::MoreOfThePacket, hits);
        }
    }

    fn pause(&mut self, hits: &mut Vec<Hit>) {
        self.scan(Sequel::NextPacketOfTheFlow, hits);
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.scan(Sequel::Nothing, hits);
        self.progress = Progress::default();
    }
}

impl Resumable for Walk<'_> {
    type Saved = Progress;

    fn suspend(&mut self) -> Option<Progress> {
        Some(std::mem::take(&mut self.progress))
    }

    fn resume(&mut self, saved: Option<Progress>, _: u64) {
        self.progress = saved.unwrap_or_default();
    }
}

impl Drop for Walk<'_> {
    fn drop(&mut self) {
        if let Ok(mut spares) = self.search.spare_memories.lock() {
            spares.push(std::mem::take(&mut self.memory));
        }
    }
}
