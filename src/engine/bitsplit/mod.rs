//! The bit-split engine, after Tan and Sherwood, "A High Throughput String Matching Architecture
//! for Intrusion Detection and Prevention". `docs/engines/bitsplit.md` explains it.

mod compile;
mod draw;
mod emit;
mod group;
mod model;
mod unit;

use serde::{Deserialize, Serialize};

use super::Block;
use super::drawing::Drawing;
use super::effort::{self, EffortOf};
use super::pool::{Kind, Pooled};
use super::{Engine, EngineOptions, Intake, Job, Loader, Matcher, Saving};
use crate::error::{Error, Result};
use crate::hdl::blocks::store_cost;
use crate::hdl::{CodeBook, Context, Memory, Module};
use crate::plan::Atom;
use crate::target::Resources;

/// The longest pattern.
const MAX_LENGTH: usize = 4096;

/// The widest partial match vector.
const MAX_VECTOR_BITS: usize = 128;

/// How a byte is shared among a module's tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Split {
    /// Eight tiles of one bit
    #[value(name = "8x1")]
    #[serde(rename = "8x1")]
    Bits,
    /// Four tiles of two bits
    #[value(name = "4x2")]
    #[serde(rename = "4x2")]
    Pairs,
    /// Two tiles of four bits
    #[value(name = "2x4")]
    #[serde(rename = "2x4")]
    Nibbles,
}

impl Split {
    fn symbol_bits(self) -> usize {
        match self {
            Self::Bits => 1,
            Self::Pairs => 2,
            Self::Nibbles => 4,
        }
    }

    fn tiles(self) -> usize {
        8 / self.symbol_bits()
    }

    /// What a tile sees of a byte whose bits are in their strand's order.
    fn symbol(self, byte: u8, tile: usize) -> u8 {
        byte >> (tile * self.symbol_bits()) & ((1 << self.symbol_bits()) - 1)
    }
}

/// The options of the `bitsplit` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "bitsplit")]
#[command(next_help_heading = "Engine bitsplit")]
#[non_exhaustive]
pub struct Options {
    /// Tiles in a rule module, and the bits of each byte that one sees [default: 4x2]
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<Split>,
    /// States in a tile; a longer pattern gets larger tiles [default: what fills a block RAM]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tile_states: Option<usize>,
    /// The most patterns in a rule module, up to 128 [default: 128, or 32 if loadable]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vector_bits: Option<usize>,
}

/// The size of a rule module.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Shape {
    split: Split,
    tile_states: usize,
    vector_bits: usize,
}

impl Shape {
    fn choose(job: &Job) -> Result<Self> {
        let options = &job.options.bitsplit;
        let split = options.split.unwrap_or(Split::Pairs);
        let fills_a_block = || {
            let fits =
                |&bits: &usize| job.target.blocks(1 << (bits + split.symbol_bits()), bits) == 1;
            1 << (2..13).take_while(fits).last().unwrap_or(8)
        };
        // Without a RAM to fill, the paper's size: narrower states take fewer bits.
        let natural = job.target.budget.map_or(256, |_| fills_a_block());
        let shape = Self {
            split,
            tile_states: options.tile_states.unwrap_or(natural),
            vector_bits: options.vector_bits.unwrap_or(MAX_VECTOR_BITS),
        };
        if !(2..=2 * MAX_LENGTH).contains(&shape.tile_states) {
            let limit = 2 * MAX_LENGTH;
            return Err(Error::input(format!(
                "--tile-states must be from 2 to {limit}"
            )));
        }
        if !(1..=MAX_VECTOR_BITS).contains(&shape.vector_bits) {
            let message = format!("--vector-bits must be from 1 to {MAX_VECTOR_BITS}");
            return Err(Error::input(message));
        }
        Ok(shape)
    }
}

/// One automaton, over a few bits of each byte.
struct Tile {
    /// The next state, at the state's number above the symbol.
    next: Memory,
    /// For each pattern, the first and the last state in which it may have ended.
    firsts: Memory,
    lasts: Memory,
    /// What the ranges say of each state, worked out when software first walks the tile.
    vectors: std::sync::OnceLock<Vec<u128>>,
}

struct RuleModule {
    name: String,
    tiles: Vec<Tile>,
    /// For each pattern, its constant in the line encoder.
    terms: Memory,
}

/// The modules that see one form of the input.
struct Strand {
    nocase: bool,
    /// The bit of the input that each bit of the tiles' symbols is.
    order: [u8; 8],
    modules: Vec<RuleModule>,
}

struct Tables {
    shape: Shape,
    strands: Vec<Strand>,
    book: CodeBook,
}

pub struct BitSplit;

pub static ENGINE: BitSplit = BitSplit;

impl Engine for BitSplit {
    fn name(&self) -> &'static str {
        "bitsplit"
    }

    fn description(&self) -> &'static str {
        "small automata in block RAM; one byte a cycle, whatever the input"
    }

    fn intake(&self, width: usize, _: &EngineOptions) -> Result<Intake> {
        Ok(Intake::of_lanes(width, 1))
    }

    fn joins_lanes(&self) -> bool {
        true
    }

    fn can_draw(&self) -> bool {
        true
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        atom.literal_within(MAX_LENGTH)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        Ok(Box::new(compile::compile(job, Shape::choose(job)?)))
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(&Pooled::<Shape>::LOADER)
    }

    fn mhz(&self, _: &Job) -> f64 {
        170.0
    }

    fn savings(&self) -> &'static [Saving] {
        &[
            Saving {
                flag: "--split 4x2",
                apply: |options| options.bitsplit.split = Some(Split::Pairs),
            },
            Saving {
                flag: "--split 8x1",
                apply: |options| options.bitsplit.split = Some(Split::Bits),
            },
            Saving {
                flag: "the default --tile-states",
                apply: |options| options.bitsplit.tile_states = None,
            },
            Saving {
                flag: "the default --vector-bits",
                apply: |options| options.bitsplit.vector_bits = None,
            },
        ]
    }
}

impl Tables {
    fn strands(&self) -> usize {
        self.strands.len()
    }

    fn rule_modules(&self) -> impl Iterator<Item = &RuleModule> {
        self.strands.iter().flat_map(|strand| &strand.modules)
    }

    fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.rule_modules().flat_map(|module| &module.tiles)
    }

    fn states(&self, tile: &Tile) -> usize {
        tile.next.words.len() >> self.shape.split.symbol_bits()
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        let tiles = (self.tiles()).flat_map(|tile| [&tile.next, &tile.firsts, &tile.lasts]);
        let terms = self.rule_modules().map(|module| &module.terms);
        tiles.chain(terms).chain(self.book.memories()).collect()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        emit::module(self, job, top)
    }

    fn drawings(&self, job: &Job) -> Vec<Drawing> {
        draw::drawings(self, job)
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        draw::blocks(self)
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let ranges: usize = self.tiles().map(|tile| tile.firsts.words.len()).sum();
        let state_bits: usize = self.tiles().map(|tile| tile.next.width).sum();
        let modules = self.rule_modules().count();
        let luts = ranges * 3 / 2 + 2 * job.atoms.len();
        let flip_flops = 7 * state_bits + job.atoms.len() + modules * 24;
        (Resources::logic(luts, flip_flops)
            + self
                .tiles()
                .map(|tile| store_cost(job.target, job.flows, tile.next.width))
                .sum())
            * job.lanes
            + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(self.matcher_latency())
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        effort::of_collector(job, job.first_only, effort::steady)
    }

    fn flow_bits(&self) -> usize {
        self.tiles().map(|tile| tile.next.width).sum()
    }

    fn options(&self) -> EngineOptions {
        self.shape.options()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        vec![
            ("rule_modules", self.rule_modules().count()),
            ("tiles", self.tiles().count()),
            ("states", self.tiles().map(|tile| self.states(tile)).sum()),
        ]
    }
}
