//! A frame inside each tunnel that Suricata opens.

use std::net::IpAddr;

use crate::common::tcp::{Ends, fragments};

const OUTER: [[u8; 4]; 2] = [[198, 51, 100, 1], [198, 51, 100, 2]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tunnel {
    Vlan,
    Mpls,
    Pppoe,
    Gre,
    Erspan,
    Ipv6InIpv4,
    Vxlan,
    Geneve,
    Teredo,
    /// No tunnel, but as opaque to a core.
    Fragments,
}

fn in_udp(port: u16, payload: &[u8]) -> Vec<u8> {
    let ends = Ends {
        addresses: OUTER.map(IpAddr::from),
        ports: [50_000, port],
    };
    ends.datagram(0, payload)
}

fn in_ipv4(protocol: u8, payload: &[u8]) -> Vec<u8> {
    let length = (20 + payload.len() as u16).to_be_bytes();
    let start = [
        8, 0, 0x45, 0, length[0], length[1], 0, 0, 0, 0, 64, protocol, 0, 0,
    ];
    [&[2; 12][..], &start, &OUTER.concat(), payload].concat()
}

impl Tunnel {
    pub const ALL: [Self; 10] = [
        Self::Vlan,
        Self::Mpls,
        Self::Pppoe,
        Self::Gre,
        Self::Erspan,
        Self::Ipv6InIpv4,
        Self::Vxlan,
        Self::Geneve,
        Self::Teredo,
        Self::Fragments,
    ];

    pub fn carries_ipv6(self) -> bool {
        matches!(self, Self::Ipv6InIpv4 | Self::Teredo)
    }

    pub fn wrap(self, frame: Vec<u8>) -> Vec<Vec<u8>> {
        let (addresses, ip) = (&frame[..12], &frame[14..]);
        let ppp_length = (2 + ip.len() as u16).to_be_bytes();
        vec![match self {
            Self::Vlan => [addresses, &[0x81, 0, 0, 7], &frame[12..]].concat(),
            Self::Mpls => [addresses, &[0x88, 0x47, 0, 1, 1, 64], ip].concat(),
            Self::Pppoe => [
                addresses,
                &[0x88, 0x64, 0x11, 0, 0, 1],
                &ppp_length,
                &[0, 0x21],
                ip,
            ]
            .concat(),
            Self::Gre => in_ipv4(47, &[&[0, 0, 8, 0], ip].concat()),
            Self::Erspan => in_ipv4(
                47,
                &[
                    &[0x10, 0, 0x88, 0xbe, 0, 0, 0, 1, 0x10, 0, 0, 1, 0, 0, 0, 0],
                    &frame[..],
                ]
                .concat(),
            ),
            Self::Ipv6InIpv4 => in_ipv4(41, ip),
            Self::Vxlan => in_udp(4789, &[&[8, 0, 0, 0, 0, 0, 1, 0], &frame[..]].concat()),
            Self::Geneve => in_udp(
                6081,
                &[&[0, 0, 0x65, 0x58, 0, 0, 1, 0], &frame[..]].concat(),
            ),
            Self::Teredo => in_udp(3544, ip),
            Self::Fragments if frame.len() > 14 + 20 + 24 => return fragments(&frame, 24).into(),
            Self::Fragments => frame,
        }]
    }
}
