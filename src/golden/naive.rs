//! The plainest possible search, to check the golden model against.

use std::collections::BTreeSet;

use proptest::prelude::*;
use regex_syntax::hir::{Hir, HirKind};

use super::Golden;
use crate::pattern::{
    Assertion, Before, Body, ByteSet, Hit, Item, Next, Origin, Pattern, Piece, Regex, RuleSet,
    Searcher, Syntax, Window, class_bytes, parse_hex,
};

type Offsets = BTreeSet<usize>;

/// Tries every pattern at every offset.
pub fn search(patterns: &[Pattern], packet: &[u8]) -> Vec<Hit> {
    let mut hits = Vec::new();
    for pattern in patterns {
        let anywhere: Offsets = (0..packet.len()).collect();
        let ends = match &pattern.body {
            Body::Literal(bytes) => (anywhere.iter().map(|start| start + bytes.len()))
                .filter(|&end| match packet.get(end - bytes.len()..end) {
                    Some(there) if pattern.nocase => there.eq_ignore_ascii_case(bytes),
                    there => there == Some(bytes),
                })
                .collect(),
            Body::Signature(signature) => {
                let starts = signature.window.map_or(anywhere, |window| {
                    (window.first as usize..=(window.first + window.shift) as usize).collect()
                });
                (signature.items.iter())
                    .fold(starts, |starts, item| after_item(item, packet, &starts))
            }
            Body::Regex(regex) => after_regex(regex.hir(), packet, anywhere),
        };
        hits.extend(ends.into_iter().map(|end| Hit {
            end: end as u64,
            id: pattern.id,
        }));
    }
    hits.sort();
    hits
}

/// A whole packet of a flow.
pub fn packet_of(flow: usize, position: u64, bytes: &[u8]) -> Piece<'_> {
    Piece {
        flow,
        position,
        bytes,
        ends_packet: true,
    }
}

fn after_sets(sets: &[ByteSet], packet: &[u8], starts: &Offsets) -> Offsets {
    let matches = |start: &&usize| {
        (sets.iter().zip(**start..))
            .all(|(set, at)| packet.get(at).is_some_and(|&b| set.contains(b)))
    };
    starts
        .iter()
        .filter(matches)
        .map(|start| start + sets.len())
        .collect()
}

fn after_item(item: &Item, packet: &[u8], starts: &Offsets) -> Offsets {
    match item {
        Item::Byte(set) => after_sets(&[*set], packet, starts),
        Item::Choice(branches) => branches
            .iter()
            .flat_map(|b| after_sets(b, packet, starts))
            .collect(),
        Item::Gap(gap) => (starts.iter())
            .flat_map(|at| {
                at + gap.min as usize..=at + gap.max.map_or(packet.len(), |max| max as usize)
            })
            .collect(),
    }
}

fn after_regex(hir: &Hir, packet: &[u8], mut starts: Offsets) -> Offsets {
    match hir.kind() {
        HirKind::Empty => starts,
        HirKind::Look(look) => {
            starts.retain(|&at| {
                let before = packet[..at]
                    .last()
                    .map_or(Before::Start, |&byte| Before::of(byte));
                Assertion::of(*look).holds(before, Next::of(&packet[at..]))
            });
            starts
        }
        HirKind::Literal(literal) => {
            let sets: Vec<_> = literal.0.iter().map(|&byte| ByteSet::of(byte)).collect();
            after_sets(&sets, packet, &starts)
        }
        HirKind::Class(class) => after_sets(&[class_bytes(class).unwrap()], packet, &starts),
        HirKind::Capture(capture) => after_regex(&capture.sub, packet, starts),
        HirKind::Concat(parts) => parts
            .iter()
            .fold(starts, |at, part| after_regex(part, packet, at)),
        HirKind::Alternation(parts) => parts
            .iter()
            .flat_map(|part| after_regex(part, packet, starts.clone()))
            .collect(),
        HirKind::Repetition(repeat) => {
            let mut ends = Offsets::new();
            for count in 0..=repeat.max.unwrap_or(repeat.min + packet.len() as u32) {
                if count >= repeat.min {
                    ends.extend(&starts);
                }
                starts = after_regex(&repeat.sub, packet, starts);
            }
            ends
        }
    }
}

fn body(nocase: bool) -> impl Strategy<Value = Option<Body>> {
    let window =
        prop::option::of((0..4u32, 0..4u32).prop_map(|(first, shift)| Window { first, shift }));
    let item = r"(61|62|41|6\?|\?\?|\(61\|6262\)|!\(6162\))";
    let gap = r"(|||\*|\{2\}|\{-2\}|\{2-\}|\{1-3\})";
    let hex = prop::string::string_regex(&format!("{item}({gap}{item}){{0,3}}")).unwrap();
    let assertion = r"(||||||\^|\$|\\b|\\B|\\z|\(\?m:\^\)|\(\?m:\$\))";
    let atom = r"(a|b|ab|A|\.|\\n|\[ab\]|\(a\|bb\)|\(ab\*\))(|||\?|\*|\+|\{2,3\})";
    let regex =
        prop::string::string_regex(&format!("{assertion}({atom}{assertion}){{1,4}}")).unwrap();
    prop_oneof![
        r"[abA\[{]{1,4}".prop_map(|text| Body::literal(text.into()).ok()),
        (hex, window).prop_map(move |(hex, window)| parse_hex(hex.as_bytes(), window, nocase).ok()),
        regex.prop_map(
            move |text| Regex::parse(text.as_bytes(), Syntax::Pcre, nocase)
                .ok()
                .map(Body::Regex)
        ),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(400)
    })]

    #[test]
    fn the_golden_model_agrees_with_a_naive_search(
        bodies in prop::collection::vec(any::<bool>().prop_flat_map(|nocase| (body(nocase), Just(nocase))), 1..8),
        packets in prop::collection::vec(r"[aabbAB\n\[{]{0,24}", 1..4),
        piece in 1..6usize,
    ) {
        let mut set = RuleSet::default();
        let bodies = bodies.into_iter().filter_map(|(body, nocase)| Some((body?, nocase)));
        set.add("rule".into(), Origin::default(), bodies);
        let golden = Golden::new(&set.patterns).unwrap();
        let mut walker = golden.walker();
        for packet in &packets {
            let mut hits = Vec::new();
            packet.as_bytes().chunks(piece).for_each(|bytes| walker.feed(bytes, &mut hits));
            walker.finish(&mut hits);
            hits.sort();
            prop_assert_eq!(hits, search(&set.patterns, packet.as_bytes()));
        }
        // The same as flows whose packets take turns, twice over.
        let mut walker = golden.flow_walker();
        for _ in 0..2 {
            for start in (0..24).step_by(piece) {
                for (flow, stream) in packets.iter().enumerate().filter(|(_, p)| start < p.len()) {
                    let so_far = &stream.as_bytes()[..stream.len().min(start + piece)];
                    let mut hits = Vec::new();
                    walker.feed(packet_of(flow, start as u64, &so_far[start..]), &mut hits);
                    hits.sort();
                    let mut expected = search(&set.patterns, so_far);
                    expected.retain(|hit| hit.end > start as u64);
                    prop_assert_eq!(hits, expected);
                }
            }
        }
    }
}
