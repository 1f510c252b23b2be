//! The pcap and pcapng containers.

use std::io::Read;
use std::path::Path;

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};

use super::layers::Decoder;
use super::{About, Dispatch, Framing, Skip};
use crate::error::{Error, Result};
use crate::pattern::text::counted;

/// The largest record. tcpdump's largest snapshot is a sixteenth of this.
const MAX_RECORD: usize = 4 << 20;

/// The bytes of a pcap file's header, and of pcapng's shortest.
pub const HEADER: usize = 28;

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
        || is(0, 0x0a0d_0d0a) && is(8, 0x1a2b_3c4d)
}

pub(super) fn read(path: &Path, input: impl Read + Send, dispatch: &mut Dispatch) -> Result<()> {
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
            dispatch.summary.warnings.push(cut_off(0));
            return Ok(());
        }
        Err(_) => return Err(damaged(0, "its header can't be read")),
    };
    let mut decoder = Decoder::default();
    let mut section = Section::default();
    let (mut frames, mut foreign) = (0, false);
    loop {
        let offset = reader.consumed();
        let (size, block) = match reader.next() {
            Ok(next) => next,
            Err(PcapError::Eof) => break,
            Err(PcapError::UnexpectedEof) => {
                dispatch.summary.warnings.push(cut_off(frames));
                break;
            }
            Err(PcapError::Incomplete(_)) => {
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
            Err(skip) => dispatch.summary.leave_out(skip, 1),
            Ok(Some(frame)) => {
                frames += 1;
                foreign |= frame.link != Some(Linktype::ETHERNET);
                hand_on(frame, frames, &mut decoder, dispatch)?;
            }
        }
        reader.consume_noshift(size);
    }
    if foreign && dispatch.cutting.framing == Framing::Ethernet {
        dispatch.summary.warnings.push(format!(
            "{}: frames of another link type are taken as Ethernet",
            path.display()
        ));
    }
    decoder.finish(&mut dispatch.summary);
    Ok(())
}

/// Gives a frame, or its payload, as a packet; or counts it as left out.
fn hand_on(frame: Frame, number: u64, decoder: &mut Decoder, to: &mut Dispatch) -> Result<()> {
    let mut about = About {
        frame: Some((number, frame.micros)),
        ..About::default()
    };
    if to.cutting.framing == Framing::Ethernet {
        return to.begin(frame.bytes, true, &mut about);
    }
    let link = frame.link.ok_or(Skip::LinkType);
    match link.and_then(|link| decoder.payload(link, frame.bytes)) {
        Ok(Some(payload)) => {
            about.connection = decoder.connection();
            to.begin(&payload, true, &mut about)?;
        }
        Ok(None) => {}
        Err(skip) => to.summary.leave_out(skip, 1),
    }
    Ok(())
}

struct Frame<'a> {
    link: Option<Linktype>,
    micros: Option<i64>,
    bytes: &'a [u8],
}

struct Interface {
    link: Linktype,
    snapshot: u32,
    /// Its clock's ticks in a second, and the second at which that starts.
    ticks: u64,
    start: i64,
}

impl Interface {
    fn micros(&self, seconds: u32, ticks: u64) -> Option<i64> {
        let micros = (i128::from(self.start) + i128::from(seconds)) * 1_000_000
            + i128::from(ticks) * 1_000_000 / i128::from(self.ticks);
        micros.try_into().ok()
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
    fn take<'a>(&mut self, block: &'a PcapBlockOwned) -> Result<Option<Frame<'a>>, Skip> {
        let block = match block {
            PcapBlockOwned::NG(block) => block,
            PcapBlockOwned::Legacy(record) => {
                let time = (record.ts_sec, record.ts_usec.into());
                return Ok(Some(self.frame(0, Some(time), record.data)));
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
                return Ok(Some(self.frame(packet.if_id, time, packet.packet_data())));
            }
            Block::SimplePacket(packet) => {
                let snapshot = self.interfaces.first().map(|first| first.snapshot);
                let snapshot = snapshot.filter(|&length| length > 0).unwrap_or(u32::MAX);
                let bytes = packet.data.get(..packet.origlen.min(snapshot) as usize);
                return Ok(Some(self.frame(0, None, bytes.unwrap_or(packet.data))));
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
    fn frame<'a>(&self, interface: u32, time: Option<(u32, u64)>, bytes: &'a [u8]) -> Frame<'a> {
        let interface = self.interfaces.get(interface as usize);
        let micros = |(own, (seconds, ticks)): (&Interface, _)| own.micros(seconds, ticks);
        Frame {
            link: interface.map(|interface| interface.link),
            micros: interface.zip(time).and_then(micros),
            bytes,
        }
    }

    fn packet_block<'a>(&self, body: &'a [u8]) -> Option<Frame<'a>> {
        let (header, rest) = body.split_at_checked(PACKET_BLOCK_HEADER)?;
        let [interface, high, low, length] =
            [0..2, 4..8, 8..12, 12..16].map(|at| self.number(&header[at]));
        Some(self.frame(interface, time(high, low), rest.get(..length as usize)?))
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
