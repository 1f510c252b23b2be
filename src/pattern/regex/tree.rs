//! What the parsers and their users do with a `Hir`.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, Hir, HirKind, Look, Repetition,
};

use crate::pattern::ByteSet;

/// The bytes of a class, unless it has characters of more than one byte.
pub fn class_bytes(class: &Class) -> Option<ByteSet> {
    let bytes = match class {
        Class::Bytes(bytes) => bytes.clone(),
        Class::Unicode(characters) => characters.to_byte_class()?,
    };
    Some(bytes.iter().flat_map(|r| r.start()..=r.end()).collect())
}

pub fn class(set: ByteSet) -> Hir {
    let ranges = set.bytes().map(|byte| ClassBytesRange::new(byte, byte));
    Hir::class(Class::Bytes(ClassBytes::new(ranges)))
}

pub fn repetition(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(Repetition {
        min,
        max,
        greedy: true,
        sub: Box::new(sub),
    })
}

/// Branches of several bytes are put in groups, or the crate would make a Unicode class of those
/// that spell one character.
pub fn alternation(mut branches: Vec<Hir>) -> Hir {
    if branches.len() == 1 {
        return branches.remove(0);
    }
    let grouped = |branch: Hir| match branch.properties().maximum_len() {
        Some(..=1) => branch,
        _ => Hir::capture(Capture {
            index: 1,
            name: None,
            sub: Box::new(branch),
        }),
    };
    Hir::alternation(branches.into_iter().map(grouped).collect())
}

/// A copy with something else for each look, and with `nocase` both cases of each letter.
pub fn rebuilt(hir: &Hir, nocase: bool, for_look: &dyn Fn(Look) -> Hir) -> Hir {
    let copy = |part: &Hir| rebuilt(part, nocase, for_look);
    let folded = |set: ByteSet| class(set.folded(nocase));
    match hir.kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Look(look) => for_look(*look),
        HirKind::Literal(literal) => {
            let sets = literal.0.iter().map(|&byte| ByteSet::of(byte));
            Hir::concat(sets.map(folded).collect())
        }
        HirKind::Class(own) => class_bytes(own).map_or_else(|| hir.clone(), folded),
        HirKind::Capture(capture) => copy(&capture.sub),
        HirKind::Repetition(repeat) => repetition(copy(&repeat.sub), repeat.min, repeat.max),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(copy).collect()),
        HirKind::Alternation(parts) => alternation(parts.iter().map(copy).collect()),
    }
}

/// Every byte that a match may hold.
pub fn alphabet(hir: &Hir) -> ByteSet {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.iter().copied().collect(),
        HirKind::Class(class) => class_bytes(class).unwrap_or(ByteSet::ANY),
        kind => kind
            .subs()
            .iter()
            .flat_map(|sub| alphabet(sub).bytes())
            .collect(),
    }
}

/// A shortest match, but for the assertions.
pub fn example(hir: &Hir) -> Vec<u8> {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.to_vec(),
        HirKind::Class(_) => {
            let set = alphabet(hir);
            let plain = set.bytes().find(u8::is_ascii_alphanumeric);
            plain.or(set.bytes().next()).into_iter().collect()
        }
        HirKind::Repetition(repeat) => example(&repeat.sub).repeat(repeat.min as usize),
        HirKind::Alternation(parts) => {
            let examples = parts.iter().map(example);
            examples.min_by_key(Vec::len).unwrap_or_default()
        }
        kind => kind.subs().iter().flat_map(example).collect(),
    }
}

/// The size of a regex with its repetitions written out, unless it has a Unicode class.
pub fn positions(hir: &Hir) -> Option<usize> {
    Some(match hir.kind() {
        HirKind::Empty => 0,
        HirKind::Look(_) => 1,
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(class) => class_bytes(class).map(|_| 1)?,
        HirKind::Capture(capture) => positions(&capture.sub)?,
        HirKind::Repetition(repeat) => {
            let copies = repeat.max.unwrap_or(repeat.min).max(1);
            positions(&repeat.sub)?.saturating_mul(copies as usize)
        }
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().try_fold(0usize, |sum, part| {
                Some(sum.saturating_add(positions(part)?))
            })?
        }
    })
}
