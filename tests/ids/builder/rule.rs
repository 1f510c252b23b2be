//! A Suricata rule, as far as it says what a connection must hold.

use std::collections::BTreeMap;

use super::Side;
use super::layout::{Buffer, Content};

/// The name of the buffer that no keyword selects.
pub const PAYLOAD: &str = "pkt.data";

/// The modifiers that put the content before them into a buffer.
const MODIFIERS: [&str; 5] = [
    "http_uri",
    "http_header",
    "http_user_agent",
    "http_method",
    "http_host",
];

pub struct Rule {
    pub sid: u64,
    pub protocol: String,
    /// The source's and the destination's.
    pub ports: [String; 2],
    /// Who sends what it matches.
    pub side: Option<Side>,
    /// By name, with a dot after the protocol.
    pub buffers: BTreeMap<String, Buffer>,
}

impl Rule {
    /// The rule on a line, if there is one.
    pub fn parse(line: &str) -> Option<Self> {
        let (header, body) = line.strip_prefix("alert ")?.split_once('(')?;
        let words: Vec<_> = header.split_whitespace().collect();
        let mut rule = Self {
            sid: 0,
            protocol: words[0].into(),
            ports: [words.get(2)?, words.get(5)?].map(|word| word.to_string()),
            side: None,
            buffers: BTreeMap::new(),
        };
        let mut selected = PAYLOAD.to_owned();
        // The buffer of the last content.
        let mut last = selected.clone();
        for option in body.replace("\\;", "|3b|").split(';') {
            let (name, value) = option.split_once(':').unwrap_or((option, ""));
            let name = name.trim();
            let value = value.trim();
            match name {
                "sid" => rule.sid = value.parse().ok()?,
                "flow" => rule.side = side(value),
                "content" => {
                    last.clone_from(&selected);
                    rule.buffer(&last).contents.push(Content::parse(value)?);
                }
                "dotprefix" => rule.buffer(&selected).has_dot_prefix = true,
                "bsize" => rule.buffer(&selected).limit(value),
                "dsize" => rule.buffer(PAYLOAD).limit(value),
                "urilen" => rule.buffer("http.uri").limit(value),
                _ if MODIFIERS.contains(&name) => {
                    let content = rule.buffer(&last).contents.pop()?;
                    last = name.replacen('_', ".", 1);
                    rule.buffer(&last).contents.push(content);
                }
                _ if value.is_empty() && is_buffer(name) => selected = dotted(name),
                _ => {
                    let buffer = rule.buffers.get_mut(&last);
                    if let Some(content) = buffer.and_then(|buffer| buffer.contents.last_mut()) {
                        content.modify(name, value);
                    }
                }
            }
        }
        Some(rule)
    }

    fn buffer(&mut self, name: &str) -> &mut Buffer {
        self.buffers.entry(name.into()).or_default()
    }

    /// Bytes that a buffer's contents hold in, if the rule has any for it.
    pub fn filled(&self, name: &str) -> Option<Vec<u8>> {
        self.filled_after(name, b"")
    }

    /// The same, starting with `prefix` where the contents allow.
    pub fn filled_after(&self, name: &str, prefix: &[u8]) -> Option<Vec<u8>> {
        let buffer = self.buffers.get(name)?;
        Some(buffer.fill(prefix)).filter(|bytes| bytes != prefix || buffer.wanted().count() > 0)
    }
}

fn side(flow: &str) -> Option<Side> {
    flow.split(',').find_map(|item| match item.trim() {
        "to_server" | "from_client" => Some(Side::Client),
        "to_client" | "from_server" => Some(Side::Server),
        _ => None,
    })
}

fn is_buffer(name: &str) -> bool {
    let kinds = ["http", "dns", "tls", "file", "pkt", "ja3", "ssh", "base64"];
    kinds.iter().any(|kind| name.starts_with(kind))
}

fn dotted(name: &str) -> String {
    match name.contains('.') {
        true => name.into(),
        false => name.replacen('_', ".", 1),
    }
}

/// A port that a rule's header allows, with the variables of the tests' `suricata.yaml`.
pub fn some_port(ports: &str, usual: u16) -> u16 {
    let first = ports.trim_start_matches('[').split([',', ']']).next();
    match first.unwrap_or_default() {
        "$HTTP_PORTS" | "$FILE_DATA_PORTS" => 80,
        "$ORACLE_PORTS" => 1521,
        "$SSH_PORTS" => 22,
        "$FTP_PORTS" => 21,
        "$DNP3_PORTS" => 20_000,
        "$MODBUS_PORTS" => 502,
        range => {
            let mut ends = range.split(':').filter_map(|end| end.parse().ok());
            ends.find(|&port| port > 0).unwrap_or(usual)
        }
    }
}
