//! Traffic that is made to slow a core down.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::pattern::Body;
use crate::spec::Outline;
use crate::traffic::Packet;
use crate::traffic::sample::{self, FULL_SEGMENT};

/// Enough of each kind to fill the queues many times over.
const BYTES: usize = 12 * FULL_SEGMENT;

const SHORT_PACKET: usize = 64;

/// The bytes that end many patterns are tried in this length.
const ENDING: usize = 4;

/// Each kind's description, and its packets.
pub fn kinds(core: &Outline) -> Result<Vec<(&'static str, Vec<Packet>)>> {
    let literals = core.plan.atoms.iter().filter_map(|atom| match &atom.body {
        Body::Literal(bytes) => Some(&bytes[..]),
        _ => None,
    });
    let mut literals: Vec<_> = literals.collect();
    literals.sort_by_key(|bytes| bytes.len());
    let mut endings: FxHashMap<&[u8], usize> = FxHashMap::default();
    for bytes in &literals {
        *endings
            .entry(&bytes[bytes.len().saturating_sub(ENDING)..])
            .or_default() += 1;
    }
    let commonest = endings
        .into_iter()
        .max_by_key(|&(ending, count)| (count, ending));
    let shortest_first: Vec<u8> = literals
        .iter()
        .copied()
        .flatten()
        .take(BYTES)
        .copied()
        .collect();
    let kinds = [
        ("patterns end to end", &shortest_first[..], FULL_SEGMENT),
        ("patterns in short packets", &shortest_first, SHORT_PACKET),
        (
            "the commonest ending repeated",
            commonest.map_or(&[], |ending| ending.0),
            FULL_SEGMENT,
        ),
        (
            "the shortest pattern repeated",
            literals.first().copied().unwrap_or_default(),
            FULL_SEGMENT,
        ),
        ("zeros", &[0], FULL_SEGMENT),
    ];
    let made = |(name, unit, length): (_, &[u8], _)| {
        let bytes: Vec<u8> = unit.iter().cycle().take(BYTES).copied().collect();
        Ok((name, sample::segments(&bytes, length, core.spec.cutting())?))
    };
    (kinds
        .into_iter()
        .filter(|kind| !kind.1.is_empty())
        .map(made))
    .collect()
}
