//! The TCAM in logic, for a fixed set.
//!
//! Most entries name one state, and most states have one such entry. Wires to a line for each would
//! be more than a chip has, so a state's first entry is carried in the actions that lead there.

use std::collections::BTreeSet;

use askama::Template;
use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::key_decoder;
use super::entries::{Entry, FIELD_BITS, Format, PRESENT};
use super::{GROUP, Unit};
use crate::hdl::{Context, Module, Storage, bits_for, blocks};
use crate::target::Resources;

/// Lines that share their decoders. Many more need more wires between them than an ECP5 has.
const BLOCK_LINES: usize = 128;

/// A unit that holds `entries`. If it `carries`, its states are wider, which a flow would pay for.
pub fn unit(
    nocase: bool,
    format: Format,
    entries: &[Entry],
    code_bits: usize,
    carries: bool,
) -> Unit {
    let number_bits = bits_for(entries.len() - 1);
    let bytes_bits = FIELD_BITS * format.k;
    let carried_bits = usize::from(carries) * (bytes_bits + number_bits);
    let mut unit = Unit::blank(nocase, format, entries.len(), carried_bits, code_bits);
    unit.actions.storage = Storage::Block { shared: false };
    let firsts = firsts(entries, carries);
    for (slot, entry) in entries.iter().enumerate() {
        let state_bits = format.state_bits();
        let actions = &mut unit.actions;
        actions.set_field(slot, 0, state_bits, entry.next);
        if let Some(&first) = firsts.get(&entry.next) {
            for (field, &value) in entries[first].value[..format.k].iter().enumerate() {
                actions.set_field(
                    slot,
                    state_bits + field * FIELD_BITS,
                    FIELD_BITS,
                    value.into(),
                );
            }
            actions.set_field(slot, state_bits + bytes_bits, number_bits, first as u64);
        }
        let low = state_bits + carried_bits;
        actions.set_field(slot, low, actions.width - low, format.outcome(entry));
    }
    unit.lines = match_lines(format, entries, &firsts);
    unit
}

/// The slot of each state's carried entry. No other that matches in that state comes before it.
fn firsts(entries: &[Entry], carries: bool) -> FxHashMap<u64, usize> {
    let slots = entries.iter().enumerate().rev().filter(|_| carries);
    slots
        .filter_map(|(slot, entry)| Some((entry.from?, slot)))
        .collect()
}

/// Up to four bits of the key, as one block of lines sees them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Digit {
    block: usize,
    low: usize,
    bits: usize,
}

/// A slot with a match line, and the values that its digits must have.
pub struct Line {
    slot: usize,
    rank: usize,
    tests: Vec<(Digit, u16)>,
}

/// The lines of the entries that aren't carried.
fn match_lines(format: Format, entries: &[Entry], firsts: &FxHashMap<u64, usize>) -> Vec<Line> {
    let fields = format.fields();
    let k = format.k;
    let line = |(index, (slot, entry)): (usize, (usize, &Entry))| {
        let block = index / BLOCK_LINES;
        let mut tests = Vec::new();
        // An entry tests a field whole or not at all.
        for (field, &(low, mut width)) in fields
            .iter()
            .enumerate()
            .filter(|(field, _)| entry.mask[*field] != 0)
        {
            // A packet that has the next byte has this one.
            if field + 1 < k && entry.value[field] & entry.value[field + 1] & PRESENT != 0 {
                width -= 1;
            }
            tests.extend((0..width).step_by(4).map(|bit| {
                let bits = (width - bit).min(4);
                (
                    Digit {
                        block,
                        low: low + bit,
                        bits,
                    },
                    (entry.value[field] >> bit) % (1 << bits),
                )
            }));
        }
        Line {
            slot,
            rank: entry.rank,
            tests,
        }
    };
    let is_carried =
        |slot, entry: &Entry| entry.from.and_then(|from| firsts.get(&from)) == Some(&slot);
    let slots = entries.iter().enumerate();
    let own = slots.filter(|&(slot, entry)| !is_carried(slot, entry));
    own.enumerate().map(line).collect()
}

/// The tests that go through a decoder.
fn decoded(lines: &[Line]) -> impl Iterator<Item = &(Digit, u16)> {
    lines
        .iter()
        .flat_map(|line| &line.tests)
        .filter(|test| test.0.bits > 1)
}

/// An estimate of the lines, their encoder and the comparator.
pub fn cost(unit: &Unit) -> Resources {
    let lines = &unit.lines;
    let decoders = decoded(lines).collect::<FxHashSet<_>>().len();
    Resources::logic(
        decoded(lines).count() * 2 / 5 + decoders + lines.len() + 2 * unit.carried_bits,
        0,
    )
}

/// A group's number, and its lines as Verilog, the last first.
type Group = (usize, Vec<String>);

#[derive(Template)]
#[template(path = "tcam/logic_lookup.v")]
struct Lookup<'a> {
    top: &'a Context,
    unit: &'a Unit,
    digits: BTreeSet<Digit>,
    ranks: Vec<Vec<Group>>,
}

pub fn module(unit: &Unit, top: &Context) -> Module {
    let lines = &unit.lines;
    let groups = |rank: &[Line]| {
        rank.chunk_by(|a, b| a.slot / GROUP == b.slot / GROUP)
            .map(group)
            .collect()
    };
    Module::render(&Lookup {
        top,
        unit,
        digits: decoded(lines).map(|test| test.0).collect(),
        ranks: lines
            .chunk_by(|a, b| a.rank == b.rank)
            .map(groups)
            .collect(),
    })
    .over([blocks::priority_tree(top), blocks::table(top)])
    .over(decoded(lines).next().map(|_| key_decoder(top)))
}

fn group(lines: &[Line]) -> Group {
    let zeros = |count: usize| (count > 0).then(|| format!("{count}'d0"));
    let term = |&(Digit { block, low, bits }, value): &(Digit, u16)| match (bits, value) {
        (1, 0) => format!("!key[{low}]"),
        (1, _) => format!("key[{low}]"),
        _ => format!("d{block}_{low}[{value}]"),
    };
    let mut parts = Vec::new();
    let mut above = GROUP;
    for line in lines.iter().rev() {
        parts.extend(zeros(above - line.slot % GROUP - 1));
        above = line.slot % GROUP;
        let terms: Vec<_> = line.tests.iter().map(term).collect();
        parts.push(if terms.is_empty() {
            "1'b1".into()
        } else {
            terms.join(" & ")
        });
    }
    parts.extend(zeros(above));
    (lines[0].slot / GROUP, parts)
}
