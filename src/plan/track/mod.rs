//! The plan of `--track` with `--report rules`: how the core vouches for each rule. `docs/connections.md`
//! explains it.

mod clues;
mod cues;

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::tables::{Briefing, Rarity};
use crate::error::Result;
use crate::pattern::scope::PREAMBLE;
use crate::pattern::{Check, Class, Cue, Encoding, Rule, RuleSet, SENTINEL, Sentinel};
use crate::rules::{self, Omission};
pub use clues::{Chain, Clue, clues};
use cues::{Draft, Lengths};

/// The most rules in a row that are each found only through the flowbit of the one before.
const MAX_CHAIN: usize = 8;

/// How a rule is found.
enum Way {
    Cues(Draft),
    /// Its whole protocol is opaque.
    Protocol(Encoding),
    /// So is each connection on which one of these rules may set a flowbit that it needs.
    Setters(Vec<usize>),
    /// The IDS needn't see its matches for their own sake.
    Needless(&'static str),
    NotVouched(String),
}

struct Planner<'a> {
    rules: &'a [Rule],
    lengths: Lengths,
    /// The rules that set each flowbit, by their places.
    setters: FxHashMap<&'a str, Vec<usize>>,
}

fn only_sets_flowbits(rule: &Rule) -> bool {
    rule.action.name == "noalert" && !rule.scope.sets.is_empty() && !rule.scope.has_effects
}

impl<'a> Planner<'a> {
    fn new(rules: &'a [Rule], lengths: Lengths) -> Self {
        let mut setters: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, rule) in rules.iter().enumerate() {
            for name in &rule.scope.sets {
                setters.entry(name.as_str()).or_default().push(index);
            }
        }
        Self {
            rules,
            lengths,
            setters,
        }
    }

    fn setters_of(&self, names: &'a [String]) -> impl Iterator<Item = usize> {
        let lists = names
            .iter()
            .filter_map(|name| self.setters.get(name.as_str()));
        lists.flatten().copied()
    }

    fn way(&self, rule: &Rule) -> Way {
        let is_left_out = |omission: Omission| {
            rule.written.class == Class::NotCovered
                && rule.written.reason.as_deref() == Some(omission.describe())
        };
        if is_left_out(Omission::Superseded) {
            Way::Needless(Omission::Superseded.describe())
        } else if is_left_out(Omission::Disabled) {
            Way::NotVouched(Omission::Disabled.describe().into())
        } else if only_sets_flowbits(rule) {
            Way::Needless("it only sets flowbits")
        } else {
            self.way_to_find(rule, MAX_CHAIN)
        }
    }

    fn way_to_find(&self, rule: &'a Rule, chain: usize) -> Way {
        let may_be_drafted = rule.scope.protocol.is_none() || !clues(rule).is_empty();
        if let Some(draft) = Draft::of(rule, self.lengths).filter(|_| may_be_drafted) {
            return Way::Cues(draft);
        }
        if let Some(protocol) = rule.scope.protocol {
            return Way::Protocol(protocol);
        }
        let is_found = |&setter: &usize| {
            chain > 0
                && !matches!(
                    self.way_to_find(&self.rules[setter], chain - 1),
                    Way::NotVouched(_)
                )
        };
        let lists = rule.scope.needs.iter().map(|names| self.setters_of(names));
        let mut lists = lists.map(Vec::from_iter);
        match lists.find(|setters| !setters.is_empty() && setters.iter().all(is_found)) {
            Some(setters) => Way::Setters(setters),
            None => {
                Way::NotVouched("nothing to look for, and no ports or protocol to go by".into())
            }
        }
    }

    /// Whether the handshake is all that a rule reads, and all that those do whose flowbits it needs.
    fn needs_only_handshake(&self, rule: &'a Rule) -> bool {
        let mut setters = rule
            .scope
            .needs
            .iter()
            .flat_map(|names| self.setters_of(names));
        rule.scope.is_in_handshake && setters.all(|own| self.rules[own].scope.is_in_handshake)
    }

    /// The sentinels that some rules need, if they are found in these ways.
    fn sentinels(&self, ways: &[Way]) -> Result<Vec<Sentinel>> {
        let mut encodings = BTreeSet::new();
        let mut setters = BTreeSet::new();
        let mut unvisited = Vec::new();
        let mut take_in = |rule: &'a Rule, way: &Way, unvisited: &mut Vec<usize>| match way {
            Way::Cues(_) => encodings.extend(&rule.scope.encodings),
            Way::Protocol(protocol) => {
                let needs_all = rule.scope.is_in_handshake && !self.needs_only_handshake(rule);
                encodings.insert(if needs_all { Encoding::Tls } else { *protocol });
                encodings.extend(&rule.scope.encodings);
            }
            Way::Setters(own) => unvisited.extend(own.iter().filter(|&&at| setters.insert(at))),
            Way::Needless(_) | Way::NotVouched(_) => {}
        };
        for (rule, way) in self.rules.iter().zip(ways) {
            take_in(rule, way, &mut unvisited);
        }
        let mut sentinels = Vec::new();
        while let Some(setter) = unvisited.pop() {
            let mut rule = self.rules[setter].clone();
            let way = self.way_to_find(&self.rules[setter], MAX_CHAIN);
            take_in(&self.rules[setter], &way, &mut unvisited);
            if let Way::Cues(_) = way {
                rule.id = SENTINEL;
                rule.scope.is_in_handshake = false;
                let encoding = None;
                sentinels.push(Sentinel { encoding, rule });
            }
        }
        if encodings.contains(&Encoding::TlsHandshake) {
            encodings.remove(&Encoding::TlsRecords);
        }
        for encoding in encodings {
            sentinels.extend(rules::sentinels(encoding)?);
        }
        Ok(sentinels)
    }
}

fn lengths(least: usize, longest: Option<usize>) -> Lengths {
    let most = longest.map_or(PREAMBLE, |longest| longest.min(PREAMBLE));
    Lengths { least, most }
}

fn apply(way: Way, rule: &mut Rule, rarity: &Rarity) {
    let (class, reason) = match way {
        Way::Cues(draft) => {
            let cue = |conditions| Cue {
                conditions,
                anchoring: None,
            };
            rule.cues = draft.finish(rarity).into_iter().map(cue).collect();
            (Class::Candidate, "it may hold on the connection".into())
        }
        Way::Protocol(_) => (Class::NotCovered, "its whole protocol is opaque".into()),
        Way::Setters(_) => (Class::NotCovered, "what sets its flowbit is opaque".into()),
        Way::Needless(reason) => (Class::NotCovered, reason.into()),
        Way::NotVouched(reason) => {
            rule.not_vouched = Some(reason.clone());
            (Class::NotCovered, reason)
        }
    };
    rule.weakened = Some(Check {
        conditions: Default::default(),
        class,
        reason: Some(reason),
    });
}

/// Gives the rules of a set their cues, and the set its sentinels. It has been weakened for tables.
pub fn track(set: &mut RuleSet, min_length: usize, briefing: &Briefing) -> Result<()> {
    let planner = Planner::new(&set.rules, lengths(min_length, briefing.longest));
    let mut ways: Vec<_> = set.rules.par_iter().map(|rule| planner.way(rule)).collect();
    let mut sentinels = planner.sentinels(&ways)?;
    let in_handshake = set
        .rules
        .iter()
        .map(|rule| planner.needs_only_handshake(rule));
    let in_handshake: Vec<_> = in_handshake.collect();
    let of_sentinel = |own: &Sentinel| Draft::of(&own.rule, lengths(0, briefing.longest));
    let drafts = sentinels.iter().map(of_sentinel);
    ways.extend(drafts.map(|draft| Way::Cues(draft.expect("a sentinel has a cue"))));

    let drafts = ways.iter().filter_map(|way| match way {
        Way::Cues(draft) => Some(draft),
        _ => None,
    });
    let rarity = Rarity::new(drafts.flat_map(Draft::literals), briefing.learned, set)?;
    for (rule, is_in_handshake) in set.rules.iter_mut().zip(in_handshake) {
        rule.scope.is_in_handshake = is_in_handshake;
    }
    let own = sentinels.iter_mut().map(|sentinel| &mut sentinel.rule);
    for (rule, way) in set.rules.iter_mut().chain(own).zip(ways) {
        apply(way, rule, &rarity);
    }
    set.sentinels = sentinels;
    Ok(())
}
