//! The hybrid engine on whole rule sets.

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, Target, literals};

const FLAGS: &str = "--engine hybrid --select wire --report first";
const WIDE: &str = "--bytes-per-cycle 64 --records-per-cycle 4 --target xcvu9p";

pub const CASES: &[Case] = &[
    ("hybrid-wide", wide),
    ("hybrid-compile", compile),
    ("hybrid-artix", artix),
];

fn wide(bench: &mut Bench) {
    let (manifest, _) = bench.generate("core", EMERGING_THREATS, &format!("{FLAGS} {WIDE}"));
    bench.table = "hybrid";
    bench.row(
        "Bytes a cycle: on the captures",
        bench.sustained("core", &bench.captures()),
        Target::AtLeast(55.0),
    );
    for capture in bench.captures() {
        let name = capture.file_stem().unwrap().to_string_lossy();
        let bytes = bench.sustained("core", std::slice::from_ref(&capture));
        bench.cell_in(
            "hybrid-captures",
            "bytes a cycle",
            &name,
            bytes,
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
        "On every pattern, each followed by a near miss",
        bench.sustained("core", &[bench.folder.join("mixed")]),
        Target::None,
    );
    bench.row(
        "On packets of 1,460 bytes that repeat the commonest ending",
        bench.on_segments(200, commonest),
        Target::AtLeast(4.0),
    );
    let search = bench.patgen("slowest core -o slowest", &[]);
    let slowest = std::fs::read(bench.folder.join("slowest")).unwrap();
    bench.row(
        "On the slowest such packets that `patgen slowest` finds",
        bench.on_segments(200, &slowest),
        Target::AtLeast(4.0),
    );
    bench.row("Seconds for that search", search.seconds, Target::None);
}

fn compile(bench: &mut Bench) {
    let (manifest, cost) = bench.generate("core", EMERGING_THREATS, &format!("{FLAGS} {WIDE}"));
    bench.table = "hybrid";
    bench.row("Seconds to compile", cost.seconds, Target::AtMost(30.0));
    bench.row("MB to compile", cost.megabytes, Target::AtMost(2048.0));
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
        &format!("verilog tenfold -o larger --allow-oversize {FLAGS} {WIDE}"),
        &[],
    );
    bench.row(
        "Times as long for ten times the patterns",
        larger.seconds / cost.seconds,
        Target::AtMost(15.0),
    );
}

/// The limits are half of the part.
fn artix(bench: &mut Bench) {
    let flags = "--bytes-per-cycle 16 --loadable --framing ethernet --target xc7a200t";
    bench.generate("core", "snort3-community", &format!("{FLAGS} {flags}"));
    let limits = [
        ("block_rams", 365.0),
        ("luts", 67_300.0),
        ("flip_flops", 134_600.0),
    ];
    bench.area(&limits);
}
