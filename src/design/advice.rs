//! What would make a core smaller or faster. Each change is tried, so none is advised that is already made,
//! is refused, or saves little.

use rayon::prelude::*;

use super::Design;
use super::estimate::Sizing;
use super::ranking::{self, Brief};
use crate::error::Result;
use crate::pattern::{Checker, Report, RuleSet};
use crate::plan;
use crate::spec::{Request, Spec};
use crate::target::{QUEUE_BITS, Resources};

/// A change is advised if it leaves at most this much of the core.
const WORTH_ADVISING: f64 = 0.95;

/// Tables are advised if they make it this many times as fast.
const WORTH_TABLES: f64 = 1.25;

/// Makes a change, and gives it as its flag.
type Change = fn(&mut Request) -> Option<String>;

fn set_to(flag: &str, setting: &mut usize, value: usize) -> Option<String> {
    (std::mem::replace(setting, value) > value).then(|| format!("{flag} {value}"))
}

fn divide(flag: &str, setting: &mut usize, by: usize) -> Option<String> {
    set_to(flag, setting, (*setting / by).max(1))
}

const CHANGES: &[Change] = &[
    |request| divide("--flows", request.flows.as_mut()?, 4),
    |request| divide("--track", request.track.as_mut()?, 4),
    |request| divide("--channels", &mut request.channels, 2),
    |request| divide("--bytes-per-cycle", &mut request.bytes_per_cycle, 2),
    |request| divide("--records-per-cycle", &mut request.records_per_cycle, 2),
    |request| divide("--checkers", request.checkers.as_mut()?, 2),
    |request| divide("--user-bits", &mut request.user_bits, 4),
    |request| divide("--region-bytes", request.region_bytes.as_mut()?, 4),
    |request| divide("--max-ids", request.max_ids.as_mut()?, 4),
    |request| divide("--max-length", request.max_length.as_mut()?, 4),
    |request| set_to("--pipeline", &mut request.pipeline, 0),
    |request| {
        let depth = request
            .queue_depth
            .get_or_insert(request.target.queue_depth);
        set_to("--queue-depth", depth, 1 << QUEUE_BITS.start())
    },
    |request| {
        let spare = request
            .loadable
            .then(|| request.spare.get_or_insert(usize::MAX))?;
        set_to("--spare", spare, 10)
    },
];

impl Design {
    /// Refuses a core that is expected to be too large for its target. `asked` is its specification
    /// as the user gave it. With `has_spare_patterns`, `--select wire` would keep fewer.
    pub fn check_fit(&self, asked: &Spec, has_spare_patterns: bool) -> Result<()> {
        let Err(error) = self.target.check_fit(self.cost(), "about ") else {
            return Ok(());
        };
        let resource = self.target.scarcest(self.cost());
        let count = |cost: Resources| cost.named().get(resource).map_or(0, |named| named.1);
        let name = self.cost().named()[resource].0;
        let stages = self.stages();
        let costliest = stages.iter().max_by_key(|stage| count(stage.cost()));
        let costliest = costliest.expect("a channel has stages");

        let trials = self.trials(asked, &self.set)?.into_iter();
        let mut trials: Vec<_> = trials.map(|(flag, cost)| (count(cost), flag)).collect();
        trials.retain(|trial| trial.0 as f64 <= WORTH_ADVISING * count(self.cost()) as f64);
        trials.sort();
        let tried = trials
            .iter()
            .map(|(left, flag)| format!("{flag}: about {left} {name}"));
        let untried = [
            (
                has_spare_patterns && costliest.is_engine() && self.spec.report != Report::Rules,
                "--select wire, which keeps about one pattern for each Snort rule",
            ),
            (
                asked.names_an_engine(),
                "another --engine: `patgen compare` shows them all",
            ),
            (
                !asked.loadable && !asked.is_split,
                "several cores, with --chips auto",
            ),
            (true, "a larger --target"),
        ];
        let untried = untried
            .iter()
            .filter(|line| line.0)
            .map(|line| line.1.to_owned());
        Err(error.with_help(format!(
            "the {} takes {} of the {name}; what would help:\n- {}\n--allow-oversize writes it anyway",
            costliest.title(),
            count(costliest.cost()),
            tried.chain(untried).collect::<Vec<_>>().join("\n- "),
        )))
    }

    /// What `--checker tables` would give, if this core's rules are a circuit, and tables would be
    /// faster, or would fit where that doesn't.
    pub fn advice_of_tables(&self, set: &RuleSet, asked: &Spec, brief: Brief) -> Option<String> {
        let own = self.expected.as_ref()?;
        if asked.report != Report::Rules || asked.has_tables() {
            return None;
        }
        let spec = asked
            .with(|request| request.checker = Checker::Tables)
            .ok()?;
        let mut set = set.clone();
        plan::weaken(&mut set, 0, spec.backend());
        let design = ranking::choose(&set, &spec, brief).ok()?;
        let other = design.expected.as_ref()?;
        let is_faster = other.gbps >= WORTH_TABLES * own.gbps;
        let helps = if other.fits == own.fits {
            is_faster
        } else {
            other.fits
        };
        (helps && other.left_out <= own.left_out).then(|| {
            format!(
                "--checker tables would give {:.1} Gb/s, with {} at --bytes-per-cycle {}",
                other.gbps, design.spec.engine, other.width
            )
        })
    }

    /// Each change that can be made, and what the core would then take.
    fn trials(&self, asked: &Spec, set: &RuleSet) -> Result<Vec<(String, Resources)>> {
        let spec = asked.for_engine(self.engine.name(), self.spec.bytes_per_cycle)?;
        let spec = spec.with(|request| request.regex_engine.clone_from(&self.spec.regex_engine))?;
        let mut changed = Vec::new();
        for change in CHANGES {
            let mut request = Request::clone(&spec);
            changed.extend(change(&mut request).map(|flag| (flag, request)));
        }
        for saving in self.engine.savings() {
            let mut request = Request::clone(&spec);
            (saving.apply)(&mut request.engine_options);
            if request.engine_options != spec.engine_options {
                changed.push((saving.flag.into(), request));
            }
        }
        let tried = |(flag, request)| {
            let sizing = Sizing::of(set, &Spec::check(request).ok()?).ok()?;
            Some((flag, sizing.cost))
        };
        Ok(changed.into_par_iter().filter_map(tried).collect())
    }
}
