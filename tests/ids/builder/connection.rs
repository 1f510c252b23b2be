//! Connections as messages, and as the frames of a capture.

use std::net::{IpAddr, Ipv4Addr};

use etherparse::PacketBuilder;

const SERVER: [u8; 4] = [192, 0, 2, 1];

/// A connection's number is in its client's address, which is in this network.
const CLIENTS: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 0);

/// The most bytes that a frame of IPv4 can carry, with room for its headers.
const MAX_PAYLOAD: usize = 65_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Client,
    Server,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Tcp,
    Udp,
}

/// What one segment or datagram carries.
#[derive(Clone, Debug)]
pub struct Message {
    pub from: Side,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Connection {
    pub transport: Transport,
    pub client_port: u16,
    pub server_port: u16,
    pub messages: Vec<Message>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flag {
    Syn,
    Fin,
    None,
}

impl Message {
    pub fn new(from: Side, bytes: impl Into<Vec<u8>>) -> Self {
        let mut bytes = bytes.into();
        bytes.truncate(MAX_PAYLOAD);
        Self { from, bytes }
    }
}

impl Side {
    fn other(self) -> Self {
        match self {
            Self::Client => Self::Server,
            Self::Server => Self::Client,
        }
    }
}

impl Connection {
    /// Its Ethernet frames. TCP opens and closes, and acknowledges each message.
    pub fn frames(&self, number: usize) -> Vec<Vec<u8>> {
        let mut steps: Vec<(Side, Flag, &[u8])> = Vec::new();
        for message in &self.messages {
            steps.push((message.from, Flag::None, &message.bytes));
            if self.transport == Transport::Tcp {
                steps.push((message.from.other(), Flag::None, &[]));
            }
        }
        if self.transport == Transport::Tcp {
            let both_then_ack = |flag| {
                [
                    (Side::Client, flag),
                    (Side::Server, flag),
                    (Side::Client, Flag::None),
                ]
                .map(|(from, flag)| (from, flag, &[][..]))
            };
            steps.splice(..0, both_then_ack(Flag::Syn));
            steps.extend(both_then_ack(Flag::Fin));
        }
        let client = Ipv4Addr::from_bits(CLIENTS.to_bits() + number as u32).octets();
        let ends = [(client, self.client_port), (SERVER, self.server_port)];
        let mut sequence = [1000, 5000];
        let frame = |(from, flag, payload): (Side, Flag, &[u8])| {
            let own = from as usize;
            let other = from.other() as usize;
            let (source, destination) = (ends[own], ends[other]);
            let ip = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(source.0, destination.0, 64);
            let mut frame = Vec::new();
            if self.transport == Transport::Udp {
                ip.udp(source.1, destination.1)
                    .write(&mut frame, payload)
                    .unwrap();
                return frame;
            }
            let mut tcp = ip.tcp(source.1, destination.1, sequence[own], u16::MAX);
            if (from, flag) != (Side::Client, Flag::Syn) {
                tcp = tcp.ack(sequence[other]);
            }
            tcp = match flag {
                Flag::Syn => tcp.syn(),
                Flag::Fin => tcp.fin(),
                Flag::None if payload.is_empty() => tcp,
                Flag::None => tcp.psh(),
            };
            tcp.write(&mut frame, payload).unwrap();
            sequence[own] += payload.len() as u32 + u32::from(flag != Flag::None);
            frame
        };
        steps.into_iter().map(frame).collect()
    }
}

/// A pcap file of some connections, numbered in their order.
pub fn capture<'a>(connections: impl IntoIterator<Item = &'a Connection>) -> Vec<u8> {
    let numbered = connections.into_iter().enumerate();
    crate::common::capture(numbered.flat_map(|(number, connection)| connection.frames(number)))
}

/// The number of the connection between two addresses.
pub fn number_of(addresses: [IpAddr; 2]) -> usize {
    let client = addresses.into_iter().find_map(|address| match address {
        IpAddr::V4(address) if address.octets() != SERVER => Some(address),
        _ => None,
    });
    (client.expect("a built connection").to_bits() - CLIENTS.to_bits()) as usize
}
