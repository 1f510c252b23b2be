//! One trie builder with the automata that derive from it, and automata for any other pattern.

mod assertions;
mod dfa;
mod links;
mod nfa;
mod positions;
mod trie;

pub use dfa::Dfa;
pub use links::{Links, longest_suffixes};
pub use nfa::{Count, Nfa, TooLarge};
pub use positions::{Positions, Source};
pub use trie::{Node, ROOT, Trie};
