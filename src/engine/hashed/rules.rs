//! An automaton as prioritized transition rules.
//!
//! A rule of priority 2 tests the state and the input. If none matches, the input alone decides,
//! by a rule of priority 1, or else by the one rule of priority 0, which leads to state 0.

use std::collections::VecDeque;

use crate::automata::{Dfa, Links, ROOT, Trie};

pub type State = u32;

/// The next state for each input.
pub type Row = [State; 256];

#[derive(Clone, Debug)]
pub struct Automaton {
    /// Whether its input is folded to lower case.
    pub nocase: bool,
    /// The rules of priority 2 that leave each state, by input.
    pub rules: Vec<Vec<(u8, State)>>,
    /// The rules of priorities 1 and 0.
    pub defaults: Row,
    /// Where a packet's first byte leads, if not where the defaults do.
    pub starts: Option<Row>,
    /// What each state reports; 0 is nothing.
    pub codes: Vec<usize>,
}

impl Automaton {
    /// The rules for literals, each with its code. A state reports the longest that ends in it.
    pub fn of_literals<'a>(
        literals: impl Iterator<Item = (&'a [u8], usize)>,
        nocase: bool,
    ) -> Self {
        let mut trie = Trie::default();
        let ends: Vec<_> = literals
            .map(|(bytes, code)| (trie.insert(bytes.iter().copied()), code))
            .collect();
        let mut automaton = Self {
            nocase,
            rules: vec![Vec::new(); trie.nodes()],
            defaults: std::array::from_fn(|byte| {
                trie.child(ROOT, byte as u8).unwrap_or(ROOT) as State
            }),
            starts: None,
            codes: vec![0; trie.nodes()],
        };
        for (node, code) in ends {
            automaton.codes[node] = code;
        }
        // A state has its own edges, and for other inputs the rules of its longest suffix: the
        // paper's conflict resolution rules.
        let links = Links::new(&trie);
        for &node in &links.order[1..] {
            let suffix = links.failure[node];
            let own = trie
                .children(node)
                .map(|(byte, child)| (byte, child as State));
            let mut rules: Vec<_> = own.chain(automaton.rules[suffix].iter().copied()).collect();
            rules.sort_by_key(|rule| rule.0);
            rules.dedup_by_key(|rule| rule.0);
            automaton.rules[node] = rules;
            if automaton.codes[node] == 0 {
                automaton.codes[node] = automaton.codes[suffix];
            }
        }
        automaton
    }

    /// The rules of any automaton, with no codes yet. An input's default is where it leads most often.
    pub fn of_dfa(dfa: &Dfa, nocase: bool) -> Self {
        let seen = |byte: u8| !(nocase && byte.is_ascii_uppercase());
        let states = 0..dfa.states();
        let defaults: Row = std::array::from_fn(|byte| {
            let mut targets: Vec<State> = states
                .clone()
                .map(|state| dfa.next(state, byte as u8))
                .collect();
            targets.sort_unstable();
            let longest = targets
                .chunk_by(|a, b| a == b)
                .min_by_key(|run| std::cmp::Reverse(run.len()));
            longest.filter(|_| seen(byte as u8)).map_or(0, |run| run[0])
        });
        let starts: Row = std::array::from_fn(|byte| {
            if seen(byte as u8) {
                dfa.first(byte as u8)
            } else {
                0
            }
        });
        let rules = |state| {
            let edges = (0..=255)
                .filter(|&byte| seen(byte))
                .map(|byte| (byte, dfa.next(state, byte)));
            edges
                .filter(|&(byte, next)| next != defaults[usize::from(byte)])
                .collect()
        };
        Self {
            nocase,
            rules: states.map(rules).collect(),
            defaults,
            starts: (starts != defaults).then_some(starts),
            codes: vec![0; dfa.states()],
        }
    }

    pub fn next(&self, state: usize, byte: u8) -> usize {
        let rule = self.rules[state].iter().find(|rule| rule.0 == byte);
        rule.map_or(self.defaults[usize::from(byte)], |rule| rule.1) as usize
    }

    /// The fewest bytes that lead to each state: for literals, the length of its label.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths = vec![usize::MAX; self.rules.len()];
        let mut open = VecDeque::from([(0, 0)]);
        open.extend(self.defaults.map(|state| (state as usize, 1)));
        while let Some((state, depth)) = open.pop_front() {
            if depths[state] == usize::MAX {
                depths[state] = depth;
                open.extend(
                    self.rules[state]
                        .iter()
                        .map(|rule| (rule.1 as usize, depth + 1)),
                );
            }
        }
        depths
    }

    /// The rules of priority 1.
    pub fn by_input(&self) -> impl Iterator<Item = (u8, State)> {
        (0..=255).zip(self.defaults).filter(|rule| rule.1 != 0)
    }

    /// The rules for a packet's first byte.
    pub fn at_start(&self) -> impl Iterator<Item = (u8, State)> {
        let starts = (0..=255).zip(self.starts.into_iter().flatten());
        starts.filter(|&(byte, next)| next != self.defaults[usize::from(byte)])
    }

    /// The rules of every priority.
    pub fn count(&self) -> usize {
        1 + self.by_input().count()
            + self.at_start().count()
            + self.rules.iter().map(Vec::len).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::Nfa;
    use crate::pattern::{Body, Regex, Syntax};

    #[test]
    fn the_papers_strings_give_the_papers_rule_counts() {
        for (patterns, rules) in [
            (&["pattern"][..], 8),
            (&["testing", "pattern"], 18),
            (&["testing", "testcase"], 13),
        ] {
            let literals = patterns.iter().map(|pattern| (pattern.as_bytes(), 1));
            assert_eq!(
                Automaton::of_literals(literals, false).count(),
                rules,
                "{patterns:?}"
            );
        }
    }

    #[test]
    fn the_papers_regexes_give_the_papers_rule_count() {
        let mut nfa = Nfa::default();
        for (id, source) in (0..).zip(["ab[dD]", "ab*c"]) {
            nfa.add(
                id,
                &Body::Regex(Regex::parse(source.as_bytes(), Syntax::Yaml, false).unwrap()),
                false,
            )
            .unwrap();
        }
        let dfa = Dfa::new(&nfa, 100).unwrap();
        assert_eq!(
            (dfa.states(), Automaton::of_dfa(&dfa, false).count()),
            (6, 10)
        );
    }
}
