//! Takes the assertions out of an automaton.
//!
//! One in the middle of a match lies between two bytes that the match takes, so it only narrows their
//! sets. One at its start takes the byte before as well, which doesn't move its end. One at its end
//! becomes a condition on what follows.

use rustc_hash::FxHashMap;

use super::nfa::{Built, Count, Nfa, Step, TooLarge};
use crate::pattern::{Assertion, Before, ByteSet, Next, Nexts};

/// A step of the pattern as it was built, and what is known of the place where it is reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    step: usize,
    /// Given only if an assertion asks before the next byte is taken.
    before: Option<Before>,
    allowed: Nexts,
}

struct Resolver<'a> {
    nfa: &'a mut Nfa,
    /// The pattern's steps, which count from `first`.
    steps: Vec<Step>,
    first: usize,
    /// Whether each leads to an assertion that looks back, without a byte between.
    looks_back: Vec<bool>,
    numbers: FxHashMap<Place, usize>,
    pending: Vec<(Place, usize)>,
}

/// Builds the steps from `first` on afresh, with no assertion but the start. Gives their new entry.
pub fn resolve(nfa: &mut Nfa, first: usize, entry: usize) -> Built {
    let steps = nfa.steps.split_off(first);
    let mut resolver = Resolver {
        nfa,
        looks_back: looking_back(&steps, first),
        steps,
        first,
        numbers: FxHashMap::default(),
        pending: Vec::new(),
    };
    let entry = resolver.entry(entry)?;
    while let Some((place, number)) = resolver.pending.pop() {
        resolver.nfa.steps[number] = resolver.step(place)?;
    }
    Ok(entry)
}

fn looking_back(steps: &[Step], first: usize) -> Vec<bool> {
    let mut sources = vec![Vec::new(); steps.len()];
    let mut open = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Assert(assertion, _) if assertion.looks_back() => open.push(index),
            Step::Assert(_, next) => sources[next - first].push(index),
            Step::Fork(nexts) => (nexts.iter()).for_each(|next| sources[next - first].push(index)),
            _ => {}
        }
    }
    let mut looks_back = vec![false; steps.len()];
    while let Some(index) = open.pop() {
        if !std::mem::replace(&mut looks_back[index], true) {
            open.extend(&sources[index]);
        }
    }
    looks_back
}

impl Resolver<'_> {
    fn looks_back(&self, step: usize) -> bool {
        self.looks_back[step - self.first]
    }

    /// The new step of a place, which is built later.
    fn number(&mut self, step: usize, before: Option<Before>, allowed: Nexts) -> Built {
        let before = before.filter(|_| self.looks_back(step));
        let place = Place {
            step,
            before,
            allowed,
        };
        if let Some(&number) = self.numbers.get(&place) {
            return Ok(number);
        }
        let number = self.nfa.push(Step::Fork(Vec::new()))?;
        self.numbers.insert(place, number);
        self.pending.push((place, number));
        Ok(number)
    }

    fn entry(&mut self, step: usize) -> Built {
        let at_start = self.number(step, Some(Before::Start), Nexts::ANY)?;
        if !self.looks_back(step) {
            return Ok(at_start);
        }
        let mut ways = self.take(ByteSet::ANY, step)?;
        ways.push(self.nfa.push(Step::Assert(Assertion::Start, at_start))?);
        self.nfa.push(Step::Fork(ways))
    }

    /// The new steps that take a byte of a set, and go on to an old one.
    fn take(&mut self, set: ByteSet, next: usize) -> Result<Vec<usize>, TooLarge> {
        let parts = match self.looks_back(next) {
            true => Vec::from(Before::BYTES.map(|kind| (set & kind.bytes(), Some(kind)))),
            false => vec![(set, None)],
        };
        let mut ways = Vec::new();
        for (part, before) in parts.into_iter().filter(|part| !part.0.is_empty()) {
            let after = self.number(next, before, Nexts::ANY)?;
            ways.push(self.nfa.push(Step::Byte(part, after))?);
        }
        Ok(ways)
    }

    fn step(&mut self, place: Place) -> Result<Step, TooLarge> {
        let Place {
            step,
            before,
            allowed,
        } = place;
        Ok(match self.steps[step - self.first].clone() {
            _ if allowed.is_empty() => Step::Fork(Vec::new()),
            Step::Accept(id, nexts) => Step::Accept(id, nexts & allowed),
            Step::Fork(nexts) => {
                let nexts = nexts.iter().map(|&next| self.number(next, before, allowed));
                Step::Fork(nexts.collect::<Result<_, _>>()?)
            }
            Step::Assert(assertion, next) => {
                let allowed = allowed & assertion.allows(before.unwrap_or(Before::Other));
                Step::Fork(vec![self.number(next, before, allowed)?])
            }
            Step::Byte(set, next) => {
                let mut ways = self.take(set & allowed.inner_bytes(), next)?;
                // A newline that is allowed only as the last byte ends the match and the packet.
                if set.contains(b'\n')
                    && allowed.contains(Next::FinalNewline)
                    && !allowed.contains(Next::Newline)
                {
                    let after = self.number(next, Some(Before::Newline), Nexts::of(Next::End))?;
                    ways.push(self.nfa.push(Step::Byte(ByteSet::of(b'\n'), after))?);
                }
                Step::Fork(ways)
            }
            Step::Counted(set, count, next) => {
                let narrows = set & allowed.inner_bytes() != set;
                if !narrows && !self.looks_back(next) {
                    return Ok(Step::Counted(
                        set,
                        count,
                        self.number(next, None, Nexts::ANY)?,
                    ));
                }
                let peeled = self.peel(set, count, next, narrows);
                Step::Fork(vec![self.number(peeled, before, allowed)?])
            }
        })
    }

    /// Old steps that take the same bytes as one that counts, but the first or the last by itself.
    fn peel(&mut self, set: ByteSet, count: Count, next: usize, peels_first: bool) -> usize {
        let others = |resolver: &mut Self, next: usize| {
            let fewer = match count {
                Count::AtLeast(count) => Count::AtLeast(count - 1),
                Count::Exactly(count) => Count::Exactly(count - 1),
                Count::AtMost(count) => Count::AtMost(count - 1),
            };
            let counted = resolver.add(Step::Counted(set, fewer, next), false);
            match count {
                Count::AtMost(_) => {
                    resolver.add(Step::Fork(vec![counted, next]), resolver.looks_back(next))
                }
                _ => counted,
            }
        };
        if peels_first {
            let rest = others(self, next);
            self.add(Step::Byte(set, rest), false)
        } else {
            let last = self.add(Step::Byte(set, next), false);
            others(self, last)
        }
    }

    fn add(&mut self, step: Step, looks_back: bool) -> usize {
        self.steps.push(step);
        self.looks_back.push(looks_back);
        self.first + self.steps.len() - 1
    }
}
