//! `scan`: matching in software.

mod batch;
pub(super) mod in_order;

use std::io::Write;
use std::path::PathBuf;

use super::listing::{Listing, PrintOptions};
use crate::bundle::Bundle;
use crate::error::{Error, Result};
use crate::golden;
use crate::pattern::text::counted;
use crate::pattern::{Report, RuleSet, Searcher};
use crate::plan::Stepper;
use crate::rules::ReadOptions;
use crate::shell::{Design, Settings};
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
        "format", "dialect", "select", "nocase", "skip_invalid", "report", "target", "bytes_per_cycle",
        "group", "min_length", "disable", "disable_sid", "port_var", "port_vars", "framing", "flows",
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
    options.settings.validate()?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.unwrap_or(0))
        .build();
    let pool = pool.map_err(|cause| Error::input(format!("can't start the threads: {cause}")))?;
    let (mut set, settings, design) = pool.install(|| prepare(rules, options, progress))?;
    let (model, stepper);
    let searcher: &dyn Searcher = match &design {
        None => {
            model = pool.install(|| golden::searcher(&set, settings.report))?;
            &*model
        }
        Some(design) => {
            super::list_unsupported(design, progress);
            set = design.set.clone();
            stepper = design
                .plan
                .circuit
                .as_ref()
                .map(|circuit| Stepper::new(design.matcher(), circuit));
            stepper.as_ref().map_or(design.matcher(), |stepper| stepper)
        }
    };
    let reach =
        (set.patterns.iter()).try_fold(1, |reach, pattern| Some(pattern.body.reach()?.max(reach)));
    let has_flows = settings.flows.is_some();
    let may_cut = settings.report != Report::Rules && !has_flows && !searcher.shares_a_packet();
    let flow_threads = if has_flows {
        pool.current_num_threads()
    } else {
        0
    };
    let work = Work {
        searcher,
        reach: reach.filter(|_| may_cut),
        report: settings.report,
        flow_walkers: (0..flow_threads)
            .map(|_| InOrder::new(searcher, true).into())
            .collect(),
        unselected: options.printing.unselected(&set)?,
        listing: &Listing::new(&set, settings.report, options.printing.json),
        pool: &pool,
        spare_hits: Spares::new(),
        spare_lines: Spares::new(),
    };
    let (read, matches) = pool.in_place_scope(|scope| {
        let mut scanner = Scanner::new(&work, scope, out);
        let read = traffic::read(inputs, settings.cutting(), &mut |piece, last, about| {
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

/// The set and the settings to scan with, and the core whose tables are walked, if there is one.
fn prepare(
    rules: &[PathBuf],
    options: &ScanOptions,
    progress: Progress,
) -> Result<(RuleSet, Settings, Option<Design>)> {
    let mut settings = options.settings.clone();
    let set = match &options.core {
        None => super::read_rules(rules, &options.reading, settings.report, progress)?,
        Some(folder) => {
            let bundle = Bundle::open(folder)?;
            let built = &bundle.manifest.settings;
            if settings.engine == built.engine && settings.engine_options.engines().is_empty() {
                let design = super::stored_design(&bundle, built, progress)?;
                return Ok((design.set.clone(), built.clone(), Some(design)));
            }
            settings.report = built.report;
            settings.framing = built.framing;
            settings.flows = built.flows;
            settings.rtl_revision = built.rtl_revision;
            bundle.manifest.set()?
        }
    };
    let compile = || Design::compile(&set, &settings, &super::announcer(&set, progress));
    let design = settings.names_an_engine().then(compile).transpose()?;
    Ok((set, settings, design))
}
