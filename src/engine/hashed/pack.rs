//! The B-FSM compiler: gives each state a vector and a mask, so that no hash index has more than P
//! rules and the tables fill up.
//!
//! A state with up to P rules has them all in one row. One with more has a mask, whose input bits
//! spread them over several rows of its cluster; its own row has zeros there. Every state has a tag
//! that no other has in any row that it reaches, so a rule need only test the tag and the input.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::place::{self, Place, spreads};
use super::rules::{Automaton, State};
use super::{Layout, Machine};
use crate::hdl::{Memory, bits_for};

/// How far before the last state with the same mask the search for space starts, in rows.
const LOOK_BACK: usize = 512;

#[derive(Clone, Default)]
struct Row {
    /// Each rule's tag, input and next state.
    rules: Vec<(usize, u8, State)>,
    /// A bit for each tag in use.
    tags: u32,
}

struct Packer<'a> {
    automaton: &'a Automaton,
    per_index: usize,
    tag_bits: usize,
    masks: &'a [u8],
    rows: Vec<Row>,
    /// How many of them the states that report take.
    reporting_rows: usize,
    places: Vec<Place>,
    /// For each number of rules, the first row that may have space for them.
    cursors: Vec<usize>,
    /// For each mask, the row that it was last placed at.
    latest: Vec<usize>,
    /// Rows with more tags free than space for rules: a state without rules wastes nothing there.
    spare_tags: BTreeSet<usize>,
}

/// The tables of an automaton, with as many masks as makes them smallest.
pub fn machine(name: String, automaton: Automaton, per_index: usize, code_bits: usize) -> Machine {
    let palettes = [2, 4].map(|count| choose_masks(&automaton, per_index, count));
    let packed = palettes
        .iter()
        .map(|masks| Packer::pack(&automaton, per_index, masks, 0));
    let packer = packed.min_by_key(|packer| packer.rows.len() * packer.layout().rule_bits());
    let packer = packer.expect("there are palettes to try");
    tables(name, &packer, packer.layout(), code_bits).with(automaton)
}

/// The tables of an automaton in a given layout, if its rules fit `most_rows` of that. Rows that are
/// left over follow those of the states that report, up to `reporting_rows`: only there can more be added.
pub fn fitted(
    automaton: Automaton,
    layout: Layout,
    masks: &[u8],
    code_bits: usize,
    [reporting_rows, most_rows]: [usize; 2],
) -> Option<Machine> {
    let pack = |gap| Packer::pack(&automaton, layout.rules_per_index, masks, gap);
    let tight = Some(pack(0)).filter(|tight| tight.rows.len() <= most_rows)?;
    let all_rows = 1 << layout.row_bits;
    let gap = ((all_rows - tight.rows.len()) / 2)
        .min(reporting_rows.saturating_sub(tight.reporting_rows));
    let loose = (gap > 0).then(|| pack(gap));
    let packer = loose
        .filter(|loose| loose.rows.len() <= all_rows)
        .unwrap_or(tight);
    Some(tables(String::new(), &packer, layout, code_bits).with(automaton))
}

/// A machine, but for its automaton.
struct Tables(String, Layout, [Memory; 4]);

impl Tables {
    fn with(self, automaton: Automaton) -> Machine {
        let Self(name, layout, [masks, rules, defaults, results]) = self;
        Machine {
            name,
            automaton,
            layout,
            masks,
            rules,
            defaults,
            results,
        }
    }
}

fn tables(name: String, packer: &Packer, layout: Layout, code_bits: usize) -> Tables {
    let automaton = packer.automaton;
    let vector = |state: State| packer.places[state as usize].vector(layout);
    let slots = |row: &Row| {
        let rule = |&(tag, input, next): &(usize, u8, State)| layout.rule(tag, input, vector(next));
        layout.filled_row(
            row.rules.iter().map(rule).collect(),
            vector(automaton.defaults[0]),
        )
    };
    let rules = Memory::of_fields(
        format!("{name}_rules"),
        layout.rule_bits(),
        packer.rows.iter().map(slots).collect(),
    );
    let defaults = automaton
        .defaults
        .iter()
        .chain(automaton.starts.iter().flatten());
    let defaults = defaults.map(|&state| vector(state)).collect();
    let mut results = Vec::new();
    for (state, &code) in (0..).zip(&automaton.codes).filter(|(_, code)| **code != 0) {
        let address = vector(state) as usize % (1 << layout.name_bits());
        results.resize(results.len().max(address + 1), 0);
        results[address] = code as u64;
    }
    let masks = Memory::logic(
        format!("{name}_masks"),
        8,
        packer.masks.iter().map(|&mask| mask.into()).collect(),
    );
    let defaults = Memory::image(format!("{name}_defaults"), layout.state_bits(), defaults);
    let results = Memory::image(format!("{name}_results"), code_bits, results);
    Tables(name, layout, [masks, rules, defaults, results])
}

/// The masks, with zero first, under which the crowded states reach the fewest rows.
fn choose_masks(automaton: &Automaton, per_index: usize, count: usize) -> Vec<u8> {
    // This one always serves, since only so many bytes agree in its bits.
    let widest = u8::MAX >> per_index.ilog2();
    // States whose rules test the same inputs are weighed once.
    let mut crowded: BTreeMap<Vec<u8>, (&[_], usize)> = BTreeMap::new();
    for rules in automaton
        .rules
        .iter()
        .filter(|rules| rules.len() > per_index)
    {
        crowded
            .entry(rules.iter().map(|rule| rule.0).collect())
            .or_insert((rules, 0))
            .1 += 1;
    }
    let rows = |&(rules, states): &(&[_], usize)| -> Vec<usize> {
        let rows = |mask: u8| {
            if spreads(mask, rules, per_index) {
                states << mask.count_ones()
            } else {
                1 << 30
            }
        };
        (0..=widest).map(rows).collect()
    };
    let rows: Vec<Vec<usize>> = crowded.values().map(rows).collect();
    let total = |masks: &[u8]| -> usize {
        rows.iter()
            .filter_map(|rows| masks.iter().map(|&mask| rows[usize::from(mask)]).min())
            .sum()
    };
    let mut masks = vec![widest; count];
    masks[0] = 0;
    for index in (1..count).cycle().take(3 * (count - 1)) {
        let with = |mask| total(&[&masks[..index], &[mask], &masks[index + 1..]].concat());
        masks[index] = (0..=widest)
            .min_by_key(|&mask| with(mask))
            .unwrap_or(widest);
    }
    masks
}

impl<'a> Packer<'a> {
    /// `gap` rows stay empty after those of the states that report.
    fn pack(automaton: &'a Automaton, per_index: usize, masks: &'a [u8], gap: usize) -> Self {
        let mut packer = Self {
            automaton,
            per_index,
            tag_bits: bits_for(per_index - 1),
            masks,
            rows: vec![Row::default(); 2],
            reporting_rows: 0,
            places: vec![Place::default(); automaton.rules.len()],
            cursors: vec![0; per_index + 1],
            latest: vec![0; masks.len()],
            spare_tags: BTreeSet::new(),
        };
        // States with the most rules go first, as in the paper. Those that report go before all
        // others, to keep the result table short.
        let rules = |state: &usize| automaton.rules[*state].len();
        let mut states: Vec<usize> = (0..automaton.rules.len()).collect();
        states.sort_by_key(|state| Reverse(rules(state)));
        let (reporting, silent): (Vec<_>, Vec<_>) = states
            .into_iter()
            .partition(|&state| automaton.codes[state] != 0);
        let (crowded, others) =
            silent.split_at(silent.partition_point(|state| rules(state) > per_index));
        let mut others = others.iter().peekable();
        for state in reporting {
            // One without rules needs only a tag, which a state with several rules leaves over.
            while rules(&state) == 0
                && packer.spare_tags.is_empty()
                && let Some(&partner) = others.next_if(|other| rules(other) > 1)
            {
                packer.place(partner);
            }
            packer.place(state);
        }
        packer.reporting_rows = packer.rows.len();
        let barred = Row {
            tags: u32::MAX,
            ..Row::default()
        };
        packer.rows.resize(packer.reporting_rows + gap, barred);
        for &state in crowded.iter().chain(others) {
            packer.place(state);
        }
        packer
    }

    fn layout(&self) -> Layout {
        Layout {
            tag_bits: self.tag_bits,
            row_bits: bits_for(self.rows.len() - 1),
            mask_bits: bits_for(self.masks.len() - 1),
            rules_per_index: self.per_index,
        }
    }

    fn place(&mut self, state: usize) {
        let rules = &self.automaton.rules[state];
        let number = place::narrowest_mask(self.masks, rules, self.per_index);
        let mask = self.masks[number];
        let reach = place::reach(mask, rules);
        let spare = self.spare_tags.first().filter(|_| rules.is_empty());
        let from = match mask {
            0 => spare.copied().unwrap_or(self.cursors[rules.len()]),
            _ => self.latest[number].saturating_sub(LOOK_BACK),
        };
        let mut aligned = (from..).filter(|row| row & usize::from(mask) == 0);
        let (row, tag) = aligned
            .find_map(|row| Some((row, self.free_tag(row, &reach)?)))
            .expect("new rows are empty");
        match mask {
            0 if spare.is_some() => {}
            0 => self.cursors[rules.len()] = row,
            _ => self.latest[number] = row,
        }

        self.places[state] = Place {
            mask: number,
            row,
            tag,
        };
        self.rows.resize(
            self.rows.len().max(row + usize::from(mask) + 1),
            Row::default(),
        );
        for &(input, next) in rules {
            self.rows[row + usize::from(input & mask)]
                .rules
                .push((tag, input, next));
        }
        for (offset, _) in reach {
            self.take_tag(row + offset, tag);
        }
    }

    /// The least tag that is free in all rows that a state at `row` reaches, if they have room.
    fn free_tag(&self, row: usize, reach: &[(usize, usize)]) -> Option<usize> {
        let mut used = 0u32;
        for &(offset, count) in reach {
            let Some(there) = self.rows.get(row + offset) else {
                continue;
            };
            if there.rules.len() + count > self.per_index {
                return None;
            }
            used |= there.tags;
        }
        place::free_tag(used, self.tag_bits)
    }

    /// Marks a tag of a row as used, and notes whether the row has more tags left than rules.
    fn take_tag(&mut self, index: usize, tag: usize) {
        let row = &mut self.rows[index];
        row.tags |= 1 << tag;
        let free_tags = (1 << self.tag_bits) - row.tags.count_ones() as usize;
        match free_tags > self.per_index - row.rules.len() {
            true => self.spare_tags.insert(index),
            false => self.spare_tags.remove(&index),
        };
    }
}
