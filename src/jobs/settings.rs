//! What a user can choose about a core, on the command line or in a program.

use clap::builder::{PossibleValue, PossibleValuesParser};
use serde::{Deserialize, Serialize};

use crate::engine::{ENGINES, EngineOptions, REGEX_ENGINES};
use crate::error::Result;
use crate::pattern::{Checker, Report};
use crate::spec::{AUTO, Overflow, Request, Revision, Spec, Wrap};
use crate::target::{TARGETS, Target};
use crate::traffic::{self, Framing};

/// The most bytes of a capture that an engine learns from.
const MAX_LEARNED: usize = 8 << 20;

/// The settings of a core. The default is that of the command line.
#[derive(Clone, Debug, PartialEq, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "The core")]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// How patterns are found
    #[arg(long, default_value = AUTO, value_parser = engine_names())]
    pub engine: String,
    /// A second engine beside that, for all but the literals [default: with auto, as suits the set]
    #[arg(long, value_name = "ENGINE", value_parser = REGEX_ENGINES)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regex_engine: Option<String>,

    /// The device to shape the tables for.
    #[arg(long, default_value = "generic", long_help = target_help(), help = target_help())]
    pub target: String,
    /// The device, if these were read from the manifest of a core whose target a file described.
    #[arg(skip)]
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<Target>,
    /// Keep this share of the device for the rest of your design, up to 95
    #[arg(long, value_name = "PERCENT")]
    pub reserve: Option<usize>,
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
    /// How --report rules is decided [default: tables with --loadable or --track, and else circuit]
    #[arg(long)]
    pub checker: Option<Checker>,
    /// With --checker tables, the checkers that run rules' programs, up to 8 [default: one for
    /// every 32 bytes a cycle]
    #[arg(long, value_name = "N")]
    pub checkers: Option<usize>,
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
    /// Follow N TCP connections in a table on the chip, a power of two; needs --framing ethernet
    #[arg(long, value_name = "N")]
    pub track: Option<usize>,
    /// Add an AXI4-Lite port through which `patgen update` changes the patterns or rules under traffic
    #[arg(long)]
    pub loadable: bool,
    /// A loadable core's headroom for later sets, beside what this one takes [default: 50]
    #[arg(long, value_name = "PERCENT", requires = "loadable")]
    pub spare: Option<usize>,
    /// The ids that a loadable core can give out in its life [default: twice what it has headroom for, and at
    /// least 1023]
    #[arg(long, value_name = "N", requires = "loadable")]
    pub max_ids: Option<usize>,
    /// The longest pattern that a loadable core can take [default: 255, or more if the set needs it]
    #[arg(long, value_name = "BYTES", requires = "loadable")]
    pub max_length: Option<usize>,
    /// Leave the tables uninitialized, for load.bus to fill before any traffic
    #[arg(long, requires = "loadable")]
    pub start_empty: bool,
    /// Fit the registers and the tables into 4 KB of addresses, at any multiple of 4 KB
    #[arg(long, requires = "loadable")]
    pub register_window: bool,
    /// More registers at the ports and round the engine, up to 8, to close timing on a large chip
    #[arg(long, default_value_t = 0, value_name = "STAGES")]
    pub pipeline: usize,
    /// The lanes that share each channel, up to 256; a few more make up for packets of uneven length
    /// [default: as many as the width and --interleave need]
    #[arg(long, value_name = "N")]
    pub lanes: Option<usize>,
    /// Where lanes share a channel, the size of the regions that long packets are cut into
    /// [default: 2048, or 16 times the longest pattern]
    #[arg(long, value_name = "BYTES")]
    pub region_bytes: Option<usize>,
    /// Also write <top>_filter, which holds Ethernet frames of up to this size for their verdict
    #[arg(long, value_name = "BYTES")]
    pub filter: Option<usize>,
    /// Have the filter write its verdict into each frame, for `patgen gate --stamped`
    #[arg(long)]
    pub stamp: bool,
    /// Also write the module for this NIC's application slot. It implies --framing ethernet, --filter
    /// 2048, --stamp and a width of 64, and with --loadable, --register-window
    #[arg(long, value_name = "NIC")]
    pub wrap: Option<Wrap>,
    /// Beats with matches that each channel can hold: a power of two from 256 to 32768 [default:
    /// by target]
    #[arg(long, value_name = "N")]
    pub queue_depth: Option<usize>,
    /// List the patterns that the engine can't build and go on without them
    #[arg(long)]
    pub skip_unsupported: bool,
    /// The options that belong to one engine or another.
    #[command(flatten)]
    #[serde(flatten)]
    pub engine_options: EngineOptions,
}

fn engine_names() -> PossibleValuesParser {
    let auto = PossibleValue::new(AUTO).help("the one that `patgen compare` ranks first");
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
    /// Reads the files that they name, and checks them.
    pub(super) fn spec(&self) -> Result<Spec> {
        let target = match &self.device {
            Some(device) => device.clone(),
            None => Target::named(&self.target)?,
        };
        let needs_tables = self.loadable || self.track.is_some();
        let usual_checker = match needs_tables && self.report == Report::Rules {
            true => Checker::Tables,
            false => Checker::Circuit,
        };
        let checker = self.checker.unwrap_or(usual_checker);
        let mut engine_options = self.engine_options.clone();
        if checker == Checker::Tables {
            // The anchors learn too, so the flag doesn't stand for one engine.
            engine_options.hybrid.learn.clear();
        }
        let request = Request {
            engine: self.engine.clone(),
            regex_engine: self.regex_engine.clone(),
            engine_options,
            target,
            reserve: self.reserve,
            rate: self.rate,
            top: self.top.clone(),
            bytes_per_cycle: self.bytes_per_cycle,
            channels: self.channels,
            report: self.report,
            checker,
            checkers: self.checkers,
            overflow: self.overflow,
            user_bits: self.user_bits,
            records_per_cycle: self.records_per_cycle,
            framing: self.framing,
            flows: self.flows,
            track: self.track,
            loadable: self.loadable,
            spare: self.spare,
            max_ids: self.max_ids,
            max_length: self.max_length,
            start_empty: self.start_empty,
            register_window: self.register_window,
            pipeline: self.pipeline,
            lanes: self.lanes,
            region_bytes: self.region_bytes,
            filter: self.filter,
            stamp: self.stamp,
            wrap: self.wrap,
            queue_depth: self.queue_depth,
            skip_unsupported: self.skip_unsupported,
            groups: Vec::new(),
            is_split: false,
            learned: self.learned()?.into(),
            fixed_bodies: None,
            revision: Revision::LATEST,
        };
        Spec::check(request.completed())
    }

    fn learned(&self) -> Result<Vec<u8>> {
        let mut learned = Vec::new();
        let mut keep = |piece: &[u8], _, _: &_| {
            let wanted = piece.iter().take(MAX_LEARNED - learned.len());
            learned.extend(wanted.map(u8::to_ascii_lowercase));
            Ok(())
        };
        traffic::read(
            &self.engine_options.hybrid.learn,
            Default::default(),
            &mut keep,
        )?;
        Ok(learned)
    }
}
