//! The rates that patgen expects, and what it says when a core is too slow or too large.

mod common;

use common::{Sandbox, engines};
use serde_json::Value;

/// Rules that match often on [`traffic`], some of them together.
const RULES: &str = r#"
alert ip any any -> any any (content:"a"; content:"bc"; distance:2; within:20; sid:1;)
alert ip any any -> any any (content:"abab"; nocase; sid:2;)
alert ip any any -> any any (content:"|00 00 00 00|"; content:"cab"; sid:3;)
alert ip any any -> any any (content:"needle in a haystack"; sid:4;)
alert ip any any -> any any (content:"a needle|00 00|"; sid:5;)
"#;

/// Packets of all lengths, with bursts of matches and near misses among bytes that match nothing.
fn traffic(sandbox: &Sandbox) -> String {
    let pieces: [&[u8]; 6] = [
        b"abab",
        b"cabc",
        &[0; 12],
        b"needle in a hay",
        b"in a haystack",
        b"a",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut packet = |index: usize| {
        let mut bytes = Vec::new();
        let length = [30, 200, 1400, 2600][index % 4];
        while bytes.len() < length {
            bytes.extend(pieces[random.usize(..pieces.len())]);
            bytes.extend((0..random.usize(..4 + index % 5 * 20)).map(|_| random.u8(128..)));
        }
        bytes
    };
    let packets: Vec<_> = (0..32).map(&mut packet).collect();
    sandbox.packets(&packets).join(" ")
}

fn compare(sandbox: &Sandbox, flags: &str) -> Value {
    let run = sandbox.run(&format!("compare rules --json {flags}")).ok();
    serde_json::from_str(&run.stdout).unwrap()
}

fn row<'a>(comparison: &'a Value, engine: &str) -> &'a Value {
    let mut rows = comparison["engines"].as_array().unwrap().iter();
    rows.find(|row| row["engine"] == engine).unwrap()
}

#[test]
fn the_model_is_within_15_percent_of_the_rtl() {
    let sandbox = Sandbox::with_rules(RULES);
    let input = traffic(&sandbox);
    let settings = [
        "--report every --bytes-per-cycle 8 --records-per-cycle 2",
        "--report first --bytes-per-cycle 4",
        "--report rules --bytes-per-cycle 4",
    ];
    // Each engine takes two of them.
    for (index, engine) in engines().iter().enumerate() {
        for flags in [settings[index % 3], settings[(index + 1) % 3]] {
            let flags = format!("{flags} --queue-depth 256");
            let comparison = compare(&sandbox, &format!("{flags} --input {input}"));
            let expected = row(&comparison, engine)["bytes_per_cycle"]
                .as_f64()
                .unwrap();
            sandbox
                .run(&format!("verilog rules --engine {engine} {flags}"))
                .ok();
            sandbox
                .run(&format!(
                    "sim --simulator verilator --stats stats --input {input}"
                ))
                .ok();
            let measured = sandbox.json("stats")["bytes_per_cycle"].as_f64().unwrap();
            println!("{engine} {flags}: {expected:.2} against {measured:.2}");
            assert!((expected / measured - 1.0).abs() <= 0.15);
        }
    }
}

#[test]
fn the_stage_that_limits_and_the_worst_case_are_named() {
    let sandbox = Sandbox::with_rules(RULES);
    sandbox.write("quiet", [b'-'; 64_000]);
    sandbox.write("flood", [b'a'; 64_000]);
    for (flags, rate, stage) in [
        ("--input quiet", 64.0, "input port"),
        ("--input flood", 1.0, "output port"),
        ("--report rules --input flood", 1.0, "hybrid engine"),
    ] {
        let comparison = compare(&sandbox, &format!("--bytes-per-cycle 64 {flags}"));
        let hybrid = row(&comparison, "hybrid");
        let own = |key: &str| hybrid[key].as_f64().unwrap();
        assert!(
            (own("bytes_per_cycle") / rate - 1.0).abs() < 0.05,
            "{hybrid}"
        );
        assert_eq!(hybrid["limited_by"], stage);
        assert!(own("worst_bytes_per_cycle") <= 1.0, "{hybrid}");
    }
    let table = sandbox.run("compare rules --bytes-per-cycle 8").ok().stdout;
    assert!(
        table.contains("limited by") && table.contains("on the built-in sample"),
        "{table}"
    );
    sandbox.write("empty", "");
    sandbox
        .run("compare rules --input empty")
        .exits(2, "no bytes");
}

#[test]
fn a_rate_out_of_reach_is_said_and_can_be_required() {
    let sandbox = Sandbox::with_rules(RULES);
    sandbox.write("quiet", [b'-'; 64_000]);
    sandbox.write("flood", [b'a'; 64_000]);
    let line = "verilog rules --engine hybrid --report rules --rate 10";
    sandbox
        .run(&format!("{line} --require-rate --input flood"))
        .exits(1, "no core is expected to reach 10 Gb/s");
    assert!(!sandbox.path("rtl_out").exists());

    sandbox
        .run(&format!("{line} --input flood"))
        .exits(0, "would give 0.6 Gb/s");
    // A wider one would be no faster.
    assert_eq!(sandbox.json("rtl_out/patgen.json")["bytes_per_cycle"], 1);

    let reached = sandbox
        .run(&format!("{line} --require-rate --input quiet"))
        .ok();
    assert!(!reached.stderr.contains("warning"), "{}", reached.stderr);
    assert_eq!(sandbox.json("rtl_out/patgen.json")["bytes_per_cycle"], 16);
    sandbox
        .run("verilog rules --require-rate")
        .exits(2, "--rate");
}

#[test]
fn a_projects_traffic_has_no_say_in_its_core() {
    let sandbox = Sandbox::with_rules("needle\n");
    sandbox.write(
        "project.yaml",
        "rules: rules\ninput: not-yet-recorded.pcap\n",
    );
    sandbox.run("verilog --project project.yaml").ok();
}

#[test]
fn advice_goes_by_what_costs_most_and_has_only_what_can_be_done() {
    let sandbox = Sandbox::with_rules("needle\nhaystack\n");
    let advice = |flags: &str| {
        let refusal = sandbox.run(&format!("verilog rules --target ice40-hx8k {flags}"));
        refusal.exits(1, "doesn't fit").stderr
    };
    let first_line = |advice: &str| advice.split("- --").nth(1).unwrap().to_owned();

    let flows = advice("--engine bitsplit --flows 65536");
    assert!(
        first_line(&flows).starts_with("flows 16384: about "),
        "{flows}"
    );
    for useless in [
        "--channels",
        "--bytes-per-cycle",
        "--queue-depth",
        "--select",
        "--split 4x2",
    ] {
        assert!(!flows.contains(useless), "{flows}");
    }

    let queues = advice("--engine bitsplit --queue-depth 32768");
    assert!(
        first_line(&queues).starts_with("queue-depth 256"),
        "{queues}"
    );
    assert!(
        queues.contains("--chips") && !queues.contains("--flows"),
        "{queues}"
    );

    let loadable = advice("--engine bitsplit --loadable --spare 2000");
    assert!(
        loadable.contains("--spare 10") && !loadable.contains("--chips"),
        "{loadable}"
    );
}

#[test]
fn a_program_sets_an_engines_options_as_fields() {
    let sandbox = Sandbox::with_rules("needle\n");
    let mut options = patgen::GenerateOptions::default();
    options.output = sandbox.path("core");
    options.settings.engine_options.bitsplit.split = Some(patgen::engines::Split::Nibbles);
    patgen::generate(&[sandbox.path("rules")], &options, patgen::Progress::QUIET).unwrap();
    let manifest = sandbox.json("core/patgen.json");
    assert_eq!(
        [&manifest["engine"], &manifest["split"]],
        ["bitsplit", "2x4"]
    );
}
