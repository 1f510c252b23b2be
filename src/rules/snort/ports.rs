//! A rule's protocol and ports, and the variables that stand for ports.

use std::collections::BTreeMap;

use super::Dialect;
use super::variable_files::definitions;
use crate::error::{Error, Result};
use crate::pattern::{Header, Ports, Protocol};
use crate::rules::ReadOptions;
use crate::rules::source::Source;

/// Those of Suricata's `suricata.yaml`.
const SURICATA_DEFAULTS: &[(&str, &str)] = &[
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

/// Those of Snort 3's `snort_defaults.lua`, which has them from Snort 2's `snort.conf`.
const SNORT_DEFAULTS: &[(&str, &str)] = &[
    ("FILE_DATA_PORTS", "[$HTTP_PORTS,$MAIL_PORTS]"),
    ("FTP_PORTS", "[21,2100,3535]"),
    ("GTP_PORTS", "[2123,2152,3386]"),
    (
        "HTTP_PORTS",
        "[80,81,311,383,591,593,901,1220,1414,1741,1830,2301,2381,2809,3037,3128,3702,4343,4848,\
         5250,6988,7000,7001,7144,7145,7510,7777,7779,8000,8008,8014,8028,8080,8085,8088,8090,8118,\
         8123,8180,8181,8243,8280,8300,8800,8888,8899,9000,9060,9080,9090,9091,9443,9999,11371,\
         34443,34444,41080,50002,55555]",
    ),
    ("MAIL_PORTS", "[110,143]"),
    ("ORACLE_PORTS", "1024:"),
    ("SHELLCODE_PORTS", "!80"),
    ("SIP_PORTS", "[5060,5061,5600]"),
    ("SSH_PORTS", "22"),
];

/// The protocols and services that never use UDP.
const TCP_ONLY: &str = "tcp tcp-pkt tcp-stream http http1 http2 tls ssl ftp ftp-data smtp imap pop3 \
    ssh smb netbios-ssn telnet rdp rfb mqtt";

/// How deep lists and variables may nest, and how many items one set of ports may come to.
const MAX_DEPTH: usize = 16;
const MAX_ITEMS: usize = 10_000;

/// The variables that the user has set.
pub struct Variables(BTreeMap<String, String>);

/// Those, before one dialect's own.
struct Scope<'a> {
    given: &'a Variables,
    dialect: Dialect,
}

impl Variables {
    pub fn read(options: &ReadOptions) -> Result<Self> {
        // Where each was set, its name and its value.
        let mut given: Vec<(String, String, String)> = Vec::new();
        for path in &options.port_vars {
            let source = Source::open(path)?;
            let found = definitions(&source);
            if found.is_empty() {
                let cause = "no port variable is defined here: expected `port-groups:`, \
                             `portvar NAME PORTS` or `NAME_PORTS = 'PORTS'`";
                return Err(source.error(1, cause));
            }
            let place = |line| source.origin(line).to_string();
            given.extend((found.into_iter()).map(|own| (place(own.line), own.name, own.value)));
        }
        for flag in &options.port_var {
            let (name, value) = flag
                .split_once('=')
                .ok_or_else(|| Error::input(format!("--port-var {flag:?} must be NAME=PORTS")))?;
            let name = name.trim_start_matches('$');
            given.push(("--port-var".into(), name.into(), value.into()));
        }
        let pairs = (given.iter()).map(|(_, name, value)| (name.clone(), value.clone()));
        let variables = Self(pairs.collect());
        for (place, name, value) in given {
            (variables.scope(Dialect::Snort3).ports(&value))
                .or_else(|_| variables.scope(Dialect::Suricata).ports(&value))
                .map_err(|cause| Error::input(format!("{place}: {name}: {cause}")))?;
        }
        Ok(variables)
    }

    /// Each as the value of a `--port-var`.
    pub fn flags(&self) -> Vec<String> {
        let flag = |(name, value)| format!("{name}={value}");
        self.0.iter().map(flag).collect()
    }

    fn scope(&self, dialect: Dialect) -> Scope<'_> {
        Scope {
            given: self,
            dialect,
        }
    }

    /// What a rule's header allows, if not everything; and why that is more than it says.
    /// Snort holds a rule that has `services` against their connections, whatever the header says.
    pub fn header(
        &self,
        header: &str,
        services: &[&str],
        dialect: Dialect,
    ) -> (Option<Header>, Option<String>) {
        let words = items(header, char::is_whitespace);
        let has_services = dialect != Dialect::Suricata && !services.is_empty();
        let named = services
            .iter()
            .filter(|name| has_services && !name.is_empty());
        let mut protocols: Vec<_> = ([words.get(1).unwrap_or(&"ip")].into_iter().chain(named))
            .flat_map(|name| protocols(&name.to_ascii_lowercase()))
            .copied()
            .collect();
        protocols.sort_by_key(|&protocol| protocol as u8);
        protocols.dedup();
        let all = Header::ANY_PORT.to_vec();
        let mut caveat = None;
        let ports = [3, 6].map(|at| {
            let text = words.get(at).filter(|_| words.len() == 7 && !has_services);
            (self.scope(dialect).ports(text.unwrap_or(&"any")))
                .inspect_err(|cause| caveat = Some(format!("{cause}, so any port passes")))
                .unwrap_or(all.clone())
        });
        let restricts = protocols.len() < 3 || ports.iter().any(|ports| *ports != all);
        let header = restricts.then(|| Header {
            protocols,
            ports,
            both_ways: words.get(4).is_some_and(|&word| word != "->"),
        });
        (header, caveat)
    }
}

/// What carries a protocol or a service.
fn protocols(name: &str) -> &'static [Protocol] {
    match name {
        "ip" | "ipv4" | "ipv6" | "ip4" | "ip6" | "any" | "pkthdr" | "ether" | "file" => {
            &[Protocol::Tcp, Protocol::Udp, Protocol::Icmp]
        }
        "icmp" | "icmpv4" | "icmpv6" => &[Protocol::Icmp],
        "udp" => &[Protocol::Udp],
        _ if TCP_ONLY.split_whitespace().any(|known| known == name) => &[Protocol::Tcp],
        _ => &[Protocol::Tcp, Protocol::Udp],
    }
}

impl Scope<'_> {
    fn variable(&self, name: &str) -> Option<&str> {
        let defaults = match self.dialect {
            Dialect::Suricata => SURICATA_DEFAULTS,
            Dialect::Snort2 | Dialect::Snort3 => SNORT_DEFAULTS,
        };
        let default = defaults.iter().find(|default| default.0 == name);
        (self.given.0.get(name).map(String::as_str)).or(default.map(|default| default.1))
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
                .variable(name)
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
            let mut among = Vec::new();
            let mut outside = Vec::new();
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
    let mut rest = Vec::new();
    let mut next = Some(0);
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
