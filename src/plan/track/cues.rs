//! A rule's *cues*: what a tracking core checks of it on one frame.
//!
//! A datagram is all that the IDS sees, and so is a segment to a rule for single packets: those meet the
//! whole rule. Any other segment proves nothing of its neighbours, so it meets only the header, the
//! direction, and one piece of a clue that is short enough to lie in the preamble and the payload.

use super::clues::{Clue, clues};
use crate::pattern::scope::PREAMBLE;
use crate::pattern::{Body, Choice, Conditions, Header, Protocol, Rule, Step, Term};
use crate::plan::tables::{Rarity, rarest_piece};
use crate::plan::weaken::revise;

/// A rule's cues, before the piece for its segments is chosen.
#[derive(Default)]
pub struct Draft {
    /// Those that are complete.
    whole: Vec<Conditions>,
    /// That of the segments, and the clues that it may look for, in pieces.
    of_stream: Option<(Conditions, Vec<Choice>)>,
}

/// The lengths that a piece may have.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub least: usize,
    pub most: usize,
}

/// A rule's header, for only some of its protocols.
fn header_for(conditions: &Conditions, is_wanted: fn(&Protocol) -> bool) -> Header {
    let own = conditions.header.clone();
    let mut header = own.unwrap_or_else(|| Header::of_protocols(&Protocol::ALL));
    header.protocols.retain(is_wanted);
    header
}

fn seeks(conditions: &Conditions) -> bool {
    conditions.choice.is_some() || conditions.terms().any(|term| !term.negated)
}

/// Whether some conditions refuse many frames of their protocols.
fn is_narrow(conditions: &Conditions) -> bool {
    let is_test = |step: &Step| matches!(step, Step::ByteTest(_));
    seeks(conditions)
        || conditions.steps.iter().any(is_test)
        || conditions.size.1.is_some()
        || !conditions.header_tests.is_empty()
        || conditions.header.as_ref().is_some_and(Header::limits_ports)
}

/// A step, for a payload that follows a preamble; or none, if it could mistake that for the payload.
fn behind_preamble(mut step: Step) -> Option<Step> {
    let shift = if step.is_relative() {
        0
    } else {
        PREAMBLE as i32
    };
    match &mut step {
        Step::Term(term) if term.negated && term.from < 0 => return None,
        Step::Term(term) => term.from += i64::from(shift),
        Step::ByteTest(test) => test.number.offset += shift,
        Step::ByteJump(jump) if jump.from_beginning || jump.post_offset < 0 => return None,
        Step::ByteJump(jump) => jump.number.offset += shift,
        Step::DataTest(test) if test.least == 0 => return None,
        Step::DataTest(test) => test.least += shift as u32,
    }
    Some(step)
}

/// The whole of some conditions, for a segment. An empty one has no preamble.
fn of_one_segment(mut conditions: Conditions, preamble_bits: u8) -> Conditions {
    for step in &mut conditions.steps {
        step.count_from_start();
        if step.moves_cursor() {
            break;
        }
    }
    revise(&mut conditions.steps, behind_preamble);
    let longer = |length: u32| length + if length > 0 { PREAMBLE as u32 } else { 0 };
    conditions.size = (longer(conditions.size.0), conditions.size.1.map(longer));
    if seeks(&conditions) || conditions.size.0 > 0 {
        conditions.preamble_bits = preamble_bits;
    }
    conditions
}

/// For each term or choice of a clue, literals of which a stream with the clue has one.
fn pieces(clue: Clue, lengths: Lengths) -> Vec<Choice> {
    let of_term = |term: &Term| Choice::of([term.body.clone()], term.nocase);
    let mut choices = match clue {
        Clue::Chain(chain) => chain.terms().map(of_term).collect(),
        Clue::OneOf(choice) => vec![choice],
        Clue::WholeOrRepeated(term, name) => {
            vec![Choice::of([term.body, Body::Literal(name.into())], true)]
        }
    };
    choices.retain(|own| own.bodies().all(|body| body.characters() >= lengths.least));
    for (body, _) in choices.iter_mut().flat_map(|choice| &mut choice.bodies) {
        if let Body::Literal(bytes) = body {
            *bytes = rarest_piece(bytes, lengths.most).into();
        }
    }
    choices
}

impl Draft {
    /// None if a cue would hold on most frames of its protocol.
    pub fn of(rule: &Rule, lengths: Lengths) -> Option<Self> {
        let checked = &rule.check().conditions;
        let scope = &rule.scope;
        let mut draft = Self::default();
        if !checked.protocols().any(|own| own == Protocol::Tcp) {
            draft.whole.push(checked.clone());
            return is_narrow(checked).then_some(draft);
        }
        let with_header = |is_wanted| Conditions {
            header: Some(header_for(checked, is_wanted)),
            ..checked.clone()
        };
        let datagrams = with_header(|&protocol| protocol != Protocol::Tcp);
        let segments = with_header(|&protocol| protocol == Protocol::Tcp);
        if datagrams.protocols().next().is_some() {
            draft.whole.push(datagrams);
        }
        if scope.is_per_packet {
            draft
                .whole
                .push(of_one_segment(segments, scope.preamble_bits()));
        } else {
            let mut header = segments.header?;
            header.both_ways |= scope.is_two_way;
            let pieces = clues(rule)
                .into_iter()
                .flat_map(|clue| pieces(clue, lengths));
            let pieces: Vec<_> = pieces.collect();
            if pieces.is_empty() && !header.limits_ports() {
                return None;
            }
            let cue = Conditions {
                header: Some(header),
                is_contentless: pieces.is_empty(),
                // Only a rule that reads a buffer or a content needs a payload.
                preamble_bits: if seeks(checked) || scope.has_buffer {
                    scope.preamble_bits()
                } else {
                    0
                },
                ..Conditions::default()
            };
            draft.of_stream = Some((cue, pieces));
        }
        draft.whole.iter().all(is_narrow).then_some(draft)
    }

    /// The literals that it may choose among.
    pub fn literals(&self) -> impl Iterator<Item = &[u8]> {
        let choices = self.of_stream.iter().flat_map(|(_, pieces)| pieces);
        let bodies = choices.flat_map(Choice::bodies);
        bodies.filter_map(Body::as_literal)
    }

    pub fn finish(mut self, rarity: &Rarity) -> Vec<Conditions> {
        let Some((mut cue, pieces)) = self.of_stream else {
            return self.whole;
        };
        let share = |choice: &Choice| {
            let literals = choice.bodies().filter_map(Body::as_literal);
            literals.map(|bytes| rarity.share(bytes)).sum::<f64>()
        };
        let shares = pieces.into_iter().map(|choice| (share(&choice), choice));
        match shares.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, Choice { mut bodies })) if bodies.len() == 1 => {
                let (body, nocase) = bodies.remove(0);
                cue.steps = vec![Step::Term(Term::anywhere(body, nocase))];
            }
            rarest => cue.choice = rarest.map(|(_, choice)| choice),
        }
        self.whole.push(cue);
        self.whole
    }
}
