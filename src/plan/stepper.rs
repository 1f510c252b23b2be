//! A circuit in software, behind any searcher for its atoms. Only the signals that depend on an
//! atom that ends are looked at.

use std::collections::VecDeque;

use super::circuit::{Circuit, Signal, Span, Wire};
use crate::pattern::{Frame, Hit, PatternId, Searcher, Transport, Walker, take_settled};

/// What is to be done when a signal is high.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Watch {
    /// End the waits of this absence. It sorts first, so that it spares one that starts now.
    Spoil(Wire),
    Remember(Wire),
    Report(PatternId),
}

pub struct Stepper<'a> {
    atoms: &'a dyn Searcher,
    circuit: &'a Circuit,
    /// By atom.
    watches: Vec<Vec<(Watch, Wire)>>,
}

impl<'a> Stepper<'a> {
    pub fn new(atoms: &'a dyn Searcher, circuit: &'a Circuit) -> Self {
        let mut all: Vec<(Watch, Wire)> = Vec::new();
        for (wire, signal) in circuit.signals.iter().enumerate() {
            match *signal {
                Signal::Link { source, .. } => all.push((Watch::Remember(wire), source)),
                Signal::Absence {
                    source, spoiler, ..
                } => all.extend([
                    (Watch::Remember(wire), source),
                    (Watch::Spoil(wire), spoiler),
                ]),
                _ => {}
            }
        }
        let outputs = circuit.outputs.iter().filter(|_| !circuit.at_close);
        all.extend(outputs.map(|&(id, wire)| (Watch::Report(id), wire)));
        let mut watches = Vec::new();
        for watch in all {
            let mut open = vec![watch.1];
            while let Some(wire) = open.pop() {
                match &circuit.signals[wire] {
                    &Signal::Atom(id) => {
                        watches.resize(watches.len().max(id as usize + 1), Vec::new());
                        watches[id as usize].push(watch);
                    }
                    Signal::All(wires) | Signal::Any(wires) => open.extend(wires),
                    _ => {}
                }
            }
        }
        Self {
            atoms,
            circuit,
            watches,
        }
    }
}

impl Searcher for Stepper<'_> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            stepper: self,
            atoms: self.atoms.walker(),
            waiting: Vec::new(),
            times: vec![VecDeque::new(); self.circuit.signals.len()],
            touched: Vec::new(),
            position: 0,
            transport: None,
        })
    }
}

struct Walk<'a> {
    stepper: &'a Stepper<'a>,
    atoms: Box<dyn Walker + 'a>,
    /// The atoms' hits that it hasn't stepped through yet.
    waiting: Vec<Hit>,
    /// For each link and absence, the times of its source that still matter.
    times: Vec<VecDeque<u64>>,
    touched: Vec<Wire>,
    position: u64,
    transport: Option<Transport>,
}

impl Walk<'_> {
    /// `ending` has the hits at the time `now`.
    fn holds(&self, wire: Wire, now: u64, ending: &[Hit]) -> bool {
        let holds = |wire: &Wire| self.holds(*wire, now, ending);
        match &self.stepper.circuit.signals[wire] {
            Signal::Atom(id) => ending.binary_search_by_key(id, |hit| hit.id).is_ok(),
            Signal::Reached(place) => now >= *place,
            Signal::Protocol(protocol) => self.transport.map(|t| t.protocol) == *protocol,
            Signal::PortFrom { source, first } => self
                .transport
                .is_some_and(|t| t.ports[usize::from(!source)] >= *first),
            Signal::Link { span, .. } => {
                let times = &self.times[wire];
                let old_enough = times.partition_point(|time| time + span.min <= now);
                old_enough > 0
                    && span
                        .max
                        .is_none_or(|max| times[old_enough - 1] + max >= now)
            }
            Signal::Absence { .. } => !self.times[wire].is_empty(),
            Signal::Not(wire) => !holds(wire),
            Signal::All(wires) => wires.iter().all(holds),
            Signal::Any(wires) => wires.iter().any(holds),
        }
    }

    fn remember(&mut self, wire: Wire, now: u64) {
        let times = &mut self.times[wire];
        if times.is_empty() {
            self.touched.push(wire);
        }
        match self.stepper.circuit.signals[wire] {
            Signal::Link {
                span: Span { max: None, .. },
                ..
            } if !times.is_empty() => return,
            Signal::Link { span, .. } => {
                while times.get(1).is_some_and(|time| time + span.min <= now) {
                    times.pop_front();
                }
            }
            _ => {}
        }
        times.push_back(now);
    }

    /// Steps through the atoms' hits that are all there after `position` bytes.
    fn step_settled(&mut self, position: u64, hits: &mut Vec<Hit>) {
        let settled: Vec<_> = take_settled(&mut self.waiting, position).collect();
        for ending in settled.chunk_by(|a, b| a.end == b.end) {
            self.step(ending, hits);
        }
    }

    fn step(&mut self, ending: &[Hit], hits: &mut Vec<Hit>) {
        let Stepper {
            circuit, watches, ..
        } = self.stepper;
        let now = ending[0].end;
        hits.extend(
            ending
                .iter()
                .filter(|hit| (hit.id as usize) < circuit.patterns),
        );
        let mut due: Vec<_> = ending
            .iter()
            .filter_map(|hit| watches.get(hit.id as usize))
            .flatten()
            .copied()
            .collect();
        due.retain(|&(_, wire)| self.holds(wire, now, ending));
        due.sort_unstable();
        due.dedup();
        for (watch, _) in due {
            match watch {
                Watch::Report(id) => hits.push(Hit { end: now, id }),
                Watch::Remember(wire) => self.remember(wire, now),
                Watch::Spoil(wire) => {
                    if let Signal::Absence { span, .. } = circuit.signals[wire] {
                        self.times[wire].retain(|time| {
                            time + span.min > now || span.max.is_some_and(|max| time + max < now)
                        });
                    }
                }
            }
        }
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        self.atoms.feed(bytes, &mut self.waiting);
        self.position += bytes.len() as u64;
        self.step_settled(self.position, hits);
    }

    fn pause(&mut self, hits: &mut Vec<Hit>) {
        self.atoms.pause(&mut self.waiting);
        self.step_settled(u64::MAX, hits);
    }

    fn frame(&mut self, frame: Option<Frame>) {
        self.transport = frame.and_then(|frame| frame.transport);
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.atoms.finish(&mut self.waiting);
        self.step_settled(u64::MAX, hits);
        let circuit = self.stepper.circuit;
        let end = std::mem::take(&mut self.position);
        let holding = circuit
            .outputs
            .iter()
            .filter(|output| circuit.at_close && self.holds(output.1, end + 1, &[]));
        hits.extend(holding.map(|&(id, _)| Hit { end, id }));
        for wire in self.touched.drain(..) {
            self.times[wire].clear();
        }
    }
}
