//! The `pcre` options of the Snort 3 community rules, on the captures.

use std::collections::BTreeSet;
use std::path::Path;

use crate::common::{data, files_in};
use crate::{Trial, regex_oracle};

/// Those of them that need no widening.
const REGULAR: usize = 613;

/// All of them, with the captures' payloads.
fn trial(data: &Path) -> Trial {
    let text = std::fs::read_to_string(data.join("regexes/snort3-community.regex")).unwrap();
    let regexes: Vec<_> = text.lines().filter(|line| line.starts_with('/')).collect();
    let mut trial = Trial::new(&regexes, &[""; 0]);
    trial.inputs = files_in(&data.join("traffic"), ".pcap");
    let sandbox = &trial.sandbox;
    sandbox.write("any", "x");
    sandbox
        .run("verilog any --engine hybrid --bytes-per-cycle 64 -o player")
        .ok();
    sandbox
        .run_with("sim player --export --input", &trial.inputs)
        .ok();
    trial.subjects = regex_oracle::subjects_of(&sandbox.read("player/testbench/beats_0.txt"));
    trial
}

#[test]
fn the_rtl_has_the_first_matches_of_hyperscan() {
    let Some(data) = data("the Snort 3 regexes") else {
        return;
    };
    let trial = trial(&data);
    let flags = "--skip-invalid --report first --bytes-per-cycle 2 --target ecp5-85k";
    trial
        .sandbox
        .run(&format!("verilog set.regex {flags}"))
        .ok();
    let manifest = trial.sandbox.json("rtl_out/patgen.json");
    let patterns = manifest["patterns"].as_array().unwrap();
    let built: BTreeSet<_> = patterns
        .iter()
        .map(|own| own["regex"].as_str().unwrap())
        .collect();
    assert!(manifest["engine"] == "nfa" && built.len() == REGULAR);

    let (theirs, refused) = trial.oracle("hyperscan");
    let is_built = |regex: &usize| built.contains(trial.regexes[*regex].as_str());
    assert!((0..trial.regexes.len()).all(|regex| is_built(&regex) != refused.contains(&regex)));
    assert!(theirs.len() > 60_000);
    trial.expect("sim --simulator verilator --stats stats", &theirs);
    assert!(trial.sandbox.json("stats")["bytes_per_cycle"].as_f64() > Some(1.95));
    trial.expect("scan --core rtl_out --engine nfa", &theirs);
}

#[test]
fn all_build_once_widened_and_fit_a_kintex_7_beside_their_fast_patterns() {
    let Some(data) = data("the Snort 3 regexes with their rules") else {
        return;
    };
    let trial = trial(&data);
    let golden = trial.found("scan set.regex --widen --report first");
    trial.expect(
        "scan set.regex --widen --report first --engine nfa",
        &golden,
    );

    let rules = [data.join("snort3-community").display().to_string()];
    let line = "verilog --select fast --skip-invalid --report first --target xc7k325t set.regex";
    let run = trial.sandbox.run_with(line, &rules);
    run.exits(0, &format!("and nfa for {REGULAR} other patterns"));
}
