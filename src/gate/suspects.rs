//! The rules and sentinels that may hold on TCP connections, by their anchors.

use std::collections::BTreeMap;

use super::account::Cause;
use super::anchors::Anchors;
use super::search::Sought;
use crate::golden::steps_hold;
use crate::pattern::{Checked, Conditions, Encoding, Protocol, Rule, RuleSet, Service};
use crate::plan::track::clues;

pub struct Suspect<'a> {
    pub rule: &'a Rule,
    /// Its cue for segments.
    pub cue: &'a Conditions,
    pub cause: Cause,
    pub clues: Vec<Sought>,
}

pub struct Suspects<'a> {
    pub all: Vec<Suspect<'a>>,
    /// The anchors of them all, and of those that may hold on TLS.
    pub anchors: Anchors,
    pub anchors_on_tls: Anchors,
    /// The suspects of each anchor, and those that have none, by their places.
    pub anchored: Vec<Vec<usize>>,
    pub unanchored: Vec<usize>,
}

impl<'a> Suspect<'a> {
    fn new(checked: Checked<'a>, cause: Cause) -> Self {
        let is_fold = cause == Cause::Encoding(Encoding::FoldedHeaders);
        let clues = clues(checked.rule).into_iter();
        Self {
            rule: checked.rule,
            cue: checked.conditions,
            cause,
            clues: clues.map(|clue| Sought::new(clue, is_fold)).collect(),
        }
    }

    /// For a rule of single packets, whose header fits.
    pub fn holds_on(&self, payload: &[u8]) -> bool {
        let conditions = &self.rule.written.conditions;
        let (least, most) = conditions.size;
        (least..=most.unwrap_or(u32::MAX)).contains(&(payload.len() as u32))
            && steps_hold(&conditions.steps, payload)
    }
}

impl<'a> Suspects<'a> {
    /// Those of all the sets that a core may hold.
    pub fn of(sets: &'a [RuleSet]) -> Self {
        let mut all = Vec::new();
        let mut anchored: BTreeMap<&[u8], Vec<usize>> = BTreeMap::new();
        let mut unanchored = Vec::new();
        for set in sets {
            let rules = set.rules.iter().map(|rule| (rule, None));
            let sentinels = (set.sentinels.iter()).map(|own| {
                (
                    &own.rule,
                    Some(own.encoding.map_or(Cause::Flowbit, Cause::Encoding)),
                )
            });
            for (rule, cause) in rules.chain(sentinels) {
                let is_of_tcp = |own: &Checked| own.conditions.protocols().eq([Protocol::Tcp]);
                let Some(checked) = rule.checked().find(is_of_tcp) else {
                    continue;
                };
                for anchor in checked.anchors().iter().filter_map(|&id| set.anchor(id)) {
                    let bytes = anchor.body.as_literal().unwrap_or_default();
                    anchored.entry(bytes).or_default().push(all.len());
                }
                unanchored.extend(checked.anchors().is_empty().then_some(all.len()));
                all.push(Suspect::new(
                    checked,
                    cause.unwrap_or(Cause::Rule(all.len())),
                ));
            }
        }
        let anchors_of = |is_wanted: fn(&Suspect) -> bool| {
            let numbered = anchored.iter().enumerate();
            let wanted =
                numbered.filter(|(_, (_, own))| own.iter().any(|&number| is_wanted(&all[number])));
            Anchors::new(wanted.map(|(number, (&bytes, _))| (number, bytes)))
        };
        Self {
            anchors: anchors_of(|_| true),
            anchors_on_tls: anchors_of(|suspect| suspect.rule.scope.service == Service::Any),
            all,
            anchored: anchored.into_values().collect(),
            unanchored,
        }
    }
}
