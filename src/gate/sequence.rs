//! Where a TCP connection's segments lie in its two streams.

use crate::traffic::frame::Segment;

/// One direction. Places count from its first byte, and don't wrap round.
#[derive(Clone, Copy)]
struct Direction {
    /// The sequence number past the furthest byte so far, and that byte's place.
    next: u32,
    length: i64,
    acknowledged: i64,
    /// The place of its FIN.
    end: Option<i64>,
}

impl Direction {
    fn starting_at(next: u32) -> Self {
        Self {
            next,
            length: 0,
            acknowledged: 0,
            end: None,
        }
    }

    fn place_of(&self, number: u32) -> i64 {
        self.length + i64::from(number.wrapping_sub(self.next) as i32)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Sequences {
    directions: [Option<Direction>; 2],
    /// The direction that the client sends in, and that of the first payload.
    pub client: Option<usize>,
    pub first_speaker: Option<usize>,
}

/// What a segment is to its connection.
#[derive(Clone, Copy)]
pub struct Placement {
    /// That of its payload, which may be before the stream's start.
    pub place: i64,
    /// Whether it has no payload, or that which was due.
    pub is_due: bool,
    /// If it acknowledges more of the other direction, the first place of that.
    pub acknowledges_from: Option<i64>,
}

impl Sequences {
    /// Whether both ends have sent a FIN, and had it acknowledged.
    pub fn are_closed(&self) -> bool {
        let is_closed = |own: Direction| own.end.is_some_and(|end| own.acknowledged > end);
        self.directions.iter().all(|own| own.is_some_and(is_closed))
    }

    pub fn acknowledged(&self, direction: usize) -> i64 {
        self.directions[direction].map_or(0, |own| own.acknowledged)
    }

    /// None for a SYN that would renumber a stream under way, which the IDS may heed or not.
    pub fn take(
        &mut self,
        segment: &Segment,
        length: usize,
        direction: usize,
    ) -> Option<Placement> {
        let first_byte = segment.first_byte();
        if segment.opens() {
            let is_first = self.directions.iter().all(Option::is_none);
            self.client = Some(direction).filter(|&own| is_first || self.client == Some(own));
        }
        match &mut self.directions[direction] {
            Some(own) if segment.has(Segment::SYN) && own.place_of(first_byte) != 0 => {
                if own.length > 0 {
                    return None;
                }
                *own = Direction::starting_at(first_byte);
            }
            own @ None if segment.has(Segment::SYN) || length > 0 => {
                *own = Some(Direction::starting_at(first_byte));
            }
            _ => {}
        }
        let mut placement = Placement {
            place: 0,
            is_due: true,
            acknowledges_from: self.acknowledge(segment, 1 - direction),
        };
        if let Some(own) = &mut self.directions[direction] {
            placement.place = own.place_of(first_byte);
            placement.is_due = length == 0 || placement.place == own.length;
            let end = placement.place + length as i64;
            if length > 0 && end > own.length {
                own.next = first_byte.wrapping_add(length as u32);
                own.length = end;
            }
            if segment.has(Segment::FIN) && end == own.length {
                own.end = Some(end);
            }
        }
        if length > 0 {
            self.first_speaker.get_or_insert(direction);
        }
        Some(placement)
    }

    fn acknowledge(&mut self, segment: &Segment, direction: usize) -> Option<i64> {
        let own = self.directions[direction]
            .as_mut()
            .filter(|_| segment.has(Segment::ACK))?;
        let before = own.acknowledged;
        own.acknowledged = before.max(own.place_of(segment.acknowledgment));
        (own.acknowledged > before).then_some(before)
    }
}
