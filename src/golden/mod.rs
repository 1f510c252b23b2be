//! The reference matcher. It reads patterns as they are, and shares no code with any engine.

mod endings;
mod flows;
mod literals;
mod regexes;
mod rules;
mod signatures;
mod steps;

#[cfg(test)]
pub mod naive;

use crate::error::Result;
use crate::pattern::{Body, FlowWalker, Hit, Pattern, Piece, Report, RuleSet, Searcher, Walker};

pub use steps::steps_hold;

pub struct Golden {
    parts: Vec<Box<dyn Searcher>>,
}

/// The model of a core: what it reports of a set.
pub fn searcher(set: &RuleSet, report: Report) -> Result<Box<dyn Searcher>> {
    Ok(match report {
        Report::Rules => {
            let checks = set.checked().map(|own| (own.rule, own.conditions));
            Box::new(rules::Search::new(checks)?)
        }
        _ => Box::new(Golden::new(&set.patterns)?),
    })
}

/// The same, but it may leave out hits that the report would drop.
pub fn quick_searcher(set: &RuleSet, report: Report) -> Result<Box<dyn Searcher>> {
    match report {
        Report::First => Ok(Box::new(Golden::build(&set.patterns, true)?)),
        _ => searcher(set, report),
    }
}

/// Finds the covered rules that hold as they were written.
pub fn as_written(set: &RuleSet) -> Result<Box<dyn Searcher>> {
    let checks = set.covered().map(|rule| (rule, &rule.written.conditions));
    Ok(Box::new(rules::Search::new(checks)?))
}

impl Golden {
    pub fn new(patterns: &[Pattern]) -> Result<Self> {
        Self::build(patterns, false)
    }

    fn build(patterns: &[Pattern], first_only: bool) -> Result<Self> {
        let mut parts: Vec<Box<dyn Searcher>> = Vec::new();
        let mut literals = Vec::new();
        let mut regexes = Vec::new();
        for pattern in patterns {
            match &pattern.body {
                Body::Literal(_) => literals.push(pattern),
                Body::Signature(signature) => {
                    parts.push(Box::new(signatures::Search::new(pattern.id, signature)));
                }
                Body::Regex(regex) => regexes.push((pattern.id, regex)),
            }
        }
        if literals::are_many(&literals) {
            parts.push(Box::new(endings::Search::take_from(&mut literals)));
        }
        if !literals.is_empty() {
            parts.push(literals::searcher(&literals)?);
        }
        if !regexes.is_empty() {
            parts.push(Box::new(regexes::Search::new(&regexes, first_only)?));
        }
        Ok(Self { parts })
    }
}

impl Searcher for Golden {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(All(self.parts.iter().map(|part| part.walker()).collect()))
    }

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Box::new(All(self
            .parts
            .iter()
            .map(|part| part.flow_walker())
            .collect()))
    }
}

/// A walker for each part.
struct All<W: ?Sized>(Vec<Box<W>>);

impl FlowWalker for All<dyn FlowWalker + '_> {
    fn feed(&mut self, piece: Piece, hits: &mut Vec<Hit>) {
        (self.0.iter_mut()).for_each(|part| part.feed(piece, hits));
    }
}

impl Walker for All<dyn Walker + '_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        self.0.iter_mut().for_each(|part| part.feed(bytes, hits));
    }

    fn pause(&mut self, hits: &mut Vec<Hit>) {
        self.0.iter_mut().for_each(|part| part.pause(hits));
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.0.iter_mut().for_each(|part| part.finish(hits));
    }
}
