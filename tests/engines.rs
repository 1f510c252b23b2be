//! What belongs to one engine alone.

mod common;

use common::Sandbox;

#[test]
fn the_longest_patterns_work_in_every_engine() {
    let long: String = (0..4096u32)
        .map(|n| char::from(b'a' + (n * n / 11 % 23) as u8))
        .collect();
    let sandbox = Sandbox::with_rules(&format!("{long}\n{}\n", &long[4000..]));
    sandbox.packets(&[&long[..10], &long[10..], &format!("x{long}")]);
    for engine in common::engines() {
        sandbox
            .run(&format!(
                "verilog rules --engine {engine} --target ecp5-85k --report first"
            ))
            .ok();
        sandbox.lint("rtl_out");
        let lines = sandbox
            .run("sim --simulator icarus --input p0 p1 p2")
            .ok()
            .stdout;
        assert!(
            lines.contains("2\t4097\t0\t") && !lines.contains("1\t4086\t0\t"),
            "{engine}"
        );
    }
}

#[test]
fn auto_picks_an_engine_that_can_do_the_job() {
    for (pattern, flags, engine) in [
        ("text: a", "--split 4x2", "bitsplit"),
        ("text: a", "--bytes-per-cycle 4", "shiftor"),
        ("text: a", "--machines 1", "bfsm"),
        ("hex: 6?", "", "shiftor"),
        ("regex: a+", "", "bfsm"),
    ] {
        let sandbox = Sandbox::with_rules(&format!("patterns:\n- {pattern}"));
        sandbox.run(&format!("verilog rules {flags}")).ok();
        assert_eq!(sandbox.json("rtl_out/patgen.json")["engine"], engine);
    }
}

#[test]
fn what_an_engine_cannot_do_is_refused_with_the_cause() {
    let sandbox =
        Sandbox::with_rules("patterns:\n- text: a\n- {text: b, nocase: true}\n- regex: c+");
    sandbox.write(
        "blows_up",
        "patterns:\n- text: a\n- {name: wide, regex: 'a[ab]{20}'}",
    );
    sandbox.write("long_gap", "S:0:*:61{100000}62");
    let overlapping = (0..70).map(|gap| format!("S{gap}:0:*:61{{{gap}}}??\n"));
    sandbox.write("overlapping", overlapping.collect::<String>());
    for (line, status, cause) in [
        ("rules --engine shiftor", 2, "; --engine bfsm can"),
        (
            "rules --engine bfsm --split 8x1",
            2,
            "a flag of the bitsplit engine",
        ),
        (
            "rules --engine bfsm --bytes-per-cycle 2 --flows 2",
            2,
            "--engine shiftor can",
        ),
        ("rules --machines 1", 2, "both exact and nocase"),
        ("rules --rules-per-index 9", 2, "from 1 to 8"),
        (
            "rules --interleave 2 --channels 3",
            2,
            "a multiple of --interleave",
        ),
        (
            "rules --interleave 2 --channels 2 --flows 2",
            2,
            "no cycle in which to swap its state",
        ),
        (
            "blows_up --engine bfsm",
            2,
            "blows_up:3: wide: the bfsm engine can't build a regex whose automaton blows up",
        ),
        ("long_gap", 2, "no engine can"),
        ("overlapping --engine shiftor", 1, "needs 70 codes"),
    ] {
        sandbox.run(&format!("verilog {line}")).exits(status, cause);
    }
}

#[test]
fn shiftor_classes_cost_nothing_extra_and_area_follows_the_width() {
    let cells = |pattern: &str, width: usize| {
        let sandbox = Sandbox::with_rules(&format!("patterns:\n- {pattern}"));
        sandbox
            .run(&format!(
                "verilog rules --engine shiftor --bytes-per-cycle {width}"
            ))
            .ok();
        sandbox.run("synth --part matcher --stats stats").ok();
        let stats = sandbox.json("stats");
        stats["luts"]
            .as_u64()
            .max(stats["flip_flops"].as_u64())
            .unwrap()
    };
    let exact = cells("text: abcabcabca", 4);
    assert!(cells("{text: abcabcabca, nocase: true}", 4) <= exact);
    assert!(cells("hex: 61 62 6? 61 62 ?? 61 62 6? 61", 4) <= exact);
    assert!(cells("text: abcabcabca", 16) <= 5 * exact);
}

#[test]
fn interleaved_channels_share_one_copy_of_the_tables() {
    let sandbox =
        Sandbox::with_rules("patterns:\n- text: he\n- {text: she, nocase: true}\n- regex: ^u.*s");
    let packets: Vec<_> = (0..48)
        .map(|index| "ushers ".repeat(9)[..60 - index % 2].to_owned())
        .collect();
    let inputs = sandbox.packets(&[&packets[..], &[String::new()]].concat());
    for turns in 2..=4 {
        sandbox
            .run(&format!(
                "verilog rules --engine bfsm --channels {} --interleave {turns}",
                2 * turns
            ))
            .ok();
        sandbox.lint("rtl_out");
        sandbox
            .run_with(
                "sim --simulator icarus --gaps 30 --back-pressure 30 --reset-at 99 --input",
                &inputs,
            )
            .ok();
        sandbox
            .run_with("sim --simulator icarus --stats stats --input", &inputs)
            .ok();
        let rate = sandbox.json("stats")["bytes_per_cycle"].as_f64().unwrap();
        assert!((1.85..=2.0).contains(&rate), "{turns}: {rate}");
    }
}

#[test]
fn a_small_automaton_is_drawn_and_listed() {
    let sandbox = Sandbox::with_rules("testing\ntestcase\n");
    sandbox
        .run("verilog rules --engine bfsm --machines 1 --draw")
        .ok();
    insta::assert_snapshot!(sandbox.read("rtl_out/patgen_top_rules.txt"));

    sandbox.write("rules", "patterns:\n- text: '\"];\\&<'\n- regex: ^[0-9]+ ");
    sandbox.run("verilog rules --engine bfsm --draw").ok();
    let picture = sandbox
        .tool("rtl_out", "dot -Tsvg patgen_top_automata.dot")
        .ok();
    assert_eq!(picture.stderr, "");
    for label in [">&quot;<", ">\\<", ">&amp;<", ">0&#45;9<", ">id 1<"] {
        assert!(picture.stdout.contains(label), "{label}");
    }
    sandbox.write("rules", "x".repeat(1000));
    sandbox
        .run("verilog rules --engine bfsm --draw")
        .exits(2, "up to 1000 states");
}
