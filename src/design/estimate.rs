//! What a core is expected to take and to give.

use serde::Serialize;

use super::{Design, Slowest};
use crate::error::Result;
use crate::pattern::{Body, RuleSet};
use crate::plan::Atom;
use crate::spec::{Outline, Spec};
use crate::target::Resources;
use crate::traffic::Packet;

/// An engine that has more characters than this to find is compared by a sample of them.
const MAX_COMPILED: usize = 1_000_000;

/// About the characters of a sample.
const SAMPLE: usize = 300_000;

/// A sample is made of runs of this many atoms in their order by bytes, which share their starts as
/// those of the whole set do.
const RUN: usize = 256;

#[derive(Clone, Debug, Serialize)]
pub struct Estimate {
    /// The engine that stands beside the core's own, for all but the literals.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regex_engine: Option<String>,
    pub width: usize,
    /// The stages of its loop, if that has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interleave: Option<usize>,
    /// What a channel sustains on the traffic, records and rules included, and the stage that limits it.
    pub bytes_per_cycle: f64,
    pub limited_by: String,
    /// The same on the slowest of some traffic that is made to be slow.
    pub worst_bytes_per_cycle: f64,
    pub worst_limited_by: String,
    pub worst_traffic: &'static str,
    pub assumed_mhz: f64,
    pub gbps: f64,
    pub memory_bits: usize,
    pub block_rams: usize,
    pub ultra_rams: usize,
    pub luts: usize,
    pub flip_flops: usize,
    /// The largest share of any of the device's resources.
    pub share: f64,
    pub fits: bool,
    pub left_out: usize,
    /// Whether the engine's part is scaled up from a sample of the set.
    pub sampled: bool,
}

/// What a core takes.
pub struct Sizing {
    /// With the tables of a sample, if the set is too large to try each engine on.
    design: Design,
    is_sampled: bool,
    pub cost: Resources,
    memory_bits: usize,
}

/// The cost and the table bits of a core whose engine has `times` as much to find as that of `design`.
fn scaled(design: &Design, times: usize) -> (Resources, usize) {
    let mut cost = design.cost();
    let mut memory_bits = design.memory_bits();
    for engine in design.stages().iter().filter(|stage| stage.is_engine()) {
        cost = cost + engine.cost() * (times - 1);
        memory_bits += engine.memory_bits() * (times - 1);
    }
    (cost, memory_bits)
}

impl Sizing {
    pub fn of(set: &RuleSet, spec: &Spec) -> Result<Self> {
        let mut outline = Outline::new(set, &spec.fitted_to(set)?)?;
        let characters = sampled_characters(&outline.plan.atoms);
        let all_atoms = (characters > MAX_COMPILED).then(|| outline.plan.atoms.clone());
        if all_atoms.is_some() {
            thin_out(&mut outline.plan.atoms, characters / SAMPLE);
        }
        let kept = sampled_characters(&outline.plan.atoms);
        let times = (characters.max(1) as f64 / kept.max(1) as f64).round() as usize;
        let is_sampled = kept < characters;
        let mut design = Design::of_outline(outline, set)?;
        let (cost, memory_bits) = scaled(&design, times);
        // The rates go by the matches of the whole set.
        if let Some(atoms) = all_atoms {
            design.outline.plan.atoms = atoms;
        }
        Ok(Self {
            design,
            is_sampled,
            cost,
            memory_bits,
        })
    }
}

impl Estimate {
    pub fn of(design: &Design, traffic: &[Packet]) -> Result<Self> {
        Self::with_size(design, scaled(design, 1), traffic)
    }

    /// The estimate of a set's core; and the core itself, unless the set is too large to try each
    /// engine on.
    pub fn quick(set: &RuleSet, spec: &Spec, traffic: &[Packet]) -> Result<(Self, Option<Design>)> {
        let sizing = Sizing::of(set, spec)?;
        let estimate = Self {
            sampled: sizing.is_sampled,
            ..Self::with_size(&sizing.design, (sizing.cost, sizing.memory_bits), traffic)?
        };
        Ok((estimate, (!sizing.is_sampled).then_some(sizing.design)))
    }

    fn with_size(
        design: &Design,
        (cost, memory_bits): (Resources, usize),
        traffic: &[Packet],
    ) -> Result<Self> {
        let rate = design.channel.rate(design, traffic)?;
        let slowest = Slowest::guess(design)?;
        let worst = match slowest.rate.bytes_per_cycle < rate.bytes_per_cycle {
            true => (slowest.description, slowest.rate),
            false => ("this traffic", rate.clone()),
        };
        let assumed_mhz = design.mhz();
        Ok(Self {
            regex_engine: design.spec.regex_engine.clone(),
            width: design.spec.bytes_per_cycle,
            interleave: Some(design.spec.turns()).filter(|&turns| turns > 1),
            bytes_per_cycle: rate.bytes_per_cycle,
            limited_by: rate.limited_by,
            worst_bytes_per_cycle: worst.1.bytes_per_cycle,
            worst_limited_by: worst.1.limited_by,
            worst_traffic: worst.0,
            assumed_mhz,
            gbps: gbps(rate.bytes_per_cycle, assumed_mhz),
            memory_bits,
            block_rams: cost.block_rams,
            ultra_rams: cost.ultra_rams,
            luts: cost.luts,
            flip_flops: cost.flip_flops,
            share: design.target.share(cost),
            fits: design.target.holds(cost),
            left_out: design.omissions.len(),
            sampled: false,
        })
    }

    /// Its rates, in words.
    pub fn rates(&self) -> String {
        format!(
            "{:.1} Gb/s ({:.2} bytes a cycle at {:.0} MHz), limited by the {}; {:.2} Gb/s on {}",
            self.gbps,
            self.bytes_per_cycle,
            self.assumed_mhz,
            self.limited_by,
            gbps(self.worst_bytes_per_cycle, self.assumed_mhz),
            self.worst_traffic,
        )
    }
}

impl Design {
    /// The clock that it is expected to reach.
    pub fn mhz(&self) -> f64 {
        self.channel.mhz(self)
    }

    /// The rate of a channel at that clock, while nothing holds it up.
    pub fn peak_gbps(&self) -> f64 {
        gbps(self.spec.peak_bytes_per_cycle(self.intake), self.mhz())
    }
}

pub fn gbps(bytes_per_cycle: f64, mhz: f64) -> f64 {
    bytes_per_cycle * mhz * 8e-3
}

/// The characters of all but the regexes, which count their repeats written out and compile quickly.
fn sampled_characters(atoms: &[Atom]) -> usize {
    let sampled = atoms.iter().filter(|atom| !atom.body.is_regex());
    sampled.map(|atom| atom.body.characters()).sum()
}

/// Keeps one run of atoms in so many, the regexes, and the last atom, whose id sets the width of all.
fn thin_out(atoms: &mut Vec<Atom>, one_in: usize) {
    let last = atoms.pop();
    atoms.sort_by_cached_key(|atom| match &atom.body {
        Body::Literal(bytes) => bytes.to_ascii_lowercase(),
        _ => Vec::new(),
    });
    let run = RUN.min(atoms.len() / one_in / one_in).max(1);
    let mut places = 0..;
    atoms.retain(|atom| {
        atom.body.is_regex()
            || places
                .next()
                .is_some_and(|place| (place / run).is_multiple_of(one_in))
    });
    atoms.sort_by_key(|atom| atom.id);
    atoms.extend(last);
}
