//! The one suite that every engine passes, at the widths that differ for it: in its table walk, in
//! both simulators and as a netlist. A new engine is picked up from the program's own list.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod flows;
mod hybrid;
mod netlists;
mod regions;
mod wildcards;

use cases::Case;
use common::{Sandbox, engines};

/// Settings of an engine's own, to run beside its defaults.
fn variants(engine: &str) -> &'static [&'static str] {
    match engine {
        "bitsplit" => &[
            "--split 8x1",
            "--split 2x4",
            "--tile-states 16 --vector-bits 3",
            "--target ice40-hx8k --allow-oversize",
        ],
        "shiftor" => &[
            "--tables rom",
            "--tables rom --bytes-per-cycle 2",
            "--tables shared-rom --bytes-per-cycle 4",
            "--bytes-per-cycle 8 --lane-bytes 2 --lanes 3",
        ],
        "bfsm" => &[
            "--machines 2 --rules-per-index 1",
            "--machines 5 --rules-per-index 3",
            "--interleave 4",
            "--rules-per-index 8 --target ice40-hx8k --allow-oversize",
        ],
        "tcam" => &[
            "-m 1",
            "-m 2",
            "--bytes-per-cycle 2 -m 1",
            "--bytes-per-cycle 2 -m 2 --tcam-form ram",
            "--bytes-per-cycle 4 -m 1",
            "--bytes-per-cycle 4 -m 2",
            "--bytes-per-cycle 8 -m 1",
            "--bytes-per-cycle 8 -m 2",
            "--bytes-per-cycle 2 -k 3 -m 4",
            "--bytes-per-cycle 4 --interleave 5",
        ],
        "camp" => &[
            "--cells 1",
            "--cells 2 --bytes-per-cycle 4",
            "--cells 2 --interleave 4",
        ],
        "hybrid" => &["--bytes-per-cycle 8 --records-per-cycle 3 --pipeline 2"],
        _ => &[],
    }
}

/// Settings of the shell.
const SHELLS: [&str; 5] = [
    "",
    "--report first --channels 2 --user-bits 9",
    "--channels 3 --queue-depth 256 --top other_name",
    "--report first --overflow drop",
    "--overflow drop --user-bits 70",
];

const RESTLESS: &str = "--gaps 30 --back-pressure 40";

/// Each engine at the widths that it takes by itself, and some at which the shell gives it lanes.
fn widths() -> Vec<(String, usize)> {
    let of = |engine: &str| match engine {
        "shiftor" => &[1, 2, 4, 8, 16][..],
        "bitsplit" => &[1, 2, 8],
        "bfsm" | "camp" => &[1, 4],
        "hybrid" => &[4, 16, 64],
        "nfa" => &[1, 4, 16],
        _ => &[1, 2, 4, 8],
    };
    engines()
        .into_iter()
        .flat_map(|engine| {
            of(&engine)
                .iter()
                .map(move |&width| (engine.clone(), width))
        })
        .collect()
}

/// Those of them at which one lane takes a beat in every cycle, whatever the beat holds.
fn steady_widths() -> Vec<(String, usize)> {
    widths()
        .into_iter()
        .filter(|(engine, width)| engine == "shiftor" || *width == 1 && engine != "camp")
        .collect()
}

fn at_each_width() -> Vec<String> {
    (widths()
        .iter()
        .map(|(engine, width)| format!("--engine {engine} --bytes-per-cycle {width}")))
    .collect()
}

/// The flags of each engine's variants.
fn each_variant() -> Vec<String> {
    let of = |engine: &String| {
        variants(engine)
            .iter()
            .map(|variant| format!("--engine {engine} {variant}"))
            .collect::<Vec<_>>()
    };
    engines().iter().flat_map(of).collect()
}

/// A case, written out, and a core for it.
struct Trial<'a> {
    case: &'a Case,
    flags: String,
    sandbox: Sandbox,
    inputs: Vec<String>,
}

impl<'a> Trial<'a> {
    fn new(case: &'a Case, flags: &str) -> Self {
        eprintln!("{}: {flags}", case.name);
        let sandbox = Sandbox::with_rules(&case.rules());
        sandbox.run(&format!("verilog rules {flags}")).ok();
        Self {
            case,
            flags: flags.into(),
            inputs: sandbox.packets(&case.packets),
            sandbox,
        }
    }

    #[track_caller]
    fn check(&self, lines: &str) {
        let expected = self.case.expected(self.flags.contains("--report first"));
        let first = lines
            .lines()
            .zip(expected.lines())
            .find(|(found, wanted)| found != wanted);
        assert!(
            lines == expected,
            "{}: {}: {first:?}",
            self.case.name,
            self.flags
        );
    }

    fn walk(&self) -> &Self {
        let engine = self.sandbox.json("rtl_out/patgen.json")["engine"]
            .as_str()
            .unwrap()
            .to_owned();
        let line = format!("scan --core rtl_out --engine {engine} --input");
        self.check(&self.sandbox.run_with(&line, &self.inputs).ok().stdout);
        self
    }

    /// Simulates, and gives the figures. `sim` itself holds packets with `lost` to the contract.
    fn simulate(&self, flags: &str) -> serde_json::Value {
        let run = self
            .sandbox
            .run_with(&format!("sim --stats stats {flags} --input"), &self.inputs)
            .ok();
        let stats = self.sandbox.json("stats");
        if stats["lost_packets"] == 0 {
            self.check(&run.stdout);
        }
        stats
    }
}

#[test]
fn the_suite_itself_knows_the_papers_example() {
    let expected = "0\t4\t0\tn0\n0\t4\t1\tn1\n0\t6\t3\tn3\n1\t4\t0\tn0\n";
    assert_eq!(cases::traps()[0].expected(false), expected);
}

#[test]
fn the_golden_model_finds_exactly_the_matches() {
    for case in cases::traps().into_iter().chain((0..8).map(cases::random)) {
        let sandbox = Sandbox::with_rules(&case.rules());
        let inputs = sandbox.packets(&case.packets);
        for (report, first_only) in [("every", false), ("first", true)] {
            let run = sandbox.run_with(&format!("scan rules --report {report} --input"), &inputs);
            assert_eq!(run.ok().stdout, case.expected(first_only), "{}", case.name);
        }
    }
}

#[test]
fn table_walks_find_exactly_the_matches() {
    let cases: Vec<_> = cases::traps()
        .into_iter()
        .chain((0..6).map(cases::random))
        .collect();
    for flags in [at_each_width(), each_variant()].concat() {
        for case in &cases {
            Trial::new(case, &flags).walk();
        }
    }
}

#[test]
fn each_trap_alone_is_lint_clean_and_right_under_icarus() {
    for engine in engines() {
        for (case, shell) in cases::traps().iter().zip(SHELLS.iter().cycle()) {
            let trial = Trial::new(case, &format!("--engine {engine} {shell}"));
            trial.sandbox.lint("rtl_out");
            trial.simulate("--simulator icarus");
        }
    }
}

#[test]
fn every_width_is_lint_clean_and_right_under_icarus() {
    let case = cases::all_traps();
    for (flags, shell) in at_each_width().iter().zip(SHELLS[..3].iter().cycle()) {
        let trial = Trial::new(&case, &format!("{flags} {shell}"));
        trial.sandbox.lint("rtl_out");
        trial.simulate(&format!("--simulator icarus {RESTLESS}"));
    }
}

/// There, a variable's initial value wakes no `always @*` that reads it.
#[test]
fn every_engine_is_right_when_read_as_systemverilog() {
    let case = cases::traps().remove(3);
    for engine in engines() {
        let trial = Trial::new(&case, &format!("--engine {engine}"));
        let sandbox = &trial.sandbox;
        sandbox.run_with("sim --export --input", &trial.inputs).ok();
        let compile = "iverilog -g2012 -o simulation -f files.f -f testbench/files.f";
        sandbox.tool("rtl_out", compile).ok();
        let output = sandbox.tool("rtl_out", "vvp simulation").ok().stdout;
        assert!(output.contains("PASS after"), "{engine}: {output}");
    }
}

#[test]
fn every_engine_is_right_under_verilator() {
    let mut case = cases::all_traps();
    case.absorb(cases::random(1));
    for (engine, shell) in engines().iter().zip(SHELLS[..2].iter().cycle()) {
        let flags = format!("--engine {engine} --bytes-per-cycle 4");
        let trial = Trial::new(&case, &format!("{flags} {shell}"));
        trial.simulate("--simulator verilator");
        trial.simulate(&format!("--simulator verilator {RESTLESS} --reset-at 150"));
    }
}

#[test]
fn random_sets_are_right_through_a_reset() {
    for (seed, flags) in (0..).zip([at_each_width(), each_variant()].concat()) {
        let case = cases::random(seed);
        let trial = Trial::new(
            &case,
            &format!("{flags} {}", SHELLS[seed as usize % SHELLS.len()]),
        );
        trial.sandbox.lint("rtl_out");
        trial.simulate(&format!(
            "--simulator icarus {RESTLESS} --seed {seed} --reset-at {}",
            40 + seed
        ));
    }
}

#[test]
fn a_flood_never_stalls_an_engine_of_varying_pace_that_may_drop() {
    let case = cases::flood();
    let beats: usize = case
        .packets
        .iter()
        .map(|packet| packet.len().div_ceil(4))
        .sum();
    for engine in ["bfsm", "tcam", "camp", "hybrid"] {
        let trial = Trial::new(
            &case,
            &format!(
                "--engine {engine} --bytes-per-cycle 4 --queue-depth 256 --user-bits 2 --overflow drop"
            ),
        );
        let dropped = trial.simulate("--simulator icarus");
        assert!(
            dropped["input_cycles"] == beats && dropped["lost_packets"].as_u64() > Some(0),
            "{dropped}"
        );
    }
}

#[test]
fn a_match_never_goes_to_the_packet_that_was_kept_out_before_it() {
    let sandbox = Sandbox::with_rules("a\naa");
    let flags = "--bytes-per-cycle 4 --queue-depth 256 --overflow drop --pipeline 1";
    sandbox
        .run(&format!("verilog rules --engine tcam {flags}"))
        .ok();
    // The first packet fills the buffer, which has room again after the second.
    let inputs = sandbox.packets(&[vec![b'a'; 1380], vec![b'.'; 100], vec![b'a']]);
    let simulated = sandbox.run_with("sim --simulator icarus --stats stats --input", &inputs);
    assert!(simulated.ok().stdout.ends_with("\n2\t1\t0\ta\n"));
    assert_eq!(sandbox.json("stats")["lost_packets"], 2);
}

#[test]
fn the_manifest_gives_the_latency() {
    let sandbox = Sandbox::with_rules("a\nneedle");
    sandbox.write("input", "x");
    let shells = [
        "--report first --pipeline 2",
        "--flows 2 --overflow drop",
        "--report rules --framing ethernet",
        "--report rules --checker tables",
        "--bytes-per-cycle 4 --group g=rules",
        "--bytes-per-cycle 16 --report first",
    ];
    for (engine, shell) in engines()
        .iter()
        .flat_map(|engine| shells.map(|shell| (engine, shell)))
    {
        sandbox
            .run(&format!("verilog rules --engine {engine} {shell}"))
            .ok();
        sandbox.lint("rtl_out");
        sandbox
            .run("sim --simulator icarus --stats stats --input input")
            .ok();
        let latency = sandbox.json("rtl_out/patgen.json")["latency_cycles"]
            .as_u64()
            .unwrap();
        assert_eq!(
            sandbox.json("stats")["cycles"],
            latency + 1,
            "{engine} {shell}"
        );
    }
}

#[test]
fn a_flood_stalls_and_loses_nothing_or_drops_and_never_stalls() {
    let case = cases::flood();
    for (engine, width) in steady_widths()
        .into_iter()
        .filter(|(_, width)| [1, 4].contains(width))
    {
        let flags =
            format!("--engine {engine} --bytes-per-cycle {width} --queue-depth 256 --user-bits 2");
        let beats: usize = case
            .packets
            .iter()
            .map(|packet| packet.len().div_ceil(width))
            .sum();

        let stalled = Trial::new(&case, &flags).simulate("--simulator icarus");
        let records = stalled["matches"].as_u64().unwrap() + case.packets.len() as u64;
        assert!(
            (records..records + 100).contains(&stalled["cycles"].as_u64().unwrap()),
            "{stalled}"
        );

        for report in ["every", "first"] {
            let trial = Trial::new(&case, &format!("{flags} --overflow drop --report {report}"));
            let dropped = trial.simulate("--simulator icarus");
            assert_eq!(dropped["input_cycles"], beats, "{dropped}");
            assert!(dropped["lost_packets"].as_u64() > Some(0), "{dropped}");
            trial.simulate("--simulator icarus --back-pressure 50");
        }
    }
}

#[test]
fn no_cycle_is_idle_between_packets_and_repeats_cost_none() {
    let mut case = cases::traps().remove(1);
    case.packets = (0..600).map(|index| vec![b'b'; index % 5]).collect();
    case.packets.extend(vec![vec![b'a'; 320]; 20]);
    for (engine, width) in steady_widths() {
        let flags =
            format!("--engine {engine} --bytes-per-cycle {width} --report first --queue-depth 256");
        let stats = Trial::new(&case, &flags).simulate("--simulator icarus");
        let beats: usize = case
            .packets
            .iter()
            .map(|packet| packet.len().div_ceil(width).max(1))
            .sum();
        assert_eq!(stats["input_cycles"], beats, "{flags}");
        assert!(
            stats["cycles"].as_u64() < Some(beats as u64 + 80),
            "{flags}: {stats}"
        );
    }
}
