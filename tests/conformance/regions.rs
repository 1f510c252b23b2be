//! One packet in several lanes, or on several threads.

use crate::common::Sandbox;

#[test]
fn a_match_across_every_region_boundary_is_found_once() {
    let sandbox = Sandbox::with_rules("boundary\nry\n");
    // At every offset of three regions, and so that the packet ends there or goes on.
    let packets: Vec<_> = (0..100)
        .map(|offset| {
            format!(
                "{}boundary{}",
                ".".repeat(offset),
                ".".repeat(offset % 3 * 9)
            )
        })
        .collect();
    let inputs = sandbox.packets(&packets);
    let expected: String = (0..100)
        .map(|packet| {
            format!(
                "{packet}\t{0}\t0\tboundary\n{packet}\t{0}\t1\try\n",
                packet + 8
            )
        })
        .collect();
    for (engine, width) in ["bitsplit", "bfsm"]
        .into_iter()
        .flat_map(|engine| [2, 4, 8].map(|width| (engine, width)))
    {
        sandbox
            .run(&format!(
                "verilog rules --engine {engine} --bytes-per-cycle {width} --region-bytes 32"
            ))
            .ok();
        assert_eq!(
            sandbox
                .run_with("sim --simulator icarus --gaps 5 --input", &inputs)
                .ok()
                .stdout,
            expected,
            "{engine} {width}"
        );
    }
}

#[test]
fn any_number_of_threads_prints_the_same() {
    let sandbox = Sandbox::with_rules("abaab\nbb\n");
    sandbox.write(
        "regex",
        "patterns:\n- regex: (aab)*ab\n- regex: b[ab]*bbbbbbbb",
    );
    sandbox.write(
        "input",
        crate::common::word(&mut fastrand::Rng::with_seed(1), "aab.", 300_000, 300_000),
    );
    for rules in ["rules", "rules --report first", "regex"] {
        let expected = sandbox
            .run(&format!("scan {rules} --threads 1 --input input"))
            .ok()
            .stdout;
        assert!(expected.lines().count() >= 2);
        for flags in [
            "--threads 3",
            "--threads 1 --engine camp",
            "--threads 5 --engine camp",
        ] {
            assert!(
                sandbox
                    .run(&format!("scan {rules} {flags} --input input"))
                    .ok()
                    .stdout
                    == expected,
                "{rules} {flags}"
            );
        }
    }
}
