//! Patterns and rules as a manifest holds them.

use serde::{Deserialize, Serialize};

use crate::pattern::{
    Body, Check, Class, Conditions, Header, Origin, Pattern, PatternId, Regex, Rule, Term, Window,
    parse_hex, text,
};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct BodyEntry {
    nocase: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    hex: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    signature: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<Window>,
    #[serde(skip_serializing_if = "Option::is_none")]
    regex: Option<String>,
}

impl BodyEntry {
    fn of(body: &Body, nocase: bool) -> Self {
        let mut entry = Self {
            nocase,
            ..Self::default()
        };
        match body {
            Body::Literal(bytes) => entry.hex = Some(text::hex(bytes)),
            Body::Regex(regex) => entry.regex = Some(regex.source().into()),
            Body::Signature(signature) => {
                (entry.signature, entry.offset) = (Some(signature.source.clone()), signature.window)
            }
        }
        entry
    }

    fn body(&self) -> Result<Body, String> {
        match (self.hex.as_ref().or(self.signature.as_ref()), &self.regex) {
            (Some(hex), None) => parse_hex(hex.as_bytes(), self.offset, self.nocase),
            (None, Some(regex)) => Regex::parse(regex, self.nocase).map(Body::Regex),
            _ => Err("it needs one of hex, signature and regex".into()),
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PatternEntry {
    pub id: PatternId,
    names: Vec<String>,
    #[serde(flatten)]
    body: BodyEntry,
    #[serde(default, skip_serializing_if = "is_default")]
    groups: u64,
}

impl PatternEntry {
    pub fn of(pattern: &Pattern) -> Self {
        Self {
            id: pattern.id,
            names: pattern.names.clone(),
            body: BodyEntry::of(&pattern.body, pattern.nocase),
            groups: pattern.groups,
        }
    }

    pub fn pattern(&self) -> Result<Pattern, String> {
        let body = if self.names.is_empty() {
            Err("it has no name".into())
        } else {
            self.body.body()
        };
        Ok(Pattern {
            id: self.id,
            body: body.map_err(|cause| format!("pattern {}: {cause}", self.id))?,
            nocase: self.body.nocase,
            names: self.names.clone(),
            origin: Origin::default(),
            groups: self.groups,
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct TermEntry {
    #[serde(flatten)]
    body: BodyEntry,
    #[serde(default, skip_serializing_if = "is_default")]
    negated: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    relative: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    from: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    within: Option<i32>,
    #[serde(default, skip_serializing_if = "is_default")]
    at_end: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct ConditionsEntry {
    terms: Vec<TermEntry>,
    size: (u32, Option<u32>),
    #[serde(skip_serializing_if = "Option::is_none")]
    header: Option<Header>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RuleEntry {
    pub id: PatternId,
    name: String,
    patterns: Vec<PatternId>,
    #[serde(default)]
    class: Class,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    msg: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    groups: u64,
    /// What the core checks, if it reports rules.
    #[serde(skip_serializing_if = "Option::is_none")]
    conditions: Option<ConditionsEntry>,
}

impl RuleEntry {
    pub fn of(rule: &Rule, with_conditions: bool) -> Self {
        let Check {
            conditions,
            class,
            reason,
        } = &rule.check;
        let term = |term: &Term| TermEntry {
            body: BodyEntry::of(&term.body, term.nocase),
            negated: term.negated,
            relative: term.relative,
            from: term.from as i32,
            within: term.within.map(|within| within as i32),
            at_end: term.at_end,
        };
        let conditions =
            (with_conditions && *class != Class::NotCovered).then(|| ConditionsEntry {
                terms: conditions.terms.iter().map(term).collect(),
                size: conditions.size,
                header: conditions.header.clone(),
            });
        Self {
            id: rule.id,
            name: rule.name.clone(),
            patterns: rule.patterns.clone(),
            class: *class,
            reason: reason.clone(),
            msg: rule.message.clone(),
            groups: rule.groups,
            conditions,
        }
    }

    pub fn rule(&self) -> Result<Rule, String> {
        let term = |entry: &TermEntry| {
            Ok(Term {
                body: entry
                    .body
                    .body()
                    .map_err(|cause| format!("rule {}: {cause}", self.id))?,
                nocase: entry.body.nocase,
                negated: entry.negated,
                relative: entry.relative,
                from: entry.from.into(),
                within: entry.within.map(i64::from),
                at_end: entry.at_end,
            })
        };
        let conditions = match &self.conditions {
            Some(entry) => Conditions {
                terms: entry
                    .terms
                    .iter()
                    .map(term)
                    .collect::<Result<_, String>>()?,
                size: entry.size,
                header: entry.header.clone(),
            },
            None => Conditions::default(),
        };
        Ok(Rule {
            id: self.id,
            name: self.name.clone(),
            origin: Origin::default(),
            message: self.msg.clone(),
            patterns: self.patterns.clone(),
            check: Check {
                conditions,
                class: self.class,
                reason: self.reason.clone(),
            },
            groups: self.groups,
        })
    }
}
