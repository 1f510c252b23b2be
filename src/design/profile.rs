//! Which rules cost most cycles, and flag most packets, on some traffic. A handful do most of both.

use std::cmp::Reverse;
use std::fmt;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::checker::tables::{Outcome, RuleTables};
use crate::error::Result;
use crate::golden::Golden;
use crate::pattern::text::{counted, excerpt, printable};
use crate::pattern::{PatternId, Report, Rule, RuleSet, Searcher, Walker};
use crate::traffic::Packet;

/// The rules that each list names.
const LISTED: usize = 10;

#[derive(Clone, Debug, Default, Serialize)]
pub struct RuleFigures {
    pub id: PatternId,
    pub name: String,
    pub msg: Option<String>,
    /// One for each time that it is read from a list, and one for each step of its program.
    pub cycles: usize,
    /// The packets that it is reported for.
    pub flagged: usize,
}

#[derive(Debug, Serialize)]
pub struct Profile {
    pub packets: usize,
    /// Those that have a rule.
    pub flagged: usize,
    /// The entries that were read from lists, and the steps of all programs.
    pub entries: usize,
    pub steps: usize,
    pub costliest: Vec<RuleFigures>,
    pub most_flagging: Vec<RuleFigures>,
}

impl Profile {
    /// `span` is the places that a checker looks at in a step.
    pub fn of(tables: &RuleTables, set: &RuleSet, span: usize, traffic: &[Packet]) -> Result<Self> {
        let golden = Golden::new(&set.anchors)?;
        let check = |walker: &mut Box<dyn Walker>, packet: &Packet| {
            let packet = packet.with_preamble();
            let mut anchors = walker.packet(packet.scanned());
            Report::First.filter(&mut anchors, &mut Default::default());
            tables.check(packet.scanned(), packet.about.headers, &anchors, span)
        };
        let packets = traffic.par_iter().map_init(|| golden.walker(), check);
        let packets: Vec<_> = packets.collect();
        let outcomes = || packets.iter().flatten().flatten();

        let mut figures: FxHashMap<PatternId, RuleFigures> = FxHashMap::default();
        for outcome in outcomes() {
            figures.entry(outcome.rule).or_default().cycles += 1 + outcome.steps;
        }
        let mut flagged = 0;
        for lists in &packets {
            let hits = Outcome::hits(lists, 0);
            flagged += usize::from(!hits.is_empty());
            for hit in hits {
                figures.entry(hit.id).or_default().flagged += 1;
            }
        }
        let named = |rule: &Rule| {
            Some(RuleFigures {
                id: rule.id,
                name: printable(rule.name.as_bytes()),
                msg: rule.message.clone(),
                ..figures.remove(&rule.id)?
            })
        };
        let rules: Vec<_> = set.covered().filter_map(named).collect();
        Ok(Self {
            packets: traffic.len(),
            flagged,
            entries: outcomes().count(),
            steps: outcomes().map(|outcome| outcome.steps).sum(),
            costliest: highest(&rules, |rule| rule.cycles),
            most_flagging: highest(&rules, |rule| rule.flagged),
        })
    }

    /// Each list, with the words that follow "the rules that".
    pub fn lists(&self) -> [(&str, &[RuleFigures]); 2] {
        [
            ("cost most cycles", &self.costliest),
            ("flag most packets", &self.most_flagging),
        ]
    }

    pub fn cycles(&self) -> usize {
        self.entries + self.steps
    }
}

fn highest(rules: &[RuleFigures], figure: fn(&RuleFigures) -> usize) -> Vec<RuleFigures> {
    let mut some: Vec<_> = rules.iter().filter(|rule| figure(rule) > 0).collect();
    some.sort_by_key(|rule| Reverse(figure(rule)));
    some.into_iter().take(LISTED).cloned().collect()
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let packets = counted(self.packets, "packet");
        let cycles = counted(self.cycles(), "cycle");
        writeln!(
            f,
            "{} of {packets} have a rule; the rule tables take up to {cycles}",
            self.flagged
        )?;
        for (heading, rules) in self.lists() {
            if !rules.is_empty() {
                writeln!(f, "\n    cycles  packets  the rules that {heading}")?;
            }
            for rule in rules {
                let message = excerpt(rule.msg.as_deref().unwrap_or_default().as_bytes(), 70);
                let line = format!(
                    "{:10} {:8}  {} {message}",
                    rule.cycles, rule.flagged, rule.name
                );
                writeln!(f, "{}", line.trim_end())?;
            }
        }
        Ok(())
    }
}
