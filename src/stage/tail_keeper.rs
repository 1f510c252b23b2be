//! The tail keeper, which puts a preamble before each TCP payload, so that anchors are found across segments.

use askama::Template;

use super::{Fields, Instance, Interface, Stage, Stream};
use crate::hdl::{Context, bits_for, blocks, declare_blocks};
use crate::pattern::scope::PREAMBLE;
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/tail_keeper.v" [blocks::delay, blocks::fifo, blocks::inserter, blocks::state_table];
}

/// Beats that the buffer holds beside a preamble's, for the table's latency.
const SPARE_BEATS: usize = 24;

struct TailKeeper {
    streams: usize,
}

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    let streams = 2 * core.spec.track.filter(|_| core.spec.tracks_rules())?;
    Some(Box::new(TailKeeper { streams }))
}

fn depth_bits(core: &Outline) -> usize {
    bits_for(PREAMBLE / core.spec.bytes_per_cycle + SPARE_BEATS - 1)
}

impl Stage for TailKeeper {
    fn title(&self, _: &Outline) -> String {
        "tail keeper".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        Interface {
            reads: vec![
                fields.stream,
                fields.extends,
                fields.continues,
                fields.has_preamble,
                fields.preamble_bits,
                fields.ring_place,
            ],
            ..Interface::named("tail_keeper")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("STREAM_BITS", Fields::of(core).stream.bits),
            ("DEPTH_BITS", depth_bits(core)),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        5
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let width = core.spec.bytes_per_cycle;
        let fifo = |bits| blocks::fifo_cost(&core.target, depth_bits(core), bits);
        Resources::logic(1500 + 40 * width, 900 + 40 * width)
            + blocks::state_table_cost(&core.target, self.streams, 8 * PREAMBLE)
            + fifo(bits)
            + fifo(8 * PREAMBLE)
            + blocks::skid_cost(bits)
    }
}
