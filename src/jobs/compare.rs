//! `compare`: the engines side by side on one rule set.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::Settings;
use crate::design::Estimate;
use crate::design::ranking::{self, Brief, Candidate, Ranking};
use crate::error::Result;
use crate::rules::ReadOptions;
use crate::tools::Progress;

/// The arguments of [`compare`].
#[derive(Clone, Debug, clap::Args)]
#[command(mut_arg("engine", |arg| arg.hide(true)))]
#[non_exhaustive]
pub struct CompareOptions {
    /// Traffic to take the rates on: pcap, pcapng, or any file as one packet [default: a built-in sample]
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    pub input: Vec<PathBuf>,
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
    /// What the rates were taken on.
    traffic: &'static str,
    /// The best first.
    engines: Vec<Row>,
    /// The engine that `auto` picks, and why.
    pick: Option<&'static str>,
    reason: Option<String>,
    /// What `--checker tables` would give, where that is more.
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<String>,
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
    let spec = &options.settings.spec()?;
    let traffic = &super::traffic_for_rates(&options.input, spec, progress)?;
    let set = &super::read_rules(rules, &options.reading, spec, progress)?;
    let brief = Brief {
        traffic,
        allow_oversize: false,
        announce: &super::announcer(set, progress),
    };
    let mut ranking = Ranking::of_all(set, spec, None, brief);
    let best = ranking.best();
    Ok(Comparison {
        target: spec.target.name.clone(),
        traffic: match options.input.is_empty() {
            true => "the built-in sample",
            false => "the input",
        },
        engines: Row::of_each(ranking),
        pick: best.as_ref().map(|design| design.engine.name()),
        reason: best.as_ref().and_then(ranking::reason),
        advice: best.and_then(|design| design.advice_of_tables(set, spec, brief)),
    })
}

impl Row {
    /// Its engine, with the one for regexes if it has that.
    pub(super) fn engines(&self) -> String {
        match self
            .estimate
            .as_ref()
            .and_then(|own| own.regex_engine.as_ref())
        {
            Some(second) => format!("{}+{second}", self.engine),
            None => self.engine.into(),
        }
    }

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
        let names = self.engines.iter().map(|row| row.engines().len());
        let names = names.fold(9, usize::max);
        writeln!(
            f,
            "{:names$} width  bytes/cycle  Gb/s*   table bits  block RAMs      LUTs  flip-flops  fits {}",
            "engine", self.target
        )?;
        for row @ Row {
            estimate, refusal, ..
        } in &self.engines
        {
            let engine = row.engines();
            let Some(Estimate {
                width,
                interleave,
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
                writeln!(
                    f,
                    "{engine:names$} {}",
                    refusal.as_deref().unwrap_or_default()
                )?;
                continue;
            };
            let mut verdict = String::from(if *fits { "yes" } else { "no" });
            verdict.extend((*left_out > 0).then(|| format!(", without {left_out}")));
            verdict.extend(interleave.map(|turns| format!(", with --interleave {turns}")));
            verdict.extend(sampled.then_some(", from a sample"));
            writeln!(
                f,
                "{engine:names$} {width:5} {bytes_per_cycle:12.2} {gbps:6.1} {memory_bits:12} {block_rams:11} {luts:9} {flip_flops:11}  {verdict}"
            )?;
        }
        writeln!(
            f,
            "\n{:names$} limited by          worst bytes/cycle",
            "engine"
        )?;
        for row in &self.engines {
            if let Some(own) = &row.estimate {
                let engine = row.engines();
                writeln!(
                    f,
                    "{engine:names$} {:19} {:.2} on {}, by the {}",
                    own.limited_by,
                    own.worst_bytes_per_cycle,
                    own.worst_traffic,
                    own.worst_limited_by
                )?;
            }
        }
        writeln!(
            f,
            "\n* Of one channel, on {}, at an assumed clock. All are estimates; `patgen synth` and `patgen sim` measure.",
            self.traffic
        )?;
        if let Some(reason) = &self.reason {
            writeln!(f, "auto picks {reason}")?;
        }
        self.advice
            .iter()
            .try_for_each(|advice| writeln!(f, "{advice}"))
    }
}
