//! The admission, which under `--overflow drop` keeps out what later stages have no time for.

use askama::Template;

use super::fields::END_BITS;
use super::schedule::Queue;
use super::{Field, Fields, Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/admission.v" [blocks::fifo];
}

pub const BYTES_DROPPED: Field = Field::bit("bytes_dropped");

/// The summaries of packets, for the closer.
pub const SUMMARY_READY: Field = Field::bit("summary_ready");
pub const SUMMARY: [Field; 6] = [
    Field::bit("summary_valid"),
    Field::new("summary_length", END_BITS),
    Field::bit("summary_lost"),
    Field::bit("summary_dropped"),
    Field::bit("summary_queued"),
    Field::bit("summaries_almost_full"),
];

struct Admission;

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.has_admission().then(|| Box::new(Admission) as _)
}

impl Stage for Admission {
    fn title(&self, _: &Outline) -> String {
        "admission".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        Interface {
            reads: vec![fields.after_gap, fields.must_drop],
            adds: fields.cut.if_there(),
            inputs: vec![SUMMARY_READY],
            outputs: [&SUMMARY[..], &[BYTES_DROPPED]].concat(),
            ..Interface::named("admission")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        Instance::new(
            module(top),
            &[
                ("DEPTH_BITS", core.queue_bits()),
                ("QUEUE_BITS", core.packet_queue_bits()),
            ],
        )
    }

    fn latency(&self, _: &Outline) -> usize {
        4
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::fifo_cost(&core.target, core.queue_bits(), bits)
            + blocks::fifo_cost(&core.target, core.packet_queue_bits(), 2 + END_BITS)
    }

    /// The rate is that at which nothing is lost, so this is only a buffer.
    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let beats = model.beats(core.spec.bytes_per_cycle);
        let buffer = Queue {
            capacity: 1 << core.queue_bits(),
            entries: beats.clone(),
        };
        model.serve(0, beats, Some(buffer));
        Ok(())
    }
}
