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
use crate::pattern::Report;
use crate::rules::{self, Omission, ReadOptions, Reading, Select};
use crate::shell::Design;
use crate::tools::Progress;

/// Reads rules, and lists those that `--skip-invalid` passed over.
fn read_rules(
    paths: &[PathBuf],
    options: &ReadOptions,
    report: Report,
    progress: Progress,
) -> Result<Reading> {
    let select = if report == Report::Rules {
        Select::All
    } else {
        options.select
    };
    let reading = rules::read(
        paths,
        &ReadOptions {
            select,
            ..options.clone()
        },
    )?;
    for remark in reading
        .remarks
        .iter()
        .filter(|r| r.omission == Some(Omission::Invalid))
    {
        progress.say(format_args!(
            "left out {}: {}",
            remark.origin, remark.reason
        ));
    }
    Ok(reading)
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
