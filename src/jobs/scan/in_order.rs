//! Walks what can't be cut into regions: the packets of flows, and large packets where a match has
//! no longest length.

use rustc_hash::FxHashMap;

use crate::pattern::{FlowWalker, Hit, Searcher, Walker};
use crate::traffic::About;

pub enum InOrder<'a> {
    Packets(Box<dyn Walker + 'a>),
    /// With the bytes that each flow has had.
    Flows(Box<dyn FlowWalker + 'a>, FxHashMap<usize, u64>),
}

impl<'a> InOrder<'a> {
    pub fn new(searcher: &'a dyn Searcher, flows: bool) -> Self {
        match flows {
            true => Self::Flows(searcher.flow_walker(), FxHashMap::default()),
            false => Self::Packets(searcher.walker()),
        }
    }

    /// Appends the sorted hits of a piece that follows `before` scanned bytes of its packet.
    pub fn walk(
        &mut self,
        piece: &[u8],
        before: u64,
        last: bool,
        about: &About,
        hits: &mut Vec<Hit>,
    ) {
        let start = hits.len();
        match self {
            Self::Packets(walker) => {
                walker.frame(about.headers);
                walker.feed(piece, hits);
                if last {
                    walker.finish(hits);
                }
            }
            Self::Flows(walker, positions) => {
                let position = positions.entry(about.flow).or_default();
                if about.starts_flow && before == 0 {
                    *position = 0;
                }
                walker.feed(about.flow, *position, piece, hits);
                let earlier_packets = *position - before;
                for hit in &mut hits[start..] {
                    hit.end -= earlier_packets;
                }
                *position += piece.len() as u64;
            }
        }
        hits[start..].sort_unstable();
    }
}
