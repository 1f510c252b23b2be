//! Programs against a backtracking search.

use rayon::prelude::*;

use crate::common::random_rules::{LETTERS_AND_NUMBERS, RandomRule, Trial};
use crate::common::{Sandbox, word};
use crate::{rules_of, simulated};

#[test]
fn random_rules_agree_with_a_backtracking_search_at_every_width() {
    let cores = [
        ("bitsplit", 1, 1),
        ("bfsm", 2, 1),
        ("tcam", 4, 2),
        ("camp", 1, 3),
        ("shiftor", 8, 1),
        ("hybrid", 16, 1),
        ("hybrid", 32, 3),
        ("hybrid", 64, 2),
    ];
    cores
        .par_iter()
        .enumerate()
        .for_each(|(seed, (engine, width, checkers))| {
            let random = &mut fastrand::Rng::with_seed(seed as u64);
            let rules: Vec<_> = (0..40)
                .map(|sid| RandomRule::with_numbers(random, sid))
                .collect();
            let sparse = LETTERS_AND_NUMBERS.to_owned() + &".".repeat(40);
            let packet = |index: usize| match index % 3 {
                0 => word(random, &sparse, 60, 200),
                _ => word(random, LETTERS_AND_NUMBERS, 0, 40),
            };
            let packets: Vec<_> = (0..18).map(packet).collect();
            let flags = format!("--bytes-per-cycle {width} --checkers {checkers}");
            let trial = Trial::new(&rules, &packets, "tables", engine, &flags);
            assert!(trial.prove_models() > 25);
            trial.prove_rtl();
        });
}

#[test]
fn the_netlist_agrees_too() {
    let random = &mut fastrand::Rng::with_seed(50);
    let rules: Vec<_> = (0..20)
        .map(|sid| RandomRule::with_numbers(random, sid))
        .collect();
    let packets: Vec<_> = (0..6)
        .map(|_| word(random, LETTERS_AND_NUMBERS, 10, 40))
        .collect();
    Trial::new(
        &rules,
        &packets,
        "tables",
        "shiftor",
        "--bytes-per-cycle 16",
    )
    .prove_netlist();
}

#[test]
fn thousands_of_random_rules_agree_in_software() {
    let random = &mut fastrand::Rng::with_seed(99);
    let rules: Vec<_> = (0..6000)
        .map(|sid| RandomRule::with_numbers(random, sid))
        .collect();
    let packets: Vec<_> = (0..150)
        .map(|_| word(random, LETTERS_AND_NUMBERS, 0, 70))
        .collect();
    assert!(Trial::new(&rules, &packets, "tables", "bitsplit", "").prove_models() > 5000);
}

#[test]
fn long_contents_and_far_places_are_exact() {
    let long = "0123456789abcdefghijklmnopqrstuvwxyz".repeat(3);
    let sandbox = Sandbox::with_rules(&rules_of(
        "ip",
        &[
            &format!("content:\"{long}\"; nocase;"),
            r#"content:"a"; content:"b"; distance:600; within:1;"#,
        ],
    ));
    let inputs = sandbox.packets(&[
        format!("...{}", long.to_uppercase()),
        format!("{}.", &long[..long.len() - 1]),
        format!(".{}", &long[1..]),
        format!("aa{:600}b", ""),
        format!("aa{:601}b", ""),
    ]);
    assert_eq!(simulated(&sandbox, "", &inputs), [(0, 1), (3, 2)]);
    let manifest = sandbox.json("rtl_out/patgen.json");
    assert!(manifest["rules"][0]["class"] == "exact" && manifest["rules"][1]["class"] == "exact");
}

#[test]
fn repeated_contents_cost_steps_in_proportion_to_the_packet() {
    let chain = r#"content:"a"; distance:0; within:9; "#.repeat(12);
    let options = format!(r#"content:"a"; {chain} content:"b"; within:1;"#);
    let sandbox = Sandbox::with_rules(&rules_of("ip", &[&options]));
    sandbox.write("input", format!("b{}", "a".repeat(2000)));
    let account = sandbox.run("check rules --json --input input").ok().stdout;
    let account: serde_json::Value = serde_json::from_str(&account).unwrap();
    assert_eq!(account["profile"]["flagged"], 0);
    assert!(
        account["profile"]["steps"].as_u64().unwrap() < 3 * 14 * 2000,
        "{account}"
    );
}
