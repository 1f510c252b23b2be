//! An estimate of one lane, fitted to Yosys's counts for the ECP5.

use super::Tables;
use super::island::Island;
use super::layout::{Collector, DelayLine, Layout};
use crate::engine::Job;
use crate::engine::decoders::{self, CLUSTER_BITS, cells};
use crate::hdl::{bits_for, blocks};
use crate::target::{Family, Resources, SHALLOW_WORDS};

/// The bytes that one LUT of an AMD device delays a stream by.
const SHIFT_REGISTER: usize = 32;

fn delay_line(line: &DelayLine, job: &Job) -> Resources {
    match line.ram_beats {
        _ if job.flows > 0 => Resources::logic(line.delay * bits_for(job.width), 0),
        _ if job.target.family.is_amd() => {
            Resources::logic(line.delay.div_ceil(SHIFT_REGISTER) + job.width, job.width)
        }
        0 => Resources::logic(0, line.delay),
        beats => {
            let address_bits = bits_for(beats - 2);
            job.target.ram(1 << address_bits, job.width)
                + Resources::logic(2 * address_bits, 2 * address_bits + 3 * job.width)
        }
    }
}

fn island(island: &Island, job: &Job) -> Resources {
    let layout = Layout::new(island, job);
    let decoder = |&class: &_| cells(decoders::terms(class).concat().len()).max(1);
    let decoders = island.nibble_tests().len() + island.classes.iter().map(decoder).sum::<usize>();
    let sources = island
        .positions
        .iter()
        .map(|position| position.sources.len());
    // A chain of positions takes a lookup table for each, at any width; a join takes one for each byte.
    let (chained, joining): (Vec<_>, Vec<_>) = sources.partition(|&count| count == 1);
    let joins: usize = joining.into_iter().map(|count| cells(count + 1)).sum();
    let ends: usize = island
        .lines
        .iter()
        .map(|line| cells(2 * line.ends.len()))
        .sum();
    let counter_bits = layout.state_bits - layout.stepped_bits;
    let each_byte = Resources::logic(
        decoders + joins + ends + 5 * layout.counters.len(),
        island.classes.len() + island.lines.len() + 14,
    );
    let once = Resources::logic(
        chained.len() * 9 / 10 + counter_bits * 3 / 2,
        layout.state_bits + 2 * layout.state_bits.div_ceil(CLUSTER_BITS),
    );
    let choosing = if job.flows > 0 {
        layout.stepped_bits * job.width
    } else {
        0
    };
    each_byte * job.width
        + once
        + Resources::logic(choosing, 0)
        + blocks::store_cost(job.target, job.flows, layout.state_bits)
        + layout.delay_lines().map(|line| delay_line(line, job)).sum()
}

fn collector(lines: usize, job: &Job) -> Resources {
    let shape = Collector::new(lines, job);
    let in_a_beat = lines * job.width;
    let hit_bits = 33 + job.id_bits;
    let word = 1 << shape.word_bits;
    let payload_bits = 34 + in_a_beat;
    // On the ECP5, Yosys puts so wide a RAM into blocks even if it is shallow.
    let beats = match job.target.family {
        Family::Ecp5 => (2 * SHALLOW_WORDS).max(1 << shape.depth_bits),
        _ => 1 << shape.depth_bits,
    };
    let queue = blocks::compactor_cost(job.target, shape.depth_bits, [shape.slots, 1], 0)
        + job.target.ram(beats, payload_bits)
        + Resources::logic(0, payload_bits);
    let word_picker = Resources::logic(
        in_a_beat + 3 * shape.slots,
        in_a_beat * 4 / 3 + 2 * shape.slots,
    );
    let line_picker = blocks::fifo_cost(job.target, 5, hit_bits + word)
        + blocks::skid_cost(2 * hit_bits)
        + Resources::logic(70 + 4 * word, (6 + shape.levels()) * hit_bits + 3 * word);
    queue + word_picker + line_picker
}

pub fn lane(tables: &Tables, job: &Job) -> Resources {
    let lines = tables.lines();
    let first_lines = Resources::logic(lines * (job.width + 1), lines * (job.width + 1));
    let look_ahead = blocks::look_ahead_cost(job.width, 8 * job.width + job.count_bits());
    tables
        .islands
        .iter()
        .map(|own| island(own, job))
        .sum::<Resources>()
        + first_lines * usize::from(job.first_only)
        + look_ahead * usize::from(tables.looks_ahead())
        + collector(lines, job)
}
