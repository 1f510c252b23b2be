//! Steps as ternary entries: the state encoding, the key and the action.
//!
//! A state is the last `m - 1` bytes of its label, and a number that tells it from the others with
//! those. So one entry can stand for a transition out of every state that ends alike.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::automaton::{Automaton, From, Step};
use crate::automata::{Node, ROOT};
use crate::hdl::bits_for;

/// A field has up to this many bits. A byte's has the byte, below a bit that says it is there.
pub const FIELD_BITS: usize = 9;
pub const PRESENT: u16 = 1 << 8;
const ALL: u16 = (1 << FIELD_BITS) - 1;

/// Enough for 16 bytes, the tail, 3 bytes of a label, and a number.
pub type Key = [u16; 24];

/// The fields of a TCAM's key, from the first: `k` bytes, whether they are a packet's tail, and
/// the state.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Format {
    pub k: usize,
    pub m: usize,
    pub has_tail: bool,
    pub number_bits: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub rank: usize,
    pub value: Key,
    /// The bits that must be as in the value.
    pub mask: Key,
    /// The state that it applies in, if that is only one.
    pub from: Option<u64>,
    pub next: u64,
    pub advance: usize,
    pub code: u64,
}

impl Format {
    fn state_field(self) -> usize {
        self.k + usize::from(self.has_tail)
    }

    pub fn state_bits(self) -> usize {
        (self.m - 1) * FIELD_BITS + self.number_bits
    }

    pub fn advance_bits(self) -> usize {
        bits_for(self.k - 1)
    }

    /// Each field's lowest bit in the key, and its width.
    pub fn fields(self) -> Vec<(usize, usize)> {
        let state = (0..self.state_bits())
            .step_by(FIELD_BITS)
            .map(|low| FIELD_BITS.min(self.state_bits() - low));
        let widths = std::iter::repeat_n(FIELD_BITS, self.k)
            .chain(self.has_tail.then_some(1))
            .chain(state);
        widths
            .scan(0, |low, bits| {
                Some((std::mem::replace(low, *low + bits), bits))
            })
            .collect()
    }

    pub fn key_bits(self) -> usize {
        self.k * FIELD_BITS + usize::from(self.has_tail) + self.state_bits()
    }

    fn set_state(self, key: &mut Key, state: u64) {
        for (field, low) in key[self.state_field()..]
            .iter_mut()
            .zip((0..self.state_bits()).step_by(FIELD_BITS))
        {
            *field = (state >> low) as u16 & ALL;
        }
    }

    /// The key of a lookup, with the packet's bytes from there on.
    pub fn key(self, state: u64, bytes: &[u8]) -> Key {
        let mut key = Key::default();
        for (field, &byte) in key[..self.k].iter_mut().zip(bytes) {
            *field = PRESENT | u16::from(byte);
        }
        key[self.k] = u16::from(self.has_tail && bytes.len() <= self.k);
        self.set_state(&mut key, state);
        key
    }

    /// What an action has above the next state: the code, above the advance less one.
    pub fn outcome(self, entry: &Entry) -> u64 {
        entry.code << self.advance_bits() | (entry.advance - 1) as u64
    }

    pub fn entry(self, automaton: &Automaton, numbers: &[u32], step: &Step) -> Entry {
        let state = |node| {
            ending(automaton, node, self.m)
                | u64::from(numbers[node]) << ((self.m - 1) * FIELD_BITS)
        };
        let mut value = Key::default();
        let mut mask = Key::default();
        for (field, byte) in (step.skip..step.skip + step.length)
            .rev()
            .zip(automaton.backwards(step.to))
        {
            value[field] = PRESENT | u16::from(byte);
            mask[field] = ALL;
        }
        if step.at_tail {
            (value[self.k], mask[self.k]) = (1, 1);
        }
        let (from, bits) = match step.from {
            From::State(node) => (state(node), self.state_bits()),
            From::EndingWith(node) => (
                ending(automaton, node, self.m),
                automaton.backwards(node).count() * FIELD_BITS,
            ),
        };
        self.set_state(&mut value, from);
        self.set_state(&mut mask, (1 << bits) - 1);
        Entry {
            rank: step.rank,
            value,
            mask,
            from: matches!(step.from, From::State(_)).then_some(from),
            next: state(step.to),
            advance: step.skip + step.length,
            code: automaton.codes[step.to],
        }
    }
}

/// The fields of a label's last `m - 1` bytes, the last lowest.
fn ending(automaton: &Automaton, node: Node, m: usize) -> u64 {
    let bytes = automaton
        .backwards(node)
        .take(m - 1)
        .zip((0..).step_by(FIELD_BITS));
    bytes.fold(0, |fields, (byte, low)| {
        fields | (u64::from(PRESENT) | u64::from(byte)) << low
    })
}

/// Each state's number. One that was a state of an earlier automaton keeps the number that it had.
pub fn numbers(
    automaton: &Automaton,
    states: &[bool],
    m: usize,
    earlier: Option<(&Automaton, &[bool], &[u32])>,
) -> Vec<u32> {
    let mut numbers = vec![None; states.len()];
    if let Some((old, old_states, old_numbers)) = earlier {
        let mut open = vec![(ROOT, ROOT)];
        while let Some((node, twin)) = open.pop() {
            numbers[node] = (states[node] && old_states[twin]).then(|| old_numbers[twin]);
            open.extend(
                automaton
                    .trie
                    .children(node)
                    .filter_map(|(byte, child)| Some((child, old.trie.child(twin, byte)?))),
            );
        }
    }
    let taken: FxHashSet<_> = (0..states.len())
        .filter_map(|node| Some((ending(automaton, node, m), numbers[node]?)))
        .collect();
    let mut unused: FxHashMap<u64, std::ops::RangeFrom<u32>> = FxHashMap::default();
    for &node in automaton.order().iter().filter(|&&node| states[node]) {
        let ending = ending(automaton, node, m);
        numbers[node] = numbers[node].or_else(|| {
            unused
                .entry(ending)
                .or_insert(0..)
                .find(|&number| !taken.contains(&(ending, number)))
        });
    }
    numbers
        .into_iter()
        .map(|number| number.unwrap_or(0))
        .collect()
}
