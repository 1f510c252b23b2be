//! A pattern's position automaton, after Glushkov: a state for each byte that it spells, and no step
//! that takes none.

use super::nfa::{Count, Nfa, Step, TooLarge};
use crate::pattern::{Body, ByteSet, Nexts};

/// The most steps that are followed to find one pattern's transitions.
const MAX_EFFORT: usize = 1 << 23;

/// What a position may follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    Anywhere,
    /// The start of the packet, or with flows that of the flow.
    Start,
    Position(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub class: ByteSet,
    /// Given if it stands for many bytes.
    pub count: Option<Count>,
    /// Ascending.
    pub sources: Vec<Source>,
    /// What may follow for the pattern to end here; nothing if it can't.
    pub ends: Nexts,
}

impl Position {
    pub fn earlier(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().filter_map(|source| match source {
            Source::Position(index) => Some(*index),
            _ => None,
        })
    }
}

/// Only the positions that lie on the way to a match. Each comes after its sources, but in a loop.
pub struct Positions(pub Vec<Position>);

impl Positions {
    /// Repeats from `least_counted` bytes on are one position. With `first_only`, only a packet's
    /// first match must be right.
    pub fn new(
        body: &Body,
        nocase: bool,
        least_counted: u32,
        first_only: bool,
    ) -> Result<Self, TooLarge> {
        let mut nfa = Nfa {
            least_counted: Some(least_counted),
            ..Nfa::default()
        };
        nfa.add(0, body, nocase)?;
        let mut positions = Linker::link(&nfa)?;
        if first_only {
            stop_at_ends(&mut positions);
        }
        for position in &mut positions {
            if position.sources.contains(&Source::Anywhere) {
                position.sources = vec![Source::Anywhere];
                position.count = position.count.and_then(loosest);
            }
        }
        Ok(Self(useful_in_order(positions)))
    }
}

/// A count without its upper bound, where only the shortest way through matters.
fn loosest(count: Count) -> Option<Count> {
    match count {
        Count::AtLeast(least) | Count::Exactly(least) => Some(Count::AtLeast(least)),
        Count::AtMost(_) => None,
    }
}

/// Cuts off all that follows a sure match.
fn stop_at_ends(positions: &mut [Position]) {
    let is_sure: Vec<_> = positions.iter().map(|own| own.ends == Nexts::ANY).collect();
    for position in positions {
        let follows_match =
            |source: &Source| matches!(source, Source::Position(at) if is_sure[*at]);
        position.sources.retain(|source| !follows_match(source));
        if position.ends == Nexts::ANY {
            position.count = position.count.and_then(loosest);
        }
    }
}

/// Follows the steps that take no byte. It has a position for every step, and only those that take
/// a byte get sources.
struct Linker<'a> {
    nfa: &'a Nfa,
    positions: Vec<Position>,
    /// For each step, the source from which it was last reached.
    visited: Vec<Option<Source>>,
    effort_left: usize,
}

impl<'a> Linker<'a> {
    fn link(nfa: &'a Nfa) -> Result<Vec<Position>, TooLarge> {
        let position = |step: &Step| {
            let (class, count) = match *step {
                Step::Byte(set, _) => (set, None),
                Step::Counted(set, count, _) => (set, Some(count)),
                _ => (ByteSet::default(), None),
            };
            Position {
                class,
                count,
                sources: Vec::new(),
                ends: Nexts::default(),
            }
        };
        let mut linker = Self {
            nfa,
            positions: nfa.steps.iter().map(position).collect(),
            visited: vec![None; nfa.steps.len()],
            effort_left: MAX_EFFORT,
        };
        linker.follow(Source::Anywhere, nfa.entries.clone())?;
        linker.follow(Source::Start, nfa.entries.clone())?;
        for (index, step) in nfa.steps.iter().enumerate() {
            if let Step::Byte(_, next) | Step::Counted(_, _, next) = *step {
                linker.follow(Source::Position(index), vec![next])?;
            }
        }
        Ok(linker.positions)
    }

    fn follow(&mut self, source: Source, mut open: Vec<usize>) -> Result<(), TooLarge> {
        while let Some(step) = open.pop() {
            self.effort_left = self.effort_left.checked_sub(1).ok_or(TooLarge)?;
            if self.visited[step].replace(source) == Some(source) {
                continue;
            }
            match (&self.nfa.steps[step], source) {
                (Step::Byte(..) | Step::Counted(..), _) => {
                    self.positions[step].sources.push(source)
                }
                (Step::Fork(nexts), _) => open.extend(nexts),
                (Step::Assert(_, next), Source::Start) => open.push(*next),
                (Step::Accept(_, nexts), Source::Position(at)) => {
                    self.positions[at].ends = self.positions[at].ends | *nexts;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Keeps the positions that can be reached and can lead to a match, in reverse postorder.
fn useful_in_order(positions: Vec<Position>) -> Vec<Position> {
    let mut leads_to_match = vec![false; positions.len()];
    let mut followers = vec![Vec::new(); positions.len()];
    let mut firsts = Vec::new();
    let mut open: Vec<_> = (0..positions.len())
        .filter(|&at| !positions[at].ends.is_empty())
        .collect();
    while let Some(at) = open.pop() {
        if positions[at].class.is_empty() || std::mem::replace(&mut leads_to_match[at], true) {
            continue;
        }
        for source in &positions[at].sources {
            match *source {
                Source::Position(earlier) => followers[earlier].push(at),
                _ => firsts.push(at),
            }
        }
        open.extend(positions[at].earlier());
    }
    let mut order = postorder(firsts, followers);
    order.reverse();
    let mut numbers = vec![None; positions.len()];
    for (number, &at) in order.iter().enumerate() {
        numbers[at] = Some(number);
    }
    let renumbered = |&at: &usize| {
        let sources = positions[at]
            .sources
            .iter()
            .filter_map(|&source| match source {
                Source::Position(earlier) => numbers[earlier].map(Source::Position),
                other => Some(other),
            });
        let mut sources: Vec<_> = sources.collect();
        sources.sort_unstable();
        Position {
            sources,
            ..positions[at]
        }
    };
    order.iter().map(renumbered).collect()
}

/// All that can be reached from some positions, each after those that it leads to, but in a loop.
fn postorder(mut firsts: Vec<usize>, mut followers: Vec<Vec<usize>>) -> Vec<usize> {
    let mut is_met = vec![false; followers.len()];
    let mut order = Vec::new();
    let mut path: Vec<usize> = Vec::new();
    loop {
        let unvisited = path.last().map_or(&mut firsts, |&at| &mut followers[at]);
        match unvisited.pop() {
            Some(next) if std::mem::replace(&mut is_met[next], true) => {}
            Some(next) => path.push(next),
            None if path.is_empty() => return order,
            None => order.extend(path.pop()),
        }
    }
}
