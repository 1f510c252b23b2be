//! What patgen doesn't know makes a rule wider, never narrower.

use crate::common::Sandbox;
use crate::{class, finds, reports, rule};

#[test]
fn nothing_stays_in_force_that_an_unknown_keyword_may_have_changed() {
    for (options, input) in [
        // As a buffer, with or without a value: the place, the negation, and the content itself.
        (r#"new.data; content:"evil"; depth:4;"#, "..evil"),
        (r#"newer:part; content:"evil"; content:!"x";"#, "x evil"),
        (r#"new_hash; content:"0123",depth 4;"#, "anything"),
        // As a transform.
        (r#"http.uri; rot13; content:"rivy";"#, "evil"),
        // As a modifier, in both syntaxes, and for what counts from its content.
        (r#"content:"evil"; utf16;"#, "e\0v\0i\0l\0"),
        (
            r#"content:!"x"; in_title; pkt_data; content:"evil";"#,
            "x evil",
        ),
        (r#"content:"ab",reversed; content:"cd",within 2;"#, "ba.cd"),
        // As a move of the cursor.
        (
            r#"content:"ab",nocase; skip:3; pkt_data; content:"cd",within 2;"#,
            "ab...cd",
        ),
    ] {
        assert!(reports(&rule(options), input.as_bytes()), "{options}");
        assert_ne!(class(&rule(options)), "exact", "{options}");
        let sandbox = Sandbox::with_rules(&rule(options));
        sandbox
            .run("verilog rules")
            .exits(0, "rules:1: patgen doesn't know");
    }
}

#[test]
fn what_it_cannot_have_changed_stays() {
    for options in [
        r#"content:"keep"; content:"x"; odd;"#,
        r#"odd; content:"x"; pkt_data; content:"keep";"#,
        r#"content:"keep",nocase; odd;"#,
    ] {
        assert!(reports(&rule(options), b"keep"), "{options}");
        assert!(!reports(&rule(options), b"x"), "{options}");
    }
}

#[test]
fn a_guess_at_a_wire_pattern_is_used_and_counted() {
    let rules = rule(r#"new.data; content:"evil";"#);
    assert!(finds(&rules, b"EVIL", "--select wire"));
    let run = Sandbox::with_rules(&rules).run("check rules --select wire --list");
    assert!(
        run.exits(0, "1 rule may be missed")
            .stdout
            .contains("1:1 may be missed")
    );
}

#[test]
fn a_core_reports_a_rule_that_has_nothing_left_for_every_packet() {
    let sandbox = Sandbox::with_rules(&rule(r#"new.data; content:"evil";"#));
    let inputs = sandbox.packets(&["one", ""]);
    sandbox.run("verilog rules --report rules").ok();
    let lines = sandbox
        .run_with("sim --simulator icarus --input", &inputs)
        .ok();
    assert_eq!(lines.stdout, "0\t3\t0\t1:1\n1\t0\t0\t1:1\n");
}
