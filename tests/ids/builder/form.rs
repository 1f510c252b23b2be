//! The forms in which a connection can travel, and still be the same to an IDS.

use std::io::Write;
use std::ops::Range;

use fastrand::Rng;
use flate2::write::GzEncoder;
use memchr::memmem;

use super::tunnel::Tunnel;
use super::{Connection, Side, Transport};
use crate::common::tcp::{ACK, Tcp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Whole,
    Cut,
    /// Cut, and then reordered, repeated and overlapping.
    Jumbled,
    Gzip,
    Chunked,
    Escaped,
    DotSegments,
    MixedCase,
    Inside(Tunnel),
}

/// Random pieces of so many bytes, mostly short ones.
fn pieces(random: &mut Rng, length: usize) -> Vec<Range<usize>> {
    let longest = [2, 8, 30, 30, 100][random.usize(..5)].max(length / 20);
    let mut pieces = Vec::new();
    let mut start = 0;
    while start < length {
        let end = length.min(start + random.usize(1..=longest));
        pieces.push(start..end);
        start = end;
    }
    pieces
}

fn jumble(random: &mut Rng, pieces: &mut Vec<Range<usize>>) {
    for _ in 0..3.min(pieces.len()) {
        let [a, b] = [(); 2].map(|()| random.usize(..pieces.len()));
        let Range { start, end } = pieces[a].clone();
        match random.u8(..3) {
            0 => pieces.swap(a, b),
            1 => pieces.insert(b, start..end),
            _ => pieces[a].start = start.saturating_sub(random.usize(1..9)),
        }
    }
}

/// An HTTP message with another body, and with a header in place of that of its length.
fn with_body(message: &[u8], encode: impl FnOnce(&[u8]) -> (String, Vec<u8>)) -> Option<Vec<u8>> {
    let (head, body) = message.split_at(memmem::find(message, b"\r\n\r\n")? + 4);
    let start = memmem::find(head, b"Content-Length: ").filter(|_| !body.is_empty())?;
    let end = start + memmem::find(&head[start..], b"\r\n")?;
    let (header, body) = encode(body);
    Some([&head[..start], header.as_bytes(), &head[end..], &body].concat())
}

fn gzip(body: &[u8]) -> (String, Vec<u8>) {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    // A repetition makes it worth compressing.
    encoder.write_all(&body.repeat(2)).unwrap();
    let packed = encoder.finish().unwrap();
    (
        format!("Content-Encoding: gzip\r\nContent-Length: {}", packed.len()),
        packed,
    )
}

fn chunked(random: &mut Rng, body: &[u8]) -> (String, Vec<u8>) {
    let chunk = |piece: Range<usize>| {
        [
            format!("{:x}\r\n", piece.len()).as_bytes(),
            &body[piece],
            b"\r\n",
        ]
        .concat()
    };
    let chunks = pieces(random, body.len())
        .into_iter()
        .chain(std::iter::once(0..0));
    (
        "Transfer-Encoding: chunked".into(),
        chunks.flat_map(chunk).collect(),
    )
}

/// A request with other bytes in place of each of its target's.
fn with_target(request: &[u8], spell: impl FnMut(&u8) -> Vec<u8>) -> Option<Vec<u8>> {
    let start = memmem::find(request, b" /")? + 2;
    let end = start + memmem::find(&request[start..], b" HTTP/")?;
    let target: Vec<u8> = request[start..end].iter().flat_map(spell).collect();
    Some([&request[..start], &target, &request[end..]].concat())
        .filter(|changed| changed != request)
}

/// A message with its headers' names and its host in any case.
fn in_mixed_case(random: &mut Rng, message: &[u8]) -> Option<Vec<u8>> {
    let mut mixed = message.to_vec();
    let head = &mut mixed[..memmem::find(message, b"\r\n\r\n")?];
    for line in head.split_mut(|&byte| byte == b'\n').skip(1) {
        let name = line.iter().position(|&byte| byte == b':').unwrap_or(0);
        let length = if line.starts_with(b"Host:") {
            line.len()
        } else {
            name
        };
        let letters = line[..length]
            .iter_mut()
            .filter(|byte| byte.is_ascii_alphabetic());
        letters.for_each(|letter| *letter ^= 0x20 * u8::from(random.bool()));
    }
    Some(mixed)
}

impl Form {
    pub fn all() -> Vec<Self> {
        use Form::*;
        let plain = [
            Whole,
            Cut,
            Jumbled,
            Gzip,
            Chunked,
            Escaped,
            DotSegments,
            MixedCase,
        ];
        plain.into_iter().chain(Tunnel::ALL.map(Inside)).collect()
    }

    /// None if it changes nothing of this message.
    fn encode(self, random: &mut Rng, from: Side, message: &[u8]) -> Option<Vec<u8>> {
        let is_request = from == Side::Client;
        match self {
            Self::Gzip => with_body(message, gzip),
            Self::Chunked => with_body(message, |body| chunked(random, body)),
            Self::Escaped if is_request => with_target(message, |&byte| {
                match byte.is_ascii_lowercase() && random.bool() {
                    true => format!("%{byte:02x}").into(),
                    false => vec![byte],
                }
            }),
            Self::DotSegments if is_request => with_target(message, |&byte| match byte {
                b'/' => ["//", "/./", "/x/../", "\\"][random.usize(..4)].into(),
                _ => vec![byte],
            }),
            Self::MixedCase => in_mixed_case(random, message),
            _ => None,
        }
    }

    /// A connection's frames in this form, if it has the form.
    pub fn frames(
        self,
        random: &mut Rng,
        connection: &Connection,
        number: usize,
    ) -> Option<Vec<Vec<u8>>> {
        let ends = connection.ends(
            number,
            matches!(self, Self::Inside(tunnel) if tunnel.carries_ipv6()),
        );
        match self {
            Self::Whole => return Some(connection.frames(ends)),
            Self::Inside(tunnel) => {
                let frames = connection.frames(ends).into_iter();
                return Some(frames.flat_map(|frame| tunnel.wrap(frame)).collect());
            }
            _ if connection.transport == Transport::Udp => return None,
            _ => {}
        }
        let mut encoded = connection.clone();
        let mut has_form = matches!(self, Self::Cut | Self::Jumbled);
        for message in &mut encoded.messages {
            if let Some(bytes) = self.encode(random, message.from, &message.bytes) {
                message.bytes = bytes;
                has_form = true;
            }
        }
        let is_cut = matches!(self, Self::Cut | Self::Jumbled) || random.u8(..4) == 0;
        let send = |tcp: &mut Tcp, from: usize, bytes: &[u8]| {
            let mut pieces = if is_cut {
                pieces(random, bytes.len())
            } else {
                Vec::from_iter(std::iter::once(0..bytes.len()))
            };
            if self == Self::Jumbled {
                jumble(random, &mut pieces);
            }
            let segment =
                |piece: Range<usize>| tcp.aside(from, piece.start as i32, ACK, &bytes[piece]);
            let frames = pieces.into_iter().map(segment).collect();
            tcp.skip(from, bytes.len());
            frames
        };
        has_form.then(|| encoded.frames_by(ends, send))
    }
}
