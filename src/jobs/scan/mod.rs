//! `scan`: matching in software.

mod batch;
pub(super) mod in_order;

use std::io::Write;
use std::path::PathBuf;

use super::Settings;
use super::listing::{Listing, PrintOptions};
use crate::bundle::Bundle;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::golden;
use crate::pattern::text::counted;
use crate::pattern::{Report, RuleSet, Searcher};
use crate::rules::ReadOptions;
use crate::spec::Spec;
use crate::tools::Progress;
use crate::traffic;
use batch::{Scanner, Spares, Work};
use in_order::InOrder;

const MAX_THREADS: usize = 1024;

/// The arguments of [`scan`].
#[derive(Clone, Debug, clap::Args)]
#[command(mut_arg("engine", |arg| arg.help(
    "Walk this engine's compiled tables; with auto, the golden model matches"
)))]
#[non_exhaustive]
pub struct ScanOptions {
    /// Use this core's patterns, ids and settings, in place of rules
    #[arg(long, value_name = "DIR", conflicts_with_all = [
        "format", "dialect", "select", "nocase", "widen", "skip_invalid", "report", "checker", "target", "bytes_per_cycle",
        "group", "min_length", "disable", "disable_sid", "port_var", "port_vars", "framing", "flows",
        "track",
    ])]
    pub core: Option<PathBuf>,
    /// Threads to match on; the output is the same for any number [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// What is printed.
    #[command(flatten)]
    pub printing: PrintOptions,
    /// How the rules are read.
    #[command(flatten)]
    pub reading: ReadOptions,
    /// The report, and the engine whose tables are walked, if any.
    #[command(flatten)]
    pub settings: Settings,
}

super::default_from_arguments!(ScanOptions);

/// Writes a line to `out` for each match of the rules in the inputs, and gives their number.
pub fn scan(
    rules: &[PathBuf],
    inputs: &[PathBuf],
    options: &ScanOptions,
    out: &mut dyn Write,
    progress: Progress,
) -> Result<u64> {
    if options
        .threads
        .is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads))
    {
        return Err(Error::input(format!(
            "--threads must be from 1 to {MAX_THREADS}"
        )));
    }
    let asked = options.settings.spec()?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.unwrap_or(0))
        .build();
    let pool = pool.map_err(|cause| Error::input(format!("can't start the threads: {cause}")))?;
    let (spec, source) = pool.install(|| prepare(rules, asked, options, progress))?;
    let (model, checked);
    let (set, searcher): (_, &dyn Searcher) = match &source {
        Source::Golden(set) => {
            model = pool.install(|| golden::quick_searcher(set, spec.report))?;
            (set, &*model)
        }
        Source::Tables(design) => {
            super::list_unsupported(design, progress);
            checked = design.checked_searcher()?;
            (&design.set, checked.as_deref().unwrap_or(design.matcher()))
        }
    };
    let reach =
        (set.patterns.iter()).try_fold(1, |reach, pattern| Some(pattern.body.reach()?.max(reach)));
    let has_flows = spec.has_flows();
    let may_cut = spec.report != Report::Rules && !has_flows && !searcher.shares_a_packet();
    let flow_threads = if has_flows {
        pool.current_num_threads()
    } else {
        0
    };
    let work = Work {
        searcher,
        reach: reach.filter(|_| may_cut),
        report: spec.report,
        flow_walkers: (0..flow_threads)
            .map(|_| InOrder::new(searcher, true).into())
            .collect(),
        unselected: options.printing.unselected(set)?,
        listing: &Listing::new(set, spec.report, options.printing.json),
        pool: &pool,
        spare_hits: Spares::new(),
        spare_lines: Spares::new(),
    };
    let (read, matches) = pool.in_place_scope(|scope| {
        let mut scanner = Scanner::new(&work, scope, out);
        let read = traffic::read(inputs, spec.cutting(), &mut |piece, last, about| {
            scanner.take(piece, last, about)
        });
        // What was read before a damaged part is still worth having.
        (read, scanner.finish())
    });
    let matches = matches?;
    let summary = read?;
    progress.warn(&summary.warnings);
    progress.say(format_args!("{} in {summary}", counted(matches, "match")));
    Ok(matches)
}

/// What finds the matches.
enum Source {
    Golden(RuleSet),
    Tables(Box<Design>),
}

/// The specification to scan with, which a stored core has a say in.
fn prepare(
    rules: &[PathBuf],
    mut spec: Spec,
    options: &ScanOptions,
    progress: Progress,
) -> Result<(Spec, Source)> {
    let set = match &options.core {
        None => super::read_rules(rules, &options.reading, &spec, progress)?,
        Some(folder) => {
            let bundle = Bundle::open(folder)?;
            let built = &bundle.spec;
            if spec.engine == built.engine && spec.engine_options.engines().is_empty() {
                let design = super::stored_design(&bundle, built, progress)?;
                return Ok((bundle.spec, Source::Tables(design.into())));
            }
            spec = spec.with(|request| {
                request.report = built.report;
                request.checker = built.checker;
                request.framing = built.framing;
                request.flows = built.flows;
                request.track = built.track;
                request.channels = built.track.map_or(request.channels, |_| built.channels);
                request.revision = built.revision;
            })?;
            bundle.manifest.set()?
        }
    };
    if !spec.names_an_engine() {
        return Ok((spec, Source::Golden(set)));
    }
    super::announcer(&set, progress)("compiling");
    let design = Design::build(&set, &spec)?;
    Ok((spec, Source::Tables(design.into())))
}
