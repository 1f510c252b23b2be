//! `compare`: the engines side by side on one rule set.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use crate::error::Result;
use crate::rules::ReadOptions;
use crate::shell::ranking::{self, Candidate, Ranking};
use crate::shell::{Estimate, Settings};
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
    engines: Vec<Row>,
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

/// Compiles the rules for every engine, and estimates each core.
pub fn compare(
    rules: &[PathBuf],
    options: &CompareOptions,
    progress: Progress,
) -> Result<Comparison> {
    options.settings.validate()?;
    let settings = &options.settings;
    let set = &super::read_rules(rules, &options.reading, settings.report, progress)?;
    let announce = &super::announcer(set, progress);
    let mut ranking = Ranking::of_all(set, settings, None, announce)?;
    let best = ranking.best();
    Ok(Comparison {
        target: settings.device()?.name,
        engines: Row::of_each(ranking),
        pick: best.as_ref().map(|design| design.engine.name()),
        reason: best.as_ref().map(ranking::reason),
    })
}

impl Row {
    pub(super) fn of_each(ranking: Ranking) -> Vec<Self> {
        let row = |candidate: Candidate| Self {
            engine: candidate.engine,
            refusal: candidate.estimate.as_ref().err().map(ToString::to_string),
            estimate: candidate.estimate.ok(),
        };
        ranking.candidates.into_iter().map(row).collect()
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
                sampled,
                ..
            }) = estimate
            else {
                writeln!(f, "{engine:9} {}", refusal.as_deref().unwrap_or_default())?;
                continue;
            };
            let mut verdict = String::from(if *fits { "yes" } else { "no" });
            verdict.extend((*left_out > 0).then(|| format!(", without {left_out}")));
            verdict.extend(sampled.then_some(", from a sample"));
            writeln!(
                f,
                "{engine:9} {width:5} {bytes_per_cycle:12.2} {gbps:6.1} {memory_bits:12} {block_rams:11} {luts:9} {flip_flops:11}  {verdict}"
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
