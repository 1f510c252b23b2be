//! Where a tracking core keeps each connection: the golden model of `templates/track/directory.v`.

use std::net::IpAddr;

use rustc_hash::FxHashMap;

use super::Connection;

/// The entries of a set, in a table that has so many.
pub const WAYS: usize = 4;

/// Bits in both ends of a connection, and in the part of their hash that tells it from others.
pub const KEY_BITS: usize = 96;
pub const TAG_BITS: usize = 32;

/// How far each 32 bits of an address are rotated before they are folded together.
pub const ROTATIONS: [u32; 4] = [0, 5, 14, 23];

/// That of CRC-64 in ECMA-182.
const POLYNOMIAL: u64 = 0x42f0_e1eb_a9ea_3693;

/// A tag, and above it the bits that choose a set.
pub fn hash(key: u128) -> u64 {
    (0..KEY_BITS).rev().fold(0, |hash, bit| {
        let carries = (hash >> 63 ^ (key >> bit) as u64) & 1;
        hash << 1 ^ (carries * POLYNOMIAL)
    })
}

/// For each bit of the hash, the key's bits whose parity it is.
pub fn masks() -> Vec<u128> {
    let mask = |bit| {
        let flipping = (0..KEY_BITS).filter(|&place| hash(1 << place) >> bit & 1 == 1);
        flipping.map(|place| 1 << place).sum()
    };
    (0..u64::BITS).map(mask).collect()
}

fn folded(address: IpAddr) -> u32 {
    match address {
        IpAddr::V4(address) => address.to_bits(),
        IpAddr::V6(address) => {
            let quad = |index: usize| (address.to_bits() >> (96 - 32 * index)) as u32;
            let rotated = (0..4).map(|index| quad(index).rotate_left(ROTATIONS[index]));
            rotated.fold(0, |all, quad| all ^ quad)
        }
    }
}

/// The hash that both directions of a connection have, and which of the two this is.
pub fn locate(connection: &Connection) -> (u64, usize) {
    let [source, destination] = [0, 1].map(|side| {
        let address = u128::from(folded(connection.addresses[side]));
        address << 16 | u128::from(connection.transport.ports[side])
    });
    let key = source.min(destination) << (KEY_BITS / 2) | source.max(destination);
    (hash(key), usize::from(source > destination))
}

/// What a frame does to its connection's entry.
#[derive(Clone, Copy)]
pub struct Visit {
    /// It gets one if it has none.
    pub allocates: bool,
    /// The entry is then spared once; or it goes first.
    pub protects: bool,
    pub ends: bool,
}

#[derive(Default)]
struct Set {
    tags: [Option<u32>; WAYS],
    is_protected: [bool; WAYS],
    /// Where the search for a victim starts.
    hand: usize,
}

pub struct Directory {
    ways: usize,
    set_count: usize,
    sets: FxHashMap<usize, Set>,
}

impl Set {
    /// The first entry from the hand on that isn't protected. Those that are passed lose their protection.
    fn victim(&mut self, ways: usize) -> usize {
        while std::mem::take(&mut self.is_protected[self.hand]) {
            self.hand = (self.hand + 1) % ways;
        }
        let victim = self.hand;
        self.hand = (victim + 1) % ways;
        victim
    }
}

impl Directory {
    pub fn new(connections: usize) -> Self {
        let ways = connections.min(WAYS);
        Self {
            ways,
            set_count: connections / ways,
            sets: FxHashMap::default(),
        }
    }

    /// A connection's slot, and whether it has just got it.
    pub fn visit(&mut self, hash: u64, visit: Visit) -> Option<(usize, bool)> {
        let tag = Some(hash as u32);
        let number = (hash >> TAG_BITS) as usize % self.set_count;
        let set = self.sets.entry(number).or_default();
        let known = set.tags.iter().position(|&own| own == tag);
        let way = known.or_else(|| visit.allocates.then(|| set.victim(self.ways)))?;
        set.tags[way] = tag;
        set.is_protected[way] = (set.is_protected[way] || visit.protects) && !visit.ends;
        Some((number * self.ways + way, known.is_none()))
    }
}
