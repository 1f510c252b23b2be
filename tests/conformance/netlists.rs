//! What Yosys makes of a core, simulated.

use crate::common::{Sandbox, capture, engines, frame};
use crate::{RESTLESS, Trial, cases};

#[test]
fn netlists_after_synthesis_give_the_same_matches() {
    let mut case = cases::traps().remove(5);
    case.absorb(cases::traps().remove(7));
    let targets = [
        "ecp5-85k --channels 2",
        "ice40-hx8k --allow-oversize",
        "generic",
    ];
    for (index, engine) in engines().iter().enumerate() {
        // The shell is the same for every engine, so one goes through every flow.
        for target in &targets[..if index == 0 { 3 } else { 1 }] {
            let target = if index < 3 {
                target
            } else {
                "ecp5-85k --queue-depth 256"
            };
            let trial = Trial::new(
                &case,
                &format!("--engine {engine} --report first --target {target}"),
            );
            trial.simulate(&format!("--netlist --simulator icarus {RESTLESS}"));
        }
    }
}

/// Simulates the netlist of a core for `rules`, and gives its lines.
fn simulated(sandbox: &Sandbox, core_flags: &str, before: Option<&str>, sim_flags: &str) -> String {
    let target = "--target ecp5-85k --queue-depth 256";
    sandbox
        .run(&format!("verilog rules {target} {core_flags}"))
        .ok();
    if let Some(line) = before {
        drop(sandbox.run(line).ok());
    }
    let line = format!("sim --netlist --simulator icarus {RESTLESS} {sim_flags} --input traffic");
    sandbox.run(&line).ok().stdout
}

#[test]
fn a_netlist_keeps_flows_apart() {
    let sandbox = Sandbox::with_rules("patterns: [{text: needle}, {hex: '6e65{1-4}65'}]");
    let pieces = [(1, "a nee"), (2, "dle ne"), (1, "dle"), (2, "edle")];
    sandbox.write(
        "traffic",
        capture(pieces.map(|(port, text)| frame(6, [port, 80], text.as_bytes()))),
    );
    let lines = simulated(&sandbox, "--engine bitsplit --flows 4", None, "");
    assert!(
        lines.contains("2\t3\t0\t") && lines.contains("3\t4\t1\t"),
        "{lines}"
    );
}

#[test]
fn a_netlist_decides_rules_on_frames() {
    let sandbox = Sandbox::with_rules(
        "alert tcp any any -> any 80 (content:\"ab\"; content:\"cd\"; distance:1; within:3; sid:1;)\n\
         alert udp any any -> any any (content:\"ab\"; content:!\"cd\"; sid:2;)",
    );
    let frames = [
        (6, 80, "ab.cd"),
        (6, 81, "ab.cd"),
        (6, 80, "abcd"),
        (17, 9, "ab"),
        (17, 9, "abcd"),
    ];
    sandbox.write(
        "traffic",
        capture(frames.map(|(kind, port, text)| frame(kind, [1, port], text.as_bytes()))),
    );
    let flags =
        "--engine shiftor --bytes-per-cycle 4 --report rules --framing ethernet --overflow drop";
    assert_eq!(
        simulated(&sandbox, flags, None, ""),
        "0\t5\t0\t1:1\n3\t2\t1\t1:2\n"
    );
}

#[test]
fn a_netlist_takes_an_update_under_traffic() {
    let sandbox = Sandbox::with_rules("alpha\nbeta\n");
    sandbox.write("next", "gamma\nalpha\n");
    sandbox.write(
        "traffic",
        capture((0..60).map(|_| frame(6, [1, 2], b"alpha beta gamma"))),
    );
    let flags = "--engine bitsplit --loadable --max-length 7 --max-ids 7";
    let lines = simulated(
        &sandbox,
        flags,
        Some("update rtl_out next"),
        "--script rtl_next/update.bus",
    );
    assert!(
        lines.starts_with("0\t5\t0\talpha\n0\t10\t1\tbeta\n"),
        "{lines}"
    );
    assert!(
        lines.ends_with("59\t5\t0\talpha\n59\t16\t2\tgamma\n"),
        "{lines}"
    );
}
