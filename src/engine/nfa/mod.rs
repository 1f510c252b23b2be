//! The NFA engine: position automata in logic, with counters for long repeats.
//! `docs/engines/nfa.md` explains it.

mod cost;
mod draw;
mod emit;
mod island;
mod layout;
mod walk;

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Block;
use super::drawing::Drawing;
use super::effort::{Effort, EffortOf, StreamEffort};
use super::{Engine, EngineOptions, Intake, Job, Matcher};
use crate::bus::Script;
use crate::error::{Error, Result};
use crate::hdl::{Context, Memory, Module};
use crate::pattern::{MAX_LENGTH, PatternId, Report};
use crate::plan::Atom;
use crate::target::Resources;
use island::{Island, Kind, Repeat};
use layout::{Collector, Layout};

/// The most bytes that one lane takes in a cycle.
const MAX_WIDTH: usize = 8;

/// The most patterns times bytes of a beat: each is one match line.
const MAX_LINES: usize = 1 << 17;

/// The longest repeat that is counted. Verilog works its parameters out in 31 bits and a sign.
const MAX_COUNTED: usize = 1 << 30;

const TOO_LARGE: &str = "whose automaton has too many positions or transitions";

/// The options of the `nfa` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "nfa")]
#[non_exhaustive]
pub struct Options {}

pub struct Tables {
    islands: Vec<Island>,
    /// The id of each match line.
    ids: Memory,
    /// In a loadable core, the id of a line whose pattern has left the set.
    no_id: Option<PatternId>,
    first_only: bool,
    /// The bits of all islands' states, and of their decoders' tables.
    state_bits: usize,
    decoder_bits: usize,
    /// Made for the first walker.
    graph: OnceLock<walk::Graph>,
}

pub struct Nfa;

pub static ENGINE: Nfa = Nfa;

impl Engine for Nfa {
    fn name(&self) -> &'static str {
        "nfa"
    }

    fn description(&self) -> &'static str {
        "position automata in logic; regexes by the thousand, for a fixed set"
    }

    fn intake(&self, width: usize, _: &EngineOptions) -> Result<Intake> {
        Ok(Intake {
            steady: false,
            ..Intake::of_lanes(width, MAX_WIDTH)
        })
    }

    fn can_draw(&self) -> bool {
        true
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        if atom.body.as_literal().is_some() {
            return Ok(());
        }
        let automaton = island::automaton(atom, MAX_WIDTH, false);
        let automaton = automaton.map_err(|_| format!("{} {TOO_LARGE}", atom.kind()))?;
        island::repeats(&automaton).try_for_each(|Repeat { kind, length }| {
            let most = if kind == Kind::Exactly {
                MAX_LENGTH
            } else {
                MAX_COUNTED
            };
            match length <= most {
                true => Ok(()),
                false => Err(format!("a gap of {length} bytes; its limit is {most}")),
            }
        })
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        Ok(Box::new(Tables::new(job)?))
    }

    fn mhz(&self, job: &Job) -> f64 {
        match job.width {
            1 => 180.0,
            2 => 160.0,
            4 => 130.0,
            _ => 105.0,
        }
    }

    fn least_luts(&self) -> usize {
        40
    }
}

impl Tables {
    pub fn new(job: &Job) -> Result<Self> {
        if job.atoms.len() * job.width > MAX_LINES {
            return Err(Error::refused(format!(
                "the nfa engine takes up to {} patterns at {} bytes a cycle, and these are {}",
                MAX_LINES / job.width,
                job.width,
                job.atoms.len()
            )));
        }
        let islands = island::islands(job);
        let islands =
            islands.map_err(|_| Error::refused(format!("there is a pattern {TOO_LARGE}")))?;
        let lines = islands.iter().flat_map(|island| &island.lines);
        let ids = lines.map(|line| job.atoms[line.atom].id.into()).collect();
        let sum = |count: &dyn Fn(&Island) -> usize| islands.iter().map(count).sum();
        Ok(Self {
            ids: Memory::image(format!("{}line_ids", job.part), job.id_bits, ids),
            no_id: job.headroom.map(|_| job.no_id()),
            first_only: job.first_only,
            state_bits: sum(&|island| Layout::new(island, job).state_bits),
            decoder_bits: sum(&|island| 16 * island.nibble_tests().len() * job.width),
            graph: OnceLock::new(),
            islands,
        })
    }

    fn lines(&self) -> usize {
        self.islands.iter().map(|island| island.lines.len()).sum()
    }

    /// Each island, and the number of its first line.
    fn placed_islands(&self) -> impl Iterator<Item = (&Island, usize)> {
        self.islands.iter().scan(0, |lines, island| {
            *lines += island.lines.len();
            Some((island, *lines - island.lines.len()))
        })
    }

    fn looks_ahead(&self) -> bool {
        self.islands.iter().any(Island::looks_ahead)
    }

    pub fn ids_mut(&mut self) -> &mut Memory {
        &mut self.ids
    }

    /// Gives its lines other ids. `atoms` are those that it was built for, in their order.
    pub fn number(&mut self, atoms: &[Atom], script: &mut Script) {
        let lines = self.islands.iter().flat_map(|island| &island.lines);
        for (word, line) in lines.enumerate() {
            script.set(&mut self.ids, word, &[atoms[line.atom].id.into()]);
        }
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        vec![&self.ids]
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        emit::module(self, job, top)
    }

    fn bits_in_logic(&self) -> usize {
        self.decoder_bits
    }

    fn unrepeated_streams(&self) -> usize {
        self.first_only.into()
    }

    fn drawings(&self, job: &Job) -> Vec<Drawing> {
        let drawing = |(number, island)| draw::drawing(number, island, job);
        self.islands.iter().enumerate().map(drawing).collect()
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        draw::blocks(self)
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        cost::lane(self, job) * job.lanes
    }

    fn latency(&self, job: &Job) -> usize {
        emit::latency(self, job)
    }

    fn flow_bits(&self) -> usize {
        self.state_bits
    }

    fn effort<'a>(&'a self, _: &Job<'a>) -> EffortOf<'a> {
        Box::new(|_, mut matches| {
            if self.first_only {
                Report::First.filter(&mut matches, &mut Default::default());
            }
            Effort {
                stalls: Vec::new(),
                shared: Vec::new(),
                streams: vec![StreamEffort {
                    queues_every_beat: true,
                    ..StreamEffort::of_hits(matches)
                }],
            }
        })
    }

    fn queue_depth(&self, job: &Job) -> usize {
        1 << Collector::new(self.lines(), job).depth_bits
    }

    fn options(&self) -> EngineOptions {
        EngineOptions::default()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let positions = || self.islands.iter().flat_map(|island| &island.positions);
        let repeats = || positions().filter_map(|position| position.repeat);
        vec![
            ("positions", positions().count()),
            ("counters", repeats().count()),
            (
                "delay_lines",
                repeats()
                    .filter(|repeat| repeat.kind == Kind::Exactly)
                    .count(),
            ),
            ("islands", self.islands.len()),
        ]
    }
}
