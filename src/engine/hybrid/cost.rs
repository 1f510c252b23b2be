//! An estimate of the banks and what stands before them, but for their tables.

use super::Tables;
use super::bank::Bank;
use super::emit::{backlog_bits, ring_bits};
use super::screen::Screen;
use super::sieve::Sieve;
use crate::engine::Job;
use crate::hdl::bits_for;
use crate::hdl::blocks::{compactor_cost, fifo_cost, store_cost};
use crate::target::Resources;

/// That of one of the engine's lanes.
pub fn of_banks(tables: &Tables, job: &Job) -> Resources {
    if tables.banks.is_empty() {
        return Resources::default();
    }
    let lanes = tables.lanes(job);
    let window = tables.longest_window();
    let former = Resources::logic(6 * job.width + 40, 17 * job.width + 8 * window + 70);
    let screen = tables.screen.iter();
    let screen = screen.map(|screen| of_screen(screen, lanes, window, job));
    let banks = tables.banks.iter().map(|bank| of_bank(bank, lanes, job));
    former + screen.chain(banks).sum() + of_replayer(tables.prefix(job), job)
}

/// For each window that it takes in a cycle.
fn of_sieve(sieve: &Sieve, bucket_bits: usize) -> Resources {
    let hashed = sieve.tables.len() * sieve.hashes.table_bits + bucket_bits;
    let print_luts = 32 * (sieve.window().div_ceil(4) - 1).div_ceil(3);
    let print_bits = if print_luts > 0 { 32 } else { 8 };
    Resources::logic(hashed + print_luts, print_bits + hashed + 2 * bucket_bits)
}

/// Each step is a multiplexer for the bytes that the later ones can still reach.
fn of_shifter(bytes: usize, offset_bits: usize) -> Resources {
    let steps = (0..offset_bits).map(|bit| bytes + (1 << bit) - 1);
    Resources::logic(8 * steps.sum::<usize>(), 16 * bytes + 24)
}

fn of_screen(screen: &Screen, lanes: usize, window: usize, job: &Job) -> Resources {
    let sieves: Resources = screen.sieves.iter().map(|sieve| of_sieve(sieve, 0)).sum();
    let payload_bits = 35 + 8 * (job.width + window - 1);
    sieves * job.width
        + compactor_cost(
            job.target,
            backlog_bits(job),
            [job.width, lanes],
            payload_bits,
        )
        + of_shifter(window, job.count_bits() - 1) * lanes
}

fn of_bank(bank: &Bank, lanes: usize, job: &Job) -> Resources {
    let shape = &bank.shape;
    let row = bank.rows.width;
    let target = job.target;
    let sieves = bank.sieves.iter();
    let sieves: Resources = sieves.map(|sieve| of_sieve(sieve, shape.bucket_bits)).sum();
    let entry = 35 + lanes * (job.count_bits() + 1 + bank.sieves.len() * (1 + shape.bucket_bits));
    let queue = fifo_cost(target, backlog_bits(job), entry)
        + Resources::logic(entry + 150, 2 * entry + 300);
    let word = if shape.chunk == job.width {
        job.width
    } else {
        job.width / 2
    };
    let ring = target.ram((job.width << ring_bits(bank, job)) / (2 * word), 8 * word) * 2
        + Resources::logic(0, 16 * word)
        + of_shifter(shape.chunk, bits_for(word));
    let walker = Resources::logic(120 + row, 450 + 4 * row);
    let verifier = Resources::logic(150 + 14 * shape.chunk, 500 + 7 * row)
        + fifo_cost(target, 5, 33 + job.id_bits);
    sieves * lanes + queue + ring + walker + verifier
}

fn of_replayer(prefix: usize, job: &Job) -> Resources {
    if prefix == 0 {
        return Resources::default();
    }
    job.target.ram(prefix.next_power_of_two() * job.flows, 8) * job.width
        + store_cost(job.target, job.flows, 32)
        + Resources::logic(16 * job.width * bits_for(job.width), 50 * job.width)
}
