//! Bytes as they travel, where a part may have several forms; and what to look for to find them.

use std::cmp::Reverse;

use crate::pattern::{Body, Choice, Ending, Filler, Term};

/// The most patterns that one rule is sought by.
const MAX_SPELLINGS: usize = 16;

/// The most stretches that so few patterns can spell out.
const MAX_STRETCHES: usize = 9;

/// A pattern of this strength is rare enough that more bytes aren't worth more patterns.
const STRONG: usize = 8;

/// The strength of a header's name, however long it is: most messages have the same ones.
const NAME_STRENGTH: usize = 2;

/// An odd form counts against a spelling only if its pattern is shorter than this.
const RARE_LENGTH: usize = 5;

/// A part of a [`Run`].
#[derive(Clone, Debug)]
pub enum Stretch {
    /// These bytes.
    Fixed(Vec<u8>),
    /// The name of a header. With `nocase` its case is free, whatever the content's.
    Name { bytes: Vec<u8>, nocase: bool },
    /// One of the `forms`, in either case; or else any bytes that start with one of the `odd` ones.
    Varying {
        forms: Vec<Vec<u8>>,
        odd: Vec<Vec<u8>>,
        spacing: Option<Spacing>,
    },
}

/// What a stretch of blanks does in a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    BeforeValue,
    AfterValue,
}

/// Stretches that follow one another on the wire.
#[derive(Clone, Debug, Default)]
pub struct Run(pub Vec<Stretch>);

/// Literals of which one is on the wire wherever a run is.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub choice: Choice,
    /// The bytes of it that set it apart from other traffic.
    pub strength: usize,
    /// Whether it says more than the run's terms do.
    pub adds_to_terms: bool,
}

impl Stretch {
    pub fn one_of(forms: &[impl AsRef<[u8]>], odd: &[&str]) -> Self {
        Self::Varying {
            forms: forms.iter().map(|form| form.as_ref().into()).collect(),
            odd: odd.iter().map(|&start| start.into()).collect(),
            spacing: None,
        }
    }

    /// The same, as blanks in a header.
    pub fn with_spacing(mut self, given: Spacing) -> Self {
        if let Self::Varying { spacing, .. } = &mut self {
            *spacing = Some(given);
        }
        self
    }

    /// Its bytes and whether their case is free, if it has only one form.
    fn literal(&self) -> Option<(&[u8], bool)> {
        match self {
            Self::Fixed(bytes) => Some((bytes, false)),
            Self::Name { bytes, nocase } => Some((bytes, *nocase)),
            Self::Varying { .. } => None,
        }
    }
}

impl Run {
    pub fn of(bytes: &[u8]) -> Self {
        let mut run = Self::default();
        run.extend(bytes);
        run
    }

    /// Appends bytes that travel as they are.
    pub fn extend(&mut self, bytes: &[u8]) {
        match self.0.last_mut() {
            Some(Stretch::Fixed(last)) => last.extend(bytes),
            _ if bytes.is_empty() => {}
            _ => self.0.push(Stretch::Fixed(bytes.to_vec())),
        }
    }

    /// A term for each literal stretch, at its distance from the one before.
    pub fn terms(&self, nocase: bool) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::new();
        let mut follows_blanks = false;
        // The least and the most bytes since the last term.
        let mut gap = (0, Some(0));
        for stretch in &self.0 {
            if let Stretch::Varying {
                forms,
                odd,
                spacing,
            } = stretch
            {
                follows_blanks = *spacing == Some(Spacing::BeforeValue);
                if let (Some(Spacing::AfterValue), Some(last)) = (spacing, terms.last_mut()) {
                    last.ties.ending = Some(Ending::Value);
                }
                let lengths = || forms.iter().map(|form| form.len() as i64);
                let longest = lengths().max().filter(|_| odd.is_empty());
                gap.0 += lengths().min().unwrap_or(0);
                gap.1 = gap.1.zip(longest).map(|(before, more)| before + more);
            }
            let Some((bytes, free_case)) = stretch.literal() else {
                continue;
            };
            let Ok(body) = Body::literal(bytes.to_vec()) else {
                return terms;
            };
            let mut term = Term::anywhere(body, nocase || free_case);
            if !terms.is_empty() {
                term.relative = true;
                term.from = gap.0;
                term.within = gap.1.map(|most| most - gap.0 + bytes.len() as i64);
                if follows_blanks {
                    term.ties.filler = Filler::blanks_before(bytes);
                }
            }
            terms.push(term);
            follows_blanks = false;
            gap = (0, Some(0));
        }
        terms
    }

    /// Whether the run has these bytes in one piece.
    pub fn holds(&self, bytes: &[u8]) -> bool {
        let holds = |own: &[u8]| own == bytes || memchr::memmem::find(own, bytes).is_some();
        (self.0.iter().filter_map(Stretch::literal)).any(|(own, _)| holds(own))
    }

    /// The spelling of every part of the run that has few enough.
    pub fn spellings(&self, nocase: bool) -> impl Iterator<Item = Spelling> {
        (1..=self.0.len().min(MAX_STRETCHES))
            .flat_map(|length| self.0.windows(length))
            .filter_map(move |part| Spelling::of(part, nocase))
    }
}

impl Spelling {
    fn of(stretches: &[Stretch], mut nocase: bool) -> Option<Self> {
        // Those that go on, and those that an odd form has ended.
        let mut open = vec![Vec::new()];
        let mut ended = Vec::new();
        let mut strength = 0;
        for stretch in stretches {
            if let Some((bytes, free_case)) = stretch.literal() {
                open.iter_mut().for_each(|start| start.extend(bytes));
                nocase |= free_case;
            }
            strength += match stretch {
                Stretch::Fixed(bytes) => bytes.len(),
                Stretch::Name { bytes, .. } => bytes.len().min(NAME_STRENGTH),
                Stretch::Varying { forms, odd, .. } => {
                    if ended.len() + open.len() * (forms.len() + odd.len()) > MAX_SPELLINGS {
                        return None;
                    }
                    ended.extend(product(&open, odd));
                    open = product(&open, forms);
                    nocase |= forms.iter().flatten().any(u8::is_ascii_alphabetic);
                    forms.iter().map(Vec::len).min()?
                }
            };
        }
        if let Some(length @ ..RARE_LENGTH) = ended.iter().map(Vec::len).min() {
            strength = strength.min(length);
        }
        let has_terms = stretches.iter().any(|stretch| stretch.literal().is_some());
        let adds_to_terms = !ended.is_empty() || !has_terms;
        let all = [open, ended].concat();
        let is_needed = |literal: &&Vec<u8>| {
            !(all.iter()).any(|other| other.len() < literal.len() && literal.starts_with(other))
        };
        let bodies = all.iter().filter(is_needed).cloned().map(Body::literal);
        Some(Self {
            choice: Choice::of(bodies.collect::<Result<Vec<_>, _>>().ok()?, nocase),
            strength,
            adds_to_terms,
        })
    }

    /// The strongest, or else the one with the fewest patterns among those that are strong.
    pub fn best(spellings: impl Iterator<Item = Self>) -> Option<Self> {
        spellings.min_by_key(|spelling| {
            let strength = spelling.strength;
            let patterns = spelling.choice.bodies.len();
            (Reverse(strength.min(STRONG)), patterns, Reverse(strength))
        })
    }

    /// The bytes of its shortest pattern.
    pub fn shortest(&self) -> usize {
        let lengths = self.choice.bodies().map(Body::characters);
        lengths.min().unwrap_or(0)
    }
}

/// Each of the `starts`, followed by each of the `endings`.
fn product(starts: &[Vec<u8>], endings: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for start in starts {
        all.extend((endings.iter()).map(|ending| [&start[..], ending].concat()));
    }
    all
}
