//! Puts entries into a unit's tables.

use super::{Form, Unit};
use crate::bus::Script;

/// Writes some of the unit's entries, each into a slot.
pub fn write(
    unit: &mut Unit,
    form: Form,
    places: impl Iterator<Item = (usize, usize)>,
    script: &mut Script,
) {
    let placed: Vec<_> = places
        .map_while(|(entry, slot)| Some((unit.entries.get(entry)?, slot)))
        .collect();
    for &(entry, slot) in &placed {
        let action = unit.format.action(entry);
        let limbs = [action as u64, (action >> 64) as u64];
        let count = unit.actions.width.div_ceil(64);
        script.set(&mut unit.actions, slot, &limbs[..count]);
    }
    for (field, (low, bits)) in unit.format.fields().into_iter().enumerate() {
        if form == Form::Logic {
            for &(entry, slot) in &placed {
                unit.fields[0].set_field(slot, low, bits, entry.value[field].into());
                unit.fields[0].set_field(
                    slot,
                    unit.format.key_bits() + low,
                    bits,
                    entry.mask[field].into(),
                );
            }
            continue;
        }
        let mut table = unit.fields[field].clone();
        for value in 0..1 << bits {
            for &(entry, slot) in &placed {
                table.set_field(
                    value,
                    slot,
                    1,
                    (value as u16 & entry.mask[field] == entry.value[field]).into(),
                );
            }
        }
        script.copy(&mut unit.fields[field], &table);
    }
}
