//! The spreader, which deals a wide stream out to the engine's lanes, and the merger of their hits.

use askama::Template;

use super::model::STEP;
use super::schedule::Queue;
use super::{Field, Form, Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, bits_for, blocks, declare_blocks};
use crate::spec::{Outline, Regions};
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    spreader_module = "stage/spreader.v" [blocks::fifo];
    merger_module = "stage/merger.v" [blocks::skid];
}

/// The queue that tells the merger how each region ended.
const QUEUE_BITS: usize = 10;
const REGION_READY: Field = Field::bit("region_ready");
const REGION: [Field; 3] = [
    Field::bit("region_valid"),
    Field::bit("region_continues"),
    Field::bit("region_before_void"),
];

struct Spreader(Regions);

struct Merger(Regions);

pub fn spreader(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.regions.map(|regions| Box::new(Spreader(regions)) as _)
}

pub fn merger(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.regions.map(|regions| Box::new(Merger(regions)) as _)
}

impl Spreader {
    /// A lane's buffer holds a region and a half, so that it takes one while it has work in hand.
    fn depth_bits(&self) -> usize {
        bits_for((self.0.beats + self.0.overlap) * 3 / 2 + 8)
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
            ("DEPTH_BITS", self.depth_bits()),
            ("QUEUE_BITS", QUEUE_BITS),
        ];
        Instance::new(spreader_module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        4
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::fifo_cost(&core.target, self.depth_bits(), bits) * core.intake.lanes
            + blocks::fifo_cost(&core.target, QUEUE_BITS, 2)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let width = core.spec.bytes_per_cycle;
        let lanes = core.intake.lanes;
        let region_bytes = self.0.beats * width;
        let overlap_bytes = self.0.overlap * width;
        let mut lane = 0;
        for packet in 0..model.packets.len() {
            let mut region = 0;
            for (step, start) in model.steps_of(packet).zip((0..).step_by(STEP)) {
                if overlap_bytes > 0 && start / region_bytes > region {
                    region = start / region_bytes;
                    lane += 1;
                    model.repeated_bytes[step] = overlap_bytes as u32;
                }
                model.lane_of_step[step] = (lane % lanes) as u8;
            }
            lane += 1;
        }
        model.lanes = lanes;
        let beats = model.beats(width);
        let buffer = Queue {
            capacity: 1 << self.depth_bits(),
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
        let (Regions { beats, overlap }, width) = (self.0, core.spec.bytes_per_cycle);
        let parameters = [
            ("STREAMS", core.intake.lanes),
            ("OVERLAP", overlap * width),
            ("REGION_BITS", bits_for((beats + overlap) * width)),
        ];
        Instance::new(merger_module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        2
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits / 2) * core.intake.lanes + blocks::skid_cost(3 * bits)
    }

    fn pace(&self, _: &Outline, model: &mut Model) -> Result<()> {
        model.lanes = 1;
        model.serve(0, model.hits_and_closes(0), None);
        Ok(())
    }
}
