//! Every engine through each family's synthesis. The Yosys is the first on the `PATH`.

use crate::Case;
use crate::bench::{Bench, ENGINES, SMALL, Target, number};

pub const CASES: &[Case] = &[
    ("vendors-fixed", |bench| synthesize(bench, &ENGINES, "")),
    ("vendors-loadable", |bench| {
        synthesize(bench, &["bitsplit", "hybrid"], "--loadable");
    }),
];

const TARGETS: [&str; 4] = ["xc7a200t", "cyclone-v-a9", "ice40.yaml", "ecp5-85k"];

/// No real iCE40 holds the set in every engine.
const LARGE_ICE40: &str =
    "like: ice40-hx8k\nname: ice40\nbudget: {luts: 99999, flip_flops: 99999, block_rams: 999}\n";

const MAX_BITS_IN_LOGIC: usize = 4096;
const SHALLOW_WORDS: usize = 64;

fn synthesize(bench: &mut Bench, engines: &[&str], flags: &str) {
    std::fs::write(bench.folder.join("ice40.yaml"), LARGE_ICE40).unwrap();
    for engine in engines {
        for target in TARGETS {
            let flags = format!("--engine {engine} --target {target} --allow-oversize {flags}");
            let (manifest, _) = bench.generate("core", SMALL, &flags);
            let area = bench.synthesize("core", "--no-route");
            for (key, name) in [("luts", "LUTs"), ("block_rams", "block RAMs")] {
                let expected = number(&manifest["estimate"], key);
                bench.row(
                    &format!("{engine} on {target}: {name}, of {expected} expected"),
                    number(&area, key),
                    Target::None,
                );
            }
            let log = std::fs::read_to_string(bench.folder.join("core.synth/yosys.log")).unwrap();
            bench.row(
                &format!("{engine} on {target}: large memories outside block RAM"),
                log.lines().filter(|line| misses_block_ram(line)).count() as f64,
                Target::AtMost(0.0),
            );
        }
    }
}

/// Whether a line of Yosys's log tells of a large memory in logic, or of one in a LUT RAM that
/// asked for a block RAM.
fn misses_block_ram(line: &str) -> bool {
    if line.starts_with("mapping memory ") {
        return line.contains("g_block") && (line.contains("LUTRAM") || line.contains("DPR16"));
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
