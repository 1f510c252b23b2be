//! The hybrid engine on whole rule sets.

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SNORT, Target, literals, number};

const FLAGS: &str = "--engine hybrid --select wire --report first";
const WIDE: &str = "--bytes-per-cycle 64 --target xcvu9p";

pub const CASES: &[Case] = &[
    ("hybrid-routed", routed),
    ("hybrid-wide", wide),
    ("hybrid-area", area),
    ("hybrid-compile", compile),
    ("hybrid-nic", nic),
];

fn routed(bench: &mut Bench) {
    bench.generate(
        "snort",
        SNORT,
        &format!(
            "{FLAGS} --bytes-per-cycle 16 --records-per-cycle 2 --queue-depth 512 --target ecp5-85k"
        ),
    );
    bench.route("snort", Target::None, Target::AtLeast(10.0));
}

fn wide(bench: &mut Bench) {
    let (manifest, _) = bench.generate(
        "core",
        EMERGING_THREATS,
        &format!("{FLAGS} {WIDE} --records-per-cycle 4"),
    );
    bench.row(
        "bytes a cycle",
        bench.sustained("core", &bench.captures()),
        Target::AtLeast(50.0),
    );
    for capture in bench.captures() {
        bench.row(
            &capture.file_name().unwrap().to_string_lossy(),
            bench.sustained("core", std::slice::from_ref(&capture)),
            Target::None,
        );
    }
    // A near miss has a wrong first byte, so it passes the filter and costs all its bucket's rows.
    let words = literals(&manifest);
    let mixed: Vec<u8> = words
        .iter()
        .flat_map(|word| [&word[..], &[!word[0]], &word[1..]].concat())
        .collect();
    let mut endings: Vec<_> = words
        .iter()
        .filter_map(|word| word.last_chunk::<24>())
        .collect();
    endings.sort_unstable();
    let commonest = endings
        .chunk_by(|a, b| a == b)
        .max_by_key(|same| same.len())
        .unwrap()[0];
    std::fs::write(bench.folder.join("mixed"), mixed).unwrap();
    bench.row(
        "all patterns and their near misses",
        bench.sustained("core", &[bench.folder.join("mixed")]),
        Target::None,
    );
    bench.row(
        "the commonest ending, over and over",
        bench.sustained_on("core", commonest),
        Target::None,
    );
}

fn area(bench: &mut Bench) {
    bench.generate(
        "core",
        EMERGING_THREATS,
        &format!("{FLAGS} {WIDE} --records-per-cycle 4"),
    );
    let area = bench.synthesize("core", "");
    bench.row("LUTs", number(&area, "luts"), Target::AtMost(591_120.0));
    bench.row(
        "block RAMs of 18 kilobits",
        number(&area, "block_rams"),
        Target::AtMost(2160.0),
    );
    bench.row(
        "LUT levels",
        number(&area, "lut_levels"),
        Target::AtMost(6.0),
    );
}

fn compile(bench: &mut Bench) {
    let (manifest, cost) = bench.generate(
        "core",
        EMERGING_THREATS,
        &format!("{FLAGS} {WIDE} --records-per-cycle 4"),
    );
    bench.row("s", cost.seconds, Target::AtMost(30.0));
    bench.row("MB", cost.megabytes, Target::AtMost(2048.0));
    let patterns = manifest["patterns"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pattern| pattern["hex"].as_str().unwrap());
    let tenfold: String = patterns
        .flat_map(|hex| (0..10).map(move |copy| format!("|{hex}3{copy}|\n")))
        .collect();
    std::fs::write(bench.folder.join("tenfold"), tenfold).unwrap();
    let larger = bench.patgen(
        &format!("verilog tenfold -o larger --allow-oversize {FLAGS} {WIDE} --records-per-cycle 4"),
        &[],
    );
    bench.row(
        "times as long for ten times the patterns",
        larger.seconds / cost.seconds,
        Target::AtMost(15.0),
    );
}

fn nic(bench: &mut Bench) {
    bench.generate(
        "core",
        EMERGING_THREATS,
        concat!(
            "--allow-oversize --project ",
            env!("CARGO_MANIFEST_DIR"),
            "/examples/nic/nic.yaml"
        ),
    );
    bench.patgen(
        "sim core --link 50 --stats stats --input",
        &bench.ethernet_captures().0,
    );
    let stats = bench.json("stats");
    bench.row(
        "percent of frames lost",
        100.0 * number(&stats, "lost_packets") / number(&stats, "packets"),
        Target::AtMost(1.0),
    );
}
