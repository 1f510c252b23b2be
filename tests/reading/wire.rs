//! How each buffer travels, for `--select wire` and for `--report rules` alike.

use crate::common::Sandbox;
use crate::{account, class, finds, rule};

/// Some options, inputs in which the IDS would match them, and inputs that must stay clean.
type Case = (
    &'static str,
    &'static [&'static [u8]],
    &'static [&'static [u8]],
);

#[rustfmt::skip]
const CASES: &[Case] = &[
    (r#"dns.query; content:"evil.com"; bsize:8;"#, &[b"\x04evil\x03com\0"], &[b"\x05devil\x03com\0", b"evil.com"]),
    (r#"dns.query; content:"a.longlabel";"#, &[b"\x01a\x0blonglabelxy\0"], &[b"\x01a\x04long"]),
    (r#"dns.answers.rrname; content:"www.example.org";"#, &[b"\x07example\x03org\0...\x03www\xc0\x0c"], &[b"www"]),
    (r#"http.uri; content:"a b c";"#, &[b"/a b c", b"/a+b%20c", b"/a%20b+c"], &[b"/abc", b"/a----b-c"]),
    (r#"http.uri; content:"x%2e|0a|y";"#, &[b"/x%252e%0Ay", b"/x%2e%0ay"], &[b"/x.y"]),
    (r#"uricontent:"cmd /c";"#, &[b"/cmd+/c"], &[b"/cmd"]),
    (r#"http.request_body; url_decode; content:"a b";"#, &[b"a%20b"], &[b"ab"]),
    (r#"http_client_body; content:"a b",nocase;"#, &[b"A+B"], &[b"ab"]),
    (r#"http.user_agent; content:"ld"; depth:2;"#,
        &[b"\nUser-Agent: ld", b"\nuser-agent:ld", b"\nUSER-AGENT:\t ld", b"\nUser-Agent : ld"],
        &[b"\nUser-Agent: world", b"\nServer: ld"]),
    (r#"http.user_agent; content:"x"; bsize:1;"#, &[b"\nUser-Agent: x\r\n"], &[b"\nUser-Agent: xy\r\n"]),
    (r#"http.user_agent; content:"x";"#, &[b"\nUser-Agent: a x"], &[b"x"]),
    (r#"http.cookie; content:"a="; startswith;"#, &[b"\nCookie: a=1", b"\nSet-Cookie: a=1"], &[b"a=1"]),
    (r#"http.header; content:"|0d 0a|Via: x|0d 0a|";"#,
        &[b"\r\nVia: x\r\n", b"\nVia:x\n", b"\r\nVia:  x \r\n"], &[b"\r\nVia: xy\r\n", b"X-Via: x\r\n"]),
    (r#"http.header; content:" badbot";"#, &[b"User-Agent:badbot"], &[b"bad"]),
    (r#"http.start; content:"/x HTTP/1.1|0d 0a|Host: abc";"#, &[b"GET /x HTTP/1.1\nHost:abc\n"], &[b"Host: abc"]),
    (r#"http.header_names; content:"|0d 0a|X-Odd|0d 0a|";"#, &[b"\nX-Odd: 1", b"\nX-Odd : 1"], &[b"\nX-Oddity: 1"]),
    (r#"http.header; header_lowercase; content:"x-odd";"#, &[b"X-Odd: 1"], &[b"x-even"]),
    (r#"http.host; content:"evil.com";"#, &[b"Host: EVIL.com"], &[b"evil.org"]),
    (r#"http.host; content:"1"; depth:1;"#, &[b"\nHost: 10.0.0.1", b"\nHOST:\t1", b"GET http://1.example/", b"CONNECT 1.2.3.4:443"],
        &[b"\nHost: a1", b"1"]),
    (r#"http.uri; content:"|0d 0a|";"#, &[b"/%0D%0a", b"/\r%0a"], &[b"GET /\r\n"]),
    (r#"file.data; strip_whitespace; content:"a=b";"#, &[b"a =\n b"], &[b"xyz"]),
    (r#"file.data; compress_whitespace; content:"var abc";"#, &[b"var \t\n abc"], &[b"xyz"]),
    (r#"tls.cert_subject; content:"O=Bad Inc, emailAddress";"#, &[b"\x0c\x07Bad Inc1"], &[b"O="]),
    (r#"smb.named_pipe; content:"svcctl";"#, &[b"s\0v\0c\0c\0t\0l\0", b"svcctl"], &[b"svc"]),
    (r#"content:"yes"; http.referer; absent:or_else; content:"longer still";"#, &[b"yes"], &[b"no"]),
    // A request and its response, and two messages of a handshake, are never in one packet.
    (r#"http_uri; content:"/longer",nocase; http_stat_code; content:"200";"#, &[b"GET /longer"], &[b"GET /"]),
    (r#"smtp.helo; content:"a.example"; smtp.mail_from; content:"bob";"#, &[b"HELO a.example"], &[b"HELO b"]),
];

#[test]
fn a_rule_is_found_in_every_form_that_it_travels_in() {
    for (options, matching, clean) in CASES {
        for flags in ["--select wire", "--report rules"] {
            for input in *matching {
                let shown = input.escape_ascii();
                assert!(
                    finds(&rule(options), input, flags),
                    "{options} {flags} on {shown}"
                );
            }
        }
        for input in *clean {
            let shown = input.escape_ascii();
            assert!(
                !finds(&rule(options), input, "--report rules"),
                "{options} on {shown}"
            );
        }
    }
}

#[test]
fn the_rtl_decides_those_rules_as_the_model_does() {
    let numbered =
        |(sid, case): (usize, &Case)| rule(case.0).replace("sid:1", &format!("sid:{sid}"));
    let sandbox = Sandbox::with_rules(&CASES.iter().enumerate().map(numbered).collect::<String>());
    let packets: Vec<_> = CASES
        .iter()
        .flat_map(|case| case.1.iter().chain(case.2))
        .collect();
    let inputs = sandbox.packets(&packets);
    for flags in ["--report rules", "--select wire --loadable"] {
        sandbox
            .run(&format!("verilog rules --engine bfsm {flags}"))
            .ok();
        sandbox.lint("rtl_out");
        let lines = sandbox
            .run_with("sim --simulator icarus --input", &inputs)
            .ok();
        assert!(lines.stdout.lines().count() > CASES.len());
    }
}

#[test]
fn what_never_travels_is_not_covered_and_is_listed() {
    for options in [
        r#"tcp.hdr; content:"abc";"#,
        r#"ip.src; content:"|0a 00 00 01|";"#,
        r#"quic.sni; content:"evil.com";"#,
        r#"http.uri; to_md5; content:"0123456789abcdef";"#,
        r#"file.data; gunzip; content:"abc";"#,
        r#"js_data; content:"var_0000";"#,
    ] {
        assert_eq!(class(&rule(options)), "not_covered", "{options}");
        let other = "alert ip any any -> any any (content:\"a\"; sid:2;)";
        let sandbox = Sandbox::with_rules(&(rule(options) + other));
        let report = account(&sandbox, "--select wire");
        assert_eq!(report["left_out"][0]["kind"], "no_wire_pattern");
        sandbox
            .run("verilog rules --select wire")
            .exits(0, "1 rule may be missed");
    }
}

#[test]
fn a_least_length_takes_all_of_a_rule_s_wire_patterns_or_none() {
    let rules = rule(r#"http.uri; content:"a b";"#);
    assert!(finds(&rules, b"a%20b", "--select wire --min-length 3"));
    assert!(!finds(&rules, b"a%20b", "--select wire --min-length 4"));
    assert!(finds(&rules, b"a%20b", "--report rules --min-length 1"));
}
