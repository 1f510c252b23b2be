//! The tracker, which finds each TCP segment's connection and its place in that.

use askama::Template;

use super::{Field, Fields, Instance, Interface, Packets, Stage, Stream, field_queue};
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;
use crate::traffic::directory::{TAG_BITS, WAYS};
use crate::traffic::tracker::DIGESTS;

declare_blocks! { #[derive(Template)] top;
    connection_hash = "track/connection_hash.v";
    directory = "track/directory.v" [blocks::delay, blocks::state_table];
    follower = "track/follower.v" [blocks::delay, blocks::state_table];
    repeat_check = "track/repeat_check.v" [blocks::delay, blocks::reduce_tree, blocks::state_table];
    module = "stage/tracker.v"
        [connection_hash, directory, follower, repeat_check, blocks::delay, blocks::fifo];
}

/// After a reset, until the table is empty.
pub const CLEARING: Field = Field::bit("clearing");

/// What the counters of a loadable core count.
pub const TRACKER_EVENTS: Field = Field::new("tracker_events", 4);

/// Whether the table vouches for the packet that closes next.
pub const DOUBT: [Field; 2] = [Field::bit("doubt_valid"), Field::bit("doubt")];
pub const DOUBT_READY: Field = Field::bit("doubt_ready");

/// The buffer in which beats wait for the table has two to this power of them.
const DEPTH_BITS: usize = 6;

/// Bits of what the table says of a segment, and of a connection's flags.
const RESULT_BITS: usize = 64;
const FLAG_BITS: usize = 10;

struct Tracker {
    connections: usize,
}

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    let connections = core.spec.track?;
    Some(Box::new(Tracker { connections }))
}

impl Stage for Tracker {
    fn title(&self, _: &Outline) -> String {
        "tracker".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        Interface {
            reads: vec![
                fields.protocol,
                fields.source_port,
                fields.destination_port,
                fields.control,
                fields.addresses,
                fields.sequence,
                fields.declared_length,
            ],
            adds: vec![
                fields.flow,
                fields.flow_start,
                fields.stream,
                fields.extends,
                fields.continues,
                fields.has_preamble,
                fields.preamble_bits,
                fields.ring_place,
            ],
            inputs: vec![DOUBT_READY],
            outputs: [&DOUBT[..], &[CLEARING, TRACKER_EVENTS]].concat(),
            ..Interface::named("tracker")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let longest = core.spec.longest_with_preamble();
        let parameters = [
            ("CONNECTIONS", self.connections),
            ("FLOW_BITS", Fields::of(core).flow.width()),
            ("LONGEST", longest.unwrap_or(u16::MAX.into())),
            ("DEPTH_BITS", DEPTH_BITS),
            (
                "QUEUE_BITS",
                field_queue::depth_bits(core, Packets::Offered),
            ),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        19
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let target = &core.target;
        let table = |words, width| blocks::state_table_cost(target, words, width);
        let ways = self.connections.min(WAYS);
        let width = core.spec.bytes_per_cycle;
        Resources::logic(1900 + 16 * width, 2600 + 14 * width)
            + table(self.connections / ways, ways * (TAG_BITS + 3))
            + table(self.connections, FLAG_BITS)
            + table(2 * self.connections, u32::BITS as usize)
            + table(2 * self.connections, DIGESTS * u16::BITS as usize)
            + blocks::fifo_cost(target, DEPTH_BITS, bits)
            + blocks::fifo_cost(target, DEPTH_BITS, RESULT_BITS)
            + blocks::fifo_cost(target, field_queue::depth_bits(core, Packets::Offered), 1)
    }
}
