//! A loadable core: its scripts, and the move from one set to the next.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Design;
use crate::bus::{self, Script};
use crate::checker::tables::{RuleTables, Sizes};
use crate::error::{Error, Result};
use crate::hdl::{Memory, Module, Storage};
use crate::pattern::{Checked, Cue, PatternId, Rule, RuleSet};
use crate::spec::{Outline, Spec};
use crate::stage::Tables;

/// What a loadable core's manifest holds beside its set.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loading {
    /// What the registers of these names read.
    pub identity: u32,
    pub set_hash: u32,
    /// The updates that lead to this set.
    #[serde(default)]
    pub generation: usize,
    /// The first ids that were never given out.
    next_pattern_id: PatternId,
    next_rule_id: PatternId,
    /// Where the engine has put each pattern.
    layout: serde_json::Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule_tables: Option<Sizes>,
    #[serde(skip)]
    pub(super) bases: BTreeMap<String, u32>,
}

/// What a manifest says of a core's tables.
#[derive(Clone, Copy)]
pub enum Stored<'a> {
    /// The engine's layout.
    Fixed(&'a serde_json::Value),
    Loadable(&'a Loading),
}

impl Loading {
    pub(super) fn first(set: &RuleSet) -> Self {
        Self {
            next_pattern_id: set.patterns.last().map_or(0, |last| last.id + 1),
            next_rule_id: set.rules.last().map_or(0, |last| last.id + 1),
            ..Self::default()
        }
    }

    /// The image from which the register `set_hash` starts.
    pub fn hash_image(&self) -> Memory {
        Memory::image("set_hash", 32, vec![self.set_hash.into()])
    }
}

/// The first 32 bits of a hash, but never 0.
fn word(digest: Sha256) -> u32 {
    let bytes = digest.finalize();
    u32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).max(1)
}

/// What tells a core from all others: a hash of its modules, as they are with an identity of 0.
fn identity(modules: &[Module]) -> u32 {
    word(modules.iter().fold(Sha256::new(), |digest, module| {
        digest.chain_update(&module.text)
    }))
}

impl Design {
    /// Gives a loadable core's tables their addresses on the bus, and hashes them.
    pub(super) fn map_bus(&mut self) -> Result<()> {
        let (Some(loading), Tables::Loaded(tables)) = (&mut self.loading, self.channel.tables())
        else {
            return Ok(());
        };
        let mut digest = Sha256::new();
        for memory in self.channel.memories() {
            // The images have digests of their own, so a quick hash will do for each table.
            digest.update(FxBuildHasher.hash_one(&memory.words).to_le_bytes());
        }
        loading.set_hash = word(digest);
        loading.bases = bus::bases(self.channel.memories(), &self.outline.target)?;
        loading.layout = tables.layout();
        loading.rule_tables = self.channel.rule_tables().map(|tables| tables.sizes);
        if loading.identity == 0 {
            let identity = identity(&self.modules());
            if let Some(loading) = &mut self.loading {
                loading.identity = identity;
            }
        }
        Ok(())
    }

    /// The text of `load.bus`.
    pub fn load_script(&self) -> Option<Vec<u8>> {
        let loading = self.loading.as_ref()?;
        let mut script = Script::new(
            "Loads this folder's set, from any state. The input must be idle.",
            &self.target,
            &loading.bases,
            self.spec.registers(),
            loading.identity,
            None,
        );
        for memory in self.memories() {
            if memory.storage != Storage::Logic {
                script.load(memory);
            }
        }
        Some(script.finish(loading.set_hash, false))
    }

    /// A core as its folder holds it.
    pub fn reopen(
        set: &RuleSet,
        spec: &Spec,
        stored: Stored,
        images: &BTreeMap<String, Vec<u8>>,
    ) -> Result<Self> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::input(format!(
                "the core's manifest doesn't fit its tables: {cause}"
            ))
        };
        let outline = Outline::new(set, spec)?;
        let loader = outline
            .engine
            .loader()
            .ok_or_else(|| damaged(&"its engine isn't loadable"))?;
        let layout = match stored {
            Stored::Fixed(layout) => layout,
            Stored::Loadable(loading) => &loading.layout,
        };
        let tables = loader.reopen(&outline.job(), layout.clone());
        let tables = Tables::Loaded(tables.map_err(|cause| damaged(&cause))?);
        let loading = match stored {
            Stored::Fixed(_) => None,
            Stored::Loadable(loading) => Some(loading.clone()),
        };
        let rules = outline.table_brief().map(|brief| match &loading {
            None => RuleTables::compile(&brief),
            Some(loading) => (loading.rule_tables.filter(|sizes| sizes.are_sound()))
                .map(|sizes| RuleTables::blank(sizes, &brief))
                .ok_or_else(|| damaged(&"rule_tables")),
        });
        let rules = rules.transpose()?;
        let mut design = Self::assemble(outline, tables, rules, loading);
        let restore = |memory: &mut Memory| {
            (memory.restore(&spec.top, &design.outline.target, images))
                .ok_or_else(|| damaged(&memory.name))
        };
        // In order, so that the same error comes first every time.
        let restored: Vec<_> = design
            .channel
            .memories_mut()
            .into_par_iter()
            .map(restore)
            .collect();
        restored.into_iter().collect::<Result<()>>()?;
        design.map_bus()?;
        Ok(design)
    }

    /// The same core with another set, and the text of the script that takes it there.
    pub fn update(self, set: &RuleSet, set_hash: u32) -> Result<(Self, Vec<u8>)> {
        let Self {
            outline: old,
            mut channel,
            loading: Some(mut loading),
            ..
        } = self
        else {
            return Err(Error::input("the core isn't loadable"));
        };
        if set.groups != old.set.groups {
            let names = old
                .set
                .groups
                .iter()
                .map(|name| format!("--group {name}=RULES"))
                .collect::<Vec<_>>()
                .join(" ");
            return Err(
                Error::input("an update must have the core's groups, in their order").with_help(
                    if names.is_empty() {
                        "this core has none".into()
                    } else {
                        format!("give {names}")
                    },
                ),
            );
        }
        let fixed_bodies = Arc::new(channel.tables().fixed_bodies().into_iter().collect());
        let spec = (old.spec).with(|request| request.fixed_bodies = Some(fixed_bodies))?;
        let mut outline = Outline::new(&renumber(set, &old, &mut loading), &spec)?;
        if outline.spec.has_tables() {
            let wanted = wanted_anchors(&old.set, &outline.set);
            outline.retain_anchors(|id| wanted.contains(&id));
        }
        outline.check_ids()?;
        loading.generation += 1;
        let bases = std::mem::take(&mut loading.bases);
        let mut script = Script::new(
            "Takes a core from the set before to this folder's, under traffic.",
            &old.target,
            &bases,
            old.spec.registers(),
            loading.identity,
            Some(set_hash),
        );
        channel.update(&old, &outline, &mut script)?;
        let mut design = Self {
            outline,
            channel,
            loading: Some(loading),
            expected: None,
        };
        design.map_bus()?;
        let hash = design
            .loading
            .as_ref()
            .map_or(0, |loading| loading.set_hash);
        Ok((design, script.finish(hash, true)))
    }
}

/// The anchors of the new set's rules, in both their versions. Those that only an old version has stay
/// in the engine until the next update, since that version must hold until the new one does.
fn wanted_anchors(old: &RuleSet, new: &RuleSet) -> FxHashSet<PatternId> {
    let staying: FxHashSet<_> = new.checked().map(|own| own.rule.id).collect();
    let old_versions = old.checked().filter(|own| staying.contains(&own.rule.id));
    let versions = new.checked().chain(old_versions);
    versions.flat_map(Checked::anchors).copied().collect()
}

/// Gives a rule the cues and the anchors of its version before, if it is the same.
fn inherit(rule: &mut Rule, before: &Rule) -> bool {
    let bits = |cue: &Cue| cue.conditions.preamble_bits;
    let headers = |rule: &Rule| {
        let cues = rule.cues.iter();
        Vec::from_iter(cues.map(|cue| (cue.conditions.header.clone(), bits(cue))))
    };
    let is_same = match rule.cues.is_empty() {
        true => before.check().conditions == rule.check().conditions,
        false => {
            before.written.conditions == rule.written.conditions
                && before.scope.is_per_packet == rule.scope.is_per_packet
                && before.scope.encodings == rule.scope.encodings
                && headers(before) == headers(rule)
        }
    };
    if is_same && !rule.cues.is_empty() {
        rule.cues.clone_from(&before.cues);
    } else if is_same {
        rule.anchoring.clone_from(&before.anchoring);
    }
    is_same
}

/// `set` with the ids that its patterns and rules have in `old`, and unused ones for the others. A rule
/// that is the same keeps its anchors.
fn renumber(set: &RuleSet, old: &Outline, loading: &mut Loading) -> RuleSet {
    let take = |next: &mut PatternId| std::mem::replace(next, *next + 1);
    let known = old.set.patterns.iter().chain(&old.left_out);
    let known: FxHashMap<_, _> = known
        .map(|pattern| (pattern.body.identity(pattern.nocase), pattern.id))
        .collect();
    let mut patterns = set.patterns.clone();
    let mut rules = set.rules.clone();
    for pattern in &mut patterns {
        let id = known.get(&pattern.body.identity(pattern.nocase)).copied();
        pattern.id = id.unwrap_or_else(|| take(&mut loading.next_pattern_id));
    }
    let mut named: FxHashMap<&str, Vec<&Rule>> = FxHashMap::default();
    for rule in old.set.rules.iter().rev() {
        named.entry(&rule.name).or_default().push(rule);
    }
    for rule in &mut rules {
        let before = named.get_mut(rule.name.as_str()).and_then(Vec::pop);
        rule.id = before.map_or_else(|| take(&mut loading.next_rule_id), |before| before.id);
        if let Some(before) = before {
            inherit(rule, before);
        }
        for id in &mut rule.patterns {
            *id = patterns[*id as usize].id;
        }
    }
    patterns.sort_by_key(|pattern| pattern.id);
    rules.sort_by_key(|rule| rule.id);
    let mut renumbered = RuleSet::of(patterns, rules, set.groups.clone());
    renumbered.anchors.clone_from(&old.set.anchors);
    renumbered.sentinels.clone_from(&set.sentinels);
    for sentinel in &mut renumbered.sentinels {
        let mut earlier = old.set.sentinels.iter();
        earlier.any(|before| inherit(&mut sentinel.rule, &before.rule));
    }
    renumbered
}
