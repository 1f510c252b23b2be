//! The forms of `hybrid` that only a wide core or a large set gets.

use crate::cases::{self, Case};
use crate::common::word;
use crate::{RESTLESS, Trial};

const FULL_SEGMENT: usize = 1460;

/// So many words of 4 to 40 letters, of which some dozens share an ending.
fn large_set(count: usize, ending: &str) -> Case {
    let random = &mut fastrand::Rng::with_seed(20);
    let mut case = cases::traps().remove(0);
    for index in 0..count {
        let own = word(random, "abcdefghijklmnopqrstuvwxyz", 4, 40);
        let text = if index < 36 {
            own[..4].to_owned() + ending
        } else {
            own
        };
        case.add(text.as_bytes(), index % 3 == 0);
    }
    for words in case.patterns.chunks(40).step_by(16) {
        let with_near_miss = |(bytes, _): &(Vec<u8>, bool)| [bytes, &bytes[1..]].concat();
        case.packets
            .push(words.iter().flat_map(with_near_miss).collect());
    }
    case
}

#[test]
fn a_screened_core_is_right_with_each_feature() {
    let features = [
        "--report first --records-per-cycle 4",
        "--report first --records-per-cycle 2 --channels 2 --overflow drop",
        "--report first --flows 2 --loadable",
        "--records-per-cycle 3 --loadable --pipeline 1",
    ];
    for (seed, flags) in (2..).zip(features) {
        let flags = format!("--engine hybrid --bytes-per-cycle 16 {flags}");
        let case = cases::random(seed);
        let trial = Trial::new(&case, &flags);
        trial.sandbox.lint("rtl_out");
        trial
            .walk()
            .simulate(&format!("--simulator icarus {RESTLESS}"));
    }
}

#[test]
fn a_hardened_core_is_right_and_a_shared_ending_does_not_slow_it() {
    let ending = "-0123456789".repeat(4);
    let case = large_set(4200, &ending);
    let flags = "--engine hybrid --bytes-per-cycle 32 --report first --records-per-cycle 2";
    let trial = Trial::new(&case, flags);
    let sandbox = &trial.sandbox;
    assert_eq!(
        sandbox.json("rtl_out/patgen.json")["figures"]["verifiers"],
        5
    );
    trial.walk().simulate("--simulator verilator");

    let rate_on = |payload: &str| {
        let line = "sim --simulator verilator --stats stats --input";
        sandbox.run_with(line, &vec![payload.to_owned(); 100]).ok();
        sandbox.json("stats")["bytes_per_cycle"].as_f64().unwrap()
    };
    sandbox.write("ending", &ending.repeat(40)[..FULL_SEGMENT]);
    assert!(rate_on("ending") >= 4.0);

    let said = sandbox.run("slowest -o slowest").ok().stderr;
    let (before, _) = said.split_once(" bytes a cycle").unwrap();
    let expected: f64 = before.split_whitespace().last().unwrap().parse().unwrap();
    let measured = rate_on("slowest");
    assert_eq!(sandbox.contents("")["slowest"].len(), FULL_SEGMENT);
    assert!(measured < rate_on("ending"), "{said}");
    assert!(
        (expected / measured - 1.0).abs() < 0.15,
        "{said} {measured}"
    );
}

#[test]
fn rows_go_into_ultra_ram_only_if_they_start_empty() {
    let case = large_set(1000, "");
    let flags = "--engine hybrid --bytes-per-cycle 8 --loadable --target xcvu9p";
    let ultra_rams = |trial: &Trial| {
        trial.sandbox.json("rtl_out/patgen.json")["estimate"]["ultra_rams"].as_u64()
    };
    assert_eq!(ultra_rams(&Trial::new(&case, flags)), None);

    let trial = Trial::new(&case, &format!("{flags} --start-empty"));
    assert_eq!(ultra_rams(&trial), Some(4));
    trial.sandbox.lint("rtl_out");
    trial.walk().simulate("--simulator verilator");
}
