//! From patterns to islands: automata of a few hundred positions, in which patterns share their prefixes.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::automata::{Count, Positions, Source, TooLarge};
use crate::engine::Job;
use crate::engine::decoders::{self, NibbleTest};
use crate::pattern::{ByteSet, Nexts};
use crate::plan::Atom;

/// An island takes patterns until they have this many positions. Each has its own decoders, which
/// cost about a sixth of that.
const ISLAND_POSITIONS: usize = 800;

/// The shortest repeat for which a counter is smaller than a flip-flop for each byte.
const WORTH_COUNTING: usize = 12;

/// How a long repeat is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// From the oldest start.
    AtLeast,
    /// An exact count that can't be entered again while it runs.
    Once,
    /// One that can: a delay line remembers each start.
    Exactly,
    /// From the newest start.
    AtMost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Repeat {
    pub kind: Kind,
    pub length: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// Its place among the island's.
    pub class: usize,
    pub repeat: Option<Repeat>,
    pub sources: Vec<Source>,
}

/// One pattern's match line.
pub struct Line {
    /// Its place among the job's.
    pub atom: usize,
    /// The positions at which it ends, each with what must follow.
    pub ends: Vec<(usize, Nexts)>,
}

#[derive(Default)]
pub struct Island {
    pub classes: Vec<ByteSet>,
    pub positions: Vec<Position>,
    pub lines: Vec<Line>,
}

/// An atom's automaton for beats of some width.
pub fn automaton(atom: &Atom, width: usize, first_only: bool) -> Result<Positions, TooLarge> {
    // A counter needs more than two beats, and assertions may take a byte off each of its ends.
    let least_counted = WORTH_COUNTING.max(2 * width + 3);
    Positions::new(&atom.body, atom.nocase, least_counted as u32, first_only)
}

pub fn islands(job: &Job) -> Result<Vec<Island>, TooLarge> {
    // With flows a later match may be its packet's first.
    let first_only = job.first_only && job.flows == 0;
    let build = |(index, atom)| Ok((index, automaton(atom, job.width, first_only)?));
    let automata = job.atoms.par_iter().enumerate().map(build);
    let mut automata: Vec<_> = automata.collect::<Result<_, _>>()?;
    automata.sort_by(|(_, a), (_, b)| opening(a).cmp(opening(b)));

    let mut shares = vec![Vec::new()];
    let mut positions = 0;
    for (atom, automaton) in automata {
        if positions >= ISLAND_POSITIONS {
            shares.push(Vec::new());
            positions = 0;
        }
        positions += automaton.0.len();
        let share = shares.last_mut().expect("there is a first");
        share.push((atom, automaton));
    }
    let island = |share: Vec<(usize, Positions)>| {
        let mut builder = Builder::default();
        for (atom, automaton) in share {
            builder.add(atom, &automaton);
        }
        builder.island
    };
    Ok(shares.into_par_iter().map(island).collect())
}

/// By this, patterns that start alike are neighbours.
fn opening(automaton: &Positions) -> impl Iterator<Item = (&[Source], ByteSet)> {
    (automaton.0.iter()).map(|position| (&position.sources[..], position.class))
}

/// Whether no start of a repeat can follow another within one run of its class: all lie at one
/// distance from the packet's start, or from a byte that ends the run.
fn is_entered_once(automaton: &Positions, repeat: usize) -> bool {
    let positions = &automaton.0;
    let class = positions[repeat].class;
    let ends_run = |source: &Source| match source {
        Source::Position(at) => (positions[*at].class & class).is_empty(),
        _ => *source == Source::Start,
    };
    let mut at = repeat;
    let mut is_within_run = true;
    loop {
        match positions[at].sources[..] {
            [Source::Start] => return true,
            ref sources if is_within_run && sources.iter().all(ends_run) => return true,
            [Source::Position(earlier)] if earlier < at && positions[earlier].count.is_none() => {
                at = earlier;
                is_within_run &= positions[at].class & class == positions[at].class;
            }
            _ => return false,
        }
    }
}

fn repeat(automaton: &Positions, at: usize) -> Option<Repeat> {
    let (kind, length) = match automaton.0[at].count? {
        Count::AtLeast(length) => (Kind::AtLeast, length),
        Count::AtMost(length) => (Kind::AtMost, length),
        Count::Exactly(length) if is_entered_once(automaton, at) => (Kind::Once, length),
        Count::Exactly(length) => (Kind::Exactly, length),
    };
    Some(Repeat {
        kind,
        length: length as usize,
    })
}

/// An atom's long repeats.
pub fn repeats(automaton: &Positions) -> impl Iterator<Item = Repeat> {
    (0..automaton.0.len()).filter_map(|at| repeat(automaton, at))
}

#[derive(Default)]
struct Builder {
    island: Island,
    classes: FxHashMap<ByteSet, usize>,
    /// Each position without itself among its sources, and whether it is one.
    known: FxHashMap<(Position, bool), usize>,
}

impl Builder {
    fn class(&mut self, class: ByteSet) -> usize {
        *self.classes.entry(class).or_insert_with(|| {
            self.island.classes.push(class);
            self.island.classes.len() - 1
        })
    }

    /// Adds an atom. A position that has the class and the sources of another is always high with
    /// it, so they are one. Those that close a longer loop are never shared.
    fn add(&mut self, atom: usize, automaton: &Positions) {
        let mut numbers: Vec<usize> = Vec::new();
        let mut added = Vec::new();
        for (at, own) in automaton.0.iter().enumerate() {
            let position = Position {
                class: self.class(own.class),
                repeat: repeat(automaton, at),
                sources: renumbered(&own.sources, &numbers),
            };
            let new = self.island.positions.len();
            let number = match own.earlier().max() {
                Some(latest) if latest > at => new,
                latest => {
                    *(self.known.entry((position.clone(), latest == Some(at)))).or_insert(new)
                }
            };
            if number == new {
                self.island.positions.push(position);
                added.push(at);
            }
            numbers.push(number);
        }
        // Now the sources that close loops have their numbers too.
        for at in added {
            self.island.positions[numbers[at]].sources =
                renumbered(&automaton.0[at].sources, &numbers);
        }
        let ends = (numbers.iter().zip(&automaton.0)).map(|(&number, own)| (number, own.ends));
        let mut ends: Vec<_> = ends.filter(|end| !end.1.is_empty()).collect();
        ends.sort_unstable();
        ends.dedup();
        self.island.lines.push(Line { atom, ends });
    }
}

/// Those of some sources that have their numbers in the island.
fn renumbered(sources: &[Source], numbers: &[usize]) -> Vec<Source> {
    let sources = sources.iter().filter_map(|&source| match source {
        Source::Position(at) => numbers.get(at).copied().map(Source::Position),
        other => Some(other),
    });
    let mut sources: Vec<_> = sources.collect();
    sources.sort_unstable();
    sources.dedup();
    sources
}

impl Island {
    /// What its lines ask of the bytes that follow, each once.
    pub fn conditions(&self) -> Vec<Nexts> {
        let ends = self.lines.iter().flat_map(|line| &line.ends);
        let mut conditions: Vec<_> = ends.map(|end| end.1).collect();
        conditions.sort_unstable();
        conditions.dedup();
        conditions
    }

    /// Those that its decoders make.
    pub fn nibble_tests(&self) -> BTreeSet<NibbleTest> {
        let terms = self
            .classes
            .iter()
            .flat_map(|&class| decoders::terms(class));
        terms.flatten().collect()
    }

    pub fn looks_ahead(&self) -> bool {
        self.conditions().iter().any(|&nexts| nexts != Nexts::ANY)
    }
}
