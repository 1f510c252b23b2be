//! The TCAM in RAM, which can be rewritten.

use askama::Template;

use super::entries::Format;
use super::{GROUP, Unit};
use crate::bus::Script;
use crate::hdl::{Context, Memory, Module, Storage, blocks};
use crate::target::{Resources, Target};

/// A unit with space for some entries.
pub fn unit(nocase: bool, format: Format, slots: usize, code_bits: usize) -> Unit {
    let mut unit = Unit::blank(nocase, format, slots, 0, code_bits);
    let field = |(index, (_, bits)): (usize, (usize, usize))| Memory {
        storage: Storage::Block { shared: false },
        ..Memory::blank(format!("{}_field{index}", unit.name()), 1 << bits, slots)
    };
    unit.fields = format.fields().into_iter().enumerate().map(field).collect();
    unit.actions.storage = Storage::Distributed;
    unit
}

/// Writes some of the unit's entries, each into a slot.
pub fn write(unit: &mut Unit, places: &[(usize, usize)], script: &mut Script) {
    let Unit {
        format,
        entries,
        fields,
        actions,
        ..
    } = unit;
    for &(entry, slot) in places {
        let entry = &entries[entry];
        let action =
            u128::from(format.outcome(entry)) << format.state_bits() | u128::from(entry.next);
        let count = actions.width.div_ceil(64);
        script.set(
            actions,
            slot,
            &[action as u64, (action >> 64) as u64][..count],
        );
    }
    for (field, table) in fields.iter_mut().enumerate() {
        // An entry admits all of a field's values or one.
        let limbs = table.width.div_ceil(64);
        let mut written = vec![0; limbs];
        let mut open = vec![0; limbs];
        let mut closed = vec![Vec::new(); table.depth()];
        for &(entry, slot) in places {
            written[slot / 64] |= 1 << (slot % 64);
            match entries[entry].mask[field] {
                0 => open[slot / 64] |= 1 << (slot % 64),
                _ => closed[usize::from(entries[entry].value[field])].push(slot),
            }
        }
        for (value, slots) in closed.into_iter().enumerate() {
            let old = &table.words[value * limbs..][..limbs];
            let mut word: Vec<u64> = (0..limbs)
                .map(|at| old[at] & !written[at] | open[at])
                .collect();
            for slot in slots {
                word[slot / 64] |= 1 << (slot % 64);
            }
            script.set(table, value, &word);
        }
    }
}

/// An estimate of the lines and their encoder.
pub fn cost(unit: &Unit) -> Resources {
    let fields = unit.fields.len();
    Resources::logic(
        unit.slots() * (1 + fields.div_ceil(3) + fields * usize::from(unit.valid.is_some())),
        0,
    )
}

#[derive(Template)]
#[template(path = "tcam/ram_lookup.v")]
struct Lookup<'a> {
    top: &'a Context,
    unit: &'a Unit,
    target: &'a Target,
}

pub fn module(unit: &Unit, target: &Target, top: &Context) -> Module {
    let is_wide = unit.fields[0].storage == Storage::Wide;
    Module::render(&Lookup { top, unit, target })
        .over([blocks::priority_encoder(top), blocks::table(top)])
        .over(is_wide.then(|| blocks::wide_slice(top)))
}
