//! The hashes of a sieve.
//!
//! A window is the last few bytes, in lower case. Its 32-bit words, each rotated further, XOR to a
//! fingerprint, and a hash is the XOR of three rotations of that: one lookup table for each bit.

use serde::{Deserialize, Serialize};

use crate::hdl::bits_for;

/// The bit table that is one 18-kilobit block RAM. Only a sieve that would fill half of it has larger ones.
const USUAL_TABLE_BITS: usize = 14;
const MAX_TABLE_BITS: usize = 16;
const MAX_TABLES: usize = 12;

/// An even number of rotations would hash a word of ones as it does one of zeros.
pub type Hash = [u32; 3];

/// How the windows of one length are hashed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Hashes {
    pub window: usize,
    /// How much further each word of a window is rotated.
    pub twist: u32,
    pub table_bits: usize,
    /// One for each bit table.
    pub hashes: Vec<Hash>,
    pub bucket_hash: Hash,
}

fn apply(hash: Hash, print: u32, bits: usize) -> usize {
    let rotations = hash.into_iter().map(|turn| print.rotate_right(turn));
    rotations.fold(0, |value, rotation| value ^ rotation) as usize % (1 << bits)
}

fn draw(random: &mut fastrand::Rng) -> Hash {
    let first = random.u32(..32);
    [0, 11, 22].map(|third| (first + third + random.u32(..5)) % 32)
}

impl Hashes {
    /// For bit tables that hold so many windows, and let one in `rarity` of all others through.
    pub fn new(window: usize, count: usize, rarity: usize, random: &mut fastrand::Rng) -> Self {
        let most_bits = bits_for(count).clamp(USUAL_TABLE_BITS, MAX_TABLE_BITS);
        let table_bits = bits_for(count * rarity).clamp(8, most_bits);
        let filled = 1.0 - (-(count as f64) / f64::from(1 << table_bits)).exp();
        let tables = (1..MAX_TABLES)
            .find(|&tables| filled.powi(tables as i32) * rarity as f64 <= 1.0)
            .unwrap_or(MAX_TABLES);
        Self {
            window,
            twist: 2 * random.u32(..16) + 1,
            table_bits,
            hashes: (0..tables).map(|_| draw(random)).collect(),
            bucket_hash: draw(random),
        }
    }

    /// The same buckets, behind other bit tables.
    pub fn with_other_tables(&self, random: &mut fastrand::Rng) -> Self {
        Self {
            hashes: self.hashes.iter().map(|_| draw(random)).collect(),
            ..self.clone()
        }
    }

    /// Whether a manifest's figures could be those of a core.
    pub fn is_sound(&self) -> bool {
        (1..=64).contains(&self.window)
            && self.table_bits <= MAX_TABLE_BITS
            && (1..=16).contains(&self.hashes.len())
    }

    /// That of the window at the end of some bytes in lower case.
    pub fn fingerprint(&self, folded: &[u8]) -> u32 {
        let word = |bytes: &[u8]| {
            let high_first = bytes.iter().rev();
            high_first.fold(0, |word, &byte| word << 8 | u32::from(byte))
        };
        let words = folded[folded.len() - self.window..].chunks(4).map(word);
        words.zip(0..).fold(0, |print, (word, index)| {
            print ^ word.rotate_right(index * self.twist)
        })
    }

    pub fn addresses(&self, print: u32) -> impl Iterator<Item = usize> {
        let hashes = self.hashes.iter();
        hashes.map(move |&hash| apply(hash, print, self.table_bits))
    }

    /// Its two low bits are never both 0, so that bucket 0 stays empty.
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
        let hashes = Hashes::new(8, 100, 1000, &mut fastrand::Rng::with_seed(0));
        let print = hashes.fingerprint(b"\0\0\0\0\xff\xff\xff\xff");
        assert!(hashes.addresses(print).all(|address| address != 0));
    }
}
