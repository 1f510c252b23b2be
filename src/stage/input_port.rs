//! The input port, which gives each packet its first fields.

use askama::Template;

use super::field_queue;
use super::tracker::CLEARING;
use super::{Field, Fields, Instance, Interface, Model, Packets, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    stamper = "loading/stamper.v";
    module = "stage/input_port.v" [blocks::fifo, blocks::skid, stamper if top.loadable];
}

/// The output port closes a packet, and takes its user bits.
pub const PACKET_CLOSED: Field = Field::bit("packet_closed");

/// The user bits of the packet that closes next.
pub fn user_wires(core: &Outline) -> [Field; 2] {
    [
        Field::bit("user_valid"),
        Field::new("user", core.spec.user_bits),
    ]
}

struct InputPort;

pub fn build(_: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    Some(Box::new(InputPort))
}

/// That of the queue of user bits, or 0 if there is none.
fn depth_bits(core: &Outline) -> usize {
    match core.spec.user_bits {
        0 => 0,
        _ => field_queue::depth_bits(core, Packets::Offered),
    }
}

impl Stage for InputPort {
    fn title(&self, _: &Outline) -> String {
        "input port".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        let bytes = core.spec.bytes_per_cycle;
        let [user_valid, user] = user_wires(core);
        let mut interface = Interface {
            gives: Some(Stream::Beats { lanes: 1, bytes }),
            adds: vec![
                fields.given_flow,
                fields.given_flow_start,
                fields.groups,
                fields.generation,
                fields.epoch,
                fields.page,
            ],
            inputs: vec![
                Field::new("s_axis_tdata", 8 * bytes),
                Field::new("s_axis_tkeep", bytes),
                Field::bit("s_axis_tvalid"),
                Field::bit("s_axis_tlast"),
                Field::new("s_axis_tuser", user.bits),
                Field::new("s_axis_tid", fields.given_flow.bits),
                Field::bit("s_flow_start"),
                Field::new("s_groups", fields.groups.bits),
                Field::bit("commit"),
                fields.generation,
                fields.epoch,
                PACKET_CLOSED,
            ],
            outputs: vec![
                Field::bit("s_axis_tready"),
                Field::bit("draining"),
                user_valid,
                user,
            ],
            ..Interface::named("input_port")
        };
        interface.inputs.extend(core.spec.track.map(|_| CLEARING));
        interface
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let fields = Fields::of(core);
        let parameters = [
            ("BYTES", core.spec.bytes_per_cycle),
            ("FLOW_BITS", fields.given_flow.width()),
            ("GROUP_BITS", fields.groups.width()),
            ("GENERATION_BITS", fields.generation.width()),
            ("EPOCH_BITS", fields.epoch.width()),
            ("USER_BITS", core.spec.user_bits.max(1)),
            ("QUEUE_BITS", depth_bits(core)),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        1
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let user_bits = core.spec.user_bits;
        let queue = blocks::fifo_cost(&core.target, depth_bits(core), user_bits);
        blocks::skid_cost(bits) + queue * usize::from(user_bits > 0)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        model.serve(0, model.frame_beats(core.spec.bytes_per_cycle), None);
        Ok(())
    }
}
