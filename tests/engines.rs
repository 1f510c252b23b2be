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
        ("regex: a+", "", "nfa"),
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
        ("rules --engine shiftor", 2, "; --engine nfa can"),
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
            "rules --interleave 2 --lanes 3",
            2,
            "a multiple of --interleave",
        ),
        ("rules --interleave 5", 2, "from 1 to 4 for the bfsm engine"),
        ("rules --engine tcam --interleave 9", 2, "from 1 to 8"),
        (
            "rules --engine bitsplit --interleave 2",
            2,
            "only bfsm, tcam and camp have a loop",
        ),
        (
            "rules --engine hybrid --lanes 2",
            2,
            "one lane of it takes any width",
        ),
        ("rules --lanes 257", 2, "--lanes must be from 1 to 256"),
        ("rules --lane-bytes 3", 2, "a power of two up to 16"),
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

/// The lines of one automaton in a Graphviz file, whose title holds some words.
fn automaton<'a>(graph: &'a str, title: &str) -> &'a str {
    let mut automata = graph.split("subgraph");
    automata.find(|own| own.contains(title)).unwrap()
}

#[test]
fn bitsplit_draws_the_papers_figure_from_its_four_words() {
    let sandbox = Sandbox::with_rules("he\nshe\nhis\nhers\n");
    sandbox
        .run("verilog rules --engine bitsplit --split 8x1 --draw")
        .ok();
    let graph = sandbox.read("rtl_out/patgen_top_automata.dot");
    // The paper counts bits from the highest. It has `he` end in these states of D, B3 and B4.
    for (title, states, of_he) in [
        ("before it is split", 10, &[2, 5][..]),
        ("bit 4 of", 8, &[3, 6]),
        ("bit 3 of", 10, &[4, 6, 8]),
    ] {
        let own = automaton(&graph, title);
        let is_drawn = |state: &usize| own.contains(&format!(" {state}\" [label"));
        assert_eq!((0..20).filter(is_drawn).count(), states, "{own}");
        let has_he = |state: &usize| own.contains(&format!("\"{state}\\nid 0"));
        assert_eq!(Vec::from_iter((0..states).filter(has_he)), of_he, "{own}");
    }
}

#[test]
fn tcam_and_nfa_are_drawn_and_the_other_engines_refuse() {
    let sandbox = Sandbox::with_rules("patterns:\n- text: '\"];\\&<ab'\n- regex: ^[0-9]{20}[^x]");
    sandbox.write("words", "ABCDEF\n");
    for (flags, labels) in [
        (
            "words --engine tcam -k 2 -m 1",
            &[">?A<", ">AB<", ">CD<", ">id 0<"][..],
        ),
        (
            "rules --engine nfa",
            &[
                ">0&#45;9<",
                ">{20}<",
                ">not x<",
                ">start<",
                ">&quot;<",
                ">id 1<",
            ],
        ),
        (
            "rules --engine bitsplit --regex-engine nfa",
            &["tile 3", "Island 0"],
        ),
    ] {
        sandbox.run(&format!("verilog {flags} --draw")).ok();
        let picture = sandbox
            .tool("rtl_out", "dot -Tsvg patgen_top_automata.dot")
            .ok();
        assert_eq!(picture.stderr, "");
        for label in labels {
            assert!(picture.stdout.contains(label), "{flags}: {label}");
        }
    }
    sandbox.run("verilog words --draw").ok();
    assert_eq!(sandbox.json("rtl_out/patgen.json")["engine"], "bfsm");
    for flags in ["shiftor", "camp", "hybrid", "bitsplit --loadable"] {
        let refusal = sandbox.run(&format!("verilog words --draw --engine {flags}"));
        refusal.exits(2, "--draw can't be combined");
    }
}
