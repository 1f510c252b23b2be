//! The `nfa` engine's counters and area, and assertions where a packet is cut short.

use fastrand::Rng;

use crate::Trial;
use crate::common::{Sandbox, source, word};

fn figures(regexes: &str, flags: &str) -> serde_json::Value {
    let sandbox = Sandbox::with_rules(regexes);
    sandbox
        .run(&format!(
            "verilog rules --format regex --engine nfa {flags}"
        ))
        .ok();
    sandbox.json("rtl_out/patgen.json")["figures"].take()
}

#[test]
fn a_long_repeat_stays_exact_when_it_is_entered_again() {
    let regexes = [
        r"/b[ab]{150}b/",
        r"/bb.{129}a/",
        r"/x[ab]{140}/",
        r"/b[ab]{130,160}x/",
        r"/(b.{40}){3}x/",
        r"/^.{133}b/",
        r"/x[ab]{135,}x/",
    ];
    let random = &mut Rng::with_seed(1);
    let mut run = || format!("x{}", word(random, "aab", 125, 175));
    let mut packets: Vec<String> = (1..4)
        .map(|runs| (0..2 * runs).map(|_| run()).collect())
        .collect();
    packets.push("b".repeat(140) + "x");
    let trial = Trial::new(&regexes, &packets);
    let expected = trial.pcre2();
    assert_eq!(trial.unmatched(&expected), None);
    // The delay lines are in RAM on the one device, and in LUTs on the other.
    for flags in [
        "ecp5-85k",
        "ecp5-85k --bytes-per-cycle 4",
        "xc7a200t --bytes-per-cycle 8",
    ] {
        trial.simulate(&format!("--engine nfa --target {flags}"), &expected);
    }
    let trial = trial.in_flows(2);
    trial.simulate("--engine nfa --bytes-per-cycle 2 --flows 2", &trial.pcre2());
}

#[test]
fn positions_follow_a_regex_as_written_and_prefixes_are_shared() {
    let iban = figures(r"[A-Z]{2}\d{2}[A-Z0-9]{11,30}", "");
    assert!(iban["positions"] == 16 && iban["counters"] == 1, "{iban}");
    assert_eq!(figures("a[ab]{60000}c", "")["positions"], 3);
    assert_eq!(figures(r"GET\s+/one", "")["positions"], 8);
    assert_eq!(figures("GET\\s+/one\nGET\\s+/two", "")["positions"], 11);

    for (regex, flags, lines) in [
        (r"USER\s[^\n]{500}", "", 1),
        (r"USER\s[^\n]{500}", "--report first", 0),
        (r"USER\s[^\n]{500}", "--report first --flows 2", 1),
        (r#""[^"]{500}""#, "", 0),
        ("^HEAD.{500}x", "", 0),
    ] {
        assert_eq!(
            figures(regex, flags)["delay_lines"],
            lines,
            "{regex} {flags}"
        );
    }
}

#[test]
fn an_automaton_past_the_limits_is_refused() {
    let sandbox = Sandbox::with_rules("x(a?b?){9000}y");
    let run = sandbox.run("verilog rules --format regex --engine nfa");
    run.exits(
        2,
        "rules:1: x(a?b?){9000}y: the nfa engine can't build a regex whose automaton has too many",
    );
}

#[test]
fn the_data_leak_example_finds_each_kind_with_no_block_ram() {
    let sandbox = Sandbox::new();
    let [rules, sample] =
        ["leaks.regex", "sample.txt"].map(|name| source("examples/leaks").join(name));
    let paths = [rules, sample].map(|path| path.display().to_string());
    sandbox
        .run_with("verilog --target xc7a200t --report first", &paths[..1])
        .ok();
    let manifest = sandbox.json("rtl_out/patgen.json");
    assert!(manifest["engine"] == "nfa" && manifest["estimate"]["block_rams"] == 0);
    let run = sandbox.run_with("sim --simulator icarus --input", &paths[1..]);
    assert_eq!(run.ok().stdout.lines().count(), 14);
}

/// `sim` holds each match of a packet with `lost` to be true.
#[test]
fn the_end_of_a_packet_that_was_cut_short_is_no_end() {
    let sandbox = Sandbox::with_rules(
        "patterns: [{text: a}, {text: aa}, {regex: 'a+'}, {regex: 'a{3}'}, {regex: 'a$'}, {regex: 'a\\b'}]",
    );
    let inputs = sandbox.packets(&["a".repeat(2500), "a\n".repeat(40), "a".repeat(1501)]);
    for flags in [
        "nfa --bytes-per-cycle 2",
        "camp",
        "hybrid --regex-engine nfa",
    ] {
        let line = format!("verilog rules --overflow drop --queue-depth 256 --engine {flags}");
        sandbox.run(&line).ok();
        sandbox.lint("rtl_out");
        sandbox
            .run_with("sim --simulator icarus --stats stats --input", &inputs)
            .ok();
        assert!(
            sandbox.json("stats")["lost_packets"].as_u64() > Some(0),
            "{flags}"
        );
    }
}

#[test]
fn the_slowest_input_is_made_of_matches_of_the_regexes() {
    let sandbox = Sandbox::with_rules("[k-m]{3,}\n\\w{2}[kx]\n");
    let line = "verilog rules --format regex --engine nfa --bytes-per-cycle 4";
    sandbox.run(line).ok();
    sandbox
        .run("slowest -o slow")
        .exits(0, "0.50 bytes a cycle");
    let run = sandbox.run("sim --simulator icarus --input slow");
    assert_eq!(run.ok().stdout.lines().count(), 2 * 1458);
}
