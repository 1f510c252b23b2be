//! The flow keeper, which decides what a packet may take over from its flow.

use askama::Template;

use super::admission::BYTES_DROPPED;
use super::{Fields, Instance, Interface, Stage, Stream};
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/flow_keeper.v" [blocks::flow_store];
}

struct FlowKeeper;

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.spec.has_flows().then(|| Box::new(FlowKeeper) as _)
}

/// Full beats that hold the longest match, or 0 if there is none.
fn reach(core: &Outline) -> usize {
    let bytes = core.reach().filter(|_| core.plan.circuit.is_none());
    bytes.map_or(0, |bytes| bytes.div_ceil(core.spec.bytes_per_cycle))
}

impl Stage for FlowKeeper {
    fn title(&self, _: &Outline) -> String {
        "flow keeper".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        Interface {
            reads: vec![fields.flow, fields.flow_start, fields.epoch],
            adds: vec![fields.restart, fields.after_gap, fields.must_drop],
            inputs: vec![BYTES_DROPPED],
            ..Interface::named("flow_keeper")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let fields = Fields::of(core);
        let parameters = [
            ("FLOW_BITS", fields.flow.width()),
            ("EPOCH_BITS", fields.epoch.width()),
            ("REACH", reach(core)),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        1
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let store = blocks::store_cost(&core.target, core.spec.flow_count(), self.flow_bits(core));
        store + Resources::logic(0, bits)
    }

    fn flow_bits(&self, core: &Outline) -> usize {
        Fields::of(core).epoch.width() + 2
    }
}
