//! Patterns, rules and matches: the words that everything else speaks.

mod action;
mod body_text;
mod byte_set;
mod conditions;
mod flows;
mod header;
mod numbers;
pub mod regex;
pub mod scope;
mod set;
mod signature;
pub mod text;
mod ties;

use std::fmt;
use std::sync::Arc;

pub use action::Action;
pub use body_text::BodyText;
pub use byte_set::ByteSet;
pub use conditions::{Check, Choice, Class, Conditions, Step, Term};
pub use flows::{FlowWalker, Piece};
pub use header::{EXTENSIONS, Frame, Header, HeaderByte, HeaderTest, Ports, Protocol, Transport};
pub use numbers::{ByteJump, ByteTest, DataTest, Number, Relation};
pub use regex::{Assertion, Before, LOOK_AHEAD, Next, Nexts, Regex, Syntax, class_bytes};
pub use scope::{Encoding, Scope, Service, Side};
pub use set::{Anchoring, Checked, Cue, Rule, RuleSet, SENTINEL, Sentinel, Subject};
pub use signature::{Gap, Item, Signature, Window, parse_hex};
pub use ties::{Ending, Filler, Site, Ties};

/// The most bytes in a literal, and the most positions in a signature or a regex.
pub const MAX_LENGTH: usize = 65_535;

/// The number under which a pattern is reported.
pub type PatternId = u32;

/// What a pattern looks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    Literal(Vec<u8>),
    Signature(Signature),
    Regex(Regex),
}

impl Body {
    /// A literal, if its length is within the limits.
    pub fn literal(bytes: Vec<u8>) -> Result<Self, String> {
        match bytes.len() {
            0 => Err("the pattern is empty".into()),
            1..=MAX_LENGTH => Ok(Self::Literal(bytes)),
            length => Err(format!(
                "the pattern has {length} bytes; the limit is {MAX_LENGTH}"
            )),
        }
    }

    pub fn as_literal(&self) -> Option<&[u8]> {
        match self {
            Self::Literal(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// The length of the longest match, if a match depends on no other bytes than its own.
    pub fn reach(&self) -> Option<usize> {
        match self {
            Self::Literal(bytes) => Some(bytes.len()),
            Self::Signature(signature) => signature.reach(),
            Self::Regex(regex) => regex.reach(),
        }
    }

    pub fn is_regex(&self) -> bool {
        matches!(self, Self::Regex(_))
    }

    /// Whether it is a regex with an assertion of some kind.
    pub fn asserts(&self, is_such: fn(Assertion) -> bool) -> bool {
        matches!(self, Self::Regex(regex) if regex.assertions().any(is_such))
    }

    /// The bytes or positions that the pattern spells out: the papers' "characters".
    pub fn characters(&self) -> usize {
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Signature(signature) => signature.positions(),
            Self::Regex(regex) => regex.positions(),
        }
    }
}

/// The file and line that a rule was read from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub file: Arc<str>,
    pub line: usize,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// One thing to find, with the names of all the rules that use it.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub id: PatternId,
    pub body: Body,
    pub nocase: bool,
    /// Never empty.
    pub names: Vec<String>,
    /// Where it first appeared.
    pub origin: Origin,
    /// A bit for each group that selects it; none if it is always reported.
    pub groups: u64,
}

/// A pattern that ends `end` bytes into a packet. Sorts as matches are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit {
    pub end: u64,
    pub id: PatternId,
}

/// Takes from some hits those to which a walker can add no more, after `position` bytes. It sorts them.
pub fn take_settled(hits: &mut Vec<Hit>, position: u64) -> std::vec::Drain<'_, Hit> {
    hits.sort_unstable();
    let settled = hits.partition_point(|hit| hit.end + LOOK_AHEAD as u64 <= position);
    hits.drain(..settled)
}

/// Finds patterns in one packet after another, each fed in pieces of any size.
pub trait Walker: Send {
    /// Takes the packet's next bytes, and appends hits to `hits`, in any order. Those that end within
    /// the last [`LOOK_AHEAD`] bytes may wait for what follows.
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>);

    /// Gives the headers of the packets that follow, if those are frames.
    fn frame(&mut self, _frame: Option<Frame>) {}

    /// Appends the hits that were waiting, since a packet of a flow has ended. The flow goes on.
    fn pause(&mut self, _hits: &mut Vec<Hit>) {}

    /// Appends the hits that only a packet's end decides, and starts a new packet.
    fn finish(&mut self, hits: &mut Vec<Hit>);

    /// The hits of one whole packet, sorted.
    fn packet(&mut self, bytes: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        self.packet_into(bytes, &mut hits);
        hits
    }

    /// The same, into an empty buffer.
    fn packet_into(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        self.feed(bytes, hits);
        self.finish(hits);
        // Hits mostly come as a few sorted runs, which the stable sort merges.
        hits.sort();
    }
}

/// A compiled pattern set, which any number of threads can walk.
pub trait Searcher: Send + Sync {
    fn walker(&self) -> Box<dyn Walker + '_>;

    fn flow_walker(&self) -> Box<dyn FlowWalker + '_> {
        Box::new(flows::WalkerEach::new(self))
    }

    /// Whether a walker spreads what it is fed over the threads by itself.
    fn shares_a_packet(&self) -> bool {
        false
    }
}

/// Which of a packet's matches are reported.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Report {
    /// Every match
    #[default]
    Every,
    /// Each pattern's first match in a packet
    First,
    /// Each rule that holds on a packet, or may hold
    Rules,
}

/// How `--report rules` is decided.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Checker {
    /// In logic that is built for the rules: for small fixed sets, and for wildcards and regexes
    Circuit,
    /// By programs in RAM: for large sets, high rates and updates
    Tables,
}

impl Report {
    /// Drops the sorted `hits` that are not reported. `seen` holds the ids that the packet has
    /// reported so far.
    pub(crate) fn filter(self, hits: &mut Vec<Hit>, seen: &mut rustc_hash::FxHashSet<PatternId>) {
        if self == Self::First {
            hits.retain(|hit| seen.insert(hit.id));
        }
    }
}
