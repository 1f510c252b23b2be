//! The frame parser, which turns Ethernet frames into their payloads.

use askama::Template;

use super::schedule::Queue;
use super::{Field, Fields, Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, bits_for, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;
use crate::traffic::frame::MAX_HEADERS;

declare_blocks! { #[derive(Template)] top;
    header_words = "frames/header_words.v";
    header_stage = "frames/header_stage.v" [blocks::delay, header_words];
    segment_reader = "frames/segment_reader.v" [blocks::delay, header_words];
    parser = "frames/parser.v" [header_stage, segment_reader if top.tracks];
    aligner = "frames/aligner.v" [blocks::skid];
    module = "stage/framer.v" [aligner, blocks::fifo, parser];
}

/// Beats that the buffer holds beside the longest headers, for the parser's latency.
const SPARE_BEATS: usize = 48;

/// Bits of what the parser says of a frame.
const RESULT_BITS: usize = 61;

struct Framer;

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.spec.is_framed().then(|| Box::new(Framer) as _)
}

fn depth_bits(core: &Outline) -> usize {
    bits_for(MAX_HEADERS / core.spec.bytes_per_cycle + SPARE_BEATS - 1)
}

/// The fields that only a tracking core's parser gives.
fn of_segments(core: &Outline) -> Vec<Field> {
    let fields = Fields::of(core);
    let all = [fields.addresses, fields.sequence, fields.declared_length];
    all.into_iter().filter(|field| field.bits > 0).collect()
}

impl Stage for Framer {
    fn title(&self, _: &Outline) -> String {
        "frame parser".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        let mut adds = vec![
            fields.protocol,
            fields.source_port,
            fields.destination_port,
            fields.control,
            fields.ip_protocol,
            fields.unparsed,
        ];
        adds.extend(of_segments(core));
        Interface {
            adds,
            ..Interface::named("framer")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        Instance::new(module(top), &[("DEPTH_BITS", depth_bits(core))])
    }

    fn latency(&self, _: &Outline) -> usize {
        34
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let width = core.spec.bytes_per_cycle;
        let fifo = |bits| blocks::fifo_cost(&core.target, depth_bits(core), bits);
        let segment_bits = Field::total(&of_segments(core));
        let segment_reader = Resources::logic(500 + 50 * width, 2200 + 16 * width);
        Resources::logic(900 + 110 * width, 1550 + 210 * width)
            + segment_reader * usize::from(segment_bits > 0)
            + fifo(bits.saturating_sub(segment_bits))
            + fifo(RESULT_BITS + segment_bits)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        // The aligner spends a cycle on a beat of headers too.
        let beats = model.frame_beats(core.spec.bytes_per_cycle);
        let buffer = Queue {
            capacity: (1 << depth_bits(core)) - self.latency(core),
            entries: beats.clone(),
        };
        model.serve(0, beats, Some(buffer));
        Ok(())
    }
}
