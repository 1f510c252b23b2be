//! The stages of a channel. Each is one value that says all there is to say of it: its fields, its
//! Verilog, its latency, its cost, the cycles that traffic takes in it, and its tables.
//! `docs/architecture.md` walks through one.

mod admission;
mod channel;
mod checker;
mod closer;
mod dealer;
mod engine;
mod field_queue;
mod fields;
mod first_filter;
mod flow_keeper;
mod framer;
mod gatherer;
mod group_filter;
mod hit_queue;
mod input_port;
mod interface;
mod lanes;
mod model;
mod output_port;
mod packet_keeper;
mod registers;
mod rule_tables;
mod schedule;
mod tail_keeper;
mod track_closer;
mod tracker;
mod width_adapter;
mod wiring;
mod workload;

use crate::bus::Script;
use crate::checker::tables::RuleTables;
use crate::engine::Block;
use crate::error::Result;
use crate::hdl::{Context, Memory, Module};
use crate::spec::Outline;
use crate::target::Resources;
pub use channel::{Channel, Placed};
use channel::{Entry, Packets};
pub use engine::{Tables, lane_ports};
use fields::Field;
pub use fields::Fields;
use interface::{Form, Interface, Stream};
use model::Model;
pub use model::Rate;
pub use tracker::TRACKER_EVENTS;
pub use wiring::Wiring;
pub use workload::Workload;

/// The stages that beats may pass on their way to the engine. Each says whether a core has it.
const BEFORE_ENGINE: &[Entry] = &[
    Entry::Stage(input_port::build),
    Entry::Stage(registers::after_input_port),
    Entry::Stage(framer::build),
    Entry::Stage(tracker::build),
    Entry::FieldQueues(Packets::Offered),
    Entry::Stage(flow_keeper::build),
    Entry::Stage(tail_keeper::build),
    Entry::Stage(admission::build),
    Entry::FieldQueues(Packets::Admitted),
    Entry::Stage(packet_keeper::build),
    Entry::Stage(registers::before_engine),
    Entry::Stage(lanes::spreader),
    Entry::Stage(width_adapter::build),
];

/// The stages that may follow the engine.
const AFTER_ENGINE: &[Builder] = &[registers::after_engine, lanes::merger, checker::build];

/// Those that bring the hits of anchors to the rule tables, in a core that has them.
const BEFORE_RULE_TABLES: &[Builder] = &[
    first_filter::of_anchors,
    hit_queue::of_anchors,
    registers::before_anchor_gatherer,
    gatherer::of_anchors,
];

/// Those that turn what is reported into records.
const BEFORE_OUTPUT: &[Builder] = &[
    group_filter::build,
    first_filter::build,
    hit_queue::build,
    registers::before_gatherer,
    gatherer::build,
    closer::build,
    track_closer::build,
    output_port::build,
];

/// Gives a stage, if a core has it. It is told of the stream that the stage would take.
type Builder = fn(&Outline, Stream) -> Option<Box<dyn Stage>>;

/// A stage's module, and the parameters that it takes beside those of its stream.
pub struct Instance {
    pub module: Module,
    parameters: Vec<String>,
}

impl Instance {
    fn new(module: Module, parameters: &[(&str, usize)]) -> Self {
        let spelled = |(name, value): &(&str, usize)| format!(".{name}({value})");
        Self {
            module,
            parameters: parameters.iter().map(spelled).collect(),
        }
    }

    /// With one more parameter, which is no number.
    fn with(mut self, parameter: impl Into<String>) -> Self {
        self.parameters.push(parameter.into());
        self
    }
}

pub trait Stage: Send + Sync {
    /// What people call it.
    fn title(&self, core: &Outline) -> String;

    fn interface(&self, core: &Outline) -> Interface;

    fn instance(&self, core: &Outline, top: &Context) -> Instance;

    /// Cycles that the only beat of a packet without matches takes, if all is idle.
    fn latency(&self, core: &Outline) -> usize;

    /// An estimate of one instance but for its tables. What passes through it has `bits` bits.
    fn cost(&self, core: &Outline, bits: usize) -> Resources;

    /// Tells the model what its traffic takes here, if that is ever more than in the stages around.
    fn pace(&self, _core: &Outline, _model: &mut Model) -> Result<()> {
        Ok(())
    }

    /// The clock that it allows on `ecp5-85k`, roughly.
    fn mhz(&self, _core: &Outline) -> f64 {
        f64::INFINITY
    }

    /// Bits that each flow takes in one channel.
    fn flow_bits(&self, _core: &Outline) -> usize {
        0
    }

    /// Its tables. In a loadable core each gets its addresses on the bus.
    fn memories(&self) -> Vec<&Memory> {
        Vec::new()
    }

    /// What a block diagram shows inside it.
    fn blocks(&self, _core: &Outline) -> Vec<Block> {
        let tables = self.memories().into_iter();
        tables.map(|table| Block::table_of("", table)).collect()
    }

    /// The bits of what it holds like a table, but in no memory, for each lane.
    fn bits_in_logic(&self) -> usize {
        0
    }

    /// Those whose words an update may have changed.
    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        Vec::new()
    }

    /// Its tables, if those are the rules'.
    fn rule_tables(&self) -> Option<&RuleTables> {
        None
    }

    /// Moves its tables from one set to the next, with every step safe under traffic.
    fn update(&mut self, _old: &Outline, _new: &Outline, _script: &mut Script) -> Result<()> {
        Ok(())
    }

    /// Takes out what it kept of the old set until every stage had moved.
    fn finish_update(&mut self, _script: &mut Script) -> Result<()> {
        Ok(())
    }
}
