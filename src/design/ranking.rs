//! Every engine on one set, from estimates, and which of them is best.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Design, Estimate, dealing};
use crate::engine::{ENGINES, Engine, IN_LOGIC, IN_TABLES};
use crate::error::{Error, Result};
use crate::pattern::RuleSet;
use crate::spec::Spec;
use crate::traffic::Packet;

/// An engine isn't compiled for a comparison if it takes more LUTs than this, or than the device has.
const HOPELESS_LUTS: usize = 40_000;

const MAX_WIDTH: usize = 64;

/// A wider core must be this much faster to be worth it.
const WORTH_WIDENING: f64 = 1.05;

/// What a ranking goes by beside the specification.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    /// What the rates are taken on.
    pub traffic: &'a [Packet],
    /// Whether a core may be widened past what its target holds.
    pub allow_oversize: bool,
    /// Is told of each long step as that begins.
    pub announce: &'a (dyn Fn(&str) + Sync),
}

/// An estimate, and its core if the whole set was compiled.
type Trial = (Estimate, Option<Design>);

/// What a ranking may add to an engine where the user has left it open.
#[derive(Clone, Copy)]
struct Additions<'a> {
    regex_engine: Option<&'a str>,
    interleave: Option<usize>,
}

pub struct Candidate {
    pub engine: &'static str,
    pub estimate: Result<Estimate>,
    design: Option<Design>,
}

impl Candidate {
    /// The lowest is the best.
    fn rank(&self, set: &RuleSet, rate: Option<f64>) -> (usize, bool, bool, bool, u64) {
        let Ok(own) = &self.estimate else {
            return (usize::MAX, true, true, true, 0);
        };
        // For a few literals its short queue saves a block RAM, at three times the logic.
        let is_needless = self.engine == IN_LOGIC && !set.has_regexes();
        let reaches = rate.is_none_or(|rate| own.gbps >= rate);
        // What is to be least: the share, the time for a bit, or their product.
        let cost = match rate {
            _ if !own.fits => own.share,
            Some(_) if reaches => own.share,
            Some(_) => 1.0 / own.gbps,
            None => own.share / own.gbps,
        };
        (
            own.left_out,
            !own.fits,
            !reaches,
            is_needless,
            (cost * 1e9) as u64,
        )
    }
}

/// Some engines on one set, the best first.
pub struct Ranking<'a> {
    set: &'a RuleSet,
    spec: &'a Spec,
    brief: Brief<'a>,
    /// The engine that each of the others is also tried with.
    regex_engine: Option<&'static str>,
    pub candidates: Vec<Candidate>,
}

impl<'a> Ranking<'a> {
    /// All engines. That of `known`, which is a core of this set, isn't compiled again.
    pub fn of_all(
        set: &'a RuleSet,
        spec: &'a Spec,
        known: Option<&Design>,
        brief: Brief<'a>,
    ) -> Self {
        let mut ranking = Self::empty(set, spec, brief);
        ranking.regex_engine = dealing::regex_engine(set, spec);
        let candidate = |&engine: &&'static dyn Engine| match known {
            Some(design) if design.engine.name() == engine.name() => Candidate {
                engine: engine.name(),
                estimate: Estimate::of(design, brief.traffic),
                design: None,
            },
            _ => ranking.candidate(engine, false),
        };
        ranking.candidates = ENGINES.par_iter().with_max_len(1).map(candidate).collect();
        ranking.sort();
        ranking
    }

    fn empty(set: &'a RuleSet, spec: &'a Spec, brief: Brief<'a>) -> Self {
        Self {
            set,
            spec,
            brief,
            regex_engine: None,
            candidates: Vec::new(),
        }
    }

    /// Refuses an engine that can't come near the others, to spare the time of compiling it.
    fn check_hope(&self, engine: &dyn Engine, spec: &Spec) -> Result<()> {
        let bodies = self.set.patterns.iter().map(|pattern| &pattern.body);
        let (regexes, others): (Vec<_>, Vec<_>) = bodies.partition(|body| body.is_regex());
        let characters: usize = others.iter().map(|body| body.characters()).sum();
        let least = engine.least_luts() * characters * spec.bytes_per_cycle * spec.channels / 100;
        let why = if least > HOPELESS_LUTS {
            format!("it would take over {least} LUTs")
        } else if spec.regex_engine.is_none() && regexes.len() > engine.most_regexes() {
            format!("it doesn't suit over {} regexes", engine.most_regexes())
        } else {
            return Ok(());
        };
        Err(Error::refused(format!("not estimated: {why}")))
    }

    /// The specification of an engine's core.
    fn spec_of(&self, engine: &str, additions: Additions, width: usize) -> Result<Spec> {
        let regex_engine = self.spec.regex_engine.as_deref().or(additions.regex_engine);
        self.spec.for_engine(engine, width)?.with(|request| {
            let options = std::mem::take(&mut request.engine_options);
            let turns = options.interleave().or(additions.interleave);
            request.engine_options = options.with_interleave(turns);
            request.regex_engine = regex_engine.map(String::from);
        })
    }

    fn try_core(&self, engine: &dyn Engine, spec: &Spec, is_alone: bool) -> Result<Trial> {
        if !is_alone {
            self.check_hope(engine, spec)?;
        }
        let (name, width) = (spec.engines(), spec.bytes_per_cycle);
        (self.brief.announce)(&format!("estimating {name} at --bytes-per-cycle {width}"));
        Estimate::quick(self.set, spec, self.brief.traffic)
    }

    /// The narrowest core that reaches a rate; or else the narrowest of the fastest.
    fn widen(
        &self,
        narrowest: Trial,
        rate: f64,
        try_width: impl Fn(usize) -> Result<Trial>,
    ) -> Trial {
        let may_build = |trial: &Trial| trial.0.fits || self.brief.allow_oversize;
        let mut most = if may_build(&narrowest) { MAX_WIDTH } else { 1 };
        let mut trials = BTreeMap::from([(1, narrowest)]);
        // Each step widens by as much as the rate still lacks.
        while let Some((&width, (own, _))) = trials.last_key_value()
            && own.gbps < rate
            && width < most
        {
            let times = (rate / own.gbps).ceil().min(MAX_WIDTH as f64) as usize;
            let width = (width * times.next_power_of_two()).min(most);
            match try_width(width).ok().filter(may_build) {
                Some(wider) => drop(trials.insert(width, wider)),
                None => most = width / 2,
            }
        }
        let fastest = trials
            .values()
            .map(|trial| trial.0.gbps)
            .fold(0.0, f64::max);
        let enough = if fastest >= rate {
            rate
        } else {
            fastest / WORTH_WIDENING
        };
        let (fast, slow): (BTreeMap<_, _>, _) = trials
            .into_iter()
            .partition(|trial| trial.1.0.gbps >= enough);
        let mut best = fast
            .into_values()
            .next()
            .expect("the fastest is fast enough");
        // A step may have gone further than it had to.
        while best.0.width > 1 && !slow.contains_key(&(best.0.width / 2)) {
            match try_width(best.0.width / 2) {
                Ok(narrower) if narrower.0.gbps >= enough => best = narrower,
                _ => break,
            }
        }
        best
    }

    /// An engine's core, with one for the regexes beside it if that is better.
    fn candidate(&self, engine: &'static dyn Engine, is_alone: bool) -> Candidate {
        let single = self.candidate_with(engine, None, is_alone);
        let second = self.regex_engine.filter(|&name| name != engine.name());
        let mixed = second.map(|name| self.candidate_with(engine, Some(name), is_alone));
        let rank = |candidate: &Candidate| candidate.rank(self.set, self.spec.rate);
        match mixed {
            // If both refuse, the two together say what is left to mend.
            Some(mixed) if rank(&mixed) < rank(&single) || single.estimate.is_err() => mixed,
            _ => single,
        }
    }

    /// For a wanted rate an engine's loop is interleaved, if that is better.
    fn candidate_with(
        &self,
        engine: &'static dyn Engine,
        regex_engine: Option<&str>,
        is_alone: bool,
    ) -> Candidate {
        let with = |interleave| {
            self.widened(
                engine,
                Additions {
                    regex_engine,
                    interleave,
                },
                is_alone,
            )
        };
        let plain = with(None);
        let is_open = self.spec.engine_options.interleave().is_none() && self.spec.rate.is_some();
        // Turns that the channels fill would slow each of those down.
        let is_for_lanes = |&turns: &usize| !self.spec.channels.is_multiple_of(turns);
        let turns = (2..=engine.most_turns()).rev().find(is_for_lanes);
        let interleaved = turns
            .filter(|_| is_open && plain.estimate.is_ok())
            .map(|turns| with(Some(turns)));
        let rank = |candidate: &Candidate| candidate.rank(self.set, self.spec.rate);
        interleaved
            .filter(|interleaved| rank(interleaved) < rank(&plain))
            .unwrap_or(plain)
    }

    /// For a wanted rate and no width, the width follows from the rate.
    fn widened(
        &self,
        engine: &'static dyn Engine,
        additions: Additions,
        is_alone: bool,
    ) -> Candidate {
        let try_width = |width| {
            let spec = self.spec_of(engine.name(), additions, width)?;
            self.try_core(engine, &spec, is_alone)
        };
        let mut outcome = try_width(self.spec.bytes_per_cycle);
        if let (1, Some(rate)) = (self.spec.bytes_per_cycle, self.spec.rate) {
            outcome = outcome.map(|narrowest| self.widen(narrowest, rate, try_width));
        }
        let (estimate, design) = match outcome {
            Ok((estimate, design)) => (Ok(estimate), design),
            Err(error) => (Err(error), None),
        };
        Candidate {
            engine: engine.name(),
            estimate,
            design,
        }
    }

    fn sort(&mut self) {
        let rate = self.spec.rate;
        self.candidates
            .sort_by_cached_key(|candidate| candidate.rank(self.set, rate));
    }

    /// The best core, of the whole set. An engine that only a sample has tried may yet refuse
    /// that, or not fit, and then the next one gets its turn.
    pub fn best(&mut self) -> Option<Design> {
        loop {
            let first = &self.candidates[0];
            let engine = first.engine;
            let expected = first.estimate.as_ref().ok()?.clone();
            if first.design.is_some() {
                break;
            }
            (self.brief.announce)(&format!("compiling {engine}"));
            let additions = Additions {
                regex_engine: expected.regex_engine.as_deref(),
                interleave: expected.interleave,
            };
            let built = (self.spec_of(engine, additions, expected.width))
                .and_then(|spec| Design::build(self.set, &spec));
            let first = &mut self.candidates[0];
            first.estimate = built
                .and_then(|design| Estimate::of(first.design.insert(design), self.brief.traffic));
            if !first
                .estimate
                .as_ref()
                .is_ok_and(|own| own.fits == expected.fits)
            {
                self.sort();
            }
        }
        let first = &mut self.candidates[0];
        let mut design = first.design.take()?;
        design.expected = first.estimate.as_ref().ok().cloned();
        Some(design)
    }
}

/// Why a design is ranked first, if it was.
pub fn reason(design: &Design) -> Option<String> {
    let expected = design.expected.as_ref()?;
    let spec = &design.spec;
    let why = match spec.rate {
        _ if !expected.fits => "no engine is expected to fit, and this comes nearest".into(),
        Some(rate) if expected.gbps >= rate => {
            format!("it is the smallest that is expected to reach {rate} Gb/s")
        }
        Some(rate) => {
            format!("none that fits is expected to reach {rate} Gb/s, and this is the fastest")
        }
        None => "it is expected to give the most Gb/s for its share of the chip".to_owned(),
    };
    let interleave = expected
        .interleave
        .map_or(String::new(), |turns| format!(" --interleave {turns}"));
    Some(format!(
        "{} at --bytes-per-cycle {}{interleave}: {why}",
        dealing::description(design),
        spec.bytes_per_cycle
    ))
}

/// The best design among those that the specification leaves open.
pub fn choose(set: &RuleSet, spec: &Spec, brief: Brief) -> Result<Design> {
    let mut ranking = if spec.names_an_engine() {
        let mut ranking = Ranking::empty(set, spec, brief);
        ranking.candidates = vec![ranking.candidate(spec.named_engine()?, true)];
        ranking
    } else {
        Ranking::of_all(set, spec, None, brief)
    };
    ranking.best().ok_or_else(|| {
        // Where none can, the engine that takes most kinds of pattern says best what is wrong.
        let mut candidates = ranking.candidates;
        let is_for_logic = set.has_regexes() && !spec.loadable;
        let most_able = if is_for_logic { IN_LOGIC } else { IN_TABLES };
        let is_telling = |candidate: &Candidate| candidate.engine == most_able;
        let telling = candidates.iter().position(is_telling);
        let refusal = candidates.swap_remove(telling.unwrap_or(0)).estimate;
        refusal.expect_err("only refusals are left")
    })
}
