//! The stages that a channel has round its lanes of the engine, and what they take.

use super::{Design, Overflow, Settings, conditions};
use crate::engine::Intake;
use crate::error::{Error, Result};
use crate::hdl::{bits_for, blocks};
use crate::pattern::Report;
use crate::plan::Plan;
use crate::target::Resources;
use crate::traffic::Framing;

/// The longest overlap of two regions. With a longer pattern, packets go to the lanes whole.
const MAX_OVERLAP: usize = 4096;

/// Bits in the count of commits that each flow remembers.
const EPOCH_BITS: usize = 24;

pub struct Shape {
    pub intake: Intake,
    /// Whether an admission stands before stages that may be slower than the input.
    pub admits: bool,
    pub queue_bits: usize,
    /// Beats in a region and in its overlap; the overlap is 0 if packets are never cut.
    pub region: usize,
    pub overlap: usize,
    /// Full beats that hold the longest match, or 0 if there is none.
    pub reach: usize,
    pub epoch_bits: usize,
    /// Bytes that the circuit can pass over in one step.
    pub leap: usize,
}

impl Shape {
    pub fn new(settings: &mut Settings, plan: &Plan, intake: Intake) -> Result<Self> {
        let width = settings.bytes_per_cycle;
        let reach = settings.max_length.or(plan.reach());
        let overlap = (reach.filter(|&reach| reach <= MAX_OVERLAP))
            .map_or(0, |reach| (reach - 1).div_ceil(width).max(1));
        let region = settings
            .region_bytes
            .unwrap_or((16 * overlap * width).max(2048))
            .div_ceil(width);
        if intake.lanes > 1 {
            if region <= overlap {
                return Err(Error::input(format!(
                    "--region-bytes must be above {}, which is the overlap that these patterns need",
                    overlap * width
                )));
            }
            settings.region_bytes = Some(region * width);
        }
        let steady = intake.steady && intake.bytes == width && plan.circuit.is_none();
        Ok(Self {
            intake,
            admits: settings.overflow == Overflow::Drop && !steady,
            queue_bits: settings.queue_depth.unwrap_or(1).ilog2() as usize,
            region,
            overlap,
            reach: reach
                .filter(|_| plan.circuit.is_none())
                .map_or(0, |reach| reach.div_ceil(width)),
            epoch_bits: if settings.loadable && settings.flows.is_some() {
                EPOCH_BITS
            } else {
                1
            },
            leap: (2 * width).clamp(8, 32),
        })
    }

    /// A lane's buffer holds a region and a half, so that it takes one while it has work in hand.
    pub fn buffer_bits(&self) -> usize {
        bits_for((self.region + self.overlap) * 3 / 2 + 8)
    }

    /// Under `--overflow drop` the queues beside the engine must outlast those within it.
    pub fn note_bits(&self, settings: &Settings) -> usize {
        self.queue_bits + usize::from(settings.overflow == Overflow::Drop)
    }
}

/// With more streams of hits the gatherer's choice takes a cycle, so each has a register before it.
pub const FEW_STREAMS: usize = 4;

/// The registers after the input port's own. Counting a very wide beat's bytes takes a cycle.
pub fn port_stages(settings: &Settings) -> usize {
    settings.pipeline + usize::from(settings.bytes_per_cycle >= 32)
}

/// The stages that a packet passes, each with its cycles.
pub fn stages(design: &Design) -> Vec<(String, usize)> {
    let (settings, shape, streams) = (&design.settings, &design.shape, design.matcher().streams());
    let (lanes, registers) = (shape.intake.lanes, 2 * settings.pipeline);
    let engine = format!("{} engine", settings.engine);
    let stages = [
        (
            true,
            "input port",
            1 + port_stages(settings) + settings.pipeline,
        ),
        (settings.framing == Framing::Ethernet, "frame parser", 34),
        (settings.flows.is_some(), "flow keeper", 1),
        (shape.admits, "admission", 4),
        (lanes > 1, &format!("spreader to {lanes} lanes"), 4),
        (
            shape.intake.bytes != settings.bytes_per_cycle,
            "width change",
            1 + usize::from(shape.intake.bytes > settings.bytes_per_cycle),
        ),
        (true, &engine, design.matcher().latency(&design.job())),
        (lanes > 1, "merger", 2),
        (design.plan.circuit.is_some(), "conditions", 17),
        (!settings.groups.is_empty(), "group filter", 3),
        (settings.report == Report::First, "repeat filter", 5),
        (
            streams > 1 || settings.records_per_cycle > 1,
            "gatherer",
            if streams > 1 {
                5 + usize::from(streams > FEW_STREAMS)
            } else {
                2
            },
        ),
        (shape.admits, "settlement", 1),
        (true, "output port", 1 + registers),
    ];
    stages
        .iter()
        .filter(|stage| stage.0)
        .map(|stage| (stage.1.to_owned(), stage.2))
        .collect()
}

/// An estimate of one channel's stages.
pub fn cost(design: &Design) -> Resources {
    let (settings, shape, target) = (&design.settings, &design.shape, &design.target);
    let (width, id_bits, streams) = (
        settings.bytes_per_cycle,
        design.id_bits(),
        design.matcher().streams(),
    );
    let (beat, hit) = (8 * width + bits_for(width) + 1, 34 + id_bits);
    let (framed, records) = (
        settings.framing == Framing::Ethernet,
        settings.records_per_cycle,
    );
    let notes = |bits: usize| {
        blocks::fifo_cost(target, shape.note_bits(settings), bits) * usize::from(bits > 0)
    };
    let skid = |bits: usize| Resources::logic(bits + 4, 2 * bits + 4);
    let stages = [
        (1, skid(beat) + skid(hit * records)),
        (settings.pipeline, (skid(beat) + skid(hit * records)) * 2),
        (port_stages(settings) - settings.pipeline, skid(beat)),
        (usize::from(streams > FEW_STREAMS) * streams, skid(hit)),
        (1, notes(settings.user_bits) + skid(settings.user_bits)),
        (
            1,
            notes(settings.flow_bits() + 8 * usize::from(settings.loadable) + usize::from(framed)),
        ),
        (
            usize::from(framed),
            Resources::logic(900 + 110 * width, 1500 + 26 * beat)
                + blocks::fifo_cost(target, 9, beat)
                + blocks::fifo_cost(target, 9, 60),
        ),
        (
            1,
            blocks::store_cost(target, settings.flow_count(), shape.epoch_bits + 2),
        ),
        (
            usize::from(shape.admits),
            blocks::fifo_cost(target, shape.queue_bits, beat)
                + blocks::fifo_cost(target, shape.queue_bits, 34)
                + skid(hit * records + 60),
        ),
        (
            usize::from(shape.intake.lanes > 1),
            (blocks::fifo_cost(target, shape.buffer_bits(), beat) + skid(hit / 2))
                * shape.intake.lanes
                + blocks::fifo_cost(target, 10, 2)
                + skid(3 * hit),
        ),
        (
            usize::from(shape.intake.bytes != width) * shape.intake.lanes,
            skid(8 * shape.intake.bytes + 2 * width + 8),
        ),
        (
            usize::from(settings.report == Report::First) * streams,
            blocks::filter_cost(target, id_bits) + skid(hit) + Resources::logic(0, 4 * hit),
        ),
        (
            usize::from(!settings.groups.is_empty()) * streams,
            notes(settings.groups.len()) + skid(hit) + Resources::logic(0, 2 * hit),
        ),
        (
            usize::from(streams > 1),
            Resources::logic(streams * records * hit / 2, streams * hit)
                + skid(hit * records)
                + blocks::fifo_cost(target, shape.queue_bits, hit) * streams,
        ),
    ];
    let circuit = design.plan.circuit.iter().map(|circuit| {
        conditions::cost(circuit, shape.leap, settings.flow_count(), target)
            + notes(34 * usize::from(framed))
    });
    stages
        .into_iter()
        .map(|(count, cost)| cost * count)
        .chain(circuit)
        .sum()
}
