//! What the shell adds: updates, rules and frames.

use std::collections::BTreeSet;

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SMALL, SNORT, Target, number};

pub const CASES: &[Case] = &[
    ("shell-update", update),
    ("shell-clock", clock),
    ("rules-records", records),
    ("rules-sustained", sustained),
    ("rules-routed", routed),
];

fn update(bench: &mut Bench) {
    std::fs::write(bench.folder.join("one"), "one more pattern").unwrap();
    for engine in ["bitsplit", "bfsm", "tcam", "hybrid"] {
        bench.generate(
            engine,
            SNORT,
            &format!("--engine {engine} --loadable --spare 10"),
        );
        let cost = bench.patgen(
            &format!("update {engine} -o {engine}_next"),
            &[bench.data.join(SNORT), "one".into()],
        );
        bench.row(
            &format!("{engine}: ms"),
            1000.0 * cost.seconds,
            Target::AtMost(100.0),
        );
        let script =
            std::fs::read_to_string(bench.folder.join(format!("{engine}_next/update.bus")))
                .unwrap();
        bench.row(
            &format!("{engine}: writes"),
            script.matches("\nwrite").count() as f64,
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
        bench.row(&format!("{engine} {feature}: MHz"), with, Target::None);
        bench.row(
            &format!("{engine} {feature}: percent lost"),
            100.0 * (1.0 - with / plain),
            Target::AtMost(10.0),
        );
    }
}

fn records(bench: &mut Bench) {
    for set in [SNORT, EMERGING_THREATS] {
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
            let name = format!("{set}, {report}, {framing}");
            bench.row(
                &format!("{name}: records a packet"),
                lines.lines().count() as f64 / packets,
                Target::None,
            );
            bench.row(
                &format!("{name}: percent of packets clean"),
                100.0 * (1.0 - suspect.len() as f64 / packets),
                Target::None,
            );
            if !lengths.is_empty() {
                let bytes: usize = suspect.iter().map(|&frame| lengths[frame]).sum();
                bench.row(
                    &format!("{name}: percent of bytes to the host"),
                    100.0 * bytes as f64 / lengths.iter().sum::<usize>() as f64,
                    Target::None,
                );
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
        bench.row(
            &format!("{engine}, width {width}: bytes a cycle"),
            bytes,
            if engine == "bitsplit" {
                Target::AtLeast(0.95)
            } else {
                Target::None
            },
        );
    }
}

fn routed(bench: &mut Bench) {
    bench.generate(
        "rules",
        SNORT,
        "--engine bfsm --target ecp5-85k --report rules --framing ethernet",
    );
    bench.route("rules", Target::None, Target::None);
}
