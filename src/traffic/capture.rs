//! The pcap and pcapng containers.

use std::io::Read;
use std::path::{Path, PathBuf};

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};

use super::{Skip, Summary, gzip};
use crate::error::{Error, FileContext, Result};
use crate::pattern::text::counted;

/// The largest record. tcpdump's largest snapshot is a sixteenth of this.
const MAX_RECORD: usize = 4 << 20;

/// The bytes of a pcap file's header, and of pcapng's shortest.
pub const HEADER: usize = 28;

/// The type of pcapng's first block.
const SECTION_BLOCK: u32 = 0x0a0d_0d0a;
const BYTE_ORDER: u32 = 0x1a2b_3c4d;

/// pcapng's obsolete packet block, and the bytes in it before the frame.
const PACKET_BLOCK: u32 = 2;
const PACKET_BLOCK_HEADER: usize = 20;

pub fn has_magic(start: &[u8]) -> bool {
    let word = |at: usize| Some(u32::from_le_bytes(*start.get(at..)?.first_chunk()?));
    let is = |at, magic: u32| word(at).is_some_and(|w| w == magic || w == magic.swap_bytes());
    // Microseconds, nanoseconds, and the old Red Hat variant.
    [0xa1b2_c3d4, 0xa1b2_3c4d, 0xa1b2_cd34]
        .iter()
        .any(|&magic| is(0, magic))
        || is(0, SECTION_BLOCK) && is(8, BYTE_ORDER)
}

/// A frame as its capture has it.
#[derive(Clone, Copy)]
pub struct Captured<'a> {
    pub link: Option<Linktype>,
    /// Since 1970.
    pub nanos: Option<i128>,
    /// Whether its clock is finer than microseconds.
    pub has_nanos: bool,
    pub bytes: &'a [u8],
    /// Its length on the wire.
    pub length: u32,
}

impl Captured<'_> {
    pub fn is_ethernet(&self) -> bool {
        self.link == Some(Linktype::ETHERNET)
    }

    pub fn micros(&self) -> Option<i64> {
        self.nanos?.div_euclid(1000).try_into().ok()
    }
}

pub trait FrameSink {
    fn take(&mut self, frame: Captured) -> Result<()>;

    fn summary(&mut self) -> &mut Summary;

    /// Called before each read that may have to wait.
    fn pause(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Hands on the frames of some captures as they come. `-` is standard input.
pub fn read_frames(paths: &[PathBuf], sink: &mut dyn FrameSink) -> Result<()> {
    super::each_input(paths, |path, input| read(path, input, sink))
}

/// A capture's first bytes: all of its header, and no more than a short frame's.
fn read_header(path: &Path, input: &mut impl Read) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    (input.take(HEADER as u64).read_to_end(&mut start)).reading(path)?;
    let word = |at: usize| Some(u32::from_le_bytes(*start.get(at..)?.first_chunk()?));
    if let (Some(SECTION_BLOCK), Some(length), Some(order)) = (word(0), word(4), word(8)) {
        let length = if order == BYTE_ORDER {
            length
        } else {
            length.swap_bytes()
        };
        let rest = (length as usize).min(MAX_RECORD).saturating_sub(HEADER);
        (input.take(rest as u64).read_to_end(&mut start)).reading(path)?;
    }
    Ok(start)
}

/// Reads a capture, plain or packed with gzip.
pub(super) fn read(
    path: &Path,
    mut input: impl Read + Send,
    sink: &mut dyn FrameSink,
) -> Result<()> {
    let start = read_header(path, &mut input)?;
    if !start.starts_with(&gzip::MAGIC) {
        return read_plain(path, &start, input, sink);
    }
    let mut input = gzip::Unpacker::new(start.as_slice().chain(input));
    let warnings = sink.summary().warnings.len();
    read_plain(path, &read_header(path, &mut input)?, &mut input, sink)?;
    if input.is_cut_off && sink.summary().warnings.len() == warnings {
        let warning = format!("{}: the capture is cut off after a frame", path.display());
        sink.summary().warnings.push(warning);
    }
    Ok(())
}

fn read_plain(
    path: &Path,
    header: &[u8],
    rest: impl Read + Send,
    sink: &mut dyn FrameSink,
) -> Result<()> {
    if !has_magic(header) {
        return Err(Error::input(format!(
            "{}: this is no pcap or pcapng, plain or packed with gzip",
            path.display()
        )));
    }
    // The header must come in one read.
    let input = header.chain(rest);
    let cut_off = |frames: u64| {
        let frames = counted(frames, "whole frame");
        format!(
            "{}: the capture is cut off; read the {frames} before the cut",
            path.display()
        )
    };
    let damaged = |offset: usize, cause: &str| {
        Error::input(format!(
            "{}: the capture is damaged at byte {offset}: {cause}",
            path.display()
        ))
    };
    let mut reader = match pcap_parser::create_reader(MAX_RECORD + HEADER, input) {
        Ok(reader) => reader,
        Err(PcapError::Incomplete(_) | PcapError::HeaderNotRecognized | PcapError::Eof) => {
            sink.summary().warnings.push(cut_off(0));
            return Ok(());
        }
        Err(_) => return Err(damaged(0, "its header can't be read")),
    };
    let mut section = Section::default();
    let mut frames = 0;
    loop {
        let offset = reader.consumed();
        let (size, block) = match reader.next() {
            Ok(next) => next,
            Err(PcapError::Eof) => break,
            Err(PcapError::UnexpectedEof) => {
                sink.summary().warnings.push(cut_off(frames));
                break;
            }
            Err(PcapError::Incomplete(_)) => {
                sink.pause()?;
                reader
                    .refill()
                    .map_err(|_| damaged(offset, "reading failed"))?;
                continue;
            }
            Err(PcapError::BufferTooSmall) => {
                return Err(damaged(
                    offset,
                    &format!("a record claims over {MAX_RECORD} bytes"),
                ));
            }
            Err(_) => return Err(damaged(offset, "a record can't be read")),
        };
        match section.take(&block) {
            Ok(None) => {}
            Err(skip) => sink.summary().leave_out(skip, 1),
            Ok(Some(frame)) => {
                frames += 1;
                sink.take(frame)?;
            }
        }
        reader.consume_noshift(size);
    }
    Ok(())
}

struct Interface {
    link: Linktype,
    snapshot: u32,
    /// Its clock's ticks in a second, and the second at which that starts.
    ticks: u64,
    start: i64,
}

impl Interface {
    fn nanos(&self, seconds: u32, ticks: u64) -> i128 {
        let fraction = match self.ticks {
            1_000_000 => i128::from(ticks) * 1000,
            _ => i128::from(ticks) * 1_000_000_000 / i128::from(self.ticks),
        };
        (i128::from(self.start) + i128::from(seconds)) * 1_000_000_000 + fraction
    }
}

/// What the blocks so far say about those that follow.
#[derive(Default)]
struct Section {
    big_endian: bool,
    interfaces: Vec<Interface>,
}

impl Section {
    /// A block's frame, if it has one.
    fn take<'a>(&mut self, block: &'a PcapBlockOwned) -> Result<Option<Captured<'a>>, Skip> {
        let block = match block {
            PcapBlockOwned::NG(block) => block,
            PcapBlockOwned::Legacy(record) => {
                let time = (record.ts_sec, record.ts_usec.into());
                return Ok(Some(self.frame(0, Some(time), record.data, record.origlen)));
            }
            PcapBlockOwned::LegacyHeader(header) => {
                self.interfaces.push(Interface {
                    // The high bits describe a frame check sequence, which IP's length leaves out anyway.
                    link: Linktype(header.network.0 & 0xffff),
                    snapshot: header.snaplen,
                    ticks: 10u64.pow(if header.is_nanosecond_precision() {
                        9
                    } else {
                        6
                    }),
                    start: 0,
                });
                return Ok(None);
            }
        };
        match block {
            Block::EnhancedPacket(packet) => {
                let time = time(packet.ts_high, packet.ts_low);
                let bytes = packet.packet_data();
                return Ok(Some(self.frame(packet.if_id, time, bytes, packet.origlen)));
            }
            Block::SimplePacket(packet) => {
                let snapshot = self.interfaces.first().map(|first| first.snapshot);
                let snapshot = snapshot.filter(|&length| length > 0).unwrap_or(u32::MAX);
                let bytes = packet.data.get(..packet.origlen.min(snapshot) as usize);
                let bytes = bytes.unwrap_or(packet.data);
                return Ok(Some(self.frame(0, None, bytes, packet.origlen)));
            }
            Block::Unknown(block)
                if self.number(&block.block_type.to_le_bytes()) == PACKET_BLOCK =>
            {
                return self
                    .packet_block(block.data)
                    .map(Some)
                    .ok_or(Skip::Malformed);
            }
            Block::Unknown(_) | Block::Custom(_) | Block::SystemdJournalExport(_) => {
                return Err(Skip::NoFrame);
            }
            Block::InterfaceDescription(interface) => self.interfaces.push(Interface {
                link: interface.linktype,
                snapshot: interface.snaplen,
                // A power of 2 if the top bit is set, and else of 10.
                ticks: (if interface.if_tsresol < 128 { 10u64 } else { 2 })
                    .saturating_pow(u32::from(interface.if_tsresol % 128)),
                start: interface.ts_offset(),
            }),
            Block::SectionHeader(header) => {
                self.big_endian = header.big_endian();
                self.interfaces.clear();
            }
            _ => {}
        }
        Ok(None)
    }

    /// `time` has seconds, and ticks of the interface's clock.
    fn frame<'a>(
        &self,
        interface: u32,
        time: Option<(u32, u64)>,
        bytes: &'a [u8],
        length: u32,
    ) -> Captured<'a> {
        let interface = self.interfaces.get(interface as usize);
        let nanos = |(own, (seconds, ticks)): (&Interface, _)| own.nanos(seconds, ticks);
        Captured {
            link: interface.map(|interface| interface.link),
            nanos: interface.zip(time).map(nanos),
            has_nanos: interface.is_some_and(|interface| interface.ticks > 1_000_000),
            bytes,
            length,
        }
    }

    fn packet_block<'a>(&self, body: &'a [u8]) -> Option<Captured<'a>> {
        let (header, rest) = body.split_at_checked(PACKET_BLOCK_HEADER)?;
        let [interface, high, low, captured, length] =
            [0..2, 4..8, 8..12, 12..16, 16..20].map(|at| self.number(&header[at]));
        Some(self.frame(
            interface,
            time(high, low),
            rest.get(..captured as usize)?,
            length,
        ))
    }

    /// Up to four bytes, in the section's order.
    fn number(&self, bytes: &[u8]) -> u32 {
        let append = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
        match self.big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        }
    }
}

/// The time of a pcapng block, from the halves of its count of ticks.
fn time(high: u32, low: u32) -> Option<(u32, u64)> {
    Some((0, u64::from(high) << 32 | u64::from(low)))
}
