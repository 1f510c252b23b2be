//! What wakes a sleeping regex: literals of which each match holds one, and what may lie before them.

use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Hir, HirKind};

use crate::pattern::{ByteSet, Regex, regex};

/// The bytes of a literal. One that is too short comes so often that its regex may as well stay
/// awake, and one that is long enough ends the search for a better.
const SHORTEST_LITERAL: usize = 2;
const LONG_ENOUGH: usize = 4;
pub const LONGEST_LITERAL: usize = 6;

/// A class of more bytes ends a literal.
const WIDEST_CLASS: usize = 24;

pub struct Alarm {
    /// In lower case.
    pub literals: Vec<Vec<u8>>,
    pub lead: Lead,
}

/// The part of a match before its literal.
#[derive(Clone, Copy)]
pub struct Lead {
    alphabet: ByteSet,
    pub longest: usize,
}

impl Lead {
    fn of(parts: &[Hir]) -> Self {
        let longest = |part: &Hir| part.properties().maximum_len().unwrap_or(usize::MAX);
        Self {
            alphabet: parts
                .iter()
                .flat_map(|part| regex::alphabet(part).bytes())
                .collect(),
            longest: parts.iter().map(longest).fold(0, usize::saturating_add),
        }
    }

    /// The earliest start in some bytes of a match whose literal ends with them, or later.
    pub fn earliest_start(&self, bytes: &[u8]) -> usize {
        let literal = bytes.len().saturating_sub(LONGEST_LITERAL);
        let before = bytes[..literal].iter().rev().take(self.longest);
        literal
            - before
                .take_while(|&&byte| self.alphabet.contains(byte))
                .count()
    }
}

/// Spares the extractor every mixture of a word's cases.
fn in_lower_case(part: &Hir) -> Hir {
    match part.kind() {
        HirKind::Class(_) => {
            let bytes = regex::alphabet(part).bytes();
            regex::class(bytes.map(|byte| byte.to_ascii_lowercase()).collect())
        }
        _ => part.clone(),
    }
}

/// Literals in lower case, of which each match of some parts starts with one.
fn prefixes(parts: &[Hir]) -> Option<Vec<Vec<u8>>> {
    let opening = parts.iter().take(LONGEST_LITERAL + 1).map(in_lower_case);
    let mut extractor = Extractor::new();
    extractor
        .limit_literal_len(LONGEST_LITERAL)
        .limit_class(WIDEST_CLASS);
    let sequence = extractor.extract(&Hir::concat(opening.collect()));
    let literals = sequence.literals()?.iter();
    let mut prefixes: Vec<_> = literals
        .map(|own| own.as_bytes().to_ascii_lowercase())
        .collect();
    prefixes.sort_unstable();
    prefixes.dedup_by(|longer, shorter| longer.starts_with(shorter));
    Some(prefixes)
}

impl Alarm {
    /// The first that is long enough, or else the longest that is worth looking for.
    pub fn of(regex: &Regex) -> Option<Self> {
        let parts = match regex.hir().kind() {
            HirKind::Concat(parts) => &parts[..],
            _ => std::slice::from_ref(regex.hir()),
        };
        let mut best = None;
        let mut to_beat = SHORTEST_LITERAL - 1;
        for at in 0..parts.len() {
            let Some(literals) = prefixes(&parts[at..]) else {
                continue;
            };
            let shortest = literals.iter().map(Vec::len).min().unwrap_or(LONG_ENOUGH);
            if shortest > to_beat {
                (best, to_beat) = (Some((at, literals)), shortest);
            }
            if shortest >= LONG_ENOUGH {
                break;
            }
        }
        best.map(|(at, literals)| Self {
            literals,
            lead: Lead::of(&parts[..at]),
        })
    }
}
