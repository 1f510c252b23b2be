//! What a user can choose about a core.

use clap::builder::{PossibleValue, PossibleValuesParser};
use serde::{Deserialize, Serialize};

use super::Revision;
use crate::engine::{ENGINES, EngineOptions};
use crate::error::{Error, Result};
use crate::hdl::blocks::QUEUE_BITS;
use crate::pattern::Report;
use crate::target::{TARGETS, Target};
use crate::traffic::{Cutting, Framing};

const MAX_CHANNELS: usize = 64;
const MAX_USER_BITS: usize = 1024;
const MAX_TOP_LENGTH: usize = 64;
const MAX_RECORDS: usize = 16;
const MAX_FLOWS: usize = 1 << 20;
const MAX_PIPELINE: usize = 8;
const MAX_REGION: usize = 1 << 20;
const MAX_SPARE: usize = 10_000;
const MAX_IDS: usize = 1 << 22;
const MAX_LOADED_LENGTH: usize = 4096;

/// The words of Verilog and SystemVerilog that can't name a module.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign \
    assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez \
    cell chandle checker class clocking cmos config const constraint context continue cover \
    covergroup coverpoint cross deassign default defparam design disable dist do edge else end \
    endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask \
    enum event eventually expect export extends extern final first_match for force foreach forever \
    fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins \
    illegal_bins implements implies import incdir include initial inout input inside instance int \
    integer interconnect interface intersect join join_any join_none large let liblist library local \
    localparam logic longint macromodule matches medium modport module nand negedge nettype new \
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos \
    posedge primitive priority program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime \
    ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always \
    s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled \
    signed small soft solve specify specparam static string strong strong0 strong1 struct super \
    supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time \
    timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union \
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait \
    wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor";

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

/// The settings of a core. The default is that of the command line.
#[derive(Clone, Debug, PartialEq, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "The core")]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// How patterns are found
    #[arg(long, default_value = "auto", value_parser = engine_names())]
    pub engine: String,
    /// The device to shape the tables for.
    #[arg(long, default_value = "generic", long_help = target_help(), help = target_help())]
    pub target: String,
    /// The device, if a file described it.
    #[arg(skip)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) device: Option<Target>,
    /// The line rate that each channel is to take. With --bytes-per-cycle at 1, the width follows
    /// from it
    #[arg(long, value_name = "GBPS")]
    pub rate: Option<f64>,
    /// The top module's name, which starts the name of every module and file
    #[arg(long, default_value = "patgen_top", value_name = "NAME")]
    pub top: String,
    /// The width of each channel's input
    #[arg(long, default_value_t = 1, value_name = "W")]
    pub bytes_per_cycle: usize,
    /// Independent streams, up to 64
    #[arg(long, default_value_t = 1, value_name = "C")]
    pub channels: usize,
    /// Which matches become records
    #[arg(long, default_value = "every")]
    pub report: Report,
    /// What happens when the records can't keep up
    #[arg(long, default_value = "stall")]
    pub overflow: Overflow,
    /// Bits of s_axis_tuser that come back with each closing record, up to 1024
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub user_bits: usize,
    /// Records in a beat of m_axis_tdata, up to 16
    #[arg(long, default_value_t = 1, value_name = "R")]
    pub records_per_cycle: usize,
    /// What a packet is
    #[arg(long, default_value = "payload")]
    pub framing: Framing,
    /// Match across the packets of each of N flows, a power of two
    #[arg(long, value_name = "N")]
    pub flows: Option<usize>,
    /// The groups' names, in the order of their bits.
    #[arg(skip)]
    pub(crate) groups: Vec<String>,
    /// Add an AXI4-Lite port through which `patgen update` changes the patterns under traffic
    #[arg(long)]
    pub loadable: bool,
    /// A loadable core's room for later sets, beside what this one takes [default: 50]
    #[arg(long, value_name = "PERCENT", requires = "loadable")]
    pub spare: Option<usize>,
    /// The ids that a loadable core can give out in its life [default: twice its room, and at
    /// least 1023]
    #[arg(long, value_name = "N", requires = "loadable")]
    pub max_ids: Option<usize>,
    /// The longest pattern that a loadable core can take [default: 255, or more if the set needs it]
    #[arg(long, value_name = "BYTES", requires = "loadable")]
    pub max_length: Option<usize>,
    /// Leave the tables uninitialized, for load.bus to fill before any traffic
    #[arg(long, requires = "loadable")]
    pub start_empty: bool,
    /// More registers at the ports and round the engine, up to 8, to close timing on a large chip
    #[arg(long, default_value_t = 0, value_name = "STAGES")]
    pub pipeline: usize,
    /// Where lanes share a channel, the size of the regions that long packets are cut into
    /// [default: 2048, or 16 times the longest pattern]
    #[arg(long, value_name = "BYTES")]
    pub region_bytes: Option<usize>,
    /// Also write <top>_filter, which holds Ethernet frames of up to this size for their verdict
    #[arg(long, value_name = "BYTES")]
    pub filter: Option<usize>,
    /// Beats with matches that each channel can hold: a power of two from 256 to 32768 [default:
    /// by target]
    #[arg(long, value_name = "N")]
    pub queue_depth: Option<usize>,
    /// List the patterns that the engine can't build and go on without them
    #[arg(long)]
    pub skip_unsupported: bool,
    /// Which release's Verilog the core has.
    #[arg(skip = Revision::LATEST)]
    #[serde(default = "Revision::first")]
    pub(crate) rtl_revision: Revision,
    #[command(flatten)]
    #[serde(flatten)]
    pub(crate) engine_options: EngineOptions,
}

fn engine_names() -> PossibleValuesParser {
    let auto = PossibleValue::new("auto").help("the one that `patgen compare` ranks first");
    let engines = (ENGINES.iter()).map(|e| PossibleValue::new(e.name()).help(e.description()));
    PossibleValuesParser::new(engines.chain([auto]))
}

fn target_help() -> String {
    let targets: String = TARGETS
        .iter()
        .map(|target| format!("\n- {}: {}", target.name, target.description))
        .collect();
    format!("The device to shape the tables for: a .yaml file that describes one, or{targets}\n")
}

/// What some arguments are when the command line has none of them.
pub fn defaults<T: clap::Args>() -> T {
    let matches = T::augment_args(clap::Command::new("")).get_matches_from([""]);
    T::from_arg_matches(&matches).expect("every argument is optional")
}

impl Default for Settings {
    fn default() -> Self {
        defaults()
    }
}

impl Settings {
    pub(crate) fn device(&self) -> Result<Target> {
        self.device
            .clone()
            .map_or_else(|| Target::named(&self.target), Ok)
    }

    /// The same settings, with a device that a file describes read in.
    pub(crate) fn resolved(&self) -> Result<Self> {
        let device = self.device()?;
        Ok(Self {
            target: device.name.clone(),
            device: (!TARGETS.contains(&device)).then_some(device),
            ..self.clone()
        })
    }

    /// Whether an engine is named, or some of its flags are given.
    pub(crate) fn names_an_engine(&self) -> bool {
        self.engine != "auto" || !self.engine_options.engines().is_empty()
    }

    /// Whether patgen is to pick the engine or the width.
    pub(crate) fn leaves_a_choice(&self) -> bool {
        !self.names_an_engine() || self.rate.is_some()
    }

    /// How inputs become this core's packets.
    pub(crate) fn cutting(&self) -> Cutting {
        Cutting {
            framing: self.framing,
            flows: self.flows,
            flags_tunnels: self.rtl_revision.flags_tunnels(),
        }
    }

    /// Flows in each channel, or 0.
    pub(crate) fn flow_count(&self) -> usize {
        self.flows.unwrap_or(0)
    }

    /// Bits in `s_axis_tid`: one even for a single flow, and none without flows.
    pub(crate) fn flow_bits(&self) -> usize {
        self.flows
            .map_or(0, |flows| crate::hdl::bits_for(flows - 1))
    }

    /// Checks all that doesn't depend on the engine.
    pub(crate) fn validate(&self) -> Result<()> {
        let require = |holds: bool, message: String| match holds {
            true => Ok(()),
            false => Err(Error::input(message)),
        };
        let top = &self.top;
        require(
            top.len() <= MAX_TOP_LENGTH
                && top.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
                && top.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'),
            format!(
                "--top {top:?} can't name a module: use up to {MAX_TOP_LENGTH} letters, digits \
                 and underscores, and no digit first"
            ),
        )?;
        require(
            !KEYWORDS.split_whitespace().any(|keyword| keyword == top),
            format!("--top {top:?} can't name a module: it is a Verilog keyword"),
        )?;
        require(
            (1..=MAX_CHANNELS).contains(&self.channels),
            format!("--channels must be from 1 to {MAX_CHANNELS}"),
        )?;
        require(
            self.bytes_per_cycle.is_power_of_two() && self.bytes_per_cycle <= 64,
            "--bytes-per-cycle must be a power of two up to 64".into(),
        )?;
        require(
            self.user_bits <= MAX_USER_BITS,
            format!("--user-bits must be at most {MAX_USER_BITS}"),
        )?;
        for (flag, value, least, most) in [
            (
                "--records-per-cycle",
                Some(self.records_per_cycle),
                1,
                MAX_RECORDS,
            ),
            ("--pipeline", Some(self.pipeline), 0, MAX_PIPELINE),
            ("--region-bytes", self.region_bytes, 1, MAX_REGION),
            ("--filter", self.filter, 64, 1 << 16),
            ("--spare", self.spare, 0, MAX_SPARE),
            ("--max-ids", self.max_ids, 1, MAX_IDS),
            ("--max-length", self.max_length, 1, MAX_LOADED_LENGTH),
        ] {
            require(
                value.is_none_or(|value| (least..=most).contains(&value)),
                format!("{flag} must be from {least} to {most}"),
            )?;
        }
        require(
            (self.flows).is_none_or(|n| n.is_power_of_two() && n <= MAX_FLOWS),
            format!("--flows must be a power of two up to {MAX_FLOWS}"),
        )?;
        require(
            self.rate.is_none_or(|rate| (0.001..=1e4).contains(&rate)),
            "--rate must be from 0.001 to 10000".into(),
        )?;
        require(
            self.filter.is_none() || self.channels == 1 && self.framing == Framing::Ethernet,
            "--filter needs --framing ethernet, and one channel".into(),
        )?;
        if let Some(Err((key, cause))) = self.device.as_ref().map(Target::validate) {
            return Err(Error::input(format!("the device's {key}: {cause}")));
        }
        let rules = self.report == Report::Rules;
        require(
            !rules || self.flows.is_none(),
            "--report rules judges each packet alone, so it can't be combined with --flows".into(),
        )?;
        require(
            !rules || !self.loadable,
            "--report rules builds the rules' conditions as logic, so it can't be combined with --loadable".into(),
        )?;
        let (least, most) = (1 << QUEUE_BITS.start(), 1 << QUEUE_BITS.end());
        require(
            (self.queue_depth).is_none_or(|n| n.is_power_of_two() && (least..=most).contains(&n)),
            format!("--queue-depth must be a power of two from {least} to {most}"),
        )
    }
}
