//! What patgen can be asked to do: the library's public face.

mod check;
mod chips;
mod compare;
mod expectation;
mod gate;
mod generate;
mod listing;
mod outputs;
mod project;
mod report;
mod scan;
mod settings;
mod simulate;
mod slowest;
mod synthesize;
mod update;
mod verify;

#[cfg(test)]
mod seam_tests;

use std::path::PathBuf;

pub use check::{CheckOptions, CheckReport, check, check_for};
pub use compare::{CompareOptions, Comparison, compare};
pub use gate::{GateOptions, gate};
pub use generate::{GenerateOptions, generate};
pub use listing::PrintOptions;
pub use project::project_arguments;
pub use report::{ReportOptions, report};
pub use scan::{ScanOptions, scan};
pub use settings::Settings;
pub use simulate::{SimulateOptions, Simulation, simulate};
pub use slowest::{SlowestOptions, slowest};
pub use synthesize::{Synthesis, SynthesizeOptions, synthesize};
pub use update::{UpdateOptions, update};

use crate::bundle::Bundle;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::pattern::text::counted;
use crate::pattern::{Report, RuleSet};
use crate::plan::{self, Backend};
use crate::rules::{self, Finding, Omission, ReadOptions, Reading, Select};
use crate::spec::Spec;
use crate::tools::Progress;
use crate::traffic::{self, Packet};

/// The characters from which compiling a set takes a second or so.
const LARGE_SET: usize = 100_000;

/// The most bytes of traffic that rates are taken on.
const MAX_MODELLED: usize = 32 << 20;

/// Reads rules, and works out what a core can check of each.
fn read_and_weaken(paths: &[PathBuf], options: &ReadOptions, backend: Backend) -> Result<Reading> {
    let mut reading = rules::read(paths, options, backend.checker)?;
    plan::weaken(&mut reading.set, options.min_length, backend);
    Ok(reading)
}

/// The same for one core. Its specification may say more than its back end.
fn read_and_plan(paths: &[PathBuf], options: &ReadOptions, spec: &Spec) -> Result<Reading> {
    let mut reading = read_and_weaken(paths, options, spec.backend())?;
    if spec.tracks_rules() {
        plan::track::track(&mut reading.set, options.min_length, &spec.briefing())?;
    }
    Ok(reading)
}

/// The same, with what the user should know of it said.
fn read_rules(
    paths: &[PathBuf],
    options: &ReadOptions,
    spec: &Spec,
    progress: Progress,
) -> Result<RuleSet> {
    let report = spec.report;
    let mut options = options.clone();
    if report == Report::Rules {
        options.select = Select::All;
    }
    let reading = read_and_plan(paths, &options, spec)?;
    for remark in reading.remarks_of(Finding::LeftOut(Omission::Invalid)) {
        progress.say(format_args!(
            "left out {}: {}",
            remark.origin, remark.reason
        ));
    }
    progress.warn(&reading.warnings());
    if report != Report::Rules {
        progress.warn(reading.selection_warning(options.select).as_slice());
    }
    Ok(reading.set)
}

/// The traffic that rates are taken on: the start of some inputs, or else the built-in sample.
fn traffic_for_rates(inputs: &[PathBuf], spec: &Spec, progress: Progress) -> Result<Vec<Packet>> {
    if inputs.is_empty() {
        return traffic::sample::ordinary(spec.cutting());
    }
    let (packets, summary) = traffic::collect_start(inputs, spec.cutting(), MAX_MODELLED)?;
    progress.warn(&summary.warnings);
    if summary.bytes == 0 {
        return Err(Error::input(format!(
            "--input has no bytes to take a rate on: {summary}"
        )));
    }
    if summary.bytes > MAX_MODELLED as u64 {
        progress.say(format_args!(
            "the rates are those of the input's first {} MB",
            MAX_MODELLED >> 20
        ));
    }
    Ok(packets)
}

/// Tells the user of each step, if the set is large enough for that to take a while.
fn announcer(set: &RuleSet, progress: Progress) -> impl Fn(&str) + Sync + use<> {
    let is_large = set.characters() >= LARGE_SET;
    move |step| {
        if is_large {
            progress.say(format_args!("{step}..."));
        }
    }
}

/// A folder's core with its own tables, or where those can't be told, with the like.
fn stored_design(bundle: &Bundle, spec: &Spec, progress: Progress) -> Result<Design> {
    if bundle.manifest.characters >= LARGE_SET {
        progress.say("reading the tables...");
    }
    if let Some(design) = bundle.design(spec)? {
        return Ok(design);
    }
    progress.warn(&[format!(
        "the tables in {} came from a sample or from another compiler, so they are compiled again",
        bundle.folder.display()
    )]);
    Design::build(&bundle.manifest.set()?, spec)
}

/// What to say of so many rules that a tracking core doesn't vouch for.
fn not_vouched(count: usize) -> Option<String> {
    (count > 0).then(|| {
        format!(
            "the core doesn't vouch for {}, which `patgen check --track` and not_vouched in patgen.json name",
            counted(count, "rule")
        )
    })
}

fn list_unsupported(design: &Design, progress: Progress) {
    let rules = design.set.rules.iter();
    progress.warn(not_vouched(rules.filter(|rule| rule.not_vouched.is_some()).count()).as_slice());
    for message in &design.omissions {
        progress.say(format_args!("left out {message}"));
    }
}

/// Gives a struct of command-line arguments the defaults of the command line.
macro_rules! default_from_arguments {
    ($options:ty) => {
        impl Default for $options {
            fn default() -> Self {
                $crate::jobs::settings::defaults()
            }
        }
    };
}
use default_from_arguments;
