//! A table that holds runs of words, each once however many use it.

use rustc_hash::FxHashMap;

use crate::bus::Script;
use crate::engine::short_of;
use crate::error::Result;
use crate::hdl::Memory;

pub fn read(memory: &Memory, address: usize) -> u128 {
    let limbs = memory.width.div_ceil(64);
    let own = memory.words.iter().skip(address * limbs).take(limbs);
    own.rev()
        .fold(0, |word, &limb| word << 64 | u128::from(limb))
}

/// The same for a table whose banks take turns at the addresses.
pub fn read_banks(banks: &[Memory], address: usize) -> u128 {
    read(&banks[address % banks.len()], address / banks.len())
}

pub fn write(memory: &mut Memory, address: usize, word: u128, script: &mut Script) {
    let limbs = [word as u64, (word >> 64) as u64];
    script.set(memory, address, &limbs[..memory.width.div_ceil(64)]);
}

/// Which words of a table are in use. None is freed, since packets under way may still read it.
pub struct Heap {
    /// What its words are, to the user.
    holds: &'static str,
    taken: Vec<bool>,
    starts: FxHashMap<Vec<u128>, usize>,
    /// Where the search for free words goes on.
    next: usize,
}

impl Heap {
    /// Word 0 is never given out, so that it can stand for no run.
    pub fn new(depth: usize, holds: &'static str) -> Self {
        let mut taken = vec![false; depth];
        taken[0] = true;
        Self {
            holds,
            taken,
            starts: FxHashMap::default(),
            next: 0,
        }
    }

    /// Takes note of a run that the table has.
    pub fn keep(&mut self, start: usize, run: Vec<u128>) {
        let words = self.taken.iter_mut().skip(start).take(run.len());
        words.for_each(|word| *word = true);
        self.starts.entry(run).or_insert(start);
    }

    /// The start of a run, which is written to free words unless the table has it.
    pub fn place(
        &mut self,
        run: &[u128],
        banks: &mut [Memory],
        script: &mut Script,
    ) -> Result<usize> {
        if run.is_empty() {
            return Ok(0);
        }
        if let Some(&start) = self.starts.get(run) {
            return Ok(start);
        }
        let depth = self.taken.len();
        let is_free = |&start: &usize| {
            let words = self.taken.get(start..start + run.len());
            words.is_some_and(|words| !words.contains(&true))
        };
        let start = (self.next..depth)
            .chain(0..self.next)
            .find(is_free)
            .ok_or_else(|| short_of(format!("more than its {depth} {}", self.holds)))?;
        let count = banks.len();
        for (address, &word) in (start..).zip(run) {
            write(&mut banks[address % count], address / count, word, script);
        }
        self.keep(start, run.into());
        self.next = start + run.len();
        Ok(start)
    }
}
