//! The B-FSM engine's cases.

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SMALL, SNORT, Target, number};

pub const CASES: &[Case] = &[
    ("bfsm-table", table),
    ("bfsm-compile", compile),
    ("bfsm-linking", linking),
];

/// The paper's Table I, which counts the transition rules' tables of the case-insensitive patterns.
fn table(bench: &mut Bench) {
    let (manifest, _) = bench.generate("all", SNORT, "--engine bfsm");
    let nocase = manifest["patterns"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|pattern| pattern["nocase"] == true);
    let list: String = nocase
        .map(|pattern| format!("|{}|\n", pattern["hex"].as_str().unwrap()))
        .collect();
    let path = bench.folder.join("nocase.txt");
    std::fs::write(&path, list).unwrap();
    for (machines, paper) in [(4, 7.4), (8, 4.7), (12, 4.0), (16, 3.4), (20, 3.3)] {
        let flags = format!("--engine bfsm --nocase --machines {machines}");
        let (manifest, _) = bench.generate("nocase", path.to_str().unwrap(), &flags);
        let each = |key| number(&manifest["figures"], key) / number(&manifest, "characters");
        let row = machines.to_string();
        bench.cell(
            &row,
            "rules a character",
            each("transition_rules"),
            Target::None,
        );
        bench.cell(
            &row,
            "bytes a character, against the paper's",
            each("rule_bits") / 8.0,
            Target::AtMost(paper),
        );
    }
}

fn compile(bench: &mut Bench) {
    let (manifest, cost) = bench.generate("snort", SNORT, "--engine bfsm");
    let bytes = number(&manifest, "memory_bits") / 8.0;
    bench.row(
        "Snort 2.2.0: B-FSMs",
        number(&manifest, "machines"),
        Target::None,
    );
    bench.row(
        "Snort 2.2.0: transition rules",
        number(&manifest["figures"], "transition_rules"),
        Target::None,
    );
    bench.row(
        "Snort 2.2.0: KB of all tables",
        bytes / 1000.0,
        Target::AtMost(90.0),
    );
    bench.row(
        "Snort 2.2.0: bytes a character",
        bytes / number(&manifest, "characters"),
        Target::AtMost(3.9),
    );
    bench.row(
        "Snort 2.2.0: seconds to compile",
        cost.seconds,
        Target::AtMost(2.0),
    );
    let (manifest, cost) = bench.generate("emerging", EMERGING_THREATS, "--engine bfsm");
    bench.row(
        "Emerging Threats: KB of all tables",
        number(&manifest, "memory_bits") / 8000.0,
        Target::None,
    );
    bench.row(
        "Emerging Threats: seconds to compile",
        cost.seconds,
        Target::AtMost(120.0),
    );
    bench.row(
        "Emerging Threats: MB to compile",
        cost.megabytes,
        Target::AtMost(2048.0),
    );
}

/// What a loadable core takes with spare B-FSMs and without, and what it then takes to add a pattern.
fn linking(bench: &mut Bench) {
    std::fs::write(bench.folder.join("one"), "one more pattern").unwrap();
    for (set, name) in [(SMALL, "1,568 characters"), (SNORT, "Snort 2.2.0")] {
        for flags in ["--spare 10", "--spare 10 --spare-machines 0"] {
            let (manifest, _) =
                bench.generate("core", set, &format!("--engine bfsm --loadable {flags}"));
            bench.patgen("update core -o next", &[bench.data.join(set), "one".into()]);
            let row = format!("{name} | `{flags}`");
            bench.cell(
                &row,
                "B-FSMs",
                number(&manifest["figures"], "units"),
                Target::None,
            );
            bench.cell(
                &row,
                "KB of tables",
                number(&manifest, "memory_bits") / 8000.0,
                Target::None,
            );
            bench.cell(
                &row,
                "writes",
                bench.writes("next/update.bus"),
                Target::None,
            );
        }
    }
}
