//! Walking many flows, whose packets come in any order.

use rustc_hash::FxHashMap;

use super::{Hit, Searcher, Walker};

pub trait FlowWalker: Send {
    /// Takes the bytes that follow `position` others of a flow; at 0 the flow starts afresh. It
    /// appends their hits, in any order, with ends that count from the flow's start.
    fn feed(&mut self, flow: usize, position: u64, bytes: &[u8], hits: &mut Vec<Hit>);
}

/// A whole walker for each flow.
pub struct WalkerEach<'a, S: ?Sized> {
    searcher: &'a S,
    walkers: FxHashMap<usize, Box<dyn Walker + 'a>>,
}

impl<'a, S: ?Sized> WalkerEach<'a, S> {
    pub fn new(searcher: &'a S) -> Self {
        Self {
            searcher,
            walkers: FxHashMap::default(),
        }
    }
}

impl<S: Searcher + ?Sized> FlowWalker for WalkerEach<'_, S> {
    fn feed(&mut self, flow: usize, position: u64, bytes: &[u8], hits: &mut Vec<Hit>) {
        let walker = (self.walkers.entry(flow)).or_insert_with(|| self.searcher.walker());
        if position == 0 {
            walker.finish(&mut Vec::new());
        }
        walker.feed(bytes, hits);
    }
}
