//! The specification of a core: what is asked for, checked once, and all that follows from it before
//! an engine compiles. It knows neither the command line nor the manifest.

mod combinations;
mod limits;
mod outline;
pub mod ports;
mod record;
mod revision;
mod support;
mod wrap;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::bus::Registers;
use crate::engine::{self, Engine, EngineOptions, Intake};
use crate::error::{Error, Result};
use crate::hdl::bits_for;
use crate::pattern::scope::PREAMBLE;
use crate::pattern::{Body, Checker, Report, RuleSet};
use crate::plan::tables::{Briefing, MAX_PACKET};
use crate::plan::{Atom, Backend};
use crate::target::Target;
use crate::traffic::tracker::Tracking;
use crate::traffic::{Cutting, Framing};
pub use outline::{Outline, Regions};
pub use ports::{Port, ports};
pub use record::Record;
pub use revision::Revision;
pub use wrap::Wrap;

/// In place of an engine's name: patgen is to pick one.
pub const AUTO: &str = "auto";

/// What a core does when its records can't keep up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Overflow {
    /// Lower s_axis_tready; nothing is lost
    Stall,
    /// Keep taking input, leave matches out, and flag the packet `lost`
    Drop,
}

/// What is asked for, unchecked. `Settings` explains each field that it has too.
#[derive(Clone, Debug)]
pub struct Request {
    pub engine: String,
    pub regex_engine: Option<String>,
    pub engine_options: EngineOptions,
    pub target: Target,
    pub reserve: Option<usize>,
    pub rate: Option<f64>,
    pub top: String,
    pub bytes_per_cycle: usize,
    pub channels: usize,
    pub report: Report,
    pub checker: Checker,
    pub checkers: Option<usize>,
    pub overflow: Overflow,
    pub user_bits: usize,
    pub records_per_cycle: usize,
    pub framing: Framing,
    pub flows: Option<usize>,
    pub track: Option<usize>,
    pub loadable: bool,
    pub spare: Option<usize>,
    pub max_ids: Option<usize>,
    pub max_length: Option<usize>,
    pub start_empty: bool,
    pub register_window: bool,
    pub pipeline: usize,
    pub lanes: Option<usize>,
    pub region_bytes: Option<usize>,
    pub filter: Option<usize>,
    pub stamp: bool,
    pub wrap: Option<Wrap>,
    pub queue_depth: Option<usize>,
    pub skip_unsupported: bool,
    /// The groups' names, in the order of their bits.
    pub groups: Vec<String>,
    /// Whether the set is split over several cores.
    pub is_split: bool,
    /// Traffic that the engine may learn from, in lower case.
    pub learned: Arc<[u8]>,
    /// In an update, the patterns other than literals that the core was built with.
    pub fixed_bodies: Option<Arc<FxHashSet<(Body, bool)>>>,
    /// Which release's Verilog the core has.
    pub revision: Revision,
}

/// A request that is within all limits, and whose features combine.
#[derive(Clone, Debug)]
pub struct Spec(Request);

impl std::ops::Deref for Spec {
    type Target = Request;
    fn deref(&self) -> &Request {
        &self.0
    }
}

impl Spec {
    pub fn check(request: Request) -> Result<Self> {
        limits::check(&request)?;
        combinations::check(&request)?;
        Ok(Self(request))
    }

    /// The same with a change, which is checked too.
    pub fn with(&self, change: impl FnOnce(&mut Request)) -> Result<Self> {
        let mut request = self.0.clone();
        change(&mut request);
        Self::check(request)
    }

    /// That of one engine's core, at one width.
    pub fn for_engine(&self, engine: &str, width: usize) -> Result<Self> {
        self.with(|request| {
            request.engine = engine.into();
            request.engine_options = request.engine_options.of(engine);
            request.bytes_per_cycle = width;
        })
    }

    /// The same with one engine, if a set leaves the other of two nothing to find. A loadable core keeps
    /// its engine for literals all the same.
    pub fn fitted_to(&self, set: &RuleSet) -> Result<Self> {
        let Some(regex_engine) = &self.regex_engine else {
            return Ok(self.clone());
        };
        let engine = self.named_engine()?;
        let has = |literals: bool| {
            let own =
                (set.patterns.iter()).filter(|own| own.body.as_literal().is_some() == literals);
            own.map(Atom::of).any(|atom| engine.accepts(&atom).is_ok())
        };
        self.with(|request| {
            if !self.loadable && !has(true) {
                request.engine.clone_from(regex_engine);
                request.engine_options = request.engine_options.of(regex_engine);
                request.regex_engine = None;
            } else if engine.name() == regex_engine || !has(false) {
                request.regex_engine = None;
            }
        })
    }

    /// The engine that is named, or whose flags are given.
    pub fn named_engine(&self) -> Result<&'static dyn Engine> {
        let configured = self.engine_options.engines();
        let usual = (self.engine_options.has_shared()).then_some(engine::IN_TABLES);
        let implied = configured.first().copied().or(usual);
        let name = implied
            .filter(|_| self.engine == AUTO)
            .unwrap_or(&self.engine);
        let engine = engine::named(name)?;
        match configured.iter().find(|&&name| name != engine.name()) {
            None => Ok(self.with_regex_engine(engine)),
            Some(other) => Err(Error::input(format!(
                "a flag of the {other} engine is given, but the engine is {}",
                engine.name()
            ))),
        }
    }
}

impl Request {
    /// An engine, with the one for regexes beside it if that is asked for.
    fn with_regex_engine(&self, engine: &'static dyn Engine) -> &'static dyn Engine {
        let second = self.regex_engine.as_deref();
        (second.and_then(|second| engine::mixed(engine.name(), second))).unwrap_or(engine)
    }

    /// The same with all that `--wrap` implies: a filter that stamps frames, and a register window.
    pub fn completed(mut self) -> Self {
        if self.wrap.is_some() {
            self.framing = Framing::Ethernet;
            self.filter.get_or_insert(Wrap::USUAL_FRAME);
            self.stamp = true;
            self.register_window = self.loadable;
            if self.bytes_per_cycle == 1 {
                self.bytes_per_cycle = Wrap::USUAL_WIDTH;
            }
        }
        self
    }

    /// The device, less what is reserved.
    pub fn usable_target(&self) -> Target {
        self.target.reserving(self.reserve.unwrap_or(0))
    }

    /// Those that it has if it is loadable.
    pub fn registers(&self) -> Registers {
        Registers {
            tracks: self.track.is_some(),
            has_window: self.register_window,
            is_wrapped: self.wrap.is_some(),
        }
    }

    /// The lanes that take turns in each loop of the engine.
    pub fn turns(&self) -> usize {
        self.engine_options.interleave().unwrap_or(1)
    }

    /// How an engine takes a channel's bytes. Unless the channels fill its turns, each gets a lane for
    /// every turn.
    pub fn intake(&self, engine: &dyn Engine) -> Result<Intake> {
        let mut intake = engine.intake(self.bytes_per_cycle, &self.engine_options)?;
        let (turns, most) = (self.turns(), engine.most_turns());
        if !(1..=most).contains(&turns) {
            return Err(Error::input(format!(
                "--interleave must be from 1 to {most} for the {} engine",
                engine.name()
            )));
        }
        intake.steady &= turns == 1;
        if self.revision.joins_lanes() && !self.channels.is_multiple_of(turns) {
            intake.lanes *= turns;
        }
        if let Some(lanes) = self.lanes {
            intake.steady &= lanes == intake.lanes;
            intake.lanes = lanes;
        }
        match (self.channels * intake.lanes).is_multiple_of(turns) {
            true => Ok(intake),
            false => Err(Error::input(
                "--lanes times --channels must be a multiple of --interleave",
            )),
        }
    }

    /// The most bytes a cycle that a channel takes: its width, or less if its lanes are fewer or take turns.
    pub fn peak_bytes_per_cycle(&self, intake: Intake) -> f64 {
        let of_lanes = (intake.lanes * intake.bytes) as f64 / self.turns() as f64;
        of_lanes.min(self.bytes_per_cycle as f64)
    }

    /// The lanes whose hits leave an engine as one stream.
    pub fn joined_lanes(&self, engine: &dyn Engine) -> usize {
        let joins = engine.joins_lanes() && self.revision.joins_lanes();
        let intake = self.intake(engine).ok().filter(|_| joins);
        intake.map_or(1, |intake| intake.lanes)
    }

    /// Its engine's name, or both of those.
    pub fn engines(&self) -> String {
        match &self.regex_engine {
            Some(second) => format!("{}+{second}", self.engine),
            None => self.engine.clone(),
        }
    }

    /// Whether an engine is named, or some of its flags are given.
    pub fn names_an_engine(&self) -> bool {
        self.engine != AUTO || self.engine_options != EngineOptions::default()
    }

    /// Whether patgen is to pick the engine or the width.
    pub fn leaves_a_choice(&self) -> bool {
        !self.names_an_engine() || self.rate.is_some()
    }

    pub fn is_framed(&self) -> bool {
        self.framing == Framing::Ethernet
    }

    pub fn may_lose(&self) -> bool {
        self.overflow == Overflow::Drop
    }

    /// Whether rules are decided from tables.
    pub fn has_tables(&self) -> bool {
        self.checker == Checker::Tables
    }

    pub fn backend(&self) -> Backend {
        Backend {
            checker: self.checker,
            sees_headers: self.is_framed(),
        }
    }

    pub fn briefing(&self) -> Briefing<'_> {
        Briefing {
            longest: self.max_length,
            sees_headers: self.is_framed(),
            learned: &self.learned,
        }
    }

    /// Whether the core vouches for rules on whole connections.
    pub fn tracks_rules(&self) -> bool {
        self.track.is_some() && self.report == Report::Rules
    }

    /// The longest TCP payload that the rule tables can take with a preamble, if the core gives any one.
    pub fn longest_with_preamble(&self) -> Option<usize> {
        self.tracks_rules().then_some(MAX_PACKET - PREAMBLE)
    }

    /// Whether a packet of this length is always `lost`.
    pub fn is_too_long(&self, length: usize) -> bool {
        self.has_tables() && length > MAX_PACKET
    }

    /// Whether the engine may leave out all but each atom's first hit in a packet.
    pub fn needs_only_first_hits(&self) -> bool {
        self.report == Report::First || self.has_tables()
    }

    /// How inputs become this core's packets.
    pub fn cutting(&self) -> Cutting {
        Cutting {
            framing: self.framing,
            flows: self.flows,
            tracking: self.track.map(|connections| Tracking {
                connections,
                channels: self.channels,
                longest_with_preamble: self.longest_with_preamble(),
            }),
            flags_tunnels: self.revision.flags_tunnels(),
        }
    }

    /// The flows that each channel's engine has state for, or 0.
    pub fn flow_count(&self) -> usize {
        let tracked = self.track.filter(|_| !self.tracks_rules());
        let of_table = tracked.map(|count| (Tracking::spare_flow(count) + 1).next_power_of_two());
        self.flows.or(of_table).unwrap_or(0)
    }

    pub fn has_flows(&self) -> bool {
        self.flow_count() > 0
    }

    /// Bits in a flow's number: one even for a single flow, and none without flows.
    pub fn flow_bits(&self) -> usize {
        self.flow_count().checked_sub(1).map_or(0, bits_for)
    }

    /// Those of `s_axis_tid`.
    pub fn tid_bits(&self) -> usize {
        self.flows.map_or(0, |_| self.flow_bits())
    }
}
