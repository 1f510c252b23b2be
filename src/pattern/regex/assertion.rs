//! What a regex can ask of the place between two bytes.

use regex_syntax::hir::{Hir, Look};

use crate::pattern::ByteSet;

/// The most bytes after a match that decide it.
pub const LOOK_AHEAD: usize = 2;

/// What lies before a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Before {
    /// The start of the packet, or with flows that of the flow.
    Start,
    Word,
    Newline,
    Other,
}

/// What follows a place in its packet. `look_ahead.v` numbers them alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    End,
    /// A newline that ends the packet.
    FinalNewline,
    Newline,
    Other,
    Underscore,
    Alphanumeric,
    /// A letter or digit, and then a zero.
    WideAlphanumeric,
}

/// A set of those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Nexts(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    /// `\A`, and `^`.
    Start,
    /// `^` under the flag `m`.
    LineStart,
    /// `\z`.
    End,
    /// `\Z`, and `$`.
    EndOrFinalNewline,
    /// `$` under the flag `m`.
    LineEnd,
    WordBoundary,
    NotWordBoundary,
    /// The end of a `fullword` string, and that of a wide one. Nothing may follow them in a regex.
    FullwordEnd,
    WideFullwordEnd,
}

/// The `Look` that holds each one's place in a `Hir`. Only `Assertion::holds` says what it means.
const LOOKS: [(Assertion, Look); 9] = [
    (Assertion::Start, Look::Start),
    (Assertion::LineStart, Look::StartLF),
    (Assertion::End, Look::End),
    (Assertion::EndOrFinalNewline, Look::EndCRLF),
    (Assertion::LineEnd, Look::EndLF),
    (Assertion::WordBoundary, Look::WordAscii),
    (Assertion::NotWordBoundary, Look::WordAsciiNegate),
    (Assertion::FullwordEnd, Look::WordEndHalfAscii),
    (Assertion::WideFullwordEnd, Look::WordEndAscii),
];

impl Before {
    /// Those that are a byte.
    pub const BYTES: [Self; 3] = [Self::Word, Self::Newline, Self::Other];

    pub fn of(byte: u8) -> Self {
        match byte {
            b'\n' => Self::Newline,
            _ if byte == b'_' || byte.is_ascii_alphanumeric() => Self::Word,
            _ => Self::Other,
        }
    }

    pub fn bytes(self) -> ByteSet {
        (0..=255).filter(|&byte| Self::of(byte) == self).collect()
    }
}

impl Next {
    pub const ALL: [Self; 7] = [
        Self::End,
        Self::FinalNewline,
        Self::Newline,
        Self::Other,
        Self::Underscore,
        Self::Alphanumeric,
        Self::WideAlphanumeric,
    ];

    /// `rest` is all that is left of the packet, or at least [`LOOK_AHEAD`] bytes.
    pub fn of(rest: &[u8]) -> Self {
        match rest {
            [] => Self::End,
            [b'\n'] => Self::FinalNewline,
            [byte, 0, ..] if byte.is_ascii_alphanumeric() => Self::WideAlphanumeric,
            [byte, ..] => Self::of_inner(*byte),
        }
    }

    /// That of a byte in the middle of a match.
    pub fn of_inner(byte: u8) -> Self {
        match byte {
            b'\n' => Self::Newline,
            b'_' => Self::Underscore,
            _ if byte.is_ascii_alphanumeric() => Self::Alphanumeric,
            _ => Self::Other,
        }
    }

    fn is_word(self) -> bool {
        matches!(
            self,
            Self::Underscore | Self::Alphanumeric | Self::WideAlphanumeric
        )
    }
}

impl Nexts {
    pub const ANY: Self = Self((1 << Next::ALL.len()) - 1);

    pub fn of(next: Next) -> Self {
        Self(1 << next as u8)
    }

    pub fn contains(self, next: Next) -> bool {
        !(self & Self::of(next)).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// A bit for each of [`Next::ALL`], the first lowest.
    pub fn bits(self) -> u8 {
        self.0
    }

    /// The bytes that a match may go on with, but for a final newline.
    pub fn inner_bytes(self) -> ByteSet {
        (0..=255)
            .filter(|&byte| self.contains(Next::of_inner(byte)))
            .collect()
    }
}

impl std::ops::BitOr for Nexts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitAnd for Nexts {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Assertion {
    /// The one that a look in a regex's `Hir` stands for.
    pub fn of(look: Look) -> Self {
        let entry = LOOKS.iter().find(|entry| entry.1 == look);
        entry.expect("the parsers let no other look through").0
    }

    pub(super) fn hir(self) -> Hir {
        Hir::look(LOOKS[self as usize].1)
    }

    pub fn holds(self, before: Before, next: Next) -> bool {
        let is_boundary = (before == Before::Word) != next.is_word();
        match self {
            Self::Start => before == Before::Start,
            // PCRE starts no line after a newline that ends the subject.
            Self::LineStart => {
                before == Before::Start || before == Before::Newline && next != Next::End
            }
            Self::End => next == Next::End,
            Self::EndOrFinalNewline => matches!(next, Next::End | Next::FinalNewline),
            Self::LineEnd => matches!(next, Next::End | Next::FinalNewline | Next::Newline),
            Self::WordBoundary => is_boundary,
            Self::NotWordBoundary => !is_boundary,
            Self::FullwordEnd => !matches!(next, Next::Alphanumeric | Next::WideAlphanumeric),
            Self::WideFullwordEnd => next != Next::WideAlphanumeric,
        }
    }

    /// What may follow where it holds.
    pub fn allows(self, before: Before) -> Nexts {
        let nexts = Next::ALL.into_iter();
        let allowed = nexts.filter(|&next| self.holds(before, next));
        allowed.fold(Nexts::default(), |all, next| all | Nexts::of(next))
    }

    /// Whether it matters which byte lies before it.
    pub fn reads_byte_before(self) -> bool {
        matches!(
            self,
            Self::LineStart | Self::WordBoundary | Self::NotWordBoundary
        )
    }

    pub fn looks_back(self) -> bool {
        self == Self::Start || self.reads_byte_before()
    }

    pub fn looks_ahead(self) -> bool {
        self != Self::Start
    }
}
