//! Changes tables, and writes down the steps that make the same change in a running core.

use std::collections::BTreeMap;

use super::{APERTURE, COMMIT, GENERATION, HOLD, IDENTITY, IS_PATGEN, MAGIC, Registers, SET_HASH};
use super::{Step, TABLE_BASE, TABLE_WORDS, TABLES};
use crate::hdl::{Memory, Storage};
use crate::target::Target;

pub struct Script<'a> {
    target: &'a Target,
    /// None if the steps aren't wanted.
    bases: Option<&'a BTreeMap<String, u32>>,
    registers: Registers,
    /// What the script last wrote to that register.
    table_base: Option<u32>,
    text: Vec<u8>,
}

impl<'a> Script<'a> {
    /// Changes tables that no core holds yet.
    pub fn unwritten(target: &'a Target) -> Self {
        Self {
            target,
            bases: None,
            registers: Registers::default(),
            table_base: None,
            text: Vec::new(),
        }
    }

    /// Starts a script for the core with this identity, and with the tables of `hash` if given.
    pub fn new(
        heading: &str,
        target: &'a Target,
        bases: &'a BTreeMap<String, u32>,
        registers: Registers,
        identity: u32,
        hash: Option<u32>,
    ) -> Self {
        let expected = [
            (IDENTITY, Some(identity)),
            (SET_HASH, hash),
            (IS_PATGEN, Some(MAGIC)),
        ];
        let expect = |(address, value): (u32, Option<u32>)| {
            Some(Step::Expect {
                address,
                mask: u32::MAX,
                value: value?,
            })
        };
        let mut script = Self {
            target,
            bases: Some(bases),
            registers,
            table_base: None,
            text: format!("# {heading}\n").into_bytes(),
        };
        for step in expected.into_iter().filter_map(expect) {
            step.print(&mut script.text);
        }
        // A script that is cut short leaves a core on which no update starts.
        script.write(SET_HASH, 0);
        // A load needs the input idle, which a NIC's host can't see to.
        if registers.is_wrapped && hash.is_none() {
            script.write(HOLD.address, 1);
            script.settle();
        }
        script
    }

    fn write(&mut self, address: u32, data: u32) {
        Step::Write { address, data }.print(&mut self.text);
    }

    fn write_table(&mut self, address: u32, data: u32) {
        if !self.registers.has_window {
            return self.write(address, data);
        }
        let offset = address % APERTURE;
        let base = address - offset;
        if self.table_base.replace(base) != Some(base) {
            self.write(TABLE_BASE.address, base);
        }
        self.write(APERTURE + offset, data);
    }

    /// Writes some words of one column.
    fn record(
        &mut self,
        memory: &Memory,
        column: usize,
        words: impl IntoIterator<Item = (usize, usize)>,
        paged: bool,
    ) {
        if let Some(bases) = self.bases {
            let first = bases[&memory.name] + (column << memory.address_bits()) as u32;
            for (word, data) in words {
                let word = (first + word as u32) | if paged { TABLE_WORDS } else { 0 };
                self.write_table(TABLES | word << 2, data as u32);
            }
        }
    }

    /// Gives a word the value whose limbs are `limbs`, writing the columns that differ.
    pub fn set(&mut self, memory: &mut Memory, word: usize, limbs: &[u64]) {
        let own = word * limbs.len()..(word + 1) * limbs.len();
        if memory.words[own.clone()] == *limbs {
            return;
        }
        let columns = memory.columns(self.target).filter(|_| self.bases.is_some());
        let before: Vec<_> = columns
            .map(|(low, bits)| (low, bits, memory.field(word, low, bits)))
            .collect();
        memory.words[own].copy_from_slice(limbs);
        for (column, (low, bits, old)) in before.into_iter().enumerate() {
            let data = memory.field(word, low, bits);
            if data != old {
                self.record(memory, column, [(word, data)], false);
            }
        }
    }

    /// Gives a word of a patched table a new value all at once. The core holds that until the next gap
    /// between packets, so this waits for one.
    pub fn patch(&mut self, memory: &mut Memory, word: usize, limbs: &[u64]) {
        memory.words[word * limbs.len()..][..limbs.len()].copy_from_slice(limbs);
        let columns: Vec<_> = memory.columns(self.target).collect();
        for (column, &(low, bits)) in (columns.len()..).zip(&columns) {
            self.record(
                memory,
                column,
                [(word, memory.field(word, low, bits))],
                false,
            );
        }
        self.settle();
    }

    /// Sets a table's first words to those of `from`, which is as wide.
    pub fn copy(&mut self, memory: &mut Memory, from: &Memory) {
        for (word, limbs) in from.words.chunks(from.width.div_ceil(64)).enumerate() {
            self.set(memory, word, limbs);
        }
    }

    /// Gives both words of some tables that have one for each page a new value, as limbs. Packets
    /// that begin after a commit see all the values, and those before it none.
    pub fn flip(&mut self, tables: Vec<(&mut Memory, Vec<u64>)>) {
        let mut changes = Vec::new();
        for (memory, limbs) in tables {
            let before = memory.clone();
            memory.words = limbs.repeat(2);
            let memory = &*memory;
            let columns = memory
                .columns(self.target)
                .enumerate()
                .filter(|&(_, (low, bits))| {
                    memory.field(0, low, bits) != before.field(0, low, bits)
                });
            changes.extend(
                columns.map(|(column, (low, bits))| (memory, column, memory.field(0, low, bits))),
            );
        }
        for round in 0..2 {
            for &(memory, column, data) in &changes {
                self.record(memory, column, [(1, data)], true);
            }
            if round == 0 {
                self.settle();
            }
        }
    }

    /// Writes every word of a table. A wide one is cleared in all its columns at once, which leaves few.
    pub fn load(&mut self, memory: &Memory) {
        let is_cleared = memory.storage == Storage::Wide;
        if is_cleared {
            let zeros = (0..memory.depth()).map(|word| (word, 0));
            self.record(memory, memory.bus_columns(self.target) - 1, zeros, false);
        }
        for (column, (low, bits)) in memory.columns(self.target).enumerate() {
            let words = (0..memory.depth()).map(|word| (word, memory.field(word, low, bits)));
            let needed = words.filter(|&(_, data)| data != 0 || !is_cleared);
            self.record(memory, column, needed, false);
        }
    }

    /// Commits, and waits until every packet in the core began after that. All flows start afresh.
    pub fn settle(&mut self) {
        self.write(COMMIT, 1);
        Step::Wait {
            address: COMMIT,
            mask: 1,
            value: 0,
        }
        .print(&mut self.text);
    }

    /// The script's text, with the steps that name the new tables and, for an update, count it.
    pub fn finish(mut self, hash: u32, is_update: bool) -> Vec<u8> {
        self.settle();
        self.write(SET_HASH, hash);
        if is_update {
            self.write(GENERATION, 1);
        } else if self.registers.is_wrapped {
            self.write(HOLD.address, 0);
        }
        self.text
    }
}
