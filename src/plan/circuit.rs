//! Conditions on the hits of atoms, as a circuit that is stepped through a packet.
//!
//! A signal is a condition on the time, which is a place in the packet. Equal signals are one, so
//! rules that start alike share their logic.

use rustc_hash::FxHashMap;

use crate::pattern::{PatternId, Protocol};

/// A signal's number. It depends only on signals with lower ones.
pub type Wire = usize;

/// From `min` to `max` bytes; `min` is at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub min: u64,
    pub max: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    /// The atom ends now.
    Atom(PatternId),
    /// The time is this or later.
    Reached(u64),
    /// The packet has this protocol; none if it is unparsed.
    Protocol(Option<Protocol>),
    /// The packet's source or destination port is `first` or above.
    PortFrom {
        source: bool,
        first: u16,
    },
    /// `source` was high within `span` before now. It is high only where some atom ends.
    Link {
        source: Wire,
        span: Span,
    },
    /// `source` was once high, and `spoiler` has not been within `span` after that.
    Absence {
        source: Wire,
        spoiler: Wire,
        span: Span,
    },
    Not(Wire),
    All(Vec<Wire>),
    Any(Vec<Wire>),
}

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub signals: Vec<Signal>,
    /// What is reported, and when.
    pub outputs: Vec<(PatternId, Wire)>,
    /// Outputs count once for a packet, one byte past its end, and not at every time.
    pub at_close: bool,
    /// Atoms with a lower id are reported as they are.
    pub patterns: usize,
    known: FxHashMap<Signal, Wire>,
}

impl Circuit {
    pub fn new(patterns: usize, at_close: bool) -> Self {
        Self {
            patterns,
            at_close,
            ..Self::default()
        }
    }

    pub fn add(&mut self, signal: Signal) -> Wire {
        *self.known.entry(signal).or_insert_with_key(|signal| {
            self.signals.push(signal.clone());
            self.signals.len() - 1
        })
    }

    pub fn not(&mut self, wire: Wire) -> Wire {
        self.add(Signal::Not(wire))
    }

    fn gate(&mut self, mut wires: Vec<Wire>, gate: fn(Vec<Wire>) -> Signal) -> Wire {
        wires.retain(|&wire| self.signals[wire] != gate(Vec::new()));
        wires.sort_unstable();
        wires.dedup();
        match wires[..] {
            [only] => only,
            _ => self.add(gate(wires)),
        }
    }

    pub fn all(&mut self, wires: impl Into<Vec<Wire>>) -> Wire {
        self.gate(wires.into(), Signal::All)
    }

    pub fn any(&mut self, wires: impl Into<Vec<Wire>>) -> Wire {
        self.gate(wires.into(), Signal::Any)
    }

    /// The time is from `first` to `last`. It is never below `earliest` where that matters.
    pub fn between(&mut self, earliest: i64, first: i64, last: Option<i64>) -> Wire {
        let mut bounds = Vec::new();
        if first > earliest {
            bounds.push(self.add(Signal::Reached(first as u64)));
        }
        if let Some(last) = last {
            let past = self.add(Signal::Reached((last + 1).max(1) as u64));
            bounds.push(self.not(past));
        }
        self.all(bounds)
    }

    /// `source` was high from `min` to `max` bytes ago. Distances below 1 are left out.
    pub fn link(&mut self, source: Wire, min: i64, max: Option<i64>) -> Wire {
        match Span::clipped(min, max) {
            Some(span) => self.add(Signal::Link { source, span }),
            None => self.any([]),
        }
    }

    /// The spans of the signals that have memory.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.signals.iter().filter_map(|signal| match signal {
            Signal::Link { span, .. } | Signal::Absence { span, .. } => Some(*span),
            _ => None,
        })
    }

    /// After this many bytes without a hit, no more change anything.
    pub fn horizon(&self) -> usize {
        let settled = |span: Span| span.max.map_or(span.min, |max| max + 1) as usize;
        self.spans().map(settled).max().unwrap_or(0)
    }

    /// Drops the signals on which no output depends.
    pub fn prune(&mut self) {
        let mut used = vec![false; self.signals.len()];
        self.outputs.iter().for_each(|output| used[output.1] = true);
        for (wire, signal) in self.signals.iter_mut().enumerate().rev() {
            if used[wire] {
                for input in signal.inputs() {
                    used[*input] = true;
                }
            }
        }
        let mut numbers = vec![0; used.len()];
        for (wire, mut signal) in std::mem::take(&mut self.signals)
            .into_iter()
            .enumerate()
            .filter(|(wire, _)| used[*wire])
        {
            for input in signal.inputs() {
                *input = numbers[*input];
            }
            numbers[wire] = self.signals.len();
            self.signals.push(signal);
        }
        for output in &mut self.outputs {
            output.1 = numbers[output.1];
        }
        self.known.clear();
    }
}

impl Signal {
    fn inputs(&mut self) -> Vec<&mut Wire> {
        match self {
            Self::Link { source, .. } | Self::Not(source) => vec![source],
            Self::Absence {
                source, spoiler, ..
            } => vec![source, spoiler],
            Self::All(wires) | Self::Any(wires) => wires.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}

impl Span {
    /// The part of a range that is 1 or more, if it has any.
    pub fn clipped(min: i64, max: Option<i64>) -> Option<Self> {
        let min = min.max(1);
        (max.is_none_or(|max| max >= min)).then_some(Self {
            min: min as u64,
            max: max.map(|max| max as u64),
        })
    }
}
