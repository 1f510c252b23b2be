//! One walker for all flows. A flow costs memory only while a match is under way in it.

use rustc_hash::FxHashMap;

use crate::pattern::{FlowWalker, Hit, Piece, Walker};

/// A walker whose partial matches can be put away.
pub trait Resumable: Walker {
    type Saved: Send;

    /// The matches under way, if there are any.
    fn suspend(&mut self) -> Option<Self::Saved>;

    /// Goes on with those, after so many bytes.
    fn resume(&mut self, saved: Option<Self::Saved>, position: u64);
}

pub struct Shared<W: Resumable> {
    walker: W,
    saved: FxHashMap<usize, W::Saved>,
}

impl<W: Resumable> Shared<W> {
    pub fn boxed<'a>(walker: W) -> Box<dyn FlowWalker + 'a>
    where
        W: 'a,
    {
        Box::new(Self {
            walker,
            saved: FxHashMap::default(),
        })
    }
}

impl<W: Resumable> FlowWalker for Shared<W> {
    fn feed(&mut self, piece: Piece, hits: &mut Vec<Hit>) {
        let saved = self.saved.remove(&piece.flow);
        match piece.position {
            0 => self.walker.finish(&mut Vec::new()),
            position => self.walker.resume(saved, position),
        }
        piece.feed_to(&mut self.walker, hits);
        self.saved
            .extend(self.walker.suspend().map(|saved| (piece.flow, saved)));
    }
}
