//! Traffic that is made to slow a core down.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Design;
use crate::error::Result;
use crate::pattern::{Body, Checked, PatternId, regex};
use crate::stage::Rate;
use crate::traffic::sample::{self, FULL_SEGMENT};

/// Enough of each kind to fill the queues many times over.
const BYTES: usize = 12 * FULL_SEGMENT;

const SHORT_PACKET: usize = 64;

/// The bytes that a thorough search builds. It goes in circles long before.
const SEARCHED: usize = 365;

/// The bytes that end many patterns are tried in this length.
const ENDING: usize = 4;

/// So many of the rules' chains are tried, those with the shortest contents.
const CHAINS_TRIED: usize = 8;

/// Some traffic, and what a core makes of it.
pub struct Slowest {
    pub description: &'static str,
    /// The payload of each of its packets.
    pub payload: Vec<u8>,
    pub rate: Rate,
}

/// The literals that the engine finds, and a match of each of its regexes; the shortest first.
fn examples(design: &Design) -> Vec<Cow<'_, [u8]>> {
    let examples = (design.plan.atoms.iter()).filter_map(|atom| match &atom.body {
        Body::Regex(own) => Some(regex::example(own.hir()).into()),
        body => body.as_literal().map(Cow::from),
    });
    let mut examples: Vec<_> = examples.collect();
    examples.sort_by_key(|bytes| bytes.len());
    examples
}

/// A packet's worth of them, or a zero if there are none.
fn end_to_end(examples: &[Cow<[u8]>]) -> Vec<u8> {
    let bytes = examples.iter().flat_map(|bytes| bytes.iter());
    let mut bytes: Vec<u8> = bytes.take(FULL_SEGMENT).copied().collect();
    bytes.resize(bytes.len().max(1), 0);
    bytes
}

/// Runs of bytes that keep the rule tables busy.
fn against_tables(design: &Design) -> Vec<(&'static str, Vec<u8>)> {
    let set = &design.set;
    let mut shares: FxHashMap<PatternId, usize> = FxHashMap::default();
    for &anchor in set.checked().flat_map(Checked::anchors) {
        *shares.entry(anchor).or_default() += 1;
    }
    let anchor_bytes = |id: &PatternId| set.anchor(*id).and_then(|anchor| anchor.body.as_literal());
    let mut anchors: Vec<_> = (shares.iter())
        .filter_map(|(id, rules)| Some((anchor_bytes(id)?, *rules)))
        .collect();
    anchors.sort_by_key(|&(bytes, rules)| (Reverse(rules * FULL_SEGMENT / bytes.len()), bytes));
    let shared = anchors.iter().flat_map(|anchor| anchor.0);
    let shared = shared.take(FULL_SEGMENT).copied().collect();

    // A checker tries each place of a chain's first contents, in vain without the last.
    let all_but_last = |rule: Checked| {
        let terms = rule.conditions.terms().filter(|term| !term.negated);
        let terms: Vec<_> = terms.collect();
        let last = terms.iter().rposition(|term| term.relative)?;
        let literals = terms[..last]
            .iter()
            .filter_map(|term| term.body.as_literal());
        let anchor = anchor_bytes(rule.anchors().first()?)?;
        let unit = literals.collect::<Vec<_>>().concat();
        let has_anchor = memchr::memmem::find(&unit, anchor).is_some();
        has_anchor.then(|| (unit.len() / last, unit))
    };
    let mut chains: Vec<_> = set.checked().filter_map(all_but_last).collect();
    chains.sort();
    chains.dedup();
    let chains = chains.into_iter().take(CHAINS_TRIED);
    let chains = chains.map(|(_, unit)| ("a rule's contents but the last", unit));
    chains
        .chain([("the anchors that most rules share", shared)])
        .collect()
}

/// Runs of bytes to repeat, each with its description. The engine's own search stops at `length` bytes.
fn units(design: &Design, length: usize) -> Vec<(&'static str, Vec<u8>)> {
    let examples = examples(design);
    let mut endings: FxHashMap<&[u8], usize> = FxHashMap::default();
    for bytes in &examples {
        *endings
            .entry(&bytes[bytes.len().saturating_sub(ENDING)..])
            .or_default() += 1;
    }
    let commonest = endings
        .into_iter()
        .max_by_key(|&(ending, count)| (count, ending));
    let shortest = examples.first().cloned().unwrap_or_default();
    let mut units = vec![
        ("patterns end to end", end_to_end(&examples)),
        (
            "the commonest ending repeated",
            commonest.map_or(Vec::new(), |ending| ending.0.into()),
        ),
        ("the shortest pattern repeated", shortest.into()),
        ("zeros", vec![0]),
    ];
    let searched = design.matcher().slow_units(&design.job(), length);
    units.extend(searched.into_iter().map(|unit| ("near misses", unit)));
    units.extend(against_tables(design));
    units.retain(|unit| !unit.1.is_empty());
    units
}

/// The slowest of some units, each repeated to fill packets of this length.
fn slowest_of(
    design: &Design,
    units: &[(&'static str, Vec<u8>)],
    length: usize,
) -> Result<Slowest> {
    let mut tried = Vec::new();
    for (description, unit) in units {
        let payload: Vec<u8> = unit.iter().cycle().take(length).copied().collect();
        let bytes = payload.repeat(BYTES.div_ceil(length));
        let packets = sample::segments(&bytes, length, design.spec.cutting())?;
        let rate = design.channel.rate(design, &packets)?;
        tried.push(Slowest {
            description,
            payload,
            rate,
        });
    }
    let slowest = tried.into_iter().reduce(Slowest::slower);
    Ok(slowest.expect("there is a unit to try"))
}

impl Slowest {
    /// What a thorough search finds among packets of this length.
    pub fn search(design: &Design, length: usize) -> Result<Self> {
        slowest_of(design, &units(design, length.min(SEARCHED)), length)
    }

    /// What a quick one finds among full packets and short ones.
    pub fn guess(design: &Design) -> Result<Self> {
        let units = units(design, SHORT_PACKET);
        let patterns = [("patterns in short packets", end_to_end(&examples(design)))];
        let short = slowest_of(design, &patterns, SHORT_PACKET)?;
        Ok(slowest_of(design, &units, FULL_SEGMENT)?.slower(short))
    }

    fn slower(self, other: Self) -> Self {
        match other.rate.bytes_per_cycle < self.rate.bytes_per_cycle {
            true => other,
            false => self,
        }
    }
}
