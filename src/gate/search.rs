//! Looks for a rule's clues in a stream.

use std::ops::Range;

use memchr::memmem::Finder;

use super::fields::Field;
use super::stream::Stream;
use crate::golden::steps_hold;
use crate::pattern::{Body, Step};
use crate::plan::track::{Chain, Clue};

/// Some bytes that a clue has, and their field.
struct Lead {
    folded: Finder<'static>,
    /// Its bytes, if their case counts.
    exactly: Option<Vec<u8>>,
    field: Field,
}

/// A clue, ready to be sought.
pub struct Sought {
    /// It is only where one of these is.
    leads: Vec<Lead>,
    /// Empty if a lead is all of it.
    steps: Vec<Step>,
    reach: usize,
    is_placed: bool,
}

impl Lead {
    fn new(body: &Body, nocase: bool, field: Field) -> Self {
        let bytes = body.as_literal().unwrap_or_default();
        Self {
            folded: Finder::new(&bytes.to_ascii_lowercase()).into_owned(),
            exactly: (!nocase).then(|| bytes.into()),
            field,
        }
    }

    /// Where its bytes lie within a part of a stream, overlaps included.
    fn places(&self, stream: &Stream, within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut from = within.start;
        let all = std::iter::from_fn(move || {
            let start = from + self.folded.find(stream.folded.get(from..within.end)?)?;
            from = start + 1;
            Some(start..start + self.folded.needle().len())
        });
        all.filter(|own| {
            (self.exactly.as_ref()).is_none_or(|bytes| stream.bytes[own.clone()] == *bytes)
        })
    }
}

impl Sought {
    /// With `is_fold`, the clue is a line end and a blank.
    pub fn new(clue: Clue, is_fold: bool) -> Self {
        let leads = match clue {
            Clue::Chain(chain) => return Self::of_chain(chain, is_fold),
            Clue::OneOf(choice) => {
                let lead = |(body, nocase): &(_, bool)| Lead::new(body, *nocase, Field::Any);
                choice.bodies.iter().map(lead).collect()
            }
            Clue::WholeOrRepeated(term, name) => vec![
                Lead::new(&term.body, term.nocase, Field::Any),
                Lead::new(&Body::Literal(name.into()), true, Field::Repeated),
            ],
        };
        let lengths = leads.iter().map(|lead| lead.folded.needle().len());
        Self {
            reach: lengths.max().unwrap_or(0),
            leads,
            steps: Vec::new(),
            is_placed: false,
        }
    }

    fn of_chain(chain: Chain, is_fold: bool) -> Self {
        let field = if is_fold {
            Field::Folded
        } else {
            Field::of(chain.ties.clone())
        };
        let lead = match field {
            Field::Any => chain.terms().max_by_key(|term| term.body.characters()),
            _ => chain.terms().next(),
        };
        let leads = Vec::from_iter(lead.map(|term| Lead::new(&term.body, term.nocase, field)));
        let is_all = chain.steps.len() == 1 && !chain.is_placed;
        Self {
            leads,
            steps: if is_all { Vec::new() } else { chain.steps },
            reach: chain.reach,
            is_placed: chain.is_placed,
        }
    }

    /// Whether a stream has it where some new bytes have a part in that; or whether the effort is spent.
    pub fn is_found(&self, stream: &Stream, new: &Range<usize>, effort: &mut Effort) -> bool {
        let near = stream.around(new, self.reach);
        if self.is_placed {
            let mut starts = stream.starts_within(near.start..new.end + 1).iter();
            return starts.any(|&start| self.starts_chunk(stream, start, effort));
        }
        self.leads.iter().any(|lead| {
            let within = match lead.field {
                Field::Any => near.clone(),
                _ => stream.around(&lead.field.around(stream, &near), self.reach),
            };
            effort.spend(within.len());
            let mut places = lead.places(stream, within);
            places.any(|place| self.is_at(lead, stream, &place, effort) || effort.is_spent())
        })
    }

    fn starts_chunk(&self, stream: &Stream, start: usize, effort: &mut Effort) -> bool {
        let chunk = start..(start + self.reach).min(stream.bytes.len());
        effort.spend(chunk.len());
        let has_lead = |lead: &Lead| lead.places(stream, chunk.clone()).next().is_some();
        self.leads.iter().any(has_lead) && self.steps_hold(&stream.bytes[chunk], effort)
    }

    fn steps_hold(&self, bytes: &[u8], effort: &mut Effort) -> bool {
        effort.spend(bytes.len() * self.steps.len() * Effort::OF_A_STEP);
        self.steps.is_empty() || steps_hold(&self.steps, bytes)
    }

    fn is_at(
        &self,
        lead: &Lead,
        stream: &Stream,
        place: &Range<usize>,
        effort: &mut Effort,
    ) -> bool {
        let context = lead.field.around(stream, place);
        effort.spend(context.len());
        lead.field.has(stream, place, &context)
            && self.steps_hold(&stream.bytes[stream.around(place, self.reach)], effort)
    }
}

/// The bytes that may yet be read to rule out a connection's candidates.
pub struct Effort(isize);

impl Effort {
    /// What is allowed from the start, and for each byte of the connection.
    const AT_FIRST: isize = 1 << 20;
    const FOR_A_BYTE: isize = 512;

    /// What a step costs for each byte, beside a plain search.
    const OF_A_STEP: usize = 8;

    pub fn new() -> Self {
        Self(Self::AT_FIRST)
    }

    pub fn allow_for(&mut self, bytes: usize) {
        self.0 += Self::FOR_A_BYTE * bytes as isize;
    }

    pub fn spend(&mut self, bytes: usize) {
        self.0 -= bytes as isize;
    }

    pub fn is_spent(&self) -> bool {
        self.0 < 0
    }
}
