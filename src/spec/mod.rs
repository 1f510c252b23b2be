//! The specification of a core: what is asked for, checked once, and all that follows from it before
//! an engine compiles. It knows neither the command line nor the manifest.

mod combinations;
mod limits;
mod outline;
pub mod ports;
mod record;
mod revision;
mod support;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::{self, Engine, EngineOptions};
use crate::error::{Error, Result};
use crate::hdl::bits_for;
use crate::pattern::{Checker, Report};
use crate::plan::Backend;
use crate::plan::tables::MAX_PACKET;
use crate::target::Target;
use crate::traffic::{Cutting, Framing};
pub use outline::{Outline, Regions};
pub use ports::{Port, ports};
pub use record::Record;
pub use revision::Revision;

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
    pub engine_options: EngineOptions,
    pub target: Target,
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
    pub loadable: bool,
    pub spare: Option<usize>,
    pub max_ids: Option<usize>,
    pub max_length: Option<usize>,
    pub start_empty: bool,
    pub pipeline: usize,
    pub region_bytes: Option<usize>,
    pub filter: Option<usize>,
    pub queue_depth: Option<usize>,
    pub skip_unsupported: bool,
    /// The groups' names, in the order of their bits.
    pub groups: Vec<String>,
    /// Whether the set is split over several cores.
    pub is_split: bool,
    /// Traffic that the engine may learn from, in lower case.
    pub learned: Arc<[u8]>,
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

    /// The engine that is named, or whose flags are given.
    pub fn named_engine(&self) -> Result<&'static dyn Engine> {
        let configured = self.engine_options.engines();
        let implied = configured.first().filter(|_| self.engine == AUTO);
        let engine = engine::named(implied.unwrap_or(&self.engine.as_str()))?;
        match configured.iter().find(|&&name| name != engine.name()) {
            None => Ok(engine),
            Some(other) => Err(Error::input(format!(
                "a flag of the {other} engine is given, but the engine is {}",
                engine.name()
            ))),
        }
    }
}

impl Request {
    /// Whether an engine is named, or some of its flags are given.
    pub fn names_an_engine(&self) -> bool {
        self.engine != AUTO || !self.engine_options.engines().is_empty()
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
            flags_tunnels: self.revision.flags_tunnels(),
        }
    }

    /// Flows in each channel, or 0.
    pub fn flow_count(&self) -> usize {
        self.flows.unwrap_or(0)
    }

    /// Bits in `s_axis_tid`: one even for a single flow, and none without flows.
    pub fn flow_bits(&self) -> usize {
        self.flows.map_or(0, |flows| bits_for(flows - 1))
    }
}
