//! `verilog`: from rules to an output folder.

use std::path::{Path, PathBuf};

use super::{Settings, chips};
use crate::bundle::{self, Core, MAX_CHIPS};
use crate::design::ranking::{self, Brief};
use crate::design::{Design, Estimate};
use crate::error::{Error, Result};
use crate::pattern::RuleSet;
use crate::pattern::text::counted;
use crate::rules::{ReadOptions, Select};
use crate::spec::Spec;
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
    /// Traffic to take the rates on: pcap, pcapng, or any file as one packet [default: a built-in sample]
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    pub input: Vec<PathBuf>,
    /// Write nothing, and exit with 1, if no core is expected to reach --rate
    #[arg(long, requires = "rate")]
    pub require_rate: bool,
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
    let chips = options.chips.as_deref().map(chip_count).transpose()?;
    let spec = &(options.settings.spec()?).with(|request| request.is_split = chips.is_some())?;
    let traffic = &super::traffic_for_rates(&options.input, spec, progress)?;
    let reading = &options.reading.with_variables_read()?;
    let set = super::read_rules(rules, reading, spec, progress)?;
    let announce = &super::announcer(&set, progress);
    let brief = Brief {
        traffic,
        allow_oversize: options.allow_oversize,
        announce,
    };
    let mut designs = match chips {
        None => vec![Design::compile(&set, spec, brief)?],
        Some(count) => chips::compile(&set, spec, count, brief)?,
    };
    let has_spare_patterns = options.reading.select == Select::All
        && set.rules.iter().any(|rule| rule.patterns.len() > 1);
    for design in &mut designs {
        super::list_unsupported(design, progress);
        if !options.allow_oversize {
            design.check_fit(spec, has_spare_patterns)?;
        }
        if design.expected.is_none() && !options.input.is_empty() {
            design.expected = Some(Estimate::of(design, traffic)?);
        }
        match shortfall(design, &set, spec, brief) {
            Some(shortfall) if options.require_rate => return Err(Error::refused(shortfall)),
            shortfall => progress.warn(shortfall.as_slice()),
        }
    }
    announce("writing the folder");
    let numbered = designs.iter().enumerate().map(|(chip, design)| Core {
        chip: options.chips.as_ref().map(|_| chip),
        ..Core::new(design, reading)
    });
    let cores: Vec<_> = numbered.collect();
    let folders: Vec<_> = cores
        .iter()
        .map(|core| core.folder(&options.output))
        .collect();
    let inputs = [options.reading.files(rules), options.input.clone()].concat();
    let staying = bundle::write(&options.output, cores, &inputs)?;
    for (design, folder) in designs.iter().zip(folders) {
        if let Some(reason) = ranking::reason(design).filter(|_| spec.leaves_a_choice()) {
            progress.say(format_args!("picked {reason}"));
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

/// 0 stands for as few as fit.
fn chip_count(given: &str) -> Result<usize> {
    match given.parse() {
        Ok(count @ 1..=MAX_CHIPS) => Ok(count),
        _ if given == "auto" => Ok(0),
        _ => Err(Error::input(format!(
            "--chips must be from 1 to {MAX_CHIPS}, or auto"
        ))),
    }
}

/// What to say of a core that isn't expected to reach the wanted rate. `asked` is its specification
/// as the user gave it.
fn shortfall(design: &Design, set: &RuleSet, asked: &Spec, brief: Brief) -> Option<String> {
    let rate = design.spec.rate?;
    let expected = design.expected.as_ref().filter(|own| own.gbps < rate)?;
    let advice = design.advice_of_tables(set, asked, brief);
    Some(format!(
        "no core is expected to reach {rate} Gb/s; the best, {} at --bytes-per-cycle {}, would give {:.1} Gb/s, limited by the {}{}",
        design.spec.engines(),
        expected.width,
        expected.gbps,
        expected.limited_by,
        advice.map_or(String::new(), |advice| format!("; {advice}"))
    ))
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
    if let Some(checkers) = design.spec.checkers {
        progress.say(format_args!(
            "rule tables: {} behind {}, for {}",
            counted(set.covered().count(), "rule"),
            counted(set.anchors.len(), "anchor"),
            counted(checkers, "checker")
        ));
    }
    let figures = design.matcher().figures().into_iter();
    let figures: Vec<_> = figures
        .map(|(name, value)| format!("{} {value}", name.replace('_', " ")))
        .collect();
    progress.say(format_args!(
        "{}: {}; {} table bits, {:.1} bytes a character",
        design.spec.engines(),
        figures.join(", "),
        design.memory_bits(),
        design.memory_bits() as f64 / 8.0 / design.characters() as f64,
    ));
    if let Some(budget) = design.target.budget {
        let parts = design.cost().named().into_iter().zip(budget.named());
        let parts: Vec<_> = parts
            .map(|((name, used), (_, all))| format!("{used} of {all} {name}"))
            .collect();
        progress.say(format_args!(
            "{}: about {}",
            design.target.title(),
            parts.join(", ")
        ));
    }
    if let Some(expected) = &design.expected {
        progress.say(format_args!(
            "expected in each channel: {}",
            expected.rates()
        ));
    }
    progress.say(format_args!(
        "wrote {} to {}",
        design.spec.top,
        folder.display()
    ));
}
