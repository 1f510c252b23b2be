//! Walking many flows, whose packets come in any order.

use rustc_hash::FxHashMap;

use super::{Hit, Searcher, Walker};

/// Some bytes of a flow.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub flow: usize,
    /// The flow's bytes before it; at 0 the flow starts afresh.
    pub position: u64,
    pub bytes: &'a [u8],
    pub ends_packet: bool,
}

impl Piece<'_> {
    pub fn feed_to(self, walker: &mut dyn Walker, hits: &mut Vec<Hit>) {
        walker.feed(self.bytes, hits);
        if self.ends_packet {
            walker.pause(hits);
        }
    }
}

pub trait FlowWalker: Send {
    /// Takes a piece of a packet as a [`Walker`] does. The ends of its hits count from the flow's start.
    fn feed(&mut self, piece: Piece, hits: &mut Vec<Hit>);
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
    fn feed(&mut self, piece: Piece, hits: &mut Vec<Hit>) {
        let walker = (self.walkers.entry(piece.flow)).or_insert_with(|| self.searcher.walker());
        if piece.position == 0 {
            walker.finish(&mut Vec::new());
        }
        piece.feed_to(&mut **walker, hits);
    }
}
