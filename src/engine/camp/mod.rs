//! The CAMP engine, after Kwok and Kwok's cellular automata approach to parallel pattern matching.
//! `docs/engines/camp.md` explains it.

mod settling;

use askama::Template;
use serde::{Deserialize, Serialize};

use super::Block;
use super::coded::{CodedEngine, coded_module};
use super::effort::{self, EffortOf};
use super::hashed::{self, Machine, Machines, Recipe};
use super::{Engine, EngineOptions, Intake, Job, Matcher, Saving};
use crate::error::{Error, Result};
use crate::hdl::blocks::{self, store_cost};
use crate::hdl::{Context, Memory, Module, declare_blocks};
use crate::pattern::text::counted;
use crate::pattern::{Searcher, Walker};
use crate::plan::Atom;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    cell_row = "camp/cell_row.v"
        [blocks::lag, blocks::row_index, blocks::rule_selector, blocks::table, blocks::flow_store if top.flows > 0];
    feeder = "camp/feeder.v" [blocks::case_folder, blocks::lag, blocks::one_hot_mux, blocks::turn_counter];
}

const MAX_CELLS: usize = 64;

/// The options of the `camp` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "camp")]
#[command(next_help_heading = "Engine camp")]
#[non_exhaustive]
pub struct Options {
    /// Cells in the row, one for each byte of a window: a power of two up to 64 [default: 4 for
    /// each byte a cycle]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cells: Option<usize>,
}

struct Tables {
    cells: usize,
    machines: Machines,
}

pub struct Camp;

pub static ENGINE: Camp = Camp;

impl Engine for Camp {
    fn name(&self) -> &'static str {
        "camp"
    }

    fn description(&self) -> &'static str {
        "a row of cells that match one window in parallel; literals and regexes"
    }

    fn intake(&self, width: usize, options: &EngineOptions) -> Result<Intake> {
        let bytes = options.camp.cells.unwrap_or((4 * width).min(MAX_CELLS));
        match bytes.is_power_of_two() && bytes <= MAX_CELLS {
            true => Ok(Intake {
                lanes: 1,
                bytes,
                steady: false,
            }),
            false => Err(Error::input(format!(
                "--cells must be a power of two up to {MAX_CELLS}"
            ))),
        }
    }

    fn most_turns(&self) -> usize {
        hashed::MOST_TURNS
    }

    fn joins_lanes(&self) -> bool {
        true
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        hashed::accepts(atom)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let recipe = Recipe {
            machines: None,
            rules_per_index: 4,
            reads: job.width,
        };
        Ok(Box::new(Tables {
            cells: job.width,
            machines: hashed::compile(job, recipe)?,
        }))
    }

    fn mhz(&self, job: &Job) -> f64 {
        [80.0, 100.0, 130.0, 150.0][job.turns - 1]
    }

    fn most_regexes(&self) -> usize {
        hashed::MOST_REGEXES
    }

    fn savings(&self) -> &'static [Saving] {
        &[Saving {
            flag: "--cells 2",
            apply: |options| options.camp.cells = Some(2),
        }]
    }
}

impl Tables {
    /// Cycles from a window that is taken to its codes, if it settles at once.
    fn matcher_latency(&self, job: &Job) -> usize {
        3 * job.turns + 3 + self.machines.levels()
    }

    fn rows_before(&self, &strand: &usize) -> usize {
        self.machines.strands[..strand].iter().map(Vec::len).sum()
    }

    fn engine<'a>(&'a self, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
        CodedEngine::new(
            "CAMP",
            top,
            job,
            &self.machines.book,
            self.machines.strands.len(),
            None,
        )
    }
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        self.machines.walker(rayon::current_num_threads())
    }

    fn shares_a_packet(&self) -> bool {
        true
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        self.machines.memories()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        let parts = [
            cell_row(top),
            feeder(top),
            blocks::lag(top),
            blocks::max_tree(top),
        ];
        coded_module!(#[derive(Template)] "camp/matcher.v", self: Tables, self.engine(job, top), parts)
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        (self.machines).blocks(|_| Block::logic("row of cells", counted(self.cells, "cell")))
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let row = |Machine { layout, .. }: &Machine| {
            let state = layout.state_bits();
            let code = self.machines.book.code_bits();
            let cell = layout.selector_cost(job.turns)
                + Resources::logic(4 * state + 2 * code, 12 + 3 * state * job.turns + 2 * code);
            cell * self.cells + store_cost(job.target, job.flows, state)
        };
        let feeder = Resources::logic(8 * job.turns, 20 * job.turns) * self.cells;
        (self.machines.iter().map(row).sum::<Resources>() + feeder) * job.loops()
            + self.engine(job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        self.engine(job, &Context::default())
            .cycles(self.matcher_latency(job))
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        effort::of_collector(job, false, |packet| {
            settling::stalls(&self.machines, self.cells, packet)
        })
    }

    fn flow_bits(&self) -> usize {
        self.machines.state_bits()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions {
            camp: Options {
                cells: Some(self.cells),
            },
            ..EngineOptions::default()
        }
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        [vec![("cells", self.cells)], self.machines.figures()].concat()
    }
}
