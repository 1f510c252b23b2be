//! How the bytes of each kind of buffer travel.

use super::wire::{Run, Spacing, Stretch};
use crate::pattern::text::nibble;
use crate::pattern::{Ending, Filler, Site, Term};

/// A content this short is sought with the name of its header.
const SHORT: usize = 4;

/// A content is tied to the start of a body only if it starts within so many bytes.
const NEAR_BODY_START: u32 = 64;

/// The longest name that an IDS takes from a TLS handshake.
const MAX_SERVER_NAME: u32 = 255;

/// What a response starts with.
const VERSION_NAME: &str = "http";

/// The longest label of a DNS name.
const MAX_LABEL: usize = 63;

/// The keys that a certificate's name is printed with.
const NAME_KEYS: &str = "CN C L ST O OU DC SN GN UID Email emailAddress serialNumber surname \
    givenName title street streetAddress postalCode businessCategory description name \
    unknown OID(0123456789.)";

/// How a buffer relates to the bytes on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// It is the packet's payload.
    Packet,
    /// It is some of the payload.
    Plain,
    /// The same, in one case.
    Folded,
    /// It is some of a request's first line, before the version.
    RequestLine,
    /// It is some of a response's first line, after the version.
    StatusLine,
    /// An HTTP message's body.
    Body,
    /// A file, which in HTTP is a body.
    File,
    /// Its `%` escapes are undone.
    Unescaped,
    /// The same, on a request's first line.
    Uri,
    /// A request's host, in one case.
    Host,
    /// Headers, each rebuilt as `name: value` and CRLF, without the cookies between them.
    Headers,
    /// The names of headers, between line ends.
    HeaderNames,
    /// The value of the header that has this name.
    Field(&'static str),
    /// A name whose dots are length bytes on the wire.
    DnsName,
    /// The same, where any label may point to the rest of the name.
    CompressedName,
    /// The name in a TLS client's hello.
    ServerName,
    /// A certificate's name, printed as `C=US, O=Example`.
    DistinguishedName,
    /// Bytes, printed as `0A:1B`.
    ColonHex,
    /// A name that travels in ASCII or in UTF-16, perhaps in a URI.
    WideName,
    /// Any two of its bytes may travel apart.
    Scattered,
    /// It is worked out from the payload, as a hash is, or lies outside it.
    Derived,
}

/// Whether some bytes are known to start their buffer, and to end it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Anchors {
    pub start: bool,
    pub end: bool,
    /// The first and the last place in the buffer at which they may start.
    pub starts: Option<(u32, u32)>,
}

impl Form {
    /// The runs that a packet has if such a buffer in it has `bytes`, and nothing is encoded.
    pub fn runs(self, bytes: &[u8], anchors: Anchors) -> Vec<Run> {
        match self {
            Self::Packet
            | Self::Plain
            | Self::Folded
            | Self::RequestLine
            | Self::Body
            | Self::File
            | Self::ServerName => vec![Run::of(bytes)],
            Self::StatusLine => field(VERSION_NAME, bytes, Anchors::default()),
            Self::Unescaped => vec![escaped(bytes, b"")],
            Self::Uri => vec![escaped(bytes, b"\n")],
            Self::Host => vec![host(bytes, anchors)],
            Self::Headers => by_lines(bytes, header_line),
            Self::HeaderNames => by_lines(bytes, name_line),
            Self::Field(name) => field(name, bytes, anchors),
            Self::DnsName => vec![dns_name(bytes, anchors)],
            Self::CompressedName => bytes.split(|&byte| byte == b'.').map(Run::of).collect(),
            Self::DistinguishedName => name_values(bytes),
            Self::ColonHex => vec![colon_hex(bytes)],
            Self::WideName => (bytes.split(|&byte| needs_escape(byte) || !byte.is_ascii()))
                .map(wide_or_narrow)
                .collect(),
            Self::Scattered => bytes.chunks(1).map(Run::of).collect(),
            Self::Derived => Vec::new(),
        }
    }

    /// Whether it is some of the payload, unchanged.
    pub fn is_as_it_travels(self) -> bool {
        matches!(
            self,
            Self::Packet
                | Self::Plain
                | Self::RequestLine
                | Self::StatusLine
                | Self::Body
                | Self::File
                | Self::ServerName
        )
    }

    /// Ties the terms of one of those runs to the field, where every message allows that.
    pub fn tie(self, run: &Run, terms: &mut [Term], anchors: Anchors) {
        let is_whole = terms.len() == 1;
        let Some(last) = terms.last_mut() else {
            return;
        };
        match (self, &run.0[..]) {
            (Self::Uri | Self::RequestLine, _) => last.ties.site = Some(Site::RequestLine),
            (Self::Body, _) => {
                // Further in, a chunk or a segment may well have begun.
                let near = anchors.starts.filter(|&(_, last)| last <= NEAR_BODY_START);
                last.ties.site = near.map(|(first, last)| Site::After {
                    text: "\n".into(),
                    first,
                    last,
                });
            }
            (Self::StatusLine, [Stretch::Fixed(bytes)]) if bytes[0] != b'\n' => {
                let (name, filler) = (VERSION_NAME.into(), Filler::Line);
                last.ties.site = Some(Site::Header { name, filler });
            }
            (Self::ServerName, [Stretch::Fixed(bytes)]) if bytes.len() <= SHORT => {
                // The name's type is 0, and so is the high byte of its length.
                let text = "\0\0".into();
                last.ties.site = Some(Site::After {
                    text,
                    first: 1,
                    last: MAX_SERVER_NAME,
                });
            }
            (Self::Host, _) if anchors.end => last.ties.ending = Some(Ending::Host),
            (Self::DnsName, _) if anchors.end => last.ties.ending = Some(Ending::Name),
            (Self::Field(name), [Stretch::Fixed(bytes), ..]) if is_whole && bytes[0] != b'\n' => {
                let filler = match anchors.start {
                    true => Filler::blanks_before(bytes),
                    false => Filler::Line,
                };
                let name = name.into();
                last.ties.site = Some(Site::Header { name, filler });
                last.ties.ending = anchors.end.then_some(Ending::Value);
            }
            _ => {}
        }
    }
}

/// Whether a URI can't have this byte as it is, or not always.
pub fn needs_escape(byte: u8) -> bool {
    byte.is_ascii_control() || b" %+".contains(&byte)
}

/// The bytes of `never_bare` can travel only as escapes.
fn escaped(bytes: &[u8], never_bare: &[u8]) -> Run {
    let mut run = Run::default();
    for &byte in bytes {
        if needs_escape(byte) {
            let mut forms = vec![format!("%{byte:02x}").into_bytes()];
            if !never_bare.contains(&byte) {
                forms.insert(0, vec![byte]);
            }
            forms.extend((byte == b' ').then(|| b"+".to_vec()));
            run.0.push(Stretch::one_of(&forms, &[]));
        } else {
            run.extend(&[byte]);
        }
    }
    run
}

/// How blanks before a header's colon start, and those after it but for the usual one.
const BEFORE_COLON: [&str; 4] = [" :", "  ", " \t", "\t"];
const AFTER_COLON: [&str; 3] = [":  ", ": \t", ":\t"];

/// What follows a header's name.
fn colon() -> Stretch {
    Stretch::one_of(&[":"], &BEFORE_COLON)
}

/// What stands between a header's name and its value.
fn separator() -> Stretch {
    Stretch::one_of(&[": ", ":"], &[&BEFORE_COLON[..], &AFTER_COLON].concat())
        .with_spacing(Spacing::BeforeValue)
}

/// A host's name follows that of its header, a URI's scheme, or `CONNECT`.
fn host(bytes: &[u8], anchors: Anchors) -> Run {
    let mut run = Run::default();
    if anchors.start && bytes.len() <= SHORT {
        let odd = BEFORE_COLON.iter().chain(&AFTER_COLON);
        let odd: Vec<_> = odd.map(|blanks| format!("\nhost{blanks}")).collect();
        let odd: Vec<_> = odd.iter().map(String::as_str).collect();
        run.0.push(Stretch::one_of(
            &["\nhost: ", "\nhost:", "://", "connect "],
            &odd,
        ));
    }
    run.extend(bytes);
    run
}

/// The first byte after a header's value.
fn value_end() -> Stretch {
    Stretch::one_of(&["\r", "\n", " ", "\t"], &[]).with_spacing(Spacing::AfterValue)
}

/// A run for each part of some headers between line ends, by whether it starts its line and ends it.
fn by_lines(bytes: &[u8], run_of: fn(&[u8], Anchors) -> Run) -> Vec<Run> {
    let parts: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
    let mut runs = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let line = part.strip_suffix(b"\r").unwrap_or(part);
        let anchors = Anchors {
            start: index > 0,
            end: line.len() < part.len() || index + 1 < parts.len(),
            starts: None,
        };
        runs.extend((!line.is_empty()).then(|| run_of(line, anchors)));
    }
    if runs.is_empty() {
        runs.push(Run::of(b"\n"));
    }
    runs
}

fn header_name(name: &[u8], starts_line: bool) -> Stretch {
    Stretch::Name {
        bytes: [&b"\n"[..usize::from(starts_line)], name].concat(),
        nocase: false,
    }
}

fn header_line(line: &[u8], anchors: Anchors) -> Run {
    let mut run = Run::default();
    let name_length = line.iter().position(|&byte| byte == b':');
    match line.split_at(name_length.unwrap_or(0)) {
        (name, [b':', rest @ ..]) if matches!(rest, [] | [b' ', ..]) => {
            run.0
                .extend((!name.is_empty()).then(|| header_name(name, anchors.start)));
            run.0.push(if rest.is_empty() {
                colon()
            } else {
                separator()
            });
            run.extend(rest.get(1..).unwrap_or_default());
        }
        _ if anchors.start => run.extend(&[b"\n", line].concat()),
        // A first space may be the one that the IDS put after a colon.
        _ => run.extend(line.strip_prefix(b" ").unwrap_or(line)),
    }
    run.0.extend(anchors.end.then(value_end));
    run
}

fn name_line(name: &[u8], anchors: Anchors) -> Run {
    let mut run = Run(vec![header_name(name, anchors.start)]);
    run.0.extend(anchors.end.then(colon));
    run
}

fn field(name: &str, bytes: &[u8], anchors: Anchors) -> Vec<Run> {
    if bytes.len() > SHORT {
        return vec![Run::of(bytes)];
    }
    let mut runs = vec![Run(vec![Stretch::Name {
        bytes: name.into(),
        nocase: true,
    }])];
    match anchors.start {
        true => runs[0].0.push(separator()),
        false => runs.push(Run::default()),
    }
    let value = runs.last_mut().expect("there is a run");
    value.extend(bytes);
    value.0.extend(anchors.end.then(value_end));
    runs
}

/// A label's length is on the wire in place of the dot before it.
fn dns_name(name: &[u8], anchors: Anchors) -> Run {
    let labels: Vec<&[u8]> = name.split(|&byte| byte == b'.').collect();
    let mut run = Run::default();
    for (index, label) in labels.iter().enumerate() {
        let starts = index > 0 || anchors.start;
        let ends = index + 1 < labels.len() || anchors.end;
        if label.is_empty() {
            continue;
        } else if starts && ends {
            run.extend(&[label.len() as u8]);
        } else if index > 0 {
            let lengths = label.len().min(MAX_LABEL)..=MAX_LABEL;
            let lengths: Vec<_> = lengths.map(|length| [length as u8]).collect();
            run.0.push(Stretch::one_of(&lengths, &[]));
        }
        run.extend(label);
    }
    run
}

/// Only the values travel, each by itself; the keys are numbers there.
fn name_values(bytes: &[u8]) -> Vec<Run> {
    let is_in_a_key = |field: &[u8]| {
        let keys = NAME_KEYS.to_ascii_lowercase();
        let is_number = |byte: &u8| b"OID(0123456789.)".contains(byte);
        memchr::memmem::find(keys.as_bytes(), &field.to_ascii_lowercase()).is_some()
            || field.iter().all(is_number)
    };
    let value = |field: &[u8]| match field.iter().rposition(|&byte| byte == b'=') {
        Some(sign) => Run::of(field[sign + 1..].trim_ascii()),
        None if is_in_a_key(field.trim_ascii()) => Run::default(),
        None => Run::of(field.trim_ascii()),
    };
    let fields = bytes.split(|byte| b",/+".contains(byte));
    fields.map(value).collect()
}

/// The whole pairs of digits.
fn colon_hex(text: &[u8]) -> Run {
    let byte = |pair: &[u8]| match pair {
        &[high, low] => Some(nibble(high)? << 4 | nibble(low)?),
        _ => None,
    };
    let pairs = text.split(|&byte| byte == b':').map(byte);
    let bytes: Vec<u8> = (pairs.skip_while(Option::is_none).map_while(|byte| byte)).collect();
    Run::of(&bytes)
}

fn wide_or_narrow(text: &[u8]) -> Run {
    if text.len() < 2 {
        return Run::of(text);
    }
    // Without its outer zero, UTF-16 is the same in both byte orders.
    let wide = text.chunks(1).collect::<Vec<_>>().join(&0);
    Run(vec![Stretch::one_of(&[text, &wide], &[])])
}
