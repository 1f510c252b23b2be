//! Holds one packet's records against the golden model's matches.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::Listing;
use crate::pattern::text::printable;
use crate::pattern::{Hit, PatternId, Report};
use crate::spec::{Record, Spec};
use crate::tools::transcript::Transfer;

/// Bytes shown before and after the end of a match that differs.
const CONTEXT: (usize, usize) = (24, 8);

/// One way in which the RTL and the golden model disagree.
#[derive(Debug, PartialEq, Eq)]
pub enum Difference {
    Missing(Hit),
    Extra(Hit),
    Closing(String),
}

/// What the core gave for one packet.
#[derive(Debug, Default)]
pub struct Checked {
    /// Sorted.
    pub hits: Vec<Hit>,
    pub lost: bool,
    /// Whether the closing record has any flag.
    pub is_flagged: bool,
    pub differences: Vec<Difference>,
}

impl Checked {
    pub fn has_record_or_flag(&self) -> bool {
        self.is_flagged || !self.hits.is_empty()
    }
}

/// What the core was given, and what it is to say of it.
pub struct Expected<'a> {
    pub length: usize,
    pub user: String,
    pub flow: usize,
    pub unparsed: bool,
    /// Whether it must be opaque, and whether it may be.
    pub opacity: [bool; 2],
    pub generations: RangeInclusive<usize>,
    /// The matches that must come, and those that may. They differ only during an update.
    pub must: &'a [Hit],
    pub may: &'a [Hit],
    /// Whether an id is that of a rule which the packet may give once it is lost.
    pub is_candidate: &'a dyn Fn(PatternId) -> bool,
}

/// `transfers` ends with the packet's `tlast`, if the core got that far.
pub fn check(transfers: &[Transfer], expected: &Expected, spec: &Spec) -> Checked {
    let (closing, matches) = match transfers.split_last() {
        Some((closing, matches)) if closing.last => (Some(closing), matches),
        _ => (None, transfers),
    };
    let says_lost = closing.is_some_and(|closing| closing.record.is_lost());
    let lost = spec.may_lose() && says_lost || spec.is_too_long(expected.length);
    let mut hits: Vec<Hit> = matches
        .iter()
        .filter_map(|transfer| transfer.record.hit())
        .collect();
    hits.sort_unstable();

    let mut differences = wrong_hits(&hits, lost, expected, spec);
    let problem = match closing {
        None => Some("the closing record never came".into()),
        Some(_) if hits.len() < matches.len() => Some("a closing record came without tlast".into()),
        Some(closing) => wrong_closing(closing, lost, expected, spec),
    };
    let has_wrong_flow = transfers.iter().any(|given| given.flow != expected.flow);
    let problem = problem.or_else(|| {
        has_wrong_flow.then(|| format!("m_axis_tid isn't {} throughout", expected.flow))
    });
    differences.extend(problem.map(Difference::Closing));
    Checked {
        hits,
        lost,
        is_flagged: closing.is_none_or(|closing| closing.record.is_flagged()),
        differences,
    }
}

/// The hits that are extra or missing, in their order.
fn wrong_hits(hits: &[Hit], lost: bool, expected: &Expected, spec: &Spec) -> Vec<Difference> {
    // Unless every match is reported, each id comes once. Only an exact packet's must be its first.
    let once_each = spec.report != Report::Every;
    let key = |hit: &Hit| (hit.id, if once_each { 0 } else { hit.end });
    let may_come = |hit: &Hit| {
        if !lost || spec.report != Report::Rules {
            return expected.may.binary_search(hit).is_ok();
        }
        let length = expected.length as u64;
        let may_be_short = !spec.revision.gives_whole_lengths();
        (expected.is_candidate)(hit.id) && (hit.end == length || may_be_short && hit.end < length)
    };
    let mut due = if lost {
        Vec::new()
    } else {
        expected.must.to_vec()
    };
    spec.report.filter(&mut due, &mut FxHashSet::default());
    let latest: FxHashMap<_, _> = due.iter().map(|hit| (key(hit), hit.end)).collect();
    let mut given = FxHashSet::default();
    let mut is_right = |hit: &Hit| {
        may_come(hit)
            && latest.get(&key(hit)).is_none_or(|&end| hit.end <= end)
            && given.insert(key(hit))
    };
    let mut wrong: Vec<_> = hits
        .iter()
        .filter(|hit| !is_right(hit))
        .map(|&hit| (hit, Difference::Extra(hit)))
        .collect();
    wrong.extend(
        due.iter()
            .filter(|hit| !given.contains(&key(hit)))
            .map(|&hit| (hit, Difference::Missing(hit))),
    );
    wrong.sort_by_key(|wrong| wrong.0);
    wrong.into_iter().map(|wrong| wrong.1).collect()
}

/// What is wrong with the transfer that closes a packet, if anything.
fn wrong_closing(
    closing: &Transfer,
    lost: bool,
    expected: &Expected,
    spec: &Spec,
) -> Option<String> {
    let Transfer { record, user, .. } = closing;
    let mut generations = expected.generations.clone().map(|count| count as u8);
    let generation = generations
        .find(|&count| count == record.generation())
        .unwrap_or(*expected.generations.start() as u8);
    let wanted = Record::closing(expected.length, lost).flagged(expected.unparsed, generation);
    // With the rules of a lost packet, a sentinel may be missed or come on top.
    let [must, may] = match lost && spec.tracks_rules() {
        true => [false, true],
        false => expected.opacity,
    };
    let wanted = wanted.opaque(must || may && record.is_opaque());
    if *record != wanted {
        return Some(format!(
            "the closing record is {:016x}, not {:016x}",
            record.0, wanted.0
        ));
    }
    (*user != expected.user).then(|| format!("m_axis_tuser is {user}, not {}", expected.user))
}

impl Difference {
    /// What differs, and the packet's bytes around it.
    pub fn describe(&self, number: usize, packet: &[u8], listing: &Listing) -> String {
        let (verb, hit) = match self {
            Self::Closing(problem) => return format!("packet {number}: {problem}"),
            Self::Missing(hit) => ("misses", hit),
            Self::Extra(hit) => ("wrongly reports", hit),
        };
        let end = (hit.end as usize).min(packet.len());
        let from = end.saturating_sub(CONTEXT.0);
        let to = (end + CONTEXT.1).min(packet.len());
        let before = &packet[from..end];
        let after = &packet[end..to];
        let hex = |bytes: &[u8]| {
            bytes
                .iter()
                .map(|byte| format!("{byte:02x} "))
                .collect::<String>()
        };
        let underlined = |before: String, after: String, back: usize| {
            format!(
                "  {before}{after}\n  {:>width$}",
                "^",
                width = before.len().saturating_sub(back)
            )
        };
        format!(
            "packet {number}, end {}: the RTL {verb} id {} ({}); bytes {from} to {to} are\n{}\n{}",
            hit.end,
            hit.id,
            listing.name(hit.id),
            underlined(printable(before), printable(after), 0),
            underlined(hex(before), hex(after), 1),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::Settings;
    use crate::spec::Overflow;

    const GOLDEN: [Hit; 2] = [Hit { end: 1, id: 0 }, Hit { end: 2, id: 0 }];

    fn differences(
        hits: &[Hit],
        closing: Record,
        report: Report,
        overflow: Overflow,
    ) -> Vec<Difference> {
        let records = hits.iter().map(|&hit| Record::of_hit(hit)).chain([closing]);
        let transfer = |record| Transfer {
            last: record == closing,
            record,
            user: "0".into(),
            flow: 0,
        };
        let expected = Expected {
            length: 2,
            user: "0".into(),
            flow: 0,
            unparsed: false,
            opacity: [false; 2],
            generations: 0..=0,
            must: &GOLDEN,
            may: &GOLDEN,
            is_candidate: &|id| id < 2,
        };
        let spec = Settings::default().spec().unwrap();
        let spec = spec.with(|request| (request.report, request.overflow) = (report, overflow));
        let spec = spec.unwrap();
        check(&records.map(transfer).collect::<Vec<_>>(), &expected, &spec).differences
    }

    #[test]
    fn a_packet_without_lost_must_be_exact() {
        let [a, b] = GOLDEN;
        let check = |hits: &[Hit], length| {
            differences(
                hits,
                Record::closing(length, false),
                Report::Every,
                Overflow::Drop,
            )
        };
        assert_eq!(check(&[b, a], 2), []);
        assert_eq!(
            check(&[a, a], 2),
            [Difference::Extra(a), Difference::Missing(b)]
        );
        assert!(matches!(check(&[a, b], 3)[..], [Difference::Closing(_)]));
    }

    #[test]
    fn lost_excuses_only_missing_matches_and_only_where_dropping_is_allowed() {
        let [a, b] = GOLDEN;
        let lost = Record::closing(2, true);
        let false_hit = Hit { end: 2, id: 1 };
        let check = |hits: &[Hit], overflow| differences(hits, lost, Report::First, overflow);
        assert_eq!(check(&[b], Overflow::Drop), []);
        assert_eq!(check(&[a, b], Overflow::Drop), [Difference::Extra(b)]);
        assert_eq!(
            check(&[false_hit], Overflow::Drop),
            [Difference::Extra(false_hit)]
        );
        assert!(matches!(
            check(&[a], Overflow::Stall)[..],
            [Difference::Closing(_)]
        ));
    }

    #[test]
    fn a_lost_packet_may_give_any_candidate_once_with_its_whole_length() {
        let candidate = Hit { end: 2, id: 1 };
        let lost = Record::closing(2, true);
        let check = |hits: &[Hit]| differences(hits, lost, Report::Rules, Overflow::Drop);
        assert_eq!(check(&[candidate]), []);
        assert_eq!(check(&[candidate; 2]), [Difference::Extra(candidate)]);
        for wrong in [Hit { end: 1, id: 1 }, Hit { end: 2, id: 2 }] {
            assert_eq!(check(&[wrong]), [Difference::Extra(wrong)]);
        }
    }
}
