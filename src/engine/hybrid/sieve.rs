//! A sieve: a Bloom filter of the windows of one length, with a bit table for each hash.

use rayon::prelude::*;

use super::hashes::Hashes;
use crate::bus::Script;
use crate::hdl::Memory;

/// The sets of bit tables among which the best is taken.
const TRIES: u64 = 12;

pub struct Sieve {
    pub name: String,
    pub hashes: Hashes,
    pub tables: Vec<Memory>,
}

impl Sieve {
    /// One that passes nothing, for so many windows a cycle.
    pub fn blank(name: String, hashes: &Hashes, lanes: usize) -> Self {
        let table = |number| {
            Memory::blank(format!("{name}_bits{number}"), 1 << hashes.table_bits, 1).read(lanes)
        };
        Self {
            tables: (0..hashes.hashes.len()).map(table).collect(),
            hashes: hashes.clone(),
            name,
        }
    }

    pub fn window(&self) -> usize {
        self.hashes.window
    }

    /// Makes it pass the windows of these fingerprints. One that it passed before, it passes all along.
    pub fn hold(&mut self, prints: impl Iterator<Item = u32>, script: &mut Script) {
        let words = bits(&self.hashes, prints);
        for (table, words) in self.tables.iter_mut().zip(words) {
            script.copy(table, &Memory::image("", 1, words));
        }
    }

    /// The fingerprint of the window at the end of some bytes in lower case, if it passes.
    pub fn sift(&self, folded: &[u8]) -> Option<u32> {
        let print = (folded.len() >= self.window()).then(|| self.hashes.fingerprint(folded))?;
        let mut bits = self.hashes.addresses(print).zip(&self.tables);
        bits.all(|(address, table)| table.words[address] != 0)
            .then_some(print)
    }
}

/// The words of the bit tables that have these fingerprints.
fn bits(hashes: &Hashes, prints: impl Iterator<Item = u32>) -> Vec<Vec<u64>> {
    let mut tables = vec![vec![0; 1 << hashes.table_bits]; hashes.hashes.len()];
    for print in prints {
        for (address, table) in hashes.addresses(print).zip(&mut tables) {
            table[address] = 1;
        }
    }
    tables
}

/// Of several sets of bit tables for some fingerprints, the one that costs least on the windows that
/// any traffic is full of, and on those of a `sample`. `cost` is that of a window that passes.
pub fn best_tables(
    hashes: &Hashes,
    prints: &[u32],
    sample: &[u8],
    cost: impl Fn(u32) -> usize + Sync,
) -> Hashes {
    let tried = (0..TRIES).into_par_iter().map(|seed| {
        let hashes = hashes.with_other_tables(&mut fastrand::Rng::with_seed(seed));
        let tables = bits(&hashes, prints.iter().copied());
        let cost_of = |window: &[u8]| {
            let print = hashes.fingerprint(window);
            let mut bits = hashes.addresses(print).zip(&tables);
            match bits.all(|(address, table)| table[address] != 0) {
                true => cost(print),
                false => 0,
            }
        };
        let common =
            common_windows(hashes.window).map(|(window, weight)| weight * cost_of(&window));
        let sampled = sample.windows(hashes.window).map(cost_of);
        (common.sum::<usize>() + sampled.sum::<usize>(), hashes)
    });
    let best = tried.min_by_key(|tried| tried.0);
    best.expect("there are hashes to try").1
}

/// Runs of one byte, and small numbers among zeros, each with a weight.
pub fn common_windows(length: usize) -> impl Iterator<Item = (Vec<u8>, usize)> {
    let run = move |byte: u8| {
        let weight = if byte == 0 { 1 << 16 } else { 1 << 8 };
        (vec![byte.to_ascii_lowercase(); length], weight)
    };
    let number = move |place: usize, value: u8| {
        let mut window = vec![0; length];
        window[place] = value;
        (window, 4096 / usize::from(value))
    };
    let numbers =
        (0..length).flat_map(move |place| (1..=16).map(move |value| number(place, value)));
    (0..=255).map(run).chain(numbers)
}
