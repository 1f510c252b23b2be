//! Whole rules that are added, changed and removed under traffic.

use std::collections::BTreeMap;

use crate::common::random_rules::{LETTERS_AND_NUMBERS, RandomRule};
use crate::common::{Sandbox, capture, frame, word};
use crate::{reports, rules_of};

const LOADABLE: &str = "--report rules --loadable";

/// Half have a rare content of their own, and so an anchor that comes and goes with them.
fn random_line(random: &mut fastrand::Rng, sid: usize) -> String {
    let line = RandomRule::with_numbers(random, sid).line();
    let own = format!("content:\"{}\"; dsize", word(random, "abc", 3, 5));
    match random.u8(..8) {
        0 => format!(
            "alert tcp any {} -> any any (flags:A; sid:{sid};)\n",
            random.u8(..5)
        ),
        1..4 => line.replace("ip any any", &format!("tcp any {}", random.u8(..5))),
        _ => line.replace("dsize", &own),
    }
}

/// `sim` holds each packet against the versions of each rule that it may have met.
fn chain(flags: &str, updates: usize, packets: u16) {
    let sandbox = Sandbox::new();
    let random = &mut fastrand::Rng::with_seed(21);
    let mut set = BTreeMap::new();
    let mut sets = Vec::new();
    for step in 0..=updates {
        set.retain(|_, _| random.u8(..12) > 0);
        for _ in 0..if step == 0 { 30 } else { 4 } {
            let sid = random.usize(1..50);
            set.insert(sid, random_line(random, sid));
        }
        sets.push(set.values().cloned().collect());
    }
    let core = format!("{LOADABLE} --dialect suricata --framing ethernet --max-length 15 {flags}");
    let scripts = sandbox.chain_of_updates(&core, &sets);
    let letters = format!("cc{LETTERS_AND_NUMBERS}");
    let segment = |index| frame(6, [index % 5, 80], word(random, &letters, 1, 90).as_bytes());
    sandbox.write("traffic", capture((0..packets).map(segment)));
    let sim = format!("sim 0 --simulator verilator --stats stats {scripts} --input traffic");
    sandbox.run(&sim).ok();
    let stats = sandbox.json("stats");
    assert!(
        stats["packets_during_scripts"].as_u64() > Some(4 * updates as u64)
            && stats["matches"].as_u64() > Some(u64::from(packets) / 2)
            && stats["lost_packets"] == 0,
        "{stats}"
    );
    // The last folder stands alone.
    let scan = |flags: &str| {
        let line = format!("scan --core {updates} {flags} --input traffic");
        sandbox.run(&line).ok().stdout
    };
    let engine = sandbox.json("0/patgen.json")["engine"].clone();
    assert!(scan("") == scan(&format!("--engine {}", engine.as_str().unwrap())));
}

#[test]
fn fifty_updates_of_rules_miss_none() {
    let flags = "--engine hybrid --bytes-per-cycle 8 --checkers 2 --start-empty --target xcvu9p";
    chain(flags, 50, 5000);
}

#[test]
fn updates_reach_every_channel() {
    chain("--engine bitsplit --channels 2", 8, 1500);
}

#[test]
fn a_changed_rule_keeps_its_id_and_little_is_written() {
    let many: Vec<_> = (0..300)
        .map(|n| format!(r#"content:"rule {n}."; depth:20;"#))
        .collect();
    let mut options: Vec<_> = many.iter().map(String::as_str).collect();
    let sandbox = Sandbox::with_rules(&rules_of("ip", &options));
    sandbox
        .run(&format!("verilog rules {LOADABLE} --engine hybrid -o old"))
        .ok();
    assert_eq!(sandbox.json("old/patgen.json")["checker"], "tables");
    options[7] = r#"content:"rule 7."; offset:2;"#;
    sandbox.write("rules", rules_of("ip", &options));
    sandbox.run("update old rules -o new").ok();
    sandbox.run("update new rules -o same").ok();
    let lines = |folder: &str| {
        sandbox
            .read(&format!("{folder}/update.bus"))
            .lines()
            .count()
    };
    assert!(
        lines("new") < 80 && lines("same") < 16,
        "{} {}",
        lines("new"),
        lines("same")
    );
    let inputs = sandbox.packets(&["rule 7.", "..rule 7."]);
    let run = sandbox.run_with("scan --core new --engine hybrid --input", &inputs);
    assert_eq!(run.ok().stdout, "1\t9\t7\t1:8\n");
}

#[test]
fn an_update_keeps_the_port_variables_that_the_core_was_built_with() {
    let sandbox =
        Sandbox::with_rules(r#"alert tcp any any -> any $HTTP_PORTS (content:"hi"; sid:1;)"#);
    sandbox.write("snort.conf", "portvar HTTP_PORTS [81,82]\n");
    sandbox.write(
        "frames",
        capture([80, 81].map(|port| frame(6, [9, port], b"hi"))),
    );
    let core = format!("{LOADABLE} --engine bitsplit --framing ethernet --port-vars snort.conf");
    sandbox.run(&format!("verilog rules {core} -o old")).ok();
    std::fs::remove_file(sandbox.path("snort.conf")).unwrap();
    for (flags, packet) in [("", 1), ("--port-var HTTP_PORTS=80", 0)] {
        sandbox
            .run(&format!("update old rules -o new {flags}"))
            .ok();
        let lines = sandbox.run("scan --core new --input frames").ok().stdout;
        assert_eq!(reports(&lines), [(packet, 1)], "{flags}");
    }
}

#[test]
fn rules_that_outgrow_the_tables_are_refused_before_anything_is_written() {
    let sandbox = Sandbox::with_rules(&rules_of("ip", &[r#"content:"anchor";"#]));
    sandbox
        .run(&format!("verilog rules {LOADABLE} --engine bitsplit"))
        .ok();
    let many: Vec<_> = (0..900)
        .map(|n| format!(r#"content:"anchor"; content:!"a content of some length: {n}";"#))
        .collect();
    sandbox.write(
        "many",
        rules_of("ip", &Vec::from_iter(many.iter().map(String::as_str))),
    );
    let refusal = sandbox
        .run("update rtl_out many -o new")
        .exits(1, "doesn't fit the core");
    assert!(refusal.stderr.contains("--spare") && !sandbox.path("new").exists());
}
