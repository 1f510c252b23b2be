//! Guesses at how much of ordinary traffic has some bytes, or some ports.
//!
//! Three things speak for bytes being common: a sample has them, many rules mention them, and they
//! are short and made of common bytes.

use rustc_hash::FxHashMap;

use super::program::Find;
use crate::error::Result;
use crate::golden::Golden;
use crate::pattern::{Body, Protocol, RuleSet, Searcher};
use crate::plan::Atom;
use crate::traffic::sample;

/// The bytes of a usual payload. Learned traffic is cut into pieces of this length.
pub const USUAL_LENGTH: usize = 512;

/// The bytes of a short one. Only such packets have too few cycles for an anchor that comes by chance.
const SHORT_LENGTH: f64 = 100.0;

/// Learned traffic counts so many times as much as the built-in sample.
const LEARNED_WEIGHT: f64 = 2.0;

/// The share of packets that each further rule which mentions some bytes stands for.
const SHARE_OF_A_MENTION: f64 = 2e-5;

/// Real bytes depend on one another, so their chances multiply only to this power.
const INDEPENDENCE: f64 = 0.85;

/// Bytes come in clusters, and many packets are empty, so no more than this share have any.
const MOST_COMMON: f64 = 0.6;

/// The busiest ports, each with the share of packets that have it on one side.
const BUSY_PORTS: [(u16, f64); 4] = [(53, 0.08), (80, 0.12), (443, 0.15), (445, 0.04)];

pub fn protocol_share(protocol: Protocol) -> f64 {
    match protocol {
        Protocol::Tcp => 0.7,
        Protocol::Udp => 0.28,
        Protocol::Icmp => 0.02,
    }
}

/// The share of packets whose port on one side is among some.
pub fn port_share(ports: &[(u16, u16)]) -> f64 {
    let of_others = 1.0 - BUSY_PORTS.iter().map(|busy| busy.1).sum::<f64>();
    let of_range = |&(first, last): &(u16, u16)| {
        let busy = BUSY_PORTS
            .iter()
            .filter(|busy| (first..=last).contains(&busy.0));
        busy.map(|busy| busy.1).sum::<f64>() + of_others * (first..=last).len() as f64 / 65_536.0
    };
    ports.iter().map(of_range).sum()
}

fn chance_of_byte(byte: u8, before: Option<u8>) -> f64 {
    match byte {
        0 if before == Some(0) => 0.7,
        0xff if before == Some(0xff) => 0.5,
        b'\n' if before == Some(b'\r') => 0.5,
        0 => 0.1,
        _ if before == Some(byte) => 0.1,
        b'a'..=b'z' if before.is_some_and(|before| before.is_ascii_alphabetic()) => 0.07,
        1..=8 | 0xff | b' ' => 0.02,
        b'a'..=b'z' => 0.015,
        b'\t'..=b'~' => 0.006,
        _ => 0.003,
    }
}

/// The chance that some bytes stand at one place, by their kinds alone.
pub fn chance_at_a_place(bytes: &[u8]) -> f64 {
    let before = [None].into_iter().chain(bytes.iter().copied().map(Some));
    let chances = bytes
        .iter()
        .zip(before)
        .map(|(&byte, before)| chance_of_byte(byte, before));
    chances.product::<f64>().powf(INDEPENDENCE)
}

/// The rarest part of some bytes that is short enough.
pub fn rarest_piece(bytes: &[u8], longest: usize) -> &[u8] {
    let chances = (bytes.windows(longest)).map(|piece| (chance_at_a_place(piece), piece));
    let rarest = chances.min_by(|a, b| a.0.total_cmp(&b.0));
    rarest.map_or(bytes, |(_, piece)| piece)
}

pub struct Rarity {
    /// By bytes in lower case: the share of a sample's packets that have them, and their mentions.
    seen: FxHashMap<Vec<u8>, f64>,
    mentions: FxHashMap<Vec<u8>, usize>,
}

/// For each of some literals, the share of some packets that have it.
fn shares<'a>(golden: &Golden, count: usize, packets: impl Iterator<Item = &'a [u8]>) -> Vec<f64> {
    let mut having = vec![0; count];
    let mut walker = golden.walker();
    let mut total = 0;
    for packet in packets {
        let mut ids: Vec<_> = walker.packet(packet).iter().map(|hit| hit.id).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.iter().for_each(|&id| having[id as usize] += 1);
        total += 1;
    }
    let share = |packets: u32| f64::from(packets) / f64::from(total.max(1));
    having.into_iter().map(share).collect()
}

impl Rarity {
    /// Knows of some literals from the built-in sample, from learned traffic and from a set.
    pub fn new<'a>(
        literals: impl Iterator<Item = &'a [u8]>,
        learned: &[u8],
        set: &RuleSet,
    ) -> Result<Self> {
        let mut literals: Vec<_> = literals.map(<[u8]>::to_ascii_lowercase).collect();
        literals.retain(|bytes| !bytes.is_empty());
        literals.sort_unstable();
        literals.dedup();
        let pattern = |(bytes, id): (&Vec<u8>, _)| {
            let body = Body::Literal(bytes.clone());
            Atom {
                id,
                body,
                nocase: true,
            }
            .pattern()
        };
        let golden = Golden::new(&literals.iter().zip(0..).map(pattern).collect::<Vec<_>>())?;
        let built_in = sample::ordinary(Default::default())?;
        let built_in = shares(
            &golden,
            literals.len(),
            built_in.iter().map(|own| own.scanned()),
        );
        let learned = shares(&golden, literals.len(), learned.chunks(USUAL_LENGTH));
        let both = built_in
            .into_iter()
            .zip(learned)
            .map(|(made_up, real)| LEARNED_WEIGHT * real + made_up);

        let mut mentions: FxHashMap<_, usize> = FxHashMap::default();
        let terms = set.checked().flat_map(|own| own.conditions.terms());
        // Rules with other terms may not have been refused yet.
        for term in terms.filter(|term| term.body.as_literal().is_some()) {
            let bytes = Find::of_term(term).bytes.to_ascii_lowercase();
            *mentions.entry(bytes).or_default() += 1;
        }
        Ok(Self {
            seen: literals.into_iter().zip(both).collect(),
            mentions,
        })
    }

    /// The share of packets that have some bytes.
    pub fn share(&self, bytes: &[u8]) -> f64 {
        let folded = bytes.to_ascii_lowercase();
        let seen = self.seen.get(&folded).copied().unwrap_or(0.0);
        let other_rules = self.mentions.get(&folded).map_or(0, |rules| rules - 1);
        let by_chance = SHORT_LENGTH * chance_at_a_place(bytes);
        let expected = seen + SHARE_OF_A_MENTION * other_rules as f64 + by_chance;
        MOST_COMMON * expected / (MOST_COMMON + expected)
    }
}
