//! Every engine on one set, from estimates, and which of them is best.

use rayon::prelude::*;

use super::{Design, Estimate, Settings};
use crate::engine::{ENGINES, Engine};
use crate::error::{Error, Result};
use crate::pattern::RuleSet;

/// An engine isn't compiled for a comparison if it takes more LUTs than this, or than the device has.
const HOPELESS_LUTS: usize = 40_000;

/// Is told of each long step as that begins.
pub type Announce<'a> = &'a (dyn Fn(&str) + Sync);

pub struct Candidate {
    pub engine: &'static str,
    pub estimate: Result<Estimate>,
    /// The core, if the whole set was compiled.
    design: Option<Design>,
}

/// Some engines on one set, the best first.
pub struct Ranking<'a> {
    set: &'a RuleSet,
    settings: Settings,
    announce: Announce<'a>,
    pub candidates: Vec<Candidate>,
}

impl Design {
    pub fn share(&self) -> f64 {
        self.target.share(self.estimate())
    }

    pub fn fits(&self) -> bool {
        self.target.budget.is_none() || self.share() <= 1.0
    }
}

impl<'a> Ranking<'a> {
    /// All engines. That of `known`, which is a core of this set, isn't compiled again.
    pub fn of_all(
        set: &'a RuleSet,
        settings: &Settings,
        known: Option<&Design>,
        announce: Announce<'a>,
    ) -> Result<Self> {
        let mut ranking = Self::empty(set, settings, announce)?;
        let candidate = |&engine: &&'static dyn Engine| match known {
            Some(design) if design.engine.name() == engine.name() => Candidate {
                engine: engine.name(),
                estimate: Ok(Estimate::of(design)),
                design: None,
            },
            _ => ranking.candidate(engine, false),
        };
        ranking.candidates = ENGINES.par_iter().with_max_len(1).map(candidate).collect();
        ranking.sort();
        Ok(ranking)
    }

    fn empty(set: &'a RuleSet, settings: &Settings, announce: Announce<'a>) -> Result<Self> {
        settings.validate()?;
        Ok(Self {
            set,
            settings: settings.resolved()?,
            announce,
            candidates: Vec::new(),
        })
    }

    /// The settings of one engine's core.
    fn settings_for(&self, engine: &str, width: usize) -> Settings {
        Settings {
            engine: engine.into(),
            bytes_per_cycle: width,
            rate: None,
            engine_options: self.settings.engine_options.of(engine),
            ..self.settings.clone()
        }
    }

    /// An engine's core. For a wanted rate and no width, it is the narrowest that reaches the rate.
    fn candidate(&self, engine: &'static dyn Engine, is_alone: bool) -> Candidate {
        let (name, settings) = (engine.name(), &self.settings);
        let mut width = settings.bytes_per_cycle;
        let outcome = loop {
            let least =
                engine.least_luts() * self.set.characters() * width * settings.channels / 100;
            if !is_alone && least > HOPELESS_LUTS {
                break Err(Error::refused(format!(
                    "not estimated: it would take over {least} LUTs"
                )));
            }
            (self.announce)(&format!("estimating {name} at --bytes-per-cycle {width}"));
            let tried = Estimate::quick(self.set, &self.settings_for(name, width));
            let may_widen = settings.bytes_per_cycle == 1 && width < 64;
            match (&tried, settings.rate) {
                (Ok((own, _)), Some(rate)) if may_widen && own.fits && own.gbps < rate => {
                    let times = (rate / own.gbps).ceil().min(64.0) as usize;
                    width = (width * times.next_power_of_two()).min(64);
                }
                _ => break tried,
            }
        };
        let (estimate, design) = match outcome {
            Ok((estimate, design)) => (Ok(estimate), design),
            Err(error) => (Err(error), None),
        };
        Candidate {
            engine: name,
            estimate,
            design,
        }
    }

    fn sort(&mut self) {
        let rate = self.settings.rate;
        self.candidates.sort_by_cached_key(|candidate| {
            let Ok(own) = &candidate.estimate else {
                return (usize::MAX, true, true, 0);
            };
            let reaches = rate.is_none_or(|rate| own.gbps >= rate);
            // What is to be least: the share, the time for a bit, or their product.
            let cost = match rate {
                _ if !own.fits => own.share,
                Some(_) if reaches => own.share,
                Some(_) => 1.0 / own.gbps,
                None => own.share / own.gbps,
            };
            (own.left_out, !own.fits, !reaches, (cost * 1e9) as u64)
        });
    }

    /// The best core, of the whole set. An engine that only a sample has tried may yet refuse
    /// that, or not fit, and then the next one gets its turn.
    pub fn best(&mut self) -> Option<Design> {
        loop {
            let first = &self.candidates[0];
            let (engine, expected) = (first.engine, first.estimate.as_ref().ok()?.clone());
            if first.design.is_some() {
                break;
            }
            (self.announce)(&format!("compiling {engine}"));
            let built = Design::build(self.set, &self.settings_for(engine, expected.width));
            let first = &mut self.candidates[0];
            first.estimate = built.map(|design| Estimate::of(first.design.insert(design)));
            if !first
                .estimate
                .as_ref()
                .is_ok_and(|own| own.fits == expected.fits)
            {
                self.sort();
            }
        }
        let mut design = self.candidates[0].design.take()?;
        design.outline.settings.rate = self.settings.rate;
        Some(design)
    }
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

/// The best design among those that the settings leave open.
pub fn choose(set: &RuleSet, settings: &Settings, announce: Announce) -> Result<Design> {
    let mut ranking = if settings.names_an_engine() {
        let mut ranking = Ranking::empty(set, settings, announce)?;
        let engine = super::choice::engine(&ranking.settings)?;
        ranking.candidates = vec![ranking.candidate(engine, true)];
        ranking
    } else {
        Ranking::of_all(set, settings, None, announce)?
    };
    ranking.best().ok_or_else(|| {
        // Where none can, the engine that takes most kinds of pattern says best what is wrong.
        let mut candidates = ranking.candidates;
        let telling = candidates
            .iter()
            .position(|candidate| candidate.engine == "bfsm");
        let refusal = candidates.swap_remove(telling.unwrap_or(0)).estimate;
        refusal.expect_err("only refusals are left")
    })
}
