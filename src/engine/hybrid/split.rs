//! Decides which patterns go into logic, and which windows the others are known by.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::Job;
use crate::plan::Atom;

/// Patterns shorter than this go into logic.
const SHORTEST_WINDOW: usize = 4;

/// The longest pattern that may go there.
const MAX_IN_LOGIC: usize = 64;

/// The characters times the width that may go there because of the sample.
const LEARNED_CELLS: usize = 32_768;

/// The windows of each bank.
pub fn windows(job: &Job) -> Vec<Vec<usize>> {
    let long: &[usize] = match (job.width, job.atoms.len()) {
        (32.., 4096..) => &[4, 5, 6, 8, 12, 16, 24],
        _ => &[4, 8, 16],
    };
    let short: Vec<usize> = (1..SHORTEST_WINDOW).collect();
    if job.ordered {
        return vec![[&short, &[4, 8, 16][..]].concat()];
    }
    let banks = long
        .chunks(if job.width < 16 { 3 } else { 1 })
        .map(<[_]>::to_vec);
    job.headroom
        .map(|_| short)
        .into_iter()
        .chain(banks)
        .collect()
}

/// The atoms for each part in logic: those that are short, those that a run of one byte would send
/// to a verifier at every byte, those that end in a 1 among zeros, and those that the sample sends there most often.
pub fn in_logic<'a>(job: &Job<'a>, windows: &[Vec<usize>], sample: &[u8]) -> Vec<Vec<&'a Atom>> {
    if job.ordered {
        return Vec::new();
    }
    let window = |atom: &Atom| {
        let bytes = atom.literal().unwrap_or_default().to_ascii_lowercase();
        let length = windows
            .iter()
            .flatten()
            .copied()
            .rfind(|&window| window <= bytes.len())
            .unwrap_or(bytes.len());
        bytes[bytes.len() - length..].to_vec()
    };
    let able = job
        .atoms
        .iter()
        .filter(|atom| atom.body.characters() <= MAX_IN_LOGIC)
        .map(|atom| (atom, window(atom)));
    let (chosen, mut others): (Vec<_>, Vec<_>) = able.partition(|(_, window)| {
        window.len() < SHORTEST_WINDOW
            || window.iter().all(|&byte| byte == window[0])
            || window.iter().map(|&byte| usize::from(byte)).sum::<usize>() == 1
    });
    let mut chosen: Vec<&Atom> = chosen.into_iter().map(|(atom, _)| atom).collect();

    let mut counts: FxHashMap<Vec<u8>, usize> = others
        .iter()
        .map(|(_, window)| (window.clone(), 0))
        .collect();
    for window in windows
        .iter()
        .flatten()
        .flat_map(|&length| sample.windows(length))
    {
        counts
            .get_mut(window)
            .into_iter()
            .for_each(|count| *count += 1);
    }
    // Worth its logic is what comes once in a few hundred beats.
    others.retain(|(_, window)| counts[window] * 400 * job.width > sample.len());
    others.sort_by_key(|(atom, window)| Reverse(counts[window] * 64 / atom.body.characters()));
    let mut cells = 0;
    chosen.extend(others.into_iter().map(|(atom, _)| atom).take_while(|atom| {
        cells += atom.body.characters() * job.width;
        cells <= LEARNED_CELLS
    }));

    // Each part gives one hit a cycle, so the likeliest patterns are dealt out evenly.
    chosen.sort_by_key(|atom| atom.body.characters());
    let parts = job.records.min(chosen.len());
    let part = |first: usize| {
        let mut atoms: Vec<_> = chosen[first..].iter().step_by(parts).copied().collect();
        atoms.sort_by_key(|atom| atom.id);
        atoms
    };
    (0..parts).map(part).collect()
}
