//! Parts a rule set between an engine, which finds atoms, and the circuit.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Signal, Wire};
use super::{Atom, STAND_IN, gaps, rules};
use crate::pattern::{Body, Pattern, PatternId, Rule, RuleSet};

/// What an engine is to find, and what the circuit makes of it.
pub struct Plan {
    /// By ascending id.
    pub atoms: Vec<Atom>,
    pub circuit: Option<Circuit>,
    /// The highest id that the circuit or the rule tables give.
    highest_result: Option<PatternId>,
}

/// Whether an engine can build an atom, and if not, why.
pub type Accepts<'a> = &'a dyn Fn(&Atom) -> Result<(), String>;

/// Whether a body can be built, whole or as parts; and if not, why.
pub fn buildable(body: &Body, nocase: bool, accepts: Accepts) -> Result<(), String> {
    let atom = Atom {
        id: 0,
        body: body.clone(),
        nocase,
    };
    accepts(&atom).or_else(|why| match body {
        Body::Signature(signature) => gaps::accepts(signature),
        _ => Err(why),
    })
}

pub struct Planner {
    pub circuit: Circuit,
    atoms: Vec<Atom>,
    ids: FxHashMap<(Body, bool), PatternId>,
    next_id: PatternId,
}

impl Planner {
    fn new(patterns: usize, at_close: bool) -> Self {
        Self {
            circuit: Circuit::new(patterns, at_close),
            atoms: Vec::new(),
            ids: FxHashMap::default(),
            next_id: patterns as PatternId,
        }
    }

    /// The signal of an atom.
    pub fn atom(&mut self, body: Body, nocase: bool) -> Wire {
        let id = *self
            .ids
            .entry(body.identity(nocase))
            .or_insert_with_key(|key| {
                let id = self.next_id;
                self.atoms.push(Atom {
                    id,
                    body,
                    nocase: key.1,
                });
                self.next_id += 1;
                id
            });
        self.circuit.add(Signal::Atom(id))
    }

    /// The signal that is high wherever a body ends.
    pub fn ends(&mut self, body: &Body, nocase: bool) -> Wire {
        match body {
            Body::Signature(signature) => gaps::lower(self, signature, nocase),
            _ => self.atom(body.clone(), nocase),
        }
    }

    fn finish(mut self) -> Plan {
        if self.atoms.is_empty() {
            self.atom(Body::Literal(STAND_IN.into()), false);
        }
        self.circuit.prune();
        Plan {
            atoms: self.atoms,
            highest_result: self.circuit.outputs.iter().map(|output| output.0).max(),
            circuit: Some(self.circuit).filter(|circuit| !circuit.outputs.is_empty()),
        }
    }
}

impl Plan {
    /// The plan that reports buildable patterns.
    pub fn of_patterns(patterns: &[Pattern], accepts: Accepts) -> Self {
        let mut planner = Planner::new(
            patterns.last().map_or(0, |last| last.id as usize + 1),
            false,
        );
        let is_whole =
            |atom: &Atom| !matches!(atom.body, Body::Signature(_)) || accepts(atom).is_ok();
        let (whole, in_parts): (Vec<_>, Vec<_>) = patterns.iter().map(Atom::of).partition(is_whole);
        if !in_parts.is_empty() {
            planner.ids.extend(
                whole
                    .iter()
                    .map(|atom| (atom.body.identity(atom.nocase), atom.id)),
            );
        }
        planner.atoms = whole;
        for Atom { id, body, nocase } in in_parts {
            let end = planner.ends(&body, nocase);
            planner.circuit.outputs.push((id, end));
        }
        planner.finish()
    }

    /// The plan that reports rules whose terms are buildable.
    pub fn of_rules<'a>(rules: impl Iterator<Item = &'a Rule>, with_headers: bool) -> Self {
        let mut planner = Planner::new(0, true);
        for rule in rules {
            let holds = rules::lower(&mut planner, &rule.check().conditions, with_headers);
            planner.circuit.outputs.push((rule.id, holds));
        }
        planner.finish()
    }

    /// The plan that finds the anchors of a set.
    pub fn of_anchors(set: &RuleSet) -> Self {
        Self {
            atoms: set.anchors.iter().map(Atom::of).collect(),
            circuit: None,
            highest_result: set.covered().map(|rule| rule.id).max(),
        }
    }

    /// The length of the longest atom's match, if there is a longest.
    pub fn reach(&self) -> Option<usize> {
        (self.atoms.iter()).try_fold(1, |reach, atom| Some(atom.body.reach()?.max(reach)))
    }

    /// The highest id of an atom or a result.
    pub fn highest_id(&self) -> usize {
        let highest_atom = self.atoms.last().map(|atom| atom.id);
        highest_atom.max(self.highest_result).unwrap_or(0) as usize
    }
}
