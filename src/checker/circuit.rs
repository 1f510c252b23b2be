//! A plan's circuit as Verilog, and what it takes.

use askama::Template;

use crate::hdl::{Context, Memory, Module, bits_for, blocks, declare_blocks};
use crate::pattern::Protocol;
use crate::plan::{Circuit, Signal, Span};
use crate::target::{Resources, Target};

declare_blocks! { #[derive(Template)] top;
    absence_link = "checker/absence_link.v" [blocks::flow_store if top.flows > 0];
    open_link = "checker/open_link.v" [blocks::flow_store if top.flows > 0];
    span_link = "checker/span_link.v" [blocks::flow_store if top.flows > 0];
    pacer = "checker/pacer.v" [blocks::skid];
    reporter = "checker/reporter.v"
        [blocks::delay, blocks::fifo, blocks::item_picker, blocks::skid, blocks::table];
}

/// Signals that share one copy of the control.
const CLUSTER_SIGNALS: usize = 128;

/// Steps with results that the reporter holds before the pacer stops.
pub const REPORTER_ENTRIES: usize = 20;

/// A circuit in one core.
pub struct CircuitChecker {
    /// The id of each output.
    pub ids: Memory,
    /// Bytes that it can pass over in one step.
    leap: usize,
}

/// How the circuit keeps time.
pub struct Pacer {
    leap: u64,
    /// The longest pause that any link can tell from a longer one.
    horizon: u64,
}

impl Pacer {
    /// The cycles in which the time moves on by so many bytes.
    pub fn steps(&self, pause: u64) -> u32 {
        let pause = pause.min(self.horizon);
        (pause / self.leap + pause % self.leap) as u32
    }
}

#[derive(Template)]
#[template(path = "checker/conditions.v")]
struct Conditions<'a> {
    top: &'a Context,
    circuit: &'a Circuit,
    ids: &'a Memory,
    id_bits: usize,
    pacer: Pacer,
}

fn offset_bits(circuit: &Circuit) -> usize {
    let offsets = circuit.signals.iter().filter_map(|signal| match signal {
        Signal::Reached(offset) => Some(*offset),
        _ => None,
    });
    // An offset stops at its highest value, and a flow's count of bytes one below that.
    bits_for(offsets.max().unwrap_or(0) as usize + 1).clamp(2, 32)
}

impl Conditions<'_> {
    fn offset_bits(&self) -> usize {
        offset_bits(self.circuit)
    }

    fn clusters(&self) -> usize {
        self.circuit.signals.len().div_ceil(CLUSTER_SIGNALS)
    }

    fn cluster(&self, signal: usize) -> usize {
        signal / CLUSTER_SIGNALS
    }

    /// Connects a link to its cluster's control.
    fn link_control(&self, signal: usize) -> String {
        let at = self.cluster(signal);
        let rest = match self.top.flows {
            0 => format!(".clear(clears[{at}])"),
            _ => format!(".step(steps[{at}]), .restart(restarts[{at}]), .next_flow(flow1_reg)"),
        };
        format!(".clk(clk), .move(moves[{at}]), .leap(leaps[{at}]), {rest}")
    }

    /// As the frame parser numbers them.
    fn protocol_code(&self, protocol: &Option<Protocol>) -> usize {
        protocol.map_or(0, |protocol| protocol as usize + 1)
    }

    fn joined(&self, wires: &[usize], operator: &str, identity: &str) -> String {
        let names: Vec<_> = wires.iter().map(|wire| format!("s{wire}")).collect();
        if names.is_empty() {
            identity.into()
        } else {
            names.join(operator)
        }
    }
}

/// The bits of a signal's line of recent bytes, and of its timer.
fn memory(signal: &Signal, leap: usize) -> (usize, usize) {
    match *signal {
        Signal::Link {
            span: Span { min: 1, max: None },
            ..
        } => (0, 1),
        Signal::Link {
            span: Span { min, max: None },
            ..
        } => (0, bits_for((min as usize).max(leap) - 1) + 2),
        Signal::Link {
            span: Span {
                min,
                max: Some(max),
            },
            ..
        } => (min as usize - 1, bits_for((max - min + 1) as usize)),
        Signal::Absence { span, .. } => (
            span.min as usize,
            bits_for(span.max.map_or(0, |max| max - span.min) as usize + leap) + 1,
        ),
        _ => (0, 0),
    }
}

impl CircuitChecker {
    pub fn new(circuit: &Circuit, id_bits: usize, width: usize) -> Self {
        let ids = circuit.outputs.iter().map(|output| output.0.into());
        Self {
            ids: Memory::image("outputs", id_bits, ids.collect()),
            leap: (2 * width).clamp(8, 32),
        }
    }

    pub fn pacer(&self, circuit: &Circuit) -> Pacer {
        Pacer {
            leap: self.leap as u64,
            horizon: circuit.horizon().max(2 * self.leap) as u64,
        }
    }

    pub fn module(&self, circuit: &Circuit, top: &Context) -> Module {
        let has = |is_it: fn(&Signal) -> bool| circuit.signals.iter().any(is_it);
        let has_open =
            has(|signal| matches!(signal, Signal::Link { span, .. } if span.max.is_none()));
        let has_span =
            has(|signal| matches!(signal, Signal::Link { span, .. } if span.max.is_some()));
        let has_absence = has(|signal| matches!(signal, Signal::Absence { .. }));
        let conditions = Conditions {
            top,
            circuit,
            ids: &self.ids,
            id_bits: self.ids.width,
            pacer: self.pacer(circuit),
        };
        Module::render(&conditions)
            .over([pacer(top), blocks::relay(top), reporter(top)])
            .over((top.flows > 0).then(|| blocks::flow_store(top)))
            .over(has_open.then(|| open_link(top)))
            .over(has_span.then(|| span_link(top)))
            .over(has_absence.then(|| absence_link(top)))
    }

    /// The bits that it remembers from one packet of a flow to the next.
    pub fn state_bits(&self, circuit: &Circuit) -> usize {
        let bits = circuit
            .signals
            .iter()
            .map(|signal| memory(signal, self.leap));
        bits.map(|(line, timer)| line + timer).sum::<usize>() + offset_bits(circuit)
    }

    pub fn cost(&self, circuit: &Circuit, flows: usize, target: &Target) -> Resources {
        let each = |signal: &Signal| match (signal, memory(signal, self.leap)) {
            (Signal::Atom(_), _) => Resources::logic(1, 1),
            (Signal::Reached(_) | Signal::PortFrom { .. }, _) => Resources::logic(6, 1),
            (Signal::All(wires) | Signal::Any(wires), _) => {
                Resources::logic(wires.len().div_ceil(3), 0)
            }
            (_, (0, timer @ (0 | 1))) => {
                Resources::logic(timer, timer) + blocks::store_cost(target, flows * timer, 1)
            }
            (_, (line, timer)) => {
                Resources::logic(line + 4 * timer, line + timer)
                    + blocks::store_cost(target, flows, line + timer)
            }
        };
        let outputs = circuit.outputs.len();
        let reporter = Resources::logic(900 + 2 * outputs, 1500 + 3 * outputs)
            + blocks::fifo_cost(target, 5, outputs + 100);
        circuit.signals.iter().map(each).sum::<Resources>() + reporter
    }
}
