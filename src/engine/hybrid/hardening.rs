//! Finds the patterns that let repeated bytes slow a verifier most, so that logic can take them.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use super::scheme::LEAST_RATE;
use super::shape::Shape;
use super::{SHORTEST_WINDOW, period, split};
use crate::plan::Atom;

/// The atoms that are still in a bank.
struct Load<'a, 's> {
    shape: &'s Shape,
    buckets: BTreeMap<usize, Vec<&'a Atom>>,
    /// How many of them have each fingerprint, in each sieve.
    prints: FxHashMap<(usize, u32), usize>,
}

impl<'a, 's> Load<'a, 's> {
    fn new(shape: &'s Shape, atoms: &[&'a Atom]) -> Self {
        let mut load = Self {
            shape,
            buckets: BTreeMap::new(),
            prints: FxHashMap::default(),
        };
        for atom in shape.own(atoms) {
            load.insert(atom);
        }
        load
    }

    fn insert(&mut self, atom: &'a Atom) {
        let (sieve, print) = self.shape.print(atom);
        let bucket = self.buckets.entry(self.shape.code(sieve, print));
        bucket.or_default().push(atom);
        *self.prints.entry((sieve, print)).or_default() += 1;
    }

    fn remove(&mut self, atom: &Atom) {
        let (sieve, print) = self.shape.print(atom);
        let bucket = self.buckets.entry(self.shape.code(sieve, print));
        bucket.or_default().retain(|other| other.id != atom.id);
        *self.prints.entry((sieve, print)).or_default() -= 1;
    }

    /// The shortest bytes whose repeats give each of its windows, or the last bytes of one.
    fn units(&self) -> BTreeSet<Vec<u8>> {
        let mut units = BTreeSet::new();
        for atom in self.buckets.values().flatten() {
            let window = self.shape.window_of(atom);
            let ending = &window[window.len().saturating_sub(SHORTEST_WINDOW)..];
            units.extend([&window[..], ending].map(|bytes| bytes[..period(bytes)].to_vec()));
        }
        units
    }

    /// The atoms that the verifier tries for each repeat of a unit.
    fn tried(&self, unit: &[u8]) -> Vec<&'a Atom> {
        let mut tried = Vec::new();
        for (sieve, hashes) in self.shape.sieves.iter().enumerate() {
            let bytes = unit.repeat(hashes.window.div_ceil(unit.len()) + 1);
            for window in bytes.windows(hashes.window).take(unit.len()) {
                let print = hashes.fingerprint(window);
                if self
                    .prints
                    .get(&(sieve, print))
                    .is_some_and(|&count| count > 0)
                {
                    tried.extend(&self.buckets[&self.shape.code(sieve, print)]);
                }
            }
        }
        tried
    }

    fn cycles_a_kilobyte(&self, unit: &[u8]) -> usize {
        1024 * self.shape.rows_of(&self.tried(unit)) / unit.len()
    }

    /// The atom without which a unit costs least. Of equals it is the one that takes least logic.
    fn costliest(&mut self, unit: &[u8]) -> Option<&'a Atom> {
        let able = self.tried(unit).into_iter();
        able.filter(|atom| split::fits_logic(atom))
            .min_by_key(|atom| {
                self.remove(atom);
                let cycles = self.cycles_a_kilobyte(unit);
                self.insert(atom);
                (cycles, atom.body.characters(), atom.id)
            })
    }
}

/// Up to `most` atoms of some banks. Each is taken for the unit that is slowest without those before
/// it, until none takes a verifier below the least rate.
pub fn slowing<'a>(banks: &[Shape], atoms: &[&'a Atom], most: usize) -> Vec<&'a Atom> {
    let mut loads: Vec<_> = banks.iter().map(|shape| Load::new(shape, atoms)).collect();
    let mut slowest_first = BinaryHeap::new();
    for (bank, load) in loads.iter().enumerate() {
        let entry = |unit: Vec<u8>| (load.cycles_a_kilobyte(&unit), bank, unit);
        slowest_first.extend(load.units().into_iter().map(entry));
    }

    let mut slowing = Vec::new();
    while let Some((known, bank, unit)) = slowest_first.pop() {
        if slowing.len() == most || known * LEAST_RATE <= 1024 {
            break;
        }
        let load = &mut loads[bank];
        // An atom that was taken for another unit may have made this one cheaper.
        if load.cycles_a_kilobyte(&unit) == known {
            let Some(atom) = load.costliest(&unit) else {
                continue;
            };
            load.remove(atom);
            slowing.push(atom);
        }
        slowest_first.push((load.cycles_a_kilobyte(&unit), bank, unit));
    }
    slowing
}
