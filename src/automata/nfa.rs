//! A nondeterministic automaton for any patterns, by Thompson's construction.

use regex_syntax::hir::{Hir, HirKind};

use crate::pattern::{Body, ByteSet, PatternId, class_bytes};

#[derive(Clone, Debug)]
pub enum Step {
    /// Takes a byte of the set.
    Byte(ByteSet, usize),
    /// Goes on to all of these without a byte.
    Fork(Vec<usize>),
    /// Goes on only at a packet's start.
    Start(usize),
    Accept(PatternId),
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
}

type Built = Result<usize, TooLarge>;

impl Nfa {
    /// Adds a pattern. Each part is built backwards, given the step that follows it.
    pub fn add(&mut self, id: PatternId, body: &Body, nocase: bool) -> Result<(), TooLarge> {
        let mut next = self.push(Step::Accept(id))?;
        match body {
            Body::Literal(bytes) => {
                next = self.run(
                    bytes.iter().map(|&byte| ByteSet::of(byte).folded(nocase)),
                    next,
                )?;
            }
            Body::Regex(regex) => next = self.regex(regex.hir(), next)?,
            Body::Signature(_) => unreachable!("the circuit checks signatures"),
        }
        self.entries.push(next);
        Ok(())
    }

    fn push(&mut self, step: Step) -> Built {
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

    fn regex(&mut self, hir: &Hir, next: usize) -> Built {
        match hir.kind() {
            HirKind::Empty => Ok(next),
            // The reader lets no other assertion through.
            HirKind::Look(_) => self.push(Step::Start(next)),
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
            HirKind::Repetition(repeat) => {
                self.repeat(repeat.min, repeat.max, next, &|nfa, next| {
                    nfa.regex(&repeat.sub, next)
                })
            }
        }
    }

    /// The sets of bytes that the automaton tests.
    pub fn sets(&self) -> impl Iterator<Item = ByteSet> {
        self.steps.iter().filter_map(|step| match step {
            Step::Byte(set, _) => Some(*set),
            _ => None,
        })
    }
}
