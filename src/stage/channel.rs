//! A core's list of stages, and all that is added up over it.

use super::engine::{EngineStage, Tables};
use super::{AFTER_ENGINE, BEFORE_ENGINE, Builder, Field, Form, Interface, Model, Rate, Stage};
use super::{BEFORE_OUTPUT, BEFORE_RULE_TABLES, Stream, Workload, field_queue, rule_tables};
use crate::bus::Script;
use crate::checker::tables::RuleTables;
use crate::engine::Block;
use crate::error::Result;
use crate::hdl::Memory;
use crate::spec::Outline;
use crate::target::Resources;
use crate::traffic::Packet;

/// Which packets a stage meets: all, or those that the admission lets in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packets {
    Offered,
    Admitted,
}

pub enum Entry {
    Stage(Builder),
    /// A queue for each stage after the engine that reads fields of these packets.
    FieldQueues(Packets),
}

pub struct Channel {
    before: Vec<Box<dyn Stage>>,
    engine: EngineStage,
    after: Vec<Box<dyn Stage>>,
}

/// A stage among its neighbours.
pub struct Placed<'a> {
    pub stage: &'a dyn Stage,
    core: &'a Outline,
    pub(super) interface: Interface,
    pub(super) input: Stream,
    pub(super) output: Stream,
    /// The fields that pass through it, for later stages.
    pub(super) passing: Vec<Field>,
}

impl Channel {
    pub fn new(core: &Outline, tables: Tables, rules: Option<RuleTables>) -> Self {
        let engine = EngineStage(tables);
        let mut after = Vec::new();
        let mut queues = Vec::new();
        let mut stream = engine.interface(core).gives.unwrap_or(Stream::None);
        let mut append = |stage: Option<Box<dyn Stage>>, stream: &mut Stream| {
            if let Some(stage) = stage {
                let interface = stage.interface(core);
                queues.extend(interface.queued.map(|queued| (queued, stream.count())));
                *stream = interface.gives.unwrap_or(*stream);
                after.push(stage);
            }
        };
        for build in AFTER_ENGINE {
            append(build(core, stream), &mut stream);
        }
        if let Some(rules) = rules {
            for build in BEFORE_RULE_TABLES {
                append(build(core, stream), &mut stream);
            }
            append(rule_tables::stage(core, rules), &mut stream);
        }
        for build in BEFORE_OUTPUT {
            append(build(core, stream), &mut stream);
        }

        let mut before = Vec::new();
        let mut stream = Stream::None;
        for entry in BEFORE_ENGINE {
            match entry {
                Entry::Stage(build) => {
                    if let Some(stage) = build(core, stream) {
                        stream = stage.interface(core).gives.unwrap_or(stream);
                        before.push(stage);
                    }
                }
                Entry::FieldQueues(packets) => {
                    let own = queues.iter().filter(|queue| queue.0.packets == *packets);
                    before.extend(
                        own.filter_map(|(queued, readers)| field_queue::build(queued, *readers)),
                    );
                }
            }
        }
        Self {
            before,
            engine,
            after,
        }
    }

    pub fn tables(&self) -> &Tables {
        &self.engine.0
    }

    pub fn rule_tables(&self) -> Option<&RuleTables> {
        self.stages().find_map(Stage::rule_tables)
    }

    fn stages(&self) -> impl Iterator<Item = &dyn Stage> {
        let before = self.before.iter().map(Box::as_ref);
        let after = self.after.iter().map(Box::as_ref);
        before.chain([&self.engine as &dyn Stage]).chain(after)
    }

    fn stages_mut(&mut self) -> Vec<&mut dyn Stage> {
        let mut stages: Vec<&mut dyn Stage> = Vec::new();
        stages.extend(self.before.iter_mut().map(|stage| stage.as_mut() as _));
        stages.push(&mut self.engine);
        stages.extend(self.after.iter_mut().map(|stage| stage.as_mut() as _));
        stages
    }

    pub fn placed<'a>(&'a self, core: &'a Outline) -> Vec<Placed<'a>> {
        let mut all = Vec::new();
        let mut input = Stream::None;
        for stage in self.stages() {
            let interface = stage.interface(core);
            let output = interface.gives.unwrap_or(input);
            all.push(Placed {
                stage,
                core,
                interface,
                input,
                output,
                passing: Vec::new(),
            });
            input = output;
        }
        let mut wanted: Vec<Field> = Vec::new();
        for placed in all.iter_mut().rev() {
            let interface = &placed.interface;
            wanted.retain(|field| !interface.adds.contains(field));
            placed.passing.clone_from(&wanted);
            let queued = interface.fills.iter().flat_map(|queue| &queue.fields);
            for field in interface.reads.iter().chain(queued) {
                if field.bits > 0 && !wanted.contains(field) {
                    wanted.push(*field);
                }
            }
        }
        debug_assert_eq!(wanted, [], "no stage adds these");
        all
    }

    /// Cycles from the only beat of a packet without matches to its closing record, in an idle core.
    pub fn latency(&self, core: &Outline) -> usize {
        self.stages().map(|stage| stage.latency(core)).sum()
    }

    /// The bits that one flow takes; 0 without flows.
    pub fn flow_bits(&self, core: &Outline) -> usize {
        let stages = self.stages().filter(|_| core.spec.has_flows());
        stages.map(|stage| stage.flow_bits(core)).sum()
    }

    /// The clock that it is expected to reach.
    pub fn mhz(&self, core: &Outline) -> f64 {
        let clocks = self.stages().map(|stage| stage.mhz(core));
        clocks.fold(f64::INFINITY, f64::min) * core.target.relative_speed
    }

    /// Runs the cycle model on some packets, and gives what `read` takes from it.
    fn modelled<T>(
        &self,
        core: &Outline,
        packets: &[Packet],
        read: impl FnOnce(&Model) -> Result<T>,
    ) -> Result<T> {
        let with_preambles = (core.spec.tracks_rules())
            .then(|| Vec::from_iter(packets.iter().map(Packet::with_preamble)));
        let mut model = Model::new(with_preambles.as_deref().unwrap_or(packets));
        for stage in self.stages() {
            model.enter(stage.title(core));
            stage.pace(core, &mut model)?;
        }
        read(&model)
    }

    /// What it is expected to sustain on some packets, with none lost.
    pub fn rate(&self, core: &Outline, packets: &[Packet]) -> Result<Rate> {
        self.modelled(core, packets, |model| Ok(model.rate()))
    }

    pub fn workload(&self, core: &Outline, packets: &[Packet]) -> Result<Workload> {
        self.modelled(core, packets, |model| {
            Ok(Workload {
                cycles: model.cycles(),
                rate: model.rate(),
                loads: model.loads(),
                causes: self.engine.causes(&core.job(), model.packets)?,
            })
        })
    }

    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        self.stages().flat_map(Stage::memories)
    }

    pub fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let stages = self.stages_mut().into_iter();
        stages.flat_map(Stage::memories_mut).collect()
    }

    /// Updates the last stage first, so that each knows an id before an earlier one can give it.
    pub fn update(&mut self, old: &Outline, new: &Outline, script: &mut Script) -> Result<()> {
        let mut stages = self.stages_mut().into_iter().rev();
        stages.try_for_each(|stage| stage.update(old, new, script))?;
        let mut stages = self.stages_mut().into_iter();
        stages.try_for_each(|stage| stage.finish_update(script))
    }
}

impl Placed<'_> {
    pub fn title(&self) -> String {
        self.stage.title(self.core)
    }

    pub fn latency(&self) -> usize {
        self.stage.latency(self.core)
    }

    pub fn blocks(&self) -> Vec<Block> {
        self.stage.blocks(self.core)
    }

    pub fn is_engine(&self) -> bool {
        self.interface.form == Form::AllChannels
    }

    /// Whether it only takes some fields round the engine, and leaves the stream as it is.
    pub fn is_side_queue(&self) -> bool {
        self.interface.fills.is_some()
    }

    /// Its instances in one channel.
    pub fn copies(&self) -> usize {
        match self.interface.form {
            Form::EachStream | Form::Packed => self.input.count(),
            Form::AllStreams | Form::AllChannels => 1,
        }
    }

    /// The bits of one beat that leaves it.
    pub(super) fn bits(&self) -> usize {
        let stream = match self.output {
            Stream::None => self.input,
            output => output,
        };
        Field::total(&stream.signals(self.core.id_bits())) + Field::total(&self.passing)
    }

    /// Its instances in the core, and the lanes that read the tables of each.
    fn instances_and_lanes(&self) -> (usize, usize) {
        match self.is_engine() {
            true => (1, self.core.job().lanes),
            false => {
                let working = self.copies() - self.interface.idle_copies;
                (self.core.spec.channels * working, 1)
            }
        }
    }

    /// An estimate of it in all channels, with its tables.
    pub fn cost(&self) -> Resources {
        let (instances, lanes) = self.instances_and_lanes();
        let memories = self.stage.memories().into_iter();
        let tables: Resources =
            (memories.map(|memory| memory.cost(&self.core.target, lanes))).sum();
        let logic = self.stage.cost(self.core, self.bits());
        (self
            .core
            .target
            .fitted(logic, self.core.engine.percent_in_wide_luts())
            + tables)
            * instances
    }

    /// The bits of its tables: those built as logic, and all copies, included.
    pub fn memory_bits(&self) -> usize {
        let (instances, lanes) = self.instances_and_lanes();
        let memories = self.stage.memories().into_iter();
        let bits: usize = (memories.map(|memory| memory.bits(&self.core.target, lanes))).sum();
        (bits + self.stage.bits_in_logic() * lanes) * instances
    }
}
