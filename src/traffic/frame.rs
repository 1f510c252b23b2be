//! An Ethernet frame as a core with `--framing ethernet` sees it: the golden model of its parser.
//!
//! As in a capture, a length is an upper bound, and one of 0 is none.

use std::net::IpAddr;
use std::ops::Range;

use super::tunnels;
use crate::pattern::{Protocol, Transport};

const MAX_TAGS: usize = 2;
const MAX_EXTENSIONS: usize = 3;

/// The most bytes before a payload.
pub const MAX_HEADERS: usize = 256;

pub struct Parsed {
    /// It may reach past the frame's end.
    pub payload: Range<usize>,
    pub addresses: [IpAddr; 2],
    pub transport: Transport,
}

impl Parsed {
    pub fn may_be_tunnel(&self) -> bool {
        let Transport { protocol, ports } = self.transport;
        protocol == Protocol::Udp && ports.iter().any(|port| tunnels::PORTS.contains(port))
    }
}

/// Where a frame's TCP, UDP or ICMP payload lies; none if the frame is to be scanned whole.
pub fn parse(frame: &[u8]) -> Option<Parsed> {
    let byte = |at: usize| frame.get(at).map(|&byte| usize::from(byte));
    let word = |at: usize| Some(byte(at)? << 8 | byte(at + 1)?);
    let bound = |from: usize, length: usize| {
        if length == 0 {
            usize::MAX
        } else {
            from + length
        }
    };
    let tags = (0..MAX_TAGS)
        .take_while(|tag| matches!(word(12 + 4 * tag), Some(0x8100 | 0x88a8 | 0x9100)));
    let ip = 14 + 4 * tags.count();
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
    (at + header <= end.min(frame.len()).min(MAX_HEADERS)).then_some(Parsed {
        payload: at + header..end,
        addresses,
        transport: Transport { protocol, ports },
    })
}
