//! Determinization, by subset construction.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::nfa::{Nfa, Step, TooLarge};
use crate::pattern::{ByteSet, Nexts, PatternId};

/// Steps that may be visited for each state allowed. It keeps a refusal quick.
const EFFORT: usize = 8192;

/// An automaton that finds every end of every match. In state 0 no match is under way.
pub struct Dfa {
    /// The class of each byte. Bytes of one class act alike.
    classes: [u8; 256],
    /// For each state, the next state by class.
    rows: Vec<Vec<u32>>,
    /// The row of a packet's first byte.
    first_row: Vec<u32>,
    /// The patterns that have just ended in each state, each with what must follow.
    pub outputs: Vec<Vec<(PatternId, Nexts)>>,
}

struct Builder<'a> {
    nfa: &'a Nfa,
    /// Each state's steps, without those at which a match may always start.
    subsets: Vec<Vec<usize>>,
    numbers: FxHashMap<Vec<usize>, u32>,
    /// For each step, the closure in which it was last visited.
    visited: Vec<usize>,
    closures: usize,
    effort_left: usize,
    max_states: usize,
}

/// The class of each byte, and a byte of each class. No set of the NFA tells a class's bytes apart.
fn byte_classes(nfa: &Nfa) -> ([u8; 256], Vec<u8>) {
    let mut parts = vec![ByteSet::ANY];
    for set in nfa.sets().collect::<BTreeSet<_>>() {
        parts = parts
            .iter()
            .flat_map(|&part| [part & set, part & !set])
            .filter(|part| !part.is_empty())
            .collect();
    }
    let class_of = |byte: usize| {
        let class = parts.iter().position(|part| part.contains(byte as u8));
        class.unwrap_or(0) as u8
    };
    let example = |part: &ByteSet| (0..=255).find(|&byte| part.contains(byte));
    let examples = parts.iter().filter_map(example).collect();
    (std::array::from_fn(class_of), examples)
}

/// The patterns that some sorted steps accept. Those of one pattern are neighbours.
fn accepted(nfa: &Nfa, steps: &[usize]) -> Vec<(PatternId, Nexts)> {
    let mut outputs: Vec<(PatternId, Nexts)> = Vec::new();
    for &step in steps {
        match (&nfa.steps[step], outputs.last_mut()) {
            (Step::Accept(id, nexts), Some(last)) if last.0 == *id => last.1 = last.1 | *nexts,
            (Step::Accept(id, nexts), _) => outputs.push((*id, *nexts)),
            _ => {}
        }
    }
    outputs
}

impl Dfa {
    /// Takes an automaton with no step that counts.
    pub fn new(nfa: &Nfa, max_states: usize) -> Result<Self, TooLarge> {
        let (classes, examples) = byte_classes(nfa);
        let mut builder = Builder {
            nfa,
            subsets: vec![Vec::new()],
            numbers: FxHashMap::from_iter([(Vec::new(), 0)]),
            visited: vec![0; nfa.steps.len()],
            closures: 0,
            effort_left: EFFORT * max_states,
            max_states,
        };
        let anywhere = builder.closure(nfa.entries.clone(), false)?;
        let started: Vec<Vec<usize>> = examples
            .iter()
            .map(|&byte| builder.after(&anywhere, byte))
            .collect();
        let at_start = builder.closure(nfa.entries.clone(), true)?;
        let first_row = examples
            .iter()
            .map(|&byte| builder.state(builder.after(&at_start, byte)));
        let first_row = first_row.collect::<Result<_, _>>()?;
        let mut rows: Vec<Vec<u32>> = Vec::new();
        while let Some(subset) = builder.subsets.get(rows.len()).cloned() {
            builder.spend(subset.len() * examples.len())?;
            let next =
                |(class, &byte): (usize, &u8)| match (builder.after(&subset, byte), rows.first()) {
                    (steps, Some(idle)) if steps.is_empty() => Ok(idle[class]),
                    (steps, _) => builder.state([&steps[..], &started[class]].concat()),
                };
            let row = examples
                .iter()
                .enumerate()
                .map(next)
                .collect::<Result<_, _>>()?;
            rows.push(row);
        }
        let outputs = builder.subsets.iter().map(|subset| accepted(nfa, subset));
        Ok(Self {
            classes,
            rows,
            first_row,
            outputs: outputs.collect(),
        })
    }

    pub fn states(&self) -> usize {
        self.rows.len()
    }

    pub fn next(&self, state: usize, byte: u8) -> u32 {
        self.rows[state][usize::from(self.classes[usize::from(byte)])]
    }

    /// The state after a packet's first byte.
    pub fn first(&self, byte: u8) -> u32 {
        self.first_row[usize::from(self.classes[usize::from(byte)])]
    }
}

impl Builder<'_> {
    fn spend(&mut self, effort: usize) -> Result<(), TooLarge> {
        self.effort_left = self.effort_left.checked_sub(effort).ok_or(TooLarge)?;
        Ok(())
    }

    fn after(&self, subset: &[usize], byte: u8) -> Vec<usize> {
        let next = |&step: &usize| match self.nfa.steps[step] {
            Step::Byte(set, next) if set.contains(byte) => Some(next),
            _ => None,
        };
        subset.iter().filter_map(next).collect()
    }

    /// The steps that take a byte or accept, among those reached without a byte. Sorted.
    fn closure(&mut self, mut pending: Vec<usize>, at_start: bool) -> Result<Vec<usize>, TooLarge> {
        self.closures += 1;
        let mut subset = Vec::new();
        while let Some(step) = pending.pop() {
            self.spend(1)?;
            if std::mem::replace(&mut self.visited[step], self.closures) == self.closures {
                continue;
            }
            match &self.nfa.steps[step] {
                Step::Fork(next) => pending.extend(next),
                Step::Assert(_, next) => pending.extend(at_start.then_some(next)),
                Step::Byte(..) | Step::Counted(..) | Step::Accept(..) => subset.push(step),
            }
        }
        subset.sort_unstable();
        Ok(subset)
    }

    fn state(&mut self, steps: Vec<usize>) -> Result<u32, TooLarge> {
        let subset = self.closure(steps, false)?;
        let next = self.subsets.len() as u32;
        let number = *self.numbers.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            next
        });
        (self.subsets.len() <= self.max_states)
            .then_some(number)
            .ok_or(TooLarge)
    }
}
