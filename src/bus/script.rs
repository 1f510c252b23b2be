//! Changes tables, and writes down the steps that make the same change in a running core.

use std::collections::BTreeMap;

use super::{COMMIT, GENERATION, IDENTITY, IS_PATGEN, MAGIC, SET_HASH, Step, TABLE_WORDS, TABLES};
use crate::hdl::Memory;
use crate::target::Target;

pub struct Script<'a> {
    target: &'a Target,
    /// None if the steps aren't wanted.
    bases: Option<&'a BTreeMap<String, u32>>,
    steps: Vec<Step>,
}

impl<'a> Script<'a> {
    /// Changes tables that no core holds yet.
    pub fn unwritten(target: &'a Target) -> Self {
        Self {
            target,
            bases: None,
            steps: Vec::new(),
        }
    }

    /// Starts a script for the core with this identity, and with the tables of `hash` if given.
    pub fn new(
        target: &'a Target,
        bases: &'a BTreeMap<String, u32>,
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
        let mut steps: Vec<_> = expected.into_iter().filter_map(expect).collect();
        // A script that is cut short leaves a core on which no update starts.
        steps.push(Step::Write {
            address: SET_HASH,
            data: 0,
        });
        Self {
            target,
            bases: Some(bases),
            steps,
        }
    }

    fn record(&mut self, memory: &Memory, column: usize, word: usize, data: usize, banked: bool) {
        if let Some(bases) = self.bases {
            let word = bases[&memory.name] + (column << memory.address_bits() | word) as u32;
            let address = TABLES | (word | if banked { TABLE_WORDS } else { 0 }) << 2;
            self.steps.push(Step::Write {
                address,
                data: data as u32,
            });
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
                self.record(memory, column, word, data, false);
            }
        }
    }

    /// Sets a table's first words to those of `from`, which is as wide.
    pub fn copy(&mut self, memory: &mut Memory, from: &Memory) {
        for (word, limbs) in from.words.chunks(from.width.div_ceil(64)).enumerate() {
            self.set(memory, word, limbs);
        }
    }

    /// Gives both words of some tables that have one for each bank a new value, as limbs. Packets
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
            changes
                .iter()
                .for_each(|&(memory, column, data)| self.record(memory, column, 1, data, true));
            if round == 0 {
                self.settle();
            }
        }
    }

    /// Writes every word of a table.
    pub fn load(&mut self, memory: &Memory) {
        for (column, (low, bits)) in memory.columns(self.target).enumerate() {
            for word in 0..memory.depth() {
                self.record(memory, column, word, memory.field(word, low, bits), false);
            }
        }
    }

    /// Commits, and waits until every packet in the core began after that. All flows start afresh.
    pub fn settle(&mut self) {
        self.steps.push(Step::Write {
            address: COMMIT,
            data: 1,
        });
        self.steps.push(Step::Wait {
            address: COMMIT,
            mask: 1,
            value: 0,
        });
    }

    /// The script's text, with the steps that name the new tables and, for an update, count it.
    pub fn finish(mut self, heading: &str, hash: u32, is_update: bool) -> Vec<u8> {
        self.settle();
        self.steps.push(Step::Write {
            address: SET_HASH,
            data: hash,
        });
        self.steps.extend(is_update.then_some(Step::Write {
            address: GENERATION,
            data: 1,
        }));
        let mut text = format!("# {heading}\n").into_bytes();
        self.steps.iter().for_each(|step| step.print(&mut text));
        text
    }
}
