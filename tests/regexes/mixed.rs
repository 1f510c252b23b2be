//! Sets that are dealt out to two engines.

use crate::RESTLESS;
use crate::common::{Sandbox, capture, engines, frame};

const RULES: &str = r"patterns:
- {name: he, text: he}
- {name: word, regex: '\bs\w+\b'}
- {name: she, text: SHE, nocase: true}
- {name: end, regex: 'rs$'}
";

const TEXTS: [&str; 5] = ["ushers", "she sells", "she", "lls hers\n", "x"];

fn sandbox(rules: &str) -> Sandbox {
    let sandbox = Sandbox::with_rules(rules);
    let frames = TEXTS.iter().cycle().take(15).enumerate();
    let frames =
        frames.map(|(number, text)| frame(6, [1 + number as u16 % 2, 80], text.as_bytes()));
    sandbox.write("traffic", capture(frames));
    sandbox
}

/// Holds a core's RTL and its tables against the golden model, which the other modules hold against PCRE2.
#[track_caller]
fn agree(sandbox: &Sandbox, flags: &str) {
    eprintln!("{flags}");
    sandbox.run(&format!("verilog rules --engine {flags}")).ok();
    sandbox.lint("rtl_out");
    let golden = sandbox
        .run("scan --core rtl_out --input traffic")
        .ok()
        .stdout;
    assert!(
        ["he", "word", "she", "end"]
            .iter()
            .all(|name| golden.contains(&format!("\t{name}\n")))
    );
    let engine = flags.split(' ').next().unwrap();
    for command in [
        format!("sim --simulator icarus {RESTLESS} --reset-at 40"),
        format!("scan --core rtl_out --engine {engine}"),
    ] {
        assert_eq!(
            sandbox
                .run(&format!("{command} --input traffic"))
                .ok()
                .stdout,
            golden
        );
    }
}

#[test]
fn every_engine_finds_literals_beside_either_engine_for_regexes() {
    let sandbox = sandbox(RULES);
    sandbox.write("one", "x");
    let shells = [
        "--flows 2",
        "--report first --bytes-per-cycle 4",
        "--channels 2 --report first",
        "--bytes-per-cycle 2",
    ];
    let pairs = engines()
        .into_iter()
        .flat_map(|engine| ["nfa", "bfsm"].map(|second| (engine.clone(), second)));
    for (index, (engine, second)) in pairs.filter(|pair| pair.0 != pair.1).enumerate() {
        let shell = shells[(index + index / 4) % shells.len()];
        agree(
            &sandbox,
            &format!("{engine} --regex-engine {second} {shell}"),
        );
        let manifest = sandbox.json("rtl_out/patgen.json");
        assert!(manifest["engine"] == *engine && manifest["regex_engine"] == second);

        sandbox
            .run("sim --simulator icarus --stats stats --input one")
            .ok();
        let latency = manifest["latency_cycles"].as_u64().unwrap();
        assert_eq!(sandbox.json("stats")["cycles"], latency + 1);
    }
    agree(&sandbox, "hybrid --regex-engine nfa --flows 2");
    agree(
        &sandbox,
        "hybrid --regex-engine nfa --bytes-per-cycle 16 --report first --records-per-cycle 2",
    );
}

#[test]
fn auto_deals_a_set_out_and_says_how() {
    let random = &mut fastrand::Rng::with_seed(1);
    let words = (0..3000).map(|_| crate::common::word(random, "abcdefghijklmnop", 8, 20) + "\n");
    let sandbox = Sandbox::with_rules(&String::from_iter(words));
    sandbox.write(
        "more.regex",
        "[A-Z]{2}\\d{2}[A-Z0-9]{11,30}\n\\bkey=\\w{40}$",
    );
    let set = "rules more.regex --target xc7k325t";
    let run = sandbox.run(&format!("verilog {set}"));
    run.exits(
        0,
        " for 3000 literals and nfa for 2 other patterns, at --bytes-per-cycle 1",
    );
    let manifest = sandbox.json("rtl_out/patgen.json");
    assert_eq!(manifest["regex_engine"], "nfa");

    let json = sandbox.run(&format!("compare {set} --json")).ok().stdout;
    let best = serde_json::from_str::<serde_json::Value>(&json).unwrap()["engines"][0].take();
    assert!(best["engine"] == manifest["engine"] && best["regex_engine"] == "nfa");
    assert!(
        sandbox
            .run(&format!("compare {set}"))
            .ok()
            .stdout
            .contains("bitsplit+nfa ")
    );
    sandbox.run("report").ok();
    assert!(sandbox.read("rtl_out/report.html").contains("+nfa engine"));

    // A set that leaves one of the two nothing gets the other alone.
    for (rules, engine) in [("rules", "hybrid"), ("more.regex", "nfa")] {
        sandbox
            .run(&format!(
                "verilog {rules} --engine hybrid --regex-engine nfa"
            ))
            .ok();
        let manifest = sandbox.json("rtl_out/patgen.json");
        assert!(manifest["engine"] == engine && manifest["regex_engine"].is_null());
    }
}

#[test]
fn literals_are_updated_beside_fixed_regexes() {
    let regexes = "- {name: word, regex: '\\bs\\w+\\b'}\n- {name: gap, hex: '68{1-3}73'}\n";
    let end = "- {name: end, regex: 'rs$'}\n";
    let sets = [
        format!("patterns:\n{regexes}{end}"),
        format!("patterns:\n- text: he\n{end}{regexes}- text: ll"),
        format!("patterns:\n- text: ush\n- text: he\n{regexes}"),
        format!("patterns:\n{end}- text: ush\n- text: he"),
    ];
    for flags in [
        "bitsplit --report first",
        "bfsm",
        "tcam -m 1",
        "hybrid --bytes-per-cycle 2",
    ] {
        let sandbox = sandbox("");
        let flags =
            format!("--engine {flags} --regex-engine nfa --loadable --max-length 7 --max-ids 15");
        let scripts = sandbox.chain_of_updates(&flags, &sets);
        let inputs = vec!["traffic".to_owned(); 6];
        let simulate = |line: &str| {
            let line = format!("sim {line} --simulator icarus --input");
            sandbox.run_with(&line, &inputs).ok().stdout
        };
        assert!(simulate(&format!("0 {scripts}")).contains("\t2\tend\n"));
        // The regex that had left comes back with a new id.
        let lines = simulate("2 --script 3/update.bus");
        assert!(lines.contains("\t6\tend\n"), "{flags}");
        let engine = flags.split(' ').nth(1).unwrap();
        let scan = |more: &str| {
            sandbox
                .run(&format!("scan --core 2 {more} --input traffic"))
                .ok()
                .stdout
        };
        assert_eq!(scan(&format!("--engine {engine}")), scan(""));
    }
}

#[test]
fn what_two_engines_cannot_do_is_refused() {
    let sandbox = sandbox(RULES);
    for (flags, cause) in [
        (
            "--engine bitsplit",
            "--engine nfa can, and so can --regex-engine nfa beside this one",
        ),
        (
            "--regex-engine nfa --report rules",
            "--regex-engine can't be combined with --report rules",
        ),
        ("--regex-engine bfsm --loadable", "only nfa keeps regexes"),
        ("--engine nfa --loadable", "tables can't be written"),
        (
            "--loadable --flows 2",
            r"rules:3: word: the bfsm+nfa engine can't build an offset, ^ or \b",
        ),
    ] {
        sandbox
            .run(&format!("verilog rules {flags}"))
            .exits(2, cause);
    }
    sandbox
        .run("verilog rules --loadable")
        .exits(0, "and nfa for 2 other patterns");
    sandbox.write("later", format!("{RULES}- regex: new+"));
    sandbox
        .run("update rtl_out later")
        .exits(2, "later:6: later:6: the ");
    let run = sandbox.run("update rtl_out later --skip-unsupported");
    run.exits(0, "a regex that the core wasn't built with");
}
