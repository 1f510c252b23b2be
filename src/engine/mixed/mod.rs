//! Two engines in one core: one finds the literals, and the other all the rest.

mod loading;
mod pair;

use std::sync::LazyLock;

use super::{ENGINES, Engine, EngineOptions, Intake, Job, Loader, Matcher, Saving};
use crate::error::Result;
use crate::plan::Atom;
use pair::Pair;

/// The engines for regexes, which can stand beside one for the literals.
pub const IN_LOGIC: &str = "nfa";
pub const IN_TABLES: &str = "bfsm";
pub const REGEX_ENGINES: [&str; 2] = [IN_LOGIC, IN_TABLES];

/// What the names of the second engine's tables start with.
const REGEX_PART: &str = "regex_";

#[derive(Clone, Copy)]
struct Mixed {
    literals: &'static dyn Engine,
    regexes: &'static dyn Engine,
}

/// The engine that two make together, if the second is one of [`REGEX_ENGINES`].
pub fn mixed(literals: &str, regexes: &str) -> Option<&'static dyn Engine> {
    static PAIRS: LazyLock<Vec<Mixed>> = LazyLock::new(|| {
        let seconds = || (ENGINES.iter()).filter(|engine| REGEX_ENGINES.contains(&engine.name()));
        let pairs_of = |&literals| seconds().map(move |&regexes| Mixed { literals, regexes });
        ENGINES.iter().flat_map(pairs_of).collect()
    });
    let is_named =
        |pair: &&Mixed| (pair.literals.name(), pair.regexes.name()) == (literals, regexes);
    Some(PAIRS.iter().find(is_named)?)
}

fn is_literal(atom: &Atom) -> bool {
    atom.body.as_literal().is_some()
}

/// Some atoms, dealt out to the two engines.
struct Shares {
    literals: Vec<Atom>,
    regexes: Vec<Atom>,
    /// The bytes that the second takes at once. The first may take more, though not in every cycle.
    regex_width: usize,
    /// Whether each lane must give its hits as one stream.
    is_joined: bool,
    no_options: EngineOptions,
}

impl Shares {
    fn literal_job<'a>(&'a self, job: &Job<'a>) -> Job<'a> {
        Job {
            atoms: &self.literals,
            ..*job
        }
    }

    fn regex_job<'a>(&'a self, job: &Job<'a>) -> Job<'a> {
        Job {
            atoms: &self.regexes,
            width: self.regex_width,
            turns: 1,
            part: REGEX_PART,
            options: &self.no_options,
            ..*job
        }
    }
}

impl Mixed {
    fn shares(&self, job: &Job) -> Shares {
        let lanes = job.channel_lanes;
        let own_intake = self
            .regexes
            .intake(job.channel_width, &EngineOptions::default());
        let widest = own_intake.map_or(1, |intake| intake.bytes).min(job.width);
        let (literals, regexes) = job.atoms.iter().cloned().partition(is_literal);
        Shares {
            literals,
            regexes,
            regex_width: job
                .channel_width
                .div_ceil(lanes)
                .next_power_of_two()
                .min(widest),
            is_joined: lanes > 1,
            no_options: EngineOptions::default(),
        }
    }
}

impl Engine for Mixed {
    fn name(&self) -> &'static str {
        self.literals.name()
    }

    fn description(&self) -> &'static str {
        self.literals.description()
    }

    /// A channel is cut into lanes that the second engine can take, and those into the first's.
    fn intake(&self, width: usize, options: &EngineOptions) -> Result<Intake> {
        let outer = self.regexes.intake(width, &EngineOptions::default())?;
        let inner = self.literals.intake(outer.bytes, options)?;
        Ok(Intake {
            lanes: outer.lanes * inner.lanes,
            bytes: inner.bytes,
            steady: false,
        })
    }

    fn most_turns(&self) -> usize {
        self.literals.most_turns()
    }

    fn can_draw(&self) -> bool {
        self.literals.can_draw()
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        match is_literal(atom) {
            true => self.literals.accepts(atom),
            false => self.regexes.accepts(atom),
        }
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let shares = self.shares(job);
        Ok(Box::new(Pair {
            literals: self.literals.compile(&shares.literal_job(job))?,
            regexes: self.regexes.compile(&shares.regex_job(job))?,
            shares,
        }))
    }

    fn percent_in_wide_luts(&self) -> usize {
        self.literals
            .percent_in_wide_luts()
            .max(self.regexes.percent_in_wide_luts())
    }

    fn mhz(&self, job: &Job) -> f64 {
        let shares = self.shares(job);
        let of_regexes = self.regexes.mhz(&shares.regex_job(job));
        of_regexes.min(self.literals.mhz(&shares.literal_job(job)))
    }

    fn loader(&self) -> Option<&dyn Loader> {
        self.literals.loader().map(|_| self as _)
    }

    fn savings(&self) -> &'static [Saving] {
        self.literals.savings()
    }
}
