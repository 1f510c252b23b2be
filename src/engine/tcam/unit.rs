//! One TCAM with its actions, in either form.

use super::automaton::Automaton;
use super::cuts::Cuts;
use super::entries::{self, Entry, Format};
use super::{Form, logic, model, ram};
use crate::bus::Script;
use crate::engine::Job;
use crate::error::Result;
use crate::hdl::blocks::store_cost;
use crate::hdl::{Memory, bits_for};
use crate::plan;
use crate::target::Resources;

/// One TCAM, for the literals that see one form of the input.
pub struct Unit {
    pub nocase: bool,
    pub format: Format,
    /// By priority.
    pub entries: Vec<Entry>,
    /// In RAM: for each value of each field, a bit for each entry that admits it.
    pub fields: Vec<Memory>,
    /// In logic: the match lines.
    pub lines: Vec<logic::Line>,
    pub actions: Memory,
    /// In logic: the bits of the entry that travels with each state.
    pub carried_bits: usize,
    /// If loadable: for each page, a bit for each entry that counts.
    pub valid: Option<Memory>,
    pub states: usize,
    pub plain_transitions: usize,
    pub index: std::sync::OnceLock<model::Index>,
}

/// Within a rank the order is free, so entries that test alike are put together, where they share wires.
pub fn all_entries(
    automaton: &Automaton,
    numbers: &[u32],
    format: Format,
    job: &Job,
) -> Result<Vec<Entry>> {
    let steps = automaton.steps(format.k, format.m, job.flows > 0)?;
    let mut entries: Vec<_> = steps
        .iter()
        .map(|step| format.entry(automaton, numbers, step))
        .collect();
    entries.sort_by_key(|entry| (entry.rank, entry.value));
    Ok(entries)
}

impl Unit {
    /// The unit of a set that never changes.
    pub fn fixed(
        nocase: bool,
        automaton: &Automaton,
        form: Form,
        code_bits: usize,
        job: &Job,
    ) -> Result<Self> {
        let mut format = job.options.tcam.format(job);
        let states = automaton.states(format.k, job.flows > 0);
        let numbers = entries::numbers(automaton, &states, format.m, None);
        format.number_bits = bits_for(numbers.iter().max().map_or(0, |&most| most as usize));
        let entries = all_entries(automaton, &numbers, format, job)?;
        let slots = entries.len();
        let mut unit = match form {
            Form::Logic => logic::unit(nocase, format, &entries, code_bits, job.flows == 0),
            Form::Ram => ram::unit(nocase, format, slots, code_bits),
        };
        for table in unit.fields.iter_mut().chain([&mut unit.actions]) {
            table.lanes_per_read = job.turns;
        }
        unit.hold(automaton, entries, job);
        if form == Form::Ram {
            let places: Vec<_> = (0..slots).zip(0..).collect();
            ram::write(&mut unit, &places, &mut Script::unwritten(job.target));
        }
        Ok(unit)
    }

    pub fn name(&self) -> &'static str {
        plan::strand_name(self.nocase)
    }

    pub fn blank(
        nocase: bool,
        format: Format,
        slots: usize,
        carried_bits: usize,
        code_bits: usize,
    ) -> Self {
        let action_bits = format.state_bits() + carried_bits + format.advance_bits() + code_bits;
        Self {
            nocase,
            format,
            entries: Vec::new(),
            fields: Vec::new(),
            lines: Vec::new(),
            actions: Memory::blank(
                format!("{}_actions", plan::strand_name(nocase)),
                slots,
                action_bits,
            ),
            carried_bits,
            valid: None,
            states: 0,
            plain_transitions: 0,
            index: Default::default(),
        }
    }

    /// The bits of the state and of the key in the core, with what is carried.
    pub fn state_bits(&self) -> usize {
        self.format.state_bits() + self.carried_bits
    }

    pub fn key_bits(&self) -> usize {
        self.format.key_bits() + self.carried_bits
    }

    pub fn hold(&mut self, automaton: &Automaton, entries: Vec<Entry>, job: &Job) {
        self.states = automaton
            .states(self.format.k, job.flows > 0)
            .into_iter()
            .filter(|&is| is)
            .count();
        self.entries = entries;
        self.plain_transitions = automaton.plain_transitions();
        self.index = Default::default();
    }

    pub fn slots(&self) -> usize {
        self.valid
            .as_ref()
            .map_or(self.entries.len(), |valid| valid.width)
    }

    /// An estimate of it in all lanes, but for its memories.
    pub fn cost(&self, form: Form, code_bits: usize, job: &Job) -> Resources {
        let matching = match form {
            Form::Logic => logic::cost(self),
            Form::Ram => ram::cost(self),
        };
        let window = Resources::logic(
            job.width * (60 + 4 * code_bits),
            4 * job.width * code_bits + 2 * self.state_bits(),
        );
        let cuts = Cuts::of(job.turns);
        let lines = self.lines.len() + self.fields.first().map_or(0, |field| field.width);
        let choice = Resources::logic(
            self.key_bits() * 2 * cuts.after_choice,
            self.key_bits() * cuts.after_window,
        );
        let lane = window + choice + store_cost(job.target, job.flows, self.format.state_bits());
        (matching + Resources::logic(0, lines * cuts.after_lines)) * job.loops() + lane * job.lanes
    }
}
