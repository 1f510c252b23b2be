//! The filter that a width and a set get: its levels, its banks and their windows.

use super::SHORTEST_WINDOW;
use crate::engine::Job;

/// From this width on, a screen stands before the banks.
const SCREENED_WIDTH: usize = 16;

/// The bytes of a screened beat for each lane of the banks.
pub const BYTES_PER_LANE: usize = 4;

/// The bytes a cycle that a hardened core keeps up when any one window is repeated.
pub const LEAST_RATE: usize = 4;

/// The width, and the count of atoms, from which a core is hardened.
const HARDENED_WIDTH: usize = 32;
const HARDENED_ATOMS: usize = 4096;

/// For each pattern.
const USUAL_BUCKETS: usize = 2;

pub struct Scheme {
    /// The windows of each bank.
    pub banks: Vec<Vec<usize>>,
    pub has_screen: bool,
    /// Whether memory and logic are spent on keeping the buckets short.
    pub is_hardened: bool,
    /// In bytes.
    pub longest_row: usize,
    /// A bank's sieve lets one in so many other windows through.
    pub rarity: usize,
    /// The buckets for each pattern with a short window.
    sparseness: usize,
}

impl Scheme {
    pub fn of(job: &Job) -> Self {
        let has_screen = job.width >= SCREENED_WIDTH;
        let is_hardened =
            job.width >= HARDENED_WIDTH && job.atoms.len() >= HARDENED_ATOMS && !job.ordered;
        let mut banks = if is_hardened {
            vec![
                vec![4],
                vec![5, 6],
                vec![7, 8, 10, 12],
                vec![16, 24],
                vec![32],
            ]
        } else if has_screen && !job.ordered {
            vec![vec![4, 6], vec![8, 16]]
        } else {
            vec![vec![4, 8, 16]]
        };
        // Logic has the short patterns, unless hits must be in order or an update brings more.
        if job.ordered || job.headroom.is_some() {
            // A hardened core has too many lanes to give each rare length a sieve.
            let longest = if is_hardened { 2 } else { SHORTEST_WINDOW - 1 };
            banks[0].splice(..0, 1..=longest);
        }
        let (rarity, sparseness) = match (is_hardened, job.target.writable) {
            (true, false) => (4096, 12),
            // A table that the bus writes has one reader less, and so twice the copies.
            (true, true) => (256, 6),
            (false, _) => (256, USUAL_BUCKETS),
        };
        Self {
            banks,
            has_screen,
            is_hardened,
            longest_row: job.width.min(if is_hardened { 64 } else { 16 }),
            rarity,
            sparseness,
        }
    }

    /// The longest window that a pattern of some length has.
    pub fn window_for(&self, length: usize) -> Option<usize> {
        let mut windows = self.banks.iter().flatten().copied();
        windows.rfind(|&window| window <= length)
    }

    /// The buckets for each pattern of a sieve. A short window can come again soon, so it should have
    /// its bucket to itself.
    pub fn buckets_for_each(&self, window: usize) -> usize {
        match window < 2 * LEAST_RATE {
            true => self.sparseness,
            false => USUAL_BUCKETS,
        }
    }
}
