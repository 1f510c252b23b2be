//! A whole core: an engine's tables inside the shell.

use rayon::prelude::*;

use super::channel::Shape;
use super::loading::Loading;
use super::ranking::{self, Announce};
use super::support::{Supported, sort_out};
use super::{Overflow, Settings, choice, conditions};
use crate::engine::{Engine, Job, Loaded, Matcher, Room};
use crate::error::Result;
use crate::hdl::{Memory, bits_for};
use crate::pattern::{Pattern, Report, RuleSet};
use crate::plan::Plan;
use crate::target::{Resources, Target};
use crate::traffic::Framing;

pub(super) enum Tables {
    Fixed(Box<dyn Matcher>),
    Loaded(Box<dyn Loaded>, Loading),
}

/// All that is settled before an engine compiles.
pub struct Outline {
    /// With the engine and the values that the compiler chose filled in.
    pub settings: Settings,
    pub engine: &'static dyn Engine,
    pub target: Target,
    /// What is built.
    pub set: RuleSet,
    /// The patterns that the engine can't build, and what to tell the user of them.
    pub left_out: Vec<Pattern>,
    pub omissions: Vec<String>,
    pub plan: Plan,
    pub(super) shape: Shape,
}

pub struct Design {
    pub outline: Outline,
    pub(super) tables: Tables,
    /// The ids of the circuit's outputs, and the groups of each id.
    pub(super) outputs: Option<Memory>,
    pub(super) membership: Option<Memory>,
}

impl std::ops::Deref for Design {
    type Target = Outline;
    fn deref(&self) -> &Outline {
        &self.outline
    }
}

impl Outline {
    pub fn new(set: &RuleSet, settings: &Settings) -> Result<Self> {
        settings.validate()?;
        let settings = &settings.resolved()?;
        let target = settings.device()?;
        let target = if settings.loadable {
            target.for_writing()
        } else {
            target
        };
        let engine = choice::engine(settings)?;
        let Supported {
            set,
            left_out,
            messages,
        } = sort_out(engine, set, settings)?;
        let plan = match settings.report {
            Report::Rules => Plan::of_rules(set.covered(), settings.framing == Framing::Ethernet),
            _ => Plan::of_patterns(&set.patterns, &|atom| engine.accepts(atom)),
        };
        let mut settings = Settings {
            engine: engine.name().into(),
            groups: set.groups.clone(),
            ..settings.clone()
        };
        settings.queue_depth.get_or_insert(target.queue_depth);
        if settings.loadable {
            super::loading::choose_room(&mut settings, &plan);
        }
        let intake = engine.intake(settings.bytes_per_cycle, &settings.engine_options)?;
        let shape = Shape::new(&mut settings, &plan, intake)?;
        Ok(Self {
            settings,
            engine,
            target,
            set,
            left_out,
            omissions: messages,
            plan,
            shape,
        })
    }

    pub(super) fn id_bits(&self) -> usize {
        // A key of the repeat filter has two bits or more.
        bits_for(self.settings.max_ids.unwrap_or(self.plan.highest_id())).max(2)
    }

    pub(super) fn job(&self) -> Job<'_> {
        let settings = &self.settings;
        Job {
            atoms: &self.plan.atoms,
            id_bits: self.id_bits(),
            lanes: settings.channels * self.shape.intake.lanes,
            width: self.shape.intake.bytes,
            target: &self.target,
            first_only: settings.report == Report::First && self.plan.circuit.is_none(),
            may_lose: settings.overflow == Overflow::Drop && !self.shape.admits,
            queue_depth: 1 << self.shape.queue_bits,
            flows: settings.flow_count(),
            ordered: self.plan.circuit.is_some(),
            records: settings.records_per_cycle,
            room: (settings.spare.zip(settings.max_length))
                .map(|(percent, longest)| Room { percent, longest }),
            part: "",
            options: &settings.engine_options,
        }
    }

    /// The groups of each id, if there are groups.
    pub(super) fn membership(&self) -> Option<Memory> {
        let groups = Some(self.set.groups.len()).filter(|&groups| groups > 0)?;
        let mut words = vec![0; 1 << self.id_bits()];
        for subject in self.set.subjects(self.settings.report) {
            if let Some(word) = words.get_mut(subject.id as usize) {
                *word = subject.groups;
            }
        }
        Some(Memory::image("groups", groups, words))
    }

    /// The characters of the atoms.
    pub fn characters(&self) -> usize {
        self.plan
            .atoms
            .iter()
            .map(|atom| atom.body.characters())
            .sum()
    }
}

impl Tables {
    /// `set` is what the outline was made of, with all that the engine leaves out.
    pub(super) fn compile(outline: &Outline, set: &RuleSet) -> Result<Self> {
        let loader = (outline.engine.loader()).filter(|_| outline.settings.loadable);
        let Some(loader) = loader else {
            return outline.engine.compile(&outline.job()).map(Self::Fixed);
        };
        outline.check_ids()?;
        Ok(Self::Loaded(
            loader.load(&outline.job())?,
            Loading::first(set),
        ))
    }
}

impl Design {
    pub fn compile(set: &RuleSet, settings: &Settings, announce: Announce) -> Result<Self> {
        if settings.leaves_a_choice() {
            return ranking::choose(set, settings, announce);
        }
        announce("compiling");
        Self::build(set, settings)
    }

    /// The core of the engine and the width that the settings give.
    pub fn build(set: &RuleSet, settings: &Settings) -> Result<Self> {
        let outline = Outline::new(set, settings)?;
        let tables = Tables::compile(&outline, set)?;
        Self::assemble(outline, tables)
    }

    pub(super) fn assemble(outline: Outline, tables: Tables) -> Result<Self> {
        let outputs = outline.plan.circuit.as_ref().map(|circuit| {
            Memory::image(
                "outputs",
                outline.id_bits(),
                circuit
                    .outputs
                    .iter()
                    .map(|output| output.0.into())
                    .collect(),
            )
        });
        let mut design = Self {
            membership: outline.membership(),
            outline,
            tables,
            outputs,
        };
        design.outline.settings.engine_options = design.matcher().options();
        design.map_bus()?;
        Ok(design)
    }

    pub fn matcher(&self) -> &dyn Matcher {
        match &self.tables {
            Tables::Fixed(matcher) => &**matcher,
            Tables::Loaded(matcher, _) => &**matcher,
        }
    }

    /// The shell's own tables, each with its copies.
    fn shell_tables(&self) -> impl Iterator<Item = (&Memory, usize)> {
        let channels = self.settings.channels;
        let copies = [channels, channels * self.matcher().streams()];
        let tables = [&self.outputs, &self.membership].into_iter().zip(copies);
        tables.filter_map(|(memory, copies)| Some((memory.as_ref()?, copies)))
    }

    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        let shell = self.shell_tables().map(|(memory, _)| memory);
        self.matcher().memories().into_iter().chain(shell)
    }

    /// The name and text of every memory image.
    pub fn images(&self) -> Vec<(String, Vec<u8>)> {
        let hash = self.loading().map(Loading::hash_image);
        let memories: Vec<_> = self.memories().chain(&hash).collect();
        let images = |memory: &&Memory| memory.images(&self.settings.top, &self.target);
        memories.par_iter().flat_map_iter(images).collect()
    }

    /// All table bits: those built as logic, and all copies, included.
    pub fn memory_bits(&self) -> usize {
        let shell =
            (self.shell_tables()).map(|(memory, copies)| memory.bits(&self.target, 1) * copies);
        self.engine_bits() + shell.sum::<usize>()
    }

    /// The engine's part of those.
    pub(super) fn engine_bits(&self) -> usize {
        let (lanes, memories) = (self.job().lanes, self.matcher().memories());
        memories
            .iter()
            .map(|memory| memory.bits(&self.target, lanes))
            .sum()
    }

    /// The bits that one flow of one channel takes; 0 without flows.
    pub fn flow_bits(&self) -> usize {
        let circuit = self.plan.circuit.as_ref().map_or(0, |circuit| {
            conditions::state_bits(circuit, self.shape.leap)
        });
        (self.matcher().flow_bits() + circuit + self.shape.epoch_bits + 2)
            * usize::from(self.settings.flows.is_some())
    }

    /// Cycles from the only beat of a packet without matches to its closing record, in an idle core.
    pub fn latency(&self) -> usize {
        super::channel::stages(self)
            .iter()
            .map(|stage| stage.1)
            .sum()
    }

    pub fn stage_names(&self) -> Vec<String> {
        super::channel::stages(self)
            .into_iter()
            .map(|stage| stage.0)
            .collect()
    }

    /// The bytes a cycle that a channel is expected to take of traffic with few matches.
    pub fn rate(&self) -> f64 {
        (self.matcher().rate(&self.job()) * self.shape.intake.lanes as f64)
            .min(self.settings.bytes_per_cycle as f64)
    }

    /// The clock that it is expected to reach, and with that the Gb/s of a channel.
    pub fn mhz(&self) -> f64 {
        // A circuit's signals reach all over the chip, and a flow store lengthens a table's loop.
        let mhz = self.engine.mhz(&self.job())
            * if self.settings.flows.is_some() {
                0.8
            } else {
                1.0
            };
        mhz.min(if self.plan.circuit.is_some() {
            80.0
        } else {
            f64::MAX
        }) * self.target.relative_speed
    }

    pub fn gbps(&self) -> f64 {
        self.rate() * self.mhz() * 8e-3
    }

    /// What the core is expected to take of its target.
    pub fn estimate(&self) -> Resources {
        let tables =
            (self.shell_tables()).map(|(memory, copies)| memory.cost(&self.target, 1) * copies);
        let control = Resources::logic(500, 600) * usize::from(self.settings.loadable);
        self.engine_estimate()
            + tables.sum::<Resources>()
            + super::channel::cost(self) * self.settings.channels
            + control
    }

    /// The engine's part of that.
    pub(super) fn engine_estimate(&self) -> Resources {
        let (job, memories) = (self.job(), self.matcher().memories());
        let tables = memories
            .iter()
            .map(|memory| memory.cost(&self.target, job.lanes));
        tables.sum::<Resources>() + self.matcher().logic_cost(&job)
    }

    /// Refuses a core that is expected to be too large for its target.
    pub fn check_fit(&self) -> Result<()> {
        let mut advice = vec!["fewer patterns: --select wire keeps about one for each Snort rule"];
        if self.settings.channels > 1 {
            advice.push("fewer --channels");
        }
        if self.settings.bytes_per_cycle > 1 {
            advice.push("fewer --bytes-per-cycle");
        }
        advice.extend([
            self.engine.advice(),
            "another --engine, a larger --target, or several with --chips",
        ]);
        let advice = advice.join("\n- ");
        let help = format!("what would help:\n- {advice}\n--allow-oversize writes it anyway");
        (self.target.check_fit(self.estimate(), "about ")).map_err(|error| error.with_help(help))
    }
}
