//! The cycles that a packet takes in one lane of an engine, for the model of a channel.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Job;
use crate::pattern::{Hit, PatternId};
use crate::plan;

/// Takes a packet and its matches, sorted.
pub type EffortOf<'a> = Box<dyn Fn(&[u8], Vec<Hit>) -> Effort + Sync + 'a>;

/// A cycle is given as the count of the packet's bytes up to the one that it is spent on.
pub struct Effort {
    /// The cycles in which the lane takes no beat, whatever becomes of its hits.
    pub stalls: Vec<u64>,
    /// Those of a part that stands before all streams, behind a queue of every beat.
    pub shared: Vec<u64>,
    pub streams: Vec<StreamEffort>,
}

/// What lies behind the queue of one stream of hits.
#[derive(Default)]
pub struct StreamEffort {
    /// Ascending, and without the one that closes the packet.
    pub cycles: Vec<u64>,
    /// Whether a beat that takes none of them has to wait in the queue all the same.
    pub queues_every_beat: bool,
    pub hits: Vec<Hit>,
}

impl StreamEffort {
    /// That of a collector, which gives one hit a cycle.
    pub fn of_hits(hits: Vec<Hit>) -> Self {
        Self {
            cycles: hits.iter().map(|hit| hit.end).collect(),
            queues_every_beat: false,
            hits,
        }
    }
}

/// The matches that one code stands for: those of one strand that end on one byte.
pub fn codes(
    matches: &mut [Hit],
    strand_of: impl Fn(PatternId) -> usize,
) -> impl Iterator<Item = &[Hit]> {
    matches.sort_by_key(|hit| (hit.end, strand_of(hit.id)));
    matches.chunk_by(move |a, b| a.end == b.end && strand_of(a.id) == strand_of(b.id))
}

/// The effort of an engine whose codes go to one collector, through a code filter if it `filters`.
pub fn of_collector<'a>(
    job: &Job,
    filters: bool,
    stalls: impl Fn(&[u8]) -> Vec<u64> + Sync + 'a,
) -> EffortOf<'a> {
    let mut strands = FxHashMap::default();
    for (index, strand) in plan::strands(job.atoms).iter().enumerate() {
        strands.extend(strand.literals.iter().map(|literal| (literal.id, index)));
    }
    Box::new(move |packet, mut matches| {
        if filters {
            let mut had = FxHashSet::default();
            let is_new =
                |code: &&[Hit]| had.insert(code.iter().map(|hit| hit.id).collect::<Vec<_>>());
            let strand_of = |id| strands.get(&id).copied().unwrap_or(usize::MAX);
            let fresh = codes(&mut matches, strand_of).filter(is_new);
            matches = fresh.flatten().copied().collect();
        }
        Effort {
            stalls: stalls(packet),
            shared: Vec::new(),
            streams: vec![StreamEffort::of_hits(matches)],
        }
    })
}

/// The stalls of a matcher that takes a beat in every cycle.
pub fn steady(_: &[u8]) -> Vec<u64> {
    Vec::new()
}
