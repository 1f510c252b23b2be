//! From tables to Verilog modules.

use askama::Template;

use super::Tables;
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_module};
use crate::hdl::{Context, Module, blocks, declare_blocks};

declare_blocks! { #[derive(Template)] top;
    pub machine = "bfsm/machine.v" [
        blocks::delay, blocks::relay, blocks::rule_selector, blocks::table,
        blocks::flow_context if top.flows > 0
    ];
}

/// Cycles from a byte to a B-FSM, and through one, beside those of its loop.
const BROADCAST_LATENCY: usize = 2;
pub const MACHINE_LATENCY: usize = 6;

impl Tables {
    pub(super) fn matcher_latency(&self, job: &Job) -> usize {
        BROADCAST_LATENCY + MACHINE_LATENCY + job.turns + self.machines.levels()
    }
}

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine {
        filter_codes: job.first_only,
        ..CodedEngine::new(
            "B-FSM",
            top,
            job,
            &tables.machines.book,
            tables.machines.strands.len(),
            Some(tables.matcher_latency(job)),
        )
    }
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let parts = [
        machine(top),
        blocks::case_folder(top),
        blocks::max_tree(top),
    ];
    coded_module!(#[derive(Template)] "bfsm/matcher.v", tables: Tables, engine(tables, job, top), parts)
}
