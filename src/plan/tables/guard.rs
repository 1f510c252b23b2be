//! A rule's *guard*: some bits of one of a packet's first bytes. It is tested as the rule's list is read,
//! and saves most jobs of rules that have a weak anchor or none.

use super::program::{Find, Instruction, Test, as_equality};
use super::rarity::chance_at_a_place;
use crate::pattern::{ByteTest, Filler};

/// A guard is among so many bytes. Those past a packet's end are zeros to it.
pub const GUARDED_BYTES: usize = 16;

/// What tells the cases of a letter apart.
const CASE_BIT: u8 = 0x20;

/// With no bits in its mask, every packet passes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Guard {
    pub place: usize,
    pub mask: u8,
    pub value: u8,
}

/// A place, with a mask and a value.
type Demand = (i64, u8, u8);

fn of_find(find: &Find, start: i64) -> impl Iterator<Item = Demand> {
    (start..).zip(&find.bytes).map(|(place, &byte)| {
        let has_cases = find.nocase && byte.is_ascii_alphabetic();
        let mask = if has_cases { !CASE_BIT } else { u8::MAX };
        (place, mask, byte & mask)
    })
}

fn of_equality(test: ByteTest, start: i64) -> impl Iterator<Item = Demand> {
    let bytes = test.number.bytes;
    (0..bytes).map(move |index| {
        let shift = 8 * if test.number.little_endian {
            index
        } else {
            bytes - 1 - index
        };
        (
            start + i64::from(index),
            (test.mask >> shift) as u8,
            (test.value >> shift) as u8,
        )
    })
}

/// What a unit asks of single bytes, for as long as the cursor can have only one place.
fn demands(unit: &[Instruction]) -> Vec<Demand> {
    let mut demands = Vec::new();
    let mut cursor = 0;
    for instruction in unit.iter().take_while(|instruction| !instruction.or_next) {
        let base = |relative: bool| if relative { cursor } else { 0 };
        match &instruction.test {
            Test::Find(find) if find.negated => {}
            Test::Find(find) if find.last == Some(find.first) && find.filler == Filler::Any => {
                let start = base(find.relative) + find.first;
                demands.extend(of_find(find, start));
                if find.moves_cursor {
                    cursor = start + find.bytes.len() as i64;
                }
            }
            Test::Number(test) => {
                let start = base(test.number.relative) + i64::from(test.number.offset);
                demands.extend(
                    as_equality(test)
                        .into_iter()
                        .flat_map(|test| of_equality(test, start)),
                );
            }
            Test::Find(find) if !find.moves_cursor => {}
            _ => break,
        }
    }
    demands
}

impl Guard {
    /// The guard that fewest packets pass, of those that follow from a rule's units.
    pub fn of(units: &[Vec<Instruction>]) -> Self {
        let guard = |(place, mask, value)| {
            let place = usize::try_from(place)
                .ok()
                .filter(|&place| place < GUARDED_BYTES)?;
            Some(Self { place, mask, value })
        };
        let guards = units
            .iter()
            .flat_map(|unit| demands(unit))
            .filter_map(guard);
        let chances = guards.map(|guard| (guard.chance(), guard));
        let rarest = chances.min_by(|a, b| a.0.total_cmp(&b.0));
        rarest.map_or(Self::default(), |(_, guard)| guard)
    }

    /// The guard that asks for some bits of the first byte.
    pub fn of_first_byte(bits: u8) -> Self {
        Self {
            place: 0,
            mask: bits,
            value: bits,
        }
    }

    fn chance(self) -> f64 {
        let passing = (0..=u8::MAX).filter(|byte| byte & self.mask == self.value);
        passing.map(|byte| chance_at_a_place(&[byte])).sum()
    }

    pub fn passes(self, packet: &[u8]) -> bool {
        packet.get(self.place).unwrap_or(&0) & self.mask == self.value
    }
}
