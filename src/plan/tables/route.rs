//! What a packet must pass, once a rule's anchor is found.

use super::program::{Find, HeaderField, Instruction, Test, Unit, units};
use super::rarity::port_share;
use super::{Guard, MAX_PACKET};
use crate::pattern::{Checked, Protocol, RuleSet, Step};
use crate::pattern::{Conditions, Header, HeaderByte, HeaderTest, Pattern, Ports};

/// So many tests of ports come before those of the payload. More are a tail.
const FEW_PORT_TESTS: usize = 2;

/// One of the bounds that a rule sets to a packet's length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LengthBound {
    AtLeast(usize),
    AtMost(usize),
}

impl LengthBound {
    /// The greatest length, if there is one; or else the least that its tests and their places need.
    fn of(conditions: &Conditions) -> Self {
        let needed = |step: &Step| match step {
            Step::Term(term) if !term.negated && !term.relative => term.ends().0,
            Step::DataTest(test) if !test.negated => test.least.into(),
            _ => 0,
        };
        let (least, most) = conditions.size;
        let least = conditions
            .steps
            .iter()
            .map(needed)
            .fold(least.into(), i64::max);
        match most {
            Some(most) => Self::AtMost(MAX_PACKET.min(most as usize)),
            None => Self::AtLeast(MAX_PACKET.min(least as usize)),
        }
    }
}

/// A rule, for one direction. All but its program is tested as its list is read.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub protocols: Vec<Protocol>,
    /// The source's and the destination's.
    pub ports: [Ports; 2],
    /// The side whose port is held against the span of its ranges, and that span.
    pub tests_source: bool,
    pub span: (u16, u16),
    pub length: LengthBound,
    pub guard: Guard,
    pub program: Vec<Instruction>,
    /// What follows that, and is the same for many rules.
    pub tail: Vec<Instruction>,
}

fn span_of(ports: &Ports) -> (u16, u16) {
    let ends = ports.first().zip(ports.last());
    ends.map_or((1, 0), |(first, last)| (first.0, last.1))
}

/// What is left to test of one side's ports.
fn port_tests(field: HeaderField, ports: &Ports, is_in_span: bool) -> Vec<Instruction> {
    let test = |range, negated| {
        Instruction::new(Test::Header {
            field,
            mask: u16::MAX,
            range,
            negated,
        })
    };
    let span = span_of(ports);
    let outer = (!is_in_span && [span] != Header::ANY_PORT).then(|| test(span, false));
    let gaps = ports
        .windows(2)
        .map(|pair| test((pair[0].1 + 1, pair[1].0 - 1), true));
    outer.into_iter().chain(gaps).collect()
}

fn header_test(test: &HeaderTest) -> Instruction {
    let (field, shift) = match test.byte {
        HeaderByte::TcpFlags | HeaderByte::IcmpType => (HeaderField::Control, 8),
        HeaderByte::IcmpCode => (HeaderField::Control, 0),
        HeaderByte::IpProtocol => (HeaderField::IpProtocol, 0),
    };
    let placed = |byte: u8| u16::from(byte) << shift;
    Instruction::new(Test::Header {
        field,
        mask: placed(test.mask),
        range: (placed(test.range.0), placed(test.range.1)),
        negated: test.negated,
    })
}

fn literal(anchor: &Pattern) -> &[u8] {
    anchor.body.as_literal().unwrap_or_default()
}

/// Whether a packet has an anchor just where it has a search's bytes.
fn is_anchor(find: &Find, anchor: &Pattern) -> bool {
    find.nocase == anchor.nocase && find.bytes == literal(anchor)
}

/// Whether it has the anchor wherever it has those bytes.
fn holds_anchor(find: &Find, anchor: &Pattern) -> bool {
    let has_case = literal(anchor).iter().any(u8::is_ascii_alphabetic);
    (find.nocase == anchor.nocase || !has_case)
        && memchr::memmem::find(&find.bytes, literal(anchor)).is_some()
}

/// Whether a unit passes every packet that has one of some anchors.
fn follows_from(unit: &Unit, anchors: &[&Pattern]) -> bool {
    let is_sought = |anchor: &&Pattern| {
        let finds = unit.iter().filter_map(Instruction::find);
        finds
            .filter(|find| find.is_anywhere())
            .any(|find| is_anchor(find, anchor))
    };
    let is_one_choice = unit.iter().rev().skip(1).all(|other| other.or_next);
    is_one_choice && !anchors.is_empty() && anchors.iter().all(is_sought)
}

/// What a rule asks of the payload beside its anchors, in the order that was chosen.
fn payload_tests(units: Vec<Unit>, rule: Checked, set: &RuleSet) -> Vec<Instruction> {
    let anchors = rule.anchors().iter().filter_map(|&id| set.anchor(id));
    let anchors: Vec<_> = anchors.collect();
    let mut units: Vec<_> = units.into_iter().enumerate().collect();
    if let Some(anchoring) = rule.anchoring {
        units.sort_by_key(|(index, _)| anchoring.order.iter().position(|other| other == index));
    }
    let needed = units
        .into_iter()
        .filter(|(_, unit)| !follows_from(unit, &anchors));
    let mut program: Vec<_> = needed.flat_map(|(_, unit)| unit).collect();
    for instruction in &mut program {
        if let (Test::Find(find), [anchor]) = (&mut instruction.test, &anchors[..]) {
            // A search through filler must see every byte of that.
            find.holds_anchor = find.filler == Default::default() && holds_anchor(find, anchor);
        }
    }
    program
}

fn route(
    conditions: &Conditions,
    ports: [Ports; 2],
    length: LengthBound,
    guard: Guard,
    payload: &[Instruction],
) -> Route {
    let [source, destination] = &ports;
    let share = |ports: &Ports| port_share(&[span_of(ports)]);
    let tests_source = share(source) < share(destination);
    let port_tests = [
        port_tests(HeaderField::SourcePort, source, tests_source),
        port_tests(HeaderField::DestinationPort, destination, !tests_source),
    ];
    let port_tests = port_tests.concat();
    let header_tests: Vec<_> = conditions.header_tests.iter().map(header_test).collect();
    let (early, tail) = match port_tests.len() <= FEW_PORT_TESTS {
        true => (port_tests, Vec::new()),
        false => (Vec::new(), port_tests),
    };
    Route {
        protocols: conditions.protocols().collect(),
        tests_source,
        length,
        guard,
        span: span_of(if tests_source { source } else { destination }),
        program: [&header_tests[..], &early, payload].concat(),
        tail,
        ports,
    }
}

/// The routes of an anchored rule. It holds on a packet that has an anchor and passes one of them.
pub fn routes(rule: Checked, set: &RuleSet, sees_headers: bool) -> Vec<Route> {
    let units = units(rule.conditions);
    let guard = match rule.conditions.preamble_bits {
        0 => Guard::of(&units),
        bits => Guard::of_first_byte(bits),
    };
    let payload = &payload_tests(units, rule, set);
    let length = LengthBound::of(rule.conditions);
    let unlimited = Conditions::default();
    let conditions = match sees_headers {
        true => rule.conditions,
        false => &unlimited,
    };
    let directions = conditions.directions().into_iter();
    directions
        .map(|ports| route(conditions, ports, length, guard, payload))
        .collect()
}
