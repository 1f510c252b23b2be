//! From the circuit to Verilog modules.

use std::collections::BTreeSet;

use askama::Template;

use super::wiring::BANK_BITS;
use super::{Circuit, Form, Half, Source, Tables, Tap};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_modules};
use crate::hdl::{Context, Module, static_modules, tree_levels};

const STORES: [&str; 2] = ["class", "stage"];

#[derive(Template)]
#[template(path = "shiftor/match_lines.v")]
struct MatchLines<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    circuit: &'a Circuit,
    /// For each stream, the copy of the enable and the clear that its history takes.
    banks: Vec<usize>,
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

    fn islands(&self) -> usize {
        self.halves().last().map_or(1, |half| half.island + 1)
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
    fn values(self, circuit: &Circuit) -> u64 {
        circuit.nibble_sets.words[self.set]
    }

    fn name(self, circuit: &Circuit) -> String {
        let island = if self.island > 0 {
            format!("island{}_", self.island)
        } else {
            String::new()
        };
        format!(
            "{island}{}_{:04x}",
            if self.low { "low" } else { "high" },
            self.values(circuit)
        )
    }
}

impl Tables {
    fn levels(&self) -> usize {
        tree_levels(self.strands.iter().map(Vec::len).max().unwrap_or(1))
    }

    /// The match lines, the line encoders, the trees, and the gate that drops repeats.
    pub(super) fn matcher_latency(&self, job: &Job) -> usize {
        self.circuit.latency() + 1 + self.levels() + usize::from(job.first_only)
    }
}

/// Joins operands, in parentheses if there are several. With none the result is `identity`.
fn joined(operands: impl Iterator<Item = String>, operator: &str, identity: &str) -> String {
    match &operands.collect::<Vec<_>>()[..] {
        [] => format!("{{BYTES{{{identity}}}}}"),
        [only] => only.clone(),
        several => format!("({})", several.join(operator)),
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
            "1'b1",
        );
        operands.push_back(cell);
    }
    joined(operands.into_iter(), " & ", "1'b1")
}

impl MatchLines<'_> {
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
                joined(terms.iter().map(term), " | ", "1'b0")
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

    fn bank_count(&self) -> usize {
        self.banks.last().map_or(1, |last| last + 1)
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

pub fn modules(tables: &Tables, job: &Job, top: &Context) -> Vec<Module> {
    let circuit = &tables.circuit;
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
    let banks = circuit
        .streams
        .iter()
        .enumerate()
        .scan(0usize, |bits, (index, stream)| {
            // Stages may run a cycle after classes, so they start a bank.
            if index == classes {
                *bits = (*bits + 1).next_multiple_of(BANK_BITS);
            }
            let bank = *bits / BANK_BITS;
            *bits += stream.history;
            Some(bank)
        });
    let banks = banks.collect();
    let mut modules = static_modules![#[derive(Template)] top;
        "shiftor/class_rom.v",
        "shiftor/fan_out.v",
        "shiftor/flow_history.v",
        "shiftor/history.v",
        "shiftor/line_group.v",
        "shiftor/nibble_decoder.v",
        "shiftor/repeat_gate.v",
        "shiftor/symbol_encoder.v",
    ];
    modules.push(Module::render(&MatchLines {
        top,
        job,
        circuit,
        banks,
        kept,
    }));
    modules.extend(coded_modules!(#[derive(Template)] "shiftor/matcher.v", tables: Tables, engine(tables, job, top)));
    modules
}
