//! Where a core has each pattern: all that its tables follow from, beside their words.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::hashes::Hashes;
use super::scheme::Scheme;
use super::shape::Shape;
use super::{hardening, screen, split};
use crate::engine::Job;
use crate::plan::Atom;

/// The most patterns in a part that gives first matches. Each takes a few bits of every queued beat.
const MAX_FIRST_MATCH_LINES: usize = 384;

/// The lines up to which a loadable core is hardened. Its set will change, so it spends less on this one.
const LOADABLE_LINES: usize = 304;

/// A literal, and whether it is `nocase`.
pub type Literal = (Vec<u8>, bool);

#[derive(Serialize, Deserialize)]
pub struct Layout {
    /// The literals of each part in logic.
    pub logic: Vec<Vec<Literal>>,
    /// Whether such a part gives only first matches, on several streams.
    pub first_matches: bool,
    /// The screen's sieves. With none, the banks have a lane for every byte.
    pub screen: Vec<Hashes>,
    pub banks: Vec<Shape>,
}

fn without<'a>(atoms: impl Iterator<Item = &'a Atom>, others: &[&Atom]) -> Vec<&'a Atom> {
    let ids: FxHashSet<_> = others.iter().map(|atom| atom.id).collect();
    atoms.filter(|atom| !ids.contains(&atom.id)).collect()
}

/// The scheme's banks that any atom needs, now or after an update.
fn banks(atoms: &[&Atom], scheme: &Scheme, job: &Job) -> Vec<Shape> {
    let bank = |(index, windows): (usize, &Vec<usize>)| {
        let next = scheme.banks.get(index + 1);
        let lengths = windows[0]..next.map_or(usize::MAX, |next| next[0]);
        let is_own = |atom: &&Atom| lengths.contains(&atom.body.characters());
        let own: Vec<_> = atoms.iter().copied().filter(is_own).collect();
        let longest = match job.headroom {
            Some(headroom) => headroom.longest.min(lengths.end - 1),
            None => own.iter().map(|atom| atom.body.characters()).max()?,
        };
        let windows = &windows[..windows.partition_point(|&window| window <= longest)];
        (!windows.is_empty()).then(|| Shape::choose(windows, &own, longest, scheme, job))
    };
    scheme.banks.iter().enumerate().filter_map(bank).collect()
}

impl Layout {
    pub fn choose(job: &Job) -> Self {
        let scheme = Scheme::of(job);
        let mut in_logic = split::frequent(job, &scheme);
        let mut in_banks = without(job.atoms.iter(), &in_logic);
        let mut banks = banks(&in_banks, &scheme, job);
        if scheme.is_hardened {
            let lines = job
                .headroom
                .map_or(MAX_FIRST_MATCH_LINES, |_| LOADABLE_LINES);
            let free_lines = lines.saturating_sub(in_logic.len());
            in_logic.extend(hardening::slowing(&banks, &in_banks, free_lines));
            in_banks = without(job.atoms.iter(), &in_logic);
            for bank in &mut banks {
                bank.size_rows(&bank.own(&in_banks), job);
            }
        }

        let sieves = banks.iter().flat_map(|bank| &bank.sieves);
        let windows: Vec<_> = sieves.map(|hashes| hashes.window).collect();
        let screen = match scheme.has_screen {
            true => screen::choose(&in_banks, &windows, job),
            false => Vec::new(),
        };

        let first_matches =
            job.first_only && scheme.has_screen && in_logic.len() <= MAX_FIRST_MATCH_LINES;
        let parts = split::dealt(in_logic, if first_matches { 1 } else { job.records });
        let literal = |atom: &Atom| (atom.literal().unwrap_or_default().into_owned(), atom.nocase);
        let literals = |atoms: Vec<&Atom>| atoms.into_iter().map(literal).collect();
        Self {
            logic: parts.into_iter().map(literals).collect(),
            first_matches,
            screen,
            banks,
        }
    }

    /// Whether a manifest's figures could be those of a core.
    pub fn is_sound(&self) -> bool {
        let is_part = |literals: &Vec<Literal>| {
            !literals.is_empty() && literals.iter().all(|literal| !literal.0.is_empty())
        };
        self.banks.iter().all(Shape::is_sound)
            && self.logic.iter().all(is_part)
            && screen::is_sound(&self.screen)
    }
}
