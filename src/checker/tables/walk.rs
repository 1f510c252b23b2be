//! The tables in software, behind any searcher for their anchors.

use super::RuleTables;
use super::listing::key_heads;
use super::run::{Job, Run};
use super::words::Entry;
use crate::error::Result;
use crate::golden;
use crate::pattern::SENTINEL;
use crate::pattern::{Frame, Hit, PatternId, Protocol, Report, RuleSet, Searcher, Walker};
use crate::plan::tables::{Guard, MAX_PACKET, keys_of_frame};

/// What came of one entry of a list.
pub struct Outcome {
    pub rule: PatternId,
    /// Whether the packet passes the entry's own tests.
    pub fits: bool,
    /// Those of its program; 0 if that wasn't run.
    pub steps: usize,
    pub holds: bool,
}

fn admits(entry: &Entry, Job { bytes, frame, .. }: Job) -> bool {
    let has_length = bytes.len() == entry.length || (bytes.len() < entry.length) == entry.is_most;
    let guard = Guard {
        place: entry.guard_place,
        mask: entry.guard_mask,
        value: entry.guard_value,
    };
    has_length
        && guard.passes(bytes)
        && frame
            .and_then(|frame| frame.transport)
            .is_none_or(|transport| {
                let port = transport.ports[usize::from(!entry.tests_source)];
                let fits = (entry.least_port..=entry.most_port).contains(&port);
                entry.protocols >> transport.protocol as u8 & 1 != 0
                    && (fits || transport.protocol == Protocol::Icmp)
            })
}

impl RuleTables {
    /// The outcomes of the list of each anchor's first hit, and then those of the packet's keys.
    /// A checker looks at `span` places in a step.
    pub fn check(
        &self,
        bytes: &[u8],
        frame: Option<Frame>,
        anchors: &[Hit],
        span: usize,
    ) -> Vec<Vec<Outcome>> {
        let first_anchor = key_heads(self.sees_headers);
        let keys = frame
            .filter(|_| self.sees_headers)
            .map_or(vec![0], |frame| keys_of_frame(&frame));
        let heads = anchors
            .iter()
            .map(|hit| (first_anchor + hit.id as usize, hit.end as i64));
        let of_head = |(head, anchor_end): (usize, i64)| {
            let job = Job {
                bytes,
                frame,
                anchor_end,
            };
            let outcome = |entry: Entry| {
                let mut run = Run::new(self, job, span);
                let fits = admits(&entry, job);
                let is_sentinel = self.sentinel_id == Some(entry.id);
                Outcome {
                    rule: if is_sentinel { SENTINEL } else { entry.id },
                    fits,
                    holds: fits && (entry.program == 0 || run.accepts(entry.program)),
                    steps: run.steps,
                }
            };
            let list = self.list(head).filter(|_| bytes.len() <= MAX_PACKET);
            list.map(outcome).collect()
        };
        heads
            .chain(keys.into_iter().map(|key| (key, 0)))
            .map(of_head)
            .collect()
    }
}

impl Outcome {
    /// A hit for each rule that holds on a packet of this length, by ascending id.
    pub fn hits(outcomes: &[Vec<Self>], length: usize) -> Vec<Hit> {
        let holding = outcomes.iter().flatten().filter(|outcome| outcome.holds);
        let end = length as u64;
        let mut hits: Vec<_> = holding
            .map(|outcome| Hit {
                end,
                id: outcome.rule,
            })
            .collect();
        hits.sort_unstable();
        hits.dedup();
        hits
    }
}

pub struct TableWalk<'a> {
    anchors: &'a dyn Searcher,
    tables: &'a RuleTables,
    span: usize,
    /// For the packets that are too long for the tables, as a core's host would scan them.
    host: Box<dyn Searcher>,
}

impl<'a> TableWalk<'a> {
    pub fn new(
        anchors: &'a dyn Searcher,
        tables: &'a RuleTables,
        set: &RuleSet,
        span: usize,
    ) -> Result<Self> {
        Ok(Self {
            anchors,
            tables,
            span,
            host: golden::searcher(set, Report::Rules)?,
        })
    }
}

impl Searcher for TableWalk<'_> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            walk: self,
            anchors: self.anchors.walker(),
            host: self.host.walker(),
            bytes: Vec::new(),
            frame: None,
        })
    }
}

struct Walk<'a> {
    walk: &'a TableWalk<'a>,
    anchors: Box<dyn Walker + 'a>,
    host: Box<dyn Walker + 'a>,
    bytes: Vec<u8>,
    frame: Option<Frame>,
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], _: &mut Vec<Hit>) {
        self.bytes.extend(bytes);
    }

    fn frame(&mut self, frame: Option<Frame>) {
        self.frame = frame;
        self.host.frame(frame);
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        let mut bytes = std::mem::take(&mut self.bytes);
        let length = bytes.len();
        if length > MAX_PACKET {
            return hits.append(&mut self.host.packet(&bytes));
        }
        if let Some(preamble) = self.frame.and_then(|frame| frame.preamble) {
            bytes.splice(..0, preamble);
        }
        let mut anchors = self.anchors.packet(&bytes);
        Report::First.filter(&mut anchors, &mut Default::default());
        let outcomes = self
            .walk
            .tables
            .check(&bytes, self.frame, &anchors, self.walk.span);
        hits.extend(Outcome::hits(&outcomes, length));
    }
}
