//! `report`: one page about a core.

mod diagram;
mod memories;
mod patterns;
mod plot;

use std::path::{Path, PathBuf};

use askama::Template;

use super::compare::Row;
use crate::bundle::{self, Bundle};
use crate::design::ranking::{Brief, Ranking};
use crate::design::{Design, Profile};
use crate::error::Result;
use crate::hdl::render;
use crate::pattern::Report;
use crate::pattern::text::counted;
use crate::spec::{Port, ports};
use crate::stage::Workload;
use crate::tools::Progress;
use diagram::Diagram;
use memories::Table;
use patterns::{Busy, Large};
use plot::Plot;

/// The rows of a list.
const LISTED: usize = 20;

/// The arguments of [`report`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The page to write [default: report.html in the core's folder]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Traffic to take the rates and the costliest patterns on: pcap, pcapng, or any file as one packet
    /// [default: a built-in sample]
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    pub input: Vec<PathBuf>,
}

super::default_from_arguments!(ReportOptions);

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    design: &'a Design,
    diagram: Diagram<'a>,
    /// What the traffic is, in words.
    traffic: String,
    workload: &'a Workload,
    busiest: Vec<Busy>,
    /// Given if rules are decided from tables.
    profile: Option<Profile>,
    tables: Vec<Table>,
    largest: Vec<Large>,
    engines: &'a [Row],
    plot: Plot,
    ports: Vec<Port>,
}

impl Page<'_> {
    /// Each resource's name and count, and the percent of the device that this is.
    fn resources(&self) -> Vec<(&'static str, usize, Option<f64>)> {
        let budget = self.design.target.budget.map(|budget| budget.named());
        let with_share = |(index, (name, count)): (usize, (&'static str, usize))| {
            let all = budget.as_ref().and_then(|budget| budget.get(index));
            (
                name,
                count,
                all.map(|all| 100.0 * count as f64 / all.1 as f64),
            )
        };
        let used = self.design.cost().named().into_iter();
        used.enumerate().map(with_share).collect()
    }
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
        request.engine_options = request.engine_options.clone().with_draw(false);
    })?;
    let design = &super::stored_design(&bundle, &spec, progress)?;
    let traffic = &super::traffic_for_rates(&options.input, &spec, progress)?;
    let brief = Brief {
        traffic,
        allow_oversize: false,
        announce: &super::announcer(&design.set, progress),
    };
    let engines = &Row::of_each(Ranking::of_all(&design.set, &spec, Some(design), brief));
    let profile = (design.rule_tables().zip(design.table_geometry()))
        .map(|(tables, geometry)| Profile::of(tables, &design.set, geometry.span, traffic));
    let workload = &design.workload(traffic)?;
    let source = match options.input.is_empty() {
        true => "the built-in sample",
        false => "your input",
    };
    let page = Page {
        design,
        diagram: Diagram::new(design),
        traffic: format!("{} of {source}", counted(traffic.len(), "packet")),
        workload,
        busiest: patterns::busiest(design, workload),
        profile: profile.transpose()?,
        tables: memories::tables(design),
        largest: patterns::largest(design),
        engines,
        plot: Plot::new(engines),
        ports: ports(&design.spec),
    };
    bundle::write_file(&output, render(&page).as_bytes())?;
    progress.say(format_args!("wrote {}", output.display()));
    Ok(())
}
