//! The hybrid engine: hash filters in two levels, a few verifiers behind them, and shift-or logic for
//! what matches all the time. `docs/engines/hybrid.md` explains it.

mod bank;
mod cost;
mod earlier;
mod effort;
mod emit;
mod first_matches;
mod hardening;
mod hashes;
mod layout;
mod logic;
mod scheme;
mod screen;
mod shape;
mod sieve;
mod slowest;
mod split;
mod tables;
mod walk;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Engine, EngineOptions, Intake, Job, Loaded, Loader, Matcher, unsound};
use crate::bus::Script;
use crate::error::Result;
use crate::plan::Atom;
use layout::Layout;
use tables::Tables;

const MAX_LENGTH: usize = 16_384;

/// Patterns shorter than this go into logic, where they can.
const SHORTEST_WINDOW: usize = 4;

/// The options of the `hybrid` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "hybrid")]
#[command(next_help_heading = "Engine hybrid")]
#[non_exhaustive]
pub struct Options {
    /// A capture of usual traffic: the patterns that it would send to a verifier most often go into
    /// logic, and the hashes are chosen to pass little of it. With --checker tables and any engine,
    /// anchors are chosen that it seldom has
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub learn: Vec<PathBuf>,
}

pub struct Hybrid;

pub static ENGINE: Hybrid = Hybrid;

impl Engine for Hybrid {
    fn name(&self) -> &'static str {
        "hybrid"
    }

    fn description(&self) -> &'static str {
        "hash filters with exact verifiers; up to 64 bytes a cycle, for the largest sets"
    }

    fn intake(&self, width: usize, _: &EngineOptions) -> Result<Intake> {
        Ok(Intake {
            lanes: 1,
            bytes: width.max(4),
            steady: false,
        })
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        atom.literal_within(MAX_LENGTH)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        Ok(self.load(job)?)
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(self)
    }

    fn percent_in_wide_luts(&self) -> usize {
        80
    }

    fn mhz(&self, job: &Job) -> f64 {
        if job.width > 4 { 130.0 } else { 180.0 }
    }
}

impl Loader for Hybrid {
    fn load(&self, job: &Job) -> Result<Box<dyn Loaded>> {
        let mut tables = Tables::blank(Layout::choose(job), job)?;
        tables.update(&[], job, &mut Script::unwritten(job.target))?;
        Ok(Box::new(tables))
    }

    fn reopen(&self, job: &Job, layout: serde_json::Value) -> serde_json::Result<Box<dyn Loaded>> {
        let layout: Layout = serde_json::from_value(earlier::upgraded(layout))?;
        if !layout.is_sound() {
            return Err(unsound());
        }
        Ok(Box::new(Tables::blank(layout, job).map_err(|_| unsound())?))
    }
}

/// An atom's bytes in lower case.
fn folded(atom: &Atom) -> Vec<u8> {
    atom.literal().unwrap_or_default().to_ascii_lowercase()
}

/// The fewest bytes after which a window can come again.
fn period(window: &[u8]) -> usize {
    let repeats = |&period: &usize| window.starts_with(&window[period..]);
    (1..window.len()).find(repeats).unwrap_or(window.len())
}
