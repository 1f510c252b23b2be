//! `verilog`: from rules to an output folder.

use std::path::PathBuf;

use crate::bundle;
use crate::error::Result;
use crate::pattern::text::counted;
use crate::rules::ReadOptions;
use crate::shell::{Design, Settings};
use crate::tools::Progress;

/// The arguments of [`generate`].
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// The folder to write
    #[arg(short, long, default_value = "rtl_out", value_name = "DIR")]
    pub output: PathBuf,
    /// Write the core even if it isn't expected to fit its target
    #[arg(long)]
    pub allow_oversize: bool,
    /// How the rules are read.
    #[command(flatten)]
    pub reading: ReadOptions,
    /// What to build.
    #[command(flatten)]
    pub settings: Settings,
}

super::default_from_arguments!(GenerateOptions);

/// Compiles rule files and folders into a core, and writes its folder.
pub fn generate(rules: &[PathBuf], options: &GenerateOptions, progress: Progress) -> Result<()> {
    options.settings.validate()?;
    let set = super::read_rules(rules, &options.reading, options.settings.report, progress)?.set;
    let design = Design::compile(&set, &options.settings)?;
    super::list_unsupported(&design, progress);
    if !options.allow_oversize {
        design.check_fit()?;
    }
    bundle::write(&options.output, &design, &options.reading)?;

    let unused = set
        .rules
        .iter()
        .filter(|rule| rule.patterns.is_empty())
        .count();
    progress.say(format_args!(
        "{}, {}, {}{}",
        counted(set.rules.len(), "rule"),
        counted(design.set.patterns.len(), "pattern"),
        counted(design.characters(), "character"),
        match unused {
            0 => String::new(),
            _ => format!("; no pattern in {unused}, which `patgen check` lists"),
        }
    ));
    let figures = design.matcher().figures().into_iter();
    let figures: Vec<_> = figures
        .map(|(name, value)| format!("{} {value}", name.replace('_', " ")))
        .collect();
    progress.say(format_args!(
        "{}: {}; {} table bits, {:.1} bytes a character",
        design.engine.name(),
        figures.join(", "),
        design.memory_bits(),
        design.memory_bits() as f64 / 8.0 / design.characters() as f64,
    ));
    if let Some(budget) = design.target.budget {
        let parts = design.estimate().named().into_iter().zip(budget.named());
        let parts: Vec<_> = parts
            .map(|((name, used), (_, all))| format!("{used} of {all} {name}"))
            .collect();
        progress.say(format_args!(
            "{}: about {}",
            design.target.name,
            parts.join(", ")
        ));
    }
    progress.say(format_args!(
        "wrote {} to {}",
        design.settings.top,
        options.output.display()
    ));
    Ok(())
}
