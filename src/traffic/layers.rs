//! Peels headers off a frame, down to its TCP, UDP or ICMP payload.
//!
//! Lengths are taken as upper bounds: they cut padding off, but a snapped packet gives what was
//! captured, and the length of 0 that segmentation offload leaves means all the rest.

use std::borrow::Cow;
use std::net::IpAddr;

use etherparse::{
    EtherType, IpNumber, Ipv4HeaderSlice, Ipv6FragmentHeaderSlice, Ipv6HeaderSlice, UdpHeaderSlice,
};
use pcap_parser::Linktype;

use super::fragments::{Fragment, Key, Reassembler};
use super::{Connection, Skip, Summary, tunnels};
use crate::pattern::{Protocol, Transport};

/// The most headers in one frame.
const MAX_LAYERS: usize = 64;

/// What comes next in a frame.
#[derive(Clone, Copy)]
enum Layer {
    Ethernet,
    Typed(EtherType),
    Mpls,
    Ppp,
    /// IPv4 or IPv6, as its first four bits say.
    Ip,
    Carried(IpNumber),
    Payload,
}

/// The frames of one capture.
#[derive(Default)]
pub struct Decoder {
    reassembler: Reassembler,
    /// The addresses of the last IPv6 header, for a fragment header behind it.
    ipv6: ([u8; 16], [u8; 16]),
    /// Those of the innermost headers so far.
    addresses: Option<[IpAddr; 2]>,
    transport: Option<Transport>,
    /// Set when the header just read makes the rest a fragment.
    fragment: Option<Fragment>,
}

type Step<'a> = Result<(Layer, &'a [u8]), Skip>;

fn skip(data: &[u8], length: usize, next: Layer) -> Step<'_> {
    Ok((next, data.get(length..).ok_or(Skip::Malformed)?))
}

fn byte(data: &[u8], at: usize) -> Result<usize, Skip> {
    data.get(at)
        .map(|&byte| usize::from(byte))
        .ok_or(Skip::Malformed)
}

fn word(data: &[u8], at: usize) -> Result<u16, Skip> {
    Ok((byte(data, at)? << 8 | byte(data, at + 1)?) as u16)
}

/// A header of `length` bytes that has an EtherType at `at`.
fn typed(data: &[u8], at: usize, length: usize) -> Step<'_> {
    skip(data, length, Layer::Typed(EtherType(word(data, at)?)))
}

/// The first `length` bytes, or all if there are fewer or the length is 0.
fn limit(data: &[u8], length: u16) -> &[u8] {
    (data.get(..usize::from(length)).filter(|_| length > 0)).unwrap_or(data)
}

impl Decoder {
    /// A frame's payload; `None` for a fragment that waits for others.
    pub(super) fn payload<'a>(
        &mut self,
        link: Linktype,
        frame: &'a [u8],
    ) -> Result<Option<Cow<'a, [u8]>>, Skip> {
        let (layer, data) = match link.0 {
            1 => (Layer::Ethernet, frame),
            // Loopback: an address family, whose numbers and byte order vary by system.
            0 | 108 => skip(frame, 4, Layer::Ip)?,
            12 | 14 | 101 | 228 | 229 => (Layer::Ip, frame),
            113 => typed(frame, 14, 16)?,
            276 => typed(frame, 0, 20)?,
            9 | 50 => (Layer::Ppp, frame),
            51 => skip(frame, 6, Layer::Ppp)?,
            104 => typed(frame, 2, 4)?,
            _ => return Err(Skip::LinkType),
        };
        self.peel(layer, data, MAX_LAYERS)
    }

    /// The connection of the innermost headers of a frame, or of the datagram that it completes.
    pub fn innermost(&mut self, link: Linktype, frame: &[u8]) -> Option<Connection> {
        (self.addresses, self.transport) = (None, None);
        let _ = self.payload(link, frame);
        self.connection()
    }

    /// The connection of the last payload.
    pub fn connection(&self) -> Option<Connection> {
        Some(Connection {
            addresses: self.addresses?,
            transport: self.transport?,
        })
    }

    /// Accounts for the fragments, once the capture has ended.
    pub fn finish(self, summary: &mut Summary) {
        summary.leave_out(Skip::Incomplete, self.reassembler.abandoned());
        summary.joined += self.reassembler.joined;
    }

    fn peel<'a>(
        &mut self,
        mut layer: Layer,
        mut data: &'a [u8],
        layers: usize,
    ) -> Result<Option<Cow<'a, [u8]>>, Skip> {
        for left in (0..layers).rev() {
            self.fragment = None;
            (layer, data) = match layer {
                Layer::Payload if data.is_empty() => return Err(Skip::Empty),
                Layer::Payload => return self.open_tunnel(data, left),
                Layer::Ethernet => typed(data, 12, 14)?,
                Layer::Typed(kind) => by_ether_type(kind, data)?,
                Layer::Mpls => mpls(data)?,
                Layer::Ppp => ppp(data)?,
                Layer::Ip => self.ip(data)?,
                Layer::Carried(protocol) => self.carried(protocol, data)?,
            };
            if let Some(fragment) = self.fragment.take() {
                let Some((carries, whole)) = self.reassembler.add(&fragment, data) else {
                    return Ok(None);
                };
                let payload = self.peel(Layer::Carried(carries), &whole, left)?;
                return Ok(payload.map(|payload| payload.into_owned().into()));
            }
        }
        Err(Skip::Malformed)
    }

    /// The payload within a tunnel, if `outer` is one and has any; and else `outer` itself.
    fn open_tunnel<'a>(
        &mut self,
        outer: &'a [u8],
        layers: usize,
    ) -> Result<Option<Cow<'a, [u8]>>, Skip> {
        let addresses = self.addresses;
        let transport = self.transport;
        let udp = transport.filter(|transport| transport.protocol == Protocol::Udp);
        if let Some((kind, inner)) = udp.and_then(|udp| tunnels::open(udp.ports, outer)) {
            match self.peel(Layer::Typed(kind), inner, layers) {
                Err(Skip::Malformed | Skip::OtherProtocol) => {}
                opened => return opened,
            }
            (self.addresses, self.transport) = (addresses, transport);
        }
        Ok(Some(outer.into()))
    }

    fn ip<'a>(&mut self, data: &'a [u8]) -> Step<'a> {
        match byte(data, 0)? >> 4 {
            4 => {
                let header = Ipv4HeaderSlice::from_slice(data).map_err(|_| Skip::Malformed)?;
                self.fragment = header.is_fragmenting_payload().then(|| Fragment {
                    key: Key {
                        source: header.source().into(),
                        destination: header.destination().into(),
                        identification: header.identification().into(),
                        protocol: Some(header.protocol()),
                    },
                    carries: header.protocol(),
                    offset: header.fragments_offset(),
                    more: header.more_fragments(),
                });
                self.addresses = Some([header.source().into(), header.destination().into()]);
                let packet = limit(data, header.total_len());
                skip(
                    packet,
                    header.slice().len(),
                    Layer::Carried(header.protocol()),
                )
            }
            6 => {
                let header = Ipv6HeaderSlice::from_slice(data).map_err(|_| Skip::Malformed)?;
                self.ipv6 = (header.source(), header.destination());
                self.addresses = Some([header.source().into(), header.destination().into()]);
                let rest = limit(&data[header.slice().len()..], header.payload_length());
                Ok((Layer::Carried(header.next_header()), rest))
            }
            _ => Err(Skip::OtherProtocol),
        }
    }

    fn carried<'a>(&mut self, protocol: IpNumber, data: &'a [u8]) -> Step<'a> {
        let next = || Ok(Layer::Carried(IpNumber(byte(data, 0)? as u8)));
        let ports = [0, 2].map(|at| word(data, at).unwrap_or(0));
        self.transport = match protocol {
            IpNumber::TCP => Some(Transport {
                protocol: Protocol::Tcp,
                ports,
            }),
            IpNumber::UDP => Some(Transport {
                protocol: Protocol::Udp,
                ports,
            }),
            IpNumber::ICMP | IpNumber::IPV6_ICMP => Some(Transport {
                protocol: Protocol::Icmp,
                ports: [0, 0],
            }),
            _ => None,
        };
        match protocol {
            IpNumber::TCP => match byte(data, 12)? >> 4 {
                ..5 => Err(Skip::Malformed),
                words => skip(data, 4 * words, Layer::Payload),
            },
            IpNumber::UDP => {
                let header = UdpHeaderSlice::from_slice(data).map_err(|_| Skip::Malformed)?;
                skip(limit(data, header.length()), 8, Layer::Payload)
            }
            IpNumber::ICMP | IpNumber::IPV6_ICMP => skip(data, 8, Layer::Payload),
            IpNumber::IPV4 | IpNumber::IPV6 => Ok((Layer::Ip, data)),
            IpNumber::MPLS_IN_IP => Ok((Layer::Mpls, data)),
            IpNumber::GRE => gre(data),
            IpNumber::IPV6_HEADER_HOP_BY_HOP
            | IpNumber::IPV6_ROUTE_HEADER
            | IpNumber::IPV6_DESTINATION_OPTIONS => skip(data, 8 * (byte(data, 1)? + 1), next()?),
            IpNumber::AUTHENTICATION_HEADER => skip(data, 4 * (byte(data, 1)? + 2), next()?),
            IpNumber::IPV6_FRAGMENTATION_HEADER => {
                let header =
                    Ipv6FragmentHeaderSlice::from_slice(data).map_err(|_| Skip::Malformed)?;
                self.fragment = header.is_fragmenting_payload().then(|| Fragment {
                    key: Key {
                        source: self.ipv6.0.into(),
                        destination: self.ipv6.1.into(),
                        identification: header.identification(),
                        protocol: None,
                    },
                    carries: header.next_header(),
                    offset: header.fragment_offset(),
                    more: header.more_fragments(),
                });
                skip(data, 8, next()?)
            }
            _ => Err(Skip::OtherProtocol),
        }
    }
}

fn by_ether_type(kind: EtherType, data: &[u8]) -> Step<'_> {
    match kind {
        EtherType::IPV4 | EtherType::IPV6 => Ok((Layer::Ip, data)),
        EtherType::VLAN_TAGGED_FRAME
        | EtherType::PROVIDER_BRIDGING
        | EtherType::VLAN_DOUBLE_TAGGED_FRAME => typed(data, 2, 4),
        EtherType(0x8847 | 0x8848) => Ok((Layer::Mpls, data)),
        // A PPPoE session.
        EtherType(0x8864) => skip(data, 6, Layer::Ppp),
        // What GRE carries: PPP, Ethernet, and ERSPAN of type II and III.
        EtherType(0x880b) => Ok((Layer::Ppp, data)),
        tunnels::ETHERNET => Ok((Layer::Ethernet, data)),
        EtherType(0x88be) => skip(data, 8, Layer::Ethernet),
        EtherType(0x22eb) => skip(data, 12 + 8 * (byte(data, 11)? & 1), Layer::Ethernet),
        // An 802.3 length, and then LLC and SNAP headers.
        EtherType(..=1500) if data.starts_with(&[0xaa, 0xaa, 3, 0, 0, 0]) => typed(data, 6, 8),
        _ => Err(Skip::OtherProtocol),
    }
}

/// One label. Nothing says what follows the last, so its first four bits decide.
fn mpls(data: &[u8]) -> Step<'_> {
    match (byte(data, 2)? & 1, byte(data, 4)? >> 4) {
        (0, _) => skip(data, 4, Layer::Mpls),
        (_, 4 | 6) => skip(data, 4, Layer::Ip),
        // A pseudowire's control word.
        (_, 0) => skip(data, 8, Layer::Ethernet),
        _ => skip(data, 4, Layer::Ethernet),
    }
}

fn ppp(data: &[u8]) -> Step<'_> {
    match data.strip_prefix(&[0xff, 0x03]).unwrap_or(data) {
        [0x00, 0x21 | 0x57, rest @ ..] | [0x21 | 0x57, rest @ ..] => Ok((Layer::Ip, rest)),
        [0x02, 0x81 | 0x83, rest @ ..] => Ok((Layer::Mpls, rest)),
        _ => Err(Skip::OtherProtocol),
    }
}

fn gre(data: &[u8]) -> Step<'_> {
    let flags = word(data, 0)?;
    let has = |bits: u16| usize::from(flags & bits != 0);
    // Checksum or routing, key, sequence number, and version 1's acknowledgment.
    let mut length = 4 * (1 + has(0xc000) + has(0x2000) + has(0x1000) + has(0x0080) * has(0x0001));
    let mut routing = has(0x4000) == 1;
    while routing {
        let entry = byte(data, length + 3)?;
        routing = entry > 0;
        length += 4 + entry;
    }
    // ERSPAN of type I has no sequence number, and no header of its own.
    if word(data, 2)? == 0x88be && has(0x1000) == 0 {
        return skip(data, length, Layer::Ethernet);
    }
    typed(data, 2, length)
}
