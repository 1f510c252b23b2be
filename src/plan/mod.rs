//! From a rule set to the atoms that an engine must find.

mod circuit;
mod classes;
mod gaps;
mod planner;
mod rules;
mod stepper;
pub mod tables;
pub mod track;
mod weaken;

use std::borrow::Cow;

use crate::pattern::{Body, Pattern, PatternId};
pub use circuit::{Circuit, Signal, Span};
pub use classes::{Sequence, class_strands};
use planner::Planner;
pub use planner::{Plan, buildable};
pub use stepper::Stepper;
pub use weaken::{Backend, weaken};

/// What an engine gets to find where the rules give it nothing, since it can't be built without.
const STAND_IN: &[u8] = b"\xfepatgen";

/// One thing for an engine to find, and the id under which it reports it.
#[derive(Clone, Debug)]
pub struct Atom {
    pub id: PatternId,
    pub body: Body,
    pub nocase: bool,
}

impl Atom {
    pub fn of(pattern: &Pattern) -> Self {
        Self {
            id: pattern.id,
            body: pattern.body.clone(),
            nocase: pattern.nocase,
        }
    }

    /// The same as a pattern, for the golden model.
    pub fn pattern(&self) -> Pattern {
        Pattern {
            id: self.id,
            body: self.body.clone(),
            nocase: self.nocase,
            names: vec![self.id.to_string()],
            origin: Default::default(),
            groups: 0,
        }
    }

    /// A literal's bytes, in lower case if it is `nocase`.
    pub fn literal(&self) -> Option<Cow<'_, [u8]>> {
        match &self.body {
            Body::Literal(bytes) if self.nocase => Some(bytes.to_ascii_lowercase().into()),
            Body::Literal(bytes) => Some(bytes.into()),
            _ => None,
        }
    }

    /// Whether it is a literal of at most so many bytes; and if not, words that follow "can't build".
    pub fn literal_within(&self, most: usize) -> Result<(), String> {
        match &self.body {
            Body::Literal(bytes) if bytes.len() > most => Err(format!(
                "a pattern of {} bytes; its limit is {most}",
                bytes.len()
            )),
            Body::Literal(_) => Ok(()),
            _ => Err(self.kind().into()),
        }
    }

    /// What the atom is, for the message of an engine that can't build it.
    pub fn kind(&self) -> &'static str {
        match self.body {
            Body::Literal(_) => "a literal",
            Body::Signature(_) => "a hex pattern with wildcards, gaps or an offset",
            Body::Regex(_) => "a regex",
        }
    }
}

/// A literal atom, as the engines that fold their input see it.
pub struct Literal<'a> {
    pub id: PatternId,
    pub bytes: Cow<'a, [u8]>,
}

/// Literals that see the same input. Those that end on one byte are all suffixes of the longest.
pub struct Strand<'a> {
    /// Whether the input is folded to lower case.
    pub nocase: bool,
    pub literals: Vec<Literal<'a>>,
}

/// Sorts the literals among `atoms` into an exact strand and a folded one, or as few as they need.
pub fn strands(atoms: &[Atom]) -> Vec<Strand<'_>> {
    let literals = || {
        atoms
            .iter()
            .filter_map(|atom| Some((atom, atom.literal()?)))
    };
    // A literal without letters matches either input.
    let fold_all = literals().any(|(atom, _)| atom.nocase)
        && literals()
            .all(|(atom, bytes)| atom.nocase || !bytes.iter().any(u8::is_ascii_alphabetic));
    let strand = |nocase| Strand {
        nocase,
        literals: (literals().filter(|(atom, _)| (atom.nocase || fold_all) == nocase))
            .map(|(atom, bytes)| Literal { id: atom.id, bytes })
            .collect(),
    };
    let strands = [false, true].map(strand).into_iter();
    strands.filter(|s| !s.literals.is_empty()).collect()
}

/// What the tables and wires of a strand are called.
pub fn strand_name(nocase: bool) -> &'static str {
    if nocase { "nocase" } else { "exact" }
}
