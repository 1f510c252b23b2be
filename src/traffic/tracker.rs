//! What a core with `--track` makes of each frame: the golden model of `templates/track/`.

use rustc_hash::FxHashMap;

use super::About;
use super::directory::{self, Directory, Visit};
use super::frame::{Parsed, Segment};
use crate::pattern::scope::{self, PREAMBLE, Preamble, TAIL_FILLER};

/// The segments of a direction that are remembered, to tell a plain retransmission by.
pub const DIGESTS: usize = 8;

/// A core's connection tables.
#[derive(Clone, Copy, Debug)]
pub struct Tracking {
    pub connections: usize,
    pub channels: usize,
    /// The longest payload that gets a preamble, if any does.
    pub longest_with_preamble: Option<usize>,
}

impl Tracking {
    /// The flow of the frames that continue no stream, after those of all directions.
    pub fn spare_flow(connections: usize) -> usize {
        2 * connections
    }
}

#[derive(Clone, Copy, Default)]
struct Direction {
    /// The sequence number of the byte that is due.
    next: Option<u32>,
    has_data: bool,
    has_ended: bool,
    /// A ring, in which each byte's place follows from its sequence number.
    tail: [u8; PREAMBLE],
    digests: [u16; DIGESTS],
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The direction that the client sends in.
    client: Option<usize>,
    has_data: bool,
    is_tls: bool,
    directions: [Direction; 2],
}

/// How a segment's payload stands to its direction's stream.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// It has none, or only the byte of a keep-alive.
    Aside,
    Continues,
    /// It is the stream's first; or the first that can be followed.
    Starts,
    Jumps,
    /// It lies wholly before the byte that is due.
    Repeats,
}

struct Table {
    directory: Directory,
    entries: FxHashMap<usize, Entry>,
}

pub struct Tracker {
    tracking: Tracking,
    tables: Vec<Table>,
    frames: usize,
}

fn digest(segment: &Segment, payload: &[u8]) -> u16 {
    let seed = segment.first_byte() as u16 ^ (segment.length.unwrap_or(0) as u16).swap_bytes();
    let word = |pair: &[u8]| u16::from_le_bytes([pair[0], *pair.get(1).unwrap_or(&0)]);
    payload.chunks(2).map(word).fold(seed, u16::wrapping_add)
}

impl Entry {
    /// The first byte of a preamble.
    fn bits(&self, direction: usize) -> u8 {
        let side = match self.client {
            None => scope::MAY_BE_FROM_CLIENT | scope::MAY_BE_FROM_SERVER,
            Some(client) if client == direction => scope::MAY_BE_FROM_CLIENT,
            Some(_) => scope::MAY_BE_FROM_SERVER,
        };
        scope::FIXED_BITS | side | if self.is_tls { 0 } else { scope::MAY_BE_PLAIN }
    }

    /// Takes a SYN, and says whether that casts doubt on the connection.
    fn synchronize(&mut self, segment: &Segment, direction: usize, is_fresh: bool) -> bool {
        let follows_data = self.directions[direction].has_data;
        if is_fresh && segment.opens() {
            self.client = Some(direction);
        } else if follows_data || segment.opens() && self.client != Some(direction) {
            self.client = None;
        }
        self.is_tls &= !follows_data;
        self.directions[direction] = Direction {
            next: Some(segment.first_byte()),
            ..Direction::default()
        };
        follows_data
    }

    /// Takes a segment's payload and its end.
    fn advance(&mut self, segment: &Segment, payload: &[u8], direction: usize) -> Fit {
        let own = &mut self.directions[direction];
        let length = segment.length.unwrap_or(0) as u32;
        let end = segment.first_byte().wrapping_add(length);
        let is_due = own.next == Some(segment.first_byte());
        let fit = match own.next {
            _ if payload.is_empty() => Fit::Aside,
            _ if is_due && own.has_data => Fit::Continues,
            _ if is_due => Fit::Starts,
            Some(next) if end == next && length == 1 => Fit::Aside,
            Some(next) if next.wrapping_sub(end) as i32 >= 0 => Fit::Repeats,
            _ => Fit::Jumps,
        };
        if matches!(fit, Fit::Continues | Fit::Starts | Fit::Jumps) {
            own.next = Some(end);
            own.has_data = true;
        }
        own.has_ended |= is_due && segment.has(Segment::FIN);
        if is_due && segment.has(Segment::RST) {
            (self.directions.iter_mut()).for_each(|each| each.has_ended = true);
        }
        let is_clients_first = !self.has_data && self.client == Some(direction) && is_due;
        self.is_tls |= is_clients_first && !segment.has(Segment::SYN) && scope::opens_tls(payload);
        self.has_data |= !payload.is_empty();
        fit
    }
}

impl Direction {
    fn append(&mut self, place: usize, payload: &[u8], digest: u16, continues: bool) {
        if !continues {
            self.tail = [TAIL_FILLER; PREAMBLE];
            self.digests = [0; DIGESTS];
        }
        for (index, &byte) in payload.iter().enumerate().rev().take(PREAMBLE) {
            self.tail[(place + index) % PREAMBLE] = byte;
        }
        self.digests.rotate_right(1);
        self.digests[0] = digest;
    }
}

/// What came of a segment.
struct Outcome {
    /// The direction's number, if the payload has become part of its stream.
    stream: Option<usize>,
    continues: bool,
    is_opaque: bool,
    preamble: Preamble,
}

impl Table {
    /// None for a segment that has no entry and needs none.
    fn take(
        &mut self,
        hash: u64,
        direction: usize,
        segment: &Segment,
        payload: &[u8],
    ) -> Option<Outcome> {
        let is_syn = segment.has(Segment::SYN);
        let visit = Visit {
            allocates: is_syn || !payload.is_empty(),
            protects: is_syn && !segment.opens() || !payload.is_empty(),
            ends: segment.has(Segment::FIN | Segment::RST),
        };
        let (slot, is_new) = self.directory.visit(hash, visit)?;
        let entry = self.entries.entry(slot).or_default();
        let is_closed = entry.directions.iter().all(|each| each.has_ended);
        let is_fresh = is_new || is_closed && segment.opens();
        if is_fresh {
            *entry = Entry::default();
        }
        let bits = entry.bits(direction);
        let is_doubtful = is_syn && entry.synchronize(segment, direction, is_fresh);
        let fit = entry.advance(segment, payload, direction);

        let own = &mut entry.directions[direction];
        let digest = digest(segment, payload);
        let continues = fit == Fit::Continues;
        let extends = !matches!(fit, Fit::Aside | Fit::Repeats);
        let place = segment.first_byte() as usize % PREAMBLE;
        let mut preamble = if continues {
            own.tail
        } else {
            [TAIL_FILLER; PREAMBLE]
        };
        preamble.rotate_left(place);
        preamble[0] = bits;
        if extends {
            own.append(place, payload, digest, continues);
        }
        let is_unknown_repeat =
            fit == Fit::Repeats && !(own.has_data && own.digests.contains(&digest));
        Some(Outcome {
            stream: extends.then_some(2 * slot + direction),
            continues,
            is_opaque: is_doubtful || fit == Fit::Jumps || is_unknown_repeat,
            preamble,
        })
    }
}

impl Tracker {
    pub fn new(tracking: Tracking) -> Self {
        let table = |_| Table {
            directory: Directory::new(tracking.connections),
            entries: FxHashMap::default(),
        };
        Self {
            tracking,
            tables: (0..tracking.channels).map(table).collect(),
            frames: 0,
        }
    }

    /// Completes what is known of a frame. Its flow's number says its channel, too.
    pub fn take(&mut self, frame: &[u8], parsed: Option<&Parsed>, about: &mut About) {
        let Tracking {
            connections,
            channels,
            longest_with_preamble,
        } = self.tracking;
        let numbered = |flow: usize, channel: usize| flow * channels + channel;
        self.frames += 1;
        about.flow = numbered(Tracking::spare_flow(connections), self.frames % channels);
        about.starts_flow = true;
        let Some((parsed, segment)) = parsed.and_then(|own| Some((own, own.segment?))) else {
            return;
        };
        let payload = about.scanned(frame, 0);
        let (hash, direction) = directory::locate(&parsed.connection());
        let channel = hash as u32 as usize % channels;
        let outcome = self.tables[channel].take(hash, direction, &segment, payload);

        let fits = |length: usize| longest_with_preamble.is_none_or(|longest| length <= longest);
        let is_plain = segment.length.is_some_and(fits) && !segment.has(Segment::URG);
        let is_cut_short = segment.length.is_some_and(|length| length != payload.len());
        about.is_opaque = is_cut_short || !payload.is_empty() && !is_plain;
        let stream = outcome.as_ref().and_then(|outcome| outcome.stream);
        about.flow = numbered(stream.unwrap_or(Tracking::spare_flow(connections)), channel);
        let Some(outcome) = outcome else {
            return;
        };
        about.starts_flow = !outcome.continues;
        about.is_opaque |= outcome.is_opaque;
        if let Some(headers) = &mut about.headers
            && longest_with_preamble.is_some()
            && !payload.is_empty()
            && segment.length.is_some_and(fits)
        {
            headers.preamble = Some(outcome.preamble);
        }
    }
}
