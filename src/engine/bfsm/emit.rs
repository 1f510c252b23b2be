//! From tables to Verilog modules.

use super::{Machine, Tables};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_modules};
use crate::hdl::{Context, Module, bits_for, static_modules};

/// Cycles from a byte to a B-FSM, and through one, beside those of its loop.
const BROADCAST_LATENCY: usize = 2;
const MACHINE_LATENCY: usize = 6;

impl Tables {
    /// The levels of the trees that find each strand's highest code.
    fn levels(&self) -> usize {
        bits_for(self.strands.iter().map(Vec::len).max().unwrap_or(1) - 1)
    }

    pub(super) fn matcher_latency(&self) -> usize {
        BROADCAST_LATENCY + MACHINE_LATENCY + self.options.interleave() + self.levels()
    }
}

impl Machine {
    fn masks_literal(&self) -> String {
        let masks: Vec<_> = self.masks.words.iter().rev().map(|mask| format!("8'b{mask:08b}")).collect();
        format!("{{{}}}", masks.join(", "))
    }
}

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine {
        filter_codes: job.first_only,
        turns: tables.options.interleave(),
        ..CodedEngine::new("B-FSM", top, job, &tables.book, tables.strands(), Some(tables.matcher_latency()))
    }
}

pub fn modules(tables: &Tables, job: &Job, top: &Context) -> Vec<Module> {
    let mut modules = static_modules![top; "bfsm/machine.v"];
    modules.extend(coded_modules!("bfsm/matcher.v", tables: Tables, engine(tables, job, top)));
    modules
}
