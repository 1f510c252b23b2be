//! ClamAV `.ndb` body signatures: `name:type:offset:hex[:min level[:max level]]`.

use super::source::Source;
use super::{Entry, Outcome, ReadOptions, logical};
use crate::pattern::{Body, Check, Class, Window, parse_hex, text};

/// HTML and ASCII text, which ClamAV puts in lower case, with blanks squeezed, before it matches.
pub const NORMALISED_TYPES: [u32; 2] = [3, 7];

pub fn read(source: &Source, options: &ReadOptions) -> Vec<Entry> {
    let lines = source.lines().map(|(line, text)| (line, text.trim_ascii()));
    let entry = |(line, bytes): (usize, &[u8])| {
        if matches!(source.extension(), "ldb" | "ldu") || logical::resembles_signature(bytes) {
            return logical::entry(line, bytes, options);
        }
        let fields = fields(bytes);
        let name = Some(text::name(fields[0])).filter(|name| !name.is_empty());
        match Signature::of_fields(&fields, options.nocase) {
            Ok(signature) => signature.entry(line, name),
            Err(cause) => Entry::new(line, name, Outcome::Invalid(cause)),
        }
    };
    (lines.filter(|(_, text)| !matches!(text, [] | [b'#', ..])))
        .map(entry)
        .collect()
}

/// Whether a line is meant as a signature, well formed or not.
pub fn resembles_signature(line: &[u8]) -> bool {
    let [name, kind, offset, body, levels @ ..] = &fields(line)[..] else {
        return false;
    };
    // Numbers between colons are also a time, or an IPv6 or MAC address.
    let all_hex = |field: &[u8]| field.iter().all(u8::is_ascii_hexdigit);
    let address = name.len() <= 4 && all_hex(name) && all_hex(offset) && body.len() <= 4;
    let notation = |byte: &u8| byte.is_ascii_hexdigit() || b"?*{}[]()|!-".contains(byte);
    levels.len() <= 2
        && !address
        && file_type(kind).is_some()
        && (*offset == b"*" || start(offset).is_some() && body.iter().all(notation))
}

fn fields(line: &[u8]) -> Vec<&[u8]> {
    let fields = line.split(|&byte| byte == b':');
    fields.map(<[u8]>::trim_ascii).collect()
}

pub struct Signature {
    pub body: Body,
    pub nocase: bool,
    class: Class,
    /// How it matches other than it does in ClamAV.
    pub caveats: Vec<String>,
}

impl Signature {
    fn of_fields(fields: &[&[u8]], nocase: bool) -> Result<Self, String> {
        let ([_, kind, offset, hex] | [_, kind, offset, hex, _] | [_, kind, offset, hex, _, _]) =
            fields
        else {
            return Err(format!(
                "a signature has 4 to 6 fields, name:type:offset:hex[:min[:max]], and this has {}",
                fields.len()
            ));
        };
        let kind = file_type(kind)
            .ok_or_else(|| format!("the file type `{}` is no number", text::excerpt(kind, 20)))?;
        Self::parse(kind, offset, hex, nocase)
    }

    /// `kind` is the type of file.
    pub fn parse(kind: u32, offset: &[u8], hex: &[u8], nocase: bool) -> Result<Self, String> {
        let offset_text = text::excerpt(offset, 30);
        let start = start(offset).ok_or_else(|| format!("bad offset `{offset_text}`"))?;
        let is_normalised = NORMALISED_TYPES.contains(&kind);
        let mut caveats = Vec::new();
        if is_normalised {
            caveats.push(
                "matched without case, and only in text that needs no other normalising".into(),
            );
        }
        if kind != 0 {
            caveats.push(format!("matched in any data, not only file type {kind}"));
        }
        let window = match start {
            Start::Anywhere => None,
            Start::Within(window) if !is_normalised => Some(window),
            Start::Within(_) | Start::Structure => {
                caveats.push(format!("matched anywhere, not only at {offset_text}"));
                None
            }
        };
        let nocase = nocase || is_normalised;
        Ok(Self {
            body: parse_hex(hex, window, nocase)?,
            nocase,
            class: if is_normalised {
                Class::RawOnly
            } else {
                Class::Candidate
            },
            caveats,
        })
    }

    fn entry(self, line: usize, name: Option<String>) -> Entry {
        let bodies = vec![(self.body, self.nocase)];
        let caveat = (!self.caveats.is_empty()).then(|| self.caveats.join("; "));
        let check = caveat.clone().map(|reason| {
            let mut check = Check::of_patterns(&bodies);
            check.lower(self.class, reason);
            check
        });
        Entry {
            check,
            caveat,
            ..Entry::new(line, name, Outcome::Used(bodies))
        }
    }
}

pub fn number(field: &[u8]) -> Option<u32> {
    std::str::from_utf8(field).ok()?.parse().ok()
}

fn file_type(field: &[u8]) -> Option<u32> {
    if field == b"*" {
        Some(0)
    } else {
        number(field)
    }
}

enum Start {
    Anywhere,
    Within(Window),
    /// Counted from a file's end, entry point or sections, which a packet doesn't have.
    Structure,
}

fn start(field: &[u8]) -> Option<Start> {
    let (base, shift) = match field.iter().position(|&byte| byte == b',') {
        Some(comma) => (&field[..comma], number(&field[comma + 1..])?),
        None => (field, 0),
    };
    match base {
        b"*" => Some(Start::Anywhere),
        b"VI" | [b'E', b'O', b'F', b'-', ..] | [b'E', b'P', b'+' | b'-', ..] => {
            Some(Start::Structure)
        }
        [b'S', b'L' | b'E' | b'0'..=b'9', ..] => Some(Start::Structure),
        _ => number(base).map(|first| Start::Within(Window { first, shift })),
    }
}
