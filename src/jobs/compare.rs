//! `compare`: the engines side by side on one rule set.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use crate::error::Result;
use crate::pattern::RuleSet;
use crate::rules::ReadOptions;
use crate::shell::{Design, Settings, ranking};
use crate::tools::Progress;

/// The arguments of [`compare`].
#[derive(Clone, Debug, clap::Args)]
#[command(mut_arg("engine", |arg| arg.hide(true)))]
#[non_exhaustive]
pub struct CompareOptions {
    /// How the rules are read.
    #[command(flatten)]
    pub reading: ReadOptions,
    /// What to build. Each engine takes those of the engines' flags that are its own.
    #[command(flatten)]
    pub settings: Settings,
}

super::default_from_arguments!(CompareOptions);

/// What each engine is expected to take and to give. It prints as a table, and serializes as
/// `compare --json`.
#[derive(Debug, Serialize)]
pub struct Comparison {
    target: String,
    /// The best first.
    pub(super) engines: Vec<Row>,
    /// The engine that `auto` picks, and why.
    pick: Option<&'static str>,
    reason: Option<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct Row {
    pub engine: &'static str,
    #[serde(flatten)]
    pub estimate: Option<Estimate>,
    /// Why it has no estimate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refusal: Option<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct Estimate {
    pub width: usize,
    /// In a channel, on traffic with few matches.
    pub bytes_per_cycle: f64,
    pub assumed_mhz: f64,
    pub gbps: f64,
    pub memory_bits: usize,
    pub block_rams: usize,
    pub luts: usize,
    pub flip_flops: usize,
    /// The largest share of any of the device's resources.
    pub share: f64,
    pub fits: bool,
    pub left_out: usize,
}

impl Estimate {
    fn of(design: &Design) -> Self {
        let used = design.estimate();
        Self {
            width: design.settings.bytes_per_cycle,
            bytes_per_cycle: design.rate(),
            assumed_mhz: design.mhz(),
            gbps: design.gbps(),
            memory_bits: design.memory_bits(),
            block_rams: used.block_rams,
            luts: used.luts,
            flip_flops: used.flip_flops,
            share: design.share(),
            fits: design.fits(),
            left_out: design.omissions.len(),
        }
    }
}

/// Compiles the rules for every engine, and estimates each core.
pub fn compare(
    rules: &[PathBuf],
    options: &CompareOptions,
    progress: Progress,
) -> Result<Comparison> {
    options.settings.validate()?;
    Comparison::of(
        &super::read_rules(rules, &options.reading, options.settings.report, progress)?,
        &options.settings,
    )
}

impl Comparison {
    pub(super) fn of(set: &RuleSet, settings: &Settings) -> Result<Self> {
        let candidates = ranking::rank(set, settings, true)?;
        let best = candidates[0].design.as_ref().ok();
        let row = |candidate: &ranking::Candidate| Row {
            engine: candidate.engine,
            estimate: candidate.design.as_ref().ok().map(Estimate::of),
            refusal: candidate.design.as_ref().err().map(ToString::to_string),
        };
        Ok(Self {
            target: settings.device()?.name,
            engines: candidates.iter().map(row).collect(),
            pick: best.map(|design| design.engine.name()),
            reason: best.map(ranking::reason),
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "engine    width  bytes/cycle  Gb/s*   table bits  block RAMs      LUTs  flip-flops  fits {}",
            self.target
        )?;
        for Row {
            engine,
            estimate,
            refusal,
        } in &self.engines
        {
            let Some(Estimate {
                width,
                bytes_per_cycle,
                gbps,
                memory_bits,
                block_rams,
                luts,
                flip_flops,
                fits,
                left_out,
                ..
            }) = estimate
            else {
                writeln!(f, "{engine:9} {}", refusal.as_deref().unwrap_or_default())?;
                continue;
            };
            let (fits, note) = (
                if *fits { "yes" } else { "no" },
                if *left_out > 0 {
                    format!(", without {left_out}")
                } else {
                    String::new()
                },
            );
            writeln!(
                f,
                "{engine:9} {width:5} {bytes_per_cycle:12.2} {gbps:6.1} {memory_bits:12} {block_rams:11} {luts:9} {flip_flops:11}  {fits}{note}"
            )?;
        }
        writeln!(
            f,
            "* Of one channel, at an assumed clock. All are estimates; `patgen synth` and `patgen sim` measure."
        )?;
        self.reason
            .iter()
            .try_for_each(|reason| writeln!(f, "auto picks {reason}"))
    }
}
