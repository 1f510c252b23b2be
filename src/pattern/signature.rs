//! ClamAV's hex notation: bytes, wildcards, alternatives and gaps.

use super::text::{excerpt, nibble};
use super::{Body, ByteSet, MAX_LENGTH};

/// The most branches that one group of alternatives may have, a negated one written out.
const MAX_BRANCHES: usize = 4096;

/// From `min` to `max` bytes of anything; `None` is no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gap {
    pub min: u32,
    pub max: Option<u32>,
}

/// The offsets at which a signature may start: `first` and up to `shift` later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Window {
    pub first: u32,
    pub shift: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Byte(ByteSet),
    /// Alternatives, at least one of several bytes and none empty.
    Choice(Vec<Vec<ByteSet>>),
    /// Never first, last or beside another.
    Gap(Gap),
}

/// A hex pattern that is more than a literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The notation, in lower case and without spaces.
    pub source: String,
    pub window: Option<Window>,
    pub items: Vec<Item>,
}

impl Signature {
    pub(super) fn reach(&self) -> Option<usize> {
        let longest = |item: &Item| match item {
            Item::Byte(_) => Some(1),
            Item::Choice(branches) => branches.iter().map(Vec::len).max(),
            Item::Gap(gap) => gap.max.map(|max| max as usize),
        };
        let total: Option<usize> = self.items.iter().map(longest).sum();
        total.filter(|_| self.window.is_none())
    }

    pub fn positions(&self) -> usize {
        let positions = |item: &Item| match item {
            Item::Byte(_) => 1,
            Item::Choice(branches) => branches.iter().map(Vec::len).sum(),
            Item::Gap(_) => 0,
        };
        self.items.iter().map(positions).sum()
    }
}

/// Reads hex notation. Plain bytes that may start anywhere are a literal.
pub fn parse_hex(text: &[u8], window: Option<Window>, nocase: bool) -> Result<Body, String> {
    let mut source: Vec<u8> = text.to_ascii_lowercase();
    source.retain(|byte| !byte.is_ascii_whitespace());
    if source.len() > 8 * MAX_LENGTH {
        return Err(format!(
            "the pattern is over the limit of {MAX_LENGTH} bytes"
        ));
    }
    let plain: Option<Vec<u8>> = (source.chunks(2))
        .map(|pair| Some(nibble(pair[0])? << 4 | nibble(*pair.get(1)?)?))
        .collect();
    if let Some(bytes) = plain.filter(|bytes| window.is_none() || bytes.is_empty()) {
        return Body::literal(bytes);
    }
    let mut parser = Parser {
        rest: &source,
        nocase,
    };
    let signature = Signature {
        items: parser.items()?,
        source: String::from_utf8_lossy(&source).into_owned(),
        window,
    };
    match signature.positions() {
        ..=MAX_LENGTH => Ok(Body::Signature(signature)),
        count => Err(format!(
            "the pattern has {count} positions; the limit is {MAX_LENGTH}"
        )),
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    nocase: bool,
}

impl<'a> Parser<'a> {
    fn items(&mut self) -> Result<Vec<Item>, String> {
        let mut items = Vec::new();
        while let Some(&next) = self.rest.first() {
            let item = match next {
                b'*' | b'{' | b'[' => Item::Gap(self.gap()?),
                b'(' | b'!' => self.choice()?,
                _ => Item::Byte(self.byte()?),
            };
            match (items.last_mut(), item) {
                (Some(Item::Gap(before)), Item::Gap(gap)) => {
                    let too_long = "the gaps add up to more than 2^32 bytes";
                    before.min = before.min.checked_add(gap.min).ok_or(too_long)?;
                    before.max = match before.max.zip(gap.max) {
                        Some((a, b)) => Some(a.checked_add(b).ok_or(too_long)?),
                        None => None,
                    };
                }
                (_, item) => items.push(item),
            }
        }
        if [items.first(), items.last()]
            .iter()
            .any(|item| matches!(item, Some(Item::Gap(_))))
        {
            return Err("a hex pattern can't start or end with a gap".into());
        }
        Ok(items)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let rest = self.rest.strip_prefix(&[byte]);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn byte(&mut self) -> Result<ByteSet, String> {
        let half = |digit: u8| match digit {
            b'?' => Some((0, 0)),
            _ => nibble(digit).map(|value| (value, 0xf)),
        };
        if let [high, low, rest @ ..] = self.rest
            && let (Some(high), Some(low)) = (half(*high), half(*low))
        {
            self.rest = rest;
            let set = ByteSet::masked(high.0 << 4 | low.0, high.1 << 4 | low.1);
            return Ok(set.folded(self.nocase));
        }
        Err(match self.rest {
            [] => "bad hex: a ( is never closed".into(),
            rest => format!(
                "bad hex at `{}`: a byte is two hex digits, or ? for either",
                excerpt(rest, 12)
            ),
        })
    }

    fn gap(&mut self) -> Result<Gap, String> {
        if self.eat(b'*') {
            return Ok(Gap { min: 0, max: None });
        }
        let bad = format!(
            "bad gap at `{}`: write {{n}}, {{-n}}, {{n-}}, {{n-m}} or [n-m], with n up to m",
            excerpt(self.rest, 24)
        );
        let close = if self.rest[0] == b'{' { b'}' } else { b']' };
        let length = self.rest.iter().position(|&byte| byte == close);
        let (inside, rest): (&'a [u8], _) = self.rest.split_at(length.ok_or(&bad)?);
        self.rest = &rest[1..];
        let inside = String::from_utf8_lossy(&inside[1..]);
        let number = |text: &str| text.parse::<u32>().map_err(|_| bad.clone());
        let (min, max) = match inside.split_once('-') {
            None => (number(&inside)?, Some(number(&inside)?)),
            Some(("", max)) => (0, Some(number(max)?)),
            Some((min, "")) => (number(min)?, None),
            Some((min, max)) => (number(min)?, Some(number(max)?)),
        };
        if max.is_some_and(|max| max < min) {
            return Err(bad);
        }
        Ok(Gap { min, max })
    }

    fn choice(&mut self) -> Result<Item, String> {
        let negated = self.eat(b'!');
        if !self.eat(b'(') {
            return Err("bad hex: ! must stand before alternatives, as in !(aa|bb)".into());
        }
        if let [b'b' | b'l' | b'w', b')', ..] = self.rest {
            return Err("the boundary classes (B), (L) and (W) are not supported".into());
        }
        let mut branches = vec![self.branch()?];
        while self.eat(b'|') {
            branches.push(self.branch()?);
            if branches.len() > MAX_BRANCHES {
                return Err(format!("a group has over {MAX_BRANCHES} alternatives"));
            }
        }
        self.eat(b')');
        if negated {
            branches = complement(&branches)?;
        }
        Ok(if branches.iter().all(|branch| branch.len() == 1) {
            Item::Byte((branches.iter()).fold(ByteSet::default(), |all, branch| all | branch[0]))
        } else {
            Item::Choice(branches)
        })
    }

    /// One alternative, up to its `|` or `)`.
    fn branch(&mut self) -> Result<Vec<ByteSet>, String> {
        let mut branch = Vec::new();
        loop {
            match self.rest.first() {
                Some(b'|' | b')') if branch.is_empty() => {
                    return Err("bad hex: an alternative is empty".into());
                }
                Some(b'|' | b')') => return Ok(branch),
                Some(b'{') => match self.gap()? {
                    Gap { min, max } if max == Some(min) && min < 128 => {
                        branch.extend((0..min).map(|_| ByteSet::ANY));
                    }
                    _ => return Err("a gap in an alternative must be {n}, n below 128".into()),
                },
                _ => branch.push(self.byte()?),
            }
        }
    }
}

/// Alternatives for every string of the branches' length that none of them matches.
fn complement(branches: &[Vec<ByteSet>]) -> Result<Vec<Vec<ByteSet>>, String> {
    let length = branches[0].len();
    if branches.iter().any(|branch| branch.len() != length) {
        return Err("negated alternatives must be of one length".into());
    }
    let mut left = vec![vec![ByteSet::ANY; length]];
    for branch in branches {
        let mut pieces = Vec::new();
        for mut piece in left {
            // Split off what first differs from the branch at each position in turn.
            for (at, &set) in branch.iter().enumerate() {
                let (outside, inside) = (piece[at] & !set, piece[at] & set);
                if !outside.is_empty() {
                    piece[at] = outside;
                    pieces.push(piece.clone());
                }
                if pieces.len() > MAX_BRANCHES || pieces.len() * length > MAX_LENGTH {
                    return Err("the negated alternatives are too large to write out".into());
                }
                if inside.is_empty() {
                    break;
                }
                piece[at] = inside;
            }
        }
        left = pieces;
    }
    if left.is_empty() {
        return Err("the negated alternatives leave nothing to match".into());
    }
    Ok(left)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(text: &str) -> Vec<Item> {
        match parse_hex(text.as_bytes(), None, false).unwrap() {
            Body::Signature(signature) => signature.items,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn plain_hex_is_a_literal() {
        let body = parse_hex(b"4A 6b00", None, false);
        assert_eq!(body, Ok(Body::Literal(b"Jk\0".into())));
    }

    #[test]
    fn each_spelling_of_a_gap_reads() {
        for (text, min, max) in [
            ("*", 0, None),
            ("{3}", 3, Some(3)),
            ("{-3}", 0, Some(3)),
            ("{3-}", 3, None),
            ("{3-5}", 3, Some(5)),
            ("[3-5]", 3, Some(5)),
            ("{1-2}{2-3}", 3, Some(5)),
        ] {
            let gap = Item::Gap(Gap { min, max });
            assert_eq!(items(&format!("61{text}62"))[1], gap, "{text}");
        }
    }

    #[test]
    fn negated_alternatives_match_all_other_strings() {
        let [Item::Choice(branches)] = &items("!(6162|6163|7879)")[..] else {
            panic!("not one choice");
        };
        for [a, b] in (0..=u16::MAX).map(u16::to_be_bytes) {
            let found = (branches.iter()).any(|sets| sets[0].contains(a) && sets[1].contains(b));
            assert_eq!(found, ![b"ab", b"ac", b"xy"].contains(&&[a, b]));
        }
    }

    #[test]
    fn bad_notation_is_refused() {
        for text in [
            "",
            "6",
            "6g",
            "61{",
            "61{5-2}62",
            "61{-}62",
            "*61",
            "61*",
            "(61",
            "(61|)",
            "!61",
            "!(61|6263)",
            "!(??)",
            "61)",
            "(B)61",
            "(61{1-2}62)",
        ] {
            assert!(parse_hex(text.as_bytes(), None, false).is_err(), "{text}");
        }
    }
}
