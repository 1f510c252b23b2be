//! A connection that the IDS needn't see so far: its frames, and what is known of them.

use super::account::{Amount, Cause};
use super::inspection::{Arrival, Inspection, Inspector, Outcome};
use super::sequence::{Placement, Sequences};
use super::{Key, Limits, Nanos};
use crate::traffic::PcapFormat;
use crate::traffic::frame::{self, Parsed, Segment};

/// The ports of the protocols that Suricata follows past its stream depth: SMB, Modbus and NFS.
const FOLLOWED_PORTS: [u16; 4] = [139, 445, 502, 2049];

/// Where SMB's name stands in the first message.
const SMB_NAME: (usize, &[u8]) = (5, b"SMB");

/// An inspection, and how far it has read the frames.
struct Reader {
    inspection: Inspection,
    sequences: Sequences,
    read: usize,
}

#[derive(Default)]
pub struct Held {
    /// Its frames, as a capture has them.
    pub records: Vec<u8>,
    /// The bytes of those that have passed, when the last of them came, and what they were.
    pub passed: usize,
    pub passed_at: Nanos,
    pub passed_amount: Amount,
    /// What the others are.
    pub waiting: Amount,
    /// When its last frame came, and that frame's number.
    pub last: (Nanos, u64),
    sequences: Sequences,
    /// Where the frames start since its ports were last used anew.
    opened: usize,
    is_followed_past_depth: bool,
    reader: Option<Box<Reader>>,
    /// Whether the last frame of a handshake has passed.
    has_passed_handshake: bool,
}

/// A TCP frame that has just been added to the records.
#[derive(Clone, Copy)]
pub struct Latest<'a> {
    pub parsed: &'a Parsed,
    pub segment: Segment,
    pub payload: &'a [u8],
    pub direction: usize,
    pub is_flagged: bool,
    /// Where its record starts.
    pub start: usize,
}

/// What is to become of a frame whose connection stays held.
pub enum Fate {
    Waits,
    /// The IDS would make nothing of it.
    Goes,
    /// It passes, with all before it.
    Passes(Cause),
}

impl Held {
    /// The memory that it takes.
    pub fn size(&self) -> usize {
        let inspection = self
            .reader
            .as_ref()
            .map_or(0, |reader| reader.inspection.size());
        size_of::<(Key, Self)>() + self.records.capacity() + inspection
    }

    pub fn is_closed(&self) -> bool {
        self.sequences.are_closed()
    }

    /// `Err` has why the IDS must see the whole connection.
    pub fn take(
        &mut self,
        latest: Latest,
        limits: &Limits,
        inspector: &mut Inspector,
    ) -> Result<Fate, Cause> {
        let Latest {
            segment,
            payload,
            direction,
            ..
        } = latest;
        if segment.opens() && self.is_closed() {
            self.sequences = Sequences::default();
            self.opened = latest.start;
            self.reader = None;
            self.has_passed_handshake = false;
        }
        let placement = self
            .sequences
            .take(&segment, payload.len(), direction)
            .ok_or(Cause::Overlap)?;
        if segment.has(Segment::URG) && !payload.is_empty() {
            return Err(Cause::Overlap);
        }
        if placement.place == 0 {
            let has_smb = payload
                .get(SMB_NAME.0..)
                .is_some_and(|rest| rest.starts_with(SMB_NAME.1));
            let ports = latest.parsed.transport.ports;
            self.is_followed_past_depth |=
                has_smb || ports.iter().any(|port| FOLLOWED_PORTS.contains(port));
        }
        if !payload.is_empty() && limits.is_past_depth(placement.place) {
            return self.take_past_depth(latest, placement, limits, inspector);
        }
        let is_waiting = self
            .reader
            .as_ref()
            .is_some_and(|reader| reader.inspection.is_waiting());
        if !latest.is_flagged && placement.is_due && !is_waiting {
            return Ok(Fate::Waits);
        }
        let inspection = self.inspect(latest, limits, inspector)?;
        let is_past_handshake = inspection.is_past_handshake();
        let Some(cause) = inspection
            .for_handshake
            .filter(|_| !self.has_passed_handshake)
        else {
            return Ok(Fate::Waits);
        };
        self.has_passed_handshake = is_past_handshake;
        Ok(Fate::Passes(cause))
    }

    /// Brings the inspection up to the latest frame. Those before it that it hasn't read were clean.
    fn inspect(
        &mut self,
        latest: Latest,
        limits: &Limits,
        inspector: &mut Inspector,
    ) -> Result<&Inspection, Cause> {
        let reader = self.reader.get_or_insert_with(|| {
            Box::new(Reader {
                inspection: Inspection::new(),
                sequences: Sequences::default(),
                read: self.opened,
            })
        });
        for bytes in PcapFormat::frames(&self.records[reader.read..latest.start]) {
            let parsed = &frame::parse(bytes).ok_or(Cause::Unparsed)?;
            let earlier = Latest {
                parsed,
                segment: parsed.segment.ok_or(Cause::Unparsed)?,
                payload: parsed.payload_of(bytes),
                direction: Key::of(&parsed.connection()).1,
                is_flagged: false,
                ..latest
            };
            reader.take(earlier, limits, inspector)?;
        }
        reader.take(latest, limits, inspector)?;
        reader.read = self.records.len();
        Ok(&reader.inspection)
    }

    /// Past the depth the IDS holds rules against each segment alone. It still needs the acknowledgments.
    fn take_past_depth(
        &mut self,
        latest: Latest,
        placement: Placement,
        limits: &Limits,
        inspector: &mut Inspector,
    ) -> Result<Fate, Cause> {
        if self.is_followed_past_depth {
            return Err(Cause::Depth);
        }
        if latest.is_flagged {
            let alone = Placement {
                place: 0,
                is_due: true,
                acknowledges_from: None,
            };
            let mut inspection = Inspection::new();
            inspection.take(latest.arrival(alone, &self.sequences), inspector)?;
            inspection.for_handshake.map_or(Ok(()), Err)?;
        }
        let acknowledges_stream =
            (placement.acknowledges_from).is_some_and(|from| !limits.is_past_depth(from));
        let is_needed = acknowledges_stream || latest.segment.has(Segment::FIN | Segment::RST);
        Ok(if is_needed { Fate::Waits } else { Fate::Goes })
    }
}

impl<'a> Latest<'a> {
    fn arrival(self, placement: Placement, sequences: &'a Sequences) -> Arrival<'a> {
        Arrival {
            headers: self.parsed.headers(),
            payload: self.payload,
            direction: self.direction,
            placement,
            sequences,
            is_flagged: self.is_flagged,
        }
    }
}

impl Reader {
    fn take(&mut self, mut frame: Latest, limits: &Limits, inspector: &mut Inspector) -> Outcome {
        let placement = self
            .sequences
            .take(&frame.segment, frame.payload.len(), frame.direction);
        let mut placement = placement.ok_or(Cause::Overlap)?;
        if limits.is_past_depth(placement.place) {
            frame.payload = &[];
            placement.is_due = true;
        }
        self.inspection
            .take(frame.arrival(placement, &self.sequences), inspector)
    }
}
