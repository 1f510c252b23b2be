//! A hex signature, by following every partial match.
//!
//! The gaps cut a signature into parts. When a part ends, it opens a span of offsets at which the
//! next may start, so a long gap costs no states.

use std::collections::VecDeque;

use super::flows::{Resumable, Shared};
use crate::pattern::{ByteSet, FlowWalker, Gap, Hit, Item, PatternId, Searcher, Signature, Walker};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Next {
    Node(usize),
    /// The part with this index has matched.
    End(usize),
}

pub struct Search {
    id: PatternId,
    /// The edges that leave each node.
    nodes: Vec<Vec<(ByteSet, Next)>>,
    /// Each part's first node.
    parts: Vec<usize>,
    gaps: Vec<Gap>,
    /// The first and last offset at which the signature may start.
    window: (u64, u64),
}

impl Search {
    pub fn new(id: PatternId, signature: &Signature) -> Self {
        let mut search = Self {
            id,
            nodes: Vec::new(),
            parts: Vec::new(),
            gaps: Vec::new(),
            window: signature.window.map_or((0, u64::MAX), |window| {
                let first = u64::from(window.first);
                (first, first + u64::from(window.shift))
            }),
        };
        for part in signature
            .items
            .split_inclusive(|item| matches!(item, Item::Gap(_)))
        {
            let mut next = Next::End(search.parts.len());
            for item in part.iter().rev() {
                match item {
                    Item::Gap(gap) => search.gaps.push(*gap),
                    Item::Byte(set) => next = search.node(vec![(*set, next)]),
                    Item::Choice(branches) => {
                        let edges = branches.iter().map(|branch| {
                            let rest = branch[1..].iter().rev();
                            (
                                branch[0],
                                rest.fold(next, |next, &set| search.node(vec![(set, next)])),
                            )
                        });
                        let edges = edges.collect();
                        next = search.node(edges);
                    }
                }
            }
            search.parts.push(search.nodes.len() - 1);
        }
        search
    }

    fn node(&mut self, edges: Vec<(ByteSet, Next)>) -> Next {
        self.nodes.push(edges);
        Next::Node(self.nodes.len() - 1)
    }
}

impl Searcher for Search {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk::new(self))
    }

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Shared::boxed(Walk::new(self))
    }
}

struct Walk<'a> {
    search: &'a Search,
    active: Vec<usize>,
    reached: Vec<Next>,
    /// For each part, the spans of offsets at which it may start, in order.
    spans: Vec<VecDeque<(u64, u64)>>,
    position: u64,
}

impl<'a> Walk<'a> {
    fn new(search: &'a Search) -> Self {
        let mut walk = Self {
            search,
            active: Vec::new(),
            reached: Vec::new(),
            spans: vec![VecDeque::new(); search.parts.len()],
            position: 0,
        };
        walk.finish(&mut Vec::new());
        walk
    }

    fn step(&mut self, byte: u8, hits: &mut Vec<Hit>) {
        for (spans, &first_node) in self.spans.iter_mut().zip(&self.search.parts) {
            while spans.front().is_some_and(|span| span.1 < self.position) {
                spans.pop_front();
            }
            if spans.front().is_some_and(|span| span.0 <= self.position) {
                self.active.push(first_node);
            }
        }
        self.position += 1;
        let edges = self
            .active
            .drain(..)
            .flat_map(|node| &self.search.nodes[node]);
        self.reached.extend(
            edges
                .filter(|edge| edge.0.contains(byte))
                .map(|edge| edge.1),
        );
        self.reached.sort_unstable();
        self.reached.dedup();
        let end = self.position;
        for next in self.reached.drain(..) {
            match next {
                Next::Node(node) => self.active.push(node),
                Next::End(part) => match self.search.gaps.get(part) {
                    None => hits.push(Hit {
                        end,
                        id: self.search.id,
                    }),
                    Some(gap) => {
                        let first = end + u64::from(gap.min);
                        let last = gap.max.map_or(u64::MAX, |max| end + u64::from(max));
                        match self.spans[part + 1].back_mut() {
                            Some(open) if first <= open.1.saturating_add(1) => open.1 = last,
                            _ => self.spans[part + 1].push_back((first, last)),
                        }
                    }
                },
            }
        }
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        bytes.iter().for_each(|&byte| self.step(byte, hits));
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.active.clear();
        self.spans.iter_mut().for_each(VecDeque::clear);
        self.spans[0].push_back(self.search.window);
        self.position = 0;
    }
}

/// A signature's partial matches.
struct Saved {
    active: Box<[usize]>,
    /// The spans of all parts but the first, each with its part.
    spans: Box<[(usize, (u64, u64))]>,
}

impl Resumable for Walk<'_> {
    type Saved = Saved;

    fn suspend(&mut self) -> Option<Saved> {
        let later = self.spans.iter().enumerate().skip(1);
        let spans = later.flat_map(|(part, spans)| spans.iter().map(move |&span| (part, span)));
        let saved = Saved {
            active: self.active[..].into(),
            spans: spans.collect(),
        };
        (!saved.active.is_empty() || !saved.spans.is_empty()).then_some(saved)
    }

    fn resume(&mut self, saved: Option<Saved>, position: u64) {
        self.finish(&mut Vec::new());
        self.position = position;
        if let Some(Saved { active, spans }) = saved {
            self.active.extend(active);
            for (part, span) in spans {
                self.spans[part].push_back(span);
            }
        }
    }
}
