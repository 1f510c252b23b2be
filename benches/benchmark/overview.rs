//! All engines, and the two obvious designs, on the same rules, part and traffic.

use serde_json::Value;

use crate::bench::{Bench, ENGINES, ON_ECP5, SMALL, Target, number};
use crate::synthesis::Routed;
use crate::{Case, baselines};

pub const CASES: &[Case] = &[("engines", engines), ("engines-baselines", plain_designs)];

/// Gives the Verilog for the patterns of a manifest.
type MatchLines<'a> = &'a dyn Fn(&Value) -> String;

fn route(bench: &mut Bench, row: &str) -> Routed {
    bench.route_into("engines", row, "core", [Target::None; 2])
}

fn engines(bench: &mut Bench) {
    let mut merits = Vec::new();
    for engine in ENGINES {
        bench.generate("core", SMALL, &format!("--engine {engine} {ON_ECP5}"));
        let routed = route(bench, &format!("`{engine}`"));
        let share = (routed.cells() / 83_640.0).max(number(&routed.area, "block_rams") / 208.0);
        merits.push((engine, routed.gbps() / share));
    }
    let (auto, _) = bench.generate("auto", SMALL, ON_ECP5);
    let best = merits.iter().map(|merit| merit.1).fold(0.0, f64::max);
    let (picked, merit) = merits
        .into_iter()
        .find(|merit| auto["engine"] == merit.0)
        .unwrap();
    let column = "its Gb/s for its share of the chip, against the best";
    bench.cell_in(
        "auto",
        &format!("`{picked}`"),
        column,
        merit / best,
        Target::AtLeast(1.0),
    );
}

/// Each is a shift-or core with other match lines in place of its own.
fn plain_designs(bench: &mut Bench) {
    let folder = bench.folder.join("core");
    let table = |manifest: &Value| baselines::table(manifest, &folder);
    let designs: [(_, MatchLines); 2] = [
        ("plain comparators", &baselines::comparators),
        ("plain Aho-Corasick", &table),
    ];
    for (name, match_lines) in designs {
        let (manifest, _) = bench.generate("core", SMALL, &format!("--engine shiftor {ON_ECP5}"));
        std::fs::write(
            folder.join("patgen_top_match_lines.v"),
            match_lines(&manifest),
        )
        .unwrap();
        route(bench, name);
    }
}
