//! `--checker tables`.

mod advice;
#[path = "../common/mod.rs"]
mod common;
mod fields;
mod headers;
mod overflow;
mod random;
mod real_data;
mod updates;

use common::Sandbox;

const TABLES: &str = "--report rules --checker tables";

/// A rule for each of some options, with sids from 1.
fn rules_of(protocol: &str, options: &[&str]) -> String {
    let line =
        |(sid, options)| format!("alert {protocol} any any -> any any ({options} sid:{sid};)\n");
    (1..).zip(options).map(line).collect()
}

/// The packet and the sid of each line of `scan` or `sim`.
fn reports(lines: &str) -> Vec<(usize, usize)> {
    let report = |line: &str| {
        let packet = line.split('\t').next()?.parse().ok()?;
        Some((packet, line.rsplit_once(':')?.1.parse().ok()?))
    };
    lines.lines().map(|line| report(line).unwrap()).collect()
}

/// What the RTL of a core for the sandbox's rules reports. `sim` holds it against the golden model.
fn simulated(sandbox: &Sandbox, flags: &str, inputs: &[String]) -> Vec<(usize, usize)> {
    sandbox
        .run(&format!("verilog rules --engine bitsplit {TABLES} {flags}"))
        .ok();
    reports(
        &sandbox
            .run_with("sim --simulator icarus --input", inputs)
            .ok()
            .stdout,
    )
}
