//! Measures every figure of `docs/benchmark.md`, holds it against its target, stores it in
//! `benches/results.json`, and writes the page from that.
//!
//! `cargo bench` runs all cases; `cargo bench -- WORD...` runs those whose names hold any word.

mod baselines;
mod bench;
mod bfsm;
mod bitsplit;
mod capture;
mod hybrid;
mod overview;
mod page;
mod parallel;
mod plots;
mod rates;
mod regex_oracle;
mod regexes;
mod results;
mod routed;
mod scale;
mod shell;
mod shiftor;
mod synthesis;
mod tables;
mod tcam;
mod track;
mod vendors;

use std::process::ExitCode;

use bench::Bench;
use results::Figure;

type Case = (&'static str, fn(&mut Bench));

fn main() -> ExitCode {
    let Some(data) = std::env::var_os("PATGEN_DATA").filter(|folder| !folder.is_empty()) else {
        eprintln!("skipped the benchmark: PATGEN_DATA is not set");
        return ExitCode::SUCCESS;
    };
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| !arg.starts_with('-'))
        .collect();
    let wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    let cases = [
        routed::CASES,
        bitsplit::CASES,
        shiftor::CASES,
        bfsm::CASES,
        tcam::CASES,
        parallel::CASES,
        shell::CASES,
        hybrid::CASES,
        regexes::CASES,
        tables::CASES,
        track::CASES,
        rates::CASES,
        scale::CASES,
        overview::CASES,
        vendors::CASES,
        &[("page", |_| {})],
    ]
    .concat();
    let names: Vec<_> = cases.iter().map(|case| case.0).collect();
    if !names.iter().any(|name| wanted(name)) {
        eprintln!("no such case; the cases are {}", names.join(", "));
        return ExitCode::from(2);
    }
    let mut missed = 0;
    for (name, case) in cases.into_iter().filter(|(name, _)| wanted(name)) {
        println!("\n{name}");
        let mut bench = Bench::new(name, data.as_ref());
        case(&mut bench);
        missed += bench
            .figures
            .iter()
            .filter(|figure| figure.is_missed())
            .count();
        publish(name, bench.figures, &names);
    }
    println!("\ntargets missed: {missed}");
    ExitCode::from(u8::from(missed > 0))
}

/// Stores a case's figures in place of its earlier ones, and writes the page and its plots.
fn publish(case: &str, figures: Vec<Figure>, cases: &[&str]) {
    let place = |figure: &Figure| cases.iter().position(|&name| name == figure.case);
    let mut all = results::read();
    all.retain(|figure| figure.case != case && place(figure).is_some());
    all.extend(figures);
    all.sort_by_key(place);
    // With a figure on each line, a run's changes are plain to see.
    let lines: Vec<_> = all
        .iter()
        .map(|figure| serde_json::to_string(figure).unwrap())
        .collect();
    std::fs::write(results::RESULTS, format!("[\n{}\n]\n", lines.join(",\n"))).unwrap();
    let text = std::fs::read_to_string(page::PAGE).unwrap();
    std::fs::write(page::PAGE, page::filled(&text, &all)).unwrap();
    plots::draw(&all);
}
