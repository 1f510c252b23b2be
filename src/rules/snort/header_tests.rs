//! Reads `flags`, `itype`, `icode` and `ip_proto`. What gives `None` is left to the host.

use super::dialect::Dialects;
use super::numbers::plain_number;
use super::options::RuleOption;
use crate::pattern::{EXTENSIONS, HeaderByte, HeaderTest};

/// The names that every system's list of protocols has.
const PROTOCOL_NAMES: [(&str, &str); 8] = [
    ("icmp", "1"),
    ("igmp", "2"),
    ("tcp", "6"),
    ("udp", "17"),
    ("ipv6", "41"),
    ("gre", "47"),
    ("esp", "50"),
    ("pim", "103"),
];

pub fn read(byte: HeaderByte, option: &RuleOption, dialects: Dialects) -> Option<HeaderTest> {
    let text: String = option.text().split_whitespace().collect();
    let text = text.to_ascii_lowercase();
    match byte {
        HeaderByte::TcpFlags => flags(&text, dialects),
        HeaderByte::IcmpType | HeaderByte::IcmpCode => comparison(byte, &text),
        HeaderByte::IpProtocol => ip_protocol(&text),
    }
}

fn flag_bits(letters: &str) -> Option<u8> {
    letters.bytes().try_fold(0, |bits, letter| {
        let bit = match letter {
            b'0' => 0,
            b'1' => 0x80,
            b'2' => 0x40,
            _ => 1 << b"fsrpauec".iter().position(|&known| known == letter)?,
        };
        Some(bits | bit)
    })
}

fn flags(text: &str, dialects: Dialects) -> Option<HeaderTest> {
    let (wanted, ignored) = text.split_once(',').unwrap_or((text, ""));
    let signs = ['+', '*', '!'];
    let modifier: String = wanted.matches(signs).collect();
    let wanted = flag_bits(wanted.trim_matches(signs))?;
    let heeded = !flag_bits(ignored)?;
    // The IDSs differ where no flag is named, but for a plain 0; and in what `!` says of several.
    let is_clear = match modifier.as_str() {
        "" => wanted != 0 || ignored.is_empty(),
        _ => wanted != 0,
    };
    let (mask, value, negated) = match modifier.as_str() {
        "" => (heeded, wanted, false),
        "+" => (heeded & wanted, wanted, false),
        "*" => (heeded & wanted, 0, true),
        "!" if dialects.meets(Dialects::SURICATA) => (heeded & wanted, wanted, true),
        "!" => (heeded & wanted, 0, false),
        _ => return None,
    };
    is_clear.then_some(HeaderTest {
        byte: HeaderByte::TcpFlags,
        mask,
        range: (value, value),
        negated,
    })
}

/// A number, perhaps after an operator; or `a<>b`, without its ends.
fn comparison(byte: HeaderByte, text: &str) -> Option<HeaderTest> {
    let (operator, operand) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let (least, most) = match (operator, operand.split_once("<>")) {
        ("", Some((below, above))) => (plain_number(below)? + 1, plain_number(above)? - 1),
        ("" | "=" | "!" | "!=", None) => (plain_number(operand)?, plain_number(operand)?),
        (">", None) => (plain_number(operand)? + 1, 255),
        (">=", None) => (plain_number(operand)?, 255),
        ("<", None) => (0, plain_number(operand)? - 1),
        ("<=", None) => (0, plain_number(operand)?),
        _ => return None,
    };
    Some(HeaderTest {
        byte,
        mask: u8::MAX,
        range: (least.try_into().ok()?, most.try_into().ok()?),
        negated: operator.starts_with('!'),
    })
}

fn ip_protocol(text: &str) -> Option<HeaderTest> {
    let name = text.trim_start_matches(['!', '<', '>', '=']);
    let named = PROTOCOL_NAMES.iter().find(|known| known.0 == name);
    let text = named.map_or(text.into(), |(_, number)| text.replace(name, number));
    let test = comparison(HeaderByte::IpProtocol, &text)?;
    // The parser steps over extension headers, so a rule that asks for one would be missed.
    let asks_for_one = |number: &u8| test.range == (*number, *number) && !test.negated;
    (!EXTENSIONS.iter().any(asks_for_one)).then_some(test)
}
