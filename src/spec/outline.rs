//! All that follows from a specification and a set before an engine compiles.

use super::support::{Supported, sort_out};
use super::{Request, Spec};
use crate::checker::tables::{self, Geometry};
use crate::engine::{Engine, Headroom, Intake, Job};
use crate::error::{Error, Result};
use crate::hdl::bits_for;
use crate::pattern::{Assertion, Pattern, PatternId, Report, RuleSet};
use crate::plan::Plan;
use crate::plan::tables::anchor;
use crate::target::Target;

/// The longest overlap of two regions. With a longer pattern, packets go to the lanes whole.
const MAX_OVERLAP: usize = 4096;

/// The bytes a cycle that each checker serves, unless the user says how many there are.
const BYTES_FOR_A_CHECKER: usize = 32;

pub struct Outline {
    /// With the engine and the values that the compiler chose filled in.
    pub spec: Spec,
    pub engine: &'static dyn Engine,
    /// The device, as this core's tables can use it.
    pub target: Target,
    /// What is built.
    pub set: RuleSet,
    /// The patterns that the engine can't build, and what to tell the user of them.
    pub left_out: Vec<Pattern>,
    pub omissions: Vec<String>,
    pub plan: Plan,
    pub intake: Intake,
    /// Given if a channel has several lanes.
    pub regions: Option<Regions>,
}

/// How long packets are cut for the lanes.
#[derive(Clone, Copy)]
pub struct Regions {
    pub beats: usize,
    /// In beats too; 0 if packets are never cut.
    pub overlap: usize,
}

fn reach(request: &Request, plan: &Plan) -> Option<usize> {
    Some(plan.reach()?.max(request.max_length.unwrap_or(0)))
}

impl Regions {
    fn new(request: &Request, plan: &Plan) -> Result<Self> {
        let width = request.bytes_per_cycle;
        let reach = reach(request, plan);
        let overlap = (reach.filter(|&reach| reach <= MAX_OVERLAP))
            .map_or(0, |reach| (reach - 1).div_ceil(width).max(1));
        let usual_bytes = (16 * overlap * width).max(2048);
        let beats = request.region_bytes.unwrap_or(usual_bytes).div_ceil(width);
        if beats <= overlap {
            return Err(Error::input(format!(
                "--region-bytes must be above {}, which is the overlap that these patterns need",
                overlap * width
            )));
        }
        Ok(Self { beats, overlap })
    }
}

/// Fills in what the user didn't say of a loadable core's headroom.
fn choose_headroom(request: &mut Request, plan: &Plan) {
    let literals = plan.atoms.iter().filter_map(|atom| atom.body.as_literal());
    let longest = literals.map(<[u8]>::len).max().unwrap_or(1);
    let longest = (longest + 1).next_power_of_two().max(256) - 1;
    let headroom = Headroom {
        percent: *request.spare.get_or_insert(50),
        longest: *request.max_length.get_or_insert(longest),
    };
    let usual_ids = (2 * headroom.around(plan.highest_id(), 0)).max(1023);
    // One value of an id's bits stands for no match.
    request.max_ids = Some((request.max_ids.unwrap_or(usual_ids) + 1).next_power_of_two() - 1);
}

impl Outline {
    pub fn new(set: &RuleSet, spec: &Spec) -> Result<Self> {
        let engine = spec.named_engine()?;
        let mut spec = spec.with(|request| request.engine = engine.name().into())?;
        let intake = spec.intake(engine)?;
        let Supported {
            mut set,
            left_out,
            messages,
        } = sort_out(engine, set, &spec)?;
        let plan = match spec.report {
            Report::Rules if spec.has_tables() => {
                anchor(&mut set, &spec.briefing())?;
                Plan::of_anchors(&set)
            }
            Report::Rules => Plan::of_rules(set.covered(), spec.is_framed()),
            _ => Plan::of_patterns(&set.patterns, &|atom| engine.accepts(atom)),
        };
        let target = match spec.loadable {
            true => spec.usable_target().for_writing(),
            false => spec.usable_target(),
        };

        let request = &mut spec.0;
        request.groups.clone_from(&set.groups);
        request.queue_depth.get_or_insert(target.queue_depth);
        if request.has_tables() {
            let usual = request.bytes_per_cycle.div_ceil(BYTES_FOR_A_CHECKER);
            request.checkers.get_or_insert(usual);
        }
        if request.loadable {
            choose_headroom(request, &plan);
        }
        let regions = (intake.lanes > 1).then(|| Regions::new(request, &plan));
        let regions = regions.transpose()?;
        if let Some(regions) = regions {
            request.region_bytes = Some(regions.beats * request.bytes_per_cycle);
        }
        Ok(Self {
            spec,
            engine,
            target,
            set,
            left_out,
            omissions: messages,
            plan,
            intake,
            regions,
        })
    }

    /// Takes in the values that the engine chose for the options that weren't given.
    pub fn settle_options(&mut self, options: crate::engine::EngineOptions) {
        let turns = options
            .interleave()
            .or(self.spec.engine_options.interleave());
        let draws = self.spec.engine_options.draws();
        self.spec.0.engine_options = options.with_interleave(turns).with_draw(draws);
    }

    pub fn id_bits(&self) -> usize {
        // The sentinels' id is all ones.
        let highest = self.plan.highest_id() + usize::from(self.spec.tracks_rules());
        // A key of the repeat filter has two bits or more.
        bits_for(self.spec.max_ids.unwrap_or(highest)).max(2)
    }

    /// A queue has two to this power of entries.
    pub fn queue_bits(&self) -> usize {
        self.spec.queue_depth.unwrap_or(1).ilog2() as usize
    }

    /// The same for a queue that has an entry for each packet. Short packets come in bursts, and cost
    /// the rule tables as much as long ones, so a wide core holds more of them.
    pub fn packet_queue_bits(&self) -> usize {
        let is_wide = self.spec.bytes_per_cycle >= BYTES_FOR_A_CHECKER;
        self.queue_bits()
            + if self.spec.has_tables() && is_wide {
                2
            } else {
                0
            }
    }

    /// Whether an admission drops what later stages can't take. Otherwise the engine takes a beat in
    /// every cycle, and drops hits by itself.
    pub fn has_admission(&self) -> bool {
        let keeps_up = self.intake.steady
            && self.intake.bytes == self.spec.bytes_per_cycle
            && self.plan.circuit.is_none()
            && !self.spec.has_tables();
        self.spec.may_lose() && !keeps_up
    }

    /// Whether the engine must know where the admission has cut a packet short, since a match may
    /// depend on what follows it.
    pub fn marks_cuts(&self) -> bool {
        let mut atoms = self.plan.atoms.iter();
        self.has_admission() && atoms.any(|atom| atom.body.asserts(Assertion::looks_ahead))
    }

    /// The length of the longest match that the core can ever have, if there is a longest.
    pub fn reach(&self) -> Option<usize> {
        reach(&self.spec, &self.plan)
    }

    fn headroom(&self) -> Option<Headroom> {
        let (percent, longest) = self.spec.spare.zip(self.spec.max_length)?;
        Some(Headroom { percent, longest })
    }

    /// Given if rules are decided from tables.
    pub fn table_geometry(&self) -> Option<Geometry> {
        let width = self.spec.bytes_per_cycle;
        Some(Geometry::new(
            width,
            self.queue_bits(),
            self.packet_queue_bits(),
            self.spec.checkers?,
        ))
    }

    /// The same.
    pub fn table_brief(&self) -> Option<tables::Brief<'_>> {
        Some(tables::Brief {
            set: &self.set,
            target: &self.target,
            sees_headers: self.spec.is_framed(),
            id_bits: self.id_bits(),
            has_sentinels: self.spec.tracks_rules(),
            width: self.spec.bytes_per_cycle,
            checkers: self.spec.checkers?,
            headroom: self.headroom(),
            starts_empty: self.spec.start_empty,
        })
    }

    /// Leaves out the anchors that aren't wanted, but never all.
    pub fn retain_anchors(&mut self, is_wanted: impl Fn(PatternId) -> bool) {
        let anchors = &mut self.set.anchors;
        match anchors.iter().any(|anchor| is_wanted(anchor.id)) {
            true => anchors.retain(|anchor| is_wanted(anchor.id)),
            false => anchors.truncate(1),
        }
        self.plan = Plan::of_anchors(&self.set);
    }

    pub fn job(&self) -> Job<'_> {
        let spec = &self.spec;
        Job {
            atoms: &self.plan.atoms,
            id_bits: self.id_bits(),
            lanes: spec.channels * self.intake.lanes,
            channel_lanes: self.intake.lanes,
            turns: spec.turns(),
            joined: spec.joined_lanes(self.engine),
            longest_packet: (self.regions.filter(|regions| regions.overlap > 0))
                .map(|regions| (regions.beats + regions.overlap) * spec.bytes_per_cycle),
            width: self.intake.bytes,
            channel_width: spec.bytes_per_cycle,
            target: &self.target,
            first_only: spec.needs_only_first_hits() && self.plan.circuit.is_none(),
            may_lose: spec.may_lose() && !self.has_admission(),
            queue_depth: 1 << self.queue_bits(),
            flows: spec.flow_count(),
            ordered: self.plan.circuit.is_some(),
            // The rule tables take a hit a cycle.
            records: if spec.has_tables() {
                1
            } else {
                spec.records_per_cycle
            },
            headroom: self.headroom(),
            starts_empty: spec.start_empty,
            // Quartus infers no write enables for columns from Verilog.
            has_wide_tables: spec.revision.has_wide_tables() && !self.target.family.is_intel(),
            part: "",
            options: &spec.engine_options,
            learned: &spec.learned,
        }
    }

    /// The characters of the atoms.
    pub fn characters(&self) -> usize {
        let atoms = self.plan.atoms.iter();
        atoms.map(|atom| atom.body.characters()).sum()
    }

    /// Refuses a set that a loadable core has too few ids for.
    pub fn check_ids(&self) -> Result<()> {
        let needed = self.plan.highest_id() + 1;
        let most = self.spec.max_ids.unwrap_or(0);
        match needed <= most {
            true => Ok(()),
            false => Err(Error::refused(format!(
                "the core's ids have run out: this set needs {needed}, and it has {most}"
            ))
            .with_help("a core built afresh numbers its patterns from 0; --max-ids gives it more")),
        }
    }
}
