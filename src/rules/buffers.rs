//! The buffers that an IDS matches in, and the transforms that a rule puts them through.

use super::forms::{Anchors, Form, needs_escape};
use super::wire::Run;
use crate::pattern::{Encoding, Side, Term};

/// What a buffer is part of. Two messages travel in two packets, however short they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// Whichever the packet has.
    Any,
    Request,
    Response,
    /// A request or a response.
    Http,
    Dns,
    ClientHello,
    Certificate,
    /// One that no other buffer is known to share.
    Own,
}

impl Message {
    /// Who sends it, if only one side can.
    pub fn sender(self) -> Option<Side> {
        match self {
            Self::Request | Self::ClientHello => Some(Side::Client),
            Self::Response => Some(Side::Server),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub form: Form,
    pub message: Message,
}

impl Buffer {
    pub const PACKET: Self = Self {
        form: Form::Packet,
        message: Message::Any,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    /// Changes the case of letters.
    Case,
    /// Puts a dot first.
    DotPrefix,
    /// Keeps a part, perhaps in another case.
    Part,
    UrlDecode,
    StripWhitespace,
    CompressWhitespace,
    /// Gives other bytes altogether.
    Derive,
}

/// A buffer as one rule selects it.
#[derive(Clone, Debug)]
pub struct Selection {
    pub buffer: Buffer,
    pub transforms: Vec<Transform>,
    /// Its length, if the rule fixes that.
    pub size: Option<usize>,
    /// Whether the rule may hold with none of its contents on the wire, for all that patgen knows.
    pub in_doubt: bool,
}

/// What is on the wire where a buffer holds a content.
pub struct Travel {
    pub runs: Vec<Run>,
    pub nocase: bool,
    form: Form,
    anchors: Anchors,
}

impl Travel {
    /// The terms of its runs, tied to their field.
    pub fn terms(&self) -> Vec<Term> {
        let of_run = |run: &Run| {
            let mut terms = run.terms(self.nocase);
            self.form.tie(run, &mut terms, self.anchors);
            terms
        };
        self.runs.iter().flat_map(of_run).collect()
    }
}

impl Selection {
    pub fn of(buffer: Buffer) -> Self {
        Self {
            buffer,
            transforms: Vec::new(),
            size: None,
            in_doubt: false,
        }
    }

    /// Whether it is the payload itself, so that places and negations hold on the packet.
    pub fn is_packet(&self) -> bool {
        self.buffer.form == Form::Packet && self.transforms.is_empty()
    }

    pub fn is_derived(&self) -> bool {
        self.buffer.form == Form::Derived || self.transforms.contains(&Transform::Derive)
    }

    /// Those under which its bytes don't travel as [`Self::travel`] says.
    pub fn encodings(&self) -> Vec<Encoding> {
        use Encoding::*;
        let mut encodings = match (self.buffer.form, self.buffer.message) {
            (Form::Uri, _) => vec![Uri, Http2],
            (Form::Host, _) => vec![Uri, FoldedHeaders, Http2],
            (Form::RequestLine | Form::StatusLine, _) => vec![Http2],
            (Form::Body | Form::File, _) => vec![Body, Http2],
            (Form::Unescaped, _) => vec![Escapes, Body, Http2],
            (Form::WideName, _) => vec![Uri, Http2],
            (_, Message::Request | Message::Response | Message::Http) => vec![FoldedHeaders, Http2],
            (Form::DnsName, _) => vec![DnsPointers],
            (_, Message::ClientHello | Message::Certificate) => vec![TlsRecords],
            _ => Vec::new(),
        };
        encodings.extend((self.transforms.contains(&Transform::UrlDecode)).then_some(Escapes));
        encodings
    }

    pub fn travel(&self, bytes: &[u8], nocase: bool, mut anchors: Anchors) -> Travel {
        if self.size == Some(bytes.len()) {
            (anchors.start, anchors.end) = (true, true);
        }
        let mut form = self.buffer.form;
        let mut nocase =
            matches!(form, Form::Folded | Form::Host) || nocase && form != Form::ColonHex;
        // The parts of the content that each transform was given in one piece, the last one first.
        let mut parts = vec![bytes];
        for transform in self.transforms.iter().rev() {
            nocase |= matches!(transform, Transform::Case | Transform::Part);
            if !matches!(transform, Transform::Case | Transform::DotPrefix) {
                anchors = Anchors::default();
            }
            anchors.starts.take_if(|_| *transform != Transform::Case);
            match transform {
                Transform::Case | Transform::Part => {}
                Transform::DotPrefix if form == Form::DnsName => {}
                Transform::DotPrefix => (parts.iter_mut())
                    .for_each(|part| *part = part.strip_prefix(b".").unwrap_or(part)),
                Transform::UrlDecode if form.is_as_it_travels() => form = Form::Unescaped,
                Transform::UrlDecode => {
                    parts = cut(parts, |part| part.split(|&byte| needs_escape(byte)))
                }
                Transform::StripWhitespace => parts = cut(parts, |part| part.chunks(1)),
                Transform::CompressWhitespace => {
                    let is_space = |byte: &u8| byte.is_ascii_whitespace() || *byte == 0x0b;
                    parts = cut(parts, |part| part.split_inclusive(is_space))
                }
                Transform::Derive => parts.clear(),
            }
        }
        let parts = parts.into_iter().filter(|part| !part.is_empty());
        Travel {
            runs: parts.flat_map(|part| form.runs(part, anchors)).collect(),
            nocase,
            form,
            anchors,
        }
    }
}

fn cut<'a, I: Iterator<Item = &'a [u8]>>(
    parts: Vec<&'a [u8]>,
    pieces: impl Fn(&'a [u8]) -> I,
) -> Vec<&'a [u8]> {
    parts.into_iter().flat_map(pieces).collect()
}
