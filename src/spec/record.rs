//! The 64-bit records that a core gives out.

use crate::pattern::Hit;

const CLOSING: u64 = 1 << 31;
const LOST: u64 = 1;
const UNPARSED: u64 = 2;
const OPAQUE: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record(pub u64);

impl Record {
    pub fn of_hit(hit: Hit) -> Self {
        Self(hit.end << 32 | u64::from(hit.id))
    }

    pub fn closing(length: usize, lost: bool) -> Self {
        Self((length as u64) << 32 | CLOSING | if lost { LOST } else { 0 })
    }

    /// The same closing record, of a frame that may be unparsed, in a generation.
    pub fn flagged(self, unparsed: bool, generation: u8) -> Self {
        Self(self.0 | u64::from(generation) << 8 | if unparsed { UNPARSED } else { 0 })
    }

    /// The same, of a frame that the core may not vouch for.
    pub fn opaque(self, is_opaque: bool) -> Self {
        Self(self.0 | if is_opaque { OPAQUE } else { 0 })
    }

    pub fn is_opaque(self) -> bool {
        self.0 & (CLOSING | OPAQUE) == CLOSING | OPAQUE
    }

    /// Whether this closes a packet that has any flag.
    pub fn is_flagged(self) -> bool {
        self.0 & CLOSING != 0 && self.0 & (LOST | UNPARSED | OPAQUE) != 0
    }

    pub fn generation(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// The match, unless this closes a packet.
    pub fn hit(self) -> Option<Hit> {
        (self.0 & CLOSING == 0).then_some(Hit {
            end: self.0 >> 32,
            id: self.0 as u32,
        })
    }

    /// Whether this closes a packet of which something was left out.
    pub fn is_lost(self) -> bool {
        self.0 & (CLOSING | LOST) == CLOSING | LOST
    }
}
