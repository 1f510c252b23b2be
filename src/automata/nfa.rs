//! A nondeterministic automaton for any patterns, by Thompson's construction.

use regex_syntax::hir::{Hir, HirKind};

use super::assertions;
use crate::pattern::{
    Assertion, Body, ByteSet, Item, Nexts, PatternId, Signature, Window, class_bytes,
};

/// How many bytes of one set a step takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Count {
    AtLeast(u32),
    Exactly(u32),
    /// And at least one.
    AtMost(u32),
}

#[derive(Clone, Debug)]
pub enum Step {
    /// Takes a byte of the set.
    Byte(ByteSet, usize),
    /// Takes many.
    Counted(ByteSet, Count, usize),
    /// Goes on to all of these without a byte.
    Fork(Vec<usize>),
    /// Goes on only where this holds. A finished automaton has none but [`Assertion::Start`].
    Assert(Assertion, usize),
    /// The pattern has ended, if one of these follows.
    Accept(PatternId, Nexts),
}

/// An automaton would have more steps or states than allowed.
#[derive(Debug)]
pub struct TooLarge;

/// The most steps, which long gaps reach.
const MAX_STEPS: usize = 1 << 18;

#[derive(Default)]
pub struct Nfa {
    pub steps: Vec<Step>,
    /// Where each pattern starts, at any offset.
    pub entries: Vec<usize>,
    /// The fewest repeats of a set that are one step. With none, all are written out.
    pub least_counted: Option<u32>,
}

pub(super) type Built = Result<usize, TooLarge>;

impl Nfa {
    /// Adds a pattern. Each part is built backwards, given the step that follows it.
    pub fn add(&mut self, id: PatternId, body: &Body, nocase: bool) -> Result<(), TooLarge> {
        let first = self.steps.len();
        let accept = self.push(Step::Accept(id, Nexts::ANY))?;
        let mut entry = match body {
            Body::Literal(bytes) => {
                let sets = bytes.iter().map(|&byte| ByteSet::of(byte).folded(nocase));
                self.run(sets, accept)?
            }
            Body::Regex(regex) => self.regex(regex.hir(), accept)?,
            Body::Signature(signature) => self.signature(signature, accept)?,
        };
        if body.asserts(|assertion| assertion != Assertion::Start) {
            entry = assertions::resolve(self, first, entry)?;
        }
        self.entries.push(entry);
        Ok(())
    }

    pub(super) fn push(&mut self, step: Step) -> Built {
        self.steps.push(step);
        (self.steps.len() <= MAX_STEPS)
            .then(|| self.steps.len() - 1)
            .ok_or(TooLarge)
    }

    fn run(&mut self, mut sets: impl DoubleEndedIterator<Item = ByteSet>, next: usize) -> Built {
        sets.try_rfold(next, |next, set| self.push(Step::Byte(set, next)))
    }

    fn repeat(
        &mut self,
        min: u32,
        max: Option<u32>,
        end: usize,
        once: &dyn Fn(&mut Self, usize) -> Built,
    ) -> Built {
        let mut next = end;
        match max {
            // In logic each copy costs, so the last that must be there is the loop.
            None if min > 0 && self.least_counted.is_some() => {
                let again = self.push(Step::Fork(Vec::new()))?;
                next = once(self, again)?;
                self.steps[again] = Step::Fork(vec![next, end]);
                return (1..min).try_fold(next, |next, _| once(self, next));
            }
            None => {
                next = self.push(Step::Fork(Vec::new()))?;
                self.steps[next] = Step::Fork(vec![once(self, next)?, end]);
            }
            Some(max) => {
                for _ in min..max {
                    let more = once(self, next)?;
                    next = self.push(Step::Fork(vec![more, end]))?;
                }
            }
        }
        (0..min).try_fold(next, |next, _| once(self, next))
    }

    /// Repeats one set, with a step that counts for each long part of that.
    fn repeat_set(&mut self, set: ByteSet, min: u32, max: Option<u32>, end: usize) -> Built {
        let once = &|nfa: &mut Self, next| nfa.push(Step::Byte(set, next));
        let least_counted = self.least_counted;
        let is_long = |count: u32| least_counted.is_some_and(|least| count >= least);
        let Some(max) = max else {
            return match is_long(min) {
                true => self.push(Step::Counted(set, Count::AtLeast(min), end)),
                false => self.repeat(min, None, end, once),
            };
        };
        let optional = if is_long(max - min) {
            let more = self.push(Step::Counted(set, Count::AtMost(max - min), end))?;
            self.push(Step::Fork(vec![more, end]))?
        } else {
            self.repeat(0, Some(max - min), end, once)?
        };
        match is_long(min) {
            true => self.push(Step::Counted(set, Count::Exactly(min), optional)),
            false => self.repeat(min, Some(min), optional, once),
        }
    }

    fn signature(&mut self, signature: &Signature, end: usize) -> Built {
        let next = (signature.items.iter()).try_rfold(end, |next, item| match item {
            Item::Byte(set) => self.push(Step::Byte(*set, next)),
            Item::Gap(gap) => self.repeat_set(ByteSet::ANY, gap.min, gap.max, next),
            Item::Choice(branches) => {
                let run = |sets: &Vec<ByteSet>| self.run(sets.iter().copied(), next);
                let branches: Result<_, _> = branches.iter().map(run).collect();
                self.push(Step::Fork(branches?))
            }
        })?;
        let Some(Window { first, shift }) = signature.window else {
            return Ok(next);
        };
        let last = first.checked_add(shift).ok_or(TooLarge)?;
        let skipped = self.repeat_set(ByteSet::ANY, first, Some(last), next)?;
        self.push(Step::Assert(Assertion::Start, skipped))
    }

    fn regex(&mut self, hir: &Hir, next: usize) -> Built {
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Look(look) => self.push(Step::Assert(Assertion::of(*look), next)),
            HirKind::Literal(literal) => {
                self.run(literal.0.iter().map(|&byte| ByteSet::of(byte)), next)
            }
            HirKind::Class(class) => {
                self.push(Step::Byte(class_bytes(class).unwrap_or_default(), next))
            }
            HirKind::Capture(capture) => self.regex(&capture.sub, next),
            HirKind::Concat(parts) => parts
                .iter()
                .try_rfold(next, |next, part| self.regex(part, next)),
            HirKind::Alternation(parts) => {
                let branches: Result<_, _> =
                    parts.iter().map(|part| self.regex(part, next)).collect();
                self.push(Step::Fork(branches?))
            }
            HirKind::Repetition(repeat) => match only_set(&repeat.sub) {
                Some(set) => self.repeat_set(set, repeat.min, repeat.max, next),
                None => self.repeat(repeat.min, repeat.max, next, &|nfa, next| {
                    nfa.regex(&repeat.sub, next)
                }),
            },
        }
    }

    /// The sets of bytes that the automaton tests.
    pub fn sets(&self) -> impl Iterator<Item = ByteSet> {
        self.steps.iter().filter_map(|step| match step {
            Step::Byte(set, _) | Step::Counted(set, ..) => Some(*set),
            _ => None,
        })
    }
}

/// The bytes of a regex that matches just one.
fn only_set(hir: &Hir) -> Option<ByteSet> {
    match hir.kind() {
        HirKind::Literal(literal) if literal.0.len() == 1 => Some(ByteSet::of(literal.0[0])),
        HirKind::Class(class) => class_bytes(class),
        HirKind::Capture(capture) => only_set(&capture.sub),
        _ => None,
    }
}
