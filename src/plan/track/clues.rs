//! A rule's *clues*: what one direction's bytes must have, however they are cut, if the rule holds on them.
//!
//! The IDS inspects a stream in chunks whose ends nobody can foresee. So whatever says that something
//! is absent is no clue, and a place counts from where some chunk may start.

use crate::pattern::{
    Body, Choice, Encoding, Ending, Filler, Number, Rule, Site, Step, Term, Ties,
};

/// The most bytes that the steps of one clue may span.
const MAX_REACH: i64 = 2048;

/// What the IDS puts between the values of a header that is repeated.
const JOINT: &[u8] = b", ";

#[derive(Clone, Debug)]
pub enum Clue {
    Chain(Chain),
    OneOf(Choice),
    /// A term with a joint, or else twice the name of its header.
    WholeOrRepeated(Term, String),
}

/// Terms and tests that lie within so many bytes of one another.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    pub steps: Vec<Step>,
    pub reach: usize,
    /// Whether places count from a chunk's start. Otherwise the first term may lie anywhere.
    pub is_placed: bool,
    /// Those of the first term, which the steps are without.
    pub ties: Ties,
}

impl Chain {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.steps.iter().filter_map(Step::term)
    }
}

/// The bytes past the cursor that a step may read, or before it; none if they have no near bound.
fn reach(step: &Step) -> Option<usize> {
    let of_number = |number: Number| i64::from(number.offset).abs() + i64::from(number.bytes);
    let reach = match step {
        Step::Term(term) => term.from.abs() + term.within?.abs(),
        Step::ByteTest(test) => of_number(test.number),
        Step::ByteJump(jump) if !jump.from_beginning => {
            let furthest = 1 << (8 * jump.number.bytes + jump.shift);
            of_number(jump.number) + furthest + 4 + i64::from(jump.post_offset).abs()
        }
        Step::ByteJump(_) | Step::DataTest(_) => return None,
    };
    (reach <= MAX_REACH).then_some(reach as usize)
}

/// A term without its ties and its packet's end, and those ties.
fn untied(term: &Term) -> (Term, Ties) {
    let mut plain = Term {
        at_end: false,
        ..term.clone()
    };
    let mut ties = std::mem::take(&mut plain.ties);
    let ends_name = ties
        .ending
        .take_if(|ending| *ending == Ending::Name)
        .is_some();
    if let (true, Body::Literal(bytes)) = (ends_name, &mut plain.body) {
        bytes.push(0);
        plain.within = plain.within.map(|within| within + 1);
    }
    (plain, ties)
}

/// The parts of some bytes that are each in one header, if they may be in several.
fn between_joints(bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let trimmed = bytes.strip_prefix(&JOINT[1..]).unwrap_or(bytes);
    let mut rest = trimmed.strip_suffix(&JOINT[..1]).unwrap_or(trimmed);
    let mut parts = Vec::new();
    while let Some(joint) = memchr::memmem::find(rest, JOINT) {
        parts.push(&rest[..joint]);
        rest = &rest[joint + JOINT.len()..];
    }
    parts.push(rest);
    parts.retain(|part| !part.is_empty());
    (parts != [bytes]).then_some(parts)
}

#[derive(Default)]
struct Chains {
    /// The first has all that is placed, which counts from one chunk's start.
    chains: Vec<Chain>,
    /// The chain that has the cursor, if that is known.
    cursor: Option<usize>,
    /// The term before, which may be the name of the next one's header.
    last_term: Option<String>,
    others: Vec<Clue>,
}

impl Chains {
    fn start(&mut self, mut term: Term, ties: Ties) {
        term.forget_place();
        self.cursor = Some(self.chains.len());
        self.chains.push(Chain {
            reach: term.body.characters(),
            steps: vec![Step::Term(term)],
            is_placed: false,
            ties,
        });
    }

    /// Puts a step into the chain that it counts from, or gives it back.
    fn join(&mut self, step: Step, has_places: bool) -> Option<Step> {
        let index = if step.is_relative() {
            self.cursor
        } else {
            Some(0)
        };
        let index = index.filter(|&index| index > 0 || has_places);
        let Some((index, reach)) = index.zip(reach(&step)) else {
            return Some(step);
        };
        if step.moves_cursor() {
            self.cursor = Some(index);
        }
        self.chains[index].reach += reach;
        self.chains[index].steps.push(step);
        None
    }

    fn add_term(&mut self, term: &Term, has_places: bool, may_be_joined: bool) {
        let (term, mut ties) = untied(term);
        let text = term
            .body
            .as_literal()
            .and_then(|bytes| str::from_utf8(bytes).ok());
        let name = std::mem::replace(&mut self.last_term, text.map(str::to_ascii_lowercase));
        if let Some(name) = name.filter(|_| term.relative && ties.filler != Filler::Any) {
            let filler = ties.filler;
            ties.site = Some(Site::Header { name, filler });
        }
        let literal = term.body.as_literal().filter(|_| may_be_joined);
        if let Some(parts) = literal.and_then(between_joints) {
            self.add_parts(&term, &parts, ties.site);
        } else if let Some(Step::Term(term)) = self.join(Step::Term(term), has_places) {
            self.start(term, ties);
        }
    }

    /// Adds a term that may be spread over the values of a header.
    fn add_parts(&mut self, term: &Term, parts: &[&[u8]], mut site: Option<Site>) {
        if let Some(Site::Header { name, filler }) = &mut site {
            *filler = Filler::Line;
            self.others
                .push(Clue::WholeOrRepeated(term.clone(), name.clone()));
        }
        site.take_if(|site| matches!(site, Site::After { .. }));
        for &part in parts {
            let ties = Ties {
                site: site.clone(),
                ..Ties::default()
            };
            self.start(
                Term::anywhere(Body::Literal(part.into()), term.nocase),
                ties,
            );
        }
        self.cursor = None;
    }
}

pub fn clues(rule: &Rule) -> Vec<Clue> {
    let conditions = &rule.written.conditions;
    let scope = &rule.scope;
    let has_headers = scope.encodings.contains(&Encoding::FoldedHeaders);
    let first_of_buffers = conditions.steps.len().saturating_sub(scope.buffer_steps);
    // For a rule with a buffer, the IDS may start a chunk at any byte.
    let has_places = !scope.has_buffer;
    let placed = Chain {
        is_placed: true,
        ..Chain::default()
    };
    let mut chains = Chains {
        chains: vec![placed],
        cursor: Some(0),
        ..Chains::default()
    };
    // A two-way rule may read the payload in the other direction.
    let first = if scope.is_two_way {
        first_of_buffers
    } else {
        0
    };
    for (index, step) in conditions.steps.iter().enumerate().skip(first) {
        match step {
            Step::Term(term) if !term.negated => {
                chains.add_term(term, has_places, has_headers && index >= first_of_buffers)
            }
            Step::ByteTest(_) | Step::ByteJump(_) => {
                let is_left_out = chains.join(step.clone(), has_places).is_some();
                chains
                    .cursor
                    .take_if(|_| is_left_out && step.moves_cursor());
            }
            Step::Term(_) | Step::DataTest(_) => {}
        }
    }
    let Chains { chains, others, .. } = chains;
    let chains = chains
        .into_iter()
        .filter(|chain| chain.terms().next().is_some());
    let mut clues: Vec<_> = chains.map(Clue::Chain).chain(others).collect();
    let has_joint = |body: &Body| body.as_literal().is_some_and(|own| own.contains(&JOINT[0]));
    let is_whole = |choice: &Choice| !has_headers || !choice.bodies().any(has_joint);
    clues.extend(conditions.choice.clone().filter(is_whole).map(Clue::OneOf));
    clues
}
