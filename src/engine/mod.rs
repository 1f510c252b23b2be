//! The engines, and the seam between an engine and the stages round it.

mod block;
mod coded;
mod decoders;
pub mod drawing;
mod effort;
#[cfg(test)]
pub mod erratic;
mod hashed;
mod live_book;
mod look_ahead;
mod mixed;
mod pool;

use serde::{Deserialize, Serialize};

use crate::bus::Script;
use crate::error::{Error, Result};
use crate::hdl::{Context, Memory, Module, bits_for};
use crate::pattern::{Body, PatternId, Searcher};
use crate::plan::Atom;
use crate::target::{Resources, Target};
pub use block::Block;
use drawing::Drawing;
pub use effort::{Effort, EffortOf};
pub use mixed::{IN_LOGIC, IN_TABLES, REGEX_ENGINES, mixed};

/// Declares the engines. Each is a module with a static `ENGINE` and a struct `Options`, whose
/// fields are all optional.
macro_rules! engines {
    ($($name:ident),+ $(,)?) => {
        $(pub mod $name;)+

        /// Every engine. `auto` takes the first of equals.
        pub static ENGINES: &[&dyn Engine] = &[$(&$name::ENGINE),+];

        /// The settings that belong to one engine or another.
        #[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct EngineOptions {
            $(
                #[doc = concat!("Those of `", stringify!($name), "`.")]
                #[command(flatten)]
                #[serde(flatten)]
                pub $name: $name::Options,
            )+
        }

        impl EngineOptions {
            /// The settings of one engine alone.
            pub(crate) fn of(&self, engine: &str) -> Self {
                let own = Self { $($name: if engine == stringify!($name) { self.$name.clone() } else { Default::default() }),+ };
                let interleaves = named(engine).is_ok_and(|engine| engine.most_turns() > 1);
                let can_draw = named(engine).is_ok_and(|engine| engine.can_draw());
                own.with_interleave(self.interleave().filter(|_| interleaves)).with_draw(self.draws() && can_draw)
            }

            /// The engines for which some setting of their own is given.
            pub(crate) fn engines(&self) -> Vec<&'static str> {
                let own = self.clone().with_interleave(None).with_draw(false);
                let given = [$((stringify!($name), own.$name != $name::Options::default())),+];
                given.iter().filter(|entry| entry.1).map(|entry| entry.0).collect()
            }
        }
    };
}

engines! {
    bitsplit,
    shiftor,
    bfsm,
    tcam,
    camp,
    hybrid,
    nfa,
}

impl EngineOptions {
    /// `--interleave`, which several engines take. The released API has it among the options of `bfsm`.
    pub(crate) fn interleave(&self) -> Option<usize> {
        self.bfsm.interleave
    }

    pub(crate) fn with_interleave(mut self, turns: Option<usize>) -> Self {
        self.bfsm.interleave = turns;
        self
    }

    /// `--draw`, of which the same is true.
    pub(crate) fn draws(&self) -> bool {
        self.bfsm.draw
    }

    pub(crate) fn with_draw(mut self, draw: bool) -> Self {
        self.bfsm.draw = draw;
        self
    }

    /// Whether one of those two is given.
    pub(crate) fn has_shared(&self) -> bool {
        self.interleave().is_some() || self.draws()
    }
}

/// How an engine takes one channel's bytes.
#[derive(Clone, Copy, Debug)]
pub struct Intake {
    /// The channel's packets are spread over this many lanes.
    pub lanes: usize,
    /// Bytes in a lane's beat.
    pub bytes: usize,
    /// Whether a lane takes a beat in every cycle, as long as its hits are taken.
    pub steady: bool,
}

impl Intake {
    /// As few lanes of up to `most` bytes as serve a channel.
    pub fn of_lanes(width: usize, most: usize) -> Self {
        Self {
            lanes: width.div_ceil(most),
            bytes: width.min(most),
            steady: true,
        }
    }
}

/// The space that a loadable core leaves for later sets.
#[derive(Clone, Copy, Debug)]
pub struct Headroom {
    /// Of what the first set takes.
    pub percent: usize,
    /// Bytes in the longest pattern.
    pub longest: usize,
}

impl Headroom {
    /// `used` with the spare share, which is at least `least`.
    pub fn around(self, used: usize, least: usize) -> usize {
        used + (used * self.percent).div_ceil(100).max(least)
    }
}

/// What an engine is asked to build.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub atoms: &'a [Atom],
    pub id_bits: usize,
    /// Independent streams. They share the ports of the RAMs.
    pub lanes: usize,
    /// How many of them serve one channel; take turns in one loop; and give their hits as one stream.
    pub channel_lanes: usize,
    pub turns: usize,
    pub joined: usize,
    /// The bytes of a lane's longest packet, if the spreader cuts them.
    pub longest_packet: Option<usize>,
    /// Bytes in each lane's beat.
    pub width: usize,
    /// Bytes in a channel's beat, which its lanes share.
    pub channel_width: usize,
    pub target: &'a Target,
    /// The core reports only a pattern's first match in a packet, so repeats may be left out.
    pub first_only: bool,
    /// Hits are to be lost, and flagged, rather than stall the input.
    pub may_lose: bool,
    pub queue_depth: usize,
    /// Flows in each lane, or 0.
    pub flows: usize,
    /// Whether a lane's hits must come as one stream, and the records that can leave in a cycle.
    pub ordered: bool,
    pub records: usize,
    /// Given for a loadable core.
    pub headroom: Option<Headroom>,
    /// Whether its tables start without their images.
    pub starts_empty: bool,
    /// Whether a very wide table may keep many columns in one RAM.
    pub has_wide_tables: bool,
    /// What the names of its tables start with, if the engine is one part of another.
    pub part: &'a str,
    pub options: &'a EngineOptions,
    /// Traffic to learn from, in lower case.
    pub learned: &'a [u8],
}

impl Job<'_> {
    /// Bits in the count of a beat's bytes.
    pub fn count_bits(&self) -> usize {
        bits_for(self.width)
    }

    /// Bits in an offset into a lane's packet, with one for an offset that has wrapped.
    fn base_bits(&self) -> usize {
        1 + self.longest_packet.map_or(32, bits_for)
    }

    /// The copies of a loop that its lanes need.
    fn loops(&self) -> usize {
        self.lanes / self.turns
    }

    /// In a loadable core, the id that is never given out.
    fn no_id(&self) -> PatternId {
        (1 << self.id_bits) - 1
    }

    /// `used`, and in a loadable core its spare share, which is at least `least`.
    fn with_headroom(&self, used: usize, least: usize) -> usize {
        (self.headroom).map_or(used, |headroom| headroom.around(used, least))
    }

    fn headroom(&self) -> Headroom {
        self.headroom
            .expect("a loadable core's job has its headroom")
    }
}

/// A way to find patterns in hardware.
pub trait Engine: Sync {
    fn name(&self) -> &'static str;

    /// One line for `--help`.
    fn description(&self) -> &'static str;

    /// How it serves a channel of this width.
    fn intake(&self, width: usize, options: &EngineOptions) -> Result<Intake>;

    /// The most lanes that can take turns in one of its loops, which then has as many stages.
    fn most_turns(&self) -> usize {
        1
    }

    /// Whether it gives the hits of a channel's lanes as one stream, a packet from each in turn.
    fn joins_lanes(&self) -> bool {
        false
    }

    /// Whether its tables have [drawings](Matcher::drawings).
    fn can_draw(&self) -> bool {
        false
    }

    /// Whether it can build an atom, and if not, why: words that follow "can't build".
    fn accepts(&self, atom: &Atom) -> Result<(), String>;

    /// Builds the tables for a job whose atoms it accepts.
    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>>;

    /// The clock that such a core reaches on `ecp5-85k`, roughly: see `docs/benchmark.md`.
    fn mhz(&self, job: &Job) -> f64;

    /// The least that it takes for each character of a set and each byte a cycle, in hundredths of a
    /// LUT. It spares a comparison the engines that can't come near.
    fn least_luts(&self) -> usize {
        0
    }

    /// The LUTs of six inputs that its cores take for a hundred of four, by Yosys's counts.
    fn percent_in_wide_luts(&self) -> usize {
        90
    }

    /// The most regexes that a comparison tries it on.
    fn most_regexes(&self) -> usize {
        usize::MAX
    }

    /// Its loadable form, if it has one.
    fn loader(&self) -> Option<&dyn Loader> {
        None
    }

    /// Its options that may make a core smaller.
    fn savings(&self) -> &'static [Saving] {
        &[]
    }
}

pub struct Saving {
    pub flag: &'static str,
    pub apply: fn(&mut EngineOptions),
}

/// An engine's tables for one job. As a [`Searcher`] it walks the memories that the RTL reads.
pub trait Matcher: Searcher {
    fn memories(&self) -> Vec<&Memory>;

    /// The module `<top>_engine`, with the ports of `templates/blocks/engine_ports.vh`.
    fn module(&self, job: &Job, top: &Context) -> Module;

    /// The bits of the tables that are in no memory, for each lane.
    fn bits_in_logic(&self) -> usize {
        0
    }

    /// Streams of hits from each lane. No id comes on two of them in one packet.
    fn streams(&self) -> usize {
        1
    }

    /// How many of the last of them give only first matches, and so need no first filter.
    fn unrepeated_streams(&self) -> usize {
        0
    }

    /// If only some are such, the cycles by which those close a packet later than the others.
    fn lag_of_unrepeated(&self, _: &Job) -> usize {
        0
    }

    /// What its loader's `reopen` needs, if its tables don't follow from the job's atoms alone.
    fn learned_layout(&self) -> Option<serde_json::Value> {
        None
    }

    /// Files for people to read, by name and text.
    fn documents(&self, _top: &str) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Its automata, for `--draw`.
    fn drawings(&self, _job: &Job) -> Vec<Drawing> {
        Vec::new()
    }

    /// What it is made of, in the order in which a byte meets that.
    fn blocks(&self, job: &Job) -> Vec<Block>;

    /// An estimate of all but the memories in images.
    fn logic_cost(&self, job: &Job) -> Resources;

    /// Cycles from a packet's only beat to its close, if it has no match and the engine is idle.
    fn latency(&self, job: &Job) -> usize;

    /// Bits that each flow takes in each lane.
    fn flow_bits(&self) -> usize;

    /// What a packet takes in one lane.
    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a>;

    /// The entries of each queue that its effort tells of.
    fn queue_depth(&self, job: &Job) -> usize {
        job.queue_depth
    }

    /// Runs of bytes that slow these very tables down when they are repeated. A search for them stops
    /// at about `length` bytes.
    fn slow_units(&self, _job: &Job, _length: usize) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// The job's options, with the values that the compiler chose for those not given.
    fn options(&self) -> EngineOptions;

    /// Figures about the tables, for the summary and the manifest.
    fn figures(&self) -> Vec<(&'static str, usize)>;
}

/// Makes an engine's loadable tables, for jobs that give a headroom.
pub trait Loader {
    /// The tables for the job's atoms.
    fn load(&self, job: &Job) -> Result<Box<dyn Loaded>>;

    /// Blank tables in the layout of an earlier core, whose atoms the job has.
    fn reopen(&self, job: &Job, layout: serde_json::Value) -> serde_json::Result<Box<dyn Loaded>>;
}

/// Tables that can be changed under traffic.
pub trait Loaded: Matcher {
    /// All that `reopen` needs beside the tables' words.
    fn layout(&self) -> serde_json::Value;

    fn memories_mut(&mut self) -> Vec<&mut Memory>;

    /// The patterns that are built in logic, each with its `nocase`. Of all but literals, only these
    /// can be in a later set.
    fn fixed_bodies(&self) -> Vec<(Body, bool)> {
        Vec::new()
    }

    /// Moves from the atoms `old` to the job's, with every step safe under traffic.
    fn update(&mut self, old: &[Atom], job: &Job, script: &mut Script) -> Result<()>;
}

/// The refusal of an update that needs `what` of the core.
pub fn short_of(what: String) -> Error {
    Error::refused(format!("the set doesn't fit the core: it needs {what}"))
        .with_help("a core that is built with more --spare has more headroom")
}

/// The error for a layout that no core has.
fn unsound() -> serde_json::Error {
    serde::de::Error::custom("its layout is impossible")
}

pub fn named(name: &str) -> Result<&'static dyn Engine> {
    #[cfg(test)]
    if name == erratic::ENGINE.name() {
        return Ok(&erratic::ENGINE);
    }
    let found = ENGINES.iter().find(|engine| engine.name() == name);
    found.copied().ok_or_else(|| {
        let names: Vec<_> = ENGINES.iter().map(|engine| engine.name()).collect();
        Error::input(format!("unknown engine `{name}`"))
            .with_help(format!("the engines are {}, and auto", names.join(", ")))
    })
}
