//! What the shell adds: updates, rules and frames.

use std::collections::BTreeSet;

use crate::Case;
use crate::bench::{Bench, REAL_SETS, SMALL, SNORT, Target, number};

pub const CASES: &[Case] = &[
    ("shell-update", update),
    ("shell-clock", clock),
    ("rules-classes", classes),
    ("rules-records", records),
    ("rules-sustained", sustained),
];

fn update(bench: &mut Bench) {
    std::fs::write(bench.folder.join("one"), "one more pattern").unwrap();
    for engine in ["bitsplit", "bfsm", "tcam", "hybrid"] {
        bench.generate(
            engine,
            SNORT,
            &format!("--engine {engine} --loadable --spare 10"),
        );
        let update = |run| {
            let line = format!("update {engine} -o {engine}_{run}");
            bench
                .patgen(&line, &[bench.data.join(SNORT), "one".into()])
                .seconds
        };
        let seconds = (0..3).map(update).fold(f64::INFINITY, f64::min);
        let files = bench.folder.join(engine).read_dir().unwrap();
        let sizes: Vec<_> = files
            .map(|file| file.unwrap().metadata().unwrap().len())
            .collect();
        let row = format!("`{engine}`");
        bench.cell(&row, "ms", 1000.0 * seconds, Target::AtMost(100.0));
        bench.cell(
            &row,
            "writes",
            bench.writes(&format!("{engine}_0/update.bus")),
            Target::None,
        );
        bench.cell(
            &row,
            "writes to load it all",
            bench.writes(&format!("{engine}/load.bus")),
            Target::None,
        );
        bench.cell(&row, "files", sizes.len() as f64, Target::None);
        bench.cell(
            &row,
            "MB",
            sizes.iter().sum::<u64>() as f64 / 1e6,
            Target::None,
        );
    }
}

fn clock(bench: &mut Bench) {
    for (engine, feature) in [
        ("bitsplit", "--loadable"),
        ("bfsm", "--loadable"),
        ("hybrid", "--framing ethernet"),
    ] {
        let [plain, with] = ["", feature].map(|flags| {
            bench.generate(
                "core",
                SMALL,
                &format!("--engine {engine} --target ecp5-85k --report first {flags}"),
            );
            number(&bench.synthesize("core", ""), "fmax_mhz")
        });
        let row = format!("`{engine} {feature}`");
        bench.cell(&row, "MHz", with, Target::None);
        bench.cell(
            &row,
            "% lost",
            100.0 * (1.0 - with / plain),
            Target::AtMost(10.0),
        );
    }
}

fn classes(bench: &mut Bench) {
    for (set, name) in REAL_SETS {
        for flags in ["--checker circuit", "--checker tables --framing ethernet"] {
            let (json, _) = bench.output(&format!("check --json {flags}"), &[bench.data.join(set)]);
            let account: serde_json::Value = serde_json::from_str(&json).unwrap();
            for class in ["exact", "candidate", "raw_only", "not_covered"] {
                let count = number(&account["classes"], class);
                let row = format!("{name} | `{flags}`");
                bench.cell(&row, &class.replace('_', " "), count, Target::None);
            }
        }
    }
}

fn records(bench: &mut Bench) {
    for (set, name) in REAL_SETS {
        for (report, framing) in [
            ("every", "payload"),
            ("first", "payload"),
            ("rules", "payload"),
            ("rules", "ethernet"),
        ] {
            let (captures, lengths) = if framing == "payload" {
                (bench.captures(), Vec::new())
            } else {
                bench.ethernet_captures()
            };
            let paths = [vec![bench.data.join(set), "--input".into()], captures].concat();
            let (lines, summary) = bench.output(
                &format!("scan --report {report} --framing {framing}"),
                &paths,
            );
            let packets: f64 = summary
                .split(" in ")
                .last()
                .unwrap()
                .split(' ')
                .next()
                .unwrap()
                .parse()
                .unwrap();
            let suspect: BTreeSet<usize> = lines
                .lines()
                .map(|line| line.split('\t').next().unwrap().parse().unwrap())
                .collect();
            let row = format!("{name} | `{report}` | `{framing}`");
            let records = lines.lines().count() as f64 / packets;
            bench.cell(&row, "records a packet", records, Target::None);
            let percent = 100.0 * suspect.len() as f64 / packets;
            bench.cell(&row, "% of packets with one", percent, Target::None);
            if !lengths.is_empty() {
                let bytes: usize = suspect.iter().map(|&frame| lengths[frame]).sum();
                let percent = 100.0 * bytes as f64 / lengths.iter().sum::<usize>() as f64;
                bench.cell(&row, "% of bytes in those", percent, Target::None);
            }
        }
    }
}

fn sustained(bench: &mut Bench) {
    for (engine, width) in [
        ("bitsplit", 1),
        ("shiftor", 1),
        ("bfsm", 1),
        ("tcam", 1),
        ("camp", 1),
        ("hybrid", 4),
    ] {
        bench.generate(
            "core",
            SNORT,
            &format!("--engine {engine} --bytes-per-cycle {width} --report rules"),
        );
        let bytes = bench.sustained("core", &bench.captures());
        bench.cell(
            "bytes a cycle",
            &format!("`{engine}`, width {width}"),
            bytes,
            if engine == "bitsplit" {
                Target::AtLeast(0.95)
            } else {
                Target::None
            },
        );
    }
}
