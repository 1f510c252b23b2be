//! YARA's text, hex and regex strings as patterns.

use boreal_parser::hex_string::{Mask, Token};
use boreal_parser::regex::{
    AssertionKind, BracketedClassItem, ClassKind, Node, PerlClass, PerlClassKind, RepetitionKind,
    RepetitionRange,
};
use boreal_parser::rule::{VariableDeclaration, VariableDeclarationValue as Value};

use crate::pattern::{Before, Body, ByteSet, parse_hex};
use crate::rules::needs::Sought;
use crate::rules::spelling::{Modifiers, alternatives, character, class, count};

/// A string's pattern. It adds to `caveats` if that matches more.
pub fn pattern(string: &VariableDeclaration, nocase: bool, caveats: &mut Vec<String>) -> Sought {
    let written = &string.modifiers;
    let mut modifiers = Modifiers {
        nocase: nocase || written.nocase,
        wide: written.wide,
        ascii: written.ascii,
        fullword: written.fullword,
    };
    let body = match &string.value {
        _ if written.xor.is_some() || written.base64.is_some() => {
            Err("it has xor or base64".into())
        }
        Value::Bytes(bytes) if was_not_utf8(bytes) => {
            Err(r"it isn't UTF-8: write its bytes as \xNN".into())
        }
        Value::Bytes(bytes) => modifiers.text(bytes),
        Value::HexString(tokens) => hex_string(tokens, modifiers),
        Value::Regex(regex) => {
            modifiers.nocase |= regex.case_insensitive;
            if modifiers.wide && has_word_boundary(&regex.ast) {
                caveats.push(format!(
                    r"${} is wide, so its \b and \B are left out",
                    string.name
                ));
            }
            modifiers.regex(|is_wide| {
                let speller = Speller {
                    is_wide,
                    nocase: modifiers.nocase,
                    dot_all: regex.dot_all,
                };
                speller.spell(&regex.ast)
            })
        }
    };
    match body {
        Ok(body) => Ok((body, modifiers.nocase)),
        Err(cause) => Err(format!("${}: {cause}", string.name)),
    }
}

/// The parser takes text, so bytes that aren't UTF-8 have become this character.
fn was_not_utf8(bytes: &[u8]) -> bool {
    memchr::memmem::find(bytes, "\u{fffd}".as_bytes()).is_some()
}

/// A signature, where ClamAV's notation can say as much; else a regex.
fn hex_string(tokens: &[Token], modifiers: Modifiers) -> Result<Body, String> {
    parse_hex(notation(tokens).as_bytes(), None, modifiers.nocase)
        .or_else(|_| modifiers.regex(|_| spell_tokens(tokens)))
}

fn notation(tokens: &[Token]) -> String {
    let masked = |value: u8, mask: &Mask| match mask {
        Mask::Left => format!("?{value:x}"),
        Mask::Right => format!("{value:x}?"),
        Mask::All => "??".into(),
    };
    let token = |token: &Token| match token {
        Token::Byte(byte) => format!("{byte:02x}"),
        Token::NotByte(byte) => format!("!({byte:02x})"),
        Token::MaskedByte(value, mask) => masked(*value, mask),
        Token::NotMaskedByte(value, mask) => format!("!({})", masked(*value, mask)),
        Token::Jump(jump) => count(jump.from, jump.to).replace(',', "-"),
        Token::Alternatives(branches) => {
            let branches: Vec<_> = branches.iter().map(|own| notation(own)).collect();
            format!("({})", branches.join("|"))
        }
    };
    tokens.iter().map(token).collect()
}

fn spell_tokens(tokens: &[Token]) -> String {
    let masked = |value: u8, mask: &Mask| match mask {
        Mask::Left => ByteSet::masked(value, 0x0f),
        Mask::Right => ByteSet::masked(value << 4, 0xf0),
        Mask::All => ByteSet::ANY,
    };
    let token = |token: &Token| match token {
        Token::Byte(byte) => class(ByteSet::of(*byte)),
        Token::NotByte(byte) => class(!ByteSet::of(*byte)),
        Token::MaskedByte(value, mask) => class(masked(*value, mask)),
        Token::NotMaskedByte(value, mask) => class(!masked(*value, mask)),
        Token::Jump(jump) => format!(".{}", count(jump.from, jump.to)),
        Token::Alternatives(branches) => alternatives(branches.iter().map(|own| spell_tokens(own))),
    };
    tokens.iter().map(token).collect()
}

fn has_word_boundary(node: &Node) -> bool {
    match node {
        Node::Assertion(kind) => !matches!(kind, AssertionKind::StartLine | AssertionKind::EndLine),
        Node::Alternation(parts) | Node::Concat(parts) => parts.iter().any(has_word_boundary),
        Node::Group(node) | Node::Repetition { node, .. } => has_word_boundary(node),
        _ => false,
    }
}

fn shorthand(class: &PerlClass) -> ByteSet {
    let set = match class.kind {
        PerlClassKind::Word => Before::Word.bytes(),
        PerlClassKind::Space => (b'\t'..=b'\r').chain([b' ']).collect(),
        PerlClassKind::Digit => (b'0'..=b'9').collect(),
    };
    if class.negated { !set } else { set }
}

/// Writes one form of a YARA regex in PCRE's syntax.
struct Speller {
    is_wide: bool,
    nocase: bool,
    dot_all: bool,
}

impl Speller {
    fn spell(&self, node: &Node) -> String {
        let of_byte = |byte: u8| character(ByteSet::of(byte), self.is_wide);
        match node {
            Node::Empty => String::new(),
            Node::Literal(literal) => of_byte(literal.byte),
            Node::Char(own) => own.c.to_string().bytes().map(of_byte).collect(),
            Node::Dot if self.dot_all => character(ByteSet::ANY, self.is_wide),
            Node::Dot => character(!ByteSet::of(b'\n'), self.is_wide),
            Node::Class(kind) => character(self.members(kind), self.is_wide),
            Node::Assertion(AssertionKind::StartLine) => r"\A".into(),
            Node::Assertion(AssertionKind::EndLine) => r"\z".into(),
            Node::Assertion(_) if self.is_wide => String::new(),
            Node::Assertion(AssertionKind::WordBoundary) => r"\b".into(),
            Node::Assertion(AssertionKind::NonWordBoundary) => r"\B".into(),
            Node::Group(node) => self.spell(node),
            Node::Concat(parts) => parts.iter().map(|part| self.spell(part)).collect(),
            Node::Alternation(parts) => alternatives(parts.iter().map(|part| self.spell(part))),
            Node::Repetition { node, kind, .. } => {
                let (min, max) = match *kind {
                    RepetitionKind::ZeroOrOne => (0, Some(1)),
                    RepetitionKind::ZeroOrMore => (0, None),
                    RepetitionKind::OneOrMore => (1, None),
                    RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
                    RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
                    RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
                };
                format!("(?:{}){}", self.spell(node), count(min, max))
            }
        }
    }

    fn members(&self, kind: &ClassKind) -> ByteSet {
        let bracketed = match kind {
            ClassKind::Perl(class) => return shorthand(class),
            ClassKind::Bracketed(bracketed) => bracketed,
        };
        let members = bracketed.items.iter().map(|item| match item {
            BracketedClassItem::Perl(class) => shorthand(class),
            BracketedClassItem::Literal(literal) => ByteSet::of(literal.byte),
            BracketedClassItem::Range(first, last) => (first.byte..=last.byte).collect(),
        });
        let set = members.fold(ByteSet::default(), |all, own| all | own);
        let set = set.folded(self.nocase);
        if bracketed.negated { !set } else { set }
    }
}
