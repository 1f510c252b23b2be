//! Patterns and rules as a manifest holds them.

use serde::{Deserialize, Serialize};

use crate::pattern::scope::is_default;
use crate::pattern::{
    Action, Anchoring, BodyText, ByteJump, ByteTest, Check, Choice, Class, Conditions, Cue,
    DataTest, Encoding, Header, HeaderTest, Number, Origin, Pattern, PatternId, Rule, SENTINEL,
    Scope, Sentinel, Step, Term, Ties,
};

#[derive(Debug, Serialize, Deserialize)]
pub struct PatternEntry {
    pub id: PatternId,
    names: Vec<String>,
    #[serde(flatten)]
    body: BodyText,
    #[serde(default, skip_serializing_if = "is_default")]
    groups: u64,
}

impl PatternEntry {
    pub fn of(pattern: &Pattern) -> Self {
        Self {
            id: pattern.id,
            names: pattern.names.clone(),
            body: BodyText::of(&pattern.body, pattern.nocase),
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
    body: BodyText,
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
            body: BodyText::of(&term.body, term.nocase),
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
    one_of: Vec<BodyText>,
    size: (u32, Option<u32>),
    #[serde(skip_serializing_if = "Option::is_none")]
    header: Option<Header>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    header_tests: Vec<HeaderTest>,
    #[serde(default, skip_serializing_if = "is_default")]
    contentless: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    preamble_bits: u8,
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
            one_of: (choices.map(|(body, nocase)| BodyText::of(body, nocase))).collect(),
            size: conditions.size,
            header: conditions.header.clone(),
            header_tests: conditions.header_tests.clone(),
            contentless: conditions.is_contentless,
            preamble_bits: conditions.preamble_bits,
        }
    }

    fn conditions(&self) -> Result<Conditions, String> {
        let terms = self.terms.iter().map(|entry| entry.term().map(Step::Term));
        let mut steps = terms.collect::<Result<_, _>>()?;
        (self.tests.iter()).try_for_each(|test| test.insert_into(&mut steps))?;
        let bodies = self.one_of.iter().map(|own| Ok((own.body()?, own.nocase)));
        let bodies: Vec<_> = bodies.collect::<Result<_, String>>()?;
        Ok(Conditions {
            steps,
            choice: (!bodies.is_empty()).then_some(Choice { bodies }),
            size: self.size,
            header: self.header.clone(),
            header_tests: self.header_tests.clone(),
            is_contentless: self.contentless,
            preamble_bits: self.preamble_bits,
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct CueEntry {
    conditions: ConditionsEntry,
    anchoring: Option<Anchoring>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SentinelEntry {
    encoding: Option<Encoding>,
    rule: RuleEntry,
}

impl SentinelEntry {
    pub fn of(sentinel: &Sentinel) -> Self {
        Self {
            encoding: sentinel.encoding,
            rule: RuleEntry::of(&sentinel.rule, true),
        }
    }

    pub fn sentinel(&self) -> Result<Sentinel, String> {
        Ok(Sentinel {
            encoding: self.encoding,
            rule: Rule {
                id: SENTINEL,
                ..self.rule.rule()?
            },
        })
    }
}

/// A rule that a tracking core doesn't vouch for.
#[derive(Debug, Serialize, Deserialize)]
pub struct NotVouched {
    id: PatternId,
    name: String,
    reason: String,
}

impl NotVouched {
    pub fn of(rule: &Rule) -> Option<Self> {
        Some(Self {
            id: rule.id,
            name: rule.name.clone(),
            reason: rule.not_vouched.clone()?,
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
    /// What a tracking core checks, in place of `conditions`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cues: Vec<CueEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<Scope>,
}

impl RuleEntry {
    pub fn of(rule: &Rule, with_conditions: bool) -> Self {
        let check = rule.check();
        let written = &rule.written.conditions;
        let is_checked = with_conditions && rule.is_covered();
        let has_cues = !rule.cues.is_empty();
        let cue_entry = |cue: &Cue| CueEntry {
            conditions: ConditionsEntry::of(&cue.conditions),
            anchoring: cue.anchoring.clone(),
        };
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
            conditions: (is_checked && !has_cues).then(|| ConditionsEntry::of(&check.conditions)),
            written: (has_cues || is_checked && *written != check.conditions)
                .then(|| ConditionsEntry::of(written)),
            anchoring: rule.anchoring.clone().filter(|_| is_checked),
            cues: rule.cues.iter().map(cue_entry).collect(),
            scope: has_cues.then(|| rule.scope.clone()),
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
        let cue = |entry: &CueEntry| {
            Ok::<_, String>(Cue {
                conditions: check(Some(&entry.conditions))?.conditions,
                anchoring: entry.anchoring.clone(),
            })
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
            scope: self.scope.clone().unwrap_or_default(),
            cues: self.cues.iter().map(cue).collect::<Result<_, _>>()?,
            not_vouched: None,
            groups: self.groups,
        })
    }
}
