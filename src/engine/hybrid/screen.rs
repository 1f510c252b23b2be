//! The screen: the first level of the filter, which alone looks at every byte of a wide beat.
//!
//! It passes a byte at which any of its sieves does. One has the last 4 bytes of every pattern in a
//! bank. Where banks take shorter patterns, another has the last 2 bytes of those.

use std::collections::BTreeSet;

use super::hashes::Hashes;
use super::sieve::{self, Sieve};
use super::{SHORTEST_WINDOW, folded};
use crate::bus::Script;
use crate::engine::Job;
use crate::plan::Atom;

const SHORT_WINDOW: usize = 2;

/// A sieve lets one in so many other windows through, if its tables allow.
const RARITY: usize = 30;
const MAX_TABLES: usize = 3;

/// The windows that a loadable core's sieve has space for beside those of its first set, at the least.
const LEAST_SPARE: usize = 256;

pub struct Screen {
    pub sieves: Vec<Sieve>,
}

/// The windows of some atoms that the sieve of a length must pass.
fn endings(atoms: &[&Atom], window: usize) -> BTreeSet<Vec<u8>> {
    let mut endings = BTreeSet::new();
    for bytes in atoms.iter().map(|atom| folded(atom)) {
        if (bytes.len() < SHORTEST_WINDOW) != (window < SHORTEST_WINDOW) {
            continue;
        }
        match bytes[..] {
            [only] => endings.extend((0..=255).map(|before| vec![before, only])),
            _ => endings.extend([bytes[bytes.len() - window..].to_vec()]),
        }
    }
    endings
}

fn prints(hashes: &Hashes, endings: &BTreeSet<Vec<u8>>) -> Vec<u32> {
    let print = |ending: &Vec<u8>| hashes.fingerprint(ending);
    endings.iter().map(print).collect()
}

/// The hashes for the atoms of banks whose sieves have these windows.
pub fn choose(atoms: &[&Atom], bank_windows: &[usize], job: &Job) -> Vec<Hashes> {
    let own_window = |&window: &usize| match window < SHORTEST_WINDOW {
        true => SHORT_WINDOW,
        false => SHORTEST_WINDOW,
    };
    let windows: BTreeSet<_> = bank_windows.iter().map(own_window).collect();
    let hashes = |window| {
        let endings = endings(atoms, window);
        let count = job.with_headroom(endings.len(), LEAST_SPARE);
        let mut hashes = Hashes::new(window, count, RARITY, &mut fastrand::Rng::with_seed(0));
        hashes.hashes.truncate(MAX_TABLES);
        sieve::best_tables(&hashes, &prints(&hashes, &endings), job.learned, |_| 1)
    };
    windows.into_iter().map(hashes).collect()
}

pub fn is_sound(sieves: &[Hashes]) -> bool {
    let is_sound = |hashes: &Hashes| {
        hashes.is_sound() && [SHORT_WINDOW, SHORTEST_WINDOW].contains(&hashes.window)
    };
    sieves.len() <= 2 && sieves.iter().all(is_sound)
}

impl Screen {
    pub fn blank(sieves: &[Hashes], job: &Job) -> Self {
        let sieve =
            |(number, hashes)| Sieve::blank(format!("screen_sieve{number}"), hashes, job.width);
        Self {
            sieves: sieves.iter().enumerate().map(sieve).collect(),
        }
    }

    pub fn longest_window(&self) -> usize {
        self.sieves.iter().map(Sieve::window).max().unwrap_or(0)
    }

    /// Makes it pass the ends of these atoms.
    pub fn hold(&mut self, atoms: &[&Atom], script: &mut Script) {
        for sieve in &mut self.sieves {
            let prints = prints(&sieve.hashes, &endings(atoms, sieve.window()));
            sieve.hold(prints.into_iter(), script);
        }
    }

    /// Whether it passes the last of some bytes in lower case.
    pub fn passes(&self, folded: &[u8]) -> bool {
        match folded {
            // Whatever stands before a packet's first byte, the tables have it.
            [only] => self.passes(&[0, *only]),
            _ => self.sieves.iter().any(|sieve| sieve.sift(folded).is_some()),
        }
    }
}
