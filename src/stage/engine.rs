//! The engine, as one stage among the others.

use askama::Template;

use rayon::prelude::*;

use super::fields::END_BITS;
use super::schedule::Queue;
use super::workload::Causes;
use super::{Field, Fields, Form, Instance, Interface, Model, Stage, Stream, first_filter};
use crate::bus::Script;
use crate::engine::{Block, Effort, Job, Loaded, Matcher};
use crate::error::Result;
use crate::golden::Golden;
use crate::hdl::{Context, Memory, bits_for, declare_blocks};
use crate::pattern::{Body, Searcher, Walker};
use crate::plan::Atom;
use crate::spec::Outline;
use crate::spec::Port;
use crate::target::Resources;
use crate::traffic::Packet;

declare_blocks! { #[derive(Template)] top;
    link = "stage/engine_link.v";
}

/// A flow store lengthens a table's loop.
const CLOCK_WITH_FLOWS: f64 = 0.8;

/// The buffers and queues of more lanes than this spread a core over the chip, and its wires slow it.
const FEW_LANES: usize = 4;
const CLOCK_WITH_MANY_LANES: f64 = 0.85;

pub enum Tables {
    Fixed(Box<dyn Matcher>),
    Loaded(Box<dyn Loaded>),
}

impl Tables {
    pub fn compile(core: &Outline) -> Result<Self> {
        let Some(loader) = core.engine.loader().filter(|_| core.spec.loadable) else {
            return core.engine.compile(&core.job()).map(Self::Fixed);
        };
        core.check_ids()?;
        loader.load(&core.job()).map(Self::Loaded)
    }

    /// As [`Loaded::fixed_bodies`].
    pub fn fixed_bodies(&self) -> Vec<(Body, bool)> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Loaded(tables) => tables.fixed_bodies(),
        }
    }

    pub fn matcher(&self) -> &dyn Matcher {
        match self {
            Self::Fixed(matcher) => &**matcher,
            Self::Loaded(matcher) => &**matcher,
        }
    }
}

pub struct EngineStage(pub Tables);

/// The streams of hits that the engine gives a channel.
fn streams(core: &Outline, matcher: &dyn Matcher) -> usize {
    core.intake.lanes / core.job().joined * matcher.streams()
}

/// The ports through which a channel reaches the engine.
pub fn lane_ports(core: &Outline, matcher: &dyn Matcher) -> Vec<Port> {
    let (lanes, bytes) = (core.intake.lanes, core.intake.bytes);
    let streams = streams(core, matcher);
    let ports = [
        ("lane_valid", false, lanes),
        ("lane_ready", true, lanes),
        ("lane_data", false, lanes * 8 * bytes),
        ("lane_count", false, lanes * bits_for(bytes)),
        ("lane_last", false, lanes),
        ("lane_flow", false, lanes * Fields::of(core).flow.width()),
        ("lane_restart", false, lanes),
        ("lane_page", false, lanes),
        ("lane_cut", false, lanes * Fields::of(core).cut.bits),
        ("hit_valid", true, streams),
        ("hit_ready", false, streams),
        ("hit_id", true, streams * core.id_bits()),
        ("hit_end", true, streams * END_BITS),
        ("hit_last", true, streams),
        ("hit_lost", true, streams),
    ];
    let port = |(name, is_input, bits)| Port::of_channels(name, is_input, bits, core.spec.channels);
    let ports = ports.into_iter().filter(|port| port.2 > 0);
    ports.map(port).collect()
}

impl EngineStage {
    fn streams(&self, core: &Outline) -> usize {
        streams(core, self.0.matcher())
    }

    fn efforts(&self, job: &Job, packets: &[Packet]) -> Result<Vec<Effort>> {
        let golden = searcher_for(job.atoms, packets)?;
        let effort = self.0.matcher().effort(job);
        let of_packet = |walker: &mut Box<dyn Walker>, packet: &Packet| {
            effort(packet.scanned(), walker.packet(packet.scanned()))
        };
        Ok(packets
            .par_iter()
            .map_init(|| golden.walker(), of_packet)
            .collect())
    }

    pub fn causes(&self, job: &Job, packets: &[Packet]) -> Result<Causes> {
        let golden = searcher_for(job.atoms, packets)?;
        let mut walker = golden.walker();
        let effort = self.0.matcher().effort(job);
        let mut causes = Causes::default();
        for packet in packets.iter().map(Packet::scanned) {
            let matches = walker.packet(packet);
            causes.add(&matches, &effort(packet, matches.clone()));
        }
        Ok(causes)
    }
}

/// The golden model of the atoms that can occur in some packets. It spares the work on a large set.
fn searcher_for(atoms: &[Atom], packets: &[Packet]) -> Result<Golden> {
    const WINDOW: usize = 4;
    const HASH_BITS: u32 = 22;
    let hash = |window: &[u8]| {
        let word = window.iter().fold(0, |word, byte| {
            word << 8 | u32::from(byte.to_ascii_lowercase())
        });
        (word.wrapping_mul(0x9e37_79b9) >> (u32::BITS - HASH_BITS)) as usize
    };
    let mut occurs = vec![false; 1 << HASH_BITS];
    for window in packets
        .iter()
        .flat_map(|packet| packet.scanned().windows(WINDOW))
    {
        occurs[hash(window)] = true;
    }
    let can_occur = |atom: &&Atom| match &atom.body {
        Body::Literal(bytes) => bytes.windows(WINDOW).all(|window| occurs[hash(window)]),
        _ => true,
    };
    let patterns: Vec<_> = atoms.iter().filter(can_occur).map(Atom::pattern).collect();
    Golden::new(&patterns)
}

impl Stage for EngineStage {
    fn title(&self, core: &Outline) -> String {
        format!("{} engine", core.spec.engines())
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        let ports = lane_ports(core, self.0.matcher());
        let wires = |is_input: bool| {
            let own = ports.iter().filter(|port| port.is_input == is_input);
            own.map(|port| Field::new(port.name, port.channel_bits))
                .collect()
        };
        Interface {
            form: Form::AllChannels,
            gives: Some(Stream::Hits {
                streams: self.streams(core),
                slots: 1,
                unrepeated: self.0.matcher().unrepeated_streams(),
            }),
            reads: [
                vec![fields.flow, fields.restart, fields.page],
                fields.cut.if_there(),
            ]
            .concat(),
            inputs: wires(true),
            outputs: wires(false),
            ..Interface::named("engine")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("ID_BITS", core.id_bits()),
            ("LANES", core.intake.lanes),
            ("STREAMS", self.streams(core)),
            ("FLOW_BITS", Fields::of(core).flow.width()),
        ];
        Instance::new(link(top), &parameters)
    }

    fn latency(&self, core: &Outline) -> usize {
        let (matcher, job) = (self.0.matcher(), &core.job());
        let latency = matcher.latency(job);
        // The first filter adds its own, though the slowest streams may go round it.
        match core.spec.needs_only_first_hits() {
            true => latency - matcher.lag_of_unrepeated(job).min(first_filter::LATENCY),
            false => latency,
        }
    }

    fn cost(&self, core: &Outline, _: usize) -> Resources {
        self.0.matcher().logic_cost(&core.job())
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let job = &core.job();
        let mut efforts = self.efforts(job, model.packets)?;
        let beats = model.beats(job.width);
        let mut cycles = beats.clone();
        let mut shared = model.no_cycles();
        for (packet, effort) in efforts.iter().enumerate() {
            for &end in &effort.stalls {
                cycles[model.step_at(packet, end)] += 1;
            }
            for &end in &effort.shared {
                shared[model.step_at(packet, end)] += 1;
            }
        }
        for cycles in &mut cycles {
            *cycles *= job.turns as u32;
        }
        // The beats under way take their share of a queue too.
        let capacity = (self.0.matcher().queue_depth(job)).saturating_sub(self.latency(core));
        model.begin("taking beats");
        model.serve(0, cycles, None);
        if efforts.iter().any(|effort| !effort.shared.is_empty()) {
            let entries = beats.clone();
            model.begin("filtering windows");
            model.serve(0, shared, Some(Queue { capacity, entries }));
        }

        model.begin("checking and giving hits");
        model.fork(self.0.matcher().streams());
        for path in 0..model.paths.len() {
            let mut cycles = model.no_cycles();
            let mut entries = model.no_cycles();
            for (packet, effort) in efforts.iter_mut().enumerate() {
                let stream = std::mem::take(&mut effort.streams[path]);
                let beat_of = |end: u64| end.saturating_sub(1) / job.width as u64;
                for beat in stream.cycles.chunk_by(|&a, &b| beat_of(a) == beat_of(b)) {
                    cycles[model.step_at(packet, beat[0])] += beat.len() as u32;
                    entries[model.step_at(packet, beat[0])] += 1;
                }
                cycles[model.last_step(packet)] += 1;
                entries[model.last_step(packet)] += 1;
                for step in model.steps_of(packet) {
                    if stream.queues_every_beat || entries[step] > beats[step] {
                        entries[step] = beats[step];
                    }
                }
                model.paths[path].hits.push(stream.hits);
            }
            model.serve(path, cycles, Some(Queue { capacity, entries }));
        }
        Ok(())
    }

    fn mhz(&self, core: &Outline) -> f64 {
        let job = core.job();
        let share = match core.spec.has_flows() {
            true => CLOCK_WITH_FLOWS,
            false if core.intake.lanes > FEW_LANES => CLOCK_WITH_MANY_LANES,
            false => 1.0,
        };
        core.engine.mhz(&job) * share
    }

    fn flow_bits(&self, _: &Outline) -> usize {
        self.0.matcher().flow_bits()
    }

    fn memories(&self) -> Vec<&Memory> {
        self.0.matcher().memories()
    }

    fn blocks(&self, core: &Outline) -> Vec<Block> {
        self.0.matcher().blocks(&core.job())
    }

    fn bits_in_logic(&self) -> usize {
        self.0.matcher().bits_in_logic()
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        match &mut self.0 {
            Tables::Fixed(_) => Vec::new(),
            Tables::Loaded(tables) => tables.memories_mut(),
        }
    }

    fn update(&mut self, old: &Outline, new: &Outline, script: &mut Script) -> Result<()> {
        match &mut self.0 {
            Tables::Fixed(_) => Ok(()),
            Tables::Loaded(tables) => tables.update(&old.plan.atoms, &new.job(), script),
        }
    }
}
