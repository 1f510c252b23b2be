//! A loadable engine for the literals, beside regexes in logic.
//!
//! The regexes are fixed, but the ids that they give can be written. One that has left the set gets the
//! id that is never given out, and may come back.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::pair::Pair;
use super::{Mixed, Shares};
use crate::bus::Script;
use crate::engine::{Job, Loaded, Loader, nfa, unsound};
use crate::error::Result;
use crate::hdl::Memory;
use crate::pattern::{Body, BodyText};
use crate::plan::Atom;

#[derive(Serialize, Deserialize)]
struct Layout {
    literals: serde_json::Value,
    /// All that the logic was built for.
    regexes: Vec<BodyText>,
}

impl Mixed {
    fn literal_loader(&self) -> &dyn Loader {
        (self.literals.loader()).expect("only a loadable engine makes a loadable pair")
    }
}

impl Loader for Mixed {
    fn load(&self, job: &Job) -> Result<Box<dyn Loaded>> {
        let shares = self.shares(job);
        Ok(Box::new(Pair {
            literals: self.literal_loader().load(&shares.literal_job(job))?,
            regexes: Box::new(nfa::Tables::new(&shares.regex_job(job))?),
            shares,
        }))
    }

    fn reopen(&self, job: &Job, layout: serde_json::Value) -> serde_json::Result<Box<dyn Loaded>> {
        let layout: Layout = serde_json::from_value(layout)?;
        let atom = |text: &BodyText| {
            Some(Atom {
                id: job.no_id(),
                body: text.body().ok()?,
                nocase: text.nocase,
            })
        };
        let fixed: Option<Vec<_>> = layout.regexes.iter().map(atom).collect();
        let mut shares = self.shares(job);
        let present = std::mem::replace(
            &mut shares.regexes,
            fixed
                .filter(|atoms| !atoms.is_empty())
                .ok_or_else(unsound)?,
        );
        shares.number_regexes(&present, job);
        let regexes = nfa::Tables::new(&shares.regex_job(job)).map_err(|_| unsound())?;
        Ok(Box::new(Pair {
            literals: (self.literal_loader()).reopen(&shares.literal_job(job), layout.literals)?,
            regexes: Box::new(regexes),
            shares,
        }))
    }
}

impl Shares {
    /// Gives the fixed regexes the ids that they have among some atoms.
    fn number_regexes(&mut self, atoms: &[Atom], job: &Job) {
        let ids = atoms
            .iter()
            .map(|atom| ((&atom.body, atom.nocase), atom.id));
        let ids: FxHashMap<_, _> = ids.collect();
        for atom in &mut self.regexes {
            atom.id = (ids.get(&(&atom.body, atom.nocase)).copied()).unwrap_or(job.no_id());
        }
    }
}

impl Loaded for Pair<dyn Loaded, nfa::Tables> {
    fn layout(&self) -> serde_json::Value {
        let regexes = self.shares.regexes.iter();
        serde_json::json!(Layout {
            literals: self.literals.layout(),
            regexes: regexes
                .map(|atom| BodyText::of(&atom.body, atom.nocase))
                .collect(),
        })
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let mut memories = self.literals.memories_mut();
        memories.push(self.regexes.ids_mut());
        memories
    }

    fn fixed_bodies(&self) -> Vec<(Body, bool)> {
        let regexes = self.shares.regexes.iter();
        regexes
            .map(|atom| (atom.body.clone(), atom.nocase))
            .collect()
    }

    fn update(&mut self, _: &[Atom], job: &Job, script: &mut Script) -> Result<()> {
        let shares = &mut self.shares;
        let literals = job.atoms.iter().filter(|atom| super::is_literal(atom));
        let old = std::mem::replace(&mut shares.literals, literals.cloned().collect());
        self.literals
            .update(&old, &shares.literal_job(job), script)?;
        shares.number_regexes(job.atoms, job);
        self.regexes.number(&shares.regexes, script);
        Ok(())
    }
}
