//! A core's parts in logic, its screen and its banks, as one matcher.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bank::Bank;
use super::layout::Layout;
use super::logic::{Ids, Logic, identity};
use super::scheme::BYTES_PER_LANE;
use super::screen::Screen;
use super::sieve::Sieve;
use super::{cost, effort, emit, slowest};
use crate::bus::Script;
use crate::engine::{Block, EffortOf, EngineOptions, Job, Loaded, Matcher};
use crate::error::Result;
use crate::hdl::{Context, Memory, Module};
use crate::pattern::PatternId;
use crate::pattern::text::counted;
use crate::plan::Atom;
use crate::target::Resources;

/// Cycles that the replayer adds to its prefix.
const REPLAYER_LATENCY: usize = 6;

pub struct Tables {
    layout: Layout,
    pub logic: Vec<Logic>,
    pub screen: Option<Screen>,
    pub banks: Vec<Bank>,
    /// The id of a pattern in logic that has left a loadable core's set.
    pub none: Option<PatternId>,
}

fn lanes(layout: &Layout, job: &Job) -> usize {
    match layout.screen.is_empty() {
        true => job.width,
        false => job.width / BYTES_PER_LANE,
    }
}

impl Tables {
    pub fn blank(layout: Layout, job: &Job) -> Result<Self> {
        let part = |(index, literals): (_, &Vec<_>)| {
            Logic::new(index, literals, layout.first_matches, job)
        };
        let bank = |(index, shape)| Bank::blank(index, shape, lanes(&layout, job), job);
        Ok(Self {
            logic: (layout.logic.par_iter().enumerate().map(part)).collect::<Result<_>>()?,
            screen: (!layout.screen.is_empty()).then(|| Screen::blank(&layout.screen, job)),
            banks: layout.banks.iter().enumerate().map(bank).collect(),
            none: job.headroom.map(|_| (1 << job.id_bits) - 1),
            layout,
        })
    }

    /// The windows that the banks take in a cycle.
    pub fn lanes(&self, job: &Job) -> usize {
        lanes(&self.layout, job)
    }

    fn sieves(&self) -> impl Iterator<Item = &Sieve> {
        let screen = self.screen.iter().flat_map(|screen| &screen.sieves);
        screen.chain(self.banks.iter().flat_map(|bank| &bank.sieves))
    }

    /// In bytes, and at least 2.
    pub fn longest_window(&self) -> usize {
        self.sieves().map(Sieve::window).fold(2, usize::max)
    }

    /// The bytes before a hit's end that a verifier may look at.
    pub fn history(&self) -> usize {
        let longest = self.banks.iter().map(|bank| bank.shape.longest);
        longest.max().unwrap_or(0)
    }

    /// Beats of a flow's earlier bytes that go before each of its packets.
    pub fn prefix(&self, job: &Job) -> usize {
        self.history().saturating_sub(1).div_ceil(job.width) * usize::from(job.flows > 0)
    }

    /// The banks' streams come first. The gatherer prefers them, and a part in logic can share its
    /// hits out where a bank can't.
    pub fn first_stream_of(&self, part: usize) -> usize {
        self.banks.len() + self.logic[..part].iter().map(Logic::streams).sum::<usize>()
    }

    /// Whether the banks get to see the last of some bytes in lower case.
    pub fn screens_in(&self, folded: &[u8]) -> bool {
        self.screen
            .as_ref()
            .is_none_or(|screen| screen.passes(folded))
    }
}

impl Loaded for Tables {
    fn layout(&self) -> serde_json::Value {
        serde_json::json!(self.layout)
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let screen = self.screen.iter_mut().flat_map(|screen| &mut screen.sieves);
        (self.logic.iter_mut().map(Logic::ids_mut))
            .chain(screen.flat_map(|sieve| &mut sieve.tables))
            .chain(self.banks.iter_mut().flat_map(Bank::memories_mut))
            .collect()
    }

    fn update(&mut self, old: &[Atom], job: &Job, script: &mut Script) -> Result<()> {
        let lines = self.logic.iter().flat_map(|logic| &logic.atoms);
        let lines: FxHashSet<_> = lines.map(identity).collect();
        let has_line = |atom: &&Atom| lines.contains(&identity(atom));
        let (in_logic, new): (Vec<_>, Vec<_>) = job.atoms.iter().partition(has_line);
        let old: Vec<_> = old.iter().filter(|atom| !has_line(atom)).collect();
        for bank in &mut self.banks {
            let [old, new] = [&old, &new].map(|atoms| bank.shape.own(atoms));
            bank.update(&old, &new, script)?;
        }
        if let Some(screen) = &mut self.screen {
            screen.hold(&new, script);
        }
        let ids: Ids = (in_logic.iter().map(|atom| (identity(atom), atom.id))).collect();
        for logic in &mut self.logic {
            logic.number(&ids, self.none.unwrap_or(0), script);
        }
        Ok(())
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        let screen = self.screen.iter().flat_map(|screen| &screen.sieves);
        (self.logic.iter().flat_map(Logic::memories))
            .chain(screen.flat_map(|sieve| &sieve.tables))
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
        self.first_stream_of(self.logic.len())
    }

    fn unrepeated_streams(&self) -> usize {
        match self.layout.first_matches {
            true => self.logic.iter().map(Logic::streams).sum(),
            false => 0,
        }
    }

    fn blocks(&self, job: &Job) -> Vec<Block> {
        let of_sieve = |sieve: &Sieve| {
            let table = |table| Block::table("bit table", table);
            Block::logic(
                "sieve",
                format!("windows of {}", counted(sieve.window(), "byte")),
            )
            .with(sieve.tables.iter().map(table))
        };
        let of_logic = |logic: &Logic| {
            Block::logic("shift-or logic", counted(logic.atoms.len(), "pattern"))
                .with(logic.tables.line_blocks())
        };
        let of_screen = |screen: &Screen| {
            Block::logic(
                "screen",
                format!("{} a cycle", counted(job.width, "window")),
            )
            .with(screen.sieves.iter().map(of_sieve))
        };
        let of_bank = |bank: &Bank| {
            Block::logic(
                &bank.name,
                format!("{} a cycle", counted(self.lanes(job), "window")),
            )
            .with(bank.sieves.iter().map(of_sieve))
            .with([
                Block::table("buckets", &bank.heads),
                Block::table("rows", &bank.rows),
                Block::logic(
                    "verifier",
                    format!("{} a cycle", counted(bank.shape.chunk, "byte")),
                ),
            ])
        };
        (self.logic.iter().map(of_logic))
            .chain(self.screen.iter().map(of_screen))
            .chain(self.banks.iter().map(of_bank))
            .collect()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let parts: Resources = self.logic.iter().map(|logic| logic.cost(job)).sum();
        parts + cost::of_banks(self, job) * job.lanes
    }

    fn latency(&self, job: &Job) -> usize {
        let replay = match job.flows > 0 && !self.banks.is_empty() {
            true => self.prefix(job) + REPLAYER_LATENCY,
            false => 0,
        };
        let parts = self.logic.iter().map(|logic| logic.latency(job));
        replay + parts.fold(emit::banks_latency(self, job), usize::max)
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        effort::effort(self, job)
    }

    fn queue_depth(&self, job: &Job) -> usize {
        1 << emit::backlog_bits(job)
    }

    fn slow_units(&self, job: &Job, length: usize) -> Vec<Vec<u8>> {
        slowest::units(self, job.atoms, length)
    }

    fn flow_bits(&self) -> usize {
        let parts = self.logic.iter().map(|logic| logic.tables.flow_bits());
        parts.sum::<usize>() + 8 * self.history().next_power_of_two()
    }

    fn options(&self) -> EngineOptions {
        EngineOptions::default()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let in_logic = self.logic.iter().map(|logic| logic.atoms.len());
        let bit_tables = self.sieves().map(|sieve| sieve.tables.len());
        vec![
            ("patterns_in_logic", in_logic.sum()),
            ("bit_tables", bit_tables.sum()),
            ("verifiers", self.banks.len()),
            ("rows", self.banks.iter().map(|bank| bank.shape.rows).sum()),
        ]
    }
}
