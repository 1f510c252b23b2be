//! A B-FSM of a fixed size, as a unit of a loadable core.

use serde::{Deserialize, Serialize};

use super::emit::{MACHINE_LATENCY, machine};
use super::{MAX_RULES_PER_INDEX, Options, loop_cost};
use crate::engine::hashed::link::{Running, Write, automaton_of};
use crate::engine::hashed::{Layout, masks_literal, pack};
use crate::engine::pool::{self, Keyed};
use crate::engine::{EngineOptions, Headroom, Job};
use crate::error::Result;
use crate::hdl::{Context, Memory, Module, Storage, bits_for};
use crate::target::Resources;

/// The fewest rows: those of a block RAM at its widest.
const LEAST_ROWS: usize = 512;

#[derive(Serialize, Deserialize)]
pub struct Kind {
    row_bits: usize,
    rules_per_index: usize,
    /// Whether its rows can be patched while it runs, which the first release's can't.
    #[serde(default)]
    is_linkable: bool,
    /// As the user gave it; and the rows that a fresh B-FSM then leaves free.
    spare_machines: Option<usize>,
    #[serde(default)]
    free_rows: usize,
}

impl Kind {
    fn layout(&self) -> Layout {
        let Self {
            row_bits,
            rules_per_index,
            ..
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
        let rows = rows.next_power_of_two();
        let lacks_spares = options
            .spare_machines
            .is_some_and(|spares| spares < pool::RESERVE);
        let free_rows = rows * headroom.percent / (100 + headroom.percent);
        Ok(Self {
            row_bits: bits_for(rows - 1),
            rules_per_index: options.rules_per_index(),
            is_linkable: true,
            spare_machines: options.spare_machines,
            free_rows: if lacks_spares {
                free_rows.min(rows * 2 / 3)
            } else {
                0
            },
        })
    }

    fn is_sound(&self) -> bool {
        (8..=16).contains(&self.row_bits)
            && (1..=MAX_RULES_PER_INDEX).contains(&self.rules_per_index)
            && self.free_rows < 1 << self.row_bits
    }

    fn blank(&self, key_bits: usize) -> Vec<Memory> {
        let layout = self.layout();
        let mut rules = Memory::blank(
            "rules",
            1 << self.row_bits,
            layout.rules_per_index * layout.rule_bits(),
        );
        if self.is_linkable {
            rules.storage = Storage::Patched;
        }
        vec![
            rules,
            Memory::blank("defaults", 256, layout.state_bits()),
            Memory::blank("results", self.results(), key_bits),
        ]
    }

    fn build(&self, patterns: &[Keyed], key_bits: usize) -> Option<Vec<Memory>> {
        let automaton = automaton_of(patterns);
        let rows = [
            self.results() >> self.layout().tag_bits,
            (1 << self.row_bits) - self.free_rows,
        ];
        let mut machine = pack::fitted(automaton, self.layout(), &self.masks(), key_bits, rows)?;
        (machine.results.depth() <= self.results()).then(|| {
            machine.results.words.resize(self.results(), 0);
            vec![machine.rules, machine.defaults, machine.results]
        })
    }

    fn spare_units(&self) -> Option<usize> {
        self.spare_machines
    }

    fn is_linkable(&self) -> bool {
        self.is_linkable
    }

    fn link(&self, tables: &[Memory], old: &[Keyed], new: &[Keyed]) -> Option<Vec<Write>> {
        let running = Running {
            layout: self.layout(),
            masks: &self.masks(),
            tables,
        };
        // A result must change in one write of the bus.
        let is_one_write = tables.last()?.width <= u32::BITS as usize;
        is_one_write.then(|| running.link(old, new))?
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
        let patch_bits = self.rules_per_index * self.layout().rule_bits();
        let bypasses = key_bits + self.state_bits();
        loop_cost(self.layout(), key_bits, job)
            + Resources::logic(60 + bypasses, patch_bits + bypasses)
    }

    fn state_bits(&self) -> usize {
        self.layout().state_bits()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions {
            bfsm: Options {
                rules_per_index: Some(self.rules_per_index),
                spare_machines: self.spare_machines,
                ..Options::default()
            },
            ..EngineOptions::default()
        }
    }
}
