//! A bank: sieves that share one verifier, and give one stream of hits.
//!
//! A window that passes a sieve names a bucket, and a bucket lists the rows of all its patterns. A
//! row has some of a pattern's bytes, and how far before the end they start.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::sieve::{Sieve, TICK};
use crate::bus::Script;
use crate::engine::Job;
use crate::engine::live_book::relist;
use crate::error::Result;
use crate::hdl::{Memory, Storage, bits_for};
use crate::pattern::{Hit, PatternId};
use crate::plan::Atom;

/// The most bytes in a row.
const MAX_CHUNK: usize = 16;

/// The sets of hashes among which the best is taken.
const TRIES: u64 = 12;

/// Patterns that a loadable bank has space for, at the least: those of its sieves, and short ones.
const LEAST_SPARE: usize = 256;

#[derive(Clone, Serialize, Deserialize)]
pub struct Shape {
    /// By ascending window.
    pub sieves: Vec<Sieve>,
    pub bucket_bits: usize,
    pub chunk: usize,
    pub longest: usize,
    pub rows: usize,
    pub more_bits: usize,
}

pub struct Bank {
    pub name: String,
    pub shape: Shape,
    /// For each sieve, its bit tables.
    pub bits: Vec<Vec<Memory>>,
    pub heads: Memory,
    pub rows: Memory,
}

fn bytes(atom: &Atom) -> std::borrow::Cow<'_, [u8]> {
    atom.literal().unwrap_or_default()
}

impl Shape {
    /// The shape for atoms of at least the first window and at most `longest` bytes. Of several sets
    /// of hashes it has the one that costs fewest cycles on common windows and on the `sample`.
    pub fn choose(
        windows: &[usize],
        atoms: &[&Atom],
        longest: usize,
        sample: &[u8],
        job: &Job,
    ) -> Self {
        let spare = |count: usize, least: usize| {
            job.headroom
                .map_or(count, |headroom| headroom.around(count, least))
        };
        let chunk = job
            .width
            .min(MAX_CHUNK)
            .min(longest.next_power_of_two().max(4));
        let rows: usize = atoms
            .iter()
            .map(|atom| atom.body.characters().div_ceil(chunk))
            .sum();
        let count = |window| {
            atoms
                .iter()
                .filter(|atom| {
                    windows.iter().rfind(|&&own| own <= atom.body.characters()) == Some(window)
                })
                .count()
        };
        let counts: Vec<_> = windows
            .iter()
            .map(|window| spare(count(window), LEAST_SPARE / 4))
            .collect();
        let shape = |seed| {
            let random = &mut fastrand::Rng::with_seed(seed);
            let sieves = windows
                .iter()
                .zip(&counts)
                .map(|(&window, &count)| Sieve::new(window, count, 40 * job.width, random));
            let mut shape = Self {
                sieves: sieves.collect(),
                bucket_bits: bits_for(2 * counts.iter().max().unwrap_or(&0)).max(3),
                chunk,
                longest,
                rows: rows + 1,
                more_bits: 1,
            };
            let buckets = shape.buckets(atoms);
            let cycles = |atoms: &Vec<&Atom>| {
                atoms
                    .iter()
                    .map(|atom| atom.body.characters().div_ceil(chunk))
                    .sum::<usize>()
            };
            shape.more_bits = bits_for(buckets.values().map(cycles).max().unwrap_or(1) - 1);
            let crowding: usize = buckets
                .values()
                .map(|atoms| atoms.len() * cycles(atoms))
                .sum();
            let (set, windows) = (shape.bits(atoms), shape.sieves.iter().enumerate());
            let cost = |(index, sieve): (usize, &Sieve)| {
                let cost = |window: &[u8]| {
                    let print = sieve.fingerprint(window);
                    let passes = sieve
                        .addresses(print)
                        .zip(&set[index])
                        .all(|(address, table)| table[address] != 0);
                    if passes {
                        buckets.get(&shape.code(index, print)).map_or(1, cycles)
                    } else {
                        0
                    }
                };
                let runs = sieve
                    .common_windows()
                    .map(|(window, weight)| cost(&window) * weight);
                runs.sum::<usize>() + sample.windows(sieve.window).map(cost).sum::<usize>()
            };
            (windows.map(cost).sum::<usize>() + crowding, shape.clone())
        };
        let tried: Vec<_> = (0..TRIES).into_par_iter().map(shape).collect();
        let mut shape = tried
            .into_iter()
            .min_by_key(|tried| tried.0)
            .expect("there are hashes to try")
            .1;
        if job.headroom.is_some() {
            shape.rows = (spare(rows, LEAST_SPARE * longest.min(32).div_ceil(chunk)) * 5 / 4)
                .next_power_of_two();
            shape.more_bits = (shape.more_bits + 2)
                .max(bits_for(8 * longest / chunk))
                .max(8)
                .min(32 - bits_for(shape.rows - 1));
        }
        shape
    }

    pub fn is_sound(&self) -> bool {
        let sieves = self.sieves.iter().all(|sieve| {
            (1..=64).contains(&sieve.window) && sieve.table_bits <= 16 && sieve.hashes.len() <= 16
        });
        sieves
            && (1..=8).contains(&self.sieves.len())
            && (3..=24).contains(&self.bucket_bits)
            && (1..=MAX_CHUNK).contains(&self.chunk)
            && self.rows <= 1 << 24
            && self.more_bits <= 32
            && self.longest <= super::MAX_LENGTH
    }

    pub fn code_bits(&self) -> usize {
        self.bucket_bits
            + if self.sieves.len() > 1 {
                bits_for(self.sieves.len() - 1)
            } else {
                0
            }
    }

    pub fn distance_bits(&self) -> usize {
        bits_for(self.longest.max(self.chunk))
    }

    /// Each sieve has buckets of its own, or a pattern could be found through two.
    fn code(&self, sieve: usize, print: u32) -> usize {
        sieve << self.bucket_bits | self.sieves[sieve].bucket(print, self.bucket_bits)
    }

    /// An atom's sieve, and its fingerprint there.
    fn print(&self, atom: &Atom) -> (usize, u32) {
        let bytes = bytes(atom);
        let sieve = self
            .sieves
            .partition_point(|sieve| sieve.window <= bytes.len())
            - 1;
        (
            sieve,
            self.sieves[sieve].fingerprint(
                &bytes[bytes.len() - self.sieves[sieve].window..].to_ascii_lowercase(),
            ),
        )
    }

    fn buckets<'a>(&self, atoms: &[&'a Atom]) -> BTreeMap<usize, Vec<&'a Atom>> {
        let mut buckets: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &atom in atoms {
            let (sieve, print) = self.print(atom);
            buckets
                .entry(self.code(sieve, print))
                .or_default()
                .push(atom);
        }
        buckets
    }

    /// The words of each sieve's bit tables.
    fn bits(&self, atoms: &[&Atom]) -> Vec<Vec<Vec<u64>>> {
        let mut bits: Vec<_> = self
            .sieves
            .iter()
            .map(|sieve| vec![vec![0; 1 << sieve.table_bits]; sieve.hashes.len()])
            .collect();
        for (sieve, print) in atoms.iter().map(|atom| self.print(atom)) {
            self.sieves[sieve]
                .addresses(print)
                .zip(&mut bits[sieve])
                .for_each(|(address, table)| table[address] = 1);
        }
        bits
    }
}

impl Bank {
    pub fn blank(index: usize, shape: Shape, job: &Job) -> Self {
        let name = format!("bank{index}");
        let tables = |(number, sieve): (usize, &Sieve)| {
            let table = |table| {
                Memory::blank(
                    format!("{name}_sieve{number}_bits{table}"),
                    1 << sieve.table_bits,
                    1,
                )
                .read(job.width)
            };
            (0..sieve.hashes.len()).map(table).collect()
        };
        let own = |memory: Memory| Memory {
            storage: Storage::Block { shared: false },
            ..memory
        };
        // A row is the id, above nocase, the distance and the bytes.
        let rows = own(Memory::blank(
            format!("{name}_rows"),
            shape.rows,
            job.id_bits + 1 + shape.distance_bits() + 8 * shape.chunk,
        ));
        let heads = own(Memory::blank(
            format!("{name}_heads"),
            1 << shape.code_bits(),
            shape.more_bits + rows.address_bits(),
        ));
        Self {
            bits: shape.sieves.iter().enumerate().map(tables).collect(),
            name,
            shape,
            heads,
            rows,
        }
    }

    pub fn takes(&self, atom: &Atom) -> bool {
        (self.shape.sieves[0].window..=self.shape.longest).contains(&atom.body.characters())
    }

    /// Moves from some atoms to others. An empty bucket lists row 0, whose distance of 0 never matches.
    pub fn update(&mut self, old: &[&Atom], new: &[&Atom], script: &mut Script) -> Result<()> {
        let (shape, width) = (&self.shape, self.rows.width);
        let (before, buckets) = (shape.buckets(old), shape.buckets(new));
        let rows = |atoms: &Vec<&Atom>| {
            let mut limbs = Vec::new();
            for atom in atoms {
                let bytes = bytes(atom);
                for (chunk, start) in bytes.chunks(shape.chunk).zip((0..).step_by(shape.chunk)) {
                    let (mut row, low) = (
                        Memory::logic("", width, vec![0; width.div_ceil(64)]),
                        8 * shape.chunk,
                    );
                    chunk
                        .iter()
                        .zip((0..).step_by(8))
                        .for_each(|(&byte, low)| row.set_field(0, low, 8, byte.into()));
                    let above = (u64::from(atom.id) << 1 | u64::from(atom.nocase))
                        << shape.distance_bits()
                        | (bytes.len() - start) as u64;
                    row.set_field(0, low, width - low, above);
                    limbs.extend(row.words);
                }
            }
            limbs
        };
        let in_use: FxHashSet<_> = before.keys().copied().chain([TICK]).collect();
        relist(
            [&mut self.heads, &mut self.rows],
            &in_use,
            buckets.iter().map(|(&code, atoms)| (code, rows(atoms))),
            script,
        )?;
        before
            .keys()
            .filter(|code| !buckets.contains_key(code))
            .for_each(|&code| script.set(&mut self.heads, code, &[0]));
        for (table, words) in self
            .bits
            .iter_mut()
            .flatten()
            .zip(shape.bits(new).into_iter().flatten())
        {
            script.copy(table, &Memory::image("", 1, words));
        }
        Ok(())
    }

    /// Appends the hits that end at the last of `bytes`. `folded` is the same in lower case.
    /// Gives the rows that it took.
    pub fn look_up(&self, bytes: &[u8], folded: &[u8], end: u64, hits: &mut Vec<Hit>) -> usize {
        let mut rows = 0;
        let (shape, start_bits) = (&self.shape, self.rows.address_bits());
        let (low, distance_bits) = (8 * shape.chunk, shape.distance_bits());
        for (index, sieve) in shape
            .sieves
            .iter()
            .enumerate()
            .filter(|(_, sieve)| sieve.window <= bytes.len())
        {
            let print = sieve.fingerprint(&folded[folded.len() - sieve.window..]);
            if sieve
                .addresses(print)
                .zip(&self.bits[index])
                .any(|(address, table)| table.words[address] == 0)
            {
                continue;
            }
            let head = self.heads.words[shape.code(index, print)] as usize;
            let mut holds = true;
            rows += (head >> start_bits) + 1;
            for row in (head % (1 << start_bits)..).take((head >> start_bits) + 1) {
                let above = self.rows.field(row, low, self.rows.width - low);
                let (distance, seen) = (
                    above % (1 << distance_bits),
                    if above >> distance_bits & 1 == 1 {
                        folded
                    } else {
                        bytes
                    },
                );
                let part = seen
                    .len()
                    .checked_sub(distance)
                    .filter(|_| distance > 0)
                    .map(|start| &seen[start..]);
                holds = holds
                    && part.is_some_and(|part| {
                        (0..low)
                            .step_by(8)
                            .zip(part)
                            .all(|(low, &byte)| self.rows.field(row, low, 8) == usize::from(byte))
                    });
                if distance <= shape.chunk && std::mem::replace(&mut holds, true) {
                    hits.push(Hit {
                        end,
                        id: (above >> (distance_bits + 1)) as PatternId,
                    });
                }
            }
        }
        rows
    }

    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        self.bits.iter().flatten().chain([&self.rows, &self.heads])
    }

    pub fn memories_mut(&mut self) -> impl Iterator<Item = &mut Memory> {
        self.bits
            .iter_mut()
            .flatten()
            .chain([&mut self.rows, &mut self.heads])
    }
}
