//! Packs patterns into rule modules.
//!
//! Patterns go in byte order, as in the paper, so that neighbours share their prefixes' states.
//! When the next one doesn't fit, later ones that do fill what is left.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::Shape;
use crate::automata::{Node, Trie};

/// How many patterns that don't fit are passed over before a module is closed.
const PATIENCE: usize = 400;

/// The patterns of one module, and each tile's trie of them.
pub struct Group {
    /// Indexes into the words that were grouped.
    pub members: Vec<usize>,
    pub tries: Vec<Trie>,
    /// For each tile, the node at which each member ends.
    pub ends: Vec<Vec<Node>>,
}

/// A group without its tries, which for a whole set would take a hundred bytes a character.
pub struct Packed {
    pub members: Vec<usize>,
    /// The states of each tile.
    pub states: Vec<usize>,
}

/// Groups words whose bits are already in their strand's order.
pub fn group(words: &[Vec<u8>], shape: Shape) -> Vec<Packed> {
    let states = |word: usize| words[word].len() + 1;
    // A word that is longer than a tile opens a module with larger tiles, the longest first.
    let oversize = |word| Reverse(Some(states(word)).filter(|&n| n > shape.tile_states));
    let mut waiting: Vec<usize> = (0..words.len()).collect();
    waiting.sort_by_key(|&word| (oversize(word), &words[word]));
    let mut waiting = VecDeque::from(waiting);

    let mut groups = Vec::new();
    while let Some(&first) = waiting.front() {
        let capacity = (oversize(first).0).map_or(shape.tile_states, usize::next_power_of_two);
        let mut group = Group::new(shape);
        let mut passed = Vec::new();
        while group.members.len() < shape.vector_bits
            && passed.len() < PATIENCE
            && let Some(word) = waiting.pop_front()
        {
            if !group.try_add(word, &words[word], shape, capacity) {
                passed.push(word);
            }
        }
        for word in passed.into_iter().rev() {
            waiting.push_front(word);
        }
        groups.push(Packed {
            states: group.tries.iter().map(Trie::nodes).collect(),
            members: group.members,
        });
    }
    groups
}

impl Group {
    pub fn new(shape: Shape) -> Self {
        Self {
            members: Vec::new(),
            tries: vec![Trie::default(); shape.split.tiles()],
            ends: vec![Vec::new(); shape.split.tiles()],
        }
    }

    pub fn try_add(&mut self, member: usize, word: &[u8], shape: Shape, capacity: usize) -> bool {
        let symbols = |tile| word.iter().map(move |&byte| shape.split.symbol(byte, tile));
        let fits = self.tries.iter().enumerate().all(|(tile, trie)| {
            trie.nodes() + word.len() - trie.path(symbols(tile)).count() <= capacity
        });
        if fits {
            self.members.push(member);
            for (tile, trie) in self.tries.iter_mut().enumerate() {
                self.ends[tile].push(trie.insert(symbols(tile)));
            }
        }
        fits
    }
}
