//! The hashes and sizes of a bank, and how they are chosen.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::hashes::Hashes;
use super::scheme::{LEAST_RATE, Scheme};
use super::{MAX_LENGTH, folded, sieve};
use crate::engine::Job;
use crate::hdl::bits_for;
use crate::plan::Atom;
use crate::target::ULTRA_RAM_SHAPE;

/// The windows that are hashed in the search for a sieve's buckets, over all tries; and the most tries.
const HASHED_WINDOWS: usize = 1 << 20;
const MAX_TRIES: usize = 512;

/// Patterns that a loadable bank has space for, at the least.
const LEAST_SPARE: usize = 256;

#[derive(Clone, Serialize, Deserialize)]
pub struct Shape {
    /// By ascending window.
    pub sieves: Vec<Hashes>,
    pub bucket_bits: usize,
    /// Bytes in a row, and in the longest pattern.
    pub chunk: usize,
    pub longest: usize,
    pub rows: usize,
    /// Bits in the count of a bucket's rows, less one.
    pub more_bits: usize,
    pub rows_in_ultra_ram: bool,
}

/// The window by which an atom is known, and the rows that it takes.
struct Entry {
    window: Vec<u8>,
    rows: usize,
}

/// The rows in each bucket of a sieve.
fn rows_by_bucket(hashes: &Hashes, entries: &[Entry], bucket_bits: usize) -> Vec<usize> {
    let mut rows = vec![0; 1 << bucket_bits];
    for entry in entries {
        rows[hashes.bucket(hashes.fingerprint(&entry.window), bucket_bits)] += entry.rows;
    }
    rows
}

/// The windows of some entries that are common in traffic, each with its weight.
fn common_among(entries: &[Entry]) -> Vec<(Vec<u8>, usize)> {
    let windows: FxHashSet<_> = entries.iter().map(|entry| &entry.window).collect();
    let length = entries.first().map_or(0, |entry| entry.window.len());
    let common = sieve::common_windows(length);
    common
        .filter(|(window, _)| windows.contains(window))
        .collect()
}

impl Shape {
    /// The shape for atoms of at least the first window and at most `longest` bytes.
    pub fn choose(
        windows: &[usize],
        atoms: &[&Atom],
        longest: usize,
        scheme: &Scheme,
        job: &Job,
    ) -> Self {
        let chunk = scheme.longest_row.min(longest.next_power_of_two().max(4));
        let mut entries: Vec<Vec<Entry>> = windows.iter().map(|_| Vec::new()).collect();
        for bytes in atoms.iter().map(|atom| folded(atom)) {
            let sieve = windows.partition_point(|&window| window <= bytes.len()) - 1;
            entries[sieve].push(Entry {
                window: bytes[bytes.len() - windows[sieve]..].to_vec(),
                rows: bytes.len().div_ceil(chunk),
            });
        }
        let count = |entries: &[Entry]| job.with_headroom(entries.len(), LEAST_SPARE / 4);
        let sieves = || windows.iter().copied().zip(&entries);
        let buckets = sieves().map(|(window, own)| scheme.buckets_for_each(window) * count(own));
        let mut shape = Self {
            sieves: Vec::new(),
            bucket_bits: bits_for(buckets.max().unwrap_or(0)).max(3),
            chunk,
            longest,
            rows: 0,
            more_bits: 0,
            rows_in_ultra_ram: false,
        };
        for (window, own) in sieves() {
            let draw = |seed| {
                let random = &mut fastrand::Rng::with_seed(seed);
                Hashes::new(window, count(own), scheme.rarity, random)
            };
            let hashes = shape.best_hashes(draw, own, job);
            shape.sieves.push(hashes);
        }
        shape.size_rows(atoms, job);
        shape
    }

    /// The hashes that crowd a sieve's buckets least, with the bit tables that then cost least.
    fn best_hashes(
        &self,
        draw: impl Fn(u64) -> Hashes + Sync,
        entries: &[Entry],
        job: &Job,
    ) -> Hashes {
        // An ordered core has no logic to take the patterns that end in a common window.
        let common = match job.ordered {
            true => common_among(entries),
            false => Vec::new(),
        };
        let crowding = |seed: &u64| {
            let hashes = draw(*seed);
            let rows = rows_by_bucket(&hashes, entries, self.bucket_bits);
            let allowed = (hashes.window / LEAST_RATE).max(1);
            let excess: usize = rows.iter().map(|rows| rows.saturating_sub(allowed)).sum();
            let cycles_on = |(window, weight): &(Vec<u8>, usize)| {
                weight * rows[hashes.bucket(hashes.fingerprint(window), self.bucket_bits)]
            };
            let on_common: usize = common.iter().map(cycles_on).sum();
            let squares: usize = rows.iter().map(|rows| rows * rows).sum();
            (on_common, excess, squares)
        };
        let tries = (HASHED_WINDOWS / (entries.len() + 1)).clamp(4, MAX_TRIES);
        let seeds = 0..tries.min(entries.len() + 1) as u64;
        let hashes = draw(seeds.into_par_iter().min_by_key(crowding).unwrap_or(0));

        let rows = rows_by_bucket(&hashes, entries, self.bucket_bits);
        let print = |entry: &Entry| hashes.fingerprint(&entry.window);
        let prints: Vec<_> = entries.iter().map(print).collect();
        let cycles = |print| rows[hashes.bucket(print, self.bucket_bits)].max(1);
        sieve::best_tables(&hashes, &prints, job.learned, cycles)
    }

    /// Gives it the rows for some atoms, and in a loadable core the headroom.
    pub fn size_rows(&mut self, atoms: &[&Atom], job: &Job) {
        let buckets = self.buckets(atoms);
        let longest_list = buckets.values().map(|atoms| self.rows_of(atoms)).max();
        // Row 0 is that of the empty buckets.
        self.rows = self.rows_of(atoms) + 1;
        self.more_bits = bits_for(longest_list.unwrap_or(1) - 1);
        if job.headroom.is_none() {
            return;
        }
        let least_spare = LEAST_SPARE * self.longest.min(32).div_ceil(self.chunk);
        // While a list changes, the old one and the new one both take rows.
        let rows = job.with_headroom(self.rows, least_spare) * 9 / 8;
        self.rows_in_ultra_ram =
            job.starts_empty && job.target.suits_ultra_ram(rows, self.row_bits(job));
        // The rest of its RAMs comes for nothing.
        self.rows = match self.rows_in_ultra_ram {
            true => rows.next_multiple_of(ULTRA_RAM_SHAPE.0),
            false => job.target.depth_of_blocks(rows),
        };
        self.more_bits = (self.more_bits + 2)
            .max(bits_for(8 * self.longest / self.chunk))
            .max(8)
            .min(32 - bits_for(self.rows - 1));
    }

    /// Whether a manifest's figures could be those of a core.
    pub fn is_sound(&self) -> bool {
        self.sieves.iter().all(Hashes::is_sound)
            && (1..=8).contains(&self.sieves.len())
            && (3..=24).contains(&self.bucket_bits)
            && (1..=64).contains(&self.chunk)
            && self.rows <= 1 << 24
            && self.more_bits <= 32
            && self.longest <= MAX_LENGTH
    }

    pub fn takes(&self, atom: &Atom) -> bool {
        (self.sieves[0].window..=self.longest).contains(&atom.body.characters())
    }

    /// Those of some atoms that it takes.
    pub fn own<'a>(&self, atoms: &[&'a Atom]) -> Vec<&'a Atom> {
        atoms
            .iter()
            .copied()
            .filter(|atom| self.takes(atom))
            .collect()
    }

    pub fn code_bits(&self) -> usize {
        self.bucket_bits + self.sieves.len().next_power_of_two().ilog2() as usize
    }

    pub fn distance_bits(&self) -> usize {
        bits_for(self.longest.max(self.chunk))
    }

    /// A row is the id, above nocase, the distance and the bytes.
    pub fn row_bits(&self, job: &Job) -> usize {
        job.id_bits + 1 + self.distance_bits() + 8 * self.chunk
    }

    pub fn rows_of(&self, atoms: &[&Atom]) -> usize {
        let rows = |atom: &&Atom| atom.body.characters().div_ceil(self.chunk);
        atoms.iter().map(rows).sum()
    }

    /// Each sieve has buckets of its own, or a pattern could be found through two.
    pub fn code(&self, sieve: usize, print: u32) -> usize {
        sieve << self.bucket_bits | self.sieves[sieve].bucket(print, self.bucket_bits)
    }

    fn sieve_of(&self, atom: &Atom) -> usize {
        let fits = |hashes: &Hashes| hashes.window <= atom.body.characters();
        self.sieves.partition_point(fits) - 1
    }

    /// An atom's sieve, and its fingerprint there.
    pub fn print(&self, atom: &Atom) -> (usize, u32) {
        let sieve = self.sieve_of(atom);
        (sieve, self.sieves[sieve].fingerprint(&folded(atom)))
    }

    /// The window by which an atom is known.
    pub fn window_of(&self, atom: &Atom) -> Vec<u8> {
        let mut bytes = folded(atom);
        bytes.split_off(bytes.len() - self.sieves[self.sieve_of(atom)].window)
    }

    /// The atoms of each code.
    pub fn buckets<'a>(&self, atoms: &[&'a Atom]) -> BTreeMap<usize, Vec<&'a Atom>> {
        let mut buckets: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &atom in atoms {
            let (sieve, print) = self.print(atom);
            let bucket = buckets.entry(self.code(sieve, print)).or_default();
            bucket.push(atom);
        }
        buckets
    }
}
