//! The rates that `compare` expects, against those that `sim` measures.

use std::path::PathBuf;

use crate::Case;
use crate::bench::{Bench, ENGINES, SNORT, Target, number};

pub const CASES: &[Case] = &[
    ("rates-wide", |bench| matrix(bench, 8)),
    ("rates-narrow", |bench| matrix(bench, 1)),
    ("rates-whole-set", whole_set),
];

const REPORTS: [&str; 3] = ["first", "rules", "every"];

/// Files of Snort 2.2.0 that every engine holds at a width of 8. They have patterns of one byte, and
/// runs of zeros.
const FILES: [&str; 4] = ["dns", "exploit", "misc", "shellcode"];

fn matrix(bench: &mut Bench, width: usize) {
    let rules = FILES.map(|name| bench.data.join(format!("{SNORT}/{name}.rules")));
    let apps = vec![bench.data.join("apps/apps.pcap")];
    let traffic = [("the captures", bench.captures()), ("apps", apps)];
    for report in REPORTS {
        let flags = format!("--report {report} --bytes-per-cycle {width}");
        hold(bench, &ENGINES, &flags, &rules, &traffic);
    }
}

fn whole_set(bench: &mut Bench) {
    let rules = [bench.data.join(SNORT)];
    let traffic = [("the captures", bench.captures())];
    for report in REPORTS {
        let flags = format!("--report {report} --bytes-per-cycle 64");
        hold(bench, &["hybrid"], &flags, &rules, &traffic);
    }
}

/// What `compare` expects of each of some engines.
fn expected(bench: &Bench, engines: &[&str], flags: &str, paths: &[PathBuf]) -> Vec<f64> {
    let (json, _) = bench.output(&format!("compare --json {flags}"), paths);
    let comparison: serde_json::Value = serde_json::from_str(&json).unwrap();
    let rows = comparison["engines"].as_array().unwrap();
    let of_engine = |engine: &&str| {
        let row = rows.iter().find(|row| row["engine"] == *engine).unwrap();
        number(row, "bytes_per_cycle")
    };
    engines.iter().map(of_engine).collect()
}

fn hold(
    bench: &mut Bench,
    engines: &[&str],
    flags: &str,
    rules: &[PathBuf],
    traffic: &[(&str, Vec<PathBuf>)],
) {
    let on_sample = expected(bench, engines, flags, rules);
    for engine in engines {
        bench.patgen(
            &format!("verilog -o {engine} --engine {engine} {flags}"),
            rules,
        );
    }
    for (name, inputs) in traffic {
        let paths = [rules, &["--input".into()], inputs].concat();
        let on_input = expected(bench, engines, flags, &paths);
        for (index, engine) in engines.iter().enumerate() {
            let measured = bench.sustained(engine, inputs);
            let core = format!("{engine} {flags}, on {name}");
            bench.row(&format!("{core}: bytes a cycle"), measured, Target::None);
            bench.row(
                &format!("{core}: percent that --input is off"),
                100.0 * (on_input[index] / measured - 1.0).abs(),
                Target::AtMost(15.0),
            );
            bench.row(
                &format!("{core}: the sample's figure, in times that"),
                on_sample[index] / measured,
                Target::AtMost(2.0),
            );
        }
    }
}
