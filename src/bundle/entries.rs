//! Patterns and rules as a manifest holds them.

use serde::{Deserialize, Serialize};

use crate::pattern::{
    Action, Anchoring, Body, ByteJump, ByteTest, Check, Choice, Class, Conditions, DataTest,
    Header, HeaderTest, Number, Origin, Pattern, PatternId, Regex, Rule, Step, Term, Ties, Window,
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
    #[serde(default, skip_serializing_if = "is_default")]
    ties: Ties,
}

impl TermEntry {
    fn of(term: &Term) -> Self {
        Self {
            body: BodyEntry::of(&term.body, term.nocase),
            negated: term.negated,
            relative: term.relative,
            from: term.from as i32,
            within: term.within.map(|within| within as i32),
            at_end: term.at_end,
            ties: term.ties.clone(),
        }
    }

    fn term(&self) -> Result<Term, String> {
        Ok(Term {
            body: self.body.body()?,
            nocase: self.body.nocase,
            negated: self.negated,
            relative: self.relative,
            from: self.from.into(),
            within: self.within.map(i64::from),
            at_end: self.at_end,
            ties: self.ties.clone(),
        })
    }
}

/// A step that is no term.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Test {
    ByteTest(ByteTest),
    ByteJump(ByteJump),
    Isdataat(DataTest),
}

#[derive(Debug, Serialize, Deserialize)]
struct TestEntry {
    /// Its place among the terms and the tests together.
    step: usize,
    #[serde(flatten)]
    test: Test,
}

impl TestEntry {
    fn of((index, step): (usize, &Step)) -> Option<Self> {
        let test = match *step {
            Step::Term(_) => return None,
            Step::ByteTest(test) => Test::ByteTest(test),
            Step::ByteJump(jump) => Test::ByteJump(jump),
            Step::DataTest(test) => Test::Isdataat(test),
        };
        Some(Self { step: index, test })
    }

    fn insert_into(&self, steps: &mut Vec<Step>) -> Result<(), String> {
        let is_sound = |number: Number| (1..=Number::MAX_BYTES).contains(&number.bytes);
        let step = match self.test {
            _ if self.step > steps.len() => None,
            Test::ByteTest(test) => is_sound(test.number).then_some(Step::ByteTest(test)),
            Test::ByteJump(jump) => (is_sound(jump.number) && jump.shift <= ByteJump::MAX_SHIFT)
                .then_some(Step::ByteJump(jump)),
            Test::Isdataat(test) => Some(Step::DataTest(test)),
        };
        let step = step.ok_or_else(|| format!("step {} is impossible", self.step))?;
        steps.insert(self.step, step);
        Ok(())
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct ConditionsEntry {
    terms: Vec<TermEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tests: Vec<TestEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    one_of: Vec<BodyEntry>,
    size: (u32, Option<u32>),
    #[serde(skip_serializing_if = "Option::is_none")]
    header: Option<Header>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    header_tests: Vec<HeaderTest>,
    #[serde(default, skip_serializing_if = "is_default")]
    contentless: bool,
}

impl ConditionsEntry {
    fn of(conditions: &Conditions) -> Self {
        let choices = conditions.bodies().skip(conditions.terms().count());
        Self {
            terms: conditions.terms().map(TermEntry::of).collect(),
            tests: conditions
                .steps
                .iter()
                .enumerate()
                .filter_map(TestEntry::of)
                .collect(),
            one_of: (choices.map(|(body, nocase)| BodyEntry::of(body, nocase))).collect(),
            size: conditions.size,
            header: conditions.header.clone(),
            header_tests: conditions.header_tests.clone(),
            contentless: conditions.is_contentless,
        }
    }

    fn conditions(&self) -> Result<Conditions, String> {
        let terms = self.terms.iter().map(|entry| entry.term().map(Step::Term));
        let mut steps = terms.collect::<Result<_, _>>()?;
        (self.tests.iter()).try_for_each(|test| test.insert_into(&mut steps))?;
        let bodies = self.one_of.iter().map(BodyEntry::body);
        let bodies = bodies.collect::<Result<_, _>>()?;
        Ok(Conditions {
            steps,
            choice: self.one_of.first().map(|first| Choice {
                bodies,
                nocase: first.nocase,
            }),
            size: self.size,
            header: self.header.clone(),
            header_tests: self.header_tests.clone(),
            is_contentless: self.contentless,
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RuleEntry {
    pub id: PatternId,
    name: String,
    patterns: Vec<PatternId>,
    action: Option<String>,
    alerts: Option<bool>,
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
    /// What the rule says, if that is more.
    #[serde(skip_serializing_if = "Option::is_none")]
    written: Option<ConditionsEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    anchoring: Option<Anchoring>,
}

impl RuleEntry {
    pub fn of(rule: &Rule, with_conditions: bool) -> Self {
        let check = rule.check();
        let written = &rule.written.conditions;
        let is_checked = with_conditions && rule.is_covered();
        Self {
            id: rule.id,
            name: rule.name.clone(),
            patterns: rule.patterns.clone(),
            action: Some(rule.action.name.clone()),
            alerts: Some(rule.action.alerts),
            class: check.class,
            reason: check.reason.clone(),
            msg: rule.message.clone(),
            groups: rule.groups,
            conditions: is_checked.then(|| ConditionsEntry::of(&check.conditions)),
            written: (is_checked && *written != check.conditions)
                .then(|| ConditionsEntry::of(written)),
            anchoring: rule.anchoring.clone().filter(|_| is_checked),
        }
    }

    pub fn rule(&self) -> Result<Rule, String> {
        let check = |entry: Option<&ConditionsEntry>| {
            let conditions = entry.map(ConditionsEntry::conditions).transpose();
            let conditions = conditions.map_err(|cause| format!("rule {}: {cause}", self.id))?;
            Ok::<_, String>(Check {
                conditions: conditions.unwrap_or_default(),
                class: self.class,
                reason: self.reason.clone(),
            })
        };
        let checked = check(self.conditions.as_ref())?;
        let (written, weakened) = match &self.written {
            Some(written) => (check(Some(written))?, Some(checked)),
            None => (checked, None),
        };
        Ok(Rule {
            id: self.id,
            name: self.name.clone(),
            origin: Origin::default(),
            message: self.msg.clone(),
            action: Action::new(self.action.as_deref().unwrap_or("alert"), self.alerts),
            patterns: self.patterns.clone(),
            written,
            weakened,
            anchoring: self.anchoring.clone(),
            groups: self.groups,
        })
    }
}
