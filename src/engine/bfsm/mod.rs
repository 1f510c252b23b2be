//! The B-FSM engine, after van Lunteren, "High-Performance Pattern-Matching for Intrusion
//! Detection". `docs/engines/bfsm.md` explains it.

mod draw;
mod emit;
mod unit;

use serde::{Deserialize, Serialize};

use super::Block;
use super::drawing::Drawing;
use super::effort::{self, EffortOf};
use super::hashed::{self, Layout, Machine, Machines, Recipe};
use super::pool::Pooled;
use super::{Engine, EngineOptions, Intake, Job, Loader, Matcher, Saving};
use crate::error::{Error, Result};
use crate::hdl::blocks::store_cost;
use crate::hdl::{Context, Memory, Module};
use crate::pattern::text::counted;
use crate::pattern::{Searcher, Walker};
use crate::plan::Atom;
use crate::target::Resources;

const MAX_MACHINES: usize = 256;
const MAX_RULES_PER_INDEX: usize = 8;

/// The options of the `bfsm` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "bfsm")]
#[command(next_help_heading = "Engine bfsm")]
#[non_exhaustive]
pub struct Options {
    /// B-FSMs to spread the literals over; regexes get their own [default: what takes least
    /// memory on the target]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machines: Option<usize>,
    /// B-FSMs in all, shared out among the channels in place of --machines: many channels get few
    /// each, for a small set, and few get many
    #[arg(long, value_name = "N", conflicts_with = "machines")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine_pool: Option<usize>,
    /// The most transition rules on one hash index, up to 8 [default: 4]
    #[arg(long, value_name = "P")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules_per_index: Option<usize>,
    /// Stages in the loop of bfsm or camp, up to 4, or of tcam, up to 8: a faster clock. So many
    /// lanes take turns in it, or channels if there is a multiple of K [default: 1, or as --rate needs]
    #[arg(long, value_name = "K", help_heading = "The core")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interleave: Option<usize>,
    /// The spare B-FSMs of a loadable core. With fewer than 2, --spare is kept inside each B-FSM, and
    /// an update must be linked into that [default: as --spare says, and at least 4]
    #[arg(long, value_name = "N", requires = "loadable")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spare_machines: Option<usize>,
    /// Also write the automata of bitsplit, bfsm, tcam or nfa as a Graphviz file, for up to 1000 states
    #[arg(long, help_heading = "The core")]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub draw: bool,
}

impl Options {
    fn rules_per_index(&self) -> usize {
        self.rules_per_index.unwrap_or(4)
    }

    fn validate(&self, job: &Job) -> Result<()> {
        for (flag, value, most) in [
            ("--machines", self.machines.unwrap_or(1), MAX_MACHINES),
            (
                "--rules-per-index",
                self.rules_per_index(),
                MAX_RULES_PER_INDEX,
            ),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::input(format!("{flag} must be from 1 to {most}")));
            }
        }
        if self.spare_machines > Some(MAX_MACHINES) {
            return Err(Error::input(format!(
                "--spare-machines must be at most {MAX_MACHINES}"
            )));
        }
        let is_amiss = |pool: usize| !(1..=MAX_MACHINES).contains(&(pool / job.loops()));
        if self.machine_pool.is_some_and(is_amiss) {
            return Err(Error::input(format!(
                "--machine-pool must give each of the {} lanes from 1 to {MAX_MACHINES} B-FSMs",
                job.lanes
            )));
        }
        Ok(())
    }
}

struct Tables {
    options: Options,
    machines: Machines,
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

    fn most_turns(&self) -> usize {
        hashed::MOST_TURNS
    }

    fn joins_lanes(&self) -> bool {
        true
    }

    fn can_draw(&self) -> bool {
        true
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        hashed::accepts(atom)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let options = &job.options.bfsm;
        options.validate(job)?;
        let recipe = Recipe {
            machines: (options.machine_pool.map(|pool| pool / job.loops())).or(options.machines),
            rules_per_index: options.rules_per_index(),
            reads: 1,
        };
        let machines = hashed::compile(job, recipe)?;
        let options = Options {
            machines: Some(machines.for_literals),
            rules_per_index: Some(options.rules_per_index()),
            interleave: Some(job.turns),
            ..options.clone()
        };
        Ok(Box::new(Tables { options, machines }))
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(&Pooled::<unit::Kind>::LOADER)
    }

    fn mhz(&self, job: &Job) -> f64 {
        [100.0, 125.0, 150.0, 168.0][job.turns - 1]
    }

    fn most_regexes(&self) -> usize {
        hashed::MOST_REGEXES
    }

    fn savings(&self) -> &'static [Saving] {
        &[
            Saving {
                flag: "--interleave 2",
                apply: |options| options.bfsm.interleave = Some(2),
            },
            Saving {
                flag: "the default --machines",
                apply: |options| options.bfsm.machines = None,
            },
        ]
    }
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        self.machines.walker(1)
    }
}

/// An estimate of one loop round a B-FSM's tables.
fn loop_cost(layout: Layout, code_bits: usize, job: &Job) -> Resources {
    let bits = layout.state_bits() + code_bits;
    layout.selector_cost(job.turns)
        + Resources::logic(3 * bits, 50 + 3 * bits)
        + store_cost(job.target, job.flows, layout.state_bits())
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        self.machines.memories()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        emit::module(self, job, top)
    }

    fn documents(&self, top: &str) -> Vec<(String, String)> {
        let listing = || (format!("{top}_rules.txt"), draw::listing(&self.machines));
        Vec::from_iter(self.options.draw.then(listing))
    }

    fn drawings(&self, _: &Job) -> Vec<Drawing> {
        let drawing = |machine| draw::drawing(machine, &self.machines);
        self.machines.iter().map(drawing).collect()
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        self.machines.blocks(|machine| {
            let compared = counted(machine.layout.rules_per_index, "rule");
            Block::logic("rule selector", format!("compares {compared}"))
        })
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let each =
            |machine: &Machine| loop_cost(machine.layout, self.machines.book.code_bits(), job);
        self.machines.iter().map(each).sum::<Resources>() * job.loops()
            + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(self.matcher_latency(job))
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        effort::of_collector(job, job.first_only, effort::steady)
    }

    fn flow_bits(&self) -> usize {
        self.machines.state_bits()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions {
            bfsm: self.options.clone(),
            ..EngineOptions::default()
        }
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        self.machines.figures()
    }
}
