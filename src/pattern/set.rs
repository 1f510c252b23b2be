//! A rule set, which gives each distinct pattern one id.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Body, Check, Class, Conditions, Encoding, Origin, Pattern, PatternId};
use super::{Report, Scope};

/// The id of every sentinel's hits, which become the flag `opaque` and no record.
pub const SENTINEL: PatternId = PatternId::MAX;

/// A rule as read.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub id: PatternId,
    pub name: String,
    pub origin: Origin,
    pub message: Option<String>,
    pub action: Action,
    /// The patterns that were selected from it.
    pub patterns: Vec<PatternId>,
    /// All that it says of a packet's bytes as they travel.
    pub written: Check,
    /// What a core checks in place of that, where it can't decide it.
    pub weakened: Option<Check>,
    /// The bit of its group, if it is in one.
    pub groups: u64,
    /// Given once it is planned for `--checker tables`.
    pub anchoring: Option<Anchoring>,
    pub scope: Scope,
    /// What a tracking core checks in place of its conditions. It is reported where one holds.
    pub cues: Vec<Cue>,
    /// Why a tracking core doesn't vouch for it.
    pub not_vouched: Option<String>,
}

/// Conditions that some frame of a connection meets, if a rule holds on that connection.
#[derive(Clone, Debug)]
pub struct Cue {
    pub conditions: Conditions,
    pub anchoring: Option<Anchoring>,
}

/// A rule of patgen's own. Where it holds, one of the set's may hold with no sign of it.
#[derive(Clone, Debug)]
pub struct Sentinel {
    /// What it finds; or with none, it is the copy of a rule that sets a flowbit.
    pub encoding: Option<Encoding>,
    pub rule: Rule,
}

/// Conditions that a core checks, and the rule that it reports where they hold.
#[derive(Clone, Copy)]
pub struct Checked<'a> {
    pub rule: &'a Rule,
    pub conditions: &'a Conditions,
    pub anchoring: Option<&'a Anchoring>,
}

impl<'a> Checked<'a> {
    /// The ids of its anchors. It has none without tables, or if its header finds it.
    pub fn anchors(self) -> &'a [PatternId] {
        self.anchoring.map_or(&[], |own| &own.anchors)
    }
}

/// What the compiler chose for a rule in tables. An update keeps it while the rule stays the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Anchoring {
    /// The set's anchors of which a packet must have one. With none, its header finds the rule.
    pub anchors: Vec<PatternId>,
    /// The order in which its independent tests are made, unless that is their own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<usize>,
}

impl Rule {
    /// Its cues, or else its own check if it is covered.
    pub fn checked(&self) -> impl Iterator<Item = Checked<'_>> {
        let own = (self.is_covered() && self.cues.is_empty())
            .then(|| (&self.check().conditions, &self.anchoring));
        let cues = self
            .cues
            .iter()
            .map(|cue| (&cue.conditions, &cue.anchoring));
        cues.chain(own).map(|(conditions, anchoring)| Checked {
            rule: self,
            conditions,
            anchoring: anchoring.as_ref(),
        })
    }

    /// The anchoring of each of those.
    fn anchorings_mut(&mut self) -> impl Iterator<Item = &mut Option<Anchoring>> {
        let has_own = self.is_covered() && self.cues.is_empty();
        let cues = self.cues.iter_mut().map(|cue| &mut cue.anchoring);
        cues.chain(has_own.then_some(&mut self.anchoring))
    }

    /// What a core checks.
    pub fn check(&self) -> &Check {
        self.weakened.as_ref().unwrap_or(&self.written)
    }

    /// The same, to weaken it further.
    pub fn check_mut(&mut self) -> &mut Check {
        self.weakened.get_or_insert_with(|| self.written.clone())
    }

    pub fn is_covered(&self) -> bool {
        self.check().class != Class::NotCovered
    }
}

/// Rules and their patterns, each by ascending id.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    pub patterns: Vec<Pattern>,
    pub rules: Vec<Rule>,
    pub groups: Vec<String>,
    /// What the engine finds under `--checker tables`. Their ids are their own.
    pub anchors: Vec<Pattern>,
    /// Those of a core that tracks rules.
    pub sentinels: Vec<Sentinel>,
    ids: FxHashMap<(Body, bool), PatternId>,
    named: FxHashSet<(PatternId, String)>,
}

/// What a record's id stands for.
pub struct Subject<'a> {
    pub id: PatternId,
    pub name: &'a str,
    pub groups: u64,
    /// The rule itself; or for a pattern, the first of its rules that alerts, or else its first.
    pub rule: Option<&'a Rule>,
}

impl Body {
    /// The same for all bodies that match the same bytes at the same places.
    pub fn identity(&self, nocase: bool) -> (Self, bool) {
        match self {
            Self::Literal(bytes) if nocase && bytes.iter().any(u8::is_ascii_alphabetic) => {
                (Self::Literal(bytes.to_ascii_lowercase()), true)
            }
            Self::Literal(_) => (self.clone(), false),
            _ => (self.clone(), nocase),
        }
    }
}

impl RuleSet {
    /// A set whose ids are given, and to which nothing is added.
    pub fn of(patterns: Vec<Pattern>, rules: Vec<Rule>, groups: Vec<String>) -> Self {
        Self {
            patterns,
            rules,
            groups,
            ..Self::default()
        }
    }

    pub fn has_regexes(&self) -> bool {
        self.patterns.iter().any(|pattern| pattern.body.is_regex())
    }

    /// Adds a rule that holds when all its `bodies`, each with its `nocase`, occur. It joins the
    /// last of the groups, if there is one.
    pub fn add(
        &mut self,
        name: String,
        origin: Origin,
        bodies: impl IntoIterator<Item = (Body, bool)>,
    ) -> &mut Rule {
        let groups = (self.groups.len().checked_sub(1)).map_or(0, |group| 1 << group);
        let bodies: Vec<_> = bodies.into_iter().collect();
        let written = Check::of_patterns(&bodies);
        let mut patterns = Vec::new();
        let mut used = FxHashSet::default();
        for (body, nocase) in bodies {
            let id = self.intern(body, nocase, &origin, groups);
            if used.insert(id) {
                patterns.push(id);
            }
            let pattern = &mut self.patterns[id as usize];
            if pattern.groups != 0 {
                pattern.groups |= groups;
            }
            if self.named.insert((id, name.clone())) {
                pattern.names.push(name.clone());
            }
        }
        let id = self.rules.len();
        self.rules.push(Rule {
            id: id as PatternId,
            name,
            origin,
            patterns,
            written,
            groups,
            ..Rule::default()
        });
        &mut self.rules[id]
    }

    /// The id of a pattern, which is added, with no name yet, if it is new.
    pub fn intern(&mut self, body: Body, nocase: bool, origin: &Origin, groups: u64) -> PatternId {
        let key = body.identity(nocase);
        let nocase = key.1;
        *self.ids.entry(key).or_insert_with(|| {
            let id = self.patterns.len() as PatternId;
            self.patterns.push(Pattern {
                id,
                body,
                nocase,
                names: Vec::new(),
                origin: origin.clone(),
                groups,
            });
            id
        })
    }

    /// The bytes or positions of all its patterns.
    pub fn characters(&self) -> usize {
        self.patterns
            .iter()
            .map(|pattern| pattern.body.characters())
            .sum()
    }

    pub fn anchor(&self, id: PatternId) -> Option<&Pattern> {
        let index = self.anchors.binary_search_by_key(&id, |anchor| anchor.id);
        index.ok().map(|index| &self.anchors[index])
    }

    /// The rules that `--report rules` reports.
    pub fn covered(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| rule.is_covered())
    }

    /// Its rules, and then those of its sentinels.
    pub fn rules_and_sentinels(&self) -> impl Iterator<Item = &Rule> {
        let sentinels = self.sentinels.iter().map(|sentinel| &sentinel.rule);
        self.rules.iter().chain(sentinels)
    }

    /// All that a core checks.
    pub fn checked(&self) -> impl Iterator<Item = Checked<'_>> {
        self.rules_and_sentinels().flat_map(Rule::checked)
    }

    /// The anchoring of each of those.
    pub fn anchorings_mut(&mut self) -> impl Iterator<Item = &mut Option<Anchoring>> {
        let sentinels = self.sentinels.iter_mut().map(|sentinel| &mut sentinel.rule);
        let rules = self.rules.iter_mut().chain(sentinels);
        rules.flat_map(Rule::anchorings_mut)
    }

    /// All that a report names, by ascending id.
    pub fn subjects(&self, report: Report) -> Vec<Subject<'_>> {
        if report == Report::Rules {
            let subjects = self.rules.iter().map(|rule| Subject {
                id: rule.id,
                name: &rule.name,
                groups: rule.groups,
                rule: Some(rule),
            });
            return subjects.collect();
        }
        let mut users: FxHashMap<PatternId, &Rule> = FxHashMap::default();
        for rule in &self.rules {
            for &id in &rule.patterns {
                let user = users.entry(id).or_insert(rule);
                if rule.action.alerts && !user.action.alerts {
                    *user = rule;
                }
            }
        }
        let subjects = self.patterns.iter().map(|pattern| Subject {
            id: pattern.id,
            name: &pattern.names[0],
            groups: pattern.groups,
            rule: users.get(&pattern.id).copied(),
        });
        subjects.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_that_match_alike_share_an_id() {
        let mut set = RuleSet::default();
        let rules = [
            ("a", "Net", true),
            ("b", "nET", true),
            ("c", "net", false),
            ("d", "42", true),
            ("e", "42", false),
            ("a", "NET", true),
        ];
        for (name, text, nocase) in rules {
            let body = Body::Literal(text.into());
            set.add(name.into(), Origin::default(), [(body, nocase)]);
        }
        let found: Vec<_> = (set.patterns.iter())
            .map(|pattern| (pattern.names.join(","), pattern.nocase))
            .collect();
        let expected = [("a,b", true), ("c", false), ("d,e", false)];
        assert_eq!(
            found,
            expected.map(|(names, nocase)| (names.into(), nocase))
        );
    }
}
