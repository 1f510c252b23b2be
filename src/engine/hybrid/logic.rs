//! A part in logic: a shift-or engine for some short patterns.
//!
//! In a loadable core its patterns are fixed, but the ids that it gives for them can be written. One
//! that has left the set gets the id that is never given out, and the engine drops its hits.

use rustc_hash::FxHashMap;

use crate::bus::Script;
use crate::engine::{Job, shiftor};
use crate::error::Result;
use crate::pattern::{Body, PatternId};
use crate::plan::Atom;

pub struct Logic {
    pub name: String,
    /// Numbered from 0, in place of their ids.
    pub atoms: Vec<Atom>,
    pub tables: shiftor::Tables,
    /// The atom that each word of the code book's lists stands for.
    listed: Vec<u64>,
}

pub type Ids = FxHashMap<(Body, bool), PatternId>;

impl Logic {
    pub fn new(index: usize, literals: &[(Vec<u8>, bool)], job: &Job) -> Result<Self> {
        let atom = |((bytes, nocase), id): (&(Vec<u8>, bool), _)| Atom {
            id,
            body: Body::Literal(bytes.clone()),
            nocase: *nocase,
        };
        let (name, atoms): (_, Vec<_>) = (
            format!("logic{index}"),
            literals.iter().zip(0..).map(atom).collect(),
        );
        let tables = shiftor::part(&Job {
            atoms: &atoms,
            part: &format!("{name}_"),
            ..*job
        })?;
        Ok(Self {
            listed: tables.book.lists.words.clone(),
            name,
            atoms,
            tables,
        })
    }

    pub fn job<'a>(&'a self, job: &Job<'a>) -> Job<'a> {
        Job {
            atoms: &self.atoms,
            ..*job
        }
    }

    /// Gives its atoms the ids that they have, or else `none`.
    pub fn number(&mut self, ids: &Ids, none: PatternId, script: &mut Script) {
        for (word, &atom) in self.listed.iter().enumerate() {
            let Atom { body, nocase, .. } = &self.atoms[atom as usize];
            script.set(
                &mut self.tables.book.lists,
                word,
                &[ids
                    .get(&body.identity(*nocase))
                    .copied()
                    .unwrap_or(none)
                    .into()],
            );
        }
    }
}
