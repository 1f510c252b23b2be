//! A B-FSM of a fixed size, as a unit of a loadable core.

use serde::{Deserialize, Serialize};

use super::emit::{MACHINE_LATENCY, machine};
use super::{MAX_RULES_PER_INDEX, Options, loop_cost};
use crate::engine::hashed::rules::Automaton;
use crate::engine::hashed::{Layout, masks_literal, pack};
use crate::engine::pool::{self, Keyed};
use crate::engine::{EngineOptions, Headroom, Job};
use crate::error::Result;
use crate::hdl::{Context, Memory, Module, bits_for};
use crate::target::Resources;

/// The fewest rows: those of a block RAM at its widest.
const LEAST_ROWS: usize = 512;

#[derive(Serialize, Deserialize)]
pub struct Kind {
    row_bits: usize,
    rules_per_index: usize,
}

impl Kind {
    fn layout(&self) -> Layout {
        let Self {
            row_bits,
            rules_per_index,
        } = *self;
        Layout {
            tag_bits: bits_for(rules_per_index - 1),
            row_bits,
            mask_bits: 2,
            rules_per_index,
        }
    }

    /// The masks are logic, so they are the same for every set. The last serves any state.
    fn masks(&self) -> [u8; 4] {
        [0, 0x03, 0x0f, u8::MAX >> self.rules_per_index.ilog2()]
    }

    /// The states that report come first, and there is space for one a row.
    fn results(&self) -> usize {
        1 << self.row_bits
    }
}

impl pool::Kind for Kind {
    const NAME: &'static str = "B-FSM";
    const RUNS_ON: bool = false;
    const LATENCY: usize = MACHINE_LATENCY + 1;

    fn choose(job: &Job, headroom: Headroom) -> Result<Self> {
        let options = &job.options.bfsm;
        options.validate(job)?;
        let rows = (4 * headroom.longest / options.rules_per_index()).max(LEAST_ROWS);
        Ok(Self {
            row_bits: bits_for(rows - 1),
            rules_per_index: options.rules_per_index(),
        })
    }

    fn is_sound(&self) -> bool {
        (8..=16).contains(&self.row_bits)
            && (1..=MAX_RULES_PER_INDEX).contains(&self.rules_per_index)
    }

    fn blank(&self, key_bits: usize) -> Vec<Memory> {
        let layout = self.layout();
        vec![
            Memory::blank(
                "rules",
                1 << self.row_bits,
                layout.rules_per_index * layout.rule_bits(),
            ),
            Memory::blank("defaults", 256, layout.state_bits()),
            Memory::blank("results", self.results(), key_bits),
        ]
    }

    fn build(&self, patterns: &[Keyed], key_bits: usize) -> Option<Vec<Memory>> {
        let automaton = Automaton::of_literals(
            patterns.iter().map(|&(bytes, key)| (bytes, key as usize)),
            false,
        );
        let mut machine = pack::fitted(automaton, self.layout(), &self.masks(), key_bits)?;
        (machine.results.depth() <= self.results()).then(|| {
            machine.results.words.resize(self.results(), 0);
            vec![machine.rules, machine.defaults, machine.results]
        })
    }

    fn step(&self, tables: &[Memory], state: &mut Vec<usize>, byte: u8) -> u64 {
        let next = self.layout().next(
            &self.masks().map(u64::from),
            [&tables[0], &tables[1]],
            state.pop(),
            byte.into(),
        );
        state.push(next);
        self.layout().code(&tables[2], next)
    }

    fn instance(&self, top: &Context) -> String {
        format!(
            "{top}_machine #(\n        .LOOPS(LANES), .PORTS(1), .ROWS({}), .RULES({}), .RESULTS({}),\n        .TAG_BITS({}), .MASK_BITS(2), .MASKS({})",
            1 << self.row_bits,
            self.rules_per_index,
            self.results(),
            self.layout().tag_bits,
            masks_literal(&self.masks().map(u64::from))
        )
    }

    fn module(&self, top: &Context) -> Module {
        machine(top)
    }

    fn cost(&self, job: &Job, key_bits: usize) -> Resources {
        loop_cost(self.layout(), key_bits, job)
    }

    fn state_bits(&self) -> usize {
        self.layout().state_bits()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions {
            bfsm: Options {
                rules_per_index: Some(self.rules_per_index),
                ..Options::default()
            },
            ..EngineOptions::default()
        }
    }
}
