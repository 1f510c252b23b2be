//! A rule's protocol and ports, and the variables that stand for ports.

use std::collections::BTreeMap;

use super::ReadOptions;
use super::source::Source;
use crate::error::{Error, Result};
use crate::pattern::{Header, Ports, Protocol};

/// Those of Suricata's `suricata.yaml`.
const DEFAULTS: [(&str, &str); 12] = [
    ("DNP3_PORTS", "20000"),
    ("FILE_DATA_PORTS", "[$HTTP_PORTS,110,143]"),
    ("FTP_PORTS", "21"),
    ("GENEVE_PORTS", "6081"),
    ("HTTP_PORTS", "80"),
    ("MODBUS_PORTS", "502"),
    ("ORACLE_PORTS", "1521"),
    ("SHELLCODE_PORTS", "!80"),
    ("SIP_PORTS", "[5060,5061]"),
    ("SSH_PORTS", "22"),
    ("TEREDO_PORTS", "3544"),
    ("VXLAN_PORTS", "4789"),
];

const TCP_ONLY: &str = "tcp tcp-pkt tcp-stream http http1 http2 tls ssl ftp ftp-data smtp imap pop3 ssh smb telnet rdp rfb mqtt";

/// How deep lists and variables may nest, and how many items one set of ports may come to.
const MAX_DEPTH: usize = 16;
const MAX_ITEMS: usize = 10_000;

pub struct Variables(BTreeMap<String, String>);

impl Variables {
    pub fn read(options: &ReadOptions) -> Result<Self> {
        let mut variables = Self(
            DEFAULTS
                .iter()
                .map(|&(name, value)| (name.into(), value.into()))
                .collect(),
        );
        let mut given = Vec::new();
        for path in &options.port_vars {
            let source = Source::open(path)?;
            let found = definitions(&source);
            if found.is_empty() {
                return Err(source.error(1, "no port variable is defined here: expected `port-groups:` or `portvar NAME PORTS`"));
            }
            given.extend(
                found
                    .into_iter()
                    .map(|(line, name, value)| (source.origin(line).to_string(), name, value)),
            );
        }
        for flag in &options.port_var {
            let (name, value) = flag
                .split_once('=')
                .ok_or_else(|| Error::input(format!("--port-var {flag:?} must be NAME=PORTS")))?;
            given.push((
                "--port-var".into(),
                name.trim_start_matches('$').into(),
                value.into(),
            ));
        }
        variables.0.extend(
            given
                .iter()
                .map(|(_, name, value)| (name.clone(), value.clone())),
        );
        for (place, name, value) in given {
            variables
                .ports(&value)
                .map_err(|cause| Error::input(format!("{place}: {name}: {cause}")))?;
        }
        Ok(variables)
    }

    /// What a rule's header allows, if not everything; and why that is more than it says.
    pub fn header(&self, header: &str) -> (Option<Header>, Option<String>) {
        let words = items(header, char::is_whitespace);
        let protocols = match words
            .get(1)
            .map(|word| word.to_ascii_lowercase())
            .as_deref()
        {
            None | Some("ip" | "ipv4" | "ipv6" | "ip4" | "ip6" | "any" | "pkthdr" | "file") => {
                vec![Protocol::Tcp, Protocol::Udp, Protocol::Icmp]
            }
            Some("icmp" | "icmpv4" | "icmpv6") => vec![Protocol::Icmp],
            Some("udp") => vec![Protocol::Udp],
            Some(name) if TCP_ONLY.split(' ').any(|known| known == name) => vec![Protocol::Tcp],
            Some(_) => vec![Protocol::Tcp, Protocol::Udp],
        };
        let (all, mut caveat) = (vec![(0, u16::MAX)], None);
        let ports = [3, 6].map(|at| {
            let ports = self.ports(words.get(at).filter(|_| words.len() == 7).unwrap_or(&"any"));
            ports
                .inspect_err(|cause| caveat = Some(format!("{cause}, so any port passes")))
                .unwrap_or(all.clone())
        });
        let restricts = protocols.len() < 3 || ports.iter().any(|ports| *ports != all);
        (
            restricts.then(|| Header {
                protocols,
                ports,
                both_ways: words.get(4).is_some_and(|&word| word != "->"),
            }),
            caveat,
        )
    }

    fn ports(&self, text: &str) -> Result<Ports, String> {
        self.nested(text, 0, &mut 0)
    }

    fn nested(&self, text: &str, depth: usize, count: &mut usize) -> Result<Ports, String> {
        *count += 1;
        if depth > MAX_DEPTH || *count > MAX_ITEMS {
            return Err(format!(
                "ports nest more than {MAX_DEPTH} deep, or have over {MAX_ITEMS} items"
            ));
        }
        let text = text.trim();
        if let Some(rest) = text.strip_prefix('!') {
            return Ok(complement(self.nested(rest, depth + 1, count)?));
        }
        if let Some(name) = text
            .strip_prefix('$')
            .filter(|name| !name.contains([',', ' ']))
        {
            let value = self
                .0
                .get(name)
                .ok_or_else(|| format!("${name} isn't defined"))?;
            return self.nested(value, depth + 1, count);
        }
        let list = items(
            text.strip_prefix('[')
                .and_then(|rest| rest.strip_suffix(']'))
                .unwrap_or(text),
            |c| c == ',' || c.is_whitespace(),
        );
        if list != [text] {
            let (mut among, mut outside) = (Vec::new(), Vec::new());
            for item in &list {
                match item.strip_prefix('!') {
                    Some(rest) => outside.extend(self.nested(rest, depth + 1, count)?),
                    None => among.extend(self.nested(item, depth + 1, count)?),
                }
            }
            if list.iter().any(|item| !item.starts_with('!')) {
                outside.extend(complement(among));
            }
            return Ok(complement(outside));
        }
        let port = |text: &str, open: u16| {
            if text.is_empty() {
                Some(open)
            } else {
                text.parse().ok()
            }
        };
        let (first, last) = if text == "any" {
            ("", "")
        } else {
            text.split_once(':').unwrap_or((text, text))
        };
        let range = port(first, 0)
            .zip(port(last, u16::MAX))
            .filter(|(first, last)| first <= last);
        Ok(vec![range.ok_or_else(|| {
            format!("`{text}` is not a port, a range or a list")
        })?])
    }
}

/// The ports outside some ranges, which may overlap.
fn complement(mut ranges: Ports) -> Ports {
    ranges.sort_unstable();
    let (mut rest, mut next) = (Vec::new(), Some(0));
    for (first, last) in ranges {
        rest.extend(
            next.filter(|&next| next < first)
                .map(|next| (next, first - 1)),
        );
        next = next
            .zip(last.checked_add(1))
            .map(|(next, past)| next.max(past));
    }
    rest.extend(next.map(|next| (next, u16::MAX)));
    rest
}

/// Splits outside brackets.
fn items(text: &str, separates: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0;
    let outside = |c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0 && separates(c)
    };
    text.split(outside)
        .filter(|item| !item.is_empty())
        .collect()
}

/// Each port variable's line, name and value in a `suricata.yaml` or a `snort.conf`.
fn definitions(source: &Source) -> Vec<(usize, String, String)> {
    let (mut found, mut section): (Vec<(usize, String, String)>, _) = (Vec::new(), None);
    let mut continued = false;
    for (number, line) in source.lines() {
        let line = String::from_utf8_lossy(line);
        let line = line.split('#').next().unwrap_or_default().trim_end();
        let (indent, text) = (
            line.len() - line.trim_start().len(),
            line.trim_start().trim_end_matches('\\'),
        );
        if let Some(last) = found.last_mut().filter(|_| continued) {
            last.2.push_str(text);
            continued = line.ends_with('\\');
            continue;
        }
        section = section.filter(|&outer| text.is_empty() || indent > outer);
        let definition = match text.split_once(char::is_whitespace) {
            _ if section.is_some() => text.split_once(':'),
            Some((verb @ ("portvar" | "var"), rest)) => rest
                .trim()
                .split_once(char::is_whitespace)
                .filter(|(name, _)| verb == "portvar" || name.contains("PORT")),
            _ => None,
        };
        continued = definition.is_some() && line.ends_with('\\');
        found.extend(definition.map(|(name, value)| {
            (
                number,
                name.trim().into(),
                value.trim().trim_matches(['"', '\'']).into(),
            )
        }));
        section = section.or((text == "port-groups:").then_some(indent));
    }
    found
}
