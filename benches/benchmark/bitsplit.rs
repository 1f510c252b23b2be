//! The bit-split engine's cases.

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SNORT, Target, number};

pub const CASES: &[Case] = &[
    ("bitsplit-compile", compile),
    ("bitsplit-lint", lint),
    ("bitsplit-sustained", sustained),
    ("bitsplit-ice40", ice40),
];

fn compile(bench: &mut Bench) {
    for (split, target) in [
        ("4x2", Target::AtMost(12.0)),
        ("8x1", Target::None),
        ("2x4", Target::None),
    ] {
        let (manifest, _) = bench.generate(
            "snort",
            SNORT,
            &format!("--engine bitsplit --split {split}"),
        );
        let bytes = number(&manifest, "memory_bits") / 8.0 / number(&manifest, "characters");
        bench.row(
            &format!("Snort 2.2.0, split {split}: bytes a character"),
            bytes,
            target,
        );
    }
    let (_, cost) = bench.generate("timed", SNORT, "--engine bitsplit");
    bench.row(
        "Snort 2.2.0: seconds to compile",
        cost.seconds,
        Target::AtMost(1.0),
    );
    let (_, cost) = bench.generate("emerging", EMERGING_THREATS, "--engine bitsplit");
    bench.row(
        "Emerging Threats: seconds to compile",
        cost.seconds,
        Target::AtMost(10.0),
    );
    bench.row(
        "Emerging Threats: MB to compile",
        cost.megabytes,
        Target::AtMost(1024.0),
    );
}

/// Tools have size limits that only the largest sets reach.
fn lint(bench: &mut Bench) {
    bench.generate("emerging", EMERGING_THREATS, "--engine bitsplit");
    let cost = bench.timed(
        "verilator".as_ref(),
        "--lint-only -Wall -F emerging/files.f",
        &[],
    );
    bench.row(
        "Emerging Threats: seconds of Verilator's lint",
        cost.cpu_seconds,
        Target::AtMost(60.0),
    );
    bench.row("The same: MB", cost.megabytes, Target::AtMost(1400.0));
}

fn sustained(bench: &mut Bench) {
    for (report, least) in [("every", 0.94), ("first", 0.99)] {
        bench.generate(
            report,
            SNORT,
            &format!("--engine bitsplit --target ecp5-85k --report {report}"),
        );
        let bytes = bench.sustained(report, &bench.captures());
        bench.cell(
            &format!("`{report}`"),
            "on the captures",
            bytes,
            Target::AtLeast(least),
        );
        let bytes = bench.sustained_on(report, &[0]);
        bench.cell(
            &format!("`{report}`"),
            "on a run of zeros",
            bytes,
            Target::None,
        );
    }
}

fn ice40(bench: &mut Bench) {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/rules.txt");
    bench.generate("example", example, "--engine bitsplit --target ice40-hx8k");
    bench.route_into(
        "bitsplit-ice40",
        "`rules.txt`",
        "example",
        [Target::None; 2],
    );
}
