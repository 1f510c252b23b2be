//! One packet in parallel: ROMP's lanes in hardware, and threads in software.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use serde_json::Value;

use crate::Case;
use crate::bench::{Bench, REAL_SETS, Target};
use crate::capture;

const STRINGS: &str = "subsets/snort-400-strings.txt";

pub const CASES: &[Case] = &[
    ("romp-lanes", lanes),
    ("scan-threads", threads),
    ("scan-libraries", libraries),
];

/// A capture of UDP payloads of one size, cut from `bytes`.
fn write_capture(path: PathBuf, bytes: &[u8], size: usize) -> PathBuf {
    let ip = [0x45, 0, 0, 0, 0, 0, 0, 0, 64, 17];
    let frame = |payload: &[u8]| ([0; 3], [&ip[..], &[0; 18], payload].concat());
    capture::write(&path, capture::RAW_IP, bytes.chunks_exact(size).map(frame));
    path
}

/// The captures' files, headers and all, one after another.
fn traffic(bench: &Bench, copies: usize) -> Vec<u8> {
    let bytes: Vec<u8> = bench
        .captures()
        .iter()
        .flat_map(|path| std::fs::read(path).unwrap())
        .collect();
    [b".".to_vec(), bytes.repeat(copies)].concat()
}

fn lanes(bench: &mut Bench) {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes: Vec<u8> = (0..1 << 20).map(|_| random.u8(..)).collect();
    std::fs::write(bench.folder.join("megabyte"), &bytes).unwrap();
    let inputs = [
        (
            "1,460-byte packets",
            write_capture(bench.folder.join("large"), &bytes, 1460),
        ),
        (
            "64-byte packets",
            write_capture(bench.folder.join("small"), &bytes, 64),
        ),
        ("one megabyte", bench.folder.join("megabyte")),
    ];
    for width in [2, 4, 8] {
        bench.generate(
            "core",
            STRINGS,
            &format!("--engine bfsm --bytes-per-cycle {width}"),
        );
        for (name, path) in &inputs {
            let share = bench.sustained("core", std::slice::from_ref(path)) / f64::from(width);
            bench.cell(&width.to_string(), name, share, Target::AtLeast(0.85));
        }
    }
}

fn best_of_three(mut run: impl FnMut() -> f64) -> f64 {
    (0..3).map(|_| run()).fold(f64::MAX, f64::min)
}

fn threads(bench: &mut Bench) {
    let paths = [
        bench.data.join(STRINGS),
        "--input".into(),
        write_capture(bench.folder.join("payloads"), &traffic(bench, 10), 1460),
    ];
    let seconds =
        |flags: &str| best_of_three(|| bench.patgen(&format!("scan {flags}"), &paths).seconds);
    let [plain, romp, camp1, camp2] = [
        "--threads 1",
        "--threads 2",
        "--engine camp --threads 1",
        "--engine camp --threads 2",
    ]
    .map(seconds);
    bench.row(
        "The plain DFA, which is MT-ROMP on 1 thread: seconds",
        plain,
        Target::None,
    );
    bench.row("MT-ROMP on 2 threads: seconds", romp, Target::None);
    bench.row(
        "MT-ROMP on 2 threads: % less (the paper: 40)",
        100.0 * (1.0 - romp / plain),
        Target::AtLeast(45.0),
    );
    bench.row("MT-CAMP on 1 thread: seconds", camp1, Target::None);
    bench.row("MT-CAMP on 2 threads: seconds", camp2, Target::None);
}

/// What a user of the crate would write: build, search, and print each match.
fn with_the_crate(patterns: &[(bool, Vec<u8>)], input: &Path, kind: AhoCorasickKind) -> f64 {
    let start = Instant::now();
    let mut bytes = std::fs::read(input).unwrap();
    let mut out = std::io::BufWriter::new(std::fs::File::create("/dev/null").unwrap());
    let mut number = itoa::Buffer::new();
    for nocase in [false, true] {
        let own = patterns
            .iter()
            .enumerate()
            .filter(|(_, pattern)| pattern.0 == nocase);
        let (tails, words): (Vec<_>, Vec<_>) = own
            .map(|(id, pattern)| {
                (
                    format!("\t{id}\t1:{id}\n"),
                    if nocase {
                        pattern.1.to_ascii_lowercase()
                    } else {
                        pattern.1.clone()
                    },
                )
            })
            .unzip();
        for found in AhoCorasick::builder()
            .kind(Some(kind))
            .build(words)
            .unwrap()
            .find_overlapping_iter(&bytes)
        {
            for part in ["0\t", number.format(found.end()), &tails[found.pattern()]] {
                out.write_all(part.as_bytes()).unwrap();
            }
        }
        bytes.make_ascii_lowercase();
    }
    start.elapsed().as_secs_f64()
}

fn libraries(bench: &mut Bench) {
    let input = bench.folder.join("traffic");
    let list = bench.folder.join("patterns");
    let program = bench.folder.join("hyperscan");
    std::fs::write(&input, traffic(bench, 20)).unwrap();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/benchmark/hyperscan.c");
    assert!(
        Command::new("cc")
            .args(["-O2", source, "-lhs", "-o"])
            .arg(&program)
            .status()
            .unwrap()
            .success()
    );
    for (set, name) in REAL_SETS {
        let (manifest, _) = bench.generate("core", set, "--engine hybrid --select fast");
        let entries = || {
            manifest["patterns"]
                .as_array()
                .unwrap()
                .iter()
                .map(|entry: &Value| (entry["nocase"] == true, entry["hex"].as_str().unwrap()))
        };
        std::fs::write(
            &list,
            entries()
                .map(|(nocase, hex)| format!("{} {hex}\n", u8::from(nocase)))
                .collect::<String>(),
        )
        .unwrap();
        let patterns: Vec<_> = entries()
            .map(|entry| entry.0)
            .zip(crate::bench::literals(&manifest))
            .collect();

        let ours = best_of_three(|| {
            bench
                .patgen(
                    "scan --select fast --threads 1",
                    &[bench.data.join(set), "--input".into(), input.clone()],
                )
                .seconds
        });
        let theirs = [AhoCorasickKind::DFA, AhoCorasickKind::ContiguousNFA]
            .map(|kind| best_of_three(|| with_the_crate(&patterns, &input, kind)));
        let hyperscan = |mode: &str| {
            Command::new(&program)
                .arg(&list)
                .arg(&input)
                .arg(mode)
                .output()
                .unwrap()
        };
        let seconds = |mode| {
            String::from_utf8(hyperscan(mode).stderr)
                .unwrap()
                .lines()
                .last()
                .unwrap()
                .parse()
                .unwrap()
        };
        let [counting, printing] = ["count", "print"].map(|mode| best_of_three(|| seconds(mode)));
        let of_crate = theirs[0].min(theirs[1]);
        for (figure, value, target) in [
            ("Seconds of `scan`", ours, Target::None),
            (
                "Times that of the `aho-corasick` crate's best automaton",
                ours / of_crate,
                Target::AtMost(1.0),
            ),
            (
                "Times that of Hyperscan's search, with its matches printed",
                ours / printing,
                Target::None,
            ),
            (
                "The same, with its matches only counted",
                ours / counting,
                Target::None,
            ),
        ] {
            bench.cell(figure, name, value, target);
        }

        let mut options = patgen::ScanOptions::default();
        options.core = Some(bench.folder.join("core"));
        let mut lines = Vec::new();
        patgen::scan(
            &[],
            std::slice::from_ref(&input),
            &options,
            &mut lines,
            patgen::Progress::QUIET,
        )
        .unwrap();
        let pairs = |lines: &[u8], skip: usize| {
            let pair = |line: &str| {
                line.split('\t')
                    .skip(skip)
                    .take(2)
                    .fold(0, |pair, field| pair << 32 | field.parse::<u64>().unwrap())
            };
            let mut pairs: Vec<_> = str::from_utf8(lines).unwrap().lines().map(pair).collect();
            pairs.sort_unstable();
            pairs
        };
        assert!(
            pairs(&lines, 1) == pairs(&hyperscan("print").stdout, 0),
            "Hyperscan finds other matches"
        );
    }
}
