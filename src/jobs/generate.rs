//! `verilog`: from rules to an output folder.

use std::path::{Path, PathBuf};

use super::chips;
use crate::bundle::{self, Core, MAX_CHIPS};
use crate::error::{Error, Result};
use crate::pattern::text::counted;
use crate::rules::ReadOptions;
use crate::shell::{Design, Settings, ranking};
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
    /// Split the set over this many cores, in DIR/chip0 and on; auto is as few as fit the target
    #[arg(long, value_name = "N|auto")]
    pub chips: Option<String>,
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
    let set = super::read_rules(rules, &options.reading, options.settings.report, progress)?;
    let settings = &options.settings;
    let announce = &super::announcer(&set, progress);
    let designs = match options.chips.as_deref() {
        None => vec![Design::compile(&set, settings, announce)?],
        Some("auto") => chips::compile(&set, settings, 0, announce)?,
        Some(count) => {
            let count = count
                .parse()
                .ok()
                .filter(|count| (1..=MAX_CHIPS).contains(count));
            chips::compile(
                &set,
                settings,
                count.ok_or_else(|| {
                    Error::input(format!("--chips must be from 1 to {MAX_CHIPS}, or auto"))
                })?,
                announce,
            )?
        }
    };
    for design in &designs {
        super::list_unsupported(design, progress);
        if !options.allow_oversize {
            design.check_fit()?;
        }
    }
    announce("writing the folder");
    let numbered = designs.iter().enumerate().map(|(chip, design)| Core {
        chip: options.chips.as_ref().map(|_| chip),
        ..Core::new(design, &options.reading)
    });
    let cores: Vec<_> = numbered.collect();
    let folders: Vec<_> = cores
        .iter()
        .map(|core| core.folder(&options.output))
        .collect();
    let staying = bundle::write(&options.output, cores, &options.reading.files(rules))?;
    for (design, folder) in designs.iter().zip(folders) {
        if settings.leaves_a_choice() {
            progress.say(format_args!("picked {}", ranking::reason(design)));
        }
        describe(design, &folder, progress);
    }
    for folder in staying {
        progress.warn(&[format!(
            "{} is left from an earlier run, and is no part of this set",
            folder.display()
        )]);
    }
    Ok(())
}

fn describe(design: &Design, folder: &Path, progress: Progress) {
    let set = &design.set;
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
            _ => format!("; no pattern in {unused}, which `patgen check --list` names"),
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
        folder.display()
    ));
}
