//! A bank: sieves that share one verifier, and give one stream of hits.
//!
//! A window that passes a sieve names a bucket, and a bucket lists the rows of all its patterns. A
//! row has some of a pattern's bytes, and how far before the end they start.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::shape::Shape;
use super::sieve::Sieve;
use crate::bus::Script;
use crate::engine::Job;
use crate::engine::live_book::relist;
use crate::error::Result;
use crate::hdl::{Memory, Storage};
use crate::pattern::{Hit, PatternId};
use crate::plan::Atom;

/// The code that no window has. Like any empty bucket it lists row 0, whose distance of 0 never agrees.
const EMPTY: usize = 0;

pub struct Bank {
    pub name: String,
    pub shape: Shape,
    pub sieves: Vec<Sieve>,
    /// For each code: its rows less one, above the address of the first.
    pub heads: Memory,
    pub rows: Memory,
}

impl Bank {
    /// One without patterns, for so many windows a cycle.
    pub fn blank(index: usize, shape: &Shape, lanes: usize, job: &Job) -> Self {
        let name = format!("bank{index}");
        let sieve = |(number, hashes)| Sieve::blank(format!("{name}_sieve{number}"), hashes, lanes);
        let in_blocks = Storage::Block { shared: false };
        let rows = Memory {
            storage: if shape.rows_in_ultra_ram {
                Storage::Ultra
            } else {
                in_blocks
            },
            ..Memory::blank(format!("{name}_rows"), shape.rows, shape.row_bits(job))
        };
        let head_bits = shape.more_bits + rows.address_bits();
        let heads = Memory {
            storage: in_blocks,
            ..Memory::blank(format!("{name}_heads"), 1 << shape.code_bits(), head_bits)
        };
        Self {
            sieves: shape.sieves.iter().enumerate().map(sieve).collect(),
            shape: shape.clone(),
            name,
            heads,
            rows,
        }
    }

    /// The limbs of the rows of some atoms.
    fn rows_for(&self, atoms: &[&Atom]) -> Vec<u64> {
        let (shape, width) = (&self.shape, self.rows.width);
        let mut limbs = Vec::new();
        for atom in atoms {
            let bytes = atom.literal().unwrap_or_default();
            let id_and_case = u64::from(atom.id) << 1 | u64::from(atom.nocase);
            for (chunk, start) in bytes.chunks(shape.chunk).zip((0..).step_by(shape.chunk)) {
                let mut row = Memory::logic("", width, vec![0; width.div_ceil(64)]);
                for (&byte, low) in chunk.iter().zip((0..).step_by(8)) {
                    row.set_field(0, low, 8, byte.into());
                }
                let distance = (bytes.len() - start) as u64;
                let above = id_and_case << shape.distance_bits() | distance;
                row.set_field(0, 8 * shape.chunk, width - 8 * shape.chunk, above);
                limbs.extend(row.words);
            }
        }
        limbs
    }

    /// Moves from some atoms to others.
    pub fn update(&mut self, old: &[&Atom], new: &[&Atom], script: &mut Script) -> Result<()> {
        let before = self.shape.buckets(old);
        let buckets = self.shape.buckets(new);
        let in_use: FxHashSet<_> = before.keys().copied().chain([EMPTY]).collect();
        let list = |(&code, atoms): (&usize, &Vec<&Atom>)| (code, self.rows_for(atoms));
        let lists: Vec<_> = buckets.iter().map(list).collect();
        relist(
            [&mut self.heads, &mut self.rows],
            &in_use,
            lists.into_iter(),
            script,
        )?;
        for &code in before.keys().filter(|code| !buckets.contains_key(code)) {
            script.set(&mut self.heads, code, &[0]);
        }
        let prints: Vec<_> = new.iter().map(|atom| self.shape.print(atom)).collect();
        for (index, sieve) in self.sieves.iter_mut().enumerate() {
            let own = prints.iter().filter(|print| print.0 == index);
            sieve.hold(own.map(|print| print.1), script);
        }
        Ok(())
    }

    /// The rows of each bucket that the windows at the end of some bytes in lower case name.
    fn lists(&self, folded: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let start_bits = self.rows.address_bits();
        self.sieves
            .iter()
            .enumerate()
            .filter_map(move |(index, sieve)| {
                let head = self.heads.words[self.shape.code(index, sieve.sift(folded)?)] as usize;
                let start = head % (1 << start_bits);
                Some(start..start + (head >> start_bits) + 1)
            })
    }

    /// The cycles that its verifier spends on the last of some bytes in lower case.
    pub fn cycles(&self, folded: &[u8]) -> usize {
        self.lists(folded).map(|rows| rows.len()).sum()
    }

    /// Appends the hits that end at the last of `bytes`. `folded` is the same in lower case.
    pub fn look_up(&self, bytes: &[u8], folded: &[u8], end: u64, hits: &mut Vec<Hit>) {
        let chunk = self.shape.chunk;
        let distance_bits = self.shape.distance_bits();
        for rows in self.lists(folded) {
            let mut agrees = true;
            for row in rows {
                let above = self.rows.field(row, 8 * chunk, self.rows.width - 8 * chunk);
                let distance = above % (1 << distance_bits);
                let is_nocase = above >> distance_bits & 1 == 1;
                agrees &= self.row_agrees(row, distance, if is_nocase { folded } else { bytes });
                let ends_pattern = distance <= chunk;
                if ends_pattern && std::mem::replace(&mut agrees, true) {
                    let id = (above >> (distance_bits + 1)) as PatternId;
                    hits.push(Hit { end, id });
                }
            }
        }
    }

    /// Whether a row's bytes stand so far before the end of `bytes`.
    fn row_agrees(&self, row: usize, distance: usize, bytes: &[u8]) -> bool {
        if !(1..=bytes.len()).contains(&distance) {
            return false;
        }
        let mut places = (0..self.shape.chunk).zip(&bytes[bytes.len() - distance..]);
        places.all(|(place, &byte)| self.rows.field(row, 8 * place, 8) == usize::from(byte))
    }

    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        let bits = self.sieves.iter().flat_map(|sieve| &sieve.tables);
        bits.chain([&self.rows, &self.heads])
    }

    pub fn memories_mut(&mut self) -> impl Iterator<Item = &mut Memory> {
        let bits = self.sieves.iter_mut().flat_map(|sieve| &mut sieve.tables);
        bits.chain([&mut self.rows, &mut self.heads])
    }
}
