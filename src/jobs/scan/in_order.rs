//! Walks what can't be cut into regions: the packets of flows, and large packets where a match has
//! no longest length.

use rustc_hash::FxHashMap;

use crate::pattern::{FlowWalker, Hit, Piece, Searcher, Walker, take_settled};
use crate::traffic::About;

enum Walkers<'a> {
    Packets(Box<dyn Walker + 'a>),
    /// With the bytes that each flow has had.
    Flows(Box<dyn FlowWalker + 'a>, FxHashMap<usize, u64>),
}

pub struct InOrder<'a> {
    walkers: Walkers<'a>,
    /// Hits of the open packet that others may still have to be sorted before.
    waiting: Vec<Hit>,
}

impl<'a> InOrder<'a> {
    pub fn new(searcher: &'a dyn Searcher, flows: bool) -> Self {
        Self {
            walkers: match flows {
                true => Walkers::Flows(searcher.flow_walker(), FxHashMap::default()),
                false => Walkers::Packets(searcher.walker()),
            },
            waiting: Vec::new(),
        }
    }

    /// Takes a piece that follows `before` scanned bytes of its packet, and appends the packet's next
    /// hits, sorted.
    pub fn walk(
        &mut self,
        piece: &[u8],
        before: u64,
        last: bool,
        about: &About,
        hits: &mut Vec<Hit>,
    ) {
        let found = &mut self.waiting;
        match &mut self.walkers {
            Walkers::Packets(walker) => {
                walker.frame(about.headers);
                walker.feed(piece, found);
                if last {
                    walker.finish(found);
                }
            }
            Walkers::Flows(walker, positions) => {
                let position = positions.entry(about.flow).or_default();
                if about.starts_flow && before == 0 {
                    *position = 0;
                }
                let piece = Piece {
                    flow: about.flow,
                    position: *position,
                    bytes: piece,
                    ends_packet: last,
                };
                let start = found.len();
                walker.feed(piece, found);
                let earlier_packets = *position - before;
                for hit in &mut found[start..] {
                    hit.end -= earlier_packets;
                }
                *position += piece.bytes.len() as u64;
            }
        }
        let position = if last {
            u64::MAX
        } else {
            before + piece.len() as u64
        };
        hits.extend(take_settled(found, position));
    }
}
