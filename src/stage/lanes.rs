//! The spreader, which deals a wide stream out to the engine's lanes, and the merger of their hits.

use askama::Template;

use super::dealer::Dealer;
use super::model::STEP;
use super::schedule::Queue;
use super::{Field, Form, Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, bits_for, blocks, declare_blocks};
use crate::spec::{Outline, Regions};
use crate::target::{Resources, SHALLOW_WORDS, Target};

declare_blocks! { #[derive(Template)] top;
    spreader_module = "stage/spreader.v" [blocks::fifo, blocks::relay];
    merger_module = "stage/merger.v" [blocks::one_hot_mux, blocks::skid];
}

/// The queue that tells the merger how each region ended.
const QUEUE_BITS: usize = 10;
/// What a buffer keeps free for the beats that are on their way to it.
const SLACK_BEATS: usize = 8;
const REGION_READY: Field = Field::bit("region_ready");
const REGION: [Field; 4] = [
    Field::bit("region_valid"),
    Field::bit("region_continues"),
    Field::bit("region_before_void"),
    Field::bit("region_passes"),
];

struct Spreader(Regions);

struct Merger {
    regions: Regions,
    streams: usize,
}

pub fn spreader(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.regions.map(|regions| Box::new(Spreader(regions)) as _)
}

pub fn merger(core: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    let streams = input.count();
    core.regions
        .map(|regions| Box::new(Merger { regions, streams }) as _)
}

impl Spreader {
    /// A lane's buffer holds a region and a half, so that it takes one while it has work in hand. One in
    /// block RAM is as deep as that is anyway.
    fn depth_bits(&self, target: &Target) -> usize {
        let beats = (self.0.beats + self.0.overlap) * 3 / 2 + SLACK_BEATS;
        let free_beats = if beats < SHALLOW_WORDS {
            0
        } else {
            target.wide_ram_shape.0 - 1
        };
        bits_for(beats.max(free_beats))
    }
}

impl Stage for Spreader {
    fn title(&self, core: &Outline) -> String {
        format!("spreader to {} lanes", core.intake.lanes)
    }

    fn interface(&self, core: &Outline) -> Interface {
        Interface {
            gives: Some(Stream::Beats {
                lanes: core.intake.lanes,
                bytes: core.spec.bytes_per_cycle,
            }),
            inputs: vec![REGION_READY],
            outputs: REGION.into(),
            ..Interface::named("spreader")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("LANES", core.intake.lanes),
            ("REGION", self.0.beats),
            ("OVERLAP", self.0.overlap),
            ("DEPTH_BITS", self.depth_bits(&core.target)),
            ("QUEUE_BITS", QUEUE_BITS),
        ];
        Instance::new(spreader_module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        5
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let depth_bits = self.depth_bits(&core.target);
        // Beside its bytes, their count and `last`, a beat has a bit for fields even if there are none.
        let width = core.spec.bytes_per_cycle;
        let bits = bits.max(8 * width + bits_for(width) + 2);
        let level = Resources::logic(depth_bits + 6, depth_bits + 2);
        (blocks::fifo_cost(&core.target, depth_bits, bits) + level) * core.intake.lanes
            + blocks::fifo_cost(&core.target, QUEUE_BITS, 3)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let width = core.spec.bytes_per_cycle;
        let lanes = core.intake.lanes;
        let region_bytes = self.0.beats * width;
        let overlap_bytes = self.0.overlap * width;
        let capacity = 1 << self.depth_bits(&core.target);
        let cycles_per_beat = (width * core.spec.turns()).div_ceil(core.intake.bytes);
        let mut dealer = Dealer::new(lanes, capacity, cycles_per_beat);
        let plain_beats = model.beats(width);
        for packet in 0..model.packets.len() {
            let mut region = 0;
            for (step, start) in model.steps_of(packet).zip((0..).step_by(STEP)) {
                if overlap_bytes > 0 && start / region_bytes > region {
                    region = start / region_bytes;
                    dealer.move_on();
                    model.repeated_bytes[step] = overlap_bytes as u32;
                }
                model.lane_of_step[step] = dealer.deal(plain_beats[step]) as u16;
            }
            let length = model.packets[packet].scanned().len();
            let ends_in_overlap = length > (region + 1) * region_bytes - overlap_bytes;
            dealer.move_on();
            match overlap_bytes > 0 && ends_in_overlap {
                true => dealer.move_on(),
                false => dealer.pass_over_busy_lanes(),
            }
        }
        model.lanes = lanes;
        let beats = model.beats(width);
        let buffer = Queue {
            capacity,
            entries: beats.clone(),
        };
        model.serve(0, beats, Some(buffer));
        Ok(())
    }
}

impl Stage for Merger {
    fn title(&self, _: &Outline) -> String {
        "merger".into()
    }

    fn interface(&self, _: &Outline) -> Interface {
        Interface {
            form: Form::AllStreams,
            gives: Some(Stream::Hits {
                streams: 1,
                slots: 1,
                unrepeated: 0,
            }),
            inputs: REGION.into(),
            outputs: vec![REGION_READY],
            ..Interface::named("merger")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let (Regions { beats, overlap }, width) = (self.regions, core.spec.bytes_per_cycle);
        let parameters = [
            ("STREAMS", self.streams),
            ("REGION", beats * width),
            ("OVERLAP", overlap * width),
            ("REGION_BITS", bits_for((beats + overlap) * width)),
        ];
        Instance::new(merger_module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        2
    }

    fn cost(&self, _: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits / 2) * self.streams + blocks::skid_cost(3 * bits)
    }

    fn pace(&self, _: &Outline, model: &mut Model) -> Result<()> {
        model.lanes = 1;
        model.serve(0, model.hits_and_closes(0), None);
        Ok(())
    }
}
