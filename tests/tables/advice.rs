//! What patgen says of rule tables: when to use them, and which rules cost most.

use serde_json::Value;

use crate::common::Sandbox;
use crate::{TABLES, rules_of};

const OPTIONS: [&str; 3] = [
    r#"msg:"Slow <b>"; content:"aaaa"; content:"a"; distance:1; within:2; content:"."; within:1;"#,
    r#"msg:"Loud"; content:"aa";"#,
    r#"msg:"Quiet"; content:"aaaaaaaaaaaa"; content:"xyz";"#,
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_rules(&rules_of("ip", &OPTIONS));
    sandbox.write("flood", format!(".{}", "a".repeat(1400)));
    sandbox
}

#[test]
fn check_and_the_report_name_the_rules_that_cost_and_flag_most() {
    let sandbox = sandbox();
    let account = sandbox.run("check rules --json --input flood").ok().stdout;
    let profile = &serde_json::from_str::<Value>(&account).unwrap()["profile"];
    assert_eq!(profile["costliest"][0]["name"], "1:1");
    assert_eq!(profile["most_flagging"][0]["name"], "1:2");
    let table = sandbox.run("check rules --input flood").ok().stdout;
    assert!(
        table.contains("1 of 1 packet") && table.contains("1:1 Slow"),
        "{table}"
    );
    sandbox
        .run("check rules --checker circuit --input flood")
        .exits(2, "for --checker tables");

    sandbox.run(&format!("verilog rules {TABLES}")).ok();
    sandbox
        .run("report rtl_out --input flood -o page.html")
        .ok();
    let page = sandbox.read("page.html");
    assert!(
        page.contains("Costliest rules") && page.contains("Slow &") && !page.contains("Slow <b>")
    );
}

#[test]
fn a_capture_teaches_which_content_is_rare() {
    let sandbox = Sandbox::with_rules(&rules_of(
        "ip",
        &[r#"content:"zqxjkvzqxjkv"; content:"the";"#],
    ));
    sandbox.write("usual", "zqxjkvzqxjkv ".repeat(5000));
    sandbox.write("input", "zqxjkvzqxjkv");
    let entries = |flags: &str| {
        let account = sandbox.run(&format!("check rules --json --input input {flags}"));
        serde_json::from_str::<Value>(&account.ok().stdout).unwrap()["profile"]["entries"].clone()
    };
    assert_eq!(entries(""), 1);
    assert_eq!(entries("--learn usual"), 0);
}

#[test]
fn tables_are_advised_where_they_are_faster() {
    let sandbox = Sandbox::with_rules(&rules_of(
        "ip",
        &[r#"content:"a"; content:"needle"; within:9;"#],
    ));
    sandbox.write("flood", "a".repeat(1400));
    let core = "rules --engine hybrid --report rules --input flood";
    let advice = "--checker tables would give";
    sandbox
        .run(&format!("verilog {core} --rate 10"))
        .exits(0, advice);
    let compare = |flags: &str| {
        sandbox
            .run(&format!("compare {core} --bytes-per-cycle 16 {flags}"))
            .ok()
            .stdout
    };
    assert!(compare("").contains(advice));
    assert!(!compare("--checker tables").contains(advice));
    let reached = sandbox.run(&format!(
        "verilog {core} --rate 5 --checker tables --require-rate"
    ));
    assert!(!reached.ok().stderr.contains("warning"));
}

#[test]
fn the_search_for_slow_packets_knows_the_checkers() {
    let sandbox = Sandbox::with_rules(&rules_of(
        "ip",
        &[r#"content:"xyzzy"; content:"q"; within:1;"#],
    ));
    sandbox
        .run(&format!(
            "verilog rules {TABLES} --engine shiftor --bytes-per-cycle 16"
        ))
        .ok();
    sandbox
        .run("slowest rtl_out")
        .exits(0, "limited by the rule tables");
}
