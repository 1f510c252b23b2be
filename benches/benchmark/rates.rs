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
    let traffic = [bench.captures(), apps];
    for report in REPORTS {
        let flags = format!("--report {report} --bytes-per-cycle {width}");
        let trials = trials(bench, &ENGINES, &flags, &rules, &traffic);
        note(bench, &format!("{width} | `{report}`"), &trials);
    }
}

fn whole_set(bench: &mut Bench) {
    let rules = [bench.data.join(SNORT)];
    let traffic = [bench.captures()];
    for report in REPORTS {
        let flags = format!("--report {report} --bytes-per-cycle 64");
        let trials = trials(bench, &["hybrid"], &flags, &rules, &traffic);
        note(bench, &format!("64 | `{report}`"), &trials);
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

/// One core's bytes a cycle on some traffic, and what `compare` expects with that and without.
struct Trial {
    measured: f64,
    on_input: f64,
    on_sample: f64,
}

fn trials(
    bench: &Bench,
    engines: &[&str],
    flags: &str,
    rules: &[PathBuf],
    traffic: &[Vec<PathBuf>],
) -> Vec<Trial> {
    let on_sample = expected(bench, engines, flags, rules);
    for engine in engines {
        bench.patgen(
            &format!("verilog -o {engine} --engine {engine} {flags}"),
            rules,
        );
    }
    let mut trials = Vec::new();
    for inputs in traffic {
        let paths = [rules, &["--input".into()], inputs].concat();
        let on_input = expected(bench, engines, flags, &paths);
        trials.extend(engines.iter().enumerate().map(|(index, engine)| Trial {
            measured: bench.sustained(engine, inputs),
            on_input: on_input[index],
            on_sample: on_sample[index],
        }));
    }
    trials
}

fn note(bench: &mut Bench, row: &str, trials: &[Trial]) {
    let least = |figure: fn(&Trial) -> f64| trials.iter().map(figure).fold(f64::MAX, f64::min);
    let most = |figure: fn(&Trial) -> f64| trials.iter().map(figure).fold(0.0, f64::max);
    let off = most(|trial| 100.0 * (trial.on_input / trial.measured - 1.0).abs());
    let by_sample = |trial: &Trial| trial.on_sample / trial.measured;
    for (column, value, target) in [
        (
            "bytes a cycle: least",
            least(|trial| trial.measured),
            Target::None,
        ),
        ("most", most(|trial| trial.measured), Target::None),
        ("with `--input`: most % off", off, Target::AtMost(15.0)),
        ("without: least times that", least(by_sample), Target::None),
        ("most times", most(by_sample), Target::AtMost(2.0)),
    ] {
        bench.cell_in("rates", row, column, value, target);
    }
}
