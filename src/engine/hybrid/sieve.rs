//! The hashes of the filter.
//!
//! A window is the last few bytes, in lower case. Its 32-bit words, each rotated further, XOR to a
//! fingerprint, and a hash is the XOR of three rotations of that: one lookup table for each bit.

use serde::{Deserialize, Serialize};

/// The largest bit table: one 18-kilobit block RAM.
const MAX_TABLE_BITS: usize = 14;
const MAX_TABLES: usize = 12;

/// A code that no window has. It is sent now and then, so that the verifier knows how far the
/// input has come.
pub const TICK: usize = 4;

/// An even number of rotations would hash a word of ones as it does one of zeros.
pub type Hash = [u32; 3];

/// The filter for the patterns that are known by their last `window` bytes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sieve {
    pub window: usize,
    /// How much further each word of a window is rotated.
    pub twist: u32,
    pub table_bits: usize,
    /// One for each bit table.
    pub hashes: Vec<Hash>,
    pub bucket_hash: Hash,
}

fn apply(hash: Hash, print: u32, bits: usize) -> usize {
    hash.into_iter()
        .fold(0, |value, turn| value ^ print.rotate_right(turn)) as usize
        % (1 << bits)
}

impl Sieve {
    /// A sieve for so many windows, which lets one in `rarity` of all others through.
    pub fn new(window: usize, count: usize, rarity: usize, random: &mut fastrand::Rng) -> Self {
        let table_bits = crate::hdl::bits_for(count * rarity).clamp(8, MAX_TABLE_BITS);
        let filled = 1.0 - (-(count as f64) / f64::from(1 << table_bits)).exp();
        let tables = (1..MAX_TABLES)
            .find(|&tables| filled.powi(tables as i32) * rarity as f64 <= 1.0)
            .unwrap_or(MAX_TABLES);
        let twist = 2 * random.u32(..16) + 1;
        let mut hash = || {
            let first = random.u32(..32);
            [0, 11, 22].map(|third| (first + third + random.u32(..5)) % 32)
        };
        Self {
            window,
            twist,
            table_bits,
            hashes: (0..tables).map(|_| hash()).collect(),
            bucket_hash: hash(),
        }
    }

    /// `window` is in lower case.
    pub fn fingerprint(&self, window: &[u8]) -> u32 {
        let word = |bytes: &[u8]| {
            bytes
                .iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | u32::from(byte))
        };
        (window.chunks(4).zip(0..)).fold(0, |print, (bytes, index)| {
            print ^ word(bytes).rotate_right(index * self.twist)
        })
    }

    /// Windows that any traffic is full of, each with a weight: runs of one byte, and small numbers
    /// among zeros.
    pub fn common_windows(&self) -> impl Iterator<Item = (Vec<u8>, usize)> {
        let runs = (0..=255u8).map(|byte| {
            (
                vec![byte.to_ascii_lowercase(); self.window],
                if byte == 0 { 1 << 16 } else { 1 << 8 },
            )
        });
        let number = |(place, value): (usize, u8)| {
            (
                (0..self.window)
                    .map(|at| if at == place { value } else { 0 })
                    .collect(),
                4096 / usize::from(value),
            )
        };
        runs.chain(
            (0..self.window)
                .flat_map(|place| (1..=16).map(move |value| (place, value)))
                .map(number),
        )
    }

    pub fn addresses(&self, print: u32) -> impl Iterator<Item = usize> {
        self.hashes
            .iter()
            .map(move |&hash| apply(hash, print, self.table_bits))
    }

    /// Its two low bits are never both 0, which leaves the codes for nothing and for a tick.
    pub fn bucket(&self, print: u32, bits: usize) -> usize {
        let bucket = apply(self.bucket_hash, print, bits);
        bucket | usize::from(bucket & 2 == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_of_ones_is_not_hashed_as_zeros_are() {
        let sieve = Sieve::new(8, 100, 1000, &mut fastrand::Rng::with_seed(0));
        assert!(
            sieve
                .addresses(sieve.fingerprint(b"\0\0\0\0\xff\xff\xff\xff"))
                .all(|address| address != 0)
        );
    }
}
