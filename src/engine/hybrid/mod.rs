//! The hybrid engine: hash filters across the whole beat, a few verifiers behind them, and shift-or
//! logic for what matches all the time. `docs/engines/hybrid.md` explains it.

mod bank;
mod effort;
mod emit;
mod logic;
mod sieve;
mod split;

use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::effort::EffortOf;
use super::{Engine, EngineOptions, Intake, Job, Loaded, Loader, Matcher, unsound};
use crate::bus::Script;
use crate::error::Result;
use crate::hdl::{Context, Memory, Module};
use crate::pattern::{Body, Hit, PatternId, Searcher, Walker};
use crate::plan::Atom;
use crate::target::Resources;
use bank::Bank;
use logic::Logic;

const MAX_LENGTH: usize = 16_384;

/// The options of the `hybrid` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "hybrid")]
#[command(next_help_heading = "Engine hybrid")]
#[non_exhaustive]
pub struct Options {
    /// A capture of usual traffic: the patterns that it would send to a verifier most often go into
    /// logic, and the hashes are chosen to pass little of it
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub learn: Vec<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct Layout {
    /// Each part's literals, and whether they are `nocase`.
    logic: Vec<Vec<(Vec<u8>, bool)>>,
    banks: Vec<bank::Shape>,
}

struct Tables {
    layout: Layout,
    logic: Vec<Logic>,
    banks: Vec<Bank>,
    /// The id of a pattern in logic that has left a loadable core's set.
    none: Option<PatternId>,
}

pub struct Hybrid;

pub static ENGINE: Hybrid = Hybrid;

impl Engine for Hybrid {
    fn name(&self) -> &'static str {
        "hybrid"
    }

    fn description(&self) -> &'static str {
        "hash filters with exact verifiers; up to 64 bytes a cycle, for the largest sets"
    }

    fn intake(&self, width: usize, _: &EngineOptions) -> Result<Intake> {
        Ok(Intake {
            lanes: 1,
            bytes: width.max(4),
            steady: false,
        })
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        atom.literal_within(MAX_LENGTH)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        Ok(self.load(job)?)
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(self)
    }

    fn mhz(&self, job: &Job) -> f64 {
        if job.width > 4 { 145.0 } else { 180.0 }
    }
}

impl Loader for Hybrid {
    fn load(&self, job: &Job) -> Result<Box<dyn Loaded>> {
        let windows = split::windows(job);
        let logic = split::in_logic(job, &windows, job.learned);
        let in_logic: FxHashSet<_> = logic.iter().flatten().map(|atom| atom.id).collect();
        let bank = |(index, own): (usize, &Vec<usize>)| {
            let lengths = own[0]..windows.get(index + 1).map_or(usize::MAX, |next| next[0]);
            let atoms: Vec<_> = job
                .atoms
                .iter()
                .filter(|atom| {
                    !in_logic.contains(&atom.id) && lengths.contains(&atom.body.characters())
                })
                .collect();
            let longest = job
                .headroom
                .map(|headroom| headroom.longest.min(lengths.end - 1))
                .or(atoms.iter().map(|atom| atom.body.characters()).max())?;
            let own: Vec<_> = own
                .iter()
                .copied()
                .filter(|&window| window <= longest)
                .collect();
            (!own.is_empty()).then(|| bank::Shape::choose(&own, &atoms, longest, job.learned, job))
        };
        let literal = |atom: &&Atom| (atom.literal().unwrap_or_default().into_owned(), atom.nocase);
        let layout = Layout {
            logic: logic
                .iter()
                .map(|atoms| atoms.iter().map(literal).collect())
                .collect(),
            banks: windows.iter().enumerate().filter_map(bank).collect(),
        };
        let mut tables = Tables::blank(layout, job)?;
        tables.update(&[], job, &mut Script::unwritten(job.target))?;
        Ok(Box::new(tables))
    }

    fn reopen(&self, job: &Job, layout: serde_json::Value) -> serde_json::Result<Box<dyn Loaded>> {
        let layout: Layout = serde_json::from_value(layout)?;
        let is_sound = |literals: &Vec<(Vec<u8>, bool)>| {
            !literals.is_empty() && literals.iter().all(|literal| !literal.0.is_empty())
        };
        if !layout.banks.iter().all(bank::Shape::is_sound) || !layout.logic.iter().all(is_sound) {
            return Err(unsound());
        }
        Ok(Box::new(Tables::blank(layout, job).map_err(|_| unsound())?))
    }
}

impl Tables {
    fn blank(layout: Layout, job: &Job) -> Result<Self> {
        let logic = layout
            .logic
            .par_iter()
            .enumerate()
            .map(|(index, literals)| Logic::new(index, literals, job));
        Ok(Self {
            logic: logic.collect::<Result<_>>()?,
            banks: layout
                .banks
                .iter()
                .enumerate()
                .map(|(index, shape)| Bank::blank(index, shape.clone(), job))
                .collect(),
            none: job.headroom.map(|_| (1 << job.id_bits) - 1),
            layout,
        })
    }

    /// The bytes before a hit's end that a verifier may look at.
    fn history(&self) -> usize {
        self.banks
            .iter()
            .map(|bank| bank.shape.longest)
            .max()
            .unwrap_or(0)
    }
}

impl Loaded for Tables {
    fn layout(&self) -> serde_json::Value {
        serde_json::json!(self.layout)
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let books = self
            .logic
            .iter_mut()
            .map(|logic| &mut logic.tables.book.lists);
        books
            .chain(self.banks.iter_mut().flat_map(Bank::memories_mut))
            .collect()
    }

    fn update(&mut self, old: &[Atom], job: &Job, script: &mut Script) -> Result<()> {
        let identity = |atom: &Atom| atom.body.identity(atom.nocase);
        let in_logic: FxHashSet<(Body, bool)> = self
            .logic
            .iter()
            .flat_map(|logic| &logic.atoms)
            .map(identity)
            .collect();
        let (listed, new): (Vec<_>, Vec<_>) = job
            .atoms
            .iter()
            .partition(|atom| in_logic.contains(&identity(atom)));
        let old: Vec<_> = old
            .iter()
            .filter(|atom| !in_logic.contains(&identity(atom)))
            .collect();
        for bank in &mut self.banks {
            let [old, new] = [&old, &new].map(|atoms| {
                atoms
                    .iter()
                    .copied()
                    .filter(|atom| bank.takes(atom))
                    .collect::<Vec<_>>()
            });
            bank.update(&old, &new, script)?;
        }
        let ids = listed
            .into_iter()
            .map(|atom| (identity(atom), atom.id))
            .collect();
        self.logic
            .iter_mut()
            .for_each(|logic| logic.number(&ids, self.none.unwrap_or(0), script));
        Ok(())
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        self.logic
            .iter()
            .flat_map(|logic| logic.tables.memories())
            .chain(self.banks.iter().flat_map(Bank::memories))
            .collect()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        emit::module(self, job, top)
    }

    fn learned_layout(&self) -> Option<serde_json::Value> {
        Some(self.layout())
    }

    fn streams(&self) -> usize {
        self.logic.len() + self.banks.len()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        self.logic
            .iter()
            .map(|logic| logic.tables.logic_cost(&logic.job(job)))
            .sum::<Resources>()
            + emit::cost(self, job) * job.lanes
    }

    fn latency(&self, job: &Job) -> usize {
        let parts = self.logic.iter().map(|logic| logic.tables.latency(job));
        let replay = if job.flows > 0 && !self.banks.is_empty() {
            emit::prefix(self, job) + 6
        } else {
            0
        };
        replay
            + parts
                .chain(self.banks.iter().map(|bank| emit::latency(bank, job)))
                .max()
                .unwrap_or(0)
    }

    fn effort<'a>(&'a self, job: &'a Job) -> EffortOf<'a> {
        effort::effort(self, job)
    }

    fn flow_bits(&self) -> usize {
        self.logic
            .iter()
            .map(|logic| logic.tables.flow_bits())
            .sum::<usize>()
            + 8 * self.history().next_power_of_two()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions::default()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        vec![
            (
                "patterns_in_logic",
                self.logic.iter().map(|logic| logic.atoms.len()).sum(),
            ),
            (
                "bit_tables",
                self.banks
                    .iter()
                    .flat_map(|bank| &bank.bits)
                    .map(Vec::len)
                    .sum(),
            ),
            ("verifiers", self.banks.len()),
            ("rows", self.banks.iter().map(|bank| bank.shape.rows).sum()),
        ]
    }
}

struct Walk<'a> {
    tables: &'a Tables,
    logic: Vec<Box<dyn Walker + 'a>>,
    /// The packet's last bytes, as far back as a verifier looks.
    recent: Vec<u8>,
    position: u64,
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            tables: self,
            logic: self
                .logic
                .iter()
                .map(|logic| logic.tables.walker())
                .collect(),
            recent: Vec::new(),
            position: 0,
        })
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let mut found = Vec::new();
        self.logic
            .iter_mut()
            .for_each(|logic| logic.feed(bytes, &mut found));
        hits.extend(
            found
                .into_iter()
                .filter(|hit| Some(hit.id) != self.tables.none),
        );
        self.recent
            .drain(..self.recent.len().saturating_sub(self.tables.history()));
        self.recent.extend(bytes);
        let folded = self.recent.to_ascii_lowercase();
        for bank in &self.tables.banks {
            for (end, length) in
                (self.position + 1..).zip(folded.len() - bytes.len() + 1..=folded.len())
            {
                bank.look_up(&self.recent[..length], &folded[..length], end, hits);
            }
        }
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.logic.iter_mut().for_each(|logic| logic.finish(hits));
        self.recent.clear();
        self.position = 0;
    }
}
