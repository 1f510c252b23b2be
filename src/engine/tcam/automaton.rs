//! The compressed automaton: the steps of up to `k` bytes between the few states that it keeps.
//!
//! A thread is a suffix of the input that starts some pattern. Of those that get as far as their
//! next state within a lookup's bytes, the earliest decides. The earlier ones are dead by then, and
//! the later ones are suffixes of the state that it reaches, so no byte is ever taken back.

use crate::automata::{Links, Node, ROOT, Trie};
use crate::error::{Error, Result};

const MAX_STEPS: usize = 4_000_000;

/// The states in which a step applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum From {
    State(Node),
    /// All whose label ends with that of this node, which is shorter than `m`.
    EndingWith(Node),
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Steps of one rank never both apply. Of others, that of the lowest rank is taken.
    pub rank: usize,
    /// Whether it applies only to a packet's last `k` bytes.
    pub at_tail: bool,
    pub from: From,
    /// It takes `skip` bytes of anything, then `length` bytes, the last of the label of `to`.
    pub skip: usize,
    pub length: usize,
    pub to: Node,
}

pub struct Automaton {
    pub trie: Trie,
    links: Links,
    /// Each node's parent and last byte.
    parents: Vec<(Node, u8)>,
    depths: Vec<usize>,
    /// The code of the longest pattern that ends in each node, or 0.
    pub codes: Vec<u64>,
}

impl Automaton {
    pub fn new<'a>(literals: impl Iterator<Item = (&'a [u8], u64)>) -> Self {
        let mut trie = Trie::default();
        let ends: Vec<_> = literals
            .map(|(bytes, code)| (trie.insert(bytes.iter().copied()), code))
            .collect();
        let links = Links::new(&trie);
        let nodes = trie.nodes();
        let mut parents = vec![(ROOT, 0); nodes];
        let mut depths = vec![0; nodes];
        let mut codes = vec![0; nodes];
        ends.into_iter().for_each(|(node, code)| codes[node] = code);
        for &node in &links.order {
            for (byte, child) in trie.children(node) {
                parents[child] = (node, byte);
                depths[child] = depths[node] + 1;
            }
            if codes[node] == 0 {
                codes[node] = codes[links.failure[node]];
            }
        }
        Self {
            trie,
            links,
            parents,
            depths,
            codes,
        }
    }

    /// A node's label, from its last byte back.
    pub fn backwards(&self, node: Node) -> impl Iterator<Item = u8> {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.parents[node].0));
        nodes
            .take(self.depths[node])
            .map(|node| self.parents[node].1)
    }

    /// The nodes, shallowest first.
    pub fn order(&self) -> &[Node] {
        &self.links.order
    }

    /// The transitions of the plain Aho-Corasick automaton that don't lead to the root.
    pub fn plain_transitions(&self) -> usize {
        let mut inputs = vec![[0u128; 2]; self.trie.nodes()];
        for &node in self.order() {
            inputs[node] = inputs[self.links.failure[node]];
            for (byte, _) in self.trie.children(node) {
                inputs[node][usize::from(byte >> 7)] |= 1 << (byte & 127);
            }
        }
        inputs
            .iter()
            .flatten()
            .map(|bits| bits.count_ones() as usize)
            .sum()
    }

    /// Whether each node is one at which a thread stops: it reports, or lies `k` below the last that is.
    fn stops(&self, k: usize) -> Vec<bool> {
        let mut since = vec![0; self.trie.nodes()];
        for &node in &self.order()[1..] {
            since[node] = if self.codes[node] != 0 {
                0
            } else {
                (since[self.parents[node].0] + 1) % k
            };
        }
        since.into_iter().map(|since| since == 0).collect()
    }

    /// Whether each node is a state: a stop, or shallow. A flow's packet may end in any.
    pub fn states(&self, k: usize, flows: bool) -> Vec<bool> {
        self.stops(k)
            .into_iter()
            .zip(&self.depths)
            .map(|(stops, &depth)| stops || depth < k || flows)
            .collect()
    }

    /// Where the threads at a node get to, and in how many bytes: their next stops, or `most` bytes on.
    fn onward(&self, node: Node, stops: &[bool], most: usize) -> Vec<(Node, usize)> {
        let mut open = vec![(node, 0)];
        let mut reached = Vec::new();
        while let Some((at, length)) = open.pop() {
            for (_, child) in self.trie.children(at) {
                if stops[child] || length + 1 == most {
                    &mut reached
                } else {
                    &mut open
                }
                .push((child, length + 1));
            }
        }
        reached
    }

    /// Every step, by rank. The last applies wherever no other does.
    pub fn steps(&self, k: usize, m: usize, flows: bool) -> Result<Vec<Step>> {
        let states = self.states(k, flows);
        let mut steps = Vec::new();
        if flows && k > 1 {
            self.add_steps(1, m, &states, 0, &mut steps)?;
            steps.iter_mut().for_each(|step| step.at_tail = true);
        }
        self.add_steps(k, m, &states, m + 2, &mut steps)?;
        steps.sort_by_key(|step| step.rank);
        Ok(steps)
    }

    fn add_steps(
        &self,
        k: usize,
        m: usize,
        states: &[bool],
        first_rank: usize,
        steps: &mut Vec<Step>,
    ) -> Result<()> {
        let stops = self.stops(k);
        let step = |rank, from, skip, (to, length)| Step {
            rank: first_rank + rank,
            at_tail: false,
            from,
            skip,
            length,
            to,
        };
        let input = |&(to, length): &(Node, usize)| {
            let mut bytes: Vec<u8> = self.backwards(to).take(length).collect();
            bytes.reverse();
            bytes
        };
        // For each node, the steps of its threads of `m` bytes or more.
        let mut deep: Vec<Vec<(Node, usize)>> = vec![Vec::new(); self.trie.nodes()];
        let mut held = 0;
        for &node in &self.order()[1..] {
            let mut own = self.onward(node, &stops, k);
            if self.depths[node] < m {
                steps.extend(
                    own.into_iter().map(|to| {
                        step(k + m - 1 - self.depths[node], From::EndingWith(node), 0, to)
                    }),
                );
                continue;
            }
            // A later thread's step counts only where none of this one's hides it. It is then the
            // shorter of any two that both apply.
            let is_hidden = |later: &(Node, usize)| {
                let mut path = input(later).into_iter().scan(node, |at, byte| {
                    self.trie.child(*at, byte).inspect(|&child| *at = child)
                });
                path.any(|at| stops[at])
            };
            own.extend(
                deep[self.links.failure[node]]
                    .iter()
                    .filter(|later| !is_hidden(later)),
            );
            if states[node] {
                steps.extend(
                    own.iter()
                        .map(|&to| step(k - to.1, From::State(node), 0, to)),
                );
            }
            held += own.len();
            deep[node] = own;
            if steps.len() > MAX_STEPS || held > 8 * MAX_STEPS {
                return Err(Error::refused(format!(
                    "the TCAM would have over {MAX_STEPS} entries"
                ))
                .with_help("a greater -m or a smaller -k takes fewer"));
            }
        }
        for skip in 0..k {
            steps.extend(
                self.onward(ROOT, &stops, k - skip)
                    .into_iter()
                    .map(|to| step(k + m - 1 + skip, From::EndingWith(ROOT), skip, to)),
            );
        }
        steps.push(step(2 * k + m - 1, From::EndingWith(ROOT), k, (ROOT, 0)));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_example_has_the_papers_size() {
        let patterns = ["ABCDEFGHIJK", "WXYZABCDIJ", "WXYZABPQ"];
        let automaton = Automaton::new(patterns.iter().map(|pattern| pattern.as_bytes()).zip(1..));
        assert_eq!(
            (automaton.trie.nodes(), automaton.plain_transitions()),
            (24, 69)
        );
        // The trie's 23 edges, the default, and E after WXYZABCD.
        assert_eq!(automaton.steps(1, 1, false).unwrap().len(), 25);
    }
}
