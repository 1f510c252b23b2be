//! Walks what can't be cut into regions: the packets of flows, and large packets where a match has
//! no longest length.

use rustc_hash::FxHashMap;

use crate::pattern::{Hit, Searcher, Walker};
use crate::traffic::About;

pub struct InOrder<'a> {
    searcher: &'a dyn Searcher,
    flows: bool,
    /// Each flow's walker, and the bytes that it has taken.
    walkers: FxHashMap<usize, (Box<dyn Walker + 'a>, u64)>,
}

impl<'a> InOrder<'a> {
    pub fn new(searcher: &'a dyn Searcher, flows: bool) -> Self {
        Self {
            searcher,
            flows,
            walkers: FxHashMap::default(),
        }
    }

    /// The sorted hits of a piece that follows `before` scanned bytes of its packet.
    pub fn walk(&mut self, piece: &[u8], before: u64, last: bool, about: &About) -> Vec<Hit> {
        let (walker, taken) = self
            .walkers
            .entry(about.flow)
            .or_insert_with(|| (self.searcher.walker(), 0));
        if about.starts_flow && before == 0 {
            walker.finish(&mut Vec::new());
            *taken = 0;
        }
        let (mut hits, earlier) = (Vec::new(), *taken - before);
        walker.transport(about.transport());
        walker.feed(piece, &mut hits);
        *taken += piece.len() as u64;
        if last && !self.flows {
            walker.finish(&mut hits);
            *taken = 0;
        }
        hits.iter_mut().for_each(|hit| hit.end -= earlier);
        hits.sort_unstable();
        hits
    }
}
