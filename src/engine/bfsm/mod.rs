//! The B-FSM engine, after van Lunteren, "High-Performance Pattern-Matching for Intrusion
//! Detection". `docs/engines/bfsm.md` explains it.

mod draw;
mod emit;
mod unit;

use serde::{Deserialize, Serialize};

use super::effort::{self, EffortOf};
use super::hashed::{self, Layout, Machine, Machines, Recipe};
use super::pool::Pooled;
use super::{Engine, EngineOptions, Intake, Job, Loader, Matcher, Saving};
use crate::error::{Error, Result};
use crate::hdl::blocks::store_cost;
use crate::hdl::{Context, Memory, Module};
use crate::pattern::{Searcher, Walker};
use crate::plan::Atom;
use crate::target::Resources;

const MAX_MACHINES: usize = 256;
const MAX_RULES_PER_INDEX: usize = 8;
const MAX_INTERLEAVE: usize = 4;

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
    /// Channels that take turns in one pipelined memory loop, up to 4: a faster clock, but each
    /// takes a byte only in its turn [default: 1]
    #[arg(long, value_name = "K")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interleave: Option<usize>,
    /// Also write the automata as a Graphviz file, and their transition rules as text
    #[arg(long)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub draw: bool,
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
            (
                "--rules-per-index",
                self.rules_per_index(),
                MAX_RULES_PER_INDEX,
            ),
            ("--interleave", self.interleave(), MAX_INTERLEAVE),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::input(format!("{flag} must be from 1 to {most}")));
            }
        }
        if !job.lanes.is_multiple_of(self.interleave()) {
            return Err(Error::input(
                "--channels must be a multiple of --interleave",
            ));
        }
        if self.machine_pool.is_some_and(|pool| {
            !(1..=MAX_MACHINES).contains(&(pool.saturating_mul(self.interleave()) / job.lanes))
        }) {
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

    fn intake(&self, width: usize, options: &EngineOptions) -> Result<Intake> {
        Ok(Intake {
            steady: options.bfsm.interleave() == 1,
            ..Intake::of_lanes(width, 1)
        })
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        hashed::accepts(atom)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let options = &job.options.bfsm;
        options.validate(job)?;
        let recipe = Recipe {
            machines: (options
                .machine_pool
                .map(|pool| pool * options.interleave() / job.lanes))
            .or(options.machines),
            rules_per_index: options.rules_per_index(),
            reads: 1,
            lanes_per_read: options.interleave(),
        };
        let machines = hashed::compile(job, recipe)?;
        if options.draw {
            draw::check_size(&machines)?;
        }
        let options = Options {
            machines: Some(machines.for_literals),
            rules_per_index: Some(options.rules_per_index()),
            interleave: Some(options.interleave()),
            ..options.clone()
        };
        Ok(Box::new(Tables { options, machines }))
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(&Pooled::<unit::Kind>::LOADER)
    }

    fn mhz(&self, job: &Job) -> f64 {
        [100.0, 125.0, 150.0, 160.0][job.options.bfsm.interleave() - 1]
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
    Resources::logic(layout.selector_luts() + 3 * bits, 50 + 3 * bits)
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
        let documents = || {
            [
                ("automata.dot", draw::graph(&self.machines)),
                ("rules.txt", draw::listing(&self.machines)),
            ]
        };
        let documents = self.options.draw.then(documents).into_iter().flatten();
        documents
            .map(|(name, text)| (format!("{top}_{name}"), text))
            .collect()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let interleave = self.options.interleave();
        let each = |machine: &Machine| {
            loop_cost(machine.layout, self.machines.book.code_bits(), job)
                + Resources::logic(0, (interleave - 1) * machine.rules.width * 3 / 4)
        };
        self.machines.iter().map(each).sum::<Resources>() * (job.lanes / interleave)
            + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(self.matcher_latency())
    }

    fn effort<'a>(&'a self, job: &'a Job) -> EffortOf<'a> {
        let other_turns = self.options.interleave() - 1;
        let stalls = move |packet: &[u8]| {
            let ends = 1..=packet.len().max(1) as u64;
            ends.flat_map(|end| std::iter::repeat_n(end, other_turns))
                .collect()
        };
        effort::of_collector(job, job.first_only, stalls)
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
