//! A search for the bytes that keep one verifier busiest.
//!
//! It tries two kinds. One is an ending of a pattern, over and over. The other is a chain: a beam
//! search appends whatever costs most, be it the rest of a window that overlaps the bytes so far, or
//! some other pattern's ending that gets through the sieves by chance.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bank::Bank;
use super::{SHORTEST_WINDOW, Tables, folded, period};
use crate::plan::Atom;

/// The chains of each length that are carried on.
const BEAM: usize = 3;

/// The costliest windows that are tried for each overlap.
const WINDOWS_TRIED: usize = 4;

/// The most atoms that are looked at, and endings that are tried at each step.
const MAX_ATOMS: usize = 32_768;
const MAX_ENDINGS: usize = 8192;

#[derive(Clone, Default)]
struct Chain {
    bytes: Vec<u8>,
    cycles: usize,
}

struct Search<'a> {
    tables: &'a Tables,
    bank: &'a Bank,
    /// For the start of a window, the rests of the costliest that start so.
    rests: FxHashMap<&'a [u8], Vec<&'a [u8]>>,
    /// What gets through the screen.
    endings: &'a [&'a [u8]],
}

/// For each bank a chain of `length` bytes, and its slowest unit to repeat.
pub fn units(tables: &Tables, atoms: &[Atom], length: usize) -> Vec<Vec<u8>> {
    let atoms = &atoms[..atoms.len().min(MAX_ATOMS)];
    let literals: Vec<_> = atoms.iter().map(folded).collect();
    let endings = literals
        .iter()
        .filter_map(|bytes| bytes.last_chunk::<SHORTEST_WINDOW>());
    let endings: BTreeSet<&[u8]> = endings.map(|ending| &ending[..]).collect();
    let endings: Vec<_> = endings.into_iter().take(MAX_ENDINGS).collect();
    let of_bank = |bank: &Bank| {
        let own = atoms.iter().filter(|atom| bank.shape.takes(atom));
        let windows: BTreeSet<_> = own.map(|atom| bank.shape.window_of(atom)).collect();
        let search = Search::new(tables, bank, &windows, &endings);
        let units = windows.iter().map(|window| &window[..period(window)]);
        let repeated = search.slowest_repeated(units.chain(endings.iter().copied()));
        [search.chain(length), repeated.to_vec()]
    };
    tables.banks.par_iter().flat_map_iter(of_bank).collect()
}

impl<'a> Search<'a> {
    fn new(
        tables: &'a Tables,
        bank: &'a Bank,
        windows: &'a BTreeSet<Vec<u8>>,
        endings: &'a [&'a [u8]],
    ) -> Self {
        let mut costliest_first: Vec<_> = windows.iter().collect();
        costliest_first
            .sort_by_cached_key(|window| Reverse(1024 * bank.cycles(window) / window.len()));
        let mut rests: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for window in costliest_first {
            for (start, rest) in (0..window.len()).map(|overlap| window.split_at(overlap)) {
                let known = rests.entry(start).or_default();
                if known.len() < WINDOWS_TRIED {
                    known.push(rest);
                }
            }
        }
        Self {
            tables,
            bank,
            rests,
            endings,
        }
    }

    /// The verifier's cycles for the last of some bytes.
    fn cycles_at_end(&self, bytes: &[u8]) -> usize {
        match self.bank.cycles(bytes) {
            cycles if cycles > 0 && self.tables.screens_in(bytes) => cycles,
            _ => 0,
        }
    }

    /// Those for all the bytes that follow the first `known`.
    fn cycles_after(&self, bytes: &[u8], known: usize) -> usize {
        let ends = known + 1..=bytes.len();
        ends.map(|end| self.cycles_at_end(&bytes[..end])).sum()
    }

    fn slowest_repeated(&self, units: impl Iterator<Item = &'a [u8]>) -> &'a [u8] {
        let reach = self.tables.longest_window();
        let cycles_a_kilobyte = |unit: &&[u8]| {
            let bytes = unit.repeat(reach.div_ceil(unit.len()) + 1);
            1024 * self.cycles_after(&bytes, bytes.len() - unit.len()) / unit.len()
        };
        units.max_by_key(cycles_a_kilobyte).unwrap_or_default()
    }

    /// What may be appended to a chain that ends in `tail`.
    fn steps(&self, tail: &[u8]) -> Vec<Vec<u8>> {
        let starts = (0..=tail.len()).map(|skipped| &tail[skipped..]);
        let rests = starts.filter_map(|start| self.rests.get(start)).flatten();
        let mut steps: Vec<_> = rests.map(|rest| rest.to_vec()).collect();

        let mut bytes = tail.to_vec();
        let mut try_step = |step: &[u8]| {
            bytes.truncate(tail.len());
            bytes.extend(step);
            if self.cycles_at_end(&bytes) > 0 {
                steps.push(step.to_vec());
            }
        };
        for byte in (0..=255u8).filter(|byte| !byte.is_ascii_uppercase()) {
            try_step(&[byte]);
        }
        for ending in self.endings {
            let overlaps = |&overlap: &usize| tail.ends_with(&ending[..overlap]);
            let overlap = (1..ending.len()).rfind(overlaps).unwrap_or(0);
            try_step(&ending[overlap..]);
        }
        steps
    }

    fn chain(&self, length: usize) -> Vec<u8> {
        let reach = self.tables.longest_window();
        // The costliest chains of each length.
        let mut beams = vec![Vec::new(); length + reach + SHORTEST_WINDOW];
        beams[0].push(Chain::default());
        for known in 0..length {
            for chain in std::mem::take(&mut beams[known]) {
                let tail = &chain.bytes[known.saturating_sub(reach)..];
                for step in self.steps(tail) {
                    let cycles =
                        chain.cycles + self.cycles_after(&[tail, &step].concat(), tail.len());
                    let beam = &mut beams[known + step.len()];
                    if beam.get(BEAM - 1).is_none_or(|last| last.cycles < cycles) {
                        let bytes = [&chain.bytes[..], &step].concat();
                        keep(beam, Chain { bytes, cycles });
                    }
                }
            }
        }
        let finished = beams.into_iter().flatten();
        let slowest = finished.max_by_key(|chain| 1024 * chain.cycles / chain.bytes.len());
        slowest.unwrap_or_default().bytes
    }
}

/// Puts a chain among the costliest of its length. Of those that end alike, one is enough.
fn keep(beam: &mut Vec<Chain>, chain: Chain) {
    let ending = |chain: &Chain| chain.bytes.last_chunk::<SHORTEST_WINDOW>().copied();
    match beam
        .iter_mut()
        .find(|other| ending(other) == ending(&chain))
    {
        Some(other) if other.cycles < chain.cycles => *other = chain,
        Some(_) => {}
        None => beam.push(chain),
    }
    beam.sort_by_key(|chain| Reverse(chain.cycles));
    beam.truncate(BEAM);
}
