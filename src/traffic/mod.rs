//! Files and captures, read as packets.

mod capture;
pub mod directory;
mod flows;
mod fragments;
pub mod frame;
mod gzip;
mod layers;
mod packets;
pub mod sample;
pub mod stamp;
pub mod tracker;
pub mod tunnels;
mod writer;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::net::IpAddr;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{FileContext, Result};
use crate::pattern::text::counted;
use crate::pattern::{Frame, Transport};
pub use capture::{Captured, FrameSink, read_frames};
use flows::Flows;
pub use layers::Decoder;
use tracker::{Tracker, Tracking};
pub use writer::PcapFormat;

/// Bytes of a plain file that are read at a time.
const PIECE: u64 = 1 << 16;

/// What a packet is.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Framing {
    /// Bytes, which are all scanned
    #[default]
    Payload,
    /// An Ethernet frame without its checksum, whose TCP, UDP or ICMP payload is scanned
    Ethernet,
}

/// One direction of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Connection {
    pub addresses: [IpAddr; 2],
    pub transport: Transport,
}

/// What is known of a packet beside its bytes.
#[derive(Clone, Debug, Default)]
pub struct About {
    /// Its frame's number in its capture, from 1, and its time in microseconds since 1970.
    pub frame: Option<(u64, Option<i64>)>,
    pub connection: Option<Connection>,
    /// The bytes of a parsed frame that are scanned.
    pub payload: Option<Range<usize>>,
    /// What a core knows of its headers, if it takes frames.
    pub headers: Option<Frame>,
    pub flow: usize,
    pub starts_flow: bool,
    /// Whether a core's connection table can't vouch for it.
    pub is_opaque: bool,
    /// A bit for each group that it leaves out.
    pub unselected: u64,
}

impl About {
    /// What is scanned of a piece that follows `before` bytes of the packet.
    pub fn scanned<'a>(&self, piece: &'a [u8], before: usize) -> &'a [u8] {
        let within = |place: usize| place.saturating_sub(before).min(piece.len());
        self.payload.as_ref().map_or(piece, |payload| {
            &piece[within(payload.start)..within(payload.end)]
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Packet {
    pub bytes: Vec<u8>,
    pub about: About,
}

impl Packet {
    pub fn scanned(&self) -> &[u8] {
        self.about.scanned(&self.bytes, 0)
    }

    /// The same with its preamble, if it has one, as part of its payload in place of the last headers.
    pub fn with_preamble(&self) -> Self {
        let mut packet = self.clone();
        let About {
            headers, payload, ..
        } = &mut packet.about;
        let preamble = headers.as_mut().and_then(|headers| headers.preamble.take());
        if let Some((preamble, payload)) = preamble.zip(payload.as_mut()) {
            payload.start -= preamble.len();
            packet.bytes[payload.start..][..preamble.len()].copy_from_slice(&preamble);
        }
        packet
    }
}

/// How inputs become packets.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cutting {
    pub framing: Framing,
    pub flows: Option<usize>,
    pub tracking: Option<Tracking>,
    /// Whether a frame of a UDP tunnel is left unparsed.
    pub flags_tunnels: bool,
}

/// Takes a piece of a packet, and whether it is the packet's last.
pub type Sink<'a> = dyn FnMut(&[u8], bool, &About) -> Result<()> + 'a;

/// Tells what a core knows of each packet, in their order.
pub struct Observer {
    cutting: Cutting,
    flows: Option<Flows>,
    tracker: Option<Tracker>,
}

impl Observer {
    pub fn new(cutting: Cutting) -> Self {
        Self {
            cutting,
            flows: cutting.flows.map(Flows::new),
            tracker: cutting.tracking.map(Tracker::new),
        }
    }

    /// All that a core knows of a whole frame.
    pub fn about(&mut self, frame: &[u8]) -> About {
        let mut about = About::default();
        self.observe(frame, &mut about);
        about
    }

    /// Completes what is known of a packet, from its first piece.
    fn observe(&mut self, piece: &[u8], about: &mut About) {
        if self.cutting.framing == Framing::Ethernet {
            about.headers = Some(frame::unparsed(piece));
            let parsed = frame::parse(piece);
            about.connection = parsed.as_ref().map(frame::Parsed::connection);
            let parsed = parsed.filter(|own| !(self.cutting.flags_tunnels && own.may_be_tunnel()));
            if let Some(parsed) = &parsed {
                about.headers = Some(parsed.headers());
                about.payload = Some(parsed.payload.clone());
            }
            if let Some(tracker) = &mut self.tracker {
                tracker.take(piece, parsed.as_ref(), about);
            }
        }
        if let Some(flows) = &mut self.flows {
            // A frame that is scanned whole continues no stream.
            let is_payload = self.cutting.framing == Framing::Payload || about.payload.is_some();
            (about.flow, about.starts_flow) = flows.assign(about.connection.filter(|_| is_payload));
        }
    }
}

/// Hands packets on, with their framing and flow.
struct Dispatch<'a, 'b> {
    observer: Observer,
    sink: &'a mut Sink<'b>,
    summary: Summary,
}

impl<'a, 'b> Dispatch<'a, 'b> {
    fn new(cutting: Cutting, sink: &'a mut Sink<'b>) -> Self {
        Self {
            observer: Observer::new(cutting),
            sink,
            summary: Summary::default(),
        }
    }

    fn takes_frames(&self) -> bool {
        self.observer.cutting.framing == Framing::Ethernet
    }

    /// Takes a packet's first piece.
    fn begin(&mut self, piece: &[u8], last: bool, about: &mut About) -> Result<()> {
        self.observer.observe(piece, about);
        self.summary.packets += 1;
        self.go_on(piece, last, about)
    }

    fn go_on(&mut self, piece: &[u8], last: bool, about: &About) -> Result<()> {
        self.summary.bytes += piece.len() as u64;
        (self.sink)(piece, last, about)
    }
}

/// Why a frame of a capture gives no packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Skip {
    Empty,
    OtherProtocol,
    LinkType,
    Malformed,
    Incomplete,
    NoFrame,
}

/// What was read.
#[derive(Debug, Default)]
pub struct Summary {
    pub packets: u64,
    pub bytes: u64,
    left_out: BTreeMap<Skip, u64>,
    /// Fragments whose bytes are in the packet of another frame.
    joined: u64,
    pub warnings: Vec<String>,
}

impl Summary {
    fn leave_out(&mut self, skip: Skip, frames: u64) {
        if frames > 0 {
            *self.left_out.entry(skip).or_default() += frames;
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {}",
            counted(self.packets, "packet"),
            counted(self.bytes, "byte")
        )?;
        let reasons = self.left_out.iter().map(|(skip, count)| match skip {
            Skip::Empty => format!("{count} with no payload"),
            Skip::OtherProtocol => format!("{count} not TCP, UDP or ICMP"),
            Skip::LinkType => format!("{count} of an unknown link type"),
            Skip::Malformed => format!("{count} with a bad or cut header"),
            Skip::Incomplete => format!("{count} in fragments that don't add up"),
            Skip::NoFrame => format!("{count} in blocks of an unknown kind"),
        });
        let reasons: Vec<_> = reasons.collect();
        if !reasons.is_empty() {
            let frames: u64 = self.left_out.values().sum();
            write!(
                f,
                "; {} left out: {}",
                counted(frames, "frame"),
                reasons.join(", ")
            )?;
        }
        if self.joined > 0 {
            write!(f, "; {} joined to others", counted(self.joined, "fragment"))?;
        }
        Ok(())
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Opens each input in turn. `-` is standard input.
fn each_input(
    paths: &[PathBuf],
    mut take: impl FnMut(&Path, Box<dyn Read + Send>) -> Result<()>,
) -> Result<()> {
    // A mistyped last name should not cost the time of reading all the others.
    for path in paths.iter().filter(|path| !is_stdin(path)) {
        if path.metadata().reading(path)?.is_dir() {
            return Err(std::io::Error::other(
                "it is a folder; name the files in it",
            ))
            .reading(path);
        }
    }
    paths.iter().try_for_each(|path| match is_stdin(path) {
        true => take(path, Box::new(std::io::stdin())),
        false => take(path, Box::new(File::open(path).reading(path)?)),
    })
}

/// Hands every packet of the inputs to `sink`, a large one in pieces.
pub fn read(paths: &[PathBuf], cutting: Cutting, sink: &mut Sink) -> Result<Summary> {
    let mut dispatch = Dispatch::new(cutting, sink);
    each_input(paths, |path, input| read_one(path, input, &mut dispatch))?;
    Ok(dispatch.summary)
}

/// Reads up to a piece's bytes, in place of those that `piece` has.
fn refill(piece: &mut Vec<u8>, input: &mut impl Read, path: &Path) -> Result<()> {
    piece.clear();
    input.take(PIECE).read_to_end(piece).reading(path).map(drop)
}

fn read_one(path: &Path, mut input: impl Read + Send, dispatch: &mut Dispatch) -> Result<()> {
    let mut piece = Vec::new();
    refill(&mut piece, &mut input, path)?;
    let is_capture = capture::has_magic(&gzip::peek(&piece, capture::HEADER as u64))
        || capture::has_magic(&piece);
    if is_capture && !is_stdin(path) {
        return packets::read(path, piece.as_slice().chain(input), dispatch);
    }
    let warnings = &mut dispatch.summary.warnings;
    if is_capture {
        let warning = "standard input is scanned as one packet, though it looks like a capture";
        warnings.push(warning.into());
    } else if (path.file_name()).is_some_and(|name| name.to_string_lossy().contains(".pcap")) {
        warnings.push(format!(
            "{}: this is no pcap or pcapng, plain or packed with gzip, so it is one packet",
            path.display()
        ));
    }
    let mut about = About::default();
    dispatch.begin(&piece, (piece.len() as u64) < PIECE, &mut about)?;
    while piece.len() as u64 == PIECE {
        refill(&mut piece, &mut input, path)?;
        dispatch.go_on(&piece, (piece.len() as u64) < PIECE, &about)?;
    }
    Ok(())
}

/// Every packet of the inputs, in memory.
pub fn collect(paths: &[PathBuf], cutting: Cutting) -> Result<(Vec<Packet>, Summary)> {
    collect_start(paths, cutting, usize::MAX)
}

/// The packets that hold the first `most` bytes of the inputs. The summary is that of all.
pub fn collect_start(
    paths: &[PathBuf],
    cutting: Cutting,
    most: usize,
) -> Result<(Vec<Packet>, Summary)> {
    let mut packets = Vec::new();
    let mut open = Vec::new();
    let mut kept = 0;
    let summary = read(paths, cutting, &mut |piece, last, about| {
        if kept < most {
            kept += piece.len();
            open.extend_from_slice(piece);
            if last || kept >= most {
                packets.push(Packet {
                    bytes: std::mem::take(&mut open),
                    about: about.clone(),
                });
            }
        }
        Ok(())
    })?;
    Ok((packets, summary))
}
