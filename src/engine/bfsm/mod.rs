//! The B-FSM engine, after van Lunteren, "High-Performance Pattern-Matching for Intrusion
//! Detection". `docs/engines/bfsm.md` explains it.

mod compile;
mod distribute;
mod draw;
mod emit;
mod model;
mod pack;
mod regexes;
mod rules;

use serde::{Deserialize, Serialize};

use super::{Engine, EngineOptions, Intake, Job, Matcher};
use crate::error::{Error, Result};
use crate::hdl::blocks::store_cost;
use crate::hdl::{CodeBook, Context, Memory, Module};
use crate::pattern::Body;
use crate::plan::Atom;
use crate::target::Resources;
use rules::Automaton;

const MAX_MACHINES: usize = 256;
const MAX_RULES_PER_INDEX: usize = 8;
const MAX_INTERLEAVE: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "bfsm")]
#[command(next_help_heading = "Engine bfsm")]
pub struct Options {
    /// B-FSMs to spread the literals over; regexes get their own [default: what takes least
    /// memory on the target]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    machines: Option<usize>,
    /// The most transition rules on one hash index, up to 8 [default: 4]
    #[arg(long, value_name = "P")]
    #[serde(skip_serializing_if = "Option::is_none")]
    rules_per_index: Option<usize>,
    /// Channels that take turns in one pipelined memory loop, up to 4: a faster clock, but each
    /// takes a byte only in its turn [default: 1]
    #[arg(long, value_name = "K")]
    #[serde(skip_serializing_if = "Option::is_none")]
    interleave: Option<usize>,
    /// Also write the automata as a Graphviz file, and their transition rules as text
    #[arg(long)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    draw: bool,
}

impl Options {
    fn rules_per_index(&self) -> usize {
        self.rules_per_index.unwrap_or(4)
    }

    fn interleave(&self) -> usize {
        self.interleave.unwrap_or(1)
    }

    fn validate(&self, job: &Job) -> Result<()> {
        for (flag, value, most) in [
            ("--machines", self.machines.unwrap_or(1), MAX_MACHINES),
            ("--rules-per-index", self.rules_per_index(), MAX_RULES_PER_INDEX),
            ("--interleave", self.interleave(), MAX_INTERLEAVE),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::input(format!("{flag} must be from 1 to {most}")));
            }
        }
        if !job.lanes.is_multiple_of(self.interleave()) {
            return Err(Error::input("--channels must be a multiple of --interleave"));
        }
        if job.flows > 0 && self.interleave() > 1 {
            return Err(Error::input("--flows and --interleave can't be combined: a pipelined loop has no cycle in which to swap its state"));
        }
        if job.may_lose && self.interleave() > 1 {
            return Err(Error::input(
                "--overflow drop needs a byte in every cycle, and with --interleave a channel waits for its turn",
            ));
        }
        Ok(())
    }
}

/// The fields of a state vector, from its low bits up: a tag, a row and a mask's number.
///
/// The row's high bits are the table of the state's cluster, and its low bits and the tag are the
/// local state. The index of its rules is the row, with the input in the bits of the mask.
#[derive(Clone, Copy, Debug)]
struct Layout {
    tag_bits: usize,
    row_bits: usize,
    mask_bits: usize,
    rules_per_index: usize,
}

impl Layout {
    /// The bits that tell one state from all others.
    fn name_bits(self) -> usize {
        self.tag_bits + self.row_bits
    }

    fn state_bits(self) -> usize {
        self.name_bits() + self.mask_bits
    }

    /// A rule is the next state, below the input and the tag that it tests.
    fn rule_bits(self) -> usize {
        self.state_bits() + 8 + self.tag_bits
    }
}

/// One B-FSM.
struct Machine {
    name: String,
    automaton: Automaton,
    layout: Layout,
    masks: Memory,
    /// A row for each hash index.
    rules: Memory,
    /// The next state by input alone. If a packet's first byte differs, its half follows.
    defaults: Memory,
    /// The code of each state, as far as the last that has one.
    results: Memory,
}

impl Machine {
    fn memories(&self) -> [&Memory; 4] {
        [&self.masks, &self.rules, &self.defaults, &self.results]
    }
}

struct Tables {
    options: Options,
    /// Machines whose highest code stands for all their matches.
    strands: Vec<Vec<Machine>>,
    book: CodeBook,
}

pub struct Bfsm;

pub static ENGINE: Bfsm = Bfsm;

impl Engine for Bfsm {
    fn name(&self) -> &'static str {
        "bfsm"
    }

    fn description(&self) -> &'static str {
        "hashed transition rules; the least memory, and regexes"
    }

    fn intake(&self, width: usize, _: &EngineOptions) -> Result<Intake> {
        Ok(Intake::of_lanes(width, 1))
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        if matches!(atom.body, Body::Signature(_)) {
            return Err(atom.kind().into());
        }
        if atom.literal().is_some() || regexes::determinize(&[atom]).is_ok() {
            return Ok(());
        }
        Err(format!("{} whose automaton blows up past {} states", atom.kind(), regexes::MAX_STATES))
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        job.options.bfsm.validate(job)?;
        Ok(Box::new(compile::compile(job)?))
    }

    fn advice(&self) -> &'static str {
        "--interleave serves more channels from one copy of the tables"
    }
}

impl Tables {
    fn strands(&self) -> usize {
        self.strands.len()
    }

    fn machines(&self) -> impl Iterator<Item = &Machine> {
        self.strands.iter().flatten()
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        self.machines().flat_map(Machine::memories).chain(self.book.memories()).collect()
    }

    fn modules(&self, job: &Job, top: &Context) -> Vec<Module> {
        emit::modules(self, job, top)
    }

    fn documents(&self, top: &str) -> Vec<(String, String)> {
        let documents = || [("automata.dot", draw::graph(self)), ("rules.txt", draw::listing(self))];
        let documents = self.options.draw.then(documents).into_iter().flatten();
        documents.map(|(name, text)| (format!("{top}_{name}"), text)).collect()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let interleave = self.options.interleave();
        let each = |machine: &Machine| {
            let (layout, code_bits) = (machine.layout, self.book.code_bits());
            let luts = layout.rules_per_index * (7 + layout.state_bits() * 2 / 3) + 3 * (layout.state_bits() + code_bits);
            Resources::logic(luts, 50 + 3 * (layout.state_bits() + code_bits) + (interleave - 1) * machine.rules.width * 3 / 4) + store_cost(job.target, job.flows, layout.state_bits())
        };
        self.machines().map(each).sum::<Resources>() * (job.lanes / interleave) + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(self.matcher_latency())
    }

    fn flow_bits(&self) -> usize {
        self.machines().map(|machine| machine.layout.state_bits()).sum()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions {
            bfsm: self.options.clone(),
            ..EngineOptions::default()
        }
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let sum = |count: fn(&Machine) -> usize| self.machines().map(count).sum();
        vec![
            ("machines", sum(|_| 1)),
            ("states", sum(|machine| machine.automaton.rules.len())),
            ("transition_rules", sum(|machine| machine.automaton.count())),
            ("rule_bits", sum(|m| [&m.rules, &m.defaults].iter().map(|table| table.depth() * table.width).sum())),
        ]
    }
}
