//! Walks the tables as the RTL does.

use super::compile::reorder;
use super::{RuleModule, Split, Tables, Tile};
use crate::pattern::{Hit, Searcher, Walker};

/// Bytes that pass through one module before the next takes them, to stay in the cache.
const CHUNK: usize = 4096;

struct Walk<'a> {
    tables: &'a Tables,
    /// The state of each tile. Like the RTL's, they run on from one packet into the next where
    /// the code book checks lengths.
    states: Vec<usize>,
    position: u64,
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            tables: self,
            states: vec![0; self.tiles().count()],
            position: 0,
        })
    }
}

impl Tile {
    /// Each state's partial match vector, from the ranges.
    fn vectors(&self) -> &[u128] {
        self.vectors.get_or_init(|| {
            let states = self
                .lasts
                .words
                .iter()
                .max()
                .map_or(0, |&last| last as usize + 1);
            let mut vectors = vec![0; states];
            for (bit, (&first, &last)) in
                self.firsts.words.iter().zip(&self.lasts.words).enumerate()
            {
                for vector in &mut vectors[first as usize..=last as usize] {
                    *vector |= 1 << bit;
                }
            }
            vectors
        })
    }
}

impl RuleModule {
    /// Takes some bytes, and adds the module's share to the code of each.
    fn walk(&self, split: Split, states: &mut [usize], bytes: &[u8], codes: &mut [u64]) {
        for (&byte, code) in bytes.iter().zip(codes) {
            let mut full = u128::MAX;
            for (index, (tile, state)) in self.tiles.iter().zip(&mut *states).enumerate() {
                let address =
                    *state << split.symbol_bits() | usize::from(split.symbol(byte, index));
                *state = tile.next.words[address] as usize;
                full &= tile.vectors().get(*state).unwrap_or(&0);
            }
            while full != 0 {
                *code ^= self.terms.words[full.trailing_zeros() as usize];
                full &= full - 1;
            }
        }
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let split = self.tables.shape.split;
        for chunk in bytes.chunks(CHUNK) {
            let mut states = self.states.chunks_mut(split.tiles());
            for strand in &self.tables.strands {
                let fold = |byte: &u8| {
                    if strand.nocase {
                        byte.to_ascii_lowercase()
                    } else {
                        *byte
                    }
                };
                let symbols: Vec<u8> = chunk
                    .iter()
                    .map(|b| reorder(fold(b), &strand.order))
                    .collect();
                let mut codes = vec![0; chunk.len()];
                for (module, states) in strand.modules.iter().zip(&mut states) {
                    module.walk(split, states, &symbols, &mut codes);
                }
                self.tables.book.expand(&codes, self.position, hits);
            }
            self.position += chunk.len() as u64;
        }
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.position = 0;
        if self.tables.book.length_bits == 0 {
            self.states.fill(0);
        }
    }
}
