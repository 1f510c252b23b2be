//! The loadable form of any engine that is made of like units: a pool of them, some spare.
//!
//! A change is linked into a unit that runs, if its kind can and it has room. Otherwise the unit's
//! successor is written into a spare, follows the traffic until every packet inside began after that,
//! and is switched in before the old one is switched out. Each unit gives the length and code of its
//! longest match and only the longest of all is taken, so a pattern that is in two units for a while is
//! still reported once.

mod links;
mod moves;

use std::collections::VecDeque;
use std::marker::PhantomData;

use askama::Template;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::coded::{CodedEngine, coded_module};
use super::effort::{self, EffortOf};
pub use super::hashed::link::Keyed;
use super::hashed::link::Write;
use super::live_book::{self, BookShape, Word};
use super::{Block, EngineOptions, Headroom, Job, Loaded, Loader, Matcher};
use crate::bus::Script;
use crate::error::Result;
use crate::hdl::{CodeBook, Context, Memory, Module, bits_for, blocks, declare_blocks};
use crate::pattern::text::counted;
use crate::pattern::{Hit, PatternId, Searcher, Walker};
use crate::plan::Atom;
use crate::target::Resources;
use moves::Move;
pub use moves::RESERVE;

declare_blocks! { #[derive(Template)] top;
    unit_switch = "pool/unit_switch.v" [blocks::relay, blocks::table];
}

/// The fewest spare units: two let any set be moved, and the others let it grow.
const LEAST_SPARE: usize = 4;
const MAX_UNITS: usize = 1 << 14;

/// The bits of a unit's switch.
const ON: u64 = 1;
const NOCASE: u64 = 2;

/// The shape that all the units of a pool have.
pub trait Kind: Sized + Send + Sync + Serialize + DeserializeOwned + 'static {
    const NAME: &'static str;

    /// Whether a unit's state runs on from one packet into the next.
    const RUNS_ON: bool;

    /// Cycles from a byte to its key.
    const LATENCY: usize;

    fn choose(job: &Job, headroom: Headroom) -> Result<Self>;

    /// Whether a manifest's figures could be those of a core.
    fn is_sound(&self) -> bool;

    /// A unit's tables, each named for its role.
    fn blank(&self, key_bits: usize) -> Vec<Memory>;

    /// The first words of each table for some patterns, if they fit one unit.
    fn build(&self, patterns: &[Keyed], key_bits: usize) -> Option<Vec<Memory>>;

    /// The pool's spare units, if they don't follow from the headroom.
    fn spare_units(&self) -> Option<usize> {
        None
    }

    /// Whether a unit can be changed while it runs.
    fn is_linkable(&self) -> bool {
        false
    }

    /// The writes that take a running unit from some patterns to others, if there are such.
    fn link(&self, _tables: &[Memory], _old: &[Keyed], _new: &[Keyed]) -> Option<Vec<Write>> {
        None
    }

    /// Takes a byte, and gives the key. The state is empty at a packet's start.
    fn step(&self, tables: &[Memory], state: &mut Vec<usize>, byte: u8) -> u64;

    /// The start of a unit's instance, up to the parameters that name its tables; and its module.
    fn instance(&self, top: &Context) -> String;
    fn module(&self, top: &Context) -> Module;

    /// An estimate of a unit's logic in one lane.
    fn cost(&self, job: &Job, key_bits: usize) -> Resources;

    fn state_bits(&self) -> usize;

    fn options(&self) -> EngineOptions;
}

#[derive(Serialize, Deserialize)]
struct Layout<K> {
    unit: K,
    book: BookShape,
    /// The patterns of each unit; none in a spare.
    members: Vec<Vec<PatternId>>,
}

struct Unit {
    name: String,
    tables: Vec<Memory>,
    switch: Memory,
}

/// All of a pool that doesn't depend on its kind.
struct Hardware {
    units: Vec<Unit>,
    book: CodeBook,
    key_bits: usize,
}

struct Pool<K> {
    layout: Layout<K>,
    hardware: Hardware,
}

pub struct Pooled<K>(PhantomData<K>);

impl<K: Kind> Pooled<K> {
    pub const LOADER: Self = Self(PhantomData);
}

fn key_bits(job: &Job) -> usize {
    bits_for(job.headroom().longest) + job.id_bits
}

fn keyed<'a>(word: &'a Word, job: &Job) -> Keyed<'a> {
    (
        &word.bytes,
        (word.bytes.len() as u64) << job.id_bits | word.code(),
    )
}

/// The highest count up to `most` for which `attempt` gives something, and that. It doubles the count
/// while that works, and then halves the range.
fn most_that_fit<T>(most: usize, attempt: impl Fn(usize) -> Option<T>) -> Option<(usize, T)> {
    let (mut enough, mut best, mut too_many) = (0, None, most + 1);
    while enough + 1 < too_many {
        let count = match too_many > most {
            true => (2 * enough).max(32).min(most),
            false => enough.midpoint(too_many),
        };
        match attempt(count) {
            Some(outcome) => (enough, best) = (count, Some(outcome)),
            None => too_many = count,
        }
    }
    Some((enough, best?))
}

impl<K: Kind> Loader for Pooled<K> {
    fn load(&self, job: &Job) -> Result<Box<dyn Loaded>> {
        let unit = K::choose(job, job.headroom())?;
        let words = live_book::words(job.atoms);
        let plan = moves::first(&unit, &words, job)?;
        let units = match unit.spare_units() {
            Some(spares) => (plan.len() + spares).max(2),
            None => job.headroom().around(plan.len(), LEAST_SPARE),
        };
        let members = vec![Vec::new(); units];
        let mut pool = Pool::new(
            Layout {
                unit,
                book: BookShape::new(job, job.headroom()),
                members,
            },
            job,
        );
        let script = &mut Script::unwritten(job.target);
        live_book::update(&mut pool.hardware.book, &[], &words, script)?;
        pool.carry_out(plan, script);
        Ok(Box::new(pool))
    }

    fn reopen(&self, job: &Job, layout: serde_json::Value) -> serde_json::Result<Box<dyn Loaded>> {
        let layout: Layout<K> = serde_json::from_value(layout)?;
        match layout.unit.is_sound()
            && layout.book.is_sound()
            && (1..=MAX_UNITS).contains(&layout.members.len())
        {
            true => Ok(Box::new(Pool::new(layout, job))),
            false => Err(super::unsound()),
        }
    }
}

impl<K: Kind> Pool<K> {
    fn new(layout: Layout<K>, job: &Job) -> Self {
        let unit = |index| {
            let name = format!("unit{index}");
            let mut tables = layout.unit.blank(key_bits(job));
            for table in &mut tables {
                table.name = format!("{name}_{}", table.name);
            }
            let mut switch = Memory::blank(format!("{name}_switch"), 2, 2);
            switch.lanes_per_read = job.lanes;
            Unit {
                name,
                tables,
                switch,
            }
        };
        let longest = if K::RUNS_ON && job.flows == 0 {
            job.headroom().longest
        } else {
            0
        };
        let book = layout
            .book
            .blank(job, longest, 2 * usize::from(job.first_only));
        let hardware = Hardware {
            units: (0..layout.members.len()).map(unit).collect(),
            book,
            key_bits: key_bits(job),
        };
        Self { layout, hardware }
    }

    /// Makes the moves in rounds, each of as many as there are spare units for.
    fn carry_out(&mut self, plan: Vec<Move>, script: &mut Script) {
        let mut plan = VecDeque::from(plan);
        while !plan.is_empty() {
            let round = self.next_round(&mut plan);
            for (spare, next) in &round {
                if let Some(unit) = *spare {
                    self.hardware.units[unit].write(next, script);
                }
            }
            script.settle();
            for (spare, next) in round {
                if let Some(unit) = spare {
                    self.switch(unit, next.members, script);
                }
                for unit in next.retires {
                    self.switch(unit, Vec::new(), script);
                }
            }
        }
    }

    /// Takes moves off the plan while spare units last, each with the spare that it fills, if any.
    fn next_round(&self, plan: &mut VecDeque<Move>) -> Vec<(Option<usize>, Move)> {
        let members = &self.layout.members;
        let mut spares = (0..members.len()).filter(|&unit| members[unit].is_empty());
        let mut round = Vec::new();
        while let Some(next) = plan.pop_front() {
            if next.members.is_empty() {
                round.push((None, next));
            } else if let Some(spare) = spares.next() {
                round.push((Some(spare), next));
            } else {
                plan.push_front(next);
                break;
            }
        }
        round
    }

    /// Switches a unit on for its members, or off if it has none.
    fn switch(&mut self, unit: usize, members: Vec<PatternId>, script: &mut Script) {
        let switch = &mut self.hardware.units[unit].switch;
        let on = if members.is_empty() { 0 } else { ON };
        script.set(switch, 0, &[switch.words[0] & NOCASE | on]);
        self.layout.members[unit] = members;
    }

    fn engine<'a>(&'a self, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
        CodedEngine {
            filter_codes: job.first_only,
            ..CodedEngine::new(
                K::NAME,
                top,
                job,
                &self.hardware.book,
                2,
                Some(self.matcher_latency()),
            )
        }
    }

    /// The broadcast, a unit, its switch and the trees.
    fn matcher_latency(&self) -> usize {
        2 + K::LATENCY + 1 + bits_for(self.hardware.units.len() - 1)
    }
}

/// What the matcher's template sees.
struct View<'a> {
    hardware: &'a Hardware,
    instance: String,
}

impl Unit {
    fn is_nocase(&self) -> bool {
        self.switch.words[0] & NOCASE != 0
    }

    /// Writes a move's tables into this spare, which stays off.
    fn write(&mut self, next: &Move, script: &mut Script) {
        script.set(&mut self.switch, 0, &[NOCASE * u64::from(next.nocase)]);
        for (table, words) in self.tables.iter_mut().zip(&next.tables) {
            script.copy(table, words);
        }
    }

    /// The parameters that name its tables, each by its role.
    fn parameters(&self, top: &Context) -> String {
        let named = |table: &Memory| {
            top.table(
                &format!("{}_", table.name[self.name.len() + 1..].to_uppercase()),
                table,
            )
        };
        self.tables
            .iter()
            .map(named)
            .collect::<Vec<_>>()
            .join(",\n        ")
    }
}

impl<K: Kind> Loaded for Pool<K> {
    fn layout(&self) -> serde_json::Value {
        serde_json::json!(self.layout)
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let units = self
            .hardware
            .units
            .iter_mut()
            .flat_map(|unit| unit.tables.iter_mut().chain([&mut unit.switch]));
        units.chain(self.hardware.book.memories_mut()).collect()
    }

    fn update(&mut self, old: &[Atom], job: &Job, script: &mut Script) -> Result<()> {
        let words = live_book::words(job.atoms);
        let nocase: Vec<_> = self.hardware.units.iter().map(Unit::is_nocase).collect();
        live_book::update(&mut self.hardware.book, old, &words, script)?;
        if self.layout.unit.is_linkable() {
            self.link_changes(&live_book::words(old), &words, job, script);
        }
        let plan = moves::next(
            &self.layout.unit,
            &self.layout.members,
            &nocase,
            &words,
            job,
        )?;
        self.carry_out(plan, script);
        Ok(())
    }
}

impl<K: Kind> Matcher for Pool<K> {
    fn memories(&self) -> Vec<&Memory> {
        let units = self
            .hardware
            .units
            .iter()
            .flat_map(|unit| unit.tables.iter().chain([&unit.switch]));
        units.chain(self.hardware.book.memories()).collect()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        let view = &View {
            hardware: &self.hardware,
            instance: self.layout.unit.instance(top),
        };
        let unit = self.layout.unit.module(top);
        let parts = [
            unit,
            unit_switch(top),
            blocks::case_folder(top),
            blocks::max_tree(top),
        ];
        coded_module!(#[derive(Template)] "pool/matcher.v", view: View<'a>, self.engine(job, top), parts)
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        let block = |(unit, members): (&Unit, &Vec<PatternId>)| {
            let detail = match members.len() {
                0 => "spare".into(),
                count => counted(count, "pattern"),
            };
            let tables = unit.tables.iter();
            Block::logic(&unit.name, detail)
                .with(tables.map(|table| Block::table_of(&unit.name, table)))
        };
        let units = self.hardware.units.iter().zip(&self.layout.members);
        let pool = Block::logic(format!("{} pool", K::NAME), counted(units.len(), "unit"));
        vec![
            pool.with(units.map(block)),
            Block::collector(&self.hardware.book),
        ]
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let key_bits = self.hardware.key_bits;
        let lane =
            self.layout.unit.cost(job, key_bits) + Resources::logic(8 + 5 * key_bits, 4 * key_bits);
        (lane * job.lanes + Resources::logic(60, 80)) * self.hardware.units.len()
            + self.engine(job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        self.engine(job, &Context::default())
            .cycles(self.matcher_latency())
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        effort::of_collector(job, job.first_only, effort::steady)
    }

    fn flow_bits(&self) -> usize {
        self.layout.unit.state_bits() * self.hardware.units.len()
    }

    fn options(&self) -> EngineOptions {
        self.layout.unit.options()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let members = &self.layout.members;
        vec![
            ("units", members.len()),
            (
                "spare_units",
                members.iter().filter(|members| members.is_empty()).count(),
            ),
        ]
    }
}

struct Walk<'a, K> {
    pool: &'a Pool<K>,
    states: Vec<Vec<usize>>,
    position: u64,
}

impl<K: Kind> Searcher for Pool<K> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            pool: self,
            states: vec![Vec::new(); self.hardware.units.len()],
            position: 0,
        })
    }
}

impl<K: Kind> Walker for Walk<'_, K> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let Pool { layout, hardware } = self.pool;
        for (switch, bytes) in [(ON, bytes), (ON | NOCASE, &bytes.to_ascii_lowercase())] {
            let mut keys = vec![0; bytes.len()];
            for (unit, state) in hardware
                .units
                .iter()
                .zip(&mut self.states)
                .filter(|(unit, _)| unit.switch.words[0] == switch)
            {
                for (key, &byte) in keys.iter_mut().zip(bytes) {
                    *key = layout.unit.step(&unit.tables, state, byte).max(*key);
                }
            }
            for key in &mut keys {
                *key %= hardware.book.codes() as u64;
            }
            hardware.book.expand(&keys, self.position, hits);
        }
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.states.iter_mut().for_each(Vec::clear);
        self.position = 0;
    }
}
