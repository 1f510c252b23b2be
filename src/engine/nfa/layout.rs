//! Where an island's state lies, and the shape of the collector.

use std::ops::Range;

use super::island::{Island, Kind, Repeat};
use crate::engine::Job;
use crate::hdl::{bits_for, tree_levels};

/// From this width on a counter lags, unless flows make beats of any length.
const LAGGING_WIDTH: usize = 4;

/// A delay line of more bytes is in RAM, on a device that has no shift registers in its LUTs.
const MAX_IN_REGISTERS: usize = 128;

/// Unless a deeper queue is asked for, a collector holds as many beats as the widest block RAMs do;
/// and for so few lines in a beat, only as many as LUTs can.
const FEW_LINES: usize = 64;
const SHALLOW_BITS: usize = 6;
const DEEP_BITS: usize = 9;

/// With more lines in a beat, the collector's words are twice as long.
const MANY_LINES: usize = 2048;
const WORD_BITS: usize = 4;

pub struct DelayLine {
    pub delay: usize,
    pub ram_beats: usize,
}

/// The bits of a position that counts.
pub struct Counter {
    pub repeat: Repeat,
    /// The bit that is high where the repeat may end, and the one that is high while it runs.
    pub position: usize,
    pub running: usize,
    /// With flows the delay line follows these.
    pub run: Range<usize>,
    pub line: Option<DelayLine>,
}

/// Bit 0 is low only at the start, and the positions follow it.
pub struct Layout {
    pub counters: Vec<Counter>,
    pub lags: bool,
    /// Those that each byte changes, and all.
    pub stepped_bits: usize,
    pub state_bits: usize,
}

impl DelayLine {
    fn new(repeat: Repeat, job: &Job) -> Self {
        let delay = repeat.length - 1;
        let is_long = delay > MAX_IN_REGISTERS;
        let in_ram = is_long && job.flows == 0 && !job.target.family.is_amd();
        Self {
            delay,
            ram_beats: if in_ram { delay / job.width - 1 } else { 0 },
        }
    }
}

impl Layout {
    pub fn new(island: &Island, job: &Job) -> Self {
        let lags = job.width >= LAGGING_WIDTH && job.flows == 0;
        let lag_bits = if lags { job.width } else { 0 };
        let repeats = (1..).zip(&island.positions);
        let repeats: Vec<_> = repeats
            .filter_map(|(bit, own)| Some((bit, own.repeat?)))
            .collect();
        let first_running = 1 + island.positions.len();
        let stepped_bits = first_running + repeats.len();
        let mut state_bits = stepped_bits;
        let mut counters = Vec::new();
        for (running, (position, repeat)) in (first_running..).zip(repeats) {
            let run =
                state_bits..state_bits + bits_for(repeat.length - lag_bits - 1) + 1 + lag_bits;
            let line = (repeat.kind == Kind::Exactly).then(|| DelayLine::new(repeat, job));
            let kept_for_flows = line.as_ref().filter(|_| job.flows > 0);
            state_bits = run.end + kept_for_flows.map_or(0, |line| line.delay);
            counters.push(Counter {
                repeat,
                position,
                running,
                run,
                line,
            });
        }
        Self {
            counters,
            lags,
            stepped_bits,
            state_bits,
        }
    }

    pub fn counter_of(&self, position: usize) -> Option<&Counter> {
        let found = self
            .counters
            .binary_search_by_key(&position, |own| own.position);
        found.ok().map(|index| &self.counters[index])
    }

    pub fn delay_lines(&self) -> impl Iterator<Item = &DelayLine> {
        self.counters
            .iter()
            .filter_map(|counter| counter.line.as_ref())
    }
}

/// The parameters of `line_collector.v`.
pub struct Collector {
    pub word_bits: usize,
    /// The words of a beat.
    pub slots: usize,
    pub depth_bits: usize,
}

impl Collector {
    pub fn new(lines: usize, job: &Job) -> Self {
        let in_a_beat = lines * job.width;
        let word_bits = bits_for(lines - 1).min(WORD_BITS + usize::from(in_a_beat > MANY_LINES));
        Self {
            word_bits,
            slots: job.width * lines.div_ceil(1 << word_bits),
            depth_bits: match in_a_beat {
                _ if job.queue_depth > job.target.queue_depth => job.queue_depth.ilog2() as usize,
                ..=FEW_LINES => SHALLOW_BITS,
                _ => DEEP_BITS.min(job.queue_depth.ilog2() as usize),
            },
        }
    }

    pub fn levels(&self) -> usize {
        tree_levels(self.slots)
    }
}
