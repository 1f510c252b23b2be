//! The three languages of Snort-like rules, and sets of them.

use std::ops::BitAnd;

use serde::{Deserialize, Serialize};

use crate::rules::content::Notation;

/// The IDS that some rules are written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// Snort 2
    Snort2,
    /// Snort 3
    Snort3,
    /// Suricata
    Suricata,
}

impl Dialect {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Snort2 => "Snort 2",
            Self::Snort3 => "Snort 3",
            Self::Suricata => "Suricata",
        }
    }
}

/// Of several that fit, the first settles what can't be read in all their ways at once.
const PREFERRED: [Dialect; 3] = [Dialect::Suricata, Dialect::Snort2, Dialect::Snort3];

/// The dialects that a rule or a file may be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialects(u8);

impl Dialects {
    pub const NONE: Self = Self(0);
    pub const SNORT2: Self = Self::only(Dialect::Snort2);
    pub const SNORT3: Self = Self::only(Dialect::Snort3);
    pub const SURICATA: Self = Self::only(Dialect::Suricata);
    pub const SNORT: Self = Self::SNORT2.with(Self::SNORT3);
    /// Those with one rule a line, whose modifiers are options of their own.
    pub const CLASSIC: Self = Self::SNORT2.with(Self::SURICATA);
    pub const ALL: Self = Self::SNORT.with(Self::SURICATA);

    pub const fn only(dialect: Dialect) -> Self {
        Self(1 << dialect as u8)
    }

    pub const fn with(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }

    pub fn meets(self, others: Self) -> bool {
        self & others != Self::NONE
    }

    /// These, unless there are none.
    pub fn or(self, others: Self) -> Self {
        if self == Self::NONE { others } else { self }
    }

    pub fn first(self) -> Dialect {
        let is_here = |dialect: &Dialect| self.meets(Self::only(*dialect));
        PREFERRED.into_iter().find(is_here).unwrap_or(PREFERRED[0])
    }

    /// Those that the most of some rules fit.
    pub fn commonest(fits: impl Iterator<Item = Self> + Clone) -> Self {
        let dialects = PREFERRED.map(Self::only);
        let votes = dialects.map(|dialect| fits.clone().filter(|fit| fit.meets(dialect)).count());
        let most = votes.into_iter().max();
        (dialects.into_iter().zip(votes))
            .filter(|(_, own)| Some(*own) == most)
            .fold(Self::NONE, |all, (dialect, _)| all.with(dialect))
    }

    pub fn notation(self) -> Notation {
        match self.first() {
            Dialect::Snort2 => Notation::Plain,
            Dialect::Snort3 => Notation::Snort3,
            Dialect::Suricata => Notation::Suricata,
        }
    }

    /// The number of a content's place, if all that can read it agree. Suricata reads it as C does.
    pub fn place(self, text: &str) -> Option<i64> {
        let decimal = text.parse().ok().filter(|_| self.meets(Self::SNORT));
        let in_c = c_number(text).filter(|_| self.meets(Self::SURICATA));
        match (decimal, in_c) {
            (Some(decimal), Some(in_c)) if decimal != in_c => None,
            _ => decimal.or(in_c),
        }
    }
}

impl BitAnd for Dialects {
    type Output = Self;
    fn bitand(self, others: Self) -> Self {
        Self(self.0 & others.0)
    }
}

pub fn c_number(text: &str) -> Option<i64> {
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => (-1, digits),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
        [b'0', ..] => (8, digits),
        _ => (10, digits),
    };
    Some(sign * i64::from(u32::from_str_radix(digits, radix).ok()?))
}
