//! What the gate let through, and why.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Suspects;
use crate::pattern::Encoding;
use crate::pattern::text::{counted, excerpt, printable};

/// The rules that a summary names.
const LISTED: usize = 10;

/// Why frames are let through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The suspect of this number may hold on a TCP connection.
    Rule(usize),
    /// The core has flagged one.
    Datagram,
    Encoding(Encoding),
    /// A rule may set a flowbit that one without content needs.
    Flowbit,
    /// Bytes that the gate never saw were acknowledged.
    Gap,
    /// Segments disagree, or IDSs differ on them.
    Overlap,
    /// The IDS follows the connection past the stream depth.
    Depth,
    /// To rule its candidates out would take too long.
    Effort,
    Memory,
    /// The core didn't parse a frame; it didn't judge it, as far as the gate can tell.
    Unparsed,
    Unjudged,
}

impl Cause {
    fn name(self) -> String {
        match self {
            Self::Rule(_) => "rule".into(),
            Self::Encoding(encoding) => serde_json::json!(encoding)
                .as_str()
                .unwrap_or_default()
                .into(),
            other => format!("{other:?}").to_lowercase(),
        }
    }
}

/// Some traffic.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Amount {
    pub frames: u64,
    pub bytes: u64,
    pub connections: u64,
}

impl Amount {
    pub const CONNECTION: Self = Self {
        frames: 0,
        bytes: 0,
        connections: 1,
    };

    pub fn of_frame(bytes: &[u8]) -> Self {
        Self {
            frames: 1,
            bytes: bytes.len() as u64,
            connections: 0,
        }
    }
}

impl std::ops::AddAssign for Amount {
    fn add_assign(&mut self, more: Self) {
        self.frames += more.frames;
        self.bytes += more.bytes;
        self.connections += more.connections;
    }
}

/// What a gate took in and let through. It prints as a summary, and serializes as `gate --stats`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Passage {
    /// Frames read.
    pub frames: u64,
    /// Their bytes, without stamps.
    pub bytes: u64,
    /// Connections of TCP, UDP and ICMP among them.
    pub connections: u64,
    /// Frames written.
    pub forwarded_frames: u64,
    /// Their bytes.
    pub forwarded_bytes: u64,
    /// Connections of which any frame was written.
    pub forwarded_connections: u64,
    /// Frames that have a record or a flag.
    pub flagged_frames: u64,
    /// The most bytes that were held at a time.
    pub most_held_bytes: u64,
    /// Rules that the core doesn't vouch for.
    pub not_vouched: u64,
    /// In a simulation, differences between the RTL and the core's model.
    pub mismatches: u64,
    /// What was written, by its cause. A connection counts for the first.
    causes: BTreeMap<String, Amount>,
    /// The rules for which most was.
    rules: Vec<RuleShare>,
}

#[derive(Clone, Debug, Serialize)]
struct RuleShare {
    name: String,
    msg: Option<String>,
    #[serde(flatten)]
    amount: Amount,
}

impl Passage {
    /// Takes in all that was written.
    pub(super) fn sum_up(&mut self, causes: &FxHashMap<Cause, Amount>, suspects: &Suspects) {
        let mut rules = Vec::new();
        for (&cause, &amount) in causes {
            self.forwarded_frames += amount.frames;
            self.forwarded_bytes += amount.bytes;
            self.forwarded_connections += amount.connections;
            *self.causes.entry(cause.name()).or_default() += amount;
            if let Cause::Rule(number) = cause {
                rules.push((number, amount));
            }
        }
        rules.sort_by_key(|&(number, amount)| (Reverse(amount.bytes), number));
        let share = |(number, amount): (usize, Amount)| RuleShare {
            name: suspects.all[number].rule.name.clone(),
            msg: suspects.all[number].rule.message.clone(),
            amount,
        };
        self.rules = rules.into_iter().take(LISTED).map(share).collect();
    }
}

impl fmt::Display for Passage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |part: u64, all: u64| 100.0 * part as f64 / all.max(1) as f64;
        write!(
            f,
            "let through {} of {}, {:.1}% of {}, and {} of {}; {:.1}% of the frames were flagged",
            self.forwarded_frames,
            counted(self.frames, "frame"),
            percent(self.forwarded_bytes, self.bytes),
            counted(self.bytes, "byte"),
            self.forwarded_connections,
            counted(self.connections, "connection"),
            percent(self.flagged_frames, self.frames),
        )?;
        let causes = self
            .causes
            .iter()
            .map(|(name, amount)| (name.clone(), amount));
        let rules = self.rules.iter().map(|rule| {
            let message = excerpt(rule.msg.as_deref().unwrap_or_default().as_bytes(), 60);
            (
                format!("{} {message}", printable(rule.name.as_bytes())),
                &rule.amount,
            )
        });
        for (heading, rows) in [("cause", causes.collect()), ("rule", Vec::from_iter(rules))] {
            if !rows.is_empty() {
                write!(f, "\n\n  bytes  connections  {heading}")?;
            }
            for (name, amount) in rows {
                let share = percent(amount.bytes, self.bytes);
                write!(
                    f,
                    "\n{share:6.1}% {:12}  {}",
                    amount.connections,
                    name.trim_end()
                )?;
            }
        }
        Ok(())
    }
}
