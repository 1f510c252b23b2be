//! The paper's first way to update: new states, and copies of those that have outgrown their place, go
//! into free slots of a running B-FSM, and are then linked in by writes that each change one word whole.
//!
//! At any time each transition is that of the old automaton or that of the new one. Either leads to a
//! state whose label ends the input and holds every start of a pattern that is in both, so none is missed.

use std::collections::BTreeSet;

use super::Layout;
use super::place::{self, Place};
use super::rules::{Automaton, State};
use crate::hdl::Memory;

/// A pattern's bytes, and what a unit gives when it is its longest match.
pub type Keyed<'a> = (&'a [u8], u64);

/// One word to write, with the index of its table among the rules, the defaults and the results.
pub struct Write {
    pub table: usize,
    pub word: usize,
    pub limbs: Vec<u64>,
    /// Whether it is a row that may be read meanwhile.
    pub is_patch: bool,
}

const RULES: usize = 0;
const DEFAULTS: usize = 1;
const RESULTS: usize = 2;

/// The B-FSM that is changed.
#[derive(Clone, Copy)]
pub struct Running<'a> {
    pub layout: Layout,
    pub masks: &'a [u8],
    /// The rules, the defaults and the results.
    pub tables: &'a [Memory],
}

/// An automaton, and where its states are.
struct Placed {
    automaton: Automaton,
    places: Vec<Place>,
}

/// What the states of both automata take of a row.
#[derive(Clone, Copy, Default)]
struct Taken {
    slots: usize,
    tags: u32,
}

pub fn automaton_of(literals: &[Keyed]) -> Automaton {
    let literals = literals.iter().map(|&(bytes, code)| (bytes, code as usize));
    Automaton::of_literals(literals, false)
}

/// The states that a word passes, by any automaton of which it is a pattern.
fn path<'a>(automaton: &'a Automaton, word: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    word.iter().scan(0, |state, &byte| {
        *state = automaton.next(*state, byte);
        Some(*state)
    })
}

/// For each state of `new`, the one of `old` with the same label.
fn twins(old: &Automaton, new: &Automaton, literals: &[Keyed]) -> Vec<Option<usize>> {
    let depths = old.depths();
    let mut twins = vec![None; new.rules.len()];
    twins[0] = Some(0);
    for (word, _) in literals {
        let pairs = path(new, word).zip(path(old, word)).zip(1..);
        for ((state, twin), _) in pairs.take_while(|&((_, twin), depth)| depths[twin] == depth) {
            twins[state] = Some(twin);
        }
    }
    twins
}

impl Running<'_> {
    /// The writes that take it from some literals to others, if the new states fit beside the old.
    pub fn link(self, old: &[Keyed], new: &[Keyed]) -> Option<Vec<Write>> {
        let old = self.locate(old)?;
        let automaton = automaton_of(new);
        let twins = twins(&old.automaton, &automaton, new);
        let places = self.place(&old, &automaton, &twins)?;
        let stays = |state: usize| twins[state].filter(|&twin| old.places[twin] == places[state]);
        let staying: Vec<_> = (0..places.len()).map(stays).collect();
        Some(self.writes(&old, &Placed { automaton, places }, &staying))
    }

    /// Finds the states of the literals that it has, by walking its tables.
    fn locate(self, literals: &[Keyed]) -> Option<Placed> {
        let automaton = automaton_of(literals);
        let masks: Vec<u64> = self.masks.iter().map(|&mask| mask.into()).collect();
        let tables = [&self.tables[RULES], &self.tables[DEFAULTS]];
        let step = |state, byte: u8| self.layout.next(&masks, tables, state, byte.into());
        let mut places = vec![Place::default(); automaton.rules.len()];
        let (to_root, _) = (0..=u8::MAX)
            .zip(automaton.defaults)
            .find(|default| default.1 == 0)?;
        places[0] = Place::of_vector(step(None, to_root), self.layout);
        for (word, _) in literals {
            let mut vector = None;
            for (state, &byte) in path(&automaton, word).zip(*word) {
                places[state] = Place::of_vector(*vector.insert(step(vector, byte)), self.layout);
            }
        }
        Some(Placed { automaton, places })
    }

    /// Each row that a state at some place reaches, and its rules there.
    fn reach(self, place: Place, rules: &[(u8, State)]) -> Vec<(usize, usize)> {
        let offsets = place::reach(self.masks[place.mask], rules).into_iter();
        offsets
            .map(|(offset, count)| (place.row + offset, count))
            .collect()
    }

    /// A place for each new state: that of its twin if its rules fit there, and else a free one.
    fn place(self, old: &Placed, new: &Automaton, twins: &[Option<usize>]) -> Option<Vec<Place>> {
        let mut rows = vec![Taken::default(); self.tables[RULES].depth()];
        for (&place, rules) in old.places.iter().zip(&old.automaton.rules) {
            take(&mut rows, place, &self.reach(place, rules));
        }
        let mut places = vec![None; new.rules.len()];
        for (state, twin) in twins.iter().enumerate() {
            let Some(twin) = *twin else { continue };
            let place = old.places[twin];
            let had = self.reach(place, &old.automaton.rules[twin]);
            let more = |(&(row, count), had): (&(usize, usize), &(usize, usize))| {
                (row, count.saturating_sub(had.1))
            };
            let growth: Vec<_> = self
                .reach(place, &new.rules[state])
                .iter()
                .zip(&had)
                .map(more)
                .collect();
            let can_report = new.codes[state] == 0 || place.row < self.reporting_rows();
            if can_report && self.has_slots(&rows, &growth) {
                take(&mut rows, place, &growth);
                places[state] = Some(place);
            }
        }
        for (state, place) in places.iter_mut().enumerate().filter(|own| own.1.is_none()) {
            let free = self.free_place(&rows, &new.rules[state], new.codes[state] != 0)?;
            take(&mut rows, free, &self.reach(free, &new.rules[state]));
            *place = Some(free);
        }
        places.into_iter().collect()
    }

    /// The rows whose states have a word in the result table.
    fn reporting_rows(self) -> usize {
        self.tables[RESULTS].depth() >> self.layout.tag_bits
    }

    fn has_slots(self, rows: &[Taken], reach: &[(usize, usize)]) -> bool {
        (reach.iter()).all(|&(row, count)| rows[row].slots + count <= self.layout.rules_per_index)
    }

    /// The first that is free. A state that doesn't report leaves the first rows to those that do, if it can.
    fn free_place(self, rows: &[Taken], rules: &[(u8, State)], reports: bool) -> Option<Place> {
        let mask = place::narrowest_mask(self.masks, rules, self.layout.rules_per_index);
        let first_rows = 0..self.reporting_rows();
        let other_rows = (first_rows.end..rows.len()).filter(|_| !reports);
        let mut aligned = other_rows
            .chain(first_rows)
            .filter(|row| row & usize::from(self.masks[mask]) == 0);
        aligned.find_map(|row| {
            let reach = self.reach(Place { mask, row, tag: 0 }, rules);
            let used = reach
                .iter()
                .fold(0, |used, &(row, _)| used | rows[row].tags);
            let tag = place::free_tag(used, self.layout.tag_bits)?;
            self.has_slots(rows, &reach)
                .then_some(Place { mask, row, tag })
        })
    }

    /// `staying` has, for each new state that lies where its twin does, that twin.
    fn writes(self, old: &Placed, new: &Placed, staying: &[Option<usize>]) -> Vec<Write> {
        let stayers: BTreeSet<_> = staying.iter().flatten().collect();
        let old_states = || (0..old.places.len()).map(|state| (old, state));
        let new_states = || (0..new.places.len()).map(|state| (new, state));
        let leaving = old_states().filter(|(_, state)| !stayers.contains(state));
        let (kept, arriving): (Vec<_>, Vec<_>) =
            new_states().partition(|&(_, state)| staying[state].is_some());

        let mut writer = Writer {
            running: self,
            tables: self.tables.to_vec(),
            writes: Vec::new(),
        };
        // Nothing leads to the new states yet.
        let in_use = self.rows_of(old_states());
        writer.set_rows(
            &self.rows_of(old_states().chain(arriving.iter().copied())),
            old,
            &in_use,
        );
        writer.set_results(&arriving);
        // A state that leaves keeps its rules, for the streams that are in it.
        let at_last = self.rows_of(leaving.chain(new_states()));
        writer.set_rows(&at_last, new, &at_last);
        writer.set_results(&kept);
        for (byte, &state) in new.automaton.defaults.iter().enumerate() {
            writer.set(DEFAULTS, byte, vec![new.vector(state, self.layout)], false);
        }
        writer.writes
    }

    /// What some states have in each row.
    fn rows_of<'a>(self, states: impl Iterator<Item = (&'a Placed, usize)>) -> Vec<Row> {
        let mut rows = vec![Row::default(); self.tables[RULES].depth()];
        for (placed, state) in states {
            let place = placed.places[state];
            for (row, _) in self.reach(place, &[]) {
                rows[row].tags |= 1 << place.tag;
            }
            for &(input, next) in &placed.automaton.rules[state] {
                let rule = self
                    .layout
                    .rule(place.tag, input, placed.vector(next, self.layout));
                rows[place.row + usize::from(input & self.masks[place.mask])]
                    .rules
                    .push(rule);
            }
        }
        rows
    }
}

impl Placed {
    fn vector(&self, state: State, layout: Layout) -> u64 {
        self.places[state as usize].vector(layout)
    }
}

fn take(rows: &mut [Taken], place: Place, reach: &[(usize, usize)]) {
    for &(row, count) in reach {
        rows[row].slots += count;
        rows[row].tags |= 1 << place.tag;
    }
}

/// The rules of a row, and a bit for the tag of each state that reads it.
#[derive(Clone, Default)]
struct Row {
    rules: Vec<u64>,
    tags: u32,
}

/// Changes a copy of the tables, and notes each word that differs.
struct Writer<'a> {
    running: Running<'a>,
    tables: Vec<Memory>,
    writes: Vec<Write>,
}

impl Writer<'_> {
    fn set(&mut self, table: usize, word: usize, limbs: Vec<u64>, is_patch: bool) {
        let held = &mut self.tables[table].words[word * limbs.len()..][..limbs.len()];
        if *held != limbs {
            held.copy_from_slice(&limbs);
            self.writes.push(Write {
                table,
                word,
                limbs,
                is_patch,
            });
        }
    }

    fn set_results(&mut self, states: &[(&Placed, usize)]) {
        for &(placed, state) in states {
            let name = placed.places[state].name(self.running.layout);
            if name < self.tables[RESULTS].depth() {
                self.set(
                    RESULTS,
                    name,
                    vec![placed.automaton.codes[state] as u64],
                    false,
                );
            }
        }
    }

    /// Writes the rows in which any state would find other rules than these. The defaults are those of
    /// `placed`, and the states that streams may be in meanwhile have the rows `in_use`.
    fn set_rows(&mut self, rows: &[Row], placed: &Placed, in_use: &[Row]) {
        let layout = self.running.layout;
        let bits = layout.rule_bits();
        let default_of_zero = placed.vector(placed.automaton.defaults[0], layout);
        for (index, row) in rows.iter().enumerate() {
            let is_seen = |rule: &u64| row.tags >> (rule >> (layout.state_bits() + 8)) & 1 == 1;
            let wanted = layout.filled_row(row.rules.clone(), default_of_zero);
            let held = (0..wanted.len())
                .map(|slot| self.tables[RULES].field(index, slot * bits, bits) as u64);
            let seen_now: BTreeSet<u64> = held.filter(is_seen).collect();
            if seen_now != wanted.iter().copied().filter(is_seen).collect() {
                let limbs = Memory::limbs_of(bits, &wanted);
                self.set(RULES, index, limbs, in_use[index].tags != 0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::hashed::pack;

    const MASKS: [u8; 4] = [0, 0x03, 0x0f, 0x7f];
    const LAYOUT: Layout = Layout {
        tag_bits: 1,
        row_bits: 9,
        mask_bits: 2,
        rules_per_index: 2,
    };
    const REPORTING_ROWS: usize = 128;

    fn word(random: &mut Rng, length: usize) -> Vec<u8> {
        (0..length).map(|_| b"\0abc"[random.usize(..4)]).collect()
    }

    /// A word's code is its length.
    fn literals(words: &BTreeSet<Vec<u8>>) -> Vec<Keyed<'_>> {
        words
            .iter()
            .map(|word| (&word[..], word.len() as u64))
            .collect()
    }

    fn longest<'a>(words: impl Iterator<Item = &'a Vec<u8>>, input: &[u8]) -> u64 {
        words
            .filter(|word| input.ends_with(word))
            .map(|word| word.len() as u64)
            .max()
            .unwrap_or(0)
    }

    /// Takes some more bytes, and gives each one's code with the input up to it.
    fn walk(
        tables: &[Memory],
        (state, input): &mut (Option<usize>, Vec<u8>),
        bytes: Vec<u8>,
    ) -> Vec<(u64, Vec<u8>)> {
        let step = |byte: u8| {
            let next = LAYOUT.next(
                &MASKS.map(u64::from),
                [&tables[RULES], &tables[DEFAULTS]],
                *state,
                byte.into(),
            );
            *state = Some(next);
            input.drain(..input.len().saturating_sub(8));
            input.push(byte);
            (LAYOUT.code(&tables[RESULTS], next), input.clone())
        };
        bytes.into_iter().map(step).collect()
    }

    #[test]
    fn after_every_write_the_patterns_of_both_sets_are_found_and_no_others() {
        let random = &mut Rng::with_seed(1);
        let mut old = BTreeSet::from([b"ab".to_vec()]);
        let automaton = automaton_of(&literals(&old));
        let machine = pack::fitted(automaton, LAYOUT, &MASKS, 4, [REPORTING_ROWS, 512]).unwrap();
        let mut tables = [machine.rules, machine.defaults, machine.results];
        tables[RULES].words.resize(512, 0);
        tables[RESULTS]
            .words
            .resize(REPORTING_ROWS << LAYOUT.tag_bits, 0);
        for _ in 0..150 {
            let mut new = old.clone();
            new.retain(|_| random.u8(..5) > 0);
            new.extend([random.usize(1..7), random.usize(3..7)].map(|length| word(random, length)));
            let running = Running {
                layout: LAYOUT,
                masks: &MASKS,
                tables: &tables,
            };
            let stream = &mut Default::default();
            for write in running.link(&literals(&old), &literals(&new)).unwrap() {
                tables[write.table].words[write.word] = write.limbs[0];
                for (code, input) in walk(&tables, stream, word(random, 20)) {
                    let of_either = old
                        .union(&new)
                        .any(|word| word.len() as u64 == code && input.ends_with(word));
                    assert!(
                        code >= longest(old.intersection(&new), &input) && (code == 0 || of_either)
                    );
                }
            }
            for (code, input) in walk(&tables, &mut Default::default(), word(random, 300)) {
                assert_eq!(code, longest(new.iter(), &input));
            }
            old = new;
        }
    }
}
