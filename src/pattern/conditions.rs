//! What a rule asks of a packet, beyond holding its patterns.

use serde::{Deserialize, Serialize};

use super::Body;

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
    /// Places count from the end of the last term that isn't negated, not from the packet's start.
    pub relative: bool,
    /// The first place at which it may start: `offset` or `distance`.
    pub from: i64,
    /// How far past that place it may end: `depth` or `within`.
    pub within: Option<i64>,
    /// It ends where the packet does.
    pub at_end: bool,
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

    pub fn forget_place(&mut self) {
        (self.relative, self.from, self.within) = (false, 0, None);
    }
}

/// Patterns of which a packet must hold one, anywhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    pub bodies: Vec<Body>,
    pub nocase: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    Tcp,
    Udp,
    Icmp,
}

/// A frame's protocol and ports. ICMP's ports are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transport {
    pub protocol: Protocol,
    pub ports: [u16; 2],
}

/// Ranges of ports, both ends included, ascending and apart.
pub type Ports = Vec<(u16, u16)>;

/// The protocols and ports that a rule applies to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Header {
    pub protocols: Vec<Protocol>,
    /// The source's and the destination's. ICMP has none, and passes.
    pub ports: [Ports; 2],
    pub both_ways: bool,
}

impl Header {
    pub fn admits(&self, Transport { protocol, ports }: Transport) -> bool {
        let fit = |ports: [u16; 2]| {
            let holds = |(ranges, port): (&Ports, u16)| {
                ranges
                    .iter()
                    .any(|&(first, last)| (first..=last).contains(&port))
            };
            self.ports.iter().zip(ports).all(holds)
        };
        self.protocols.contains(&protocol)
            && (protocol == Protocol::Icmp
                || fit(ports)
                || self.both_ways && fit([ports[1], ports[0]]))
    }
}

/// What `--report rules` checks for one rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conditions {
    pub terms: Vec<Term>,
    pub choice: Option<Choice>,
    /// The least and the greatest length of the packet.
    pub size: (u32, Option<u32>),
    pub header: Option<Header>,
}

impl Conditions {
    /// All that is looked for, each with its `nocase`.
    pub fn bodies(&self) -> impl Iterator<Item = (&Body, bool)> {
        let terms = self.terms.iter().map(|term| (&term.body, term.nocase));
        let choices = (self.choice.iter())
            .flat_map(|choice| choice.bodies.iter().map(|body| (body, choice.nocase)));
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

    /// The check of a rule that holds when all its patterns occur.
    pub fn of_patterns(bodies: &[(Body, bool)]) -> Self {
        let terms = bodies
            .iter()
            .map(|(body, nocase)| Term::anywhere(body.clone(), *nocase))
            .collect();
        Self {
            conditions: Conditions {
                terms,
                ..Conditions::default()
            },
            ..Self::default()
        }
    }
}
