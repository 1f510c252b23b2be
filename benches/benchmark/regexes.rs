//! The `nfa` engine on real regexes, beside Hyperscan; and thousands of regexes in software.

use std::path::PathBuf;

use fastrand::Rng;

use crate::bench::{Bench, Target, cells, number};
use crate::synthesis::Routed;
use crate::{Case, regex_oracle};

pub const CASES: &[Case] = &[
    ("regexes-snort3", snort3),
    ("regexes-hundred", hundred),
    ("regexes-leaks", leaks),
    ("regexes-mixed", mixed),
    ("regexes-software", software),
];

const SNORT_3: &str = "regexes/snort3-community.regex";
const ON_ECP5: &str = "--engine nfa --target ecp5-85k --report first";

/// Those of Snort 3's regexes that need no widening.
fn regular(bench: &Bench) -> Vec<String> {
    let (manifest, _) = bench.generate("regular", SNORT_3, "--engine nfa --skip-invalid");
    let patterns = manifest["patterns"].as_array().unwrap().iter();
    patterns
        .map(|own| own["regex"].as_str().unwrap().into())
        .collect()
}

fn write_set(bench: &Bench, regexes: &[String]) -> [PathBuf; 1] {
    let path = bench.folder.join("set.regex");
    std::fs::write(&path, regexes.join("\n")).unwrap();
    [path]
}

/// The payloads of the captures.
fn payloads(bench: &Bench) -> Vec<regex_oracle::Subject> {
    std::fs::write(bench.folder.join("any"), "x").unwrap();
    bench.patgen(
        "verilog any --engine hybrid --bytes-per-cycle 64 -o player",
        &[],
    );
    bench.patgen("sim player --export --input", &bench.captures());
    let beats = std::fs::read_to_string(bench.folder.join("player/testbench/beats_0.txt"));
    regex_oracle::subjects_of(&beats.unwrap())
}

fn bytes_of(payloads: &[regex_oracle::Subject]) -> f64 {
    payloads.iter().map(|payload| payload.0.len() as f64).sum()
}

fn route(bench: &mut Bench, regexes: &[String], width: usize, targets: [Target; 2]) -> Routed {
    let line = format!("verilog -o core {ON_ECP5} --bytes-per-cycle {width}");
    bench.patgen(&line, &write_set(bench, regexes));
    let row = format!("{} of Snort 3 | {width}", regexes.len());
    let positions = number(&bench.json("core/patgen.json")["figures"], "positions");
    bench.cell_in("regexes", &row, "positions", positions, Target::None);
    bench.route_into("regexes", &row, "core", targets)
}

fn snort3(bench: &mut Bench) {
    let regexes = regular(bench);
    let payloads = payloads(bench);
    let timed = regex_oracle::run(&bench.folder, "time", &regexes, &payloads);
    let seconds: f64 = timed.trim().parse().expect("Hyperscan takes them all");
    let theirs = 8.0 * bytes_of(&payloads) / seconds / 1e9;
    bench.table = "regex-figures";
    bench.row(
        "Hyperscan with all of them on one core, Gb/s",
        theirs,
        Target::None,
    );

    let routed = route(bench, &regexes, 2, [Target::AtLeast(120.0), Target::None]);
    bench.row(
        "Their core's cells",
        routed.cells(),
        Target::AtMost(35_000.0),
    );
    bench.row(
        "Its rate, in times Hyperscan's",
        routed.gbps() / theirs,
        Target::AtLeast(1.5),
    );
}

fn hundred(bench: &mut Bench) {
    let mut regexes = regular(bench);
    Rng::with_seed(1).shuffle(&mut regexes);
    route(
        bench,
        &regexes[..100],
        8,
        [Target::None, Target::AtLeast(5.0)],
    );
}

fn leaks(bench: &mut Bench) {
    let rules = [concat!(env!("CARGO_MANIFEST_DIR"), "/examples/leaks/leaks.regex").into()];
    bench.patgen(&format!("verilog -o core {ON_ECP5}"), &rules);
    let matcher = bench.synthesize("core", "--part matcher");
    bench.table = "regex-figures";
    bench.row(
        "The data-leak regexes' matcher: cells",
        cells(&matcher),
        Target::AtMost(2000.0),
    );
    bench.row(
        "The same: block RAMs",
        number(&matcher, "block_rams"),
        Target::AtMost(0.0),
    );
    bench.route_into(
        "regexes",
        "14 for data leaks | 1",
        "core",
        [Target::None; 2],
    );
}

fn mixed(bench: &mut Bench) {
    let rules = ["snort3-community", SNORT_3].map(|set| bench.data.join(set));
    let flags = "--select fast --skip-invalid --report first --target xc7k325t";
    bench.patgen(&format!("verilog -o core {flags}"), &rules);
    bench.area(&[
        ("luts", 203_800.0),
        ("flip_flops", 407_600.0),
        ("block_rams", 890.0),
    ]);
    let bytes = bench.sustained("core", &bench.captures());
    let figure = "With Snort 3's fast patterns in one core, at width 1: bytes a cycle";
    bench.cell_in("regex-figures", figure, "measured", bytes, Target::None);
}

/// Snort 3's regexes, and so many more in all. Those have the usual shapes, around random words.
fn extended(bench: &Bench, count: usize) -> Vec<String> {
    const SHAPES: [&str; 8] = [
        r"/\bWORD=[^&]{100}/i",
        r"/^WORD\s+[^\n]*WORD/im",
        r"/\/WORD\d{2,6}\.(php|asp|jsp)$/",
        r"/[a-z0-9]+@WORD\.(com|org)\b/",
        r"/WORD.{0,40}WORD/s",
        r"/\d{3}-(WORD|WORD)[0-9a-f]{32}/",
        r"/WORD\s*\(\s*[\x22\x27][^)]*WORD/i",
        r"/[?&]WORD=\w+&WORD=/",
    ];
    let random = &mut Rng::with_seed(1);
    let mut word = || String::from_iter((0..random.usize(4..9)).map(|_| random.lowercase()));
    let mut filled = |shape: &str| shape.replacen("WORD", &word(), 1).replace("WORD", &word());
    let made = SHAPES.iter().cycle().map(|shape| filled(shape));
    regular(bench).into_iter().chain(made).take(count).collect()
}

fn software(bench: &mut Bench) {
    let set = write_set(bench, &extended(bench, 10_000));
    let cost = bench.patgen("verilog -o core --report first --target xcvu9p", &set);
    bench.table = "regex-figures";
    bench.row(
        "10,000 regexes: seconds to compile",
        cost.seconds,
        Target::AtMost(30.0),
    );
    bench.row("10,000 regexes: MB", cost.megabytes, Target::AtMost(2048.0));

    write_set(bench, &extended(bench, 1000));
    let megabytes = bytes_of(&payloads(bench)) / 1e6;
    for (flags, target) in [("", Target::AtLeast(14.0)), ("--flows 1024", Target::None)] {
        let line = format!("scan set.regex --report first {flags} --input");
        let cost = bench.quickest(&line, &bench.captures());
        let figure = format!("1,000 regexes in `{}`", format!("scan {flags}").trim());
        bench.row(&format!("{figure}: MB/s"), megabytes / cost.seconds, target);
        bench.row(&format!("{figure}: MB"), cost.megabytes, Target::None);
    }
}
