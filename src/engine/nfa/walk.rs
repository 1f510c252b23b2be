//! Walks the islands, with their counters as the RTL has them. Only the positions that are high cost time.

use std::collections::VecDeque;

use super::Tables;
use super::island::{Kind, Repeat};
use crate::automata::Source;
use crate::engine::look_ahead::LookAhead;
use crate::pattern::{ByteSet, Hit, Nexts, PatternId, Searcher, Walker};

/// A position, numbered across all islands.
struct Node {
    class: ByteSet,
    repeat: Option<Repeat>,
    followers: Vec<usize>,
    /// The lines that end on it.
    ends: Vec<(usize, Nexts)>,
}

/// The islands' wires, from each position to those that read it.
pub struct Graph {
    nodes: Vec<Node>,
    /// The positions that the start leads to; and by byte, those that it enters anywhere.
    at_start: Vec<usize>,
    anywhere: Vec<Vec<usize>>,
}

impl Graph {
    fn new(tables: &Tables) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            at_start: Vec::new(),
            anywhere: vec![Vec::new(); 256],
        };
        for (island, first_line) in tables.placed_islands() {
            let first = graph.nodes.len();
            graph
                .nodes
                .extend(island.positions.iter().map(|position| Node {
                    class: island.classes[position.class],
                    repeat: position.repeat,
                    followers: Vec::new(),
                    ends: Vec::new(),
                }));
            for (node, position) in (first..).zip(&island.positions) {
                for &source in &position.sources {
                    graph.link(source, first, node);
                }
            }
            for (number, line) in (first_line..).zip(&island.lines) {
                for &(position, nexts) in &line.ends {
                    graph.nodes[first + position].ends.push((number, nexts));
                }
            }
        }
        graph
    }

    /// `first` is the first node of the source's island.
    fn link(&mut self, source: Source, first: usize, node: usize) {
        match source {
            Source::Anywhere => {
                for byte in self.nodes[node].class.bytes() {
                    self.anywhere[usize::from(byte)].push(node);
                }
            }
            Source::Start => self.at_start.push(node),
            Source::Position(at) => self.nodes[first + at].followers.push(node),
        }
    }
}

/// A repeat that is running.
struct Counter {
    node: usize,
    /// The bytes since its oldest start, or for [`Kind::AtMost`] since its newest, that one included.
    run: usize,
    is_entered: bool,
    /// Where the starts are that its delay line holds.
    starts: VecDeque<u64>,
}

impl Counter {
    /// Takes a byte of its class, and gives whether the repeat may end there.
    fn step(&mut self, Repeat { kind, length }: Repeat, position: u64) -> bool {
        let is_entered = std::mem::take(&mut self.is_entered);
        self.run = if is_entered && kind == Kind::AtMost {
            1
        } else {
            self.run + 1
        };
        match kind {
            Kind::AtLeast => self.run >= length,
            Kind::Once => self.run == length,
            Kind::AtMost => self.run <= length,
            Kind::Exactly => {
                self.starts.extend(is_entered.then_some(position));
                let is_due = self
                    .starts
                    .front()
                    .is_some_and(|start| start + length as u64 == position + 1);
                is_due && self.starts.pop_front().is_some()
            }
        }
    }
}

struct Walk<'a> {
    tables: &'a Tables,
    graph: &'a Graph,
    high: Vec<usize>,
    entered: Vec<usize>,
    counters: Vec<Counter>,
    ending: Vec<(usize, Nexts)>,
    ahead: LookAhead<(usize, Nexts)>,
    position: u64,
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            tables: self,
            graph: self.graph.get_or_init(|| Graph::new(self)),
            high: Vec::new(),
            entered: Vec::new(),
            counters: Vec::new(),
            ending: Vec::new(),
            ahead: LookAhead::new(),
            position: 0,
        })
    }
}

impl Walk<'_> {
    /// Finds the positions that a byte enters, each once.
    fn enter(&mut self, byte: u8) {
        let Graph {
            nodes,
            at_start,
            anywhere,
        } = self.graph;
        let first = at_start
            .iter()
            .take(if self.position == 0 { usize::MAX } else { 0 });
        let followers = self.high.drain(..).flat_map(|node| &nodes[node].followers);
        let takes_byte = |node: &&usize| nodes[**node].class.contains(byte);
        self.entered
            .extend(first.chain(followers).filter(takes_byte));
        self.entered.sort_unstable();
        self.entered.dedup();
        self.entered.extend(&anywhere[usize::from(byte)]);
    }

    fn step(&mut self, byte: u8) {
        let nodes = &self.graph.nodes;
        self.enter(byte);
        self.position += 1;
        self.counters
            .retain(|counter| nodes[counter.node].class.contains(byte));
        for node in self.entered.drain(..) {
            if nodes[node].repeat.is_none() {
                self.high.push(node);
            } else if let Some(counter) = self.counters.iter_mut().find(|own| own.node == node) {
                counter.is_entered = true;
            } else {
                self.counters.push(Counter {
                    node,
                    run: 0,
                    is_entered: true,
                    starts: VecDeque::new(),
                });
            }
        }
        for counter in &mut self.counters {
            let repeat = nodes[counter.node].repeat;
            if repeat.is_some_and(|repeat| counter.step(repeat, self.position)) {
                self.high.push(counter.node);
            }
        }
        self.ending
            .extend(self.high.iter().flat_map(|&node| &nodes[node].ends));
        self.ending.sort_unstable();
        for ends in self.ending.chunk_by(|a, b| a.0 == b.0) {
            let nexts = ends.iter().fold(Nexts::default(), |all, end| all | end.1);
            self.ahead.push(self.position, (ends[0].0, nexts));
        }
        self.ending.clear();
    }

    fn settle(&mut self, bytes: &[u8], ends_packet: bool, hits: &mut Vec<Hit>) {
        let tables = self.tables;
        self.ahead
            .feed(bytes, ends_packet, |end, &(line, nexts), next| {
                let id = tables.ids.words[line] as PatternId;
                if nexts.contains(next) && Some(id) != tables.no_id {
                    hits.push(Hit { end, id });
                }
            });
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        bytes.iter().for_each(|&byte| self.step(byte));
        self.settle(bytes, false, hits);
    }

    fn pause(&mut self, hits: &mut Vec<Hit>) {
        self.settle(&[], true, hits);
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.pause(hits);
        self.high.clear();
        self.counters.clear();
        self.ahead = LookAhead::new();
        self.position = 0;
    }
}
