//! From a list of stages to the wires and instances of `templates/core/channel.v`.

use super::interface::Queued;
use super::{Field, Form, Placed, Stream};
use crate::hdl::{Context, Module};
use crate::spec::{Outline, Port};

const HANDSHAKE: [Field; 2] = [Field::bit("valid"), Field::bit("ready")];

/// One stage, as lines of Verilog.
#[derive(Default)]
pub struct Wired {
    pub title: String,
    pub name: String,
    pub module: String,
    pub copies: usize,
    /// The declarations of the wires that leave it.
    pub wires: Vec<String>,
    pub parameters: Vec<String>,
    pub connections: Vec<String>,
}

#[derive(Default)]
pub struct Wiring {
    /// The declarations of the wires that join stages which aren't neighbours.
    pub shared: Vec<String>,
    pub stages: Vec<Wired>,
    pub unused: Vec<String>,
    pub modules: Vec<Module>,
}

/// The wires `PREFIX_NAME` of some streams side by side, as one instance sees them.
#[derive(Clone, Copy)]
struct Wires<'a> {
    prefix: &'a str,
    count: usize,
    /// Whether the instance has only the stream with its index.
    is_indexed: bool,
}

fn declaration(name: &str, bits: usize) -> String {
    match bits {
        1 => format!("wire {name};"),
        _ => format!("wire [{}:0] {name};", bits - 1),
    }
}

fn zeros(bits: usize) -> String {
    format!("{bits}'d0")
}

fn concatenation(parts: Vec<String>) -> String {
    match &parts[..] {
        [only] => only.clone(),
        _ => format!("{{{}}}", parts.join(", ")),
    }
}

fn present(fields: &[Field]) -> Vec<Field> {
    let fields = fields.iter().copied();
    fields.filter(|field| field.bits > 0).collect()
}

impl Wires<'_> {
    fn name(self, field: Field) -> String {
        format!("{}_{}", self.prefix, field.name)
    }

    fn declare(self, field: Field) -> String {
        declaration(&self.name(field), self.count * field.width())
    }

    fn of_stream(self, field: Field, index: &str) -> String {
        match (self.name(field), field.width()) {
            (name, _) if self.count == 1 => name,
            (name, 1) => format!("{name}[{index}]"),
            (name, bits) => format!("{name}[{index}*{bits} +: {bits}]"),
        }
    }

    /// For a port that drives them.
    fn driven(self, field: Field) -> String {
        match self.is_indexed {
            true => self.of_stream(field, "index"),
            false => self.name(field),
        }
    }

    /// For a port that reads them, whether the core has them or not.
    fn read(self, field: Field) -> String {
        match field.bits {
            0 => zeros(if self.is_indexed { 1 } else { self.count }),
            _ => self.driven(field),
        }
    }

    /// For one port that has all these fields of each stream together.
    fn packed(self, fields: &[Field]) -> String {
        let indexes: Vec<_> = match self.is_indexed {
            true => vec!["index".into()],
            false => (0..self.count).rev().map(|at| at.to_string()).collect(),
        };
        let of_stream = |index| {
            fields
                .iter()
                .map(move |&field| self.of_stream(field, index))
        };
        concatenation(
            indexes
                .iter()
                .map(String::as_str)
                .flat_map(of_stream)
                .collect(),
        )
    }
}

impl Wired {
    fn connect(&mut self, port: &str, wires: String) {
        self.connections.push(format!(".{port}({wires})"));
    }

    fn set(&mut self, parameter: &str, value: usize) {
        self.parameters.push(format!(".{parameter}({value})"));
    }
}

impl Wiring {
    /// `ports` are those of the channel.
    pub fn new(stages: &[Placed], core: &Outline, top: &Context, ports: &[Port]) -> Self {
        let mut wiring = Self::default();
        if stages.iter().any(|stage| stage.copies() > 1) {
            wiring.shared.push("genvar index;".into());
        }
        for index in 0..stages.len() {
            let placed = &stages[index];
            let instance = placed.stage.instance(core, top);
            let mut wired = Wired {
                title: placed.title(),
                name: placed.interface.name.clone(),
                module: instance.module.name.clone(),
                copies: placed.copies(),
                connections: vec![".clk(clk)".into(), ".rst(rst)".into()],
                ..Wired::default()
            };
            wiring.join_streams(&mut wired, stages, index, core.id_bits());
            wiring.join_queues(&mut wired, stages, index);
            wiring.join_others(&mut wired, stages, index, ports);
            wired.parameters.extend(instance.parameters);
            wiring.stages.push(wired);
            wiring.modules.push(instance.module);
        }
        let is_read = |port: &&Port| {
            let mut inputs = stages.iter().flat_map(|stage| &stage.interface.inputs);
            inputs.any(|field| field.name == port.name)
        };
        let unread = ports.iter().filter(|port| port.is_input && !is_read(port));
        wiring.unused.extend(unread.map(|port| port.name.into()));
        wiring
    }

    /// Connects a stage to its neighbours.
    fn join_streams(&mut self, wired: &mut Wired, stages: &[Placed], index: usize, id_bits: usize) {
        let placed = &stages[index];
        let input = input_of(stages, index);
        let output = Wires {
            prefix: &placed.interface.name,
            count: placed.output.count(),
            ..input
        };
        let handshake = |stream| match stream {
            Stream::None => Vec::new(),
            _ => HANDSHAKE.to_vec(),
        };
        let mut taken = handshake(placed.input);
        let mut given = handshake(placed.output);
        let signals = placed.output.signals(id_bits);
        let leaving = [
            &given[..],
            &signals,
            &placed.passing,
            &placed.interface.adds,
        ]
        .concat();
        wired.wires = leaving.iter().map(|&field| output.declare(field)).collect();

        // The one port that has several fields together, if there is one.
        let mut packed = None;
        if placed.interface.form == Form::Packed {
            wired.set("WIDTH", placed.bits());
            packed = Some(("data", [&signals[..], &placed.passing].concat()));
        } else {
            taken.extend(
                [
                    placed.input.signals(id_bits),
                    placed.interface.reads.clone(),
                ]
                .concat(),
            );
            given.extend([signals, placed.interface.adds.clone()].concat());
            match placed.input {
                Stream::Beats { bytes, .. } => wired.set("BYTES", bytes),
                Stream::Hits { .. } => wired.set("ID_BITS", id_bits),
                Stream::None => {}
            }
            if let (Stream::Beats { .. }, Stream::Beats { .. }) = (placed.input, placed.output) {
                wired.set("FIELD_BITS", Field::total(&placed.passing).max(1));
                packed = Some(("fields", placed.passing.clone()));
            }
        }
        if packed.as_ref().is_some_and(|(_, fields)| fields.is_empty()) {
            let nothing = Field::new("fields", 0);
            wired.wires.push(output.declare(nothing));
            self.unused.push(output.name(nothing));
            taken.push(nothing);
            given.push(nothing);
            packed = None;
        }

        for field in taken {
            wired.connect(&format!("in_{}", field.name), input.read(field));
        }
        if let Some((port, fields)) = &packed {
            wired.connect(&format!("in_{port}"), input.packed(fields));
            wired.connect(&format!("out_{port}"), output.packed(fields));
        }
        for field in given {
            wired.connect(&format!("out_{}", field.name), output.driven(field));
        }
        let is_taken = |field: &Field| field.bits > 0 && stages[index + 1].takes(field);
        let spare = placed
            .interface
            .adds
            .iter()
            .filter(|field| !is_taken(field));
        self.unused.extend(spare.map(|&field| output.name(field)));
    }

    /// Connects a stage to the queue of fields that it fills, or reads.
    fn join_queues(&mut self, wired: &mut Wired, stages: &[Placed], index: usize) {
        let placed = &stages[index];
        let Some(queue) = (placed.interface.fills.as_ref()).or(placed.interface.queued.as_ref())
        else {
            return;
        };
        let Queued { reader, fields, .. } = queue;
        let readers = stages.iter().find(|stage| stage.interface.name == *reader);
        let wires = Wires {
            prefix: &format!("{reader}_packet"),
            count: readers.map_or(1, Placed::copies),
            is_indexed: placed.copies() > 1,
        };
        let [valid, ready] = HANDSHAKE;
        let queued = present(fields);
        wired.connect("packet_ready", wires.driven(ready));
        if queued.is_empty() {
            // There is no queue, and nothing to wait for.
            self.shared.push(wires.declare(ready));
            self.unused.push(wires.name(ready));
            wired.connect("packet_valid", "1'b1".into());
        } else {
            wired.connect("packet_valid", wires.driven(valid));
        }
        if placed.interface.fills.is_some() {
            let all = HANDSHAKE.iter().chain(&queued);
            self.shared.extend(all.map(|&field| wires.declare(field)));
            wired.connect("packet_fields", wires.packed(&queued));
            wired.connect("in_queued", input_of(stages, index).packed(&queued));
        } else {
            for &field in fields {
                wired.connect(&format!("packet_{}", field.name), wires.read(field));
            }
        }
    }

    /// Connects a stage to the channel's ports, and to the stages that it works with.
    fn join_others(&mut self, wired: &mut Wired, stages: &[Placed], index: usize, ports: &[Port]) {
        let is_port = |field: &Field| ports.iter().any(|port| port.name == field.name);
        let interfaces = || stages.iter().map(|stage| &stage.interface);
        for field in &stages[index].interface.inputs {
            let is_driven =
                is_port(field) || interfaces().any(|other| other.outputs.contains(field));
            let value = is_driven.then(|| field.name.into());
            wired.connect(field.name, value.unwrap_or(zeros(field.width())));
        }
        for field in &stages[index].interface.outputs {
            wired.connect(field.name, field.name.into());
            if !is_port(field) {
                self.shared.push(declaration(field.name, field.width()));
                if !interfaces().any(|other| other.inputs.contains(field)) {
                    self.unused.push(field.name.into());
                }
            }
        }
    }
}

/// The wires that come to a stage from the one before.
fn input_of<'a>(stages: &'a [Placed], index: usize) -> Wires<'a> {
    Wires {
        prefix: &stages[index.saturating_sub(1)].interface.name,
        count: stages[index].input.count(),
        is_indexed: stages[index].copies() > 1,
    }
}

impl Placed<'_> {
    fn takes(&self, field: &Field) -> bool {
        let queued = self.interface.fills.iter().flat_map(|queue| &queue.fields);
        let mut taken = self
            .passing
            .iter()
            .chain(&self.interface.reads)
            .chain(queued);
        taken.any(|own| own == field)
    }
}
