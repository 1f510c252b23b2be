//! Where a channel's cycles go on some traffic, and which patterns cause those of its engine.

use rustc_hash::FxHashMap;

use super::Rate;
use crate::engine::Effort;
use crate::pattern::{Hit, PatternId};

pub struct Workload {
    pub cycles: u64,
    pub rate: Rate,
    /// In the order of the stages.
    pub loads: Vec<Load>,
    pub causes: Causes,
}

/// One thing that a stage does.
pub struct Load {
    pub stage: String,
    /// Empty if it does nothing else.
    pub task: &'static str,
    /// The share of all cycles in which it does that, on average over its lanes.
    pub share: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Cause {
    pub matches: usize,
    pub cycles: usize,
}

/// The cycles that an engine spends beside taking beats.
#[derive(Default)]
pub struct Causes {
    /// By the id of the atom that ends on the byte that they are spent on.
    pub atoms: FxHashMap<PatternId, Cause>,
    /// Those on bytes where none ends.
    pub near_misses: usize,
}

impl Causes {
    /// Adds a packet, with its matches by ascending end. A hit's cycle is its own atom's. Any other on a
    /// byte is that of the first atom that ends there.
    pub fn add(&mut self, matches: &[Hit], effort: &Effort) {
        for hit in matches {
            self.atoms.entry(hit.id).or_default().matches += 1;
        }
        let mut unexplained: FxHashMap<u64, usize> = FxHashMap::default();
        let of_streams = effort.streams.iter().flat_map(|stream| &stream.cycles);
        for &end in effort.stalls.iter().chain(of_streams) {
            *unexplained.entry(end).or_default() += 1;
        }
        for hit in effort.streams.iter().flat_map(|stream| &stream.hits) {
            if let Some(cycles @ 1..) = unexplained.get_mut(&hit.end) {
                *cycles -= 1;
                self.atoms.entry(hit.id).or_default().cycles += 1;
            }
        }
        for (end, cycles) in unexplained {
            let next = matches.get(matches.partition_point(|hit| hit.end < end));
            match next.filter(|hit| hit.end == end) {
                Some(hit) => self.atoms.entry(hit.id).or_default().cycles += cycles,
                None => self.near_misses += cycles,
            }
        }
    }

    pub fn cycles(&self) -> usize {
        self.near_misses + self.atoms.values().map(|cause| cause.cycles).sum::<usize>()
    }
}
