//! The tables in ROM, as in the paper: a byte becomes a symbol, and the symbol addresses each
//! module's ROM.
//!
//! A module is as many neighbouring patterns as fill a ROM's word with their classes. A symbol is
//! a set of bytes that no class of the encoder's modules tells apart. Sharing an encoder saves its
//! logic, but makes each ROM behind it deeper.

use rustc_hash::FxHashMap;

use super::compile::area;
use super::stages::Plan;
use super::wiring::Wiring;
use super::{Circuit, Form, Rom, Source, Tap};
use crate::engine::Job;
use crate::hdl::{Memory, Storage, bits_for};
use crate::pattern::ByteSet;
use crate::target::Resources;

/// The bits in a ROM's word.
pub const ROM_WIDTH: usize = 36;

/// Lookup tables for one bit of a symbol.
const ENCODER_CELLS: usize = 14;

/// The bits of ROM that are worth one logic cell, where they cost no further block.
const BITS_PER_CELL: usize = 64;

/// The most encoders that a ROM is tried behind.
const CANDIDATES: usize = 16;

/// The ROMs that share an encoder.
#[derive(Clone)]
struct Group {
    symbols: [u8; 256],
    count: usize,
    roms: usize,
    columns: usize,
}

impl Group {
    const EMPTY: Self = Self {
        symbols: [0; 256],
        count: 1,
        roms: 0,
        columns: 0,
    };

    /// This group with one more ROM, whose word for each byte is given.
    fn with(&self, words: &[u64; 256], columns: usize) -> Self {
        let mut numbers = FxHashMap::default();
        let symbols = std::array::from_fn(|byte| {
            let next = numbers.len() as u8;
            *numbers
                .entry((self.symbols[byte], words[byte]))
                .or_insert(next)
        });
        Self {
            symbols,
            count: numbers.len(),
            roms: self.roms + 1,
            columns: self.columns + columns,
        }
    }

    fn symbol_bits(&self) -> usize {
        bits_for(self.count - 1)
    }

    fn encoder_cost(&self) -> Resources {
        Resources::logic(ENCODER_CELLS, 1) * (self.symbol_bits() * usize::from(self.roms > 0))
    }

    /// What the group spends for each byte of a beat, in logic cells.
    fn spent(&self, job: &Job) -> usize {
        let cost = Resources {
            block_rams: self.roms * job.target.blocks(self.count, ROM_WIDTH),
            ..self.encoder_cost()
        };
        area(cost, job.target) + self.count * self.columns / BITS_PER_CELL
    }
}

/// Builds the circuit. `modules` has the number of `classes` that belong to each module.
pub fn circuit(
    classes: &[ByteSet],
    modules: &[usize],
    plan: &Plan,
    form: Form,
    job: &Job,
) -> Circuit {
    let mut wiring = Wiring::default();
    let mut groups: Vec<Group> = Vec::new();
    let mut placed = Vec::new();
    let mut rest = classes;
    let module = |&count: &usize| rest.split_off(..count).unwrap_or_default();
    for columns in modules
        .iter()
        .map(module)
        .flat_map(|classes| classes.chunks(ROM_WIDTH))
    {
        let words: [u64; 256] = std::array::from_fn(|byte| {
            let bits = columns.iter().enumerate();
            bits.map(|(bit, class)| u64::from(class.contains(byte as u8)) << bit)
                .sum()
        });
        groups.push(Group::EMPTY);
        let joined = |index: usize| (index, groups[index].with(&words, columns.len()));
        let tried = (groups.len().saturating_sub(CANDIDATES)..groups.len()).map(joined);
        let best = tried.min_by_key(|(index, group)| group.spent(job) - groups[*index].spent(job));
        let (encoder, group) = best.expect("a new group is always a candidate");
        groups[encoder] = group;
        groups.retain(|group| group.roms > 0);
        for bit in 0..columns.len() {
            wiring.add(Source::Column {
                rom: placed.len(),
                bit,
            });
        }
        placed.push((encoder, words, columns.len()));
    }

    let stream = |class, delay| {
        vec![Tap {
            stream: class as usize,
            delay,
        }]
    };
    let mut circuit = wiring.finish(plan, form, job.width, stream);
    for (index, group) in groups.iter().enumerate() {
        let symbols = group.symbols.map(u64::from).to_vec();
        circuit.encoders.push(
            Memory::logic(format!("encoder{index}"), group.symbol_bits(), symbols).read(job.width),
        );
        circuit.cost = circuit.cost + group.encoder_cost() * job.width;
    }
    for (index, (encoder, words, width)) in placed.into_iter().enumerate() {
        let mut table = vec![0; groups[encoder].count];
        for (&symbol, word) in groups[encoder].symbols.iter().zip(words) {
            table[usize::from(symbol)] = word;
        }
        let mut table = Memory::image(format!("rom{index}"), width, table).read(job.width);
        table.storage = Storage::Block {
            shared: form == Form::SharedRom,
        };
        circuit.roms.push(Rom { encoder, table });
    }
    circuit
}
