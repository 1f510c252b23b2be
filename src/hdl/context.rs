//! What every template knows about the core that it is rendered for.

use std::collections::BTreeMap;
use std::fmt;

use super::ram::RamRules;
use super::{Memory, bits_for};

/// Bits in the bus that writes tables: a strobe, a word's address and its data.
pub const BUS_BITS: usize = 1 + 29 + 32;

/// Prints as the top module's name, which starts the name of every other.
#[derive(Clone, Debug, Default)]
pub struct Context {
    name: String,
    /// The start of the names of an engine's own modules. The parts of an engine differ in it.
    pub own: String,
    /// Flows in each channel, or 0.
    pub flows: usize,
    /// Whether each channel has a table of connections.
    pub tracks: bool,
    /// Whether the engine is told of each packet that was cut short.
    pub marks_cuts: bool,
    /// Whether the engine gives the hits of a channel's lanes as one stream.
    pub joins_lanes: bool,
    pub loadable: bool,
    /// Whether the bus decodes only the addresses of a register window.
    pub has_window: bool,
    /// Whether tables start without their images.
    pub starts_empty: bool,
    /// Each table's first word on the bus.
    pub bases: BTreeMap<String, u32>,
    /// A queue on credit has two to this power of entries.
    pub queue_bits: usize,
    pub ram: RamRules,
}

impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Context {
    pub fn new(name: &str, flows: usize, loadable: bool) -> Self {
        Self {
            name: name.into(),
            own: name.into(),
            flows,
            loadable,
            ..Self::default()
        }
    }

    /// The context of an engine that is one part of another.
    pub fn part(&self, part: &str) -> Self {
        Self {
            own: format!("{}_{part}", self.name),
            ..self.clone()
        }
    }

    /// Bits in a flow's number; one even without flows.
    pub fn flow_bits(&self) -> usize {
        bits_for(self.flows.saturating_sub(1))
    }

    fn when_loadable(&self, text: impl FnOnce() -> String) -> String {
        self.loadable.then(text).unwrap_or_default()
    }

    pub fn bus_range(&self) -> String {
        format!("[{}:0]", BUS_BITS - 1)
    }

    /// The bus in a list of ports.
    pub fn bus_port(&self) -> String {
        self.when_loadable(|| format!("\n    input  wire {} bus,", self.bus_range()))
    }

    /// The bus in a list of connections.
    pub fn bus(&self) -> String {
        self.when_loadable(|| ".bus(bus), ".into())
    }

    /// Connects the ports of `flow_ports.vh` to the like ones of the module above.
    pub fn pass_flows(&self) -> String {
        let flows = if self.flows > 0 {
            ".in_flow(in_flow), .in_restart(in_restart), "
        } else {
            ""
        };
        format!("{flows}{}", self.bus())
    }

    /// The same for `lane_ports.vh`.
    pub fn pass(&self) -> String {
        self.pass_flows() + &self.when_loadable(|| ".in_page(in_page), ".into())
    }

    /// Connects a `flow_context` to the flow of a lane.
    pub fn flow_of(&self, lane: &str) -> String {
        format!(
            ".in_flow(in_flow[{lane}*{0} +: {0}]), .in_restart(in_restart[{lane}])",
            self.flow_bits()
        )
    }

    /// Whether a lane's beat ends a packet that was cut short.
    pub fn cut_of(&self, lane: &str) -> String {
        match self.marks_cuts {
            true => format!("in_cut[{lane}]"),
            false => "1'b0".into(),
        }
    }

    /// At the end of a list of parameters: the address of the table with this prefix.
    pub fn table_parameter(&self, prefix: &str) -> String {
        self.when_loadable(|| {
            format!(
                ",\n    // The table's address on the bus.\n    parameter [28:0] {prefix}BASE = 0"
            )
        })
    }

    /// Hands that parameter on to a `table`.
    pub fn table_from(&self, prefix: &str) -> String {
        self.when_loadable(|| format!(".BASE({prefix}BASE), "))
    }

    /// For a `table` that is written while it is read.
    pub fn live(&self) -> String {
        self.when_loadable(|| ".LIVE(1), ".into())
    }

    /// Sets the parameter with this prefix that is a table's address on the bus.
    pub fn base(&self, prefix: &str, memory: &Memory) -> String {
        let base = self.bases.get(&memory.name).copied().unwrap_or(0);
        format!(".{prefix}BASE(29'h{base:x})")
    }

    /// Sets the parameters with this prefix that name a table: its image, and its address.
    pub fn table(&self, prefix: &str, memory: &Memory) -> String {
        let address = self.when_loadable(|| self.base(prefix, memory) + ", ");
        format!("{address}.{prefix}IMAGE({})", memory.path_literal(self))
    }
}
