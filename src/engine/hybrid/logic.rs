//! A part in logic: shift-or match lines for the patterns that would keep a verifier busy.
//!
//! In a loadable core its patterns are fixed, but the ids that it gives for them can be written. One
//! that has left the set gets the id that is never given out, and the engine drops its hits.

use rustc_hash::FxHashMap;

use super::first_matches::FirstMatches;
use super::layout::Literal;
use crate::bus::Script;
use crate::engine::effort::StreamEffort;
use crate::engine::{Job, Matcher, shiftor};
use crate::error::Result;
use crate::hdl::{Context, Memory, Module};
use crate::pattern::{Body, Hit, PatternId};
use crate::plan::Atom;
use crate::target::Resources;

pub struct Logic {
    pub name: String,
    /// Numbered from 0, in place of their ids.
    pub atoms: Vec<Atom>,
    pub tables: shiftor::Tables,
    /// The id of each line, if it gives only first matches. Else the code book's lists have the ids.
    line_ids: Option<Memory>,
    /// The atom that each word of the ids stands for.
    listed: Vec<usize>,
}

/// The id of each pattern, by its identity.
pub type Ids = FxHashMap<(Body, bool), PatternId>;

pub fn identity(atom: &Atom) -> (Body, bool) {
    atom.body.identity(atom.nocase)
}

type EffortsOf<'a> = Box<dyn Fn(&[Hit]) -> Vec<StreamEffort> + Sync + 'a>;

impl Logic {
    pub fn new(index: usize, literals: &[Literal], first_matches: bool, job: &Job) -> Result<Self> {
        let atom = |((bytes, nocase), id): (&Literal, _)| Atom {
            id,
            body: Body::Literal(bytes.clone()),
            nocase: *nocase,
        };
        let atoms: Vec<_> = literals.iter().zip(0..).map(atom).collect();
        let name = format!("logic{index}");
        let tables = shiftor::part(&Job {
            atoms: &atoms,
            part: &format!("{name}_"),
            ..*job
        })?;
        let line_ids = first_matches.then(|| {
            let streams = job.records.min(atoms.len()).next_power_of_two();
            let depth = atoms.len().next_power_of_two();
            Memory::blank(format!("{name}_ids"), depth, job.id_bits).read(streams)
        });
        let listed = match first_matches {
            true => tables.line_ids().map(|atom| atom as usize).collect(),
            false => (tables.book.lists.words.iter().map(|&atom| atom as usize)).collect(),
        };
        Ok(Self {
            name,
            atoms,
            tables,
            line_ids,
            listed,
        })
    }

    fn first_matches(&self) -> Option<FirstMatches<'_>> {
        let tables = &self.tables;
        self.line_ids
            .as_ref()
            .map(|ids| FirstMatches { tables, ids })
    }

    fn job<'a>(&'a self, job: &Job<'a>) -> Job<'a> {
        Job {
            atoms: &self.atoms,
            ..*job
        }
    }

    /// The table that gives its ids.
    pub fn ids_mut(&mut self) -> &mut Memory {
        (self.line_ids.as_mut()).unwrap_or(&mut self.tables.book.lists)
    }

    /// Gives its atoms the ids that they have, or else `none`.
    pub fn number(&mut self, ids: &Ids, none: PatternId, script: &mut Script) {
        for word in 0..self.listed.len() {
            let id = ids.get(&identity(&self.atoms[self.listed[word]]));
            script.set(self.ids_mut(), word, &[id.copied().unwrap_or(none).into()]);
        }
    }

    /// The ids that the hits of its tables' walker stand for, unless they are ids already.
    pub fn ids_of_atoms(&self) -> Option<Vec<PatternId>> {
        let line_ids = self.line_ids.as_ref()?;
        let mut ids = vec![0; self.atoms.len()];
        for (&atom, &id) in self.listed.iter().zip(&line_ids.words) {
            ids[atom] = id as PatternId;
        }
        Some(ids)
    }

    pub fn memories(&self) -> Vec<&Memory> {
        match &self.line_ids {
            Some(ids) => self.tables.line_memories().chain([ids]).collect(),
            None => self.tables.memories(),
        }
    }

    /// Whether it takes a few beats after it has said that it is full.
    pub fn has_slack(&self) -> bool {
        self.line_ids.is_some()
    }

    pub fn streams(&self) -> usize {
        self.first_matches().map_or(1, |part| part.streams())
    }

    pub fn module(&self, job: &Job, top: &Context) -> Module {
        let job = &self.job(job);
        let top = &top.part(&self.name);
        match self.first_matches() {
            Some(part) => part.module(job, top),
            None => self.tables.module(job, top),
        }
    }

    pub fn cost(&self, job: &Job) -> Resources {
        match self.first_matches() {
            Some(part) => part.cost(job) * job.lanes,
            None => self.tables.logic_cost(&self.job(job)),
        }
    }

    pub fn latency(&self, job: &Job) -> usize {
        match self.first_matches() {
            Some(part) => part.latency(),
            None => self.tables.latency(job),
        }
    }

    /// What each of its streams has to do for a packet, by all the matches in that.
    pub fn efforts<'a>(&'a self, ids: &Ids, job: &Job<'a>) -> EffortsOf<'a> {
        let renumbered =
            |(number, line)| Some((*ids.get(&identity(&self.atoms[number as usize]))?, line));
        let lines = self.tables.lines().into_iter();
        let lines: shiftor::Lines = lines.filter_map(renumbered).collect();
        let job = *job;
        Box::new(move |matches| {
            let own = matches.iter().filter(|hit| lines.contains_key(&hit.id));
            match self.first_matches() {
                Some(part) => part.efforts(own.copied().collect(), &job),
                None => vec![shiftor::stream_effort(&lines, &job, own.copied().collect())],
            }
        })
    }
}
