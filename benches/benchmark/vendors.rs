//! Every engine through each family's synthesis, against its estimate. The Yosys is the first on the `PATH`.

use crate::Case;
use crate::bench::{Bench, ENGINES, SMALL, Target, number};

pub const CASES: &[Case] = &[
    ("vendors-fixed", |bench| {
        synthesize(bench, &[&ENGINES[..], &["nfa"]].concat(), "")
    }),
    ("vendors-wide", |bench| {
        synthesize(bench, &["bitsplit", "shiftor"], "--bytes-per-cycle 4")
    }),
    ("vendors-loadable", |bench| {
        synthesize(bench, &["bfsm", "hybrid"], "--loadable")
    }),
];

const TARGETS: [&str; 4] = ["xc7a200t", "cyclone-v-a9", "ice40.yaml", "ecp5-85k"];

/// No real iCE40 holds the set in every engine.
const LARGE_ICE40: &str =
    "like: ice40-hx8k\nname: ice40\nbudget: {luts: 99999, flip_flops: 99999, block_rams: 999}\n";

const MAX_BITS_IN_LOGIC: usize = 4096;
const SHALLOW_WORDS: usize = 64;

fn synthesize(bench: &mut Bench, engines: &[&str], settings: &str) {
    std::fs::write(bench.folder.join("ice40.yaml"), LARGE_ICE40).unwrap();
    for engine in engines {
        for target in TARGETS {
            let flags = format!("--engine {engine} --target {target} --allow-oversize {settings}");
            let (manifest, _) = bench.generate("core", SMALL, &flags);
            let area = bench.synthesize("core", "--no-route");
            let row = format!("`{}`", format!("{engine} {settings}").trim());
            let device = target.trim_end_matches(".yaml");
            for (table, key, most) in [("luts", "luts", 20.0), ("block-rams", "block_rams", 5.0)] {
                let counted = number(&area, key);
                let off = 100.0 * (number(&manifest["estimate"], key) / counted - 1.0).abs();
                bench.cell_in(table, &row, &format!("`{device}`"), counted, Target::None);
                bench.cell_in(
                    table,
                    &row,
                    &format!("`{device}`: % off"),
                    off,
                    Target::AtMost(most),
                );
            }
            let log = std::fs::read_to_string(area["log"].as_str().unwrap()).unwrap();
            assert!(
                !log.lines().any(misses_block_ram),
                "{flags}: a large memory is outside block RAM"
            );
        }
    }
}

/// Whether a line of Yosys's log tells of a large memory in logic, or of one in a LUT RAM that
/// asked for a block RAM.
fn misses_block_ram(line: &str) -> bool {
    if line.starts_with("mapping memory ") {
        return line.contains("g_block")
            && (line.contains("LUTRAM") || line.contains("DPR16") || line.contains("MLAB"));
    }
    if !line.contains(" static cells of width ") {
        return false;
    }
    let words = line.trim_end_matches('.').split(' ');
    let numbers: Vec<usize> = words.filter_map(|word| word.parse().ok()).collect();
    let [written, constant, width] = numbers[..] else {
        panic!("an unknown line: {line}");
    };
    let depth = written + constant;
    depth > SHALLOW_WORDS && depth * width > MAX_BITS_IN_LOGIC
}
