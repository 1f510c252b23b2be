//! A plan's circuit as Verilog, and what it takes.

use askama::Template;

use crate::hdl::{Context, Memory, Module, bits_for, blocks, static_modules};
use crate::pattern::Protocol;
use crate::plan::{Circuit, Signal, Span};
use crate::target::{Resources, Target};

/// Signals that share one copy of the links' control.
const BANK_SIGNALS: usize = 128;

#[derive(Template)]
#[template(path = "conditions/conditions.v")]
pub struct Conditions<'a> {
    pub top: &'a Context,
    pub circuit: &'a Circuit,
    pub ids: &'a Memory,
    pub id_bits: usize,
    pub note_bits: usize,
    pub leap: usize,
}

fn place_bits(circuit: &Circuit) -> usize {
    let places = circuit.signals.iter().filter_map(|signal| {
        if let Signal::Reached(place) = signal {
            Some(*place)
        } else {
            None
        }
    });
    // A place stops at its highest value, and a flow's count of bytes one below that.
    bits_for(places.max().unwrap_or(0) as usize + 1).clamp(2, 32)
}

impl Conditions<'_> {
    pub fn modules(&self) -> Vec<Module> {
        let mut modules = static_modules![#[derive(Template)] self.top;
            "conditions/absence_link.v",
            "conditions/open_link.v",
            "conditions/pacer.v",
            "conditions/reporter.v",
            "conditions/span_link.v",
        ];
        modules.push(Module::render(self));
        modules
    }

    fn place_bits(&self) -> usize {
        place_bits(self.circuit)
    }

    fn banks(&self) -> usize {
        self.circuit.signals.len().div_ceil(BANK_SIGNALS)
    }

    /// The lowest bit of the control that a signal takes.
    fn control(&self, signal: usize) -> usize {
        signal / BANK_SIGNALS * (5 + self.top.carried_flow_bits())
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

/// The bits that a circuit remembers from one packet of a flow to the next.
pub fn state_bits(circuit: &Circuit, leap: usize) -> usize {
    let bits = circuit.signals.iter().map(|signal| memory(signal, leap));
    bits.map(|(line, timer)| line + timer).sum::<usize>() + place_bits(circuit)
}

pub fn cost(circuit: &Circuit, leap: usize, flows: usize, target: &Target) -> Resources {
    let each = |signal: &Signal| match (signal, memory(signal, leap)) {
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
