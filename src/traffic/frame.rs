//! An Ethernet frame as a core with `--framing ethernet` sees it: the golden model of its parser.
//!
//! As in a capture, a length is an upper bound, and one of 0 is none.

use std::net::IpAddr;
use std::ops::Range;

use super::{Connection, tunnels};
use crate::pattern::{Frame, Protocol, Transport};

const MAX_TAGS: usize = 2;
const MAX_EXTENSIONS: usize = 3;

/// The most bytes before a payload.
pub const MAX_HEADERS: usize = 256;

/// What TCP's header says.
#[derive(Clone, Copy)]
pub struct Segment {
    pub sequence: u32,
    pub acknowledgment: u32,
    pub flags: u8,
    /// That of the payload, if IP's header gives one.
    pub length: Option<usize>,
}

impl Segment {
    pub const FIN: u8 = 0x01;
    pub const SYN: u8 = 0x02;
    pub const RST: u8 = 0x04;
    pub const ACK: u8 = 0x10;
    pub const URG: u8 = 0x20;

    /// Whether it has any of some flags.
    pub fn has(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    /// Whether it is a client's SYN.
    pub fn opens(&self) -> bool {
        self.has(Self::SYN) && !self.has(Self::ACK)
    }

    /// The sequence number of its payload.
    pub fn first_byte(&self) -> u32 {
        self.sequence.wrapping_add(self.has(Self::SYN).into())
    }
}

pub struct Parsed {
    /// It may reach past the frame's end.
    pub payload: Range<usize>,
    pub addresses: [IpAddr; 2],
    pub transport: Transport,
    pub segment: Option<Segment>,
    ip_protocol: u8,
    control: [u8; 2],
}

impl Parsed {
    pub fn headers(&self) -> Frame {
        Frame {
            transport: Some(self.transport),
            ip_protocol: self.ip_protocol,
            control: self.control,
            preamble: None,
        }
    }

    pub fn payload_of<'a>(&self, frame: &'a [u8]) -> &'a [u8] {
        &frame[self.payload.start..self.payload.end.min(frame.len())]
    }

    pub fn connection(&self) -> Connection {
        Connection {
            addresses: self.addresses,
            transport: self.transport,
        }
    }

    pub fn may_be_tunnel(&self) -> bool {
        let Transport { protocol, ports } = self.transport;
        protocol == Protocol::Udp && ports.iter().any(|port| tunnels::PORTS.contains(port))
    }
}

fn byte_at(frame: &[u8], at: usize) -> Option<usize> {
    frame.get(at).map(|&byte| usize::from(byte))
}

fn word_at(frame: &[u8], at: usize) -> Option<usize> {
    Some(byte_at(frame, at)? << 8 | byte_at(frame, at + 1)?)
}

/// Where the header after Ethernet's and its tags starts.
fn network_offset(frame: &[u8]) -> usize {
    let is_tag =
        |tag: &usize| matches!(word_at(frame, 12 + 4 * tag), Some(0x8100 | 0x88a8 | 0x9100));
    14 + 4 * (0..MAX_TAGS).take_while(is_tag).count()
}

/// What is known of a frame if it is scanned whole.
pub fn unparsed(frame: &[u8]) -> Frame {
    const ARP: usize = 0x0806;
    const LLDP: usize = 0x88cc;
    const LEAST_TYPE: usize = 0x0600;
    const SNAP: u8 = 0xaa;
    let network = network_offset(frame);
    let start = frame.get(network..).and_then(<[u8]>::first_chunk::<10>);
    Frame::unparsed(match word_at(frame, network - 2).zip(start) {
        Some((0x0800, ipv4)) => ipv4[9],
        Some((0x86dd, ipv6)) => ipv6[6],
        Some((ARP | LLDP, _)) => Frame::NO_IP,
        Some((..LEAST_TYPE, llc)) if llc[0] != SNAP => Frame::NO_IP,
        _ => Frame::UNKNOWN,
    })
}

/// Where a frame's TCP, UDP or ICMP payload lies; none if the frame is to be scanned whole.
pub fn parse(frame: &[u8]) -> Option<Parsed> {
    let byte = |at| byte_at(frame, at);
    let word = |at| word_at(frame, at);
    let bound = |from: usize, length: usize| {
        if length == 0 {
            usize::MAX
        } else {
            from + length
        }
    };
    let ip = network_offset(frame);
    let (mut next, mut at, mut end, addresses) = match (word(ip - 2)?, byte(ip)? >> 4) {
        (0x0800, 4) if byte(ip)? & 15 >= 5 && word(ip + 6)? & 0x3fff == 0 => {
            let address = |at: usize| Some(IpAddr::from(*frame.get(at..)?.first_chunk::<4>()?));
            (
                byte(ip + 9)?,
                ip + 4 * (byte(ip)? & 15),
                bound(ip, word(ip + 2)?),
                [address(ip + 12)?, address(ip + 16)?],
            )
        }
        (0x86dd, 6) => {
            let address = |at: usize| Some(IpAddr::from(*frame.get(at..)?.first_chunk::<16>()?));
            (
                byte(ip + 6)?,
                ip + 40,
                bound(ip + 40, word(ip + 4)?),
                [address(ip + 8)?, address(ip + 24)?],
            )
        }
        _ => return None,
    };
    for _ in 0..MAX_EXTENSIONS {
        (next, at) = match next {
            0 | 43 | 60 => (byte(at)?, at + 8 * (byte(at + 1)? + 1)),
            51 => (byte(at)?, at + 4 * (byte(at + 1)? + 2)),
            _ => break,
        };
    }
    let ports = [word(at)? as u16, word(at + 2)? as u16];
    let (protocol, ports, header) = match next {
        6 => (
            Protocol::Tcp,
            ports,
            Some(4 * (byte(at + 12)? >> 4)).filter(|&header| header >= 20)?,
        ),
        17 => {
            end = end.min(bound(at, word(at + 4)?));
            (Protocol::Udp, ports, 8)
        }
        1 | 58 => (Protocol::Icmp, [0, 0], 8),
        _ => return None,
    };
    let control = match protocol {
        Protocol::Tcp => [byte(at + 13)?, 0],
        Protocol::Udp => [0, 0],
        Protocol::Icmp => [byte(at)?, byte(at + 1)?],
    };
    if at + header > end.min(frame.len()).min(MAX_HEADERS) {
        return None;
    }
    let number = |at| Some((word(at)? << 16 | word(at + 2)?) as u32);
    let segment = match protocol {
        Protocol::Tcp => Some(Segment {
            sequence: number(at + 4)?,
            acknowledgment: number(at + 8)?,
            flags: control[0] as u8,
            length: (end != usize::MAX).then(|| end - at - header),
        }),
        _ => None,
    };
    Some(Parsed {
        segment,
        payload: at + header..end,
        addresses,
        transport: Transport { protocol, ports },
        ip_protocol: next as u8,
        control: control.map(|byte| byte as u8),
    })
}
