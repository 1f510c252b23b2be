//! The *keys* of a frame: a few bits of its headers, which name the rules that have no anchor and may
//! hold on it. `templates/rules/finder.v` makes the same keys.
//!
//! A TCP or UDP frame has a key for each port: the protocol, and the port's *bucket*. Every frame has
//! one for its *kind*: the protocol as the framer numbers it, and TCP's flags, ICMP's type, or for an
//! unparsed frame IP's protocol number.

use super::rarity::{port_share, protocol_share};
use crate::pattern::{Conditions, Frame, Header, HeaderByte, Ports, Protocol};

/// The keys of the source's port, of the destination's, and of the kind. They follow in that order.
pub const KEYS_OF_A_SORT: usize = 1024;
pub const KEYS: usize = 3 * KEYS_OF_A_SORT;

/// Ports below this come 4 to a bucket, and the others 256.
const LOW_PORTS: u16 = 1024;

/// The flags of nearly all TCP frames, ACK with and without PSH; and the share of the others.
const USUAL_FLAGS: [u8; 2] = [0x10, 0x18];
const UNUSUAL_FLAGS_SHARE: f64 = 0.03;

fn bucket(port: u16) -> usize {
    usize::from(if port < LOW_PORTS {
        port >> 2
    } else {
        256 + (port >> 8)
    })
}

fn port_key(side: usize, protocol: Protocol, bucket: usize) -> usize {
    side * KEYS_OF_A_SORT + 512 * usize::from(protocol == Protocol::Udp) + bucket
}

fn kind_key(protocol: Option<Protocol>, byte: u8) -> usize {
    let number = protocol.map_or(0, |protocol| protocol as usize + 1);
    2 * KEYS_OF_A_SORT + 256 * number + usize::from(byte)
}

/// A frame's keys, that of its kind last.
pub fn keys_of_frame(frame: &Frame) -> Vec<usize> {
    let Some(transport) = frame.transport else {
        return vec![kind_key(None, frame.ip_protocol)];
    };
    let sides = (0..2).filter(|_| transport.protocol != Protocol::Icmp);
    let of_port = |side: usize| port_key(side, transport.protocol, bucket(transport.ports[side]));
    let kind = kind_key(Some(transport.protocol), frame.control[0]);
    sides.map(of_port).chain([kind]).collect()
}

/// Keys of which each frame of some sort has one, and the share of its protocol's frames that do.
struct Cover {
    keys: Vec<usize>,
    share: f64,
}

fn by_port(side: usize, protocol: Protocol, ports: &Ports) -> Cover {
    let buckets = ports
        .iter()
        .flat_map(|&(first, last)| bucket(first)..=bucket(last));
    let low_bits = |port: u16| if port < LOW_PORTS { 3 } else { 255 };
    let widened = |&(first, last): &(u16, u16)| (first & !low_bits(first), last | low_bits(last));
    Cover {
        keys: buckets
            .map(|bucket| port_key(side, protocol, bucket))
            .collect(),
        share: port_share(&ports.iter().map(widened).collect::<Vec<_>>()),
    }
}

fn by_kind(protocol: Protocol, conditions: &Conditions) -> Cover {
    let passes = |byte: HeaderByte, value: u8| {
        let mut tests = conditions
            .header_tests
            .iter()
            .filter(|test| test.byte == byte);
        tests.all(|test| test.passes(value))
    };
    let values = (0..=u8::MAX).filter(|&value| match protocol {
        Protocol::Tcp => passes(HeaderByte::TcpFlags, value),
        Protocol::Udp => value == 0,
        Protocol::Icmp => passes(HeaderByte::IcmpType, value),
    });
    let is_usual = USUAL_FLAGS
        .iter()
        .any(|&flags| passes(HeaderByte::TcpFlags, flags));
    Cover {
        keys: values
            .map(|value| kind_key(Some(protocol), value))
            .collect(),
        share: if is_usual { 1.0 } else { UNUSUAL_FLAGS_SHARE },
    }
}

/// The cover of a protocol's frames that may pass a rule, with the least share.
fn narrowest(protocol: Protocol, conditions: &Conditions, ports: &[Ports; 2]) -> Cover {
    let has_ports = |side: &usize| protocol != Protocol::Icmp && ports[*side] != Header::ANY_PORT;
    let by_ports = (0..2)
        .filter(has_ports)
        .map(|side| by_port(side, protocol, &ports[side]));
    let narrower = |best: Cover, other: Cover| {
        if other.share < best.share {
            other
        } else {
            best
        }
    };
    by_ports.fold(by_kind(protocol, conditions), narrower)
}

/// The keys of the unparsed frames that a rule may hold on.
pub fn unparsed_keys(conditions: &Conditions) -> Vec<usize> {
    let frames = (0..=u8::MAX).map(Frame::unparsed);
    let admitted = frames.filter(|frame| conditions.admits(frame));
    admitted.flat_map(|frame| keys_of_frame(&frame)).collect()
}

/// Those of the parsed ones, for these ports of the source and of the destination.
pub fn parsed_keys(conditions: &Conditions, ports: &[Ports; 2]) -> Vec<usize> {
    let mut keys = Vec::new();
    for protocol in conditions.protocols() {
        keys.extend(narrowest(protocol, conditions, ports).keys);
    }
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// The share of parsed frames that have one of those keys.
pub fn keyed_share(conditions: &Conditions, ports: &[Ports; 2]) -> f64 {
    let share = |protocol| protocol_share(protocol) * narrowest(protocol, conditions, ports).share;
    conditions.protocols().map(share).sum()
}
