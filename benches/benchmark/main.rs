//! Measures every figure of `docs/benchmark.md`, and holds it against its target.
//!
//! `cargo bench` runs all cases; `cargo bench -- WORD...` runs those whose names hold any word.

mod baselines;
mod bench;
mod bfsm;
mod bitsplit;
mod hybrid;
mod overview;
mod parallel;
mod plots;
mod rates;
mod scale;
mod shell;
mod shiftor;
mod tables;
mod tcam;
mod vendors;

use std::process::ExitCode;

use bench::Bench;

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
        bitsplit::CASES,
        shiftor::CASES,
        bfsm::CASES,
        tcam::CASES,
        parallel::CASES,
        shell::CASES,
        hybrid::CASES,
        tables::CASES,
        rates::CASES,
        scale::CASES,
        overview::CASES,
        vendors::CASES,
        plots::CASES,
    ]
    .concat();
    if !cases.iter().any(|(name, _)| wanted(name)) {
        let names: Vec<_> = cases.iter().map(|case| case.0).collect();
        eprintln!("no such case; the cases are {}", names.join(", "));
        return ExitCode::from(2);
    }
    let mut missed = 0;
    for (name, case) in cases.into_iter().filter(|(name, _)| wanted(name)) {
        println!("\n### {name}\n\n| figure | measured | target |\n|---|---|---|");
        let mut bench = Bench::new(name, data.as_ref());
        case(&mut bench);
        missed += bench.missed;
    }
    println!("\ntargets missed: {missed}");
    ExitCode::from(u8::from(missed > 0))
}
