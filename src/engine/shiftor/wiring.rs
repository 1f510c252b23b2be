//! Joins a plan's stages to the streams of their classes.

use rustc_hash::FxHashMap;

use super::stages::{PIPELINED_WIDTH, Plan};
use super::{Circuit, Form, Source, Stream, Tap};
use crate::engine::decoders::{CELL_INPUTS, CLUSTER_BITS, cells};
use crate::hdl::Memory;
use crate::target::Resources;

/// The streams of a circuit, as they are added.
#[derive(Default)]
pub struct Wiring {
    streams: Vec<Stream>,
    cells: FxHashMap<Vec<Tap>, usize>,
    /// Lookup tables and registers, for each byte of a beat.
    luts: usize,
    registers: usize,
}

impl Wiring {
    pub fn add(&mut self, source: Source) -> usize {
        let (taps, inputs) = match &source {
            Source::Stage(inputs) => (inputs.concat(), inputs.len()),
            Source::Cell(taps) => (taps.clone(), taps.len()),
            _ => (Vec::new(), 0),
        };
        for tap in taps {
            let history = &mut self.streams[tap.stream].history;
            *history = tap.delay.max(*history);
        }
        self.luts += cells(inputs);
        self.registers += usize::from(!matches!(source, Source::Stage(_)));
        self.streams.push(Stream { source, history: 0 });
        self.streams.len() - 1
    }

    /// A cell reads its classes as early as it can, and is delayed itself. So it serves the same
    /// characters anywhere in any pattern, and it takes one wire back into the past, not four.
    fn cell(&mut self, mut taps: Vec<Tap>) -> Vec<Tap> {
        let delay = taps.iter().map(|tap| tap.delay).min().unwrap_or(0);
        taps.iter_mut().for_each(|tap| tap.delay -= delay);
        let known = self.cells.get(&taps).copied();
        let stream = known.unwrap_or_else(|| self.add(Source::Cell(taps.clone())));
        self.cells.insert(taps, stream);
        vec![Tap { stream, delay }]
    }

    /// Adds the stages. `read` gives the taps of a class at a delay.
    pub fn finish(
        mut self,
        plan: &Plan,
        form: Form,
        width: usize,
        read: impl Fn(u32, usize) -> Vec<Tap>,
    ) -> Circuit {
        let pipelined = width >= PIPELINED_WIDTH;
        let mut stages = Vec::new();
        for stage in &plan.stages {
            let mut inputs: Vec<_> = stage
                .classes
                .iter()
                .rev()
                .map(|&(class, delay)| read(class, delay))
                .collect();
            if pipelined {
                inputs = inputs
                    .chunks(CELL_INPUTS)
                    .map(|classes| self.cell(classes.concat()))
                    .collect();
            }
            // The earlier stage comes last, nearest the output, since it may be late.
            inputs.extend(stage.previous.map(|(stage, delay)| {
                vec![Tap {
                    stream: stages[stage],
                    delay,
                }]
            }));
            stages.push(self.add(Source::Stage(inputs)));
        }
        let history: usize = self.streams.iter().map(|stream| stream.history).sum();
        let registers = 8 + self.registers + plan.ends.len();
        // A stage has the clear among its inputs, but a cell's history needs tables of its own.
        let clearing = match (plan.clears_in_logic, pipelined) {
            (false, _) => 0,
            (true, false) => history / 8,
            (true, true) => history,
        };
        Circuit {
            form,
            pipelined,
            clears_in_logic: plan.clears_in_logic,
            nibble_sets: Memory::logic("nibble_sets", 16, Vec::new()),
            encoders: Vec::new(),
            roms: Vec::new(),
            streams: self.streams,
            lines: plan.ends.iter().map(|&stage| stages[stage]).collect(),
            cost: Resources::logic(
                self.luts * width + clearing,
                history + 2 * history / CLUSTER_BITS + registers * width,
            ),
        }
    }
}
