//! Which matches reach the collector, and cost a cycle there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Tables, VERY_WIDE};
use crate::engine::Job;
use crate::engine::effort::{StreamEffort, codes};
use crate::pattern::{Hit, PatternId};

#[derive(Clone, Copy, Default)]
pub struct Line {
    strand: usize,
    /// Whether its repeats are dropped in the matcher.
    is_tracked: bool,
}

pub type Lines = FxHashMap<PatternId, Line>;

impl Tables {
    /// The match line of each atom.
    pub fn lines(&self) -> Lines {
        let mut lines = Lines::default();
        for (strand, groups) in self.strands.iter().enumerate() {
            for group in groups {
                for (bit, &id) in group.ids.iter().enumerate() {
                    let is_tracked = group.tracked >> bit & 1 == 1;
                    lines.insert(id, Line { strand, is_tracked });
                }
            }
        }
        lines
    }
}

/// Under `--report first` this does what `line_group.v` and `repeat_gate.v` do.
pub fn stream(lines: &Lines, job: &Job, mut matches: Vec<Hit>) -> StreamEffort {
    if !job.first_only {
        return StreamEffort::of_hits(matches);
    }
    let line = |id| lines.get(&id).copied().unwrap_or_default();
    let beat_of = |hit: &Hit| (hit.end - 1) / job.width as u64;
    let mut first_matches: FxHashMap<PatternId, Hit> = FxHashMap::default();
    let mut earlier_codes = FxHashSet::default();
    let mut passed = Vec::new();
    for code in codes(&mut matches, |id| line(id).strand) {
        let mut is_fresh = false;
        for hit in code {
            let first = first_matches.entry(hit.id).or_insert(*hit);
            let counts_as_first =
                first == hit || job.width < VERY_WIDE && beat_of(first) == beat_of(hit);
            is_fresh |= counts_as_first || !line(hit.id).is_tracked;
        }
        let (end, ids): (_, Vec<_>) = (code[0].end, code.iter().map(|hit| hit.id).collect());
        let starts_beat = (end - 1).is_multiple_of(job.width as u64);
        let is_in_run = !starts_beat && earlier_codes.contains(&(end - 1, ids.clone()));
        earlier_codes.insert((end, ids));
        if is_fresh && !is_in_run {
            passed.extend(code);
        }
    }
    StreamEffort::of_hits(passed)
}
