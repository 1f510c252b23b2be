//! Cuts patterns into stages, and decides when each stage looks at its bytes.
//!
//! A stage says that a prefix has matched. It ANDs the stage of a shorter prefix with the classes
//! of the bytes since, so one four-input cell takes three characters, and patterns share the
//! stages of a common prefix.
//!
//! What was seen must be remembered somewhere for as long as the pattern lasts: one flip-flop a
//! byte, whatever the width. A stage can lag, looking at its bytes later than they came. That moves
//! the remembering from its own flip-flops into those of the classes, which all patterns share.

use crate::automata::{Node, ROOT, Trie};
use crate::engine::decoders::{CELL_INPUTS, cells};

/// A class's number. A position that takes any byte has none.
pub type Symbol = Option<u32>;

/// From this width on, stages are pipelined. A wide circuit is ruled by its wires: a register after
/// each cell of neighbouring characters keeps a class's wires near its own lane, and lets each
/// cross the chip in a cycle of its own.
pub const PIPELINED_WIDTH: usize = 8;

/// Passes in which each pattern is cut again, given the stages of all the others.
const REFINEMENTS: usize = 2;

#[derive(Debug)]
pub struct Stage {
    /// An earlier stage, and the delay at which it is read.
    pub previous: Option<(usize, usize)>,
    /// Classes, and the delay at which each is read.
    pub classes: Vec<(u32, usize)>,
}

pub struct Plan {
    pub stages: Vec<Stage>,
    /// The stage at which each pattern ends.
    pub ends: Vec<usize>,
    pub clears_in_logic: bool,
}

#[derive(Clone, Copy, Default)]
struct Cut {
    previous: Node,
    /// The patterns and stages that read it. With none, the node is no stage.
    readers: usize,
}

struct Cutter<'a> {
    words: &'a [Vec<Symbol>],
    /// Each word's nodes, from the root.
    paths: Vec<Vec<Node>>,
    cuts: Vec<Cut>,
    width: usize,
    span: usize,
    clears_in_logic: bool,
}

/// Plans the stages for `width` bytes a cycle. No class is read further back than `span` bytes,
/// which is more than the width. With `clears_in_logic`, the clear is one more input of each stage.
pub fn plan(words: &[Vec<Symbol>], width: usize, span: usize, clears_in_logic: bool) -> Plan {
    let mut trie = Trie::default();
    let path = |word: &Vec<Symbol>| {
        trie.insert(word.iter().copied());
        std::iter::once(ROOT)
            .chain(trie.path(word.iter().copied()))
            .collect()
    };
    let paths: Vec<Vec<Node>> = words.iter().map(path).collect();
    let mut sharers = vec![0.0; trie.nodes()];
    for &node in paths.iter().flatten() {
        sharers[node] += 1.0;
    }
    let mut cutter = Cutter {
        words,
        paths,
        cuts: vec![Cut::default(); trie.nodes()],
        width,
        span,
        clears_in_logic,
    };
    // At first a stage's price is split among all who could share it, to draw them to it.
    (0..words.len()).for_each(|word| cutter.cut(word, |node| sharers[node]));
    for word in (0..REFINEMENTS).flat_map(|_| 0..words.len()) {
        cutter.release(cutter.paths[word][words[word].len()]);
        cutter.cut(word, |_| 1.0);
    }
    cutter.schedule()
}

impl Cutter<'_> {
    /// Whether a stage may take the characters `from..to`.
    ///
    /// With a beat or more between them, every lane finds the earlier stage in a register. A first
    /// stage of one cell is shallow enough to be read before it is registered.
    fn allows(&self, from: usize, to: usize) -> bool {
        from == 0
            || to > CELL_INPUTS && from > 1 && (to - from >= self.width || from <= CELL_INPUTS)
    }

    /// Gives a word its cheapest stages, by shortest path. Those that exist are free.
    fn cut(&mut self, index: usize, sharers: impl Fn(Node) -> f32) {
        let (word, path) = (&self.words[index], &self.paths[index]);
        let mut best = vec![(0.0, 0); path.len()];
        for to in (1..path.len()).filter(|&to| self.cuts[path[to]].readers == 0) {
            best[to].0 = f32::INFINITY;
            let mut inputs = 0;
            for from in (to.saturating_sub(self.span)..to).rev() {
                inputs += usize::from(word[from].is_some());
                // A stage costs a little beyond its cells: it must be registered.
                let price = match self.width {
                    PIPELINED_WIDTH.. => {
                        let groups = inputs.div_ceil(CELL_INPUTS);
                        (inputs + 2) / CELL_INPUTS + cells(groups + usize::from(from > 0))
                    }
                    _ => cells(inputs + usize::from(from > 0) + usize::from(self.clears_in_logic)),
                } as f32
                    + 0.25;
                let total = best[from].0 + price / sharers(path[to]);
                if total < best[to].0 && self.allows(from, to) {
                    best[to] = (total, from);
                }
            }
        }
        let mut at = word.len();
        while at > 0 {
            let cut = &mut self.cuts[path[at]];
            cut.readers += 1;
            if cut.readers > 1 {
                break;
            }
            at = best[at].1;
            cut.previous = path[at];
        }
    }

    fn release(&mut self, mut node: Node) {
        while node != ROOT {
            self.cuts[node].readers -= 1;
            if self.cuts[node].readers > 0 {
                break;
            }
            node = self.cuts[node].previous;
        }
    }

    /// Lets every stage lag as far as its readers and the span allow.
    fn schedule(&self) -> Plan {
        // For each node, a word that passes through it, and its depth.
        let mut places = vec![(0, 0); self.cuts.len()];
        let mut lags = vec![usize::MAX; self.cuts.len()];
        for (word, path) in self.paths.iter().enumerate() {
            for (depth, &node) in path.iter().enumerate() {
                places[node] = (word, depth);
            }
            lags[path[path.len() - 1]] = 0;
        }
        let characters = |node: Node| {
            let (word, depth) = places[node];
            &self.words[word][places[self.cuts[node].previous].1..depth]
        };
        let nodes: Vec<Node> = (1..self.cuts.len())
            .filter(|&node| self.cuts[node].readers > 0)
            .collect();
        for &node in nodes.iter().rev() {
            let length = characters(node).len();
            let previous = self.cuts[node].previous;
            lags[node] = lags[node].min(self.span - length);
            lags[previous] = lags[previous].min((lags[node] + length).saturating_sub(self.width));
        }

        let number = |node: Node| nodes.partition_point(|&other| other < node);
        let stage = |&node: &Node| {
            let characters = characters(node);
            let previous = self.cuts[node].previous;
            let oldest = lags[node] + characters.len();
            let classes = characters.iter().zip((0..oldest).rev());
            Stage {
                previous: (previous != ROOT).then(|| (number(previous), oldest - lags[previous])),
                classes: classes
                    .filter_map(|(&class, delay)| Some((class?, delay)))
                    .collect(),
            }
        };
        Plan {
            clears_in_logic: self.clears_in_logic,
            stages: nodes.iter().map(stage).collect(),
            ends: self
                .paths
                .iter()
                .map(|path| number(path[path.len() - 1]))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells_for(words: &[&str], width: usize) -> usize {
        let symbols = |word: &&str| {
            word.bytes()
                .map(|byte| (byte != b'?').then_some(byte.into()))
                .collect()
        };
        let plan = plan(
            &words.iter().map(symbols).collect::<Vec<_>>(),
            width,
            width + 3,
            false,
        );
        let inputs = |stage: &Stage| stage.classes.len() + usize::from(stage.previous.is_some());
        plan.stages.iter().map(|stage| cells(inputs(stage))).sum()
    }

    #[test]
    fn a_cell_takes_three_characters_at_each_narrow_width() {
        for width in [1, 2, 4] {
            assert_eq!(
                cells_for(&["abcdefghijklmnopqrstuv"], width),
                7,
                "width {width}"
            );
        }
    }

    #[test]
    fn a_common_prefix_is_built_once_and_any_byte_is_free() {
        assert_eq!(
            cells_for(&["prefix:abc", "prefix:def", "prefix:ghi"], 1),
            2 + 3
        );
        assert_eq!(cells_for(&["ab??cd"], 4), 1);
    }
}
