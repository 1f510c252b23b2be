//! Made-up traffic, for rates where the user gives none. `docs/choosing.md` describes it.

use etherparse::PacketBuilder;
use fastrand::Rng;

use super::{About, Cutting, Dispatch, Framing, Packet};
use crate::error::Result;

/// About the bytes of its payloads.
const BYTES: usize = 200_000;

/// The most bytes in a TCP segment.
pub const FULL_SEGMENT: usize = 1460;

const WORDS: &str = "the of and to in is for with that on as by this from at are not or be an all new \
    home page search user name data file type id value index main content image login admin server \
    system service version error true false null function return var list view get set time www";
const DOMAINS: [&str; 4] = ["com", "net", "org", "local"];
const TAGS: [&str; 6] = ["div", "a", "span", "script", "td", "p"];

/// A payload, and the server's port.
struct Message {
    port: u16,
    bytes: Vec<u8>,
}

const DNS: u16 = 53;
const HTTP: u16 = 80;
const TLS: u16 = 443;
const SMB: u16 = 445;

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

struct Writer {
    random: Rng,
    words: Vec<&'static str>,
}

impl Writer {
    fn word(&mut self) -> &'static str {
        pick(&mut self.random, &self.words)
    }

    fn words(&mut self, most: usize, between: &str) -> String {
        let count = self.random.usize(1..=most);
        let words: Vec<_> = (0..count).map(|_| self.word()).collect();
        words.join(between)
    }

    fn host(&mut self) -> String {
        format!(
            "{}.{}",
            self.words(3, "."),
            pick(&mut self.random, &DOMAINS)
        )
    }

    fn noise(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.random.u8(..)).collect()
    }

    fn request(&mut self) -> Vec<u8> {
        let path = self.words(4, "/");
        let key = self.word();
        let host = self.host();
        let number = self.random.u32(..);
        format!(
            "GET /{path}.php?{key}={number} HTTP/1.1\r\nHost: {host}\r\n\
             User-Agent: Mozilla/5.0 (Windows NT 10.0; Win64; x64) Gecko/20100101\r\n\
             Accept: */*\r\nAccept-Language: en-US,en;q=0.5\r\nAccept-Encoding: gzip, deflate\r\n\
             Referer: http://{host}/\r\nCookie: {key}={number:x}\r\nConnection: keep-alive\r\n\r\n"
        )
        .into()
    }

    fn page(&mut self) -> Vec<u8> {
        let mut page = String::from(
            "HTTP/1.1 200 OK\r\nServer: Apache\r\nContent-Type: text/html; charset=utf-8\r\n\
             Cache-Control: no-cache\r\n\r\n<html><body>\n",
        );
        let length = self.random.usize(200..3 * FULL_SEGMENT);
        while page.len() < length {
            let tag = pick(&mut self.random, &TAGS);
            let class = self.word();
            let text = self.words(12, " ");
            let number = self.random.u16(..1000);
            page += &format!("  <{tag} class=\"{class}\" id=\"{number}\">{text}.</{tag}>\n");
        }
        page.into()
    }

    fn tls_record(&mut self) -> Vec<u8> {
        let length = self.random.u16(30..4000);
        [
            &[23, 3, 3],
            &length.to_be_bytes()[..],
            &self.noise(length.into()),
        ]
        .concat()
    }

    fn dns_query(&mut self) -> Vec<u8> {
        let mut query = self.noise(2);
        query.extend([1, 0, 0, 1, 0, 0, 0, 0, 0, 0]);
        for label in self.host().split('.') {
            query.push(label.len() as u8);
            query.extend(label.bytes());
        }
        query.extend([0, 0, 1, 0, 1]);
        query
    }

    /// A binary protocol's fields: small numbers, zeros, and names in UTF-16.
    fn structure(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let length = self.random.usize(40..700);
        while bytes.len() < length {
            match self.random.u8(..5) {
                0 => bytes.extend(self.random.u32(..16).to_le_bytes()),
                1 => bytes.extend(self.random.u32(..300).to_be_bytes()),
                2 => bytes.extend(std::iter::repeat_n(0, self.random.usize(2..32))),
                3 => bytes.extend(self.word().bytes().flat_map(|letter| [letter, 0])),
                _ => bytes.extend(self.noise(4)),
            }
        }
        bytes
    }

    fn message(&mut self) -> Message {
        let (port, bytes) = match self.random.u8(..20) {
            0..2 => (HTTP, self.request()),
            2..3 => (HTTP, self.page()),
            3..5 => (TLS, self.tls_record()),
            5..12 => (DNS, self.dns_query()),
            _ => (SMB, self.structure()),
        };
        Message { port, bytes }
    }
}

fn frame(port: u16, payload: &[u8]) -> Vec<u8> {
    const CLIENT_PORT: u16 = 49_152;
    let ip = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4([192, 0, 2, 1], [192, 0, 2, 2], 64);
    let mut frame = Vec::new();
    let written = match port {
        DNS => ip.udp(CLIENT_PORT, port).write(&mut frame, payload),
        _ => ip
            .tcp(CLIENT_PORT, port, 0, u16::MAX)
            .write(&mut frame, payload),
    };
    written.expect("a segment fits a frame");
    frame
}

/// The packets that a core would get of some payloads, each to its port.
fn packets<'a>(
    payloads: impl Iterator<Item = (u16, &'a [u8])>,
    cutting: Cutting,
) -> Result<Vec<Packet>> {
    let mut packets = Vec::new();
    let mut keep = |bytes: &[u8], _, about: &About| {
        packets.push(Packet {
            bytes: bytes.into(),
            about: about.clone(),
        });
        Ok(())
    };
    let mut dispatch = Dispatch::new(cutting, &mut keep);
    for (port, payload) in payloads {
        let bytes = match cutting.framing {
            Framing::Payload => payload.into(),
            Framing::Ethernet => frame(port, payload),
        };
        dispatch.begin(&bytes, true, &mut About::default())?;
    }
    Ok(packets)
}

/// Ordinary traffic. It is the same every time.
pub fn ordinary(cutting: Cutting) -> Result<Vec<Packet>> {
    let mut writer = Writer {
        random: Rng::with_seed(1),
        words: WORDS.split_whitespace().collect(),
    };
    let mut messages = Vec::new();
    let mut bytes = 0;
    while bytes < BYTES {
        let message = writer.message();
        bytes += message.bytes.len();
        messages.push(message);
    }
    let segments = messages.iter().flat_map(|Message { port, bytes }| {
        bytes.chunks(FULL_SEGMENT).map(|segment| (*port, segment))
    });
    packets(segments, cutting)
}

/// Some bytes, in segments of this length.
pub fn segments(bytes: &[u8], length: usize, cutting: Cutting) -> Result<Vec<Packet>> {
    packets(bytes.chunks(length).map(|segment| (HTTP, segment)), cutting)
}
