//! Finds which anchors some bytes have, in either case. Most of the gate's time would go here with an
//! automaton, so each place meets only two bitmaps that stay in the first-level cache.

use rustc_hash::FxHashMap;

use crate::plan::tables::rarest_piece;

/// An anchor is filed under so many of its bytes, its *gram*; or if it is shorter, under its first two.
const GRAM: usize = size_of::<u32>();

/// The bitmap of grams has two to this power of bits.
const HASH_BITS: u32 = 18;

struct Filed {
    number: usize,
    /// In lower case, and where its gram starts in them.
    bytes: Box<[u8]>,
    offset: usize,
}

struct Index {
    bitmap: Vec<u64>,
    anchors: FxHashMap<u32, Vec<Filed>>,
}

pub struct Anchors {
    by_gram: Index,
    by_pair: Index,
}

fn hash(gram: u32) -> u32 {
    gram.wrapping_mul(0x9e37_79b9) >> (u32::BITS - HASH_BITS)
}

impl Index {
    fn new(bits: u32) -> Self {
        Self {
            bitmap: vec![0; 1 << bits >> 6],
            anchors: FxHashMap::default(),
        }
    }

    fn add(&mut self, key: u32, number: usize, bytes: &[u8], offset: usize) {
        self.bitmap[key as usize / 64] |= 1 << (key % 64);
        let bytes = bytes.into();
        self.anchors.entry(key).or_default().push(Filed {
            number,
            bytes,
            offset,
        });
    }

    #[inline(always)]
    fn has(&self, key: u32) -> bool {
        self.bitmap[key as usize / 64] >> (key % 64) & 1 != 0
    }

    fn collect(&self, key: u32, bytes: &[u8], place: usize, found: &mut Vec<usize>) {
        for filed in self.anchors.get(&key).into_iter().flatten() {
            let start = place.checked_sub(filed.offset);
            if start.is_some_and(|start| bytes[start..].starts_with(&filed.bytes)) {
                found.push(filed.number);
            }
        }
    }
}

impl Anchors {
    /// Each literal comes with the number that it is found as.
    pub fn new<'a>(literals: impl Iterator<Item = (usize, &'a [u8])>) -> Self {
        let mut by_gram = Index::new(HASH_BITS);
        let mut by_pair = Index::new(u16::BITS);
        for (number, literal) in literals {
            let bytes = &literal.to_ascii_lowercase();
            let gram = rarest_piece(bytes, GRAM);
            let offset = memchr::memmem::find(bytes, gram).unwrap_or(0);
            let mut add_pair =
                |pair| by_pair.add(u16::from_le_bytes(pair).into(), number, bytes, 0);
            match *gram {
                [a, b, c, d] => by_gram.add(
                    hash(u32::from_le_bytes([a, b, c, d])),
                    number,
                    bytes,
                    offset,
                ),
                [only] => (0..=u8::MAX).for_each(|next| add_pair([only, next])),
                [first, second, ..] => add_pair([first, second]),
                [] => {}
            }
        }
        Self { by_gram, by_pair }
    }

    /// Puts the numbers of those that some bytes in lower case have in place of `found`, ascending and once each.
    pub fn find(&self, bytes: &[u8], found: &mut Vec<usize>) {
        found.clear();
        let mut look_up = |place: usize, gram: u32| {
            let (hash, pair) = (hash(gram), gram & 0xffff);
            if self.by_gram.has(hash) {
                self.by_gram.collect(hash, bytes, place, found);
            }
            if self.by_pair.has(pair) {
                self.by_pair.collect(pair, bytes, place, found);
            }
        };
        for (place, window) in bytes.windows(GRAM).enumerate() {
            look_up(
                place,
                u32::from_le_bytes([window[0], window[1], window[2], window[3]]),
            );
        }
        for place in bytes.len().saturating_sub(GRAM - 1)..bytes.len() {
            let last = bytes[place..].iter().rev();
            look_up(
                place,
                last.fold(0, |gram, &byte| gram << 8 | u32::from(byte)),
            );
        }
        found.sort_unstable();
        found.dedup();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_plain_search_does() {
        let random = &mut fastrand::Rng::with_seed(1);
        let mut word = |most: usize| {
            Vec::from_iter((0..random.usize(1..=most)).map(|_| b"aB\0"[random.usize(..3)]))
        };
        let literals: Vec<_> = (0..60).map(|_| word(7)).collect();
        let anchors = Anchors::new(literals.iter().map(Vec::as_slice).enumerate());
        let mut found = Vec::new();
        for _ in 0..500 {
            let text = word(12).to_ascii_lowercase();
            anchors.find(&text, &mut found);
            let is_there = |&number: &usize| {
                memchr::memmem::find(&text, &literals[number].to_ascii_lowercase()).is_some()
            };
            assert_eq!(found, Vec::from_iter((0..literals.len()).filter(is_there)));
        }
    }
}
