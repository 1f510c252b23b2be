//! The rule tables and their checkers, which turn the hits of anchors into rules.

use rayon::prelude::*;

use super::schedule::Queue;
use super::{Field, Fields, Instance, Interface, Model, Packets, Stage, Stream, packet_keeper};
use crate::bus::Script;
use crate::checker::tables::{Geometry, Outcome, RING, RuleTables, Unfinished};
use crate::error::Result;
use crate::hdl::{BUS_BITS, Context, Memory};
use crate::spec::Outline;
use crate::target::Resources;

struct RuleStage {
    tables: RuleTables,
    geometry: Geometry,
    /// During an update.
    unfinished: Option<Unfinished>,
}

pub fn stage(core: &Outline, tables: RuleTables) -> Option<Box<dyn Stage>> {
    Some(Box::new(RuleStage {
        tables,
        geometry: core.table_geometry()?,
        unfinished: None,
    }))
}

impl RuleStage {
    /// The beats of input that the buffer holds.
    fn buffered_beats(&self, core: &Outline) -> usize {
        (self.geometry.span << self.geometry.row_bits) / core.spec.bytes_per_cycle
    }

    /// A row of a list takes a cycle, or one for each entry that fits. The close joins the last row.
    fn finder_cycles(&self, outcomes: &[Vec<Outcome>]) -> usize {
        let rows = outcomes
            .iter()
            .flat_map(|list| list.chunks(self.tables.banks()));
        let fitting = |row: &[Outcome]| row.iter().filter(|outcome| outcome.fits).count();
        let mut items: Vec<_> = rows.map(fitting).collect();
        let last = items.pop().unwrap_or(0) + 1;
        items.into_iter().map(|items| items.max(1)).sum::<usize>() + last
    }

    /// The cycles for which a packet's jobs keep the checkers from others. One job's steps follow
    /// each other round the ring, and the buffer hides only so much of that.
    fn checker_cycles(&self, outcomes: &[Vec<Outcome>], beats: usize, core: &Outline) -> usize {
        let steps = || outcomes.iter().flatten().map(|outcome| outcome.steps);
        let packets_in_buffer = (self.buffered_beats(core) / beats.max(1)).max(1);
        let longest = RING * steps().max().unwrap_or(0);
        let all = steps().sum::<usize>().div_ceil(self.geometry.checkers);
        all.max(longest / packets_in_buffer)
    }
}

impl Stage for RuleStage {
    fn title(&self, _: &Outline) -> String {
        "rule tables".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        let queued = [
            fields.protocol,
            fields.source_port,
            fields.destination_port,
            fields.control,
            fields.ip_protocol,
        ];
        let [mut inputs, outputs] = packet_keeper::wires(self.geometry);
        inputs.extend(core.spec.loadable.then_some(Field::new("bus", BUS_BITS)));
        Interface {
            gives: Some(Stream::Hits {
                streams: 1,
                slots: 1,
                unrepeated: 0,
            }),
            inputs,
            outputs,
            ..Interface::reading_queued("rule_tables", Packets::Admitted, &queued)
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [("MAY_LOSE", usize::from(core.spec.may_lose()))];
        Instance::new(
            self.tables.module(self.geometry, &core.target, top),
            &parameters,
        )
        .with(".MEM_PATH(MEM_PATH)")
    }

    fn latency(&self, _: &Outline) -> usize {
        20
    }

    fn cost(&self, core: &Outline, _: usize) -> Resources {
        self.tables.cost(self.geometry, &core.target)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let packets = model.packets.par_iter().zip(&model.paths[0].hits);
        let outcomes: Vec<_> = packets
            .map(|(packet, anchors)| {
                let frame = packet.about.headers;
                (self.tables).check(packet.scanned(), frame, anchors, self.geometry.span)
            })
            .collect();
        let width = core.spec.bytes_per_cycle;
        let mut finder = model.no_cycles();
        let mut checkers = model.no_cycles();
        for (number, lists) in outcomes.iter().enumerate() {
            let length = model.packets[number].scanned().len();
            let last = model.last_step(number);
            finder[last] = self.finder_cycles(lists) as u32;
            checkers[last] = self.checker_cycles(lists, length.div_ceil(width), core) as u32;
            model.paths[0].hits[number] = Outcome::hits(lists, length);
        }
        // The two share the buffer, and the engine has some of it.
        for cycles in [finder, checkers] {
            let buffer = Queue {
                capacity: self.buffered_beats(core) / 3,
                entries: model.beats(width),
            };
            model.serve(0, cycles, Some(buffer));
        }
        Ok(())
    }

    fn mhz(&self, _: &Outline) -> f64 {
        110.0
    }

    fn memories(&self) -> Vec<&Memory> {
        self.tables.memories()
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        self.tables.memories_mut()
    }

    fn rule_tables(&self) -> Option<&RuleTables> {
        Some(&self.tables)
    }

    fn update(&mut self, _: &Outline, new: &Outline, script: &mut Script) -> Result<()> {
        self.unfinished = Some(self.tables.update(&new.set, script)?);
        Ok(())
    }

    fn finish_update(&mut self, script: &mut Script) -> Result<()> {
        let unfinished = self.unfinished.take();
        unfinished.map_or(Ok(()), |unfinished| self.tables.finish(unfinished, script))
    }
}
