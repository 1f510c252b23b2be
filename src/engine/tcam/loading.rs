//! A TCAM that is changed under traffic.
//!
//! Each packet sees the entries that are valid in its bank. New entries go into free slots, valid in
//! neither; then the other bank gets the new set, and a commit sends new packets there. An entry
//! that both sets have stays in its slot, unless the order of ranks pushes it out.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::automaton::Automaton;
use super::entries::{self, Entry, FIELD_BITS};
use super::unit::{Unit, all_entries};
use super::{Form, GROUP, Tables, Tcam, ram};
use crate::bus::Script;
use crate::engine::live_book::{self, BookShape, Word};
use crate::engine::{Job, Loaded, Loader, short_of, unsound};
use crate::error::{Error, Result};
use crate::hdl::{Memory, Storage, bits_for};
use crate::plan::Atom;

const MAX_SLOTS: usize = 1 << 17;

#[derive(Serialize, Deserialize)]
pub struct Layout {
    book: BookShape,
    units: [Placement; 2],
}

#[derive(Default, Serialize, Deserialize)]
struct Placement {
    slots: usize,
    number_bits: usize,
    /// Each node's number as a state, and each entry's slot.
    numbers: Vec<u32>,
    places: Vec<usize>,
}

fn automaton(words: &[Word]) -> Automaton {
    Automaton::new(words.iter().map(|word| (&word.bytes[..], word.code())))
}

fn blank(layout: Layout, job: &Job) -> Tables {
    let unit = |(nocase, placement): (bool, &Placement)| {
        let format = entries::Format {
            number_bits: placement.number_bits,
            ..job.options.tcam.format(job)
        };
        let mut unit = ram::unit(nocase, format, placement.slots, job.id_bits);
        unit.valid = Some(Memory {
            storage: Storage::Block { shared: false },
            ..Memory::blank(format!("{}_valid", unit.name()), 2, placement.slots)
        });
        if job.has_wide_tables {
            for table in unit.fields.iter_mut().chain(&mut unit.valid) {
                table.storage = Storage::Wide;
            }
        }
        unit
    };
    let units = [false, true]
        .into_iter()
        .zip(&layout.units)
        .map(unit)
        .collect();
    Tables {
        form: Form::Ram,
        turns: 1,
        units,
        book: layout.book.blank(job, 0, 0),
        layout: Some(layout),
    }
}

impl Loader for Tcam {
    fn load(&self, job: &Job) -> Result<Box<dyn Loaded>> {
        let headroom = job.headroom();
        let format = job.options.tcam.format(job);
        let mut units: [Placement; 2] = Default::default();
        for (unit, words) in units.iter_mut().zip(live_book::words(job.atoms)) {
            let automaton = automaton(&words);
            let least = if job.target.budget.is_some() {
                4 * GROUP
            } else {
                32 * GROUP
            };
            unit.slots = headroom
                .around(
                    automaton.steps(format.k, format.m, job.flows > 0)?.len(),
                    least,
                )
                .next_multiple_of(GROUP);
            if unit.slots > MAX_SLOTS {
                return Err(Error::refused(format!(
                    "a loadable TCAM has up to {MAX_SLOTS} entries, and this set needs {}",
                    unit.slots
                )));
            }
            // No more states can end alike than there are entries, and with three bytes few do.
            let numbers = entries::numbers(
                &automaton,
                &automaton.states(format.k, job.flows > 0),
                format.m,
                None,
            );
            let most = if format.m < 3 {
                unit.slots
            } else {
                4 * numbers.into_iter().max().unwrap_or(0) as usize
            };
            unit.number_bits = bits_for(most).max(FIELD_BITS);
        }
        let mut tables = blank(
            Layout {
                book: BookShape::new(job, headroom),
                units,
            },
            job,
        );
        tables.update(&[], job, &mut Script::unwritten(job.target))?;
        Ok(Box::new(tables))
    }

    fn reopen(&self, job: &Job, layout: serde_json::Value) -> serde_json::Result<Box<dyn Loaded>> {
        let layout: Layout = serde_json::from_value(layout)?;
        let is_sound = |unit: &Placement| {
            (1..=MAX_SLOTS).contains(&unit.slots)
                && unit.number_bits <= 3 * FIELD_BITS
                && unit.places.iter().all(|&slot| slot < unit.slots)
        };
        if !layout.book.is_sound() || !layout.units.iter().all(is_sound) {
            return Err(unsound());
        }
        let mut tables = blank(layout, job);
        let placements = Vec::from_iter(tables.layout.iter().flat_map(|layout| &layout.units));
        (&mut tables.units, placements, live_book::words(job.atoms))
            .into_par_iter()
            .try_for_each(|(unit, placement, words)| restore_entries(unit, placement, &words, job))
            .ok_or_else(unsound)?;
        Ok(Box::new(tables))
    }
}

impl Loaded for Tables {
    fn layout(&self) -> serde_json::Value {
        serde_json::json!(self.layout)
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let units = self.units.iter_mut().flat_map(|unit| {
            unit.fields
                .iter_mut()
                .chain([&mut unit.actions])
                .chain(&mut unit.valid)
        });
        units.chain(self.book.memories_mut()).collect()
    }

    fn update(&mut self, old: &[Atom], job: &Job, script: &mut Script) -> Result<()> {
        let before = live_book::words(old);
        let words = live_book::words(job.atoms);
        live_book::update(&mut self.book, old, &words, script)?;
        let layouts = self.layout.iter_mut();
        let mut placements = Vec::from_iter(layouts.flat_map(|layout| &mut layout.units));
        let moves: Vec<_> = (&mut self.units, &mut placements, before, words)
            .into_par_iter()
            .map(|(unit, placement, before, words)| {
                replace_entries(unit, placement, &before, &words, job)
            })
            .collect();
        let mut flips = Vec::new();
        for ((unit, placement), moved) in self.units.iter_mut().zip(placements).zip(moves) {
            ram::write(unit, &moved?, script);
            let mut valid = vec![0; placement.slots.div_ceil(64)];
            for slot in &placement.places {
                valid[slot / 64] |= 1 << (slot % 64);
            }
            flips.extend(unit.valid.as_mut().map(|table| (table, valid)));
        }
        script.flip(flips);
        Ok(())
    }
}

/// Gives a blank unit the entries of its words, unless the placement is that of others.
fn restore_entries(
    unit: &mut Unit,
    placement: &Placement,
    words: &[Word],
    job: &Job,
) -> Option<()> {
    let automaton = automaton(words);
    if automaton.trie.nodes() != placement.numbers.len() {
        return None;
    }
    let entries = all_entries(&automaton, &placement.numbers, unit.format, job).ok()?;
    (entries.len() == placement.places.len()).then(|| unit.hold(&automaton, entries, job))
}

/// Gives a unit the entries of `words` in place of those of `before`, and leaves its tables as they are.
/// Returns each entry that has to be written, with its slot.
fn replace_entries(
    unit: &mut Unit,
    placement: &mut Placement,
    before: &[Word],
    words: &[Word],
    job: &Job,
) -> Result<Vec<(usize, usize)>> {
    let format = unit.format;
    let old = automaton(before);
    let new = automaton(words);
    let [old_states, new_states] = [&old, &new].map(|own| own.states(format.k, job.flows > 0));
    let has_numbers = !placement.numbers.is_empty();
    let earlier = has_numbers.then_some((&old, &old_states[..], &placement.numbers[..]));
    let numbers = entries::numbers(&new, &new_states, format.m, earlier);
    if numbers
        .iter()
        .any(|number| number >> format.number_bits != 0)
    {
        return Err(short_of(format!(
            "more than {} bits to number the states that end alike",
            format.number_bits
        )));
    }

    let entries = all_entries(&new, &numbers, format, job)?;
    let old_places = placement.places.iter().copied();
    let held: FxHashMap<&Entry, usize> = unit.entries.iter().zip(old_places).collect();
    let Some(places) = place(&entries, &held, placement.slots) else {
        let added = entries.iter().filter(|entry| !held.contains_key(entry));
        return Err(short_of(format!(
            "{} new entries beside the {} that the {} TCAM holds, in their order; it has {} slots",
            added.count(),
            held.len(),
            unit.name(),
            placement.slots
        )));
    };
    let has_moved = |&(entry, slot): &(usize, usize)| held.get(&entries[entry]) != Some(&slot);
    let moved = places
        .iter()
        .copied()
        .enumerate()
        .filter(has_moved)
        .collect();
    unit.hold(&new, entries, job);
    placement.numbers = numbers;
    placement.places = places;
    Ok(moved)
}

/// A slot for each entry, with the ranks in order: its own if it is `held`, or else a free one.
fn place(entries: &[Entry], held: &FxHashMap<&Entry, usize>, slots: usize) -> Option<Vec<usize>> {
    let ranks: Vec<&[Entry]> = entries.chunk_by(|a, b| a.rank == b.rank).collect();
    // For each slot: none if it is free; else the rank that may use it, if any.
    let mut owners = vec![None; slots];
    held.values().for_each(|&slot| owners[slot] = Some(None));
    for entry in entries {
        if let Some(&slot) = held.get(entry) {
            owners[slot] = Some(Some(entry.rank));
        }
    }
    let serves = |slot: &usize, rank: &[Entry]| {
        owners[*slot].is_none_or(|owner| owner == Some(rank[0].rank))
    };
    // The last slot at which each rank can start, so that those after it still fit.
    let mut latest = vec![slots];
    for rank in ranks.iter().rev() {
        latest.push(
            (0..*latest.last()?)
                .rev()
                .filter(|slot| serves(slot, rank))
                .nth(rank.len() - 1)?,
        );
    }
    latest.reverse();
    let mut places = Vec::new();
    let mut start = 0;
    for (index, rank) in ranks.iter().enumerate() {
        let least = (start..slots)
            .filter(|slot| serves(slot, rank))
            .nth(rank.len() - 1)?
            + 1;
        let own_end = rank
            .iter()
            .filter_map(|entry| held.get(entry))
            .max()
            .map_or(0, |slot| slot + 1);
        let next_start = ranks[index + 1..]
            .iter()
            .copied()
            .flatten()
            .filter_map(|entry| held.get(entry).copied())
            .min();
        // With no entries to keep after it, a rank takes its share of the free slots.
        let share = start
            + (slots - start) * (rank.len() + GROUP)
                / (entries.len() - places.len() + GROUP * (ranks.len() - index));
        let end = next_start
            .unwrap_or(share)
            .max(own_end)
            .clamp(least, latest[index + 1]);
        let mut free = (start..end).filter(|&slot| owners[slot].is_none());
        for entry in *rank {
            places.push(
                held.get(entry)
                    .copied()
                    .filter(|slot| (start..end).contains(slot))
                    .or_else(|| free.next())?,
            );
        }
        start = end;
    }
    Some(places)
}
