//! The reference matcher. It reads patterns as they are, and shares no code with any engine.

mod literals;
mod regexes;
mod rules;
mod signatures;

#[cfg(test)]
pub mod naive;

use crate::error::Result;
use crate::pattern::{Body, Hit, Pattern, Report, RuleSet, Searcher, Walker};

pub struct Golden {
    parts: Vec<Box<dyn Searcher>>,
}

/// The model of a core: what it reports of a set.
pub fn searcher(set: &RuleSet, report: Report) -> Result<Box<dyn Searcher>> {
    Ok(match report {
        Report::Rules => Box::new(rules::Search::new(set, |rule| rule.check())?),
        _ => Box::new(Golden::new(&set.patterns)?),
    })
}

/// Finds the covered rules that hold as they were written.
pub fn as_written(set: &RuleSet) -> Result<Box<dyn Searcher>> {
    Ok(Box::new(rules::Search::new(set, |rule| &rule.written)?))
}

impl Golden {
    pub fn new(patterns: &[Pattern]) -> Result<Self> {
        let mut parts = vec![literals::searcher(patterns)?];
        for pattern in patterns {
            match &pattern.body {
                Body::Literal(_) => {}
                Body::Signature(signature) => {
                    parts.push(Box::new(signatures::Search::new(pattern.id, signature)));
                }
                Body::Regex(regex) => parts.push(Box::new(regexes::Search::new(pattern, regex)?)),
            }
        }
        Ok(Self { parts })
    }
}

impl Searcher for Golden {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(All(self.parts.iter().map(|part| part.walker()).collect()))
    }
}

struct All<'a>(Vec<Box<dyn Walker + 'a>>);

impl Walker for All<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        self.0.iter_mut().for_each(|part| part.feed(bytes, hits));
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.0.iter_mut().for_each(|part| part.finish(hits));
    }
}
