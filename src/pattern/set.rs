//! A rule set, which gives each distinct pattern one id.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, Check, Class, Origin, Pattern, PatternId, Report};

/// A rule as read.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub id: PatternId,
    pub name: String,
    pub origin: Origin,
    pub message: Option<String>,
    /// The patterns that were selected from it.
    pub patterns: Vec<PatternId>,
    pub check: Check,
    /// The bit of its group, if it is in one.
    pub groups: u64,
}

/// Rules and their patterns, each by ascending id.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    pub patterns: Vec<Pattern>,
    pub rules: Vec<Rule>,
    pub groups: Vec<String>,
    ids: FxHashMap<(Body, bool), PatternId>,
    named: FxHashSet<(PatternId, String)>,
}

/// What a record's id stands for.
pub struct Subject<'a> {
    pub id: PatternId,
    pub name: &'a str,
    pub groups: u64,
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
        let check = Check::of_patterns(&bodies);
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
            message: None,
            patterns,
            check,
            groups,
        });
        &mut self.rules[id]
    }

    fn intern(&mut self, body: Body, nocase: bool, origin: &Origin, groups: u64) -> PatternId {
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

    /// The rules that `--report rules` reports.
    pub fn covered(&self) -> impl Iterator<Item = &Rule> {
        (self.rules.iter()).filter(|rule| rule.check.class != Class::NotCovered)
    }

    /// All that a report names, by ascending id.
    pub fn subjects(&self, report: Report) -> Vec<Subject<'_>> {
        let subject = |id, name, groups| Subject { id, name, groups };
        match report {
            Report::Rules => (self.rules.iter())
                .map(|r| subject(r.id, r.name.as_str(), r.groups))
                .collect(),
            _ => (self.patterns.iter())
                .map(|p| subject(p.id, p.names[0].as_str(), p.groups))
                .collect(),
        }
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
