//! Chooses each rule's anchor, and the order of its other tests.

use rustc_hash::{FxHashMap, FxHashSet};

use super::MAX_ANCHOR;
use super::keys::keyed_share;
use super::program::{Find, Instruction, Unit, units};
use super::rarity::{Rarity, USUAL_LENGTH, port_share, protocol_share, rarest_piece};
use crate::error::Result;
use crate::pattern::{Anchoring, Body, Conditions, Filler, Pattern, PatternId, Rule, RuleSet};
use crate::plan::STAND_IN;

/// The steps of a usual program.
const STEPS_OF_A_JOB: f64 = 2.0;

/// The share of frames that are unparsed, and so pass every header. It is that of a LAN's chatter,
/// since such frames are short and come in bursts.
const UNPARSED: f64 = 0.06;

/// An anchor that fewer packets have is always better than a header.
const RARE: f64 = 0.02;

/// The places that a checker looks at in a step, for the order of tests.
const USUAL_SPAN: f64 = 64.0;

/// The share of packets that pass a test of a number or of the length.
const PASSING_A_NUMBER: f64 = 0.3;

/// What the choice of anchors goes by, beside the rules.
pub struct Briefing<'a> {
    /// The longest pattern that the engine takes, if it has a limit.
    pub longest: Option<usize>,
    pub sees_headers: bool,
    /// Usual traffic, in lower case.
    pub learned: &'a [u8],
}

/// Literals of which a packet must have one.
type Candidate = Vec<Find>;

fn piece(mut find: Find, longest: usize) -> Find {
    find.bytes = rarest_piece(&find.bytes, longest).into();
    find
}

fn candidates(conditions: &Conditions, longest: usize) -> Vec<Candidate> {
    let wanted = conditions.terms().filter(|term| !term.negated);
    let terms = wanted.map(|term| vec![Find::of_term(term)]);
    let choice = conditions
        .choice
        .iter()
        .map(|choice| Find::of_choice(choice).collect());
    let pieces = |finds: Candidate| finds.into_iter().map(|find| piece(find, longest)).collect();
    terms.chain(choice).map(pieces).collect()
}

/// The cycles for each frame that a rule takes if its header finds it; and those for each frame that
/// has its anchor, if that does.
fn cycles_by_header_and_by_anchor(conditions: &Conditions) -> (f64, f64) {
    let protocols: f64 = conditions.protocols().map(protocol_share).sum();
    let mut by_header = 0.0;
    let mut by_anchor = 0.0;
    for ports in conditions.directions() {
        let fitting = protocols * port_share(&ports[0]) * port_share(&ports[1]);
        let steps = (fitting + UNPARSED) * STEPS_OF_A_JOB;
        by_header += keyed_share(conditions, &ports) + UNPARSED + steps;
        by_anchor += 1.0 + steps;
    }
    (by_header, by_anchor)
}

/// The candidate that costs fewest cycles; or none, if the rule is best found by its header.
fn best(
    candidates: Vec<Candidate>,
    conditions: &Conditions,
    rarity: &Rarity,
    sees_headers: bool,
) -> Candidate {
    let share = |finds: &Candidate| {
        finds
            .iter()
            .map(|find| rarity.share(&find.bytes))
            .sum::<f64>()
    };
    let shares = candidates.into_iter().map(|finds| (share(&finds), finds));
    let Some((share, rarest)) = shares.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Vec::new();
    };
    if !sees_headers || share < RARE {
        return rarest;
    }
    let (by_header, by_anchor) = cycles_by_header_and_by_anchor(conditions);
    if by_header < share * by_anchor {
        Vec::new()
    } else {
        rarest
    }
}

/// The steps that an instruction takes, and the share of packets that pass it.
fn expect(instruction: &Instruction, anchor: &Candidate, rarity: &Rarity) -> (f64, f64) {
    let Some(find) = instruction.find().filter(|find| !find.bytes.is_empty()) else {
        return (1.0, PASSING_A_NUMBER);
    };
    let places = match find.last {
        _ if find.at_end || find.filler == Filler::Blanks => 1.0,
        Some(last) => ((last - find.first + 1) as f64).clamp(1.0, USUAL_LENGTH as f64),
        None => USUAL_LENGTH as f64,
    };
    let (steps, anywhere) = match &anchor[..] {
        [only] if only.bytes == find.bytes => (1.0, 1.0),
        _ => ((places / USUAL_SPAN).ceil(), rarity.share(&find.bytes)),
    };
    // Bytes that have a place are there far more often than chance would have it.
    let found = anywhere * (places / USUAL_LENGTH as f64).powf(0.25);
    (steps, if find.negated { 1.0 - found } else { found })
}

/// The steps that a unit takes for each packet that it refuses. The least goes first.
fn price_of_refusal(unit: &Unit, anchor: &Candidate, rarity: &Rarity) -> f64 {
    let mut steps = 0.0;
    let mut passing = 1.0;
    for alternatives in unit.split_inclusive(|instruction| !instruction.or_next) {
        let mut failing = passing;
        for instruction in alternatives {
            let (own_steps, own_share) = expect(instruction, anchor, rarity);
            steps += failing * own_steps;
            failing *= 1.0 - own_share;
        }
        passing -= failing;
    }
    steps / (1.0 - passing).max(1e-3)
}

fn order(units: &[Unit], anchor: &Candidate, rarity: &Rarity) -> Vec<usize> {
    let prices: Vec<_> = units
        .iter()
        .map(|unit| price_of_refusal(unit, anchor, rarity))
        .collect();
    let mut order: Vec<_> = (0..units.len()).collect();
    order.sort_by(|&a, &b| prices[a].total_cmp(&prices[b]));
    if order.is_sorted() { Vec::new() } else { order }
}

/// Gives anchors their ids: those that they have, or else the lowest that are free.
struct Numbering {
    ids: FxHashMap<(Body, bool), PatternId>,
    taken: FxHashSet<PatternId>,
    next: PatternId,
    added: Vec<Pattern>,
}

impl Numbering {
    fn new(anchors: &[Pattern]) -> Self {
        let entry = |anchor: &Pattern| (anchor.body.identity(anchor.nocase), anchor.id);
        Self {
            ids: anchors.iter().map(entry).collect(),
            taken: anchors.iter().map(|anchor| anchor.id).collect(),
            next: 0,
            added: Vec::new(),
        }
    }

    fn id_of(&mut self, bytes: &[u8], nocase: bool, rule: &Rule) -> PatternId {
        let identity = Body::Literal(bytes.into()).identity(nocase);
        *self
            .ids
            .entry(identity)
            .or_insert_with_key(|(body, nocase)| {
                while !self.taken.insert(self.next) {
                    self.next += 1;
                }
                self.added.push(Pattern {
                    id: self.next,
                    body: body.clone(),
                    nocase: *nocase,
                    names: vec![rule.name.clone()],
                    origin: rule.origin.clone(),
                    groups: 0,
                });
                self.next
            })
    }
}

/// Anchors all that a core checks and that isn't anchored yet, and adds those anchors to the set's.
pub fn anchor(set: &mut RuleSet, briefing: &Briefing) -> Result<()> {
    let longest = briefing
        .longest
        .map_or(MAX_ANCHOR, |longest| longest.min(MAX_ANCHOR));
    let unanchored = set.checked().filter(|own| own.anchoring.is_none());
    let open: Vec<_> = unanchored
        .map(|own| {
            (
                own,
                candidates(own.conditions, longest),
                units(own.conditions),
            )
        })
        .collect();
    if open.is_empty() {
        return Ok(());
    }
    let finds = open.iter().flat_map(|(_, candidates, units)| {
        let in_units = units.iter().flatten().filter_map(Instruction::find);
        candidates.iter().flatten().chain(in_units)
    });
    let rarity = Rarity::new(finds.map(|find| &find.bytes[..]), briefing.learned, set)?;

    let mut numbering = Numbering::new(&set.anchors);
    let mut anchorings = Vec::new();
    for (checked, candidates, units) in open {
        let anchor = best(
            candidates,
            checked.conditions,
            &rarity,
            briefing.sees_headers,
        );
        let ids = anchor
            .iter()
            .map(|find| numbering.id_of(&find.bytes, find.nocase, checked.rule));
        let mut anchors: Vec<_> = ids.collect();
        anchors.sort_unstable();
        anchors.dedup();
        let order = order(&units, &anchor, &rarity);
        anchorings.push(Anchoring { anchors, order });
    }
    let empty = set.anchorings_mut().filter(|own| own.is_none());
    for (place, anchoring) in empty.zip(anchorings) {
        *place = Some(anchoring);
    }
    if numbering.ids.is_empty() {
        numbering.id_of(
            &STAND_IN[..STAND_IN.len().min(longest)],
            false,
            &set.rules[0],
        );
    }
    set.anchors.append(&mut numbering.added);
    set.anchors.sort_by_key(|anchor| anchor.id);
    Ok(())
}
