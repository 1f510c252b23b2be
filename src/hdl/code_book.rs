//! The tables that turn a matcher's codes into ids.
//!
//! Many patterns can end on one byte, but a matcher need not name them all. Among literals that
//! see the same input they are the suffixes of the longest, so one small code says everything, and
//! only codes cross the chip and wait in the queue. Each code is a link of a chain: it reports one
//! id, and then all that another code reports.

use std::collections::BTreeMap;

use super::{Memory, bits_for};
use crate::pattern::{Hit, Next, PatternId};

/// What one code reports. Link `n` has code `n + 1`; code 0 reports nothing.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub id: PatternId,
    /// The pattern's length, for a matcher that runs on from one packet into the next; else 0.
    pub length: usize,
    /// The link that is reported with it.
    pub next: Option<usize>,
}

#[derive(Debug)]
pub struct CodeBook {
    /// For each code: its list's length less one, above the list's address.
    pub heads: Memory,
    /// Each pattern's length, above its id.
    pub lists: Memory,
    /// For each code, its longest pattern's length: only the code filter needs it.
    pub lengths: Option<Memory>,
    pub length_bits: usize,
    /// The codes that depend on what follows their byte: for each of [`Next::ALL`] the code that they
    /// stand for, and then the one for where that isn't known.
    pub conditional: BTreeMap<usize, [usize; Next::ALL.len() + 1]>,
}

impl CodeBook {
    /// The same book under names that start with `part`, for one part of an engine.
    pub fn of_part(mut self, part: &str) -> Self {
        for memory in self.memories_mut() {
            memory.name.insert_str(0, part);
        }
        self
    }

    /// The same book, for a collector in which so many lanes share a stream.
    pub fn shared_by(mut self, lanes: usize) -> Self {
        self.heads.lanes_per_read = lanes;
        self.lists.lanes_per_read = lanes;
        self
    }

    pub fn memories_mut(&mut self) -> impl Iterator<Item = &mut Memory> {
        [&mut self.heads, &mut self.lists]
            .into_iter()
            .chain(&mut self.lengths)
    }

    /// `filtered_strands` is the number of codes a byte that a code filter looks at.
    pub fn new(links: &[Link], id_bits: usize, filtered_strands: usize) -> Self {
        let longest = links.iter().map(|link| link.length).max().unwrap_or(0);
        let length_bits = if longest > 0 { bits_for(longest) } else { 0 };
        let mut is_next = vec![false; links.len()];
        for next in links.iter().filter_map(|link| link.next) {
            is_next[next] = true;
        }
        // Only whole chains are laid out; the other codes point into the middle of one. A key of
        // the repeat filter has two bits or more, hence four codes.
        let mut heads = vec![(0, 0); (links.len() + 1).max(4)];
        let mut lists = Vec::new();
        for leaf in (0..links.len()).filter(|&link| !is_next[link]) {
            let chain: Vec<_> = std::iter::successors(Some(leaf), |&at| links[at].next).collect();
            for (more, &link) in (0..chain.len()).rev().zip(&chain) {
                heads[link + 1] = (more, lists.len());
                lists.push((links[link].length as u64) << id_bits | u64::from(links[link].id));
            }
        }
        let lists = Memory::image("lists", length_bits + id_bits, lists);
        let start_bits = lists.address_bits();
        let more_bits = bits_for(heads.iter().map(|head| head.0).max().unwrap_or(0));
        let words = heads
            .iter()
            .map(|&(more, start)| (more << start_bits | start) as u64);
        let heads = Memory::image("heads", more_bits + start_bits, words.collect());
        let lengths = (filtered_strands > 0 && length_bits > 0).then(|| {
            let mut words = vec![0];
            words.extend(links.iter().map(|link| link.length as u64));
            words.resize(heads.words.len(), 0);
            Memory::image("lengths", length_bits, words).read(filtered_strands)
        });
        Self {
            heads,
            lists,
            lengths,
            length_bits,
            conditional: BTreeMap::new(),
        }
    }

    /// The constant of link `index` for a `line_encoder`.
    pub fn term(links: &[Link], index: usize) -> u64 {
        ((index + 1) ^ links[index].next.map_or(0, |next| next + 1)) as u64
    }

    pub fn codes(&self) -> usize {
        self.heads.words.len()
    }

    pub fn code_bits(&self) -> usize {
        self.heads.address_bits()
    }

    pub fn more_bits(&self) -> usize {
        self.heads.width - self.lists.address_bits()
    }

    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        [&self.heads, &self.lists].into_iter().chain(&self.lengths)
    }

    /// The ids that a code stands for, that of the longest pattern first.
    pub fn ids(&self, code: u64) -> Vec<PatternId> {
        let mut hits = Vec::new();
        self.expand(&[code], u32::MAX.into(), &mut hits);
        hits.iter().map(|hit| hit.id).collect()
    }

    /// Appends, as the RTL does, the hits of the codes of the bytes that follow `position` others.
    pub fn expand(&self, codes: &[u64], position: u64, hits: &mut Vec<Hit>) {
        let start_bits = self.lists.address_bits();
        let id_bits = self.lists.width - self.length_bits;
        for (end, &code) in (position + 1..).zip(codes).filter(|(_, code)| **code != 0) {
            let start = self.heads.field(code as usize, 0, start_bits);
            for item in start
                ..=start
                    + self
                        .heads
                        .field(code as usize, start_bits, self.more_bits())
            {
                if self.lists.field(item, id_bits, self.length_bits) as u64 <= end {
                    let id = self.lists.field(item, 0, id_bits) as PatternId;
                    hits.push(Hit { end, id });
                }
            }
        }
    }
}
