//! The long literals of a large set, looked up by their last eight bytes. An automaton of millions
//! of states misses the cache at every byte; a bit for each ending's hash stays in it.

use rustc_hash::FxHashMap;

use super::flows::{Resumable, Shared};
use crate::pattern::{Body, FlowWalker, Hit, Pattern, PatternId, Searcher, Walker};

/// The last bytes of a literal, in lower case, the last one lowest.
type Ending = u64;

const ENDING_BYTES: usize = size_of::<Ending>();

/// The most literals with one ending. More are left to the automaton, which tries them all at once.
const MAX_ALIKE: usize = 16;

/// Bits of the filter for each ending.
const SPARSENESS: usize = 16;

struct Literal {
    id: PatternId,
    bytes: Box<[u8]>,
    nocase: bool,
}

pub struct Search {
    literals: FxHashMap<Ending, Vec<Literal>>,
    /// Set at the hash of each ending.
    filter: Vec<u64>,
    hash_bits: u32,
    longest: usize,
}

fn shifted(ending: Ending, byte: u8) -> Ending {
    ending << 8 | Ending::from(byte.to_ascii_lowercase())
}

fn ending_of(bytes: &[u8]) -> Ending {
    let last = &bytes[bytes.len().saturating_sub(ENDING_BYTES)..];
    last.iter().copied().fold(0, shifted)
}

fn long_literal(pattern: &Pattern) -> Option<&[u8]> {
    match &pattern.body {
        Body::Literal(bytes) if bytes.len() >= ENDING_BYTES => Some(bytes),
        _ => None,
    }
}

impl Literal {
    fn ends(&self, input: &[u8]) -> bool {
        let Some(start) = input.len().checked_sub(self.bytes.len()) else {
            return false;
        };
        match self.nocase {
            true => input[start..].eq_ignore_ascii_case(&self.bytes),
            false => input[start..] == *self.bytes,
        }
    }
}

impl Search {
    /// Takes the patterns that suit it, and leaves the others.
    pub fn take_from(patterns: &mut Vec<&Pattern>) -> Self {
        let mut alike: FxHashMap<Ending, usize> = FxHashMap::default();
        for bytes in patterns.iter().filter_map(|pattern| long_literal(pattern)) {
            *alike.entry(ending_of(bytes)).or_default() += 1;
        }
        let words = (alike.len() * SPARSENESS / 64).next_power_of_two();
        let mut search = Self {
            literals: FxHashMap::default(),
            filter: vec![0; words],
            hash_bits: (64 * words).ilog2(),
            longest: 0,
        };
        patterns.retain(|pattern| match long_literal(pattern) {
            Some(bytes) if alike[&ending_of(bytes)] <= MAX_ALIKE => {
                search.add(pattern, bytes);
                false
            }
            _ => true,
        });
        search
    }

    fn add(&mut self, pattern: &Pattern, bytes: &[u8]) {
        let ending = ending_of(bytes);
        let hash = self.hash(ending);
        self.filter[hash / 64] |= 1 << (hash % 64);
        self.longest = self.longest.max(bytes.len());
        self.literals.entry(ending).or_default().push(Literal {
            id: pattern.id,
            bytes: bytes.into(),
            nocase: pattern.nocase,
        });
    }

    /// Fibonacci hashing.
    fn hash(&self, ending: Ending) -> usize {
        (ending.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (Ending::BITS - self.hash_bits)) as usize
    }

    fn with_ending(&self, ending: Ending) -> &[Literal] {
        let hash = self.hash(ending);
        if self.filter[hash / 64] >> (hash % 64) & 1 == 0 {
            return &[];
        }
        self.literals.get(&ending).map_or(&[], Vec::as_slice)
    }

    fn walk(&self) -> Walk<'_> {
        Walk {
            search: self,
            recent: Vec::new(),
            position: 0,
        }
    }
}

impl Searcher for Search {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(self.walk())
    }

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Shared::boxed(self.walk())
    }
}

struct Walk<'a> {
    search: &'a Search,
    /// The packet's last bytes, as many as the longest literal has.
    recent: Vec<u8>,
    position: u64,
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let earlier = self.recent.len();
        let mut ending = ending_of(&self.recent);
        self.recent.extend_from_slice(bytes);
        for (taken, &byte) in (1..).zip(bytes) {
            ending = shifted(ending, byte);
            for literal in self.search.with_ending(ending) {
                if literal.ends(&self.recent[..earlier + taken]) {
                    hits.push(Hit {
                        end: self.position + taken as u64,
                        id: literal.id,
                    });
                }
            }
        }
        let spent = self.recent.len().saturating_sub(self.search.longest);
        self.recent.drain(..spent);
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.recent.clear();
        self.position = 0;
    }
}

impl Resumable for Walk<'_> {
    type Saved = Box<[u8]>;

    fn suspend(&mut self) -> Option<Self::Saved> {
        Some(self.recent[..].into())
    }

    fn resume(&mut self, saved: Option<Self::Saved>, position: u64) {
        self.recent = saved.unwrap_or_default().into();
        self.position = position;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::golden::naive;
    use crate::pattern::{Origin, RuleSet};

    #[test]
    fn what_it_takes_is_found_as_by_a_naive_search_in_pieces_and_in_flows() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = |length: usize| -> Vec<u8> {
            (0..length).map(|_| b"aaA\0"[random.usize(..4)]).collect()
        };
        let packet = text(2000);
        let bodies = (0..600).map(|at| {
            (
                Body::Literal(packet[at..][..4 + at % 9].into()),
                at % 2 == 0,
            )
        });
        let mut set = RuleSet::default();
        set.add("all".into(), Origin::default(), bodies);
        let mut left: Vec<_> = set.patterns.iter().collect();
        let search = Search::take_from(&mut left);
        let mut expected = naive::search(&set.patterns, &packet);
        expected.retain(|hit| left.iter().all(|pattern| pattern.id != hit.id));
        assert!(expected.len() > 500 && left.iter().any(|own| long_literal(own).is_some()));

        assert_eq!(search.walker().packet(&packet), expected);
        let mut walker = search.flow_walker();
        let mut hits = Vec::new();
        for (position, piece) in (0..).step_by(5).zip(packet.chunks(5)) {
            walker.feed(naive::packet_of(0, position, piece), &mut hits);
            walker.feed(naive::packet_of(1, 0, &text(20)), &mut Vec::new());
        }
        hits.sort();
        assert_eq!(hits, expected);
    }
}
