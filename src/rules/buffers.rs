//! The buffers that an IDS matches in, and how their contents travel.

use crate::pattern::{Body, Term};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Buffer {
    #[default]
    Packet,
    /// Some of the packet's bytes, unless they are encoded.
    Plain,
    /// The same, in one case.
    Folded,
    /// A name whose dots are length bytes on the wire.
    DnsName,
    /// HTTP's headers, less the cookies that travel between them.
    Headers,
    /// The names of HTTP's headers, between line ends.
    HeaderNames,
    /// A certificate's name, printed as `C=US, O=Example`.
    DistinguishedName,
    /// Bytes, printed as `0A:1B`.
    ColonHex,
    /// Something that is worked out from the packet, such as a hash.
    Derived,
}

/// The buffers without a dot or a protocol in their name, and the other keywords that are.
const BARE_BUFFERS: [&str; 5] = [
    "file_data",
    "js_data",
    "vba_data",
    "dce_stub_data",
    "modbus_data",
];
const PROTOCOLS: [&str; 10] = [
    "http_", "dns_", "tls_", "ssh_", "sip_", "smb_", "krb5_", "ja3_", "ja3s_", "dnp3_",
];

impl Buffer {
    /// The buffer that a keyword selects, if it selects one.
    pub fn named(keyword: &str, has_value: bool) -> Option<Self> {
        let name = keyword.replace('.', "_");
        let is_buffer = keyword.contains('.')
            || PROTOCOLS.iter().any(|prefix| name.starts_with(prefix))
            || BARE_BUFFERS.contains(&keyword);
        Some(match name.as_str() {
            "pkt_data" | "raw_data" => Self::Packet,
            "base64_data" | "file_magic" | "tls_cert_fingerprint" => Self::Derived,
            "http_host" => Self::Folded,
            "http_header" => Self::Headers,
            "http_header_names" => Self::HeaderNames,
            "dns_query" | "dns_query_name" | "dns_answer_name" => Self::DnsName,
            "tls_cert_subject" | "tls_cert_issuer" => Self::DistinguishedName,
            "tls_cert_serial" => Self::ColonHex,
            // Snort 3 narrows these by a value; with any other keyword, a value makes it a test.
            "http_encode" => return None,
            _ if !is_buffer
                || has_value && !keyword.starts_with("http_") && keyword != "file_data" =>
            {
                return None;
            }
            _ if name.starts_with("ja3")
                || name.starts_with("ja4")
                || name.starts_with("ssh_hassh") =>
            {
                Self::Derived
            }
            _ if name.ends_with("_rrname") => Self::DnsName,
            _ => Self::Plain,
        })
    }

    /// What a transform makes of this buffer, if the keyword is one.
    pub fn transformed(self, keyword: &str) -> Option<Self> {
        match keyword {
            "to_md5" | "to_sha1" | "to_sha256" | "xor" | "from_base64" | "luaxform" => {
                Some(Self::Derived)
            }
            "to_lowercase"
            | "to_uppercase"
            | "header_lowercase"
            | "url_decode"
            | "strip_whitespace"
            | "compress_whitespace"
            | "strip_pseudo_headers"
            | "pcrexform"
            | "dotprefix"
            | "domain"
            | "tld" => Some(if self == Self::Packet {
                Self::Plain
            } else {
                self
            }),
            _ => None,
        }
    }

    /// The terms that a packet holds if this buffer holds `bytes` and travels in it unencoded.
    /// With `at_end`, the bytes are known to end the buffer.
    pub fn on_the_wire(self, bytes: &[u8], nocase: bool, at_end: bool) -> Vec<Term> {
        let parts = match self {
            Self::Packet | Self::Plain | Self::Folded => vec![bytes.to_vec()],
            Self::DnsName => return dns_name(bytes, nocase, at_end),
            Self::Headers => header_lines(bytes),
            Self::HeaderNames => header_names(bytes),
            Self::DistinguishedName => name_values(bytes),
            Self::ColonHex => {
                let byte = |pair: &[u8]| {
                    u8::from_str_radix(
                        str::from_utf8(pair).ok().filter(|pair| pair.len() == 2)?,
                        16,
                    )
                    .ok()
                };
                vec![
                    bytes
                        .split(|&byte| byte == b':')
                        .map(byte)
                        .skip_while(Option::is_none)
                        .map_while(|byte| byte)
                        .collect(),
                ]
            }
            Self::Derived => Vec::new(),
        };
        let nocase = self == Self::Folded || nocase && self != Self::ColonHex;
        let bodies = parts
            .into_iter()
            .filter_map(|part| Body::literal(part).ok());
        bodies.map(|body| Term::anywhere(body, nocase)).collect()
    }
}

/// A label's length is known where a dot or the name's end follows it. Where it isn't, the label
/// is a term of its own, one byte on.
fn dns_name(name: &[u8], nocase: bool, at_end: bool) -> Vec<Term> {
    let labels: Vec<&[u8]> = name.split(|&byte| byte == b'.').collect();
    let (mut known, mut open) = (labels[0].to_vec(), Vec::new());
    for (index, label) in labels
        .iter()
        .enumerate()
        .skip(1)
        .filter(|(_, label)| !label.is_empty())
    {
        if index + 1 < labels.len() || at_end {
            known.push(label.len() as u8);
            known.extend(*label);
        } else {
            open = label.to_vec();
        }
    }
    let within = Some(open.len() as i64);
    let mut terms: Vec<_> = [known, open]
        .into_iter()
        .filter_map(|part| Some(Term::anywhere(Body::literal(part).ok()?, nocase)))
        .collect();
    if let [_, last] = &mut terms[..] {
        (last.relative, last.from, last.within) = (true, 1, within);
    }
    terms
}

/// Each line by itself, with the line ends round it.
fn header_lines(bytes: &[u8]) -> Vec<Vec<u8>> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for at in 1..bytes.len().saturating_sub(2) {
        if bytes[at..].starts_with(b"\r\n") {
            parts.push(bytes[start..at + 2].to_vec());
            start = at;
        }
    }
    parts.push(bytes[start..].to_vec());
    parts
}

/// On the wire each name starts a line, and a colon follows it.
fn header_names(bytes: &[u8]) -> Vec<Vec<u8>> {
    let lines: Vec<&[u8]> = bytes.split(|byte| b"\r\n".contains(byte)).collect();
    let names = lines
        .iter()
        .enumerate()
        .filter(|(_, name)| !name.is_empty());
    let part = |(index, name): (usize, &&[u8])| {
        [
            &b"\n"[..usize::from(index > 0)],
            name,
            &b":"[..usize::from(index + 1 < lines.len())],
        ]
        .concat()
    };
    names.map(part).collect()
}

/// Only the values travel, each by itself; the keys are numbers there.
fn name_values(bytes: &[u8]) -> Vec<Vec<u8>> {
    let value = |field: &[u8]| {
        let field = field.trim_ascii();
        let may_be_key = field.len() <= 2 && field.iter().all(u8::is_ascii_uppercase);
        let value = field
            .rsplit(|&byte| byte == b'=')
            .next()
            .unwrap_or_default();
        if may_be_key && !field.contains(&b'=') {
            Vec::new()
        } else {
            value.to_vec()
        }
    };
    bytes
        .split(|byte| b",/".contains(byte))
        .map(value)
        .collect()
}
