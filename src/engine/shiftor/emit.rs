//! From the circuit to Verilog modules.

use std::collections::BTreeSet;

use askama::Template;

use super::{Circuit, Form, Half, Source, Tables, Tap};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_module};
use crate::engine::decoders::{ALWAYS, CLUSTER_BITS, NEVER, NibbleTest, joined};
use crate::hdl::{Context, Module, blocks, declare_blocks, tree_levels};

declare_blocks! { #[derive(Template)] top;
    class_rom = "shiftor/class_rom.v" [blocks::table];
    flow_history = "shiftor/flow_history.v";
    history = "shiftor/history.v";
    line_group = "shiftor/line_group.v" [blocks::above_lowest, blocks::line_encoder];
    repeat_gate = "shiftor/repeat_gate.v";
    symbol_encoder = "shiftor/symbol_encoder.v";
}

const STORES: [&str; 2] = ["class", "stage"];

#[derive(Template)]
#[template(path = "shiftor/match_lines.v")]
struct MatchLines<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    circuit: &'a Circuit,
    halves: BTreeSet<Half>,
    islands: usize,
    /// The clusters that the classes' histories take, which come first.
    class_clusters: usize,
    /// For each stream, the copy of the enable and the clear that its history takes.
    clusters: Vec<usize>,
    /// For each stream, the flow store that has its history, and its lowest bit there.
    kept: Vec<(&'static str, usize)>,
}

impl Circuit {
    /// Cycles from a byte to the streams of its classes.
    fn class_latency(&self) -> usize {
        if self.form == Form::Logic { 2 } else { 4 }
    }

    /// Cycles from a byte to its match lines.
    fn latency(&self) -> usize {
        self.class_latency() + usize::from(self.pipelined) + 1
    }

    /// The halves that some decoder looks at.
    fn halves(&self) -> BTreeSet<Half> {
        let terms = self
            .streams
            .iter()
            .filter_map(|stream| match &stream.source {
                Source::Decoder(terms) => Some(terms),
                _ => None,
            });
        terms.flatten().flatten().copied().collect()
    }
}

impl Half {
    pub(super) fn test(self, circuit: &Circuit) -> NibbleTest {
        NibbleTest {
            low: self.low,
            values: circuit.nibble_sets.words[self.set] as u16,
        }
    }

    fn name(self, circuit: &Circuit) -> String {
        let island = if self.island > 0 {
            format!("island{}_", self.island)
        } else {
            String::new()
        };
        format!("{island}{}", self.test(circuit))
    }
}

impl Tables {
    fn levels(&self) -> usize {
        tree_levels(self.strands.iter().map(Vec::len).max().unwrap_or(1))
    }

    /// Cycles from a byte to its match lines.
    pub fn line_latency(&self) -> usize {
        self.circuit.latency()
    }

    /// The module `<own>_match_lines`.
    pub fn match_lines(&self, job: &Job, top: &Context) -> Module {
        let circuit = &self.circuit;
        let classes = circuit.classes();
        let kept = circuit
            .streams
            .iter()
            .enumerate()
            .scan([0, 0], |bits, (index, stream)| {
                let store = usize::from(index >= classes);
                bits[store] += stream.history;
                Some((STORES[store], bits[store] - stream.history))
            });
        let kept = kept.collect();
        let clusters = circuit
            .streams
            .iter()
            .enumerate()
            .scan(0usize, |bits, (index, stream)| {
                // Stages may run a cycle after classes, so they start a cluster.
                if index == classes {
                    *bits = (*bits + 1).next_multiple_of(CLUSTER_BITS);
                }
                let cluster = *bits / CLUSTER_BITS;
                *bits += stream.history;
                Some(cluster)
            });
        let clusters: Vec<_> = clusters.collect();
        let halves = circuit.halves();
        let match_lines = MatchLines {
            top,
            job,
            circuit,
            islands: halves.last().map_or(1, |half| half.island + 1),
            halves,
            class_clusters: clusters[classes],
            clusters,
            kept,
        };
        match_lines.module()
    }

    /// The match lines, the line encoders, the trees, and the gate that drops repeats.
    pub(super) fn matcher_latency(&self, job: &Job) -> usize {
        self.circuit.latency() + 1 + self.levels() + usize::from(job.first_only)
    }
}

/// An AND of operands as a tree of four-input cells, as few and as shallow as can be.
fn and_tree(operands: impl Iterator<Item = String>) -> String {
    let mut operands: std::collections::VecDeque<String> = operands.collect();
    // The first cell takes the odd ones out, so that all the others are full.
    while operands.len() > 4 {
        let cell = joined(
            operands.drain(..(operands.len() - 2) % 3 + 2),
            " & ",
            ALWAYS,
        );
        operands.push_back(cell);
    }
    joined(operands.into_iter(), " & ", ALWAYS)
}

impl MatchLines<'_> {
    fn module(&self) -> Module {
        let (top, circuit) = (self.top, self.circuit);
        let has_history = circuit.streams.iter().any(|stream| stream.history > 0);
        let histories = match top.flows {
            _ if !has_history => Vec::new(),
            0 => vec![history(top)],
            _ => vec![flow_history(top), blocks::flow_context(top)],
        };
        Module::render(self)
            .over([blocks::fan_out(top)])
            .over(histories)
            .over(circuit.encoders.first().map(|_| symbol_encoder(top)))
            .over(circuit.roms.first().map(|_| class_rom(top)))
            .over(self.halves.first().map(|_| blocks::nibble_decoder(top)))
    }

    fn name(&self, stream: usize) -> String {
        match self.circuit.streams[stream].source {
            Source::Stage(_) => format!("s{stream}"),
            Source::Cell(_) => format!("n{stream}"),
            _ => format!("c{stream}"),
        }
    }

    fn tap(&self, tap: &Tap) -> String {
        match tap.delay {
            0 => self.name(tap.stream),
            delay => {
                let low = self.circuit.streams[tap.stream].history - delay;
                format!("{}_all[{low} +: BYTES]", self.name(tap.stream))
            }
        }
    }

    fn expression(&self, source: &Source) -> String {
        match source {
            Source::Decoder(terms) => {
                let term = |halves: &Vec<Half>| {
                    and_tree(halves.iter().map(|half| half.name(self.circuit)))
                };
                joined(terms.iter().map(term), " | ", NEVER)
            }
            Source::Column { rom, bit } => {
                format!("rom{rom}_columns[({bit}*LANES + lane)*BYTES +: BYTES]")
            }
            Source::Cell(taps) => and_tree(taps.iter().map(|tap| self.tap(tap))),
            Source::Stage(inputs) => and_tree(
                inputs
                    .iter()
                    .map(|taps| and_tree(taps.iter().map(|tap| self.tap(tap)))),
            ),
        }
    }

    /// Each flow store's name, bits and latency.
    fn stores(&self) -> Vec<(&'static str, usize, usize)> {
        let circuit = self.circuit;
        let (classes, stages) = circuit.streams.split_at(circuit.classes());
        let stores = [
            (STORES[0], classes, circuit.class_latency()),
            (STORES[1], stages, circuit.latency() - 1),
        ];
        let stores = stores.map(|(name, streams, latency)| {
            (
                name,
                streams.iter().map(|stream| stream.history).sum(),
                latency,
            )
        });
        stores
            .into_iter()
            .filter(|store| self.top.flows > 0 && store.1 > 0)
            .collect()
    }

    fn cluster_count(&self) -> usize {
        self.clusters.last().map_or(1, |last| last + 1)
    }
}

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine::new(
        "shift-or",
        top,
        job,
        &tables.book,
        tables.strands(),
        Some(tables.matcher_latency(job)),
    )
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let mut parts = vec![
        tables.match_lines(job, top),
        line_group(top),
        blocks::delay(top),
        blocks::reduce_tree(top),
    ];
    parts.extend(job.first_only.then(|| repeat_gate(top)));
    coded_module!(#[derive(Template)] "shiftor/matcher.v", tables: Tables, engine(tables, job, top), parts)
}
