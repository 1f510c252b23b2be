//! The hashes of the filter.
//!
//! A window is the last few bytes, in lower case. Its 32-bit words, each rotated further, XOR to a
//! fingerprint, and a hash is the XOR of four rotations of that: one lookup table for each bit.

use serde::{Deserialize, Serialize};

/// How much further each word of a window is rotated.
pub const TWIST: usize = 11;

/// The largest bit table: one 18-kilobit block RAM.
const MAX_TABLE_BITS: usize = 14;
const MAX_TABLES: usize = 12;

/// A code that no window has. It is sent now and then, so that the verifier knows how far the
/// input has come.
pub const TICK: usize = 4;

pub type Hash = [u32; 4];

/// The filter for the patterns that are known by their last `window` bytes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sieve {
    pub window: usize,
    pub table_bits: usize,
    /// One for each bit table.
    pub hashes: Vec<Hash>,
    pub bucket_hash: Hash,
}

/// `window` is in lower case.
pub fn fingerprint(window: &[u8]) -> u32 {
    let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
    (window.chunks(4).zip((0..).step_by(TWIST))).fold(0, |print, (bytes, turn)| print ^ word(bytes).rotate_right(turn))
}

fn apply(hash: Hash, print: u32, bits: usize) -> usize {
    hash.into_iter().fold(0, |value, turn| value ^ print.rotate_right(turn)) as usize % (1 << bits)
}

impl Sieve {
    /// A sieve for so many windows, which lets one in `rarity` of all others through.
    pub fn new(window: usize, count: usize, rarity: usize, random: &mut fastrand::Rng) -> Self {
        let table_bits = crate::hdl::bits_for(count * rarity).clamp(8, MAX_TABLE_BITS);
        let filled = 1.0 - (-(count as f64) / f64::from(1 << table_bits)).exp();
        let tables = (1..MAX_TABLES).find(|&tables| filled.powi(tables as i32) * rarity as f64 <= 1.0).unwrap_or(MAX_TABLES);
        let mut hash = || {
            let first = random.u32(..32);
            [0, 8, 16, 24].map(|quarter| (first + quarter + random.u32(..7)) % 32)
        };
        Self { window, table_bits, hashes: (0..tables).map(|_| hash()).collect(), bucket_hash: hash() }
    }

    pub fn addresses(&self, print: u32) -> impl Iterator<Item = usize> {
        self.hashes.iter().map(move |&hash| apply(hash, print, self.table_bits))
    }

    /// Its two low bits are never both 0, which leaves the codes for nothing and for a tick.
    pub fn bucket(&self, print: u32, bits: usize) -> usize {
        let bucket = apply(self.bucket_hash, print, bits);
        bucket | usize::from(bucket & 2 == 0)
    }
}
