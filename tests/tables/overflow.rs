//! What the checkers can't finish is `lost`.

use crate::common::Sandbox;
use crate::{TABLES, reports, rules_of};

const CORE: &str = "--engine shiftor --bytes-per-cycle 16";

#[test]
fn a_packet_past_the_stated_size_is_lost() {
    let sandbox = Sandbox::with_rules(&rules_of(
        "ip",
        &[r#"content:"a"; content:"b"; distance:16000;"#],
    ));
    let of_length = |length: usize| format!("a{}b", ".".repeat(length - 2));
    let inputs = sandbox.packets(&[of_length(16_385), of_length(16_384)]);
    sandbox.run(&format!("verilog rules {TABLES} {CORE}")).ok();
    let run = sandbox.run_with("sim --simulator icarus --stats stats --input", &inputs);
    assert_eq!(reports(&run.ok().stdout), [(1, 1)]);
    assert_eq!(sandbox.json("stats")["lost_packets"], 1);
}

#[test]
fn a_flood_of_slow_jobs_loses_packets_and_stalls_nothing() {
    let slow = r#"content:"a"; content:"a"; within:3; content:"b"; within:1;"#;
    let sandbox = Sandbox::with_rules(&rules_of("ip", &[slow, r#"content:"calm";"#]));
    let flood = vec![format!("b{}b", "a".repeat(1400)); 40];
    let quiet = vec![".".repeat(8000); 30];
    let inputs = sandbox.packets(&[flood, quiet, vec!["calm".into()]].concat());
    sandbox
        .run(&format!("verilog rules {TABLES} {CORE} --overflow drop"))
        .ok();
    // `sim` fails if a packet that isn't `lost` lacks a rule.
    let run = sandbox.run_with("sim --simulator verilator --stats stats --input", &inputs);
    assert_eq!(reports(&run.ok().stdout).last(), Some(&(70, 2)));
    let stats = sandbox.json("stats");
    assert!(
        stats["lost_packets"].as_u64() > Some(10) && stats["stalls"] == 0,
        "{stats}"
    );
}
