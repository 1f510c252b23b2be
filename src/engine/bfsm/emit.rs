//! From tables to Verilog modules.

use askama::Template;

use super::Tables;
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_modules};
use crate::hdl::{Context, Module, static_modules};

/// Cycles from a byte to a B-FSM, and through one, beside those of its loop.
const BROADCAST_LATENCY: usize = 2;
pub const MACHINE_LATENCY: usize = 6;

impl Tables {
    pub(super) fn matcher_latency(&self) -> usize {
        BROADCAST_LATENCY + MACHINE_LATENCY + self.options.interleave() + self.machines.levels()
    }
}

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine {
        filter_codes: job.first_only,
        turns: tables.options.interleave(),
        ..CodedEngine::new(
            "B-FSM",
            top,
            job,
            &tables.machines.book,
            tables.machines.strands.len(),
            Some(tables.matcher_latency()),
        )
    }
}

pub fn modules(tables: &Tables, job: &Job, top: &Context) -> Vec<Module> {
    let mut modules = static_modules![#[derive(Template)] top; "bfsm/machine.v"];
    modules.extend(coded_modules!(#[derive(Template)] "bfsm/matcher.v", tables: Tables, engine(tables, job, top)));
    modules
}
