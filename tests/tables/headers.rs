//! Protocols, ports and tests of headers; and rules that have nothing else.

use crate::common::{Sandbox, capture, frame, icmp_frame, with_tcp_flags};
use crate::{TABLES, simulated};

const RULES: &str = r#"
alert tcp any any -> any [80,8000:8100,!8080,9000,9002] (content:"hi"; sid:1;)
alert udp any 1000:2000 <> any 53 (content:"hi"; sid:2;)
alert tcp any any -> any 22 (flags:S,CE; sid:3;)
alert icmp any any -> any any (itype:8; icode:>0; sid:4;)
alert ip any any -> any any (ip_proto:103; sid:5;)
alert udp any any -> any 123 (byte_test:1,&,0x80,0; dsize:2; sid:6;)
alert tcp any any -> any any (flags:+PA; content:"push"; sid:7;)
"#;

#[test]
fn each_test_of_a_header_must_pass() {
    let cases: [(Vec<u8>, &[usize]); 17] = [
        (frame(6, [9, 8001], b"hi"), &[1]),
        (frame(6, [9, 8080], b"hi"), &[]),
        (frame(6, [9, 9001], b"hi"), &[]),
        (frame(17, [9, 80], b"hi"), &[]),
        (frame(17, [53, 1000], b"hi"), &[2]),
        (frame(17, [2000, 53], b"hi"), &[2]),
        (frame(17, [2001, 53], b"hi"), &[]),
        (with_tcp_flags(frame(6, [9, 22], b""), 0xc2), &[3]),
        (with_tcp_flags(frame(6, [9, 22], b""), 0x12), &[]),
        (icmp_frame(8, 1, b""), &[4]),
        (icmp_frame(8, 0, b""), &[]),
        (frame(17, [9, 123], b"\x80."), &[6]),
        (frame(17, [9, 123], b"\x7f."), &[]),
        (with_tcp_flags(frame(6, [9, 9], b"push"), 0x19), &[7]),
        (frame(6, [9, 9], b"push"), &[]),
        // A frame that isn't parsed has no ports to refuse a content by.
        (frame(103, [0, 0], b"hi"), &[1, 2, 5]),
        (frame(102, [0, 0], b""), &[]),
    ];
    let sandbox = Sandbox::with_rules(RULES);
    sandbox.write("frames", capture(cases.iter().map(|case| case.0.clone())));
    let numbered = cases.iter().enumerate();
    let expected = numbered.flat_map(|(packet, case)| case.1.iter().map(move |&sid| (packet, sid)));
    let expected: Vec<_> = expected.collect();
    for flags in ["", "--bytes-per-cycle 4 --loadable"] {
        let flags = format!("--framing ethernet {flags}");
        assert_eq!(
            simulated(&sandbox, &flags, &["frames".into()]),
            expected,
            "{flags}"
        );
    }
}

#[test]
fn a_rule_without_content_is_covered_where_the_core_sees_what_it_tests() {
    let sandbox = Sandbox::with_rules(RULES);
    for (flags, not_covered) in [
        ("", 4),
        ("--checker tables", 3),
        ("--checker tables --framing ethernet", 0),
    ] {
        let account = sandbox.run(&format!("check rules {flags}")).ok().stdout;
        assert!(
            account.contains(&format!(" {not_covered} not covered")),
            "{flags}: {account}"
        );
    }
}

#[test]
fn a_set_may_have_no_content_at_all() {
    let sandbox = Sandbox::with_rules(
        "alert icmp any any -> any any (itype:8; sid:1;)\nalert icmp any any -> any any (itype:0; sid:2;)",
    );
    sandbox.write(
        "frames",
        capture([icmp_frame(0, 0, b""), icmp_frame(8, 0, b"x")]),
    );
    assert_eq!(
        simulated(&sandbox, "--framing ethernet", &["frames".into()]),
        [(0, 2), (1, 1)]
    );
    let split = format!("verilog rules {TABLES} --framing ethernet --chips 2 -o two");
    sandbox.run(&split).ok();
    assert_eq!(
        sandbox.json("two/chip1/patgen.json")["rules"][0]["name"],
        "1:2"
    );
}
