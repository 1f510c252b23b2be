//! Confirms a TCP connection's candidates on its streams, or rules them out for as long as they fail.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::account::Cause;
use super::protocols::{self, Records};
use super::search::Effort;
use super::sequence::{Placement, Sequences};
use super::stream::Stream;
use super::suspects::{Suspect, Suspects};
use crate::pattern::scope::{self, TAIL};
use crate::pattern::{Encoding, Frame, Service, Side};

/// The furthest that a segment may lie past all before it.
const MAX_GAP: usize = 1 << 20;

/// The suspects, and room for the anchors that are found.
pub struct Inspector<'a> {
    pub suspects: &'a Suspects<'a>,
    found: Vec<usize>,
}

impl<'a> Inspector<'a> {
    pub fn new(suspects: &'a Suspects<'a>) -> Self {
        Self {
            suspects,
            found: Vec::new(),
        }
    }

    /// The suspects whose anchors some bytes in lower case have, and those that need none.
    fn candidates(
        &mut self,
        folded: &[u8],
        is_tls: bool,
    ) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let suspects = self.suspects;
        let anchors = if is_tls {
            &suspects.anchors_on_tls
        } else {
            &suspects.anchors
        };
        anchors.find(folded, &mut self.found);
        let anchored = self
            .found
            .iter()
            .flat_map(|&anchor| &suspects.anchored[anchor]);
        anchored.chain(&suspects.unanchored).copied()
    }
}

/// One segment, and what is known with it.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub headers: Frame,
    pub payload: &'a [u8],
    pub direction: usize,
    pub placement: Placement,
    pub sequences: &'a Sequences,
    pub is_flagged: bool,
}

/// A suspect whose anchor has come, and the first of its clues that hasn't.
struct Pending {
    suspect: usize,
    clue: usize,
}

#[derive(Default)]
struct Direction {
    stream: Stream,
    pending: Vec<Pending>,
    /// The suspects that have been pending.
    met: FxHashSet<usize>,
    /// The core may have missed an anchor that ends before this place.
    in_doubt_until: usize,
    records: Records,
    /// Whether it has sent a frame since both sides' handshakes were acknowledged.
    has_followed_handshake: bool,
}

pub struct Inspection {
    directions: [Direction; 2],
    effort: Effort,
    is_tls: bool,
    is_http: Option<bool>,
    /// Why the IDS must see the connection if it turns out to be HTTP.
    if_http: Option<Cause>,
    /// Why it must see the handshake; whether it must if that is fragmented.
    pub for_handshake: Option<Cause>,
    minds_records: bool,
}

/// `Err` has why the IDS must see the whole connection.
pub type Outcome = Result<(), Cause>;

impl Inspection {
    pub fn new() -> Self {
        Self {
            directions: Default::default(),
            effort: Effort::new(),
            is_tls: false,
            is_http: None,
            if_http: None,
            for_handshake: None,
            minds_records: false,
        }
    }

    /// The memory that it takes.
    pub fn size(&self) -> usize {
        let of_direction = |own: &Direction| {
            own.stream.size()
                + own.pending.capacity() * size_of::<Pending>()
                + own.met.capacity() * size_of::<usize>()
        };
        size_of::<Self>() + self.directions.iter().map(of_direction).sum::<usize>()
    }

    /// Whether the IDS has had all that it reads of a TLS handshake, and a frame each way to match it with.
    pub fn is_past_handshake(&self) -> bool {
        self.directions.iter().all(|own| own.has_followed_handshake)
    }

    /// Whether a clean segment that is due could change anything.
    pub fn is_waiting(&self) -> bool {
        let is_open = |own: &Direction| {
            !own.pending.is_empty()
                || own.stream.has_gap()
                || own.in_doubt_until > own.stream.bytes.len()
        };
        let reads_handshake = self.for_handshake.is_some() || self.minds_records;
        self.directions.iter().any(is_open)
            || self.if_http.is_some()
            || reads_handshake && !self.is_past_handshake()
    }

    pub fn take(&mut self, arrival: Arrival, inspector: &mut Inspector) -> Outcome {
        let new = self.write(arrival)?;
        self.tell_protocol(arrival.sequences);
        let suspects = inspector.suspects;
        if !new.is_empty() {
            self.pursue_pending(arrival.direction, &new, suspects)?;
        }
        self.find_candidates(arrival, &new, inspector)?;
        if arrival.placement.acknowledges_from.is_some() {
            self.take_acknowledgment(1 - arrival.direction, arrival.sequences, suspects)?;
        }
        self.follow_handshake(arrival);
        match self.if_http {
            Some(cause) if self.is_http == Some(true) => Err(cause),
            _ if self.effort.is_spent() => Err(Cause::Effort),
            _ => Ok(()),
        }
    }

    /// Gives where a segment's payload has gone.
    fn write(&mut self, arrival: Arrival) -> Result<Range<usize>, Cause> {
        let Arrival {
            payload, placement, ..
        } = arrival;
        let stream = &mut self.directions[arrival.direction].stream;
        let acknowledged = arrival.sequences.acknowledged(arrival.direction);
        let is_keep_alive = payload.len() == 1
            && placement.place < acknowledged
            && !placement.is_due
            && placement.place < stream.unbroken() as i64;
        if payload.is_empty() || is_keep_alive {
            return Ok(0..0);
        }
        let place = usize::try_from(placement.place).map_err(|_| Cause::Overlap)?;
        if place > stream.bytes.len() + MAX_GAP {
            return Err(Cause::Gap);
        }
        self.effort.allow_for(payload.len());
        match stream.write(place, payload) {
            true => Ok(place..place + payload.len()),
            false => Err(Cause::Overlap),
        }
    }

    fn tell_protocol(&mut self, sequences: &Sequences) {
        if self.is_http.is_some() {
            return;
        }
        let client = sequences
            .client
            .filter(|_| sequences.first_speaker == sequences.client);
        let streams = self.directions.each_ref().map(|own| &own.stream);
        let opens_tls = |stream: &Stream| scope::opens_tls(&stream.bytes[..stream.unbroken()]);
        self.is_tls = client.is_some_and(|client| opens_tls(streams[client]));
        self.is_http = match streams.map(protocols::starts_as_http) {
            _ if self.is_tls => Some(false),
            [Some(true), _] | [_, Some(true)] => Some(true),
            [Some(false), Some(false)] => Some(false),
            _ => None,
        };
        self.if_http.take_if(|_| self.is_http == Some(false));
    }

    /// Whether the connection's protocol, as far as it is known, allows a suspect.
    fn allows(&self, suspect: &Suspect) -> bool {
        let scope = &suspect.rule.scope;
        let has_no_more_to_add = scope.is_in_handshake && self.for_handshake.is_some();
        !has_no_more_to_add
            && match scope.service {
                Service::Any => true,
                Service::Plain => !self.is_tls,
                Service::Http => self.is_http != Some(false),
            }
    }

    fn find_candidates(
        &mut self,
        arrival: Arrival,
        new: &Range<usize>,
        inspector: &mut Inspector,
    ) -> Outcome {
        let direction = arrival.direction;
        let own = &mut self.directions[direction];
        if !arrival.is_flagged && arrival.placement.is_due && new.start >= own.in_doubt_until {
            return Ok(());
        }
        if !new.is_empty() && (!arrival.placement.is_due || arrival.is_flagged && new.len() < TAIL)
        {
            own.in_doubt_until = own.in_doubt_until.max(new.end + TAIL);
        }
        let folded = match new.is_empty() {
            true => &arrival.payload.to_ascii_lowercase(),
            false => &own.stream.folded[own.stream.around(new, TAIL)],
        };
        let sender = arrival
            .sequences
            .client
            .map(|client| match client == direction {
                true => Side::Client,
                false => Side::Server,
            });
        let suspects = inspector.suspects;
        for number in inspector.candidates(folded, self.is_tls) {
            let suspect = &suspects.all[number];
            let scope = &suspect.rule.scope;
            let is_from_other_side = scope.sender.zip(sender).is_some_and(|(a, b)| a != b);
            if is_from_other_side || !self.allows(suspect) || !suspect.cue.admits(&arrival.headers)
            {
                continue;
            }
            if scope.is_per_packet {
                self.effort.spend(arrival.payload.len());
                if suspect.holds_on(arrival.payload) {
                    self.confirm(suspect)?;
                }
            } else if self.directions[direction].met.insert(number) {
                let all = 0..self.directions[direction].stream.bytes.len();
                let pending = Pending {
                    suspect: number,
                    clue: 0,
                };
                self.pursue(pending, direction, &all, suspects)?;
            }
        }
        Ok(())
    }

    fn pursue_pending(
        &mut self,
        direction: usize,
        new: &Range<usize>,
        suspects: &Suspects,
    ) -> Outcome {
        let mut pending = std::mem::take(&mut self.directions[direction].pending).into_iter();
        pending.try_for_each(|own| self.pursue(own, direction, new, suspects))
    }

    /// Looks for a suspect's next clue in some new bytes, and for those after it everywhere.
    fn pursue(
        &mut self,
        mut pending: Pending,
        direction: usize,
        new: &Range<usize>,
        suspects: &Suspects,
    ) -> Outcome {
        let suspect = &suspects.all[pending.suspect];
        if !self.allows(suspect) {
            return Ok(());
        }
        let own = &mut self.directions[direction];
        let mut within = new.clone();
        while let Some(clue) = suspect.clues.get(pending.clue) {
            if !clue.is_found(&own.stream, &within, &mut self.effort) {
                own.pending.push(pending);
                return Ok(());
            }
            pending.clue += 1;
            within = 0..own.stream.bytes.len();
        }
        self.confirm(suspect)
    }

    fn confirm(&mut self, suspect: &Suspect) -> Outcome {
        let scope = &suspect.rule.scope;
        if self.effort.is_spent() {
            return Err(Cause::Effort);
        } else if scope.service == Service::Http {
            self.if_http.get_or_insert(suspect.cause);
        } else if !self.is_tls || !scope.is_in_handshake {
            return Err(suspect.cause);
        } else if suspect.cause == Cause::Encoding(Encoding::TlsRecords) {
            self.minds_records = true;
        } else {
            self.for_handshake.get_or_insert(suspect.cause);
        }
        Ok(())
    }

    /// The IDS inspects a direction up to where it is acknowledged, and may start its next chunk there.
    fn take_acknowledgment(
        &mut self,
        direction: usize,
        sequences: &Sequences,
        suspects: &Suspects,
    ) -> Outcome {
        let place = sequences.acknowledged(direction) as usize;
        let stream = &mut self.directions[direction].stream;
        // HTTP's parser joins what lies on both sides of a gap.
        if stream.has_gap() && place > stream.unbroken() && self.is_http != Some(false) {
            return Err(Cause::Gap);
        }
        match place < stream.bytes.len() && stream.add_start(place) {
            true => self.pursue_pending(direction, &(place..place), suspects),
            false => Ok(()),
        }
    }

    fn follow_handshake(&mut self, arrival: Arrival) {
        if !self.is_tls || self.is_past_handshake() {
            return;
        }
        let is_acknowledged = |(direction, own): (usize, &Direction)| {
            let acknowledged = arrival.sequences.acknowledged(direction);
            own.records
                .length()
                .is_some_and(|length| length as i64 <= acknowledged)
        };
        let is_over = self.directions.iter().enumerate().all(is_acknowledged);
        let own = &mut self.directions[arrival.direction];
        own.has_followed_handshake = is_over;
        own.records.walk(&own.stream);
        if self.minds_records && self.directions.iter().any(|own| own.records.is_fragmented) {
            self.for_handshake
                .get_or_insert(Cause::Encoding(Encoding::TlsRecords));
        }
    }
}
