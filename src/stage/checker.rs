//! The checker, which decides rules and signatures from the hits of their atoms.

use rayon::prelude::*;

use super::schedule::Queue;
use super::{Field, Fields, Instance, Interface, Model, Packets, Stage, Stream};
use crate::checker::{CircuitChecker, REPORTER_ENTRIES};
use crate::error::Result;
use crate::golden;
use crate::hdl::{Context, Memory};
use crate::pattern::Walker;
use crate::pattern::{Hit, Report};
use crate::plan::Circuit;
use crate::spec::Outline;
use crate::target::Resources;
use crate::traffic::Packet;

struct Checker(CircuitChecker);

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    let circuit = core.plan.circuit.as_ref()?;
    let checker = CircuitChecker::new(circuit, core.id_bits(), core.spec.bytes_per_cycle);
    Some(Box::new(Checker(checker)))
}

fn circuit(core: &Outline) -> &Circuit {
    (core.plan.circuit.as_ref()).expect("a core with a checker has a circuit")
}

/// The protocol and the ports, which only rules test.
fn transport(core: &Outline) -> [Field; 3] {
    let fields = Fields::of(core);
    let all = [fields.protocol, fields.source_port, fields.destination_port];
    match core.spec.report {
        Report::Rules => all,
        _ => all.map(|field| Field::new(field.name, 0)),
    }
}

/// What the checker gives for each packet.
fn results(core: &Outline, packets: &[Packet]) -> Result<Vec<Vec<Hit>>> {
    let searcher = golden::searcher(&core.set, core.spec.report)?;
    let of_packet = |walker: &mut Box<dyn Walker>, packet: &Packet| {
        walker.frame(packet.about.headers);
        walker.packet(packet.scanned())
    };
    Ok(packets
        .par_iter()
        .map_init(|| searcher.walker(), of_packet)
        .collect())
}

impl Stage for Checker {
    fn title(&self, _: &Outline) -> String {
        "checker".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let (fields, [protocol, source, destination]) = (Fields::of(core), transport(core));
        let queued = [fields.flow, fields.restart, protocol, source, destination];
        Interface::reading_queued("circuit", Packets::Admitted, &queued)
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let [protocol, port, _] = transport(core);
        let parameters = [
            ("FLOW_BITS", Fields::of(core).flow.width()),
            ("PROTOCOL_BITS", protocol.width()),
            ("PORT_BITS", port.width()),
        ];
        Instance::new(self.0.module(circuit(core), top), &parameters).with(".MEM_PATH(MEM_PATH)")
    }

    fn latency(&self, _: &Outline) -> usize {
        17
    }

    fn cost(&self, core: &Outline, _: usize) -> Resources {
        self.0
            .cost(circuit(core), core.spec.flow_count(), &core.target)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let mut cycles = model.no_cycles();
        let pacer = self.0.pacer(circuit(core));
        for (packet, hits) in model.paths[0].hits.iter().enumerate() {
            let mut now = 1;
            for hit in hits {
                cycles[model.step_at(packet, hit.end)] += pacer.steps(hit.end - now).max(1);
                now = hit.end;
            }
            let length = model.packets[packet].scanned().len() as u64;
            cycles[model.last_step(packet)] += pacer.steps(length + 1 - now) + 1;
        }
        model.serve(0, cycles, None);

        model.paths[0].hits = results(core, model.packets)?;
        let cycles = model.hits_and_closes(0);
        let waiting = Queue {
            capacity: REPORTER_ENTRIES,
            entries: cycles.iter().map(|&results| results.min(1)).collect(),
        };
        model.serve(0, cycles, Some(waiting));
        Ok(())
    }

    /// Its signals reach all over the chip.
    fn mhz(&self, _: &Outline) -> f64 {
        80.0
    }

    fn flow_bits(&self, core: &Outline) -> usize {
        self.0.state_bits(circuit(core))
    }

    fn memories(&self) -> Vec<&Memory> {
        vec![&self.0.ids]
    }
}
