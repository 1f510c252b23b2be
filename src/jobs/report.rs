//! `report`: one page about a core.

use std::path::{Path, PathBuf};

use askama::Template;

use super::compare::Row;
use crate::bundle::{self, Bundle};
use crate::bus::{REGISTERS, Register};
use crate::design::ranking::{Brief, Ranking};
use crate::design::{Design, Profile};
use crate::error::Result;
use crate::hdl::{Memory, Storage, render};
use crate::pattern::text::counted;
use crate::pattern::text::{excerpt, printable};
use crate::pattern::{Body, Pattern};
use crate::spec::{Port, ports};
use crate::stage::Placed;
use crate::target::ULTRA_RAM_SHAPE;
use crate::tools::Progress;

const LISTED: usize = 20;

/// The arguments of [`report`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The page to write [default: report.html in the core's folder]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Traffic to take the rates and the costliest rules on: pcap, pcapng, or any file as one packet
    /// [default: a built-in sample]
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    pub input: Vec<PathBuf>,
}

super::default_from_arguments!(ReportOptions);

struct Table {
    name: String,
    depth: usize,
    width: usize,
    /// Its RAMs, in words.
    rams: String,
    /// The share of its RAMs' bits, or of its own, that are in words other than 0.
    percent: usize,
}

struct Costly {
    id: u32,
    name: String,
    text: String,
    /// The characters that it shares with no pattern that starts alike.
    own: usize,
}

struct Point {
    engine: &'static str,
    x: f64,
    y: f64,
    label: String,
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    design: &'a Design,
    stages: Vec<Placed<'a>>,
    tables: Vec<Table>,
    all_tables: usize,
    costly: Vec<Costly>,
    /// Given if rules are decided from tables.
    profile: Option<Profile>,
    engines: &'a [Row],
    points: Vec<Point>,
    /// The ends of the plot's axes, in percent of the device and in Gb/s.
    axes: (f64, f64),
    ports: Vec<Port>,
    registers: &'static [Register],
}

/// Writes a self-contained HTML page about the core in `folder`.
pub fn report(folder: &Path, options: &ReportOptions, progress: Progress) -> Result<()> {
    let output = options
        .output
        .clone()
        .unwrap_or_else(|| folder.join("report.html"));
    let bundle = Bundle::open(folder)?;
    super::outputs::check(&[Some(&output)], &options.input)?;
    let spec = bundle.spec.with(|request| {
        request.rate = None;
        request.skip_unsupported = true;
    })?;
    let design = &super::stored_design(&bundle, &spec, progress)?;
    let brief = Brief {
        traffic: &super::traffic_for_rates(&options.input, &spec, progress)?,
        allow_oversize: false,
        announce: &super::announcer(&design.set, progress),
    };
    let engines = &Row::of_each(Ranking::of_all(&design.set, &spec, Some(design), brief));
    let estimates = || {
        engines
            .iter()
            .filter_map(|row| Some((row.engine, row.estimate.as_ref()?)))
    };
    let axes = estimates().fold((0.0, 0.0), |(x, y): (f64, f64), (_, own)| {
        (x.max(115.0 * own.share), y.max(1.15 * own.gbps))
    });
    let points = estimates().map(|(engine, own)| Point {
        engine,
        x: 100.0 * own.share / axes.0,
        y: own.gbps / axes.1,
        label: format!(
            "{:.1}% of the chip, {:.1} Gb/s",
            100.0 * own.share,
            own.gbps
        ),
    });
    let mut tables: Vec<_> = design
        .memories()
        .filter(|memory| memory.storage != Storage::Logic)
        .map(|memory| table(memory, design))
        .collect();
    tables.sort_by_key(|table| std::cmp::Reverse(table.depth * table.width));
    let profile = (design.rule_tables().zip(design.table_geometry()))
        .map(|(tables, geometry)| Profile::of(tables, &design.set, geometry.span, brief.traffic));
    let found = if spec.has_tables() {
        &design.set.anchors
    } else {
        &design.set.patterns
    };
    let page = Page {
        design,
        stages: design.stages(),
        all_tables: tables.len(),
        tables: tables.into_iter().take(LISTED).collect(),
        costly: costliest(found),
        profile: profile.transpose()?,
        engines,
        points: points.collect(),
        axes,
        ports: ports(&design.spec),
        registers: if spec.loadable { REGISTERS } else { &[] },
    };
    bundle::write_file(&output, render(&page).as_bytes())?;
    progress.say(format_args!("wrote {}", output.display()));
    Ok(())
}

fn table(memory: &Memory, design: &Design) -> Table {
    let depth = memory.depth();
    let width = memory.width;
    let target = &design.target;
    let cost = memory.cost(target, 1);
    let copies = memory.reads.div_ceil(memory.ports(target));
    let (kind, rams, (ram_depth, ram_width)) = match memory.storage {
        Storage::Ultra => ("UltraRAM", cost.ultra_rams / copies, ULTRA_RAM_SHAPE),
        _ => ("block RAM", cost.block_rams / copies, target.wide_ram_shape),
    };
    let used = memory
        .words
        .chunks(width.div_ceil(64))
        .filter(|word| word.iter().any(|&limb| limb != 0))
        .count();
    let capacity = (rams * ram_depth * ram_width).max(depth * width);
    Table {
        name: memory.name.clone(),
        depth,
        width,
        rams: counted(rams, kind),
        percent: 100 * used * width / capacity,
    }
}

fn costliest(patterns: &[Pattern]) -> Vec<Costly> {
    let spelled = |pattern: &Pattern| match &pattern.body {
        Body::Literal(bytes) => bytes.clone(),
        Body::Signature(signature) => signature.source.clone().into(),
        Body::Regex(regex) => regex.source().into(),
    };
    let mut sorted: Vec<_> = patterns
        .iter()
        .map(|pattern| (spelled(pattern), pattern))
        .collect();
    sorted.sort_by(|a, b| a.0.cmp(&b.0));
    let costly = |(index, (bytes, pattern)): (usize, &(Vec<u8>, &Pattern))| {
        let neighbours = [index.wrapping_sub(1), index + 1]
            .into_iter()
            .filter_map(|other| sorted.get(other));
        let shared = neighbours
            .map(|other| {
                bytes
                    .iter()
                    .zip(&other.0)
                    .take_while(|(a, b)| a == b)
                    .count()
            })
            .max()
            .unwrap_or(0);
        let own = pattern.body.characters()
            - if matches!(pattern.body, Body::Literal(_)) {
                shared
            } else {
                0
            };
        Costly {
            id: pattern.id,
            name: printable(pattern.names[0].as_bytes()),
            text: excerpt(bytes, 60),
            own,
        }
    };
    let mut all: Vec<_> = sorted.iter().enumerate().map(costly).collect();
    all.sort_by_key(|costly| (std::cmp::Reverse(costly.own), costly.id));
    all.truncate(LISTED);
    all
}
