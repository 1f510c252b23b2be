//! Decides which patterns go into logic.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::scheme::Scheme;
use super::{SHORTEST_WINDOW, folded};
use crate::engine::Job;
use crate::plan::Atom;

/// The longest pattern that may go into logic.
const MAX_IN_LOGIC: usize = 64;

/// The characters times the width that may go there because of the sample.
const LEARNED_CELLS: usize = 32_768;

pub fn fits_logic(atom: &Atom) -> bool {
    atom.body.characters() <= MAX_IN_LOGIC
}

/// The atoms that would keep a verifier busy on usual traffic: those that are short, those that end in a
/// run of one byte or in a 1 among zeros, and those that the sample has most often.
pub fn frequent<'a>(job: &Job<'a>, scheme: &Scheme) -> Vec<&'a Atom> {
    if job.ordered {
        return Vec::new();
    }
    let with_window = |atom: &'a Atom| {
        let mut bytes = folded(atom);
        let length = scheme.window_for(bytes.len()).unwrap_or(bytes.len());
        (atom, bytes.split_off(bytes.len() - length))
    };
    let able = job.atoms.iter().filter(|atom| fits_logic(atom));
    let (common, others): (Vec<_>, Vec<_>) = able.map(with_window).partition(|(_, window)| {
        window.len() < SHORTEST_WINDOW
            || window.iter().all(|&byte| byte == window[0])
            || window.iter().map(|&byte| usize::from(byte)).sum::<usize>() == 1
    });
    let common = common.into_iter().map(|(atom, _)| atom);
    common.chain(sampled(others, job, scheme)).collect()
}

/// Of some atoms with their windows, those that are worth their logic on the sample.
fn sampled<'a>(mut atoms: Vec<(&'a Atom, Vec<u8>)>, job: &Job, scheme: &Scheme) -> Vec<&'a Atom> {
    let windows = atoms.iter().map(|(_, window)| (window.clone(), 0));
    let mut counts: FxHashMap<Vec<u8>, usize> = windows.collect();
    for &length in scheme.banks.iter().flatten() {
        for window in job.learned.windows(length) {
            if let Some(count) = counts.get_mut(window) {
                *count += 1;
            }
        }
    }
    // Worth its logic is what comes once in a few hundred beats.
    atoms.retain(|(_, window)| counts[window] * 400 * job.width > job.learned.len());
    atoms.sort_by_key(|(atom, window)| Reverse(counts[window] * 64 / atom.body.characters()));
    let mut cells = 0;
    let fits = |atom: &&Atom| {
        cells += atom.body.characters() * job.width;
        cells <= LEARNED_CELLS
    };
    atoms
        .into_iter()
        .map(|(atom, _)| atom)
        .take_while(fits)
        .collect()
}

/// Deals atoms out to so many parts at most. Each part gives one hit a cycle, so each gets its share
/// of the short ones.
pub fn dealt(mut atoms: Vec<&Atom>, parts: usize) -> Vec<Vec<&Atom>> {
    atoms.sort_by_key(|atom| atom.body.characters());
    let parts = parts.min(atoms.len());
    let part = |first: usize| {
        let mut own: Vec<_> = atoms[first..].iter().step_by(parts).copied().collect();
        own.sort_by_key(|atom| atom.id);
        own
    };
    (0..parts).map(part).collect()
}
