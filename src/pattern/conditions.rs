//! What a rule asks of a packet, beyond holding its patterns.

use serde::{Deserialize, Serialize};

use super::{Body, ByteJump, ByteTest, DataTest, Filler, Header, HeaderTest, Ties};

/// How far the core's answer about a rule can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Class {
    /// The core decides the rule's payload conditions.
    #[default]
    Exact,
    /// The core reports the rule whenever it could hold.
    Candidate,
    /// The core finds the rule only where a buffer's bytes travel unencoded.
    RawOnly,
    NotCovered,
}

impl Class {
    pub const ALL: [Self; 4] = [
        Self::Exact,
        Self::Candidate,
        Self::RawOnly,
        Self::NotCovered,
    ];

    pub fn name(self) -> &'static str {
        ["exact", "candidate", "raw only", "not covered"][self as usize]
    }
}

/// One thing that a packet must hold, or must not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub body: Body,
    pub nocase: bool,
    pub negated: bool,
    /// Places count from the cursor, not from the packet's start.
    pub relative: bool,
    /// The first place at which it may start: `offset` or `distance`.
    pub from: i64,
    /// How far past that place it may end: `depth` or `within`.
    pub within: Option<i64>,
    /// It ends where the packet does.
    pub at_end: bool,
    pub ties: Ties,
}

impl Term {
    /// A term that may lie anywhere.
    pub fn anywhere(body: Body, nocase: bool) -> Self {
        Self {
            body,
            nocase,
            negated: false,
            relative: false,
            from: 0,
            within: None,
            at_end: false,
            ties: Ties::default(),
        }
    }

    /// The least and the greatest count of bytes from where its places count to its end. Only a
    /// literal has places.
    pub fn ends(&self) -> (i64, Option<i64>) {
        let length = match &self.body {
            Body::Literal(bytes) => bytes.len() as i64,
            _ => 1,
        };
        (
            self.from + length,
            self.within.map(|within| self.from + within),
        )
    }

    /// Whether it can end at only one place, wherever the cursor is.
    pub fn has_one_place(&self) -> bool {
        let (min, max) = self.ends();
        max == Some(min) || self.at_end
    }

    pub fn forget_place(&mut self) {
        (self.relative, self.from, self.within) = (false, 0, None);
        self.ties.filler = Filler::Any;
    }
}

/// One of a rule's tests of the payload. The *cursor* is where the last step that moves it left it:
/// at a term's end, or where a jump lands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Term(Term),
    ByteTest(ByteTest),
    ByteJump(ByteJump),
    DataTest(DataTest),
}

impl Step {
    pub fn term(&self) -> Option<&Term> {
        match self {
            Self::Term(term) => Some(term),
            _ => None,
        }
    }

    /// The rule option that it comes from.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Term(_) => "content",
            Self::ByteTest(_) => "byte_test",
            Self::ByteJump(_) => "byte_jump",
            Self::DataTest(_) => "isdataat",
        }
    }

    /// Whether it counts from the cursor.
    pub fn is_relative(&self) -> bool {
        match self {
            Self::Term(term) => term.relative,
            Self::ByteTest(ByteTest { number, .. }) => number.relative,
            Self::ByteJump(ByteJump { number, .. }) => number.relative,
            Self::DataTest(test) => test.relative,
        }
    }

    /// For one that comes before the cursor has moved.
    pub fn count_from_start(&mut self) {
        match self {
            Self::Term(term) => term.relative = false,
            Self::ByteTest(ByteTest { number, .. }) => number.relative = false,
            Self::ByteJump(ByteJump { number, .. }) => number.relative = false,
            Self::DataTest(test) => test.relative = false,
        }
    }

    pub fn moves_cursor(&self) -> bool {
        match self {
            Self::Term(term) => !term.negated,
            Self::ByteJump(_) => true,
            Self::ByteTest(_) | Self::DataTest(_) => false,
        }
    }

    /// Whether the ends of a body and the packet's length are too little to decide it.
    pub fn reads_bytes(&self) -> bool {
        match self {
            Self::Term(term) => term.ties != Ties::default(),
            Self::ByteTest(_) | Self::ByteJump(_) => true,
            Self::DataTest(_) => false,
        }
    }

    /// What remains of it where the cursor is unknown: only a term that must be there, anywhere.
    pub fn adrift(self) -> Option<Self> {
        match self {
            Self::Term(mut term) if !term.negated => {
                term.forget_place();
                Some(Self::Term(term))
            }
            _ => None,
        }
    }
}

/// Patterns of which a packet must hold one, anywhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// Each with its `nocase`.
    pub bodies: Vec<(Body, bool)>,
}

impl Choice {
    pub fn of(bodies: impl IntoIterator<Item = Body>, nocase: bool) -> Self {
        Self {
            bodies: bodies.into_iter().map(|body| (body, nocase)).collect(),
        }
    }

    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.bodies.iter().map(|(body, _)| body)
    }
}

/// What `--report rules` checks for one rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conditions {
    pub steps: Vec<Step>,
    pub choice: Option<Choice>,
    /// The least and the greatest length of the packet.
    pub size: (u32, Option<u32>),
    pub header: Option<Header>,
    pub header_tests: Vec<HeaderTest>,
    /// Whether the rule has no content, so that only its header and its tests can find it.
    pub is_contentless: bool,
    /// The bits that the packet's first byte must have, which in a tracking core is a preamble's.
    pub preamble_bits: u8,
}

impl Conditions {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.steps.iter().filter_map(Step::term)
    }

    /// All that is looked for, each with its `nocase`.
    pub fn bodies(&self) -> impl Iterator<Item = (&Body, bool)> {
        let terms = self.terms().map(|term| (&term.body, term.nocase));
        let choices = (self.choice.iter())
            .flat_map(|choice| choice.bodies.iter().map(|(body, nocase)| (body, *nocase)));
        terms.chain(choices)
    }
}

/// Conditions on a packet, and how near they come to all that a rule asks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Check {
    pub conditions: Conditions,
    pub class: Class,
    /// Why the class isn't exact.
    pub reason: Option<String>,
}

impl Check {
    /// The reason of a rule that isn't covered for want of a content.
    pub const NOTHING_TO_SEEK: &str = "nothing to look for in the payload";

    /// Lowers the class, unless it is that low already.
    pub fn lower(&mut self, class: Class, reason: impl Into<String>) {
        if class > self.class {
            self.class = class;
            self.reason = Some(reason.into());
        }
    }

    pub fn leave_to_host(&mut self, keyword: &str) {
        self.lower(Class::Candidate, format!("the host must check {keyword}"));
    }

    /// The check of a rule that holds when all its patterns occur.
    pub fn of_patterns(bodies: &[(Body, bool)]) -> Self {
        let steps = bodies
            .iter()
            .map(|(body, nocase)| Step::Term(Term::anywhere(body.clone(), *nocase)))
            .collect();
        Self {
            conditions: Conditions {
                steps,
                ..Conditions::default()
            },
            ..Self::default()
        }
    }
}
