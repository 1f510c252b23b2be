//! Contents that are tied to their field of HTTP, DNS or TLS.

use crate::common::Sandbox;
use crate::{rules_of, simulated};

/// A rule's options, packets that it must be reported for, and packets that it mustn't.
type Case = (
    &'static str,
    &'static [&'static [u8]],
    &'static [&'static [u8]],
);

const HTTP: &[Case] = &[
    (
        r#"http.uri; content:"/admin";"#,
        &[
            b"GET /x/admin HTTP/1.1\r\n",
            b"\r\nbody\r\nGET /admin HTTP/1.1\r\n",
            b"n/admin",
        ],
        &[b"GET / HTTP/1.1\r\nReferer: /admin\r\n\r\n"],
    ),
    (
        r#"http.user_agent; content:"curl";"#,
        &[
            b"GET /\r\nuser-agent:\tx curl\r\n",
            b"GET /\r\nUser-Agent: x\r\n curl\r\n",
        ],
        &[b"GET /\r\nUser-Agent: x\r\nAccept: curl\r\n"],
    ),
    (
        r#"http.user_agent; content:"Wget"; startswith;"#,
        &[b"GET /\r\nUser-Agent:  Wget/1\r\n"],
        &[b"GET /\r\nUser-Agent: not Wget\r\n"],
    ),
    (
        r#"http.host; content:"evil.com"; endswith;"#,
        &[
            b"GET /\r\nHost: a.EVIL.com\r\n",
            b"GET /\r\nHost: evil.com:8080\r\n",
        ],
        &[b"GET /\r\nHost: evil.community\r\n"],
    ),
];

const DNS: &[Case] = &[(
    r#"dns.query; content:".top"; endswith;"#,
    &[b"\x01a\x03top\0"],
    &[b"\x01a\x03top\x03com\0", b"\x01a\x05topaz\0"],
)];

#[test]
fn a_content_counts_only_in_its_field() {
    for (protocol, cases) in [("http", HTTP), ("dns", DNS)] {
        let options: Vec<_> = cases.iter().map(|case| case.0).collect();
        let sandbox = Sandbox::with_rules(&rules_of(protocol, &options));
        let mut packets: Vec<&[u8]> = Vec::new();
        let mut expected = Vec::new();
        for (sid, (_, holding, failing)) in (1..).zip(cases) {
            expected.extend((0..holding.len()).map(|index| (packets.len() + index, sid)));
            packets.extend(holding.iter().chain(*failing));
        }
        let inputs = sandbox.packets(&packets);
        assert_eq!(simulated(&sandbox, "", &inputs), expected, "{protocol}");
    }
}
