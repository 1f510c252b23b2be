//! B-FSMs for the patterns that aren't literals.
//!
//! Regexes that share an automaton multiply each other's states. So each starts alone, and two
//! automata are joined while that costs fewer rules than a B-FSM of its own is worth.

use rayon::prelude::*;

use super::rules::Automaton;
use crate::automata::{Dfa, Nfa, TooLarge};
use crate::pattern::{Nexts, PatternId};
use crate::plan::Atom;

/// The most states of one regex's automaton.
pub const MAX_STATES: usize = 8192;

/// What a B-FSM's logic, default table and place in the queue are worth, in rules.
const MACHINE_COST: usize = 1000;

/// With more automata than this, they are joined at any cost.
const MANY: usize = 48;

pub struct Group<'a> {
    atoms: Vec<&'a Atom>,
    pub automaton: Automaton,
    /// The patterns that end in each state, each with what must follow.
    pub outputs: Vec<Vec<(PatternId, Nexts)>>,
}

/// The automaton of some atoms, and whether it treats both cases of every letter alike.
pub fn determinize(atoms: &[&Atom]) -> Result<(Dfa, bool), TooLarge> {
    let mut nfa = Nfa::default();
    atoms
        .iter()
        .try_for_each(|atom| nfa.add(atom.id, &atom.body, atom.nocase))?;
    let nocase = nfa.sets().all(|set| set == set.folded(true));
    Ok((Dfa::new(&nfa, MAX_STATES)?, nocase))
}

impl<'a> Group<'a> {
    fn new(atoms: Vec<&'a Atom>) -> Option<Self> {
        let (dfa, nocase) = determinize(&atoms).ok()?;
        Some(Self {
            atoms,
            automaton: Automaton::of_dfa(&dfa, nocase),
            outputs: dfa.outputs,
        })
    }
}

/// Groups atoms that the engine accepts.
pub fn group<'a>(atoms: Vec<&'a Atom>) -> Vec<Group<'a>> {
    let alone = |atom| Group::new(vec![atom]).expect("an accepted atom has an automaton");
    let mut groups: Vec<_> = atoms.into_par_iter().map(alone).collect();
    let mut idle_rounds = 0;
    while idle_rounds < 2 && groups.len() > 1 {
        let before = groups.len();
        let allowance = if before > MANY && idle_rounds > 0 {
            usize::MAX
        } else {
            MACHINE_COST
        };
        let join = |pair: Vec<Group<'a>>| {
            let apart: usize = pair.iter().map(|group| group.automaton.count()).sum();
            let atoms = pair.iter().flat_map(|group| group.atoms.clone()).collect();
            let joined = (pair.len() == 2).then(|| Group::new(atoms)).flatten();
            let worth_it =
                |joined: &Group| joined.automaton.count() <= apart.saturating_add(allowance);
            joined.filter(worth_it).map_or(pair, |joined| vec![joined])
        };
        // After a round in vain, each meets its other neighbour.
        groups.sort_by_key(|group| (group.automaton.nocase, group.automaton.count()));
        groups.rotate_left(if before > 2 { idle_rounds } else { 0 });
        groups = groups
            .into_par_iter()
            .chunks(2)
            .flat_map_iter(join)
            .collect();
        idle_rounds = if groups.len() < before {
            0
        } else {
            idle_rounds + 1
        };
    }
    groups
}
