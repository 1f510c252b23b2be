//! Rules and captures are read as the IDS reads them.

mod captures;
#[path = "../common/mod.rs"]
mod common;
mod conditions;
mod dialects;
mod formats;
mod known_misses;
mod unknown;
mod wire;

use common::Sandbox;
use serde_json::Value;

/// A rule on any TCP packet, with the sid 1.
fn rule(options: &str) -> String {
    format!("alert tcp any any -> any any ({options} sid:1;)\n")
}

/// The names that `scan` prints for the files `rules` and `input`, each once, in order.
fn names(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    let lines = sandbox
        .run(&format!("scan rules --input input {flags}"))
        .ok();
    let names = (lines.stdout.lines()).map(|line| line.rsplit('\t').next().unwrap().to_owned());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.dedup();
    names
}

/// Whether the rule with the sid 1 is found in an input. A second rule keeps the set from being empty.
fn finds(rules: &str, input: &[u8], flags: &str) -> bool {
    let sandbox = Sandbox::with_rules(rules);
    sandbox.write(
        "other",
        "alert ip any any -> any any (content:\"never\"; sid:99;)",
    );
    sandbox.write("input", input);
    names(&sandbox, &format!("{flags} -- other")).contains(&"1:1".into())
}

fn reports(rules: &str, input: &[u8]) -> bool {
    finds(rules, input, "--report rules")
}

fn account(sandbox: &Sandbox, flags: &str) -> Value {
    serde_json::from_str(
        &sandbox
            .run(&format!("check rules --json {flags}"))
            .ok()
            .stdout,
    )
    .unwrap()
}

/// The class of the first rule.
fn class(rules: &str) -> String {
    let report = account(&Sandbox::with_rules(rules), "");
    report["inexact"][0]["class"]
        .as_str()
        .unwrap_or("exact")
        .into()
}
