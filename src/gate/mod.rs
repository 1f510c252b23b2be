//! The gate, which holds each connection's frames until it is clear that the IDS must see them.
//! `docs/gate.md` explains it.

mod account;
mod anchors;
mod fields;
mod held;
mod inspection;
mod protocols;
mod search;
mod sequence;
mod stream;
mod suspects;

use std::collections::hash_map::Entry;
use std::net::IpAddr;

use foldhash::HashMap;
use rustc_hash::FxHashMap;

use crate::pattern::Protocol;
use crate::traffic::frame::{self, Parsed};
use crate::traffic::{Captured, Connection, Decoder, PcapFormat};
pub use account::Passage;
use account::{Amount, Cause};
use held::{Fate, Held, Latest};
use inspection::Inspector;
pub use suspects::Suspects;

/// A time since 1970, or a span.
pub type Nanos = i64;

pub const SECOND: Nanos = 1_000_000_000;

/// Suricata forgets a TCP connection so long after it has closed.
const CLOSED: Nanos = 60 * SECOND;

/// Idle connections are looked for so often.
const SWEEP: Nanos = 20 * SECOND;

/// The most connections that are remembered as let through.
const MAX_PASSING: usize = 1 << 22;

/// When memory is short, one in so many of its bytes is freed at once.
const FREED_SHARE: usize = 8;

pub struct Limits {
    pub memory: usize,
    /// None is no limit.
    pub stream_depth: Option<i64>,
    pub idle: Nanos,
}

impl Limits {
    fn is_past_depth(&self, place: i64) -> bool {
        self.stream_depth.is_some_and(|depth| place >= depth)
    }
}

/// What a core has said of a frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Clean,
    /// It has a record or a flag.
    Flagged,
    /// Nothing, or something by rules that the gate doesn't have.
    None,
}

/// Both directions of a connection.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    addresses: [u128; 2],
    ports: [u16; 2],
    protocol: Protocol,
}

impl Key {
    /// Also gives which of the two directions this is.
    fn of(connection: &Connection) -> (Self, usize) {
        let end = |side: usize| {
            let address = match connection.addresses[side] {
                IpAddr::V4(address) => address.to_ipv6_mapped(),
                IpAddr::V6(address) => address,
            };
            (address.to_bits(), connection.transport.ports[side])
        };
        let (source, destination) = (end(0), end(1));
        let (low, high) = (source.min(destination), source.max(destination));
        let key = Self {
            addresses: [low.0, high.0],
            ports: [low.1, high.1],
            protocol: connection.transport.protocol,
        };
        (key, usize::from(source > destination))
    }
}

/// A connection whose frames are all let through.
struct Passing {
    last: Nanos,
    cause: Cause,
}

/// What has been let through.
pub struct Output {
    format: PcapFormat,
    /// The records that are yet to be written.
    pub records: Vec<u8>,
    causes: FxHashMap<Cause, Amount>,
}

impl Output {
    /// Comes before the first frame.
    pub fn start(&mut self, format: PcapFormat) {
        self.format = format;
        self.records = format.header();
    }

    pub fn has_been_short_of_memory(&self) -> bool {
        self.causes.contains_key(&Cause::Memory)
    }

    fn count(&mut self, amount: Amount, cause: Cause) {
        *self.causes.entry(cause).or_default() += amount;
    }

    fn pass(&mut self, frame: &Captured, cause: Cause) {
        self.format.append(frame, &mut self.records);
        self.count(Amount::of_frame(frame.bytes), cause);
    }

    /// Lets a connection's waiting frames through. If the IDS has forgotten the others, it gets them again.
    fn pass_held(&mut self, held: &mut Held, cause: Cause, now: Nanos, limits: &Limits) {
        let mut amount = std::mem::take(&mut held.waiting);
        let before = held.passed_amount;
        held.passed_amount += amount;
        if now - held.passed_at > limits.idle {
            held.passed = 0;
            amount += Amount {
                connections: 0,
                ..before
            };
        }
        self.records.extend_from_slice(&held.records[held.passed..]);
        self.count(amount, cause);
        held.passed = held.records.len();
        held.passed_at = held.last.0;
    }
}

pub struct Gate<'a> {
    limits: Limits,
    inspector: Inspector<'a>,
    /// Finds the connections within tunnels and fragments.
    decoder: Decoder,
    held: HashMap<Key, Box<Held>>,
    held_bytes: usize,
    passing: HashMap<Key, Passing>,
    /// The time of the last frame, that of the last sweep, and when `passing` was last emptied.
    now: Nanos,
    swept_at: Nanos,
    forgot_at: Option<Nanos>,
    pub output: Output,
    /// But for what was let through.
    passage: Passage,
}

impl<'a> Gate<'a> {
    pub fn new(suspects: &'a Suspects<'a>, limits: Limits) -> Self {
        Self {
            limits,
            inspector: Inspector::new(suspects),
            decoder: Decoder::default(),
            held: HashMap::default(),
            held_bytes: 0,
            passing: HashMap::default(),
            now: 0,
            swept_at: 0,
            forgot_at: None,
            output: Output {
                format: PcapFormat::ETHERNET,
                records: Vec::new(),
                causes: FxHashMap::default(),
            },
            passage: Passage::default(),
        }
    }

    pub fn take(&mut self, frame: &Captured, verdict: Verdict) {
        self.tick(frame);
        let passage = &mut self.passage;
        passage.frames += 1;
        passage.bytes += frame.bytes.len() as u64;
        passage.flagged_frames += u64::from(verdict == Verdict::Flagged);
        let parsed =
            frame::parse(frame.bytes).filter(|own| frame.is_ethernet() && !own.may_be_tunnel());
        match parsed {
            Some(parsed) => self.take_parsed(frame, &parsed, verdict),
            None => self.take_unparsed(frame),
        }
    }

    pub fn finish(mut self) -> Passage {
        self.passage
            .sum_up(&self.output.causes, self.inspector.suspects);
        self.passage
    }

    /// Forgets the connections that the IDS would have. It takes two frames to move time on, since one may be wrong.
    fn tick(&mut self, frame: &Captured) {
        let time = frame
            .nanos
            .map_or(self.now, |nanos| nanos.clamp(0, Nanos::MAX.into()) as Nanos);
        let sure = time.min(std::mem::replace(&mut self.now, time));
        if sure.abs_diff(self.swept_at) < SWEEP.min(self.limits.idle) as u64 {
            return;
        }
        self.swept_at = sure;
        let idle = self.limits.idle;
        self.passing
            .retain(|_, passing| sure - passing.last <= idle);
        let is_forgotten = |_: &Key, held: &mut Box<Held>| {
            sure - held.last.0
                > if held.is_closed() {
                    idle.min(CLOSED)
                } else {
                    idle
                }
        };
        for (_, held) in self.held.extract_if(is_forgotten) {
            self.held_bytes -= held.size();
        }
    }

    /// Such a frame passes, and so does the connection that it has a part of.
    fn take_unparsed(&mut self, frame: &Captured) {
        let innermost = frame
            .link
            .and_then(|link| self.decoder.innermost(link, frame.bytes));
        if let Some(connection) = innermost {
            self.release(Key::of(&connection).0, Cause::Unparsed);
        }
        self.output.pass(frame, Cause::Unparsed);
    }

    fn take_parsed(&mut self, frame: &Captured, parsed: &Parsed, verdict: Verdict) {
        let (key, direction) = Key::of(&parsed.connection());
        if let Some(passing) = self.passing.get_mut(&key) {
            passing.last = self.now;
            return self.output.pass(frame, passing.cause);
        }
        let opens = parsed.segment.is_some_and(|segment| segment.opens());
        let may_be_forgotten = self
            .forgot_at
            .is_some_and(|time| self.now - time <= self.limits.idle);
        let at_once = match verdict {
            Verdict::None => Some(Cause::Unjudged),
            Verdict::Flagged if parsed.segment.is_none() => Some(Cause::Datagram),
            _ if may_be_forgotten && !opens && !self.held.contains_key(&key) => Some(Cause::Memory),
            _ => None,
        };
        if let Some(cause) = at_once {
            self.release(key, cause);
            return self.output.pass(frame, cause);
        }
        if let Err(cause) = self.hold(key, direction, frame, parsed, verdict == Verdict::Flagged) {
            self.release(key, cause);
        }
        if self.held_bytes > self.limits.memory {
            self.free_memory();
        }
        let most = &mut self.passage.most_held_bytes;
        *most = (self.held_bytes as u64).max(*most);
    }

    /// Adds a frame to its connection's. `Err` has why the IDS must see them all.
    fn hold(
        &mut self,
        key: Key,
        direction: usize,
        frame: &Captured,
        parsed: &Parsed,
        is_flagged: bool,
    ) -> Result<(), Cause> {
        let (held, size_before) = match self.held.entry(key) {
            Entry::Occupied(known) => {
                let size = known.get().size();
                (known.into_mut(), size)
            }
            Entry::Vacant(new) => {
                self.passage.connections += 1;
                let held = new.insert(Box::default());
                held.waiting = Amount::CONNECTION;
                (held, 0)
            }
        };
        let start = held.records.len();
        self.output.format.append(frame, &mut held.records);
        held.last = (self.now, self.passage.frames);
        let fate = parsed.segment.map_or(Ok(Fate::Waits), |segment| {
            let latest = Latest {
                parsed,
                segment,
                payload: parsed.payload_of(frame.bytes),
                direction,
                is_flagged,
                start,
            };
            held.take(latest, &self.limits, &mut self.inspector)
        });
        match fate {
            Ok(Fate::Goes) => held.records.truncate(start),
            _ => held.waiting += Amount::of_frame(frame.bytes),
        }
        if let Ok(Fate::Passes(cause)) = fate {
            self.output.pass_held(held, cause, self.now, &self.limits);
        }
        self.held_bytes = self.held_bytes + held.size() - size_before;
        fate.map(drop)
    }

    /// Lets a connection's frames through, those to come too.
    fn release(&mut self, key: Key, cause: Cause) {
        if self.passing.len() == MAX_PASSING {
            self.passing.clear();
            self.forgot_at = Some(self.now);
        }
        let last = self.now;
        let passing = self.passing.entry(key);
        let is_new = matches!(passing, Entry::Vacant(_));
        passing.or_insert(Passing { last, cause }).last = last;
        if let Some(mut held) = self.held.remove(&key) {
            self.held_bytes -= held.size();
            self.output
                .pass_held(&mut held, cause, self.now, &self.limits);
        } else if is_new {
            self.passage.connections += 1;
            self.output.count(Amount::CONNECTION, cause);
        }
    }

    /// Releases the connections that have been idle longest.
    fn free_memory(&mut self) {
        let mut by_age: Vec<_> = self
            .held
            .iter()
            .map(|(&key, held)| (held.last.1, key))
            .collect();
        by_age.sort_unstable_by_key(|&(last_frame, _)| last_frame);
        let wanted = self.limits.memory - self.limits.memory / FREED_SHARE;
        for (_, key) in by_age {
            if self.held_bytes <= wanted {
                break;
            }
            self.release(key, Cause::Memory);
        }
    }
}
