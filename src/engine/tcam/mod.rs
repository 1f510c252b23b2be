//! The TCAM engine, after Alicherry, Muthuprasanna and Kumar, "High Speed Pattern Matching for
//! Network IDS/IPS". `docs/engines/tcam.md` explains it.

mod automaton;
mod cuts;
mod draw;
mod emit;
mod entries;
mod loading;
mod logic;
mod model;
mod ram;
mod unit;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Block;
use super::coded::link_suffixes;
use super::drawing::Drawing;
use super::effort::{self, EffortOf};
use super::{Engine, EngineOptions, Intake, Job, Loader, Matcher, Saving};
use crate::error::{Error, Result};
use crate::hdl::{CodeBook, Context, Link, Memory, Module};
use crate::plan::{self, Atom};
use crate::target::Resources;
use automaton::Automaton;
use cuts::Cuts;
use entries::Format;
use unit::Unit;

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

struct Tables {
    form: Form,
    /// The lanes that share each TCAM.
    turns: usize,
    units: Vec<Unit>,
    book: CodeBook,
    layout: Option<loading::Layout>,
}

/// Each strand's automaton with whether it is `nocase`, and the links of all their codes.
fn automata(job: &Job) -> (Vec<(bool, Automaton)>, Vec<Link>) {
    let mut links = Vec::new();
    let mut automata = Vec::new();
    for strand in plan::strands(job.atoms) {
        let literals: Vec<_> = strand.literals.iter().collect();
        let first_code = link_suffixes(&literals, false, &mut links);
        let words = literals.iter().map(|literal| &literal.bytes[..]);
        let automaton = Automaton::new(words.zip(first_code as u64..));
        automata.push((strand.nocase, automaton));
    }
    (automata, links)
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

    fn most_turns(&self) -> usize {
        Cuts::MOST_TURNS
    }

    fn joins_lanes(&self) -> bool {
        true
    }

    fn can_draw(&self) -> bool {
        true
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        atom.literal_within(crate::pattern::MAX_LENGTH)
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let form = job.options.tcam.tcam_form.unwrap_or(Form::Logic);
        let (automata, links) = automata(job);
        let book = CodeBook::new(&links, job.id_bits, 0).shared_by(job.joined);
        let unit =
            |(nocase, automaton)| Unit::fixed(nocase, &automaton, form, book.code_bits(), job);
        let units = automata.into_iter().map(unit).collect::<Result<_>>()?;
        Ok(Box::new(Tables {
            form,
            turns: job.turns,
            units,
            book,
            layout: None,
        }))
    }

    fn loader(&self) -> Option<&dyn Loader> {
        Some(self)
    }

    fn percent_in_wide_luts(&self) -> usize {
        100
    }

    fn mhz(&self, job: &Job) -> f64 {
        let plain: f64 = if job.width > 1 { 28.0 } else { 60.0 };
        plain.max([0.0, 45.0, 55.0, 65.0, 90.0, 105.0, 120.0, 140.0][job.turns - 1])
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
            .sum::<usize>()
            / self.turns
    }

    fn documents(&self, top: &str) -> Vec<(String, String)> {
        let listing = |unit: &Unit| {
            let name = format!("{top}_tcam_{}.txt", unit.name());
            (name, emit::listing(unit, &self.book))
        };
        self.units.par_iter().map(listing).collect()
    }

    fn drawings(&self, job: &Job) -> Vec<Drawing> {
        let drawing = |(unit, (_, automaton))| draw::drawing(unit, &automaton, &self.book, job);
        self.units
            .iter()
            .zip(automata(job).0)
            .map(drawing)
            .collect()
    }

    fn blocks(&self, _: &Job) -> Vec<Block> {
        let collector = Block::collector(&self.book);
        self.units
            .iter()
            .map(draw::block)
            .chain([collector])
            .collect()
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let units: Resources = self
            .units
            .iter()
            .map(|unit| unit.cost(self.form, self.book.code_bits(), job))
            .sum();
        units
            + Resources::logic(0, 40 * job.width) * job.lanes
            + emit::engine(self, job, &Context::default()).cost()
    }

    fn latency(&self, job: &Job) -> usize {
        emit::engine(self, job, &Context::default()).cycles(self.matcher_latency(job))
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        let width = job.width;
        effort::of_collector(job, emit::filters_codes(job), move |packet| {
            self.stalls(width, packet)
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
