//! The patterns that cost most: in cycles, and in size.

use std::cmp::Reverse;

use super::LISTED;
use crate::design::Design;
use crate::pattern::text::excerpt;
use crate::pattern::{Body, Pattern, PatternId, Report};
use crate::stage::Workload;

/// The characters that are shown of a pattern, and of a name.
const SHOWN: usize = 60;

/// How a list shows a pattern.
pub struct Label {
    /// Given if a record has that id.
    pub id: Option<PatternId>,
    /// Empty if it has none but its text.
    pub name: String,
    pub text: String,
}

pub struct Busy {
    pub label: Label,
    pub matches: usize,
    pub cycles: usize,
}

pub struct Large {
    pub label: Label,
    /// Those that it shares with no pattern that starts alike.
    pub characters: usize,
}

fn spelled(body: &Body) -> Vec<u8> {
    match body {
        Body::Literal(bytes) => bytes.clone(),
        Body::Signature(signature) => signature.source.clone().into(),
        Body::Regex(regex) => regex.source().into(),
    }
}

/// What the engine finds, or is given the parts of.
fn sought(design: &Design) -> &[Pattern] {
    match design.spec.has_tables() {
        true => &design.set.anchors,
        false => &design.set.patterns,
    }
}

fn label(body: &Body, pattern: Option<&Pattern>, design: &Design) -> Label {
    let text = excerpt(&spelled(body), SHOWN);
    let name = pattern.map(|pattern| excerpt(pattern.names[0].as_bytes(), SHOWN));
    Label {
        id: (pattern.map(|pattern| pattern.id)).filter(|_| design.spec.report != Report::Rules),
        name: name.filter(|name| *name != text).unwrap_or_default(),
        text,
    }
}

pub fn busiest(design: &Design, workload: &Workload) -> Vec<Busy> {
    let atoms = design.plan.atoms.iter();
    let causes = atoms.filter_map(|atom| Some((atom, workload.causes.atoms.get(&atom.id)?)));
    let mut causes = Vec::from_iter(causes);
    causes.retain(|(_, cause)| cause.cycles > 0);
    causes.sort_by_key(|(atom, cause)| (Reverse(cause.cycles), atom.id));
    causes.truncate(LISTED);
    let mut busiest = Vec::new();
    for (atom, cause) in causes {
        // A circuit numbers its atoms by itself, and one may be only a part of a pattern.
        let mut patterns = sought(design).iter();
        let pattern = patterns.find(|own| (&own.body, own.nocase) == (&atom.body, atom.nocase));
        busiest.push(Busy {
            label: label(&atom.body, pattern, design),
            matches: cause.matches,
            cycles: cause.cycles,
        });
    }
    busiest
}

pub fn largest(design: &Design) -> Vec<Large> {
    let mut sorted = Vec::from_iter(sought(design).iter().map(|own| (spelled(&own.body), own)));
    sorted.sort_by(|a, b| a.0.cmp(&b.0));
    let sized = |(index, (bytes, pattern)): (usize, &(Vec<u8>, &Pattern))| {
        let neighbours = [index.wrapping_sub(1), index + 1].into_iter();
        let in_common = |other: &[u8]| bytes.iter().zip(other).take_while(|(a, b)| a == b).count();
        let shared = neighbours.filter_map(|other| Some(in_common(&sorted.get(other)?.0)));
        let shared = shared.max().filter(|_| pattern.body.as_literal().is_some());
        (
            Reverse(pattern.body.characters() - shared.unwrap_or(0)),
            pattern.id,
            index,
        )
    };
    let mut sizes = Vec::from_iter(sorted.iter().enumerate().map(sized));
    sizes.sort_unstable();
    let large = |(Reverse(characters), _, index): (Reverse<usize>, _, usize)| Large {
        label: label(&sorted[index].1.body, Some(sorted[index].1), design),
        characters,
    };
    sizes.into_iter().take(LISTED).map(large).collect()
}
