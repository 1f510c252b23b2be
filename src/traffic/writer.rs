//! Writes frames as the records of a pcap file.

use pcap_parser::Linktype;

use super::Captured;

/// The snapshot length that a file claims, which is the most that libpcap takes.
const SNAPSHOT: u32 = 262_144;

const RECORD_HEADER: usize = 16;

/// What all frames of one file have in common.
#[derive(Clone, Copy)]
pub struct PcapFormat {
    link: Linktype,
    has_nanos: bool,
}

impl PcapFormat {
    pub const ETHERNET: Self = Self {
        link: Linktype::ETHERNET,
        has_nanos: false,
    };

    /// The format that keeps a frame as it is.
    pub fn of(frame: &Captured) -> Self {
        Self {
            link: frame.link.unwrap_or(Linktype::ETHERNET),
            has_nanos: frame.has_nanos,
        }
    }

    /// Whether it keeps this one so, too.
    pub fn keeps(self, frame: &Captured) -> bool {
        let has_finer_time = frame.has_nanos && frame.nanos.is_some_and(|nanos| nanos % 1000 != 0);
        Self::of(frame).link == self.link && (self.has_nanos || !has_finer_time)
    }

    pub fn is_ethernet(self) -> bool {
        self.link == Linktype::ETHERNET
    }

    pub fn header(self) -> Vec<u8> {
        const VERSION_2_4: u32 = 4 << 16 | 2;
        let magic = if self.has_nanos {
            0xa1b2_3c4d
        } else {
            0xa1b2_c3d4
        };
        let words = [magic, VERSION_2_4, 0, 0, SNAPSHOT, self.link.0 as u32];
        words.into_iter().flat_map(u32::to_le_bytes).collect()
    }

    pub fn append(self, frame: &Captured, records: &mut Vec<u8>) {
        let nanos = frame
            .nanos
            .and_then(|own| u64::try_from(own).ok())
            .unwrap_or(0);
        let seconds = (nanos / 1_000_000_000) as u32;
        let fraction = (nanos % 1_000_000_000) as u32 / if self.has_nanos { 1 } else { 1000 };
        records.reserve(RECORD_HEADER + frame.bytes.len());
        for word in [seconds, fraction, frame.bytes.len() as u32, frame.length] {
            records.extend_from_slice(&word.to_le_bytes());
        }
        records.extend_from_slice(frame.bytes);
    }

    /// The frames of records that [`Self::append`] wrote.
    pub fn frames(mut records: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || {
            let (header, rest) = records.split_first_chunk::<RECORD_HEADER>()?;
            let length = u32::from_le_bytes(*header[8..].first_chunk()?);
            let frame;
            (frame, records) = rest.split_at_checked(length as usize)?;
            Some(frame)
        })
    }
}
