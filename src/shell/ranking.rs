//! Every engine on one set, from estimates, and which of them is best.

use rayon::prelude::*;

use super::{Design, Settings};
use crate::engine::{ENGINES, Engine};
use crate::error::{Error, Result};
use crate::pattern::RuleSet;

/// An engine isn't compiled for a comparison if it takes more LUTs than this, or than the device has.
const HOPELESS_LUTS: usize = 40_000;

pub struct Candidate {
    pub engine: &'static str,
    pub design: Result<Design>,
}

impl Design {
    pub fn share(&self) -> f64 {
        self.target.share(self.estimate())
    }

    pub fn fits(&self) -> bool {
        self.target.budget.is_none() || self.share() <= 1.0
    }

    fn reaches(&self, rate: Option<f64>) -> bool {
        rate.is_none_or(|rate| self.gbps() >= rate)
    }
}

/// An engine's core. For a wanted rate and no width, it is the narrowest that reaches the rate.
fn candidate(
    engine: &dyn Engine,
    set: &RuleSet,
    settings: &Settings,
    alone: bool,
) -> Result<Design> {
    let mut own = Settings {
        engine: engine.name().into(),
        rate: None,
        ..settings.clone()
    };
    if !alone {
        own.engine_options = settings.engine_options.of(engine.name());
    }
    let characters: usize = set
        .patterns
        .iter()
        .map(|pattern| pattern.body.characters())
        .sum();
    loop {
        let least = engine.least_luts() * characters * own.bytes_per_cycle * own.channels / 100;
        if !alone && least > HOPELESS_LUTS {
            return Err(Error::refused(format!(
                "not estimated: it would take over {least} LUTs"
            )));
        }
        let mut design = Design::build(set, &own)?;
        design.outline.settings.rate = settings.rate;
        let short = settings
            .rate
            .filter(|_| settings.bytes_per_cycle == 1 && own.bytes_per_cycle < 64)
            .map_or(0.0, |rate| rate / design.gbps());
        if short <= 1.0 || !design.fits() {
            return Ok(design);
        }
        own.bytes_per_cycle =
            (own.bytes_per_cycle * (short.ceil().min(64.0) as usize).next_power_of_two()).min(64);
    }
}

/// The engines that the settings leave open, the best first.
pub fn rank(set: &RuleSet, settings: &Settings, all: bool) -> Result<Vec<Candidate>> {
    settings.validate()?;
    let settings = &settings.resolved()?;
    let alone =
        !all && (settings.engine != "auto" || !settings.engine_options.engines().is_empty());
    let engines = if alone {
        vec![super::choice::engine(settings)?]
    } else {
        ENGINES.to_vec()
    };
    let candidate = |engine: &&'static dyn Engine| Candidate {
        engine: engine.name(),
        design: candidate(*engine, set, settings, alone),
    };
    let mut candidates: Vec<_> = engines.par_iter().map(candidate).collect();
    candidates.sort_by_cached_key(|candidate| {
        let Ok(design) = &candidate.design else {
            return (usize::MAX, true, true, 0);
        };
        let (fits, reaches) = (design.fits(), design.reaches(settings.rate));
        // What is to be least: the share, the time for a bit, or their product.
        let cost = match settings.rate {
            _ if !fits => design.share(),
            Some(_) if reaches => design.share(),
            Some(_) => 1.0 / design.gbps(),
            None => design.share() / design.gbps(),
        };
        (design.omissions.len(), !fits, !reaches, (cost * 1e9) as u64)
    });
    Ok(candidates)
}

/// Why a design is ranked first.
pub fn reason(design: &Design) -> String {
    let (gbps, settings) = (design.gbps(), &design.settings);
    let why = match settings.rate {
        _ if !design.fits() => "no engine is expected to fit, and this comes nearest".into(),
        Some(rate) if gbps >= rate => {
            format!("it is the smallest that is expected to reach {rate} Gb/s")
        }
        Some(rate) => {
            format!("none that fits is expected to reach {rate} Gb/s, and this is the fastest")
        }
        None => "it is expected to give the most Gb/s for its share of the chip".to_owned(),
    };
    format!(
        "{} at --bytes-per-cycle {}: {why}",
        settings.engine, settings.bytes_per_cycle
    )
}

/// The best design.
pub fn best(set: &RuleSet, settings: &Settings) -> Result<Design> {
    let mut candidates = rank(set, settings, false)?;
    // Where none can, the engine that takes most kinds of pattern says best what is wrong.
    let telling = candidates
        .iter()
        .position(|candidate| candidate.design.is_ok() || candidate.engine == "bfsm");
    candidates.swap_remove(telling.unwrap_or(0)).design
}
