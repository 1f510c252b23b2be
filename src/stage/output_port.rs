//! The output port, which turns hits into records.

use askama::Template;

use super::input_port::{PACKET_CLOSED, user_wires};
use super::{Field, Fields, Instance, Interface, Model, Packets, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/output_port.v" [blocks::registers];
}

struct OutputPort;

pub fn build(_: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    Some(Box::new(OutputPort))
}

impl Stage for OutputPort {
    fn title(&self, _: &Outline) -> String {
        "output port".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        let records = core.spec.records_per_cycle;
        let [user_valid, user] = user_wires(core);
        let queued = [fields.given_flow, fields.generation, fields.unparsed];
        Interface {
            gives: Some(Stream::None),
            reads: [fields.more]
                .into_iter()
                .chain(core.spec.track.map(|_| fields.opaque))
                .collect(),
            inputs: vec![user_valid, user, Field::bit("m_axis_tready")],
            outputs: vec![
                PACKET_CLOSED,
                Field::new("m_axis_tdata", 64 * records),
                Field::new("m_axis_tkeep", 8 * records),
                Field::bit("m_axis_tvalid"),
                Field::bit("m_axis_tlast"),
                Field::new("m_axis_tuser", user.bits),
                Field::new("m_axis_tid", fields.given_flow.bits),
            ],
            ..Interface::reading_queued("output_port", Packets::Offered, &queued)
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let fields = Fields::of(core);
        let parameters = [
            ("RECORDS", core.spec.records_per_cycle),
            ("FLOW_BITS", fields.given_flow.width()),
            ("GENERATION_BITS", fields.generation.width()),
            ("USER_BITS", core.spec.user_bits.max(1)),
            ("STAGES", self.latency(core)),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, core: &Outline) -> usize {
        1 + core.spec.pipeline
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits + core.spec.user_bits) * self.latency(core)
    }

    fn pace(&self, _: &Outline, model: &mut Model) -> Result<()> {
        model.serve(0, model.hits_and_closes(0), None);
        Ok(())
    }
}
