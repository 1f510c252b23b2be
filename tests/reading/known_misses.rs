//! The files in `cases/`. Each stands for a kind of miss; the other modules have its siblings.

use crate::common::{Sandbox, source};
use crate::{account, names};

/// A sandbox with two of those files as `rules` and `input`.
fn case(rules: &str, input: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, file) in [("rules", rules), ("input", input)] {
        let path = source("tests/reading/cases").join(file);
        sandbox.write(name, std::fs::read(path).unwrap());
    }
    sandbox
}

fn pair(name: &str) -> Sandbox {
    case(&format!("{name}.rules"), &format!("{name}.pcap"))
}

#[test]
fn each_is_reported_and_has_a_wire_pattern() {
    let names_of_pairs = "dns-name bare-domain negated-fast vxlan frame unknown-buffer \
        mixed-buffers header-space service width escapes hex-commas";
    let mut cases: Vec<_> = names_of_pairs.split_whitespace().map(pair).collect();
    cases.push(case("semicolon.rules", "semicolon.txt"));
    cases.push(case("zipped.rules", "zipped.pcap.gz"));
    for sandbox in cases {
        for flags in ["--report rules", "--select wire"] {
            assert_eq!(names(&sandbox, flags), ["1:1"], "{}", sandbox.read("rules"));
        }
    }
    assert_eq!(names(&pair("comment"), "--report rules"), ["1:1", "1:2"]);
    let on_its_port = names(&pair("service"), "--report rules --framing ethernet");
    assert_eq!(on_its_port, ["1:1"]);
}

#[test]
fn a_fast_pattern_that_does_not_travel_is_counted() {
    for name in ["dns-name", "bare-domain", "negated-fast"] {
        let sandbox = pair(name);
        for command in ["check rules", "verilog rules", "scan rules --input input"] {
            let run = sandbox.run(&format!("{command} --select fast"));
            run.exits(0, "warning: 1 rule may be missed");
            let run = sandbox.run(&format!("{command} --select wire")).ok();
            assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        }
    }
}

#[test]
fn a_core_flags_a_tunnel_and_scans_it_whole() {
    let sandbox = pair("vxlan");
    sandbox
        .run("verilog rules --report rules --framing ethernet")
        .ok();
    let run = sandbox.run("sim --simulator icarus --input input").ok();
    assert!(run.stdout.ends_with("\t0\t1:1\n"), "{}", run.stdout);
}

#[test]
fn an_obsolete_packet_block_has_a_payload() {
    let run = case("zipped.rules", "packet-block.pcapng").run("scan rules --input input");
    run.exits(0, " in 1 packet, 16 bytes");
}

#[test]
fn a_header_before_the_payload_is_not_covered() {
    let report = account(&pair("header-buffer"), "");
    assert_eq!(report["classes"]["not_covered"], 1);
}

#[test]
fn only_the_highest_revision_counts() {
    let sandbox = case("same-sid.rules", "user.pcap");
    for flags in ["--report rules", "--select all"] {
        let run = sandbox.run(&format!("scan rules --input input {flags}"));
        let run = run.exits(0, "rules:1: 1:1 is also at rules:2, and only revision 2");
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn a_pass_rule_is_no_alert() {
    let sandbox = case("pass.rules", "user.pcap");
    sandbox.run("verilog rules --report rules").ok();
    assert_eq!(
        sandbox.json("rtl_out/patgen.json")["rules"][0]["action"],
        "pass"
    );
    for command in ["scan --core rtl_out", "scan rules"] {
        let line = sandbox.run(&format!("{command} --json --input input")).ok();
        assert!(line.stdout.contains(r#""action":"pass""#) && !line.stdout.contains("alert"));
    }
}

#[test]
fn other_formats_are_no_lists() {
    for file in ["other-format.ldb", "other-format.yar"] {
        let found = names(&case(file, "other-format.txt"), "--report rules");
        assert_eq!(found.len(), 1, "{file}");
    }
    let run = case("anchored.yaml", "other-format.txt").run("check rules");
    run.exits(2, "unknown key `common`");
}

#[test]
fn a_signature_of_html_is_found_in_any_case() {
    let sandbox = case("normalised.ndb", "normalised.html");
    assert_eq!(names(&sandbox, "--report rules"), ["T.Html"]);
    assert_eq!(account(&sandbox, "")["classes"]["raw_only"], 1);
}
