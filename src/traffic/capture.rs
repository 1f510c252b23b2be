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
const HEADER: usize = 28;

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
    let mut interfaces = Vec::new();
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
        if let Some((interface, time, frame)) = frame_of(&block, &mut interfaces) {
            frames += 1;
            let link = interfaces.get(interface).map(|interface| interface.link);
            let mut about = About {
                frame: Some((frames, time)),
                ..About::default()
            };
            if dispatch.framing == Framing::Ethernet {
                foreign |= link != Some(Linktype::ETHERNET);
                dispatch.begin(frame, true, &mut about)?;
            } else {
                match link
                    .ok_or(Skip::LinkType)
                    .and_then(|link| decoder.payload(link, frame))
                {
                    Ok(Some(payload)) => {
                        about.connection = decoder.connection();
                        dispatch.begin(&payload, true, &mut about)?;
                    }
                    Ok(None) => {}
                    Err(skip) => dispatch.summary.leave_out(skip, 1),
                }
            }
        }
        reader.consume_noshift(size);
    }
    if foreign {
        dispatch.summary.warnings.push(format!(
            "{}: frames of another link type are taken as Ethernet",
            path.display()
        ));
    }
    dispatch
        .summary
        .leave_out(Skip::Incomplete, decoder.abandoned());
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
    fn micros(&self, seconds: u32, ticks: u64) -> Option<i64> {
        let micros = (i128::from(self.start) + i128::from(seconds)) * 1_000_000
            + i128::from(ticks) * 1_000_000 / i128::from(self.ticks);
        micros.try_into().ok()
    }
}

/// A block's interface, time and frame. Other blocks update `interfaces`.
fn frame_of<'a>(
    block: &'a PcapBlockOwned,
    interfaces: &mut Vec<Interface>,
) -> Option<(usize, Option<i64>, &'a [u8])> {
    match block {
        PcapBlockOwned::Legacy(record) => {
            return Some((
                0,
                interfaces
                    .first()?
                    .micros(record.ts_sec, record.ts_usec.into()),
                record.data,
            ));
        }
        PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => {
            let (interface, ticks) = (
                packet.if_id as usize,
                u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low),
            );
            return Some((
                interface,
                interfaces
                    .get(interface)
                    .and_then(|own| own.micros(0, ticks)),
                packet.packet_data(),
            ));
        }
        PcapBlockOwned::NG(Block::SimplePacket(packet)) => {
            let snapshot = interfaces
                .first()
                .map(|first| first.snapshot)
                .filter(|&length| length > 0);
            let length = packet.origlen.min(snapshot.unwrap_or(u32::MAX)) as usize;
            return Some((0, None, packet.data.get(..length).unwrap_or(packet.data)));
        }
        PcapBlockOwned::LegacyHeader(header) => interfaces.push(Interface {
            // The high bits describe a frame check sequence, which IP's length leaves out anyway.
            link: Linktype(header.network.0 & 0xffff),
            snapshot: header.snaplen,
            ticks: if header.is_nanosecond_precision() {
                1_000_000_000
            } else {
                1_000_000
            },
            start: 0,
        }),
        PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => interfaces.push(Interface {
            link: interface.linktype,
            snapshot: interface.snaplen,
            // A power of 2 if the top bit is set, and else of 10.
            ticks: (if interface.if_tsresol < 128 { 10u64 } else { 2 })
                .saturating_pow(u32::from(interface.if_tsresol % 128)),
            start: interface.ts_offset(),
        }),
        PcapBlockOwned::NG(Block::SectionHeader(_)) => interfaces.clear(),
        PcapBlockOwned::NG(_) => {}
    }
    None
}
