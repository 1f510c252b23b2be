//! Several lanes for one stream, and lanes or channels that take turns in one loop.

mod common;

use common::Sandbox;
use serde_json::Value;

const LITERALS: &str = "patterns:\n- text: he\n- {text: she, nocase: true}\n- text: ushers";

/// Builds a core, and gives its manifest.
fn build(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.run(&format!("verilog rules {flags}")).ok();
    sandbox.json("rtl_out/patgen.json")
}

/// Lints the core and simulates it through a reset. Gives the bytes a cycle that it then sustains.
fn sustained(sandbox: &Sandbox, inputs: &[String]) -> f64 {
    sandbox.lint("rtl_out");
    let restless = "sim --simulator icarus --gaps 30 --back-pressure 30 --reset-at 99 --input";
    sandbox.run_with(restless, &inputs[inputs.len() - 9..]).ok();
    sandbox
        .run_with("sim --simulator icarus --stats stats --input", inputs)
        .ok();
    sandbox.json("stats")["bytes_per_cycle"].as_f64().unwrap()
}

/// So many packets of about 60 bytes that start with a word, and an empty one.
fn packets(sandbox: &Sandbox, count: usize) -> Vec<String> {
    let packet = |index: usize| format!("{:.<1$}", "ushers SHE", 60 - index % 2);
    let packets: Vec<_> = (0..count).map(packet).chain([String::new()]).collect();
    sandbox.packets(&packets)
}

#[test]
fn interleaved_channels_share_one_copy_of_the_tables() {
    let sandbox = Sandbox::with_rules(&format!("{LITERALS}\n- regex: ^u.*s"));
    let inputs = packets(&sandbox, 48);
    for turns in 2..=4 {
        build(
            &sandbox,
            &format!(
                "--engine bfsm --channels {} --interleave {turns}",
                2 * turns
            ),
        );
        let rate = sustained(&sandbox, &inputs);
        assert!((1.85..=2.0).contains(&rate), "{turns}: {rate}");
    }
}

#[test]
fn one_stream_keeps_its_rate_and_its_tables_in_a_loop_of_any_length() {
    let sandbox = Sandbox::with_rules(LITERALS);
    let inputs = packets(&sandbox, 96);
    for (engine, most_turns) in [
        ("bfsm", 4),
        ("tcam --bytes-per-cycle 2", 8),
        ("tcam --tcam-form ram", 7),
        ("camp --cells 2", 4),
    ] {
        let plain = build(&sandbox, &format!("--engine {engine} --report first"));
        let plain_rate = sustained(&sandbox, &inputs);
        for turns in 2..=most_turns {
            let flags = format!("--engine {engine} --report first --interleave {turns}");
            let manifest = build(&sandbox, &flags);
            let bits = |manifest: &Value| manifest["memory_bits"].as_u64().unwrap();
            assert!(bits(&manifest) <= bits(&plain), "{flags}");
            let rate = sustained(&sandbox, &inputs);
            assert!(rate >= 0.88 * plain_rate, "{flags}: {rate} of {plain_rate}");
        }
    }
}

#[test]
fn a_channel_has_as_many_lanes_as_it_is_given() {
    let sandbox = Sandbox::with_rules(LITERALS);
    let inputs = packets(&sandbox, 60);
    for (flags, bytes_per_cycle) in [
        ("bitsplit --bytes-per-cycle 4 --lanes 1", 1.0),
        ("bitsplit --bytes-per-cycle 4 --lanes 3", 3.0),
        ("shiftor --bytes-per-cycle 4 --lane-bytes 1 --lanes 5", 4.0),
        ("bfsm --bytes-per-cycle 4 --interleave 2 --lanes 6", 3.0),
        ("nfa --lanes 2", 1.0),
    ] {
        build(&sandbox, &format!("--engine {flags}"));
        let share = sustained(&sandbox, &inputs) / bytes_per_cycle;
        assert!((0.85..=1.0).contains(&share), "{flags}: {share}");
    }
}

#[test]
fn long_packets_that_fall_to_one_lane_keep_all_lanes_at_work() {
    let sandbox = Sandbox::with_rules(&format!("{LITERALS}\n- regex: u.h"));
    let packet = |index: usize| {
        format!(
            "{:.>1$}",
            "ushers",
            if index.is_multiple_of(4) { 24 } else { 8 }
        )
    };
    let inputs = sandbox.packets(&Vec::from_iter((0..400).map(packet)));
    // In strict turns the first of four lanes would have half of the bytes.
    for engine in [
        "bfsm --interleave 4",
        "bfsm --interleave 4 --regex-engine nfa",
    ] {
        build(&sandbox, &format!("--engine {engine} --region-bytes 32"));
        let rate = sustained(&sandbox, &inputs);
        assert!(rate > 0.75, "{engine}: {rate}");
    }
}

#[test]
fn a_rate_gets_an_interleaved_loop_where_that_takes_less() {
    let sandbox = Sandbox::with_rules(LITERALS);
    let turns =
        |flags: &str| build(&sandbox, &format!("--target ecp5-85k {flags}"))["interleave"].as_u64();
    assert_eq!(turns("--engine tcam --rate 0.1"), None);
    assert_eq!(turns("--engine tcam --bytes-per-cycle 8 --rate 3"), Some(8));
    assert_eq!(
        turns("--engine camp --bytes-per-cycle 2 --rate 1.5"),
        Some(4)
    );
    // Four channels would each get only their turn in a loop of four.
    assert_eq!(
        turns("--engine bfsm --bytes-per-cycle 2 --channels 4 --rate 1.7 --queue-depth 256"),
        Some(3)
    );
    assert_eq!(
        turns("--engine tcam --bytes-per-cycle 8 --rate 3 --interleave 2"),
        Some(2)
    );
    assert_eq!(
        turns("--engine tcam --bytes-per-cycle 8 --rate 3 --flows 2"),
        None
    );
}
