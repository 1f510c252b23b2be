//! Reads `byte_test`, `byte_jump` and `isdataat`. What gives `None` is left to the host.

use super::dialect::{Dialects, c_number};
use super::options::RuleOption;
use crate::pattern::{ByteJump, ByteTest, DataTest, Number, Relation, Step};

/// The greatest offset that an IDS takes.
const MAX_OFFSET: i64 = 65_535;

/// A step, and whether an IDS may refuse a packet that it passes.
pub struct Reading {
    pub step: Step,
    pub is_wider: bool,
}

/// The words that follow an option's numbers. Each is taken once it is understood.
struct Flags<'a>(Vec<&'a str>);

impl Flags<'_> {
    fn take(&mut self, name: &str) -> bool {
        let before = self.0.len();
        self.0.retain(|flag| *flag != name);
        self.0.len() < before
    }

    /// The number after a name, or `usual` if the name isn't there.
    fn take_number(&mut self, name: &str, usual: i64) -> Option<i64> {
        let Some(index) = self.0.iter().position(|flag| flag.starts_with(name)) else {
            return Some(usual);
        };
        plain_number(self.0.remove(index)[name.len()..].trim())
    }

    fn take_place(&mut self, bytes: &str, offset: &str) -> Option<Number> {
        let little_endian = self.take("little");
        let is_big = self.take("big");
        let bytes = u8::try_from(plain_number(bytes)?).ok()?;
        let offset = plain_number(offset).filter(|offset| offset.abs() <= MAX_OFFSET)?;
        (bytes <= Number::MAX_BYTES && !(little_endian && is_big)).then_some(Number {
            relative: self.take("relative"),
            offset: offset as i32,
            bytes,
            little_endian,
        })
    }
}

/// A number in decimal or hex. A leading zero means octal only to some readers.
pub fn plain_number(text: &str) -> Option<i64> {
    let number = c_number(text)?;
    text.parse()
        .ok()
        .is_none_or(|decimal: i64| decimal == number)
        .then_some(number)
}

pub fn byte_test(option: &RuleOption) -> Option<Reading> {
    let items: Vec<_> = option.items().collect();
    let [bytes, operator, value, offset, flags @ ..] = &items[..] else {
        return None;
    };
    let mut flags = Flags(flags.into());
    let number = flags.take_place(bytes, offset)?;
    let bitmask = u32::try_from(flags.take_number("bitmask", u32::MAX.into())?).ok()?;
    if !flags.0.is_empty() || number.bytes == 0 || bitmask == 0 {
        return None;
    }
    // The IDS shifts the masked number down, and the test shifts the value up.
    let value = u64::try_from(plain_number(value)?).ok()?;
    let aligned = |value: u64| value << bitmask.trailing_zeros();
    let is_negated = operator.starts_with('!');
    let (mask, relation, value, negated) = match operator.trim_start_matches('!').trim() {
        "=" | "" => (bitmask, Relation::Equal, aligned(value), false),
        "^" => (bitmask, Relation::Equal, aligned(value), true),
        "&" => (bitmask & aligned(value) as u32, Relation::Equal, 0, true),
        ">=" => (bitmask, Relation::AtLeast, aligned(value), false),
        ">" => (bitmask, Relation::AtLeast, aligned(value + 1), false),
        "<" => (bitmask, Relation::AtLeast, aligned(value), true),
        "<=" => (bitmask, Relation::AtLeast, aligned(value + 1), true),
        _ => return None,
    };
    // No number reaches a value of over 32 bits, as none without bits reaches 1.
    let (mask, value) = u32::try_from(value).map_or((0, 1), |value| (mask, value));
    Some(Reading {
        step: Step::ByteTest(ByteTest {
            number,
            mask,
            relation,
            value,
            negated: negated != is_negated,
        }),
        is_wider: false,
    })
}

pub fn byte_jump(option: &RuleOption) -> Option<Reading> {
    let items: Vec<_> = option.items().collect();
    let [bytes, offset, flags @ ..] = &items[..] else {
        return None;
    };
    let mut flags = Flags(flags.into());
    let multiplier = flags.take_number("multiplier", 1)?;
    let jump = ByteJump {
        number: flags.take_place(bytes, offset)?,
        shift: (0..=ByteJump::MAX_SHIFT).find(|shift| 1 << shift == multiplier)?,
        align: flags.take("align"),
        from_beginning: flags.take("from_beginning"),
        post_offset: flags.take_number("post_offset", 0)?.try_into().ok()?,
    };
    let least_base = match jump.from_beginning {
        true => 0,
        false => i16::from(jump.number.bytes),
    };
    (flags.0.is_empty() && jump.number.bytes > 0).then_some(Reading {
        step: Step::ByteJump(jump),
        // Some fail a jump to before the packet's start, and some stop it there.
        is_wider: jump.post_offset < -least_base,
    })
}

pub fn isdataat(option: &RuleOption, dialects: Dialects) -> Option<Reading> {
    let items: Vec<_> = option.items().collect();
    let (place, flags) = items.split_first()?;
    let mut flags = Flags(flags.into());
    let negated = place.starts_with('!');
    let place = plain_number(place.trim_start_matches('!').trim())?;
    let relative = flags.take("relative");
    flags.take("rawbytes");
    if !flags.0.is_empty() || !(0..=MAX_OFFSET).contains(&place) {
        return None;
    }
    // Snort asks for a byte at that place, and so does Suricata unless the place is relative.
    let may_be_snort = dialects.meets(Dialects::SNORT);
    let may_be_suricata = dialects.meets(Dialects::SURICATA);
    let needs_that_byte = !relative || !may_be_suricata || negated && may_be_snort;
    Some(Reading {
        step: Step::DataTest(DataTest {
            relative,
            least: place as u32 + u32::from(needs_that_byte),
            negated,
        }),
        is_wider: relative && needs_that_byte && may_be_suricata,
    })
}
