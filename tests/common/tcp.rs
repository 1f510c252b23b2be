//! The frames of TCP connections, in order or not.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use etherparse::{IpHeaders, PacketBuilder, TcpHeader};
use fastrand::Rng;

pub const CLIENT: usize = 0;
pub const SERVER: usize = 1;

pub const FIN: u8 = 0x01;
pub const SYN: u8 = 0x02;
pub const RST: u8 = 0x04;
pub const ACK: u8 = 0x10;
pub const URG: u8 = 0x20;

/// The two ends of a connection.
#[derive(Clone, Copy)]
pub struct Ends {
    pub addresses: [IpAddr; 2],
    pub ports: [u16; 2],
}

impl Ends {
    /// The number is in the client's address.
    pub fn numbered(number: usize, ports: [u16; 2], is_ipv6: bool) -> Self {
        let of_ipv4 = [
            Ipv4Addr::from_bits(0x0a00_0000 + number as u32),
            Ipv4Addr::new(192, 0, 2, 1),
        ];
        let in_ipv6 = |address: Ipv4Addr| {
            Ipv6Addr::from_bits(0x2001_0db8 << 96 | u128::from(address.to_bits()))
        };
        Self {
            addresses: of_ipv4.map(|address| {
                if is_ipv6 {
                    in_ipv6(address).into()
                } else {
                    address.into()
                }
            }),
            ports,
        }
    }

    /// That number.
    pub fn number_of(addresses: [IpAddr; 2]) -> usize {
        let low_bits = addresses.map(|address| match address {
            IpAddr::V4(address) => address.to_bits(),
            IpAddr::V6(address) => address.to_bits() as u32,
        });
        (low_bits[0].min(low_bits[1]) - 0x0a00_0000) as usize
    }

    fn ip(&self, from: usize) -> etherparse::PacketBuilderStep<IpHeaders> {
        let ethernet = PacketBuilder::ethernet2([2; 6], [4; 6]);
        match (self.addresses[from], self.addresses[1 - from]) {
            (IpAddr::V4(source), IpAddr::V4(destination)) => {
                ethernet.ipv4(source.octets(), destination.octets(), 64)
            }
            (IpAddr::V6(source), IpAddr::V6(destination)) => {
                ethernet.ipv6(source.octets(), destination.octets(), 64)
            }
            _ => unreachable!("both ends have one version of IP"),
        }
    }

    pub fn datagram(&self, from: usize, payload: &[u8]) -> Vec<u8> {
        let mut frame = Vec::new();
        let udp = self.ip(from).udp(self.ports[from], self.ports[1 - from]);
        udp.write(&mut frame, payload).unwrap();
        frame
    }
}

#[derive(Clone, Copy)]
pub struct Tcp {
    pub ends: Ends,
    /// Each side's next sequence number.
    pub next: [u32; 2],
}

impl Tcp {
    pub fn new(ends: Ends) -> Self {
        Self {
            ends,
            next: [1000, 5000],
        }
    }

    /// One of IPv4 to port 80.
    pub fn numbered(number: usize) -> Self {
        Self::new(Ends::numbered(number, [40_000, 80], false))
    }

    /// A segment that starts so far from its side's next number, and leaves that as it is.
    pub fn aside(&self, from: usize, distance: i32, flags: u8, payload: &[u8]) -> Vec<u8> {
        let [source, destination] = [from, 1 - from].map(|side| self.ends.ports[side]);
        let mut header = TcpHeader::new(
            source,
            destination,
            self.next[from].wrapping_add_signed(distance),
            u16::MAX,
        );
        [header.fin, header.syn, header.rst, header.ack, header.urg] =
            [FIN, SYN, RST, ACK, URG].map(|flag| flags & flag != 0);
        header.acknowledgment_number = if header.ack { self.next[1 - from] } else { 0 };
        let mut frame = Vec::new();
        self.ends
            .ip(from)
            .tcp_header(header)
            .write(&mut frame, payload)
            .unwrap();
        frame
    }

    pub fn skip(&mut self, from: usize, length: usize) {
        self.next[from] = self.next[from].wrapping_add(length as u32);
    }

    /// The segment that is due.
    pub fn segment(&mut self, from: usize, flags: u8, payload: &[u8]) -> Vec<u8> {
        let frame = self.aside(from, 0, flags, payload);
        self.skip(from, payload.len() + usize::from(flags & (SYN | FIN) != 0));
        frame
    }

    pub fn send(&mut self, from: usize, payload: impl AsRef<[u8]>) -> Vec<u8> {
        self.segment(from, ACK, payload.as_ref())
    }

    pub fn open(&mut self) -> Vec<Vec<u8>> {
        let steps = [(CLIENT, SYN), (SERVER, SYN | ACK), (CLIENT, ACK)];
        steps
            .map(|(from, flags)| self.segment(from, flags, b""))
            .into()
    }

    pub fn close(&mut self) -> Vec<Vec<u8>> {
        let steps = [(CLIENT, FIN | ACK), (SERVER, FIN | ACK), (CLIENT, ACK)];
        steps
            .map(|(from, flags)| self.segment(from, flags, b""))
            .into()
    }
}

/// Frames of a few connections, with all that can go wrong in TCP. `text` gives each payload.
pub fn unruly(
    random: &mut Rng,
    connections: usize,
    frames: usize,
    text: fn(&mut Rng) -> String,
) -> Vec<Vec<u8>> {
    let connection = |number: usize| Tcp {
        ends: Ends::numbered(number, [1 + number as u16 % 3, 80], number % 3 == 1),
        next: [random.u32(..), u32::MAX - random.u32(..60)],
    };
    let mut all: Vec<_> = (0..connections).map(connection).collect();
    let mut sent: Vec<Vec<u8>> = Vec::new();
    let (mut current, mut from) = (0, CLIENT);
    while sent.len() < frames {
        if random.u8(..3) == 0 {
            current = random.usize(..connections);
        }
        from ^= usize::from(random.u8(..3) == 0);
        let tcp = &mut all[current];
        let payload = text(random).into_bytes();
        match random.u8(..32) {
            0 => sent.extend(tcp.open()),
            1 => sent.extend([tcp.close(), tcp.open()].concat()),
            2 => sent.push(tcp.segment(from, [SYN, SYN | ACK][random.usize(..2)], &payload)),
            3 => sent.push(tcp.segment(from, ACK | [FIN, RST, URG][random.usize(..3)], &payload)),
            4..7 => sent.extend(sent.iter().rev().nth(random.usize(..12)).cloned()),
            7 => sent.push(tcp.aside(from, -1, ACK, b"k")),
            8 => sent.push(tcp.aside(from, random.i32(-30..9), ACK, &payload)),
            9 => sent.push(tcp.ends.datagram(from, &payload)),
            10 => sent.push(tcp.send(from, [b"\x16\x03\x01", &payload[..]].concat())),
            11 => {
                let mut cut_short = tcp.send(from, &payload);
                cut_short.pop();
                sent.push(cut_short);
            }
            _ => sent.push(tcp.send(from, &payload)),
        }
    }
    sent
}

/// A frame of IPv4 as two fragments, the first with so many bytes after its IP header.
pub fn fragments(frame: &[u8], length: usize) -> [Vec<u8>; 2] {
    const MORE: usize = 0x2000;
    let (headers, rest) = frame.split_at(14 + 20);
    [(MORE, &rest[..length]), (length / 8, &rest[length..])].map(|(field, bytes)| {
        let mut fragment = [headers, bytes].concat();
        fragment[16..18].copy_from_slice(&(20 + bytes.len() as u16).to_be_bytes());
        // The identification, from TCP's checksum.
        fragment[18..20].copy_from_slice(&frame[50..52]);
        fragment[20..22].copy_from_slice(&(field as u16).to_be_bytes());
        fragment
    })
}
