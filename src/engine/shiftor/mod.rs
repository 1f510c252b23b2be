//! The shift-or engine, after Ou, "Novel FPGA-Based Signature Match Circuit for Efficient Network
//! Intrusion Detection". `docs/engines/shiftor.md` explains it.
//!
//! The circuit is a graph of streams, each one bit for every byte of input. A class's stream is
//! high where the byte is in the class; a stage's is the AND of a few streams, each delayed by some
//! bytes. The graph knows the width only as a bound on those delays, so area is proportional to it.

mod compile;
mod decoders;
mod effort;
mod emit;
mod model;
mod roms;
mod stages;
mod wiring;

use serde::{Deserialize, Serialize};

use super::Block;
use super::effort::{Effort, EffortOf};
use super::{Engine, EngineOptions, Intake, Job, Matcher, Saving};
use crate::error::{Error, Result};
use crate::hdl::blocks::store_cost;
use crate::hdl::{CodeBook, Context, Memory, Module};
use crate::pattern::PatternId;
use crate::plan::Atom;
use crate::target::Resources;
pub(super) use effort::{Lines, stream as stream_effort};

/// From this width on, a beat also finds each line's first match in it.
pub(super) const VERY_WIDE: usize = 32;

/// The most bytes a cycle in one lane, and those in each of several: a narrow one takes fewer cells and wires a byte.
const WIDEST_LANE: usize = 16;
const NARROW_LANE: usize = 8;

/// Where the tables are that say which classes a byte is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// Folded into logic, as one decoder for each class
    Logic,
    /// A ROM for each module and each byte of a beat, behind symbol encoders
    Rom,
    /// The same, with each ROM shared through its ports
    SharedRom,
}

/// The options of the `shiftor` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "shiftor")]
#[command(next_help_heading = "Engine shiftor")]
#[non_exhaustive]
pub struct Options {
    /// Where the character tables are [default: whichever is smallest on the target]
    #[arg(long, value_name = "FORM")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tables: Option<Form>,
    /// The most bytes a cycle in one circuit: a power of two up to 16. A wider channel has several lanes,
    /// which need far less wire [default: 16, or 8 for a wider channel]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane_bytes: Option<usize>,
}

/// A stream, as it was some bytes ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Tap {
    stream: usize,
    delay: usize,
}

/// A test of half a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Half {
    /// The patterns whose own copy of the byte is tested.
    island: usize,
    low: bool,
    /// The index of the values that pass, in [`Circuit::nibble_sets`].
    set: usize,
}

#[derive(Debug)]
enum Source {
    /// High where the byte has all the halves of any one of these terms.
    Decoder(Vec<Vec<Half>>),
    /// One bit of a ROM's word.
    Column { rom: usize, bit: usize },
    /// The AND of a few neighbouring classes, registered: the first half of a pipelined stage.
    Cell(Vec<Tap>),
    /// The AND of its inputs. An input is one tap, or a class as the taps of its two halves.
    Stage(Vec<Vec<Tap>>),
}

#[derive(Debug)]
struct Stream {
    source: Source,
    /// The longest delay at which it is read.
    history: usize,
}

/// A ROM, addressed by the symbols of one encoder.
struct Rom {
    encoder: usize,
    table: Memory,
}

/// All that leads to the match lines.
struct Circuit {
    form: Form,
    /// Whether the stages read cells, a cycle after those read the classes.
    pipelined: bool,
    /// Whether histories are cleared by logic, and not by their flip-flops' resets.
    clears_in_logic: bool,
    /// Sets of a nibble's 16 values.
    nibble_sets: Memory,
    /// The symbol of each byte.
    encoders: Vec<Memory>,
    roms: Vec<Rom>,
    /// Each after those that it reads.
    streams: Vec<Stream>,
    /// The stream of each pattern, in the order of the codes.
    lines: Vec<usize>,
    /// An estimate, for one channel, of all but the ROMs.
    cost: Resources,
}

/// The patterns of one line encoder.
struct LineGroup {
    first_line: usize,
    ids: Vec<PatternId>,
    terms: Memory,
    /// A bit for each pattern whose repeats are dropped here, before they cost a cycle.
    tracked: u64,
}

pub struct Tables {
    circuit: Circuit,
    /// As the user gave it.
    lane_bytes: Option<usize>,
    /// The line groups of each strand.
    strands: Vec<Vec<LineGroup>>,
    pub(super) book: CodeBook,
}

/// The engine in logic, as one part of another, at any width.
pub(super) fn part(job: &Job) -> Result<Tables> {
    let options = EngineOptions {
        shiftor: Options {
            tables: Some(Form::Logic),
            lane_bytes: None,
        },
        ..EngineOptions::default()
    };
    compile::compile(&Job {
        options: &options,
        ..*job
    })
}

pub struct ShiftOr;

pub static ENGINE: ShiftOr = ShiftOr;

impl Engine for ShiftOr {
    fn name(&self) -> &'static str {
        "shiftor"
    }

    fn description(&self) -> &'static str {
        "shift registers in logic; the highest rate for a small, fixed set"
    }

    fn intake(&self, width: usize, options: &EngineOptions) -> Result<Intake> {
        let usual = if width <= WIDEST_LANE {
            width
        } else {
            NARROW_LANE
        };
        let bytes = options.shiftor.lane_bytes.unwrap_or(usual);
        match bytes.is_power_of_two() && bytes <= WIDEST_LANE {
            true => Ok(Intake::of_lanes(width, bytes)),
            false => Err(Error::input(format!(
                "--lane-bytes must be a power of two up to {WIDEST_LANE}"
            ))),
        }
    }

    fn joins_lanes(&self) -> bool {
        true
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        match atom.classes() {
            Some(_) => Ok(()),
            None => Err(format!(
                "{} unless it is one fixed run of byte classes",
                atom.kind()
            )),
        }
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        Ok(Box::new(compile::compile(job)?))
    }

    fn percent_in_wide_luts(&self) -> usize {
        78
    }

    fn mhz(&self, job: &Job) -> f64 {
        if job.width > 8 { 170.0 } else { 190.0 }
    }

    fn least_luts(&self) -> usize {
        25
    }

    fn savings(&self) -> &'static [Saving] {
        &[
            Saving {
                flag: "--tables logic",
                apply: |options| options.shiftor.tables = Some(Form::Logic),
            },
            Saving {
                flag: "--tables shared-rom",
                apply: |options| options.shiftor.tables = Some(Form::SharedRom),
            },
        ]
    }
}

impl Circuit {
    fn memories(&self) -> impl Iterator<Item = &Memory> {
        let roms = self.roms.iter().map(|rom| &rom.table);
        std::iter::once(&self.nibble_sets)
            .chain(&self.encoders)
            .chain(roms)
    }

    /// The streams of classes, which come first.
    fn classes(&self) -> usize {
        let is_class =
            |stream: &Stream| matches!(stream.source, Source::Decoder(_) | Source::Column { .. });
        self.streams.partition_point(is_class)
    }

    fn stages(&self) -> usize {
        self.streams
            .iter()
            .filter(|stream| matches!(stream.source, Source::Stage(_)))
            .count()
    }
}

impl Tables {
    fn strands(&self) -> usize {
        self.strands.len()
    }

    fn groups(&self) -> impl Iterator<Item = &LineGroup> {
        self.strands.iter().flatten()
    }

    /// The id of each match line.
    pub(super) fn line_ids(&self) -> impl Iterator<Item = PatternId> {
        self.groups().flat_map(|group| &group.ids).copied()
    }

    /// The tables that lead to the match lines.
    pub(super) fn line_memories(&self) -> impl Iterator<Item = &Memory> {
        self.circuit.memories()
    }

    /// The same, with the logic, as a block diagram has it.
    pub(super) fn line_blocks(&self) -> Vec<Block> {
        let circuit = &self.circuit;
        let tables = (circuit.encoders.iter()).chain(circuit.roms.iter().map(|rom| &rom.table));
        vec![
            Block::logic("byte classes", circuit.classes().to_string())
                .with(tables.map(|table| Block::table_of("", table))),
            Block::logic("shift-or stages", circuit.stages().to_string()),
            Block::logic("match lines", circuit.lines.len().to_string()),
        ]
    }

    /// An estimate of all that leads to one lane's match lines, but for those tables.
    pub(super) fn match_lines_cost(&self, job: &Job) -> Resources {
        self.circuit.cost + store_cost(job.target, job.flows, self.flow_bits())
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        let terms = self.groups().map(|group| &group.terms);
        self.circuit
            .memories()
            .chain(terms)
            .chain(self.book.memories())
            .collect()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        emit::module(self, job, top)
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        [self.line_blocks(), vec![Block::collector(&self.book)]]
            .into_iter()
            .flatten()
            .collect()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let lines = self.circuit.lines.len();
        let shares = self.groups().count() * self.book.code_bits();
        let mut lane = Resources::logic(lines * 3 / 2 + shares / 3, shares * 4 / 3) * job.width;
        if job.first_only {
            let halves = if job.width >= VERY_WIDE { 4 } else { 1 };
            lane = lane + Resources::logic(lines * job.width * halves / 2, lines / 8);
        }
        (self.match_lines_cost(job) + lane) * job.lanes
            + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(self.matcher_latency(job))
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        let lines = self.lines();
        let job = *job;
        Box::new(move |_, matches| Effort {
            stalls: Vec::new(),
            shared: Vec::new(),
            streams: vec![stream_effort(&lines, &job, matches)],
        })
    }

    fn flow_bits(&self) -> usize {
        self.circuit
            .streams
            .iter()
            .map(|stream| stream.history)
            .sum()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions {
            shiftor: Options {
                tables: Some(self.circuit.form),
                lane_bytes: self.lane_bytes,
            },
            ..EngineOptions::default()
        }
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let circuit = &self.circuit;
        let rom_bits = |rom: &Rom| rom.table.words.len() * rom.table.width;
        vec![
            ("stages", circuit.stages()),
            ("classes", circuit.classes()),
            ("symbol_encoders", circuit.encoders.len()),
            ("roms", circuit.roms.len()),
            ("rom_bits", circuit.roms.iter().map(rom_bits).sum()),
        ]
    }
}
