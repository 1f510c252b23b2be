//! The account of the rules that a tracking core vouches for.

use crate::common::tcp::{CLIENT, SERVER, Tcp};
use crate::common::{Sandbox, capture};
use crate::{OPAQUE, tracking};

const RULES: &str = r#"
    alert tcp any any -> any any (content:"hello"; flowbits:set,greeted; flowbits:noalert; sid:1;)
    alert tcp any any -> any any (flowbits:isset,greeted; pcre:"/[0-9]{5}/"; sid:2;)
    alert tcp any any -> any any (pcre:"/[a-f]{9}/"; sid:3;)
    alert tls any any -> any any (ja3.hash; content:"0123456789abcdef0123456789abcdef"; sid:4;)
    alert tcp any any -> any any (content:"mark"; xbits:set,seen,track ip_src; noalert; sid:5;)
    alert tcp any any -> any any (content:"quiet"; flowbits:set,unread; flowbits:noalert; sid:6;)
    alert tcp any any -> any 21 (pcre:"/^x/"; sid:7;)"#;

#[test]
fn check_the_manifest_and_the_gate_name_the_rules_that_are_not_vouched_for() {
    let sandbox = tracking(RULES, "--track 16");
    let listed = &sandbox.json("core/patgen.json")["not_vouched"];
    assert!(
        listed.as_array().unwrap().len() == 1 && listed[0]["name"] == "1:3" && listed[0]["id"] == 2,
        "{listed}"
    );
    let account = sandbox.run("check rules --track 16").ok().stdout;
    assert!(
        account.contains("1 rule not vouched for\nrules:4: 1:3 not vouched for: "),
        "{account}"
    );
    sandbox.write("frames", capture([]));
    let gate = sandbox.run("gate core -i frames -o passed --stats stats");
    gate.exits(0, "doesn't vouch for 1 rule");
    assert_eq!(sandbox.json("stats")["not_vouched"], 1);
}

#[test]
fn a_wildcard_is_refused_or_else_not_vouched_for() {
    let sandbox = Sandbox::with_rules(
        "patterns:\n- {name: plain, text: needle}\n- {name: wild, hex: 61??62}\n",
    );
    let core = "verilog rules -o core --report rules --framing ethernet --track 4";
    sandbox.run(core).exits(2, "wildcards or regexes");
    sandbox.run(&format!("{core} --skip-unsupported")).ok();
    sandbox.write("frames", capture([]));
    let gate = sandbox.run("gate core -i frames -o passed");
    gate.exits(0, "doesn't vouch for 1 rule");
    let account = sandbox.run("check rules --track 4").ok().stdout;
    assert!(account.contains("wild not vouched for: "), "{account}");
}

#[test]
fn a_setter_is_flagged_only_where_another_rule_depends_on_that() {
    let sandbox = tracking(RULES, "--track 16");
    let mut tcp = Tcp::numbered(1);
    let mut frames = tcp.open();
    frames.extend([
        tcp.send(CLIENT, "quiet"),
        tcp.send(CLIENT, "hello"),
        tcp.send(SERVER, "mark"),
    ]);
    sandbox.write("frames", capture(frames));
    let expected = [(vec![], 0), (vec![], OPAQUE), (vec![4], 0)];
    assert_eq!(sandbox.modelled("core", "frames")[3..], expected);
}

#[test]
fn what_does_not_combine_with_tracking_is_refused() {
    let sandbox = Sandbox::with_rules("needle");
    for (flags, cause) in [
        ("--track 4", "--framing ethernet"),
        ("--track 3 --framing ethernet", "power of two"),
        ("--track 4 --flows 4 --framing ethernet", "--flows"),
        (
            "--track 4 --framing ethernet --report rules --checker circuit",
            "--checker tables",
        ),
        ("--stamp --framing ethernet", "--filter"),
    ] {
        sandbox
            .run(&format!("verilog rules {flags}"))
            .exits(2, cause);
    }
    sandbox
        .run("verilog rules --report rules --framing ethernet")
        .ok();
    sandbox.run("gate -i rules -o passed").exits(2, "--track");
}
