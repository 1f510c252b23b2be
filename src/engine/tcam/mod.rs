//! The TCAM engine, after Alicherry, Muthuprasanna and Kumar, "High Speed Pattern Matching for
//! Network IDS/IPS". `docs/engines/tcam.md` explains it.

mod automaton;
mod emit;
mod entries;
mod loading;
mod logic;
mod model;
mod ram;

use serde::{Deserialize, Serialize};

use super::effort::{self, EffortOf};
use super::{Engine, EngineOptions, Intake, Job, Loader, Matcher, Saving};
use crate::automata::longest_suffixes;
use crate::error::{Error, Result};
use crate::hdl::blocks::store_cost;
use crate::hdl::{CodeBook, Context, Link, Memory, Module, bits_for};
use crate::plan::{self, Atom};
use crate::target::Resources;
use automaton::Automaton;
use entries::{Entry, Format};

const MAX_K: usize = 16;
const MAX_M: usize = 4;

/// Entries that share one first stage of the priority encoder.
const GROUP: usize = 32;

/// How the TCAM is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// As comparators, for a fixed set
    Logic,
    /// As a RAM for each field of the key, which can be rewritten
    Ram,
}

/// The options of the `tcam` engine.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[group(id = "tcam")]
#[command(next_help_heading = "Engine tcam")]
#[non_exhaustive]
pub struct Options {
    /// The most bytes that one lookup takes, up to 16 [default: --bytes-per-cycle]
    #[arg(short = 'k', long, alias = "k", value_name = "K")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lookup_bytes: Option<usize>,
    /// The depth down to which one entry stands for the transitions of many states, up to 4 [default: 3]
    #[arg(short = 'm', long, alias = "m", value_name = "M")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding_depth: Option<usize>,
    /// How the TCAM is built [default: logic, or ram if loadable]
    #[arg(long, value_name = "FORM")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tcam_form: Option<Form>,
}

impl Options {
    /// The format for a job, but for the bits of a state's number.
    fn format(&self, job: &Job) -> Format {
        let k = self.lookup_bytes.unwrap_or(job.width);
        Format {
            k,
            m: self.encoding_depth.unwrap_or(3),
            has_tail: job.flows > 0 && k > 1,
            number_bits: 0,
        }
    }
}

/// One TCAM, for the literals that see one form of the input.
struct Unit {
    nocase: bool,
    format: Format,
    /// By priority.
    entries: Vec<Entry>,
    /// In RAM: for each value of each field, a bit for each entry that admits it.
    fields: Vec<Memory>,
    /// In logic: the match lines.
    lines: Vec<logic::Line>,
    actions: Memory,
    /// In logic: the bits of the entry that travels with each state.
    carried_bits: usize,
    /// If loadable: for each page, a bit for each entry that counts.
    valid: Option<Memory>,
    states: usize,
    plain_transitions: usize,
    index: std::sync::OnceLock<model::Index>,
}

struct Tables {
    form: Form,
    units: Vec<Unit>,
    book: CodeBook,
    layout: Option<loading::Layout>,
}

pub struct Tcam;

pub static ENGINE: Tcam = Tcam;

impl Engine for Tcam {
    fn name(&self) -> &'static str {
        "tcam"
    }

    fn description(&self) -> &'static str {
        "ternary entries that take several bytes a lookup; for long signatures"
    }

    fn intake(&self, width: usize, options: &EngineOptions) -> Result<Intake> {
        let k = options.tcam.lookup_bytes.unwrap_or(width.min(MAX_K));
        if !(1..=MAX_K).contains(&k)
            || options
                .tcam
                .encoding_depth
                .is_some_and(|m| !(1..=MAX_M).contains(&m))
        {
            return Err(Error::input(format!(
                "-k must be from 1 to {MAX_K}, and -m from 1 to {MAX_M}"
            )));
        }
        let bytes = k.next_power_of_two();
        Ok(Intake {
            lanes: width.div_ceil(bytes),
            bytes,
            steady: k == 1,
        })
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        atom.literal_within(crate::pattern::MAX_LENGTH)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let (form, mut links) = (
            job.options.tcam.tcam_form.unwrap_or(Form::Logic),
            Vec::new(),
        );
        let mut automata = Vec::new();
        for strand in plan::strands(job.atoms) {
            let (words, base): (Vec<&[u8]>, _) = (
                strand
                    .literals
                    .iter()
                    .map(|literal| &literal.bytes[..])
                    .collect(),
                links.len(),
            );
            let link = |(literal, suffix): (&plan::Literal, Option<usize>)| Link {
                id: literal.id,
                length: 0,
                next: suffix.map(|index| base + index),
            };
            links.extend(
                strand
                    .literals
                    .iter()
                    .zip(longest_suffixes(&words))
                    .map(link),
            );
            automata.push((
                strand.nocase,
                Automaton::new(words.into_iter().zip(base as u64 + 1..)),
            ));
        }
        let book = CodeBook::new(&links, job.id_bits, 0);
        let unit = |(nocase, automaton): (bool, Automaton)| {
            let mut format = job.options.tcam.format(job);
            let numbers = entries::numbers(
                &automaton,
                &automaton.states(format.k, job.flows > 0),
                format.m,
                None,
            );
            format.number_bits = bits_for(numbers.iter().max().map_or(0, |&most| most as usize));
            let entries = all_entries(&automaton, &numbers, format, job)?;
            let (slots, code_bits) = (entries.len(), book.code_bits());
            let mut unit = match form {
                Form::Logic => logic::unit(nocase, format, &entries, code_bits, job.flows == 0),
                Form::Ram => ram::unit(nocase, format, slots, code_bits),
            };
            unit.hold(&automaton, entries, job);
            if form == Form::Ram {
                let places: Vec<_> = (0..slots).zip(0..).collect();
                ram::write(
                    &mut unit,
                    &places,
                    &mut crate::bus::Script::unwritten(job.target),
                );
            }
            Ok(unit)
        };
        let units = automata.into_iter().map(unit).collect::<Result<_>>()?;
        Ok(Box::new(Tables {
            form,
            units,
            book,
            layout: None,
        }))
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(self)
    }

    fn mhz(&self, job: &Job) -> f64 {
        if job.width > 1 { 28.0 } else { 60.0 }
    }

    fn savings(&self) -> &'static [Saving] {
        &[
            Saving {
                flag: "--tcam-form logic",
                apply: |options| options.tcam.tcam_form = Some(Form::Logic),
            },
            Saving {
                flag: "-m 3",
                apply: |options| options.tcam.encoding_depth = Some(3),
            },
            Saving {
                flag: "-k 4",
                apply: |options| options.tcam.lookup_bytes = Some(4),
            },
        ]
    }
}

/// Within a rank the order is free, so entries that test alike are put together, where they share wires.
fn all_entries(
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
    fn name(&self) -> &'static str {
        plan::strand_name(self.nocase)
    }

    fn blank(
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
    fn state_bits(&self) -> usize {
        self.format.state_bits() + self.carried_bits
    }

    fn key_bits(&self) -> usize {
        self.format.key_bits() + self.carried_bits
    }

    fn hold(&mut self, automaton: &Automaton, entries: Vec<Entry>, job: &Job) {
        self.states = automaton
            .states(self.format.k, job.flows > 0)
            .into_iter()
            .filter(|&is| is)
            .count();
        (self.entries, self.plain_transitions, self.index) =
            (entries, automaton.plain_transitions(), Default::default());
    }

    fn slots(&self) -> usize {
        self.valid
            .as_ref()
            .map_or(self.entries.len(), |valid| valid.width)
    }

    fn cost(&self, form: Form, code_bits: usize, job: &Job) -> Resources {
        let matching = match form {
            Form::Logic => logic::cost(self),
            Form::Ram => ram::cost(self),
        };
        let window = Resources::logic(
            job.width * (60 + 4 * code_bits),
            4 * job.width * code_bits + 2 * self.state_bits(),
        );
        matching + window + store_cost(job.target, job.flows, self.format.state_bits())
    }
}

impl Matcher for Tables {
    fn memories(&self) -> Vec<&Memory> {
        let units = self
            .units
            .iter()
            .flat_map(|unit| unit.fields.iter().chain([&unit.actions]).chain(&unit.valid));
        units.chain(self.book.memories()).collect()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        emit::module(self, job, top)
    }

    /// The values and masks of the match lines.
    fn bits_in_logic(&self) -> usize {
        let units = self.units.iter().filter(|_| self.form == Form::Logic);
        units
            .map(|unit| unit.lines.len().max(2) * 2 * unit.format.key_bits())
            .sum()
    }

    fn documents(&self, top: &str) -> Vec<(String, String)> {
        self.units
            .iter()
            .map(|unit| {
                (
                    format!("{top}_tcam_{}.txt", unit.name()),
                    emit::listing(unit, &self.book),
                )
            })
            .collect()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let units: Resources = self
            .units
            .iter()
            .map(|unit| unit.cost(self.form, self.book.code_bits(), job))
            .sum();
        (units + Resources::logic(0, 40 * job.width)) * job.lanes
            + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(4 + usize::from(job.flows > 0))
    }

    fn effort<'a>(&'a self, job: &'a Job) -> EffortOf<'a> {
        effort::of_collector(job, emit::filters_codes(job), |packet| {
            self.stalls(job.width, packet)
        })
    }

    fn flow_bits(&self) -> usize {
        self.units.iter().map(|unit| unit.format.state_bits()).sum()
    }

    fn options(&self) -> EngineOptions {
        let Format { k, m, .. } = self.units[0].format;
        EngineOptions {
            tcam: Options {
                lookup_bytes: Some(k),
                encoding_depth: Some(m),
                tcam_form: Some(self.form),
            },
            ..EngineOptions::default()
        }
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let sum = |count: fn(&Unit) -> usize| self.units.iter().map(count).sum();
        vec![
            ("states", sum(|unit| unit.states)),
            ("plain_transitions", sum(|unit| unit.plain_transitions)),
            ("entries", sum(|unit| unit.entries.len())),
            ("slots", sum(Unit::slots)),
            (
                "key_bits",
                self.units
                    .iter()
                    .map(|unit| unit.format.key_bits())
                    .max()
                    .unwrap_or(0),
            ),
            (
                "tcam_bits",
                sum(|unit| unit.entries.len() * unit.format.key_bits()),
            ),
        ]
    }
}
