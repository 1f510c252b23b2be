//! Connections as messages, and as the frames of a capture.

use crate::common::tcp::{Ends, Tcp};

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

impl Message {
    pub fn new(from: Side, bytes: impl Into<Vec<u8>>) -> Self {
        let mut bytes = bytes.into();
        bytes.truncate(MAX_PAYLOAD);
        Self { from, bytes }
    }
}

impl Connection {
    pub fn ends(&self, number: usize, is_ipv6: bool) -> Ends {
        Ends::numbered(number, [self.client_port, self.server_port], is_ipv6)
    }

    /// Its Ethernet frames. TCP opens and closes, and acknowledges each message, which `send` makes segments of.
    pub fn frames_by(
        &self,
        ends: Ends,
        mut send: impl FnMut(&mut Tcp, usize, &[u8]) -> Vec<Vec<u8>>,
    ) -> Vec<Vec<u8>> {
        if self.transport == Transport::Udp {
            let datagram = |message: &Message| ends.datagram(message.from as usize, &message.bytes);
            return self.messages.iter().map(datagram).collect();
        }
        let mut tcp = Tcp::new(ends);
        let mut frames = tcp.open();
        for message in &self.messages {
            let from = message.from as usize;
            frames.extend(send(&mut tcp, from, &message.bytes));
            frames.push(tcp.send(1 - from, b""));
        }
        frames.extend(tcp.close());
        frames
    }

    /// The same, with a segment for each message.
    pub fn frames(&self, ends: Ends) -> Vec<Vec<u8>> {
        self.frames_by(ends, |tcp, from, bytes| vec![tcp.send(from, bytes)])
    }
}

/// A pcap file of some connections, numbered in their order.
pub fn capture<'a>(connections: impl IntoIterator<Item = &'a Connection>) -> Vec<u8> {
    let numbered = connections.into_iter().enumerate();
    crate::common::capture(numbered.flat_map(|(number, own)| own.frames(own.ends(number, false))))
}
