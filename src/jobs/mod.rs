//! What patgen can be asked to do: the library's public face.

mod check;
mod chips;
mod compare;
mod expectation;
mod generate;
mod listing;
mod project;
mod report;
mod scan;
mod simulate;
mod synthesize;
mod update;
mod verify;

#[cfg(test)]
mod shell_tests;

use std::path::{Path, PathBuf};

pub use check::{CheckReport, check};
pub use compare::{CompareOptions, Comparison, compare};
pub use generate::{GenerateOptions, generate};
pub use listing::PrintOptions;
pub use project::project_arguments;
pub use report::{ReportOptions, report};
pub use scan::{ScanOptions, scan};
pub use simulate::{SimulateOptions, Simulation, simulate};
pub use synthesize::{Synthesis, SynthesizeOptions, synthesize};
pub use update::{UpdateOptions, update};

use crate::error::Result;
use crate::pattern::{Report, RuleSet};
use crate::plan;
use crate::rules::{self, Finding, Omission, ReadOptions, Reading, Select};
use crate::shell::Design;
use crate::tools::Progress;

/// Reads rules, and works out what a core can check of each.
fn read_and_weaken(paths: &[PathBuf], options: &ReadOptions) -> Result<Reading> {
    let mut reading = rules::read(paths, options)?;
    plan::weaken(&mut reading.set, options.min_length);
    Ok(reading)
}

/// The same for one report, with what the user should know of it said.
fn read_rules(
    paths: &[PathBuf],
    options: &ReadOptions,
    report: Report,
    progress: Progress,
) -> Result<RuleSet> {
    let mut options = options.clone();
    if report == Report::Rules {
        options.select = Select::All;
    }
    let reading = read_and_weaken(paths, &options)?;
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

fn list_unsupported(design: &Design, progress: Progress) {
    for message in &design.omissions {
        progress.say(format_args!("left out {message}"));
    }
}

/// Writes the JSON of `--stats`, if it was asked for.
fn write_stats(path: Option<&Path>, stats: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(stats).expect("figures are plain data") + "\n";
    path.map_or(Ok(()), |path| {
        crate::bundle::write_file(path, json.as_bytes())
    })
}

/// Refuses a file that can't be written before the long work that would fill it.
fn check_writable(path: Option<&Path>) -> Result<()> {
    use crate::error::FileContext;
    let Some(path) = path else { return Ok(()) };
    if path.is_dir() {
        return Err(std::io::Error::other("it is a folder")).writing(path);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.map_or(Ok(()), |folder| folder.metadata().map(drop).writing(path))
}

/// Gives a struct of command-line arguments the defaults of the command line.
macro_rules! default_from_arguments {
    ($options:ty) => {
        impl Default for $options {
            fn default() -> Self {
                $crate::shell::defaults()
            }
        }
    };
}
use default_from_arguments;
