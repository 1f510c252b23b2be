//! What a core is expected to take and to give.

use serde::Serialize;

use super::design::{Outline, Tables};
use super::{Design, Settings};
use crate::error::Result;
use crate::pattern::{Body, RuleSet};
use crate::plan::Atom;

/// An engine that has more characters than this to find is compared by a sample of them.
const MAX_COMPILED: usize = 1_000_000;

/// About the characters of a sample.
const SAMPLE: usize = 300_000;

/// A sample is made of runs of this many atoms in their order by bytes, which share their starts as
/// those of the whole set do.
const RUN: usize = 256;

#[derive(Clone, Debug, Serialize)]
pub struct Estimate {
    pub width: usize,
    /// In a channel, on traffic with few matches.
    pub bytes_per_cycle: f64,
    pub assumed_mhz: f64,
    pub gbps: f64,
    pub memory_bits: usize,
    pub block_rams: usize,
    pub luts: usize,
    pub flip_flops: usize,
    /// The largest share of any of the device's resources.
    pub share: f64,
    pub fits: bool,
    pub left_out: usize,
    /// Whether the engine's part is scaled up from a sample of the set.
    pub sampled: bool,
}

impl Estimate {
    pub fn of(design: &Design) -> Self {
        Self::scaled(design, 1)
    }

    /// The estimate of a core whose engine has `times` as much to find as that of `design`.
    fn scaled(design: &Design, times: usize) -> Self {
        let used = design.estimate() + design.engine_estimate() * (times - 1);
        let share = design.target.share(used);
        Self {
            width: design.settings.bytes_per_cycle,
            bytes_per_cycle: design.rate(),
            assumed_mhz: design.mhz(),
            gbps: design.gbps(),
            memory_bits: design.memory_bits() + design.engine_bits() * (times - 1),
            block_rams: used.block_rams,
            luts: used.luts,
            flip_flops: used.flip_flops,
            share,
            fits: design.target.budget.is_none() || share <= 1.0,
            left_out: design.omissions.len(),
            sampled: false,
        }
    }

    /// The estimate of a set's core; and the core itself, unless the set is too large to try each
    /// engine on.
    pub fn quick(set: &RuleSet, settings: &Settings) -> Result<(Self, Option<Design>)> {
        let mut outline = Outline::new(set, settings)?;
        let characters = outline.characters();
        let times = if characters > MAX_COMPILED {
            characters / SAMPLE
        } else {
            1
        };
        if times > 1 {
            thin_out(&mut outline.plan.atoms, times);
        }
        let times = (characters as f64 / outline.characters() as f64).round() as usize;
        let is_whole = outline.characters() == characters;
        let tables = Tables::compile(&outline, set)?;
        let design = Design::assemble(outline, tables)?;
        let estimate = Self {
            sampled: !is_whole,
            ..Self::scaled(&design, times)
        };
        Ok((estimate, is_whole.then_some(design)))
    }
}

/// Keeps one run of atoms in so many, and the last atom, whose id sets the width of all.
fn thin_out(atoms: &mut Vec<Atom>, one_in: usize) {
    let last = atoms.pop();
    atoms.sort_by_cached_key(|atom| match &atom.body {
        Body::Literal(bytes) => bytes.to_ascii_lowercase(),
        _ => Vec::new(),
    });
    let run = RUN.min(atoms.len() / one_in / one_in).max(1);
    let mut places = 0..;
    atoms.retain(|_| {
        places
            .next()
            .is_some_and(|place| (place / run).is_multiple_of(one_in))
    });
    atoms.sort_by_key(|atom| atom.id);
    atoms.extend(last);
}
