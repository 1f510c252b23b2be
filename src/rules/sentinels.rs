//! The sentinels: for each encoding, rules that hold on every connection which has it.

use super::source::Source;
use super::{Dialect, ReadOptions, snort};
use crate::error::Result;
use crate::pattern::{Encoding, Rule, SENTINEL, Sentinel};

/// A record of TLS's handshake, of each version, that starts with a hello.
const HELLOS: [&str; 4] = [
    r#"tcp any any -> any any (content:"|16 03 00|"; byte_test:1,<,3,2,relative;)"#,
    r#"tcp any any -> any any (content:"|16 03 01|"; byte_test:1,<,3,2,relative;)"#,
    r#"tcp any any -> any any (content:"|16 03 02|"; byte_test:1,<,3,2,relative;)"#,
    r#"tcp any any -> any any (content:"|16 03 03|"; byte_test:1,<,3,2,relative;)"#,
];

/// The hello of SSL 2, after its length.
const OLD_HELLOS: [&str; 2] = [
    r#"tcp any any -> any any (flow:to_server; content:"|01 00 02|"; depth:5;)"#,
    r#"tcp any any -> any any (flow:to_server; content:"|01 03|"; depth:4; byte_test:1,<,4,0,relative;)"#,
];

/// The rules for an encoding, each without its action.
fn texts(encoding: Encoding) -> Vec<&'static str> {
    match encoding {
        Encoding::Uri => vec![
            r#"http any any -> any any (http.uri.raw; content:"%";)"#,
            r#"http any any -> any any (http.uri.raw; content:"|5c|";)"#,
            r#"http any any -> any any (http.uri.raw; content:"//";)"#,
            r#"http any any -> any any (http.uri.raw; content:"/.";)"#,
        ],
        Encoding::Escapes => vec![r#"tcp any any -> any any (content:"%";)"#],
        Encoding::Body => vec![
            r#"http any any -> any any (content:"transfer-encoding"; nocase;)"#,
            r#"http any any -> any any (content:"content-encoding"; nocase;)"#,
            r#"http any any -> any any (content:"content-range"; nocase;)"#,
        ],
        Encoding::FoldedHeaders => vec![
            r#"http any any -> any any (content:"|0a 20|";)"#,
            r#"http any any -> any any (content:"|0a 09|";)"#,
        ],
        Encoding::Http2 => vec![
            r#"tcp any any -> any any (content:"PRI * HTTP/2.0";)"#,
            r#"http any any -> any any (content:"http2-settings"; nocase;)"#,
        ],
        // A pointer into a short message starts with c0. A dot within a label reads as one between two.
        Encoding::DnsPointers => vec![
            r#"udp any any -> any 53 (content:"|c0|"; offset:12;)"#,
            r#"udp any any -> any 53 (content:"."; offset:12;)"#,
            "udp any any -> any 53 (dsize:>256;)",
            "tcp any any -> any 53 ()",
        ],
        Encoding::Mail => vec![
            r#"smtp any any -> any any (content:"content-transfer-encoding"; nocase;)"#,
            r#"smtp any any -> any any (content:"|0a|bdat "; nocase;)"#,
            r#"smtp any any -> any any (content:"|0a|.."; nocase;)"#,
        ],
        Encoding::Smb => vec![
            r#"smb any any -> any any (content:"|ff|SMB";)"#,
            r#"smb any any -> any any (content:"|fe|SMB";)"#,
        ],
        Encoding::Nfs => vec!["tcp any any <> any 2049 ()", "udp any any <> any 2049 ()"],
        Encoding::Dcerpc => vec![r#"tcp any any -> any any (content:"|05 00 0b|"; depth:3;)"#],
        Encoding::FtpData => vec![
            r#"ftp any any -> any any (content:"|0a|pasv"; nocase;)"#,
            r#"ftp any any -> any any (content:"|0a|epsv"; nocase;)"#,
            r#"ftp any any -> any any (content:"|0a|port "; nocase;)"#,
            r#"ftp any any -> any any (content:"|0a|eprt "; nocase;)"#,
        ],
        Encoding::TlsRecords => HELLOS.into(),
        Encoding::TlsHandshake | Encoding::Tls => [&HELLOS[..], &OLD_HELLOS].concat(),
        Encoding::Http => vec![
            r#"http any any -> any any (content:"http/"; nocase;)"#,
            r#"http any any -> any any (content:"get "; nocase;)"#,
        ],
        Encoding::Dns => vec!["tcp any any <> any 53 ()", "udp any any <> any 53 ()"],
        // The long header of the first packets.
        Encoding::Quic => vec!["udp any any -> any any (dsize:>99; byte_test:1,>,127,0;)"],
        Encoding::Ssh => vec![r#"ssh any any -> any any (content:"ssh-"; nocase;)"#],
        Encoding::Smtp => vec![
            r#"smtp any any -> any any (content:"ehlo"; nocase;)"#,
            r#"smtp any any -> any any (content:"helo"; nocase;)"#,
            "tcp any any <> any [25,465,587] ()",
        ],
        Encoding::Ftp => vec![
            r#"ftp any any -> any any (content:"user "; nocase;)"#,
            "tcp any any <> any 21 ()",
        ],
    }
}

pub fn sentinels(encoding: Encoding) -> Result<Vec<Sentinel>> {
    let options = ReadOptions {
        dialect: Some(Dialect::Suricata),
        ..ReadOptions::default()
    };
    let text: String = (texts(encoding).iter())
        .map(|text| format!("alert {text}\n"))
        .collect();
    let source = Source::new("sentinels".as_ref(), text.into())?;
    let (entries, _) = snort::Reader::new(&options)?.read(&source);
    let sentinel = |mut entry: super::Entry| {
        entry.scope.is_in_handshake =
            matches!(encoding, Encoding::TlsRecords | Encoding::TlsHandshake);
        let rule = Rule {
            id: SENTINEL,
            name: "sentinel".into(),
            written: entry.check.expect("a sentinel is a valid rule"),
            scope: entry.scope,
            ..Rule::default()
        };
        Sentinel {
            encoding: Some(encoding),
            rule,
        }
    };
    Ok(entries.into_iter().map(sentinel).collect())
}
