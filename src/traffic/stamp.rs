//! The stamp that a filter puts into each frame: four bytes after the addresses, as a VLAN tag has.

/// Where it starts, and its bytes.
pub const PLACE: usize = 12;
pub const LENGTH: usize = 4;

/// IEEE 802's first EtherType for local use.
pub const ETHER_TYPE: [u8; 2] = [0x88, 0xb5];

/// The last byte has these six bits, and the verdict below them.
pub const MARK: u8 = 0xa0;
const VERDICT_BITS: u8 = 3;

pub struct Stamp {
    pub generation: u8,
    /// As the filter's `tdest` has it.
    pub verdict: u8,
}

/// A frame's stamp, if it has one. The frame without it goes into `plain`.
pub fn take_off(frame: &[u8], plain: &mut Vec<u8>) -> Option<Stamp> {
    let (addresses, rest) = frame.split_at_checked(PLACE)?;
    let (&[first, second, generation, last], rest) = rest.split_first_chunk::<LENGTH>()?;
    if [first, second] != ETHER_TYPE || last & !VERDICT_BITS != MARK {
        return None;
    }
    plain.clear();
    plain.extend_from_slice(addresses);
    plain.extend_from_slice(rest);
    Some(Stamp {
        generation,
        verdict: last & VERDICT_BITS,
    })
}
