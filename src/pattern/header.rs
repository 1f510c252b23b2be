//! What a core knows of a frame's headers, and what a rule asks of them.

use serde::{Deserialize, Serialize};

use super::scope::Preamble;
use super::{Conditions, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    Tcp,
    Udp,
    Icmp,
}

impl Protocol {
    pub const ALL: [Self; 3] = [Self::Tcp, Self::Udp, Self::Icmp];

    /// What an IP header calls it.
    pub fn numbers(self) -> &'static [u8] {
        match self {
            Self::Tcp => &[6],
            Self::Udp => &[17],
            Self::Icmp => &[1, 58],
        }
    }
}

/// A frame's protocol and ports. ICMP's ports are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transport {
    pub protocol: Protocol,
    pub ports: [u16; 2],
}

/// IP's numbers for the headers that another follows: the extension headers of IPv6, and AH.
pub const EXTENSIONS: [u8; 5] = [0, 43, 44, 51, 60];

/// Those of the tunnels: IPv4, UDP, IPv6, GRE and MPLS.
const TUNNELS: [u8; 5] = [4, 17, 41, 47, 137];

/// What the frame parser says of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// None if it is unparsed.
    pub transport: Option<Transport>,
    /// The number of its transport; or if it is unparsed, that in its first IP header.
    pub ip_protocol: u8,
    /// TCP's flags, or ICMP's type; and ICMP's code.
    pub control: [u8; 2],
    /// What a core that tracks rules puts before the payload.
    pub preamble: Option<Preamble>,
}

impl Frame {
    /// Stands for the IP protocol of a frame whose IP header the parser didn't reach.
    pub const UNKNOWN: u8 = 254;
    /// The same for a frame that can have none, such as ARP.
    pub const NO_IP: u8 = 255;

    pub fn unparsed(ip_protocol: u8) -> Self {
        Self {
            transport: None,
            ip_protocol,
            control: [0; 2],
            preamble: None,
        }
    }

    /// Whether any IP packet may be within it.
    fn may_carry_anything(&self) -> bool {
        let mut carriers = EXTENSIONS.iter().chain(&TUNNELS).chain(&[Self::UNKNOWN]);
        carriers.any(|&number| number == self.ip_protocol)
    }
}

/// Ranges of ports, both ends included, ascending and apart.
pub type Ports = Vec<(u16, u16)>;

/// The protocols and ports that a rule applies to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Header {
    pub protocols: Vec<Protocol>,
    /// The source's and the destination's. ICMP has none, and passes.
    pub ports: [Ports; 2],
    pub both_ways: bool,
}

impl Header {
    pub const ANY_PORT: [(u16, u16); 1] = [(0, u16::MAX)];

    /// One that every frame of some protocols passes.
    pub fn of_protocols(protocols: &[Protocol]) -> Self {
        Self {
            protocols: protocols.into(),
            ports: [Self::ANY_PORT; 2].map(Vec::from),
            both_ways: false,
        }
    }

    pub fn admits(&self, Transport { protocol, ports }: Transport) -> bool {
        let fit = |ports: [u16; 2]| {
            let holds = |(ranges, port): (&Ports, u16)| {
                ranges
                    .iter()
                    .any(|&(first, last)| (first..=last).contains(&port))
            };
            self.ports.iter().zip(ports).all(holds)
        };
        self.protocols.contains(&protocol)
            && (protocol == Protocol::Icmp
                || fit(ports)
                || self.both_ways && fit([ports[1], ports[0]]))
    }

    pub fn limits_ports(&self) -> bool {
        self.ports.iter().any(|ports| *ports != Self::ANY_PORT)
    }
}

/// A byte of a frame's headers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HeaderByte {
    TcpFlags,
    IcmpType,
    IcmpCode,
    IpProtocol,
}

impl HeaderByte {
    /// The only protocol that has it.
    pub fn protocol(self) -> Option<Protocol> {
        match self {
            Self::TcpFlags => Some(Protocol::Tcp),
            Self::IcmpType | Self::IcmpCode => Some(Protocol::Icmp),
            Self::IpProtocol => None,
        }
    }
}

/// `flags`, `itype`, `icode` or `ip_proto`: some bits of a byte lie in a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct HeaderTest {
    pub byte: HeaderByte,
    pub mask: u8,
    /// Both ends are included.
    pub range: (u8, u8),
    pub negated: bool,
}

impl HeaderTest {
    pub fn passes(&self, value: u8) -> bool {
        (self.range.0..=self.range.1).contains(&(value & self.mask)) != self.negated
    }

    fn admits(&self, frame: &Frame, protocol: Protocol) -> bool {
        let value = match self.byte {
            HeaderByte::TcpFlags | HeaderByte::IcmpType => frame.control[0],
            HeaderByte::IcmpCode => frame.control[1],
            HeaderByte::IpProtocol => frame.ip_protocol,
        };
        self.byte.protocol().is_none_or(|only| only == protocol) && self.passes(value)
    }
}

impl Conditions {
    /// The protocols whose frames may pass its header and its tests.
    pub fn protocols(&self) -> impl Iterator<Item = Protocol> {
        Protocol::ALL.into_iter().filter(|protocol| {
            let allows = |test: &HeaderTest| match test.byte.protocol() {
                Some(only) => only == *protocol,
                None => protocol.numbers().iter().any(|&number| test.passes(number)),
            };
            (self.header.as_ref()).is_none_or(|header| header.protocols.contains(protocol))
                && self.header_tests.iter().all(allows)
        })
    }

    /// The ports of the source and of the destination, for each direction that it applies to.
    pub fn directions(&self) -> Vec<[Ports; 2]> {
        let Some(header) = &self.header else {
            return vec![[Header::ANY_PORT; 2].map(Vec::from)];
        };
        let [source, destination] = header.ports.clone();
        let back = (header.both_ways && source != destination).then_some([destination, source]);
        [header.ports.clone()].into_iter().chain(back).collect()
    }

    /// Whether a frame's headers fit. Those of an unparsed frame fit every rule that has something
    /// to look for.
    pub fn admits(&self, frame: &Frame) -> bool {
        let Some(transport) = frame.transport else {
            return !self.has_only_tests() || self.may_admit_unparsed(frame);
        };
        (self.header.as_ref()).is_none_or(|header| header.admits(transport))
            && (self.header_tests.iter()).all(|test| test.admits(frame, transport.protocol))
    }

    /// Whether it has no content, or beside a `byte_test` only negated ones.
    fn has_only_tests(&self) -> bool {
        let seeks = self.choice.is_some() || self.terms().any(|term| !term.negated);
        let mut steps = self.steps.iter();
        self.is_contentless || !seeks && steps.any(|step| matches!(step, Step::ByteTest(_)))
    }

    fn may_admit_unparsed(&self, frame: &Frame) -> bool {
        let number = frame.ip_protocol;
        let is_for_all_of_ip =
            (self.header.as_ref()).is_none_or(|header| header.protocols == Protocol::ALL);
        let allows = |test: &HeaderTest| test.byte == HeaderByte::IpProtocol && test.passes(number);
        frame.may_carry_anything()
            || is_for_all_of_ip && self.header_tests.iter().all(allows)
            || self.protocols().any(|own| own.numbers().contains(&number))
    }
}
