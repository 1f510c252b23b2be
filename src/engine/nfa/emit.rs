//! From islands to Verilog modules, and the cycles that a beat takes through them.

use askama::Template;
use rayon::prelude::*;

use super::Tables;
use super::island::{Island, Kind, Line, Position};
use super::layout::{Collector, Layout};
use crate::automata::Source;
use crate::engine::decoders::{self, ALWAYS, NEVER, NibbleTest, joined};
use crate::engine::{Job, Matcher};
use crate::hdl::{Context, Module, blocks, declare_blocks};
use crate::pattern::{ByteSet, Nexts};

declare_blocks! { #[derive(Template)] top;
    run_counter = "nfa/run_counter.v";
    delay_line = "nfa/delay_line.v" [blocks::ram if top.flows == 0];
    first_lines = "nfa/first_lines.v" [blocks::relay];
    line_collector = "nfa/line_collector.v" [
        blocks::compactor, blocks::delay, blocks::fifo, blocks::item_picker, blocks::reduce_tree, blocks::skid
    ];
}

pub const ISLAND_LATENCY: usize = 3;

/// The collector's, beside its compactor's and its tree's.
const COLLECTOR_LATENCY: usize = 11;

/// Cycles from a beat to its match lines.
pub fn lines_latency(job: &Job) -> usize {
    1 + ISLAND_LATENCY + usize::from(job.first_only)
}

pub fn latency(tables: &Tables, job: &Job) -> usize {
    let collector = Collector::new(tables.lines(), job);
    blocks::LOOK_AHEAD_LATENCY * usize::from(tables.looks_ahead())
        + lines_latency(job)
        + blocks::compactor_latency(collector.slots)
        + collector.levels()
        + COLLECTOR_LATENCY
}

#[derive(Template)]
#[template(path = "nfa/engine.v")]
struct EngineModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    tables: &'a Tables,
    collector: Collector,
}

impl EngineModule<'_> {
    fn streams(&self) -> usize {
        1
    }
}

#[derive(Template)]
#[template(path = "nfa/match_lines.v")]
struct MatchLines<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    tables: &'a Tables,
}

#[derive(Template)]
#[template(path = "nfa/island.v")]
struct IslandModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    number: usize,
    island: &'a Island,
    layout: Layout,
    conditions: Vec<Nexts>,
}

impl IslandModule<'_> {
    fn module(&self) -> Module {
        let top = self.top;
        Module::render(self)
            .over([blocks::relay(top), blocks::fan_out(top)])
            .over(
                self.island
                    .nibble_tests()
                    .first()
                    .map(|_| blocks::nibble_decoder(top)),
            )
            .over((top.flows > 0).then(|| blocks::flow_context(top)))
            .over(self.layout.counters.first().map(|_| run_counter(top)))
            .over(self.layout.delay_lines().next().map(|_| delay_line(top)))
    }

    fn decoder(&self, class: &ByteSet) -> String {
        let term =
            |tests: &Vec<NibbleTest>| joined(tests.iter().map(ToString::to_string), " & ", ALWAYS);
        joined(decoders::terms(*class).iter().map(term), " | ", NEVER)
    }

    fn class_at(&self, position: &Position) -> String {
        format!("c{}[at]", position.class)
    }

    /// Whether a match may go on to a position with this byte.
    fn entered(&self, position: &Position) -> String {
        let source = |source: &Source| match source {
            Source::Anywhere => "1'b1".into(),
            Source::Start => "(!was[0])".into(),
            Source::Position(at) => format!("was[{}]", at + 1),
        };
        joined(position.sources.iter().map(source), " | ", "1'b0")
    }

    fn ending(&self, line: &Line) -> String {
        let end = |(position, nexts): &(usize, Nexts)| {
            let condition = self.conditions.partition_point(|own| own < nexts);
            format!("now[{}] & n{condition}[at]", position + 1)
        };
        joined(line.ends.iter().map(end), " | ", "1'b0")
    }
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let island = |(number, island): (usize, &Island)| {
        let module = IslandModule {
            top,
            job,
            number,
            island,
            layout: Layout::new(island, job),
            conditions: island.conditions(),
        };
        module.module()
    };
    let islands: Vec<_> = tables.islands.par_iter().enumerate().map(island).collect();
    let match_lines = Module::render(&MatchLines { top, job, tables })
        .over(islands)
        .over(job.first_only.then(|| first_lines(top)));
    let engine = EngineModule {
        top,
        job,
        tables,
        collector: Collector::new(tables.lines(), job),
    };
    Module::render(&engine)
        .over([match_lines, line_collector(top), blocks::table(top)])
        .over(tables.looks_ahead().then(|| blocks::look_ahead(top)))
}
