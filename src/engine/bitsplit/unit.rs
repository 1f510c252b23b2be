//! A rule module with its partial match vectors in RAM, as in the paper: a unit of a loadable core.

use std::cmp::Reverse;

use askama::Template;

use super::compile::{ORDERS, reorder, tile};
use super::group::Group;
use super::{MAX_LENGTH, MAX_VECTOR_BITS, Options, Shape};
use crate::engine::pool::{self, Keyed};
use crate::engine::{EngineOptions, Headroom, Job};
use crate::error::Result;
use crate::hdl::blocks::{self, store_cost};
use crate::hdl::{Context, Memory, Module, bits_for};
use crate::target::Resources;

/// The order of bits is wiring, so it is the same for every set. This one fills the tiles evenly.
const ORDER: [u8; 8] = ORDERS[1];

/// The states and the vector that fill one 18-kilobit block RAM each.
const STATES: usize = 512;
const VECTOR_BITS: usize = 32;

#[derive(Template)]
#[template(path = "bitsplit/loadable_module.v")]
struct LoadableModule<'a> {
    top: &'a Context,
    shape: Shape,
}

impl Shape {
    fn tile_bits(self) -> usize {
        bits_for(self.tile_states - 1)
    }
}

impl pool::Kind for Shape {
    const NAME: &'static str = "bit-split";
    const RUNS_ON: bool = true;
    const LATENCY: usize = 10;

    fn choose(job: &Job, headroom: Headroom) -> Result<Self> {
        let options = &job.options.bitsplit;
        let shape = Self::choose(job)?;
        let natural = if job.target.budget.is_some() {
            shape.tile_states
        } else {
            STATES
        };
        Ok(Self {
            tile_states: options
                .tile_states
                .unwrap_or(natural)
                .max(headroom.longest + 1)
                .max(4)
                .next_power_of_two(),
            vector_bits: options.vector_bits.unwrap_or(VECTOR_BITS).max(2),
            ..shape
        })
    }

    fn is_sound(&self) -> bool {
        (4..=2 * MAX_LENGTH).contains(&self.tile_states)
            && (2..=MAX_VECTOR_BITS).contains(&self.vector_bits)
    }

    fn blank(&self, key_bits: usize) -> Vec<Memory> {
        let tile = |index| {
            [
                Memory::blank(
                    format!("tile{index}"),
                    self.tile_states << self.split.symbol_bits(),
                    self.tile_bits(),
                ),
                Memory::blank(
                    format!("vectors{index}"),
                    self.tile_states,
                    self.vector_bits,
                ),
            ]
        };
        (0..self.split.tiles())
            .flat_map(tile)
            .chain([Memory::blank("keys", self.vector_bits, key_bits)])
            .collect()
    }

    fn build(&self, patterns: &[Keyed], key_bits: usize) -> Option<Vec<Memory>> {
        // The lowest bit of a vector wins, so the longest pattern has it.
        let mut patterns = Some(patterns)
            .filter(|patterns| patterns.len() <= self.vector_bits)?
            .to_vec();
        patterns.sort_by_key(|pattern| Reverse(pattern.1));
        let mut group = Group::new(*self);
        for (member, (bytes, _)) in patterns.iter().enumerate() {
            let word: Vec<u8> = bytes.iter().map(|&byte| reorder(byte, &ORDER)).collect();
            group
                .try_add(member, &word, *self, self.tile_states)
                .then_some(())?;
        }
        let mut tables = Vec::new();
        for (trie, ends) in group.tries.iter().zip(&group.ends) {
            let tile = tile("", trie, ends, *self);
            let mut vectors = Memory::blank(
                "",
                tile.next.depth() >> self.split.symbol_bits(),
                self.vector_bits,
            );
            for (bit, (&first, &last)) in
                tile.firsts.words.iter().zip(&tile.lasts.words).enumerate()
            {
                (first..=last).for_each(|state| vectors.set_field(state as usize, bit, 1, 1));
            }
            tables.extend([tile.next, vectors]);
        }
        tables.push(Memory::image(
            "",
            key_bits,
            patterns.iter().map(|pattern| pattern.1).collect(),
        ));
        Some(tables)
    }

    fn step(&self, tables: &[Memory], states: &mut Vec<usize>, byte: u8) -> u64 {
        states.resize(self.split.tiles(), 0);
        let byte = reorder(byte, &ORDER);
        let limbs = self.vector_bits.div_ceil(64);
        let mut full = u128::MAX;
        for (index, (state, tables)) in states.iter_mut().zip(tables.chunks(2)).enumerate() {
            *state = tables[0].words
                [*state << self.split.symbol_bits() | usize::from(self.split.symbol(byte, index))]
                as usize;
            full &= tables[1].words[*state * limbs..][..limbs]
                .iter()
                .rev()
                .fold(0, |vector, &limb| vector << 64 | u128::from(limb));
        }
        tables[tables.len() - 1]
            .words
            .get(full.trailing_zeros() as usize)
            .copied()
            .unwrap_or(0)
    }

    fn instance(&self, top: &Context) -> String {
        format!("{top}_loadable_module #(\n        .LANES(LANES)")
    }

    fn module(&self, top: &Context) -> Module {
        Module::render(&LoadableModule { top, shape: *self })
            .over([
                blocks::priority_encoder(top),
                blocks::relay(top),
                blocks::table(top),
            ])
            .over((top.flows > 0).then(|| blocks::flow_context(top)))
    }

    fn cost(&self, job: &Job, key_bits: usize) -> Resources {
        let tiles = self.split.tiles();
        let logic = Resources::logic(
            3 * self.vector_bits + key_bits,
            (tiles + 1) * self.vector_bits + tiles * self.tile_bits() + key_bits + 20,
        );
        logic + store_cost(job.target, job.flows, self.tile_bits()) * tiles
    }

    fn state_bits(&self) -> usize {
        self.split.tiles() * self.tile_bits()
    }

    fn options(&self) -> EngineOptions {
        let bitsplit = Options {
            split: Some(self.split),
            tile_states: Some(self.tile_states),
            vector_bits: Some(self.vector_bits),
        };
        EngineOptions {
            bitsplit,
            ..EngineOptions::default()
        }
    }
}
