//! A string with the modifiers that YARA and ClamAV share, as one pattern.

use crate::pattern::regex::{FULLWORD_END, WIDE_FULLWORD_END};
use crate::pattern::text::hex;
use crate::pattern::{Body, ByteSet, Item, Regex, Signature, Syntax, parse_hex};

/// The bytes before a `fullword` string, or the start. Taking them doesn't move its end.
const FULLWORD_START: &str = r"(?:\A|[^a-zA-Z0-9])";
const WIDE_FULLWORD_START: &str = r"(?:\A.?|.[^\x00]|[^a-zA-Z0-9]\x00)";

#[derive(Clone, Copy, Default)]
pub struct Modifiers {
    pub nocase: bool,
    pub wide: bool,
    pub ascii: bool,
    pub fullword: bool,
}

/// The bytes of a set in PCRE's syntax.
pub fn class(set: ByteSet) -> String {
    let spelled = |byte: u8| match byte.is_ascii_alphanumeric() {
        true => char::from(byte).to_string(),
        false => format!(r"\x{byte:02x}"),
    };
    let bytes: Vec<u8> = set.bytes().collect();
    let range = |run: &[u8]| match *run {
        [first, .., last] => format!("{}-{}", spelled(first), spelled(last)),
        _ => spelled(run[0]),
    };
    match bytes[..] {
        [] => r"[^\x00-\xff]".into(),
        [only] => spelled(only),
        _ if set == ByteSet::ANY => ".".into(),
        _ => format!(
            "[{}]",
            String::from_iter(bytes.chunk_by(|a, b| a + 1 == *b).map(range))
        ),
    }
}

/// The same, with a zero after it if it is wide.
pub fn character(set: ByteSet, is_wide: bool) -> String {
    class(set) + if is_wide { r"\x00" } else { "" }
}

/// From `min` to `max` of what comes before.
pub fn count(min: u32, max: Option<u32>) -> String {
    format!(
        "{{{min},{}}}",
        max.map_or(String::new(), |max| max.to_string())
    )
}

pub fn alternatives(branches: impl Iterator<Item = String>) -> String {
    format!("(?:{})", branches.collect::<Vec<_>>().join("|"))
}

impl Modifiers {
    /// For each form that is looked for, whether it is wide.
    fn forms(self) -> Vec<bool> {
        match (self.wide, self.ascii) {
            (true, true) => vec![false, true],
            (wide, _) => vec![wide],
        }
    }

    /// The pattern of a regex, which `spell` gives in each form. In it, `.` is any byte.
    pub fn regex(self, spell: impl Fn(bool) -> String) -> Result<Body, String> {
        let form = |is_wide| match (self.fullword, is_wide) {
            (false, _) => spell(is_wide),
            (true, false) => format!("{FULLWORD_START}(?:{}){FULLWORD_END}", spell(false)),
            (true, true) => format!(
                "{WIDE_FULLWORD_START}(?:{}){WIDE_FULLWORD_END}",
                spell(true)
            ),
        };
        let forms: Vec<_> = self.forms().into_iter().map(form).collect();
        let source = format!("(?s){}", forms.join("|"));
        Regex::parse(source.as_bytes(), Syntax::Spelled, self.nocase).map(Body::Regex)
    }

    /// The plainest pattern for some text: a literal, alternatives, or a regex.
    pub fn text(self, bytes: &[u8]) -> Result<Body, String> {
        let widened = || Vec::from_iter(bytes.iter().flat_map(|&byte| [byte, 0]));
        match self.forms()[..] {
            _ if self.fullword => self.regex(|is_wide| {
                let characters = bytes
                    .iter()
                    .map(|&byte| character(ByteSet::of(byte), is_wide));
                characters.collect()
            }),
            [false] => Body::literal(bytes.into()),
            [true] => Body::literal(widened()),
            _ => {
                let notation = format!("({}|{})", hex(bytes), hex(&widened()));
                parse_hex(notation.as_bytes(), None, self.nocase)
            }
        }
    }

    /// The same for a body that ClamAV's notation gave. A regex leaves out its offset.
    pub fn apply(self, body: Body) -> Result<Body, String> {
        match &body {
            Body::Literal(bytes) => self.text(bytes),
            Body::Signature(signature) if self.wide || self.fullword => {
                self.regex(|is_wide| spell_signature(signature, is_wide))
            }
            _ => Ok(body),
        }
    }
}

/// ClamAV leaves a wide signature's gaps as they are.
fn spell_signature(signature: &Signature, is_wide: bool) -> String {
    let run = |sets: &[ByteSet]| String::from_iter(sets.iter().map(|&set| character(set, is_wide)));
    let item = |item: &Item| match item {
        Item::Byte(set) => run(&[*set]),
        Item::Choice(branches) => alternatives(branches.iter().map(|sets| run(sets))),
        Item::Gap(gap) => format!(".{}", count(gap.min, gap.max)),
    };
    signature.items.iter().map(item).collect()
}
