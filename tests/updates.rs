//! Loadable cores, and the scripts that change them.

mod common;

use std::collections::BTreeSet;

use common::{Sandbox, capture, frame, word};

const LOADABLE: [&str; 4] = ["bitsplit", "bfsm", "tcam", "hybrid"];

/// Builds a core, moves it through random sets, and plays all the scripts under traffic.
fn chain(flags: &str, updates: usize, packets: u16) -> serde_json::Value {
    let sandbox = Sandbox::new();
    let random = &mut fastrand::Rng::with_seed(8);
    let mut set = BTreeSet::new();
    let mut sets = Vec::new();
    for step in 0..=updates {
        set.retain(|_| random.u8(..12) > 0);
        for _ in 0..if step == 0 { 40 } else { 3 } {
            let least = if random.u8(..20) == 0 { 1 } else { 3 };
            set.insert(format!(
                "- {{text: {}, nocase: {}}}\n",
                word(random, "abcD", least, 7),
                random.bool()
            ));
        }
        sets.push(
            set.iter()
                .fold("patterns:\n".to_owned(), |text, line| text + line),
        );
    }
    let core = format!("--loadable --max-length 15 --engine {flags}");
    let scripts = sandbox.chain_of_updates(&core, &sets);
    sandbox.write(
        "traffic",
        capture((0..packets).map(|index| {
            frame(
                6,
                [index % 5, 80],
                word(random, "abcDdA..", 1, 120).as_bytes(),
            )
        })),
    );
    sandbox
        .run(&format!(
            "sim 0 --simulator verilator --stats stats {scripts} --input traffic"
        ))
        .ok();
    let stats = sandbox.json("stats");
    assert!(
        stats["packets_during_scripts"].as_u64() > Some(updates as u64)
            && stats["matches"].as_u64() > Some(packets.into()),
        "{stats}"
    );
    // The last folder stands alone.
    let walked = |engine: &str| {
        sandbox
            .run(&format!(
                "scan --core {updates} --engine {engine} --input traffic"
            ))
            .ok()
            .stdout
    };
    assert!(walked("auto") == walked(flags.split(' ').next().unwrap()));
    stats
}

#[test]
fn fifty_updates_of_bitsplit_lose_nothing_and_stall_nothing() {
    assert_eq!(chain("bitsplit", 50, 12_000)["stalls"], 0);
}

#[test]
fn fifty_updates_of_bfsm_lose_nothing_and_stall_nothing() {
    assert_eq!(chain("bfsm --report first", 50, 12_000)["stalls"], 0);
}

#[test]
fn fifty_updates_of_tcam_lose_nothing_and_stall_nothing() {
    assert_eq!(
        chain(
            "tcam --target ecp5-85k --allow-oversize --spare 150",
            50,
            12_000
        )["stalls"],
        0
    );
}

#[test]
fn fifty_updates_of_a_screened_hybrid_lose_nothing() {
    let flags = "--bytes-per-cycle 16 --records-per-cycle 2 --report first";
    chain(
        &format!("hybrid {flags} --start-empty --target xcvu9p"),
        50,
        12_000,
    );
}

#[test]
fn updates_of_hybrid_lose_nothing() {
    chain(
        "hybrid --bytes-per-cycle 4 --records-per-cycle 2 --flows 8",
        20,
        3000,
    );
}

#[test]
fn updates_keep_flows_and_lanes_right() {
    chain("bitsplit --flows 4 --channels 2 --start-empty", 6, 4000);
    chain("bfsm --bytes-per-cycle 2", 6, 4000);
}

#[test]
fn a_pattern_keeps_its_id_and_the_verilog_stays() {
    let sandbox = Sandbox::with_rules("alpha\n");
    sandbox.write("next", "beta\nalpha\n");
    sandbox.write("input", "beta alpha");
    for engine in LOADABLE {
        sandbox
            .run(&format!(
                "verilog rules --loadable --target ecp5-85k -o old --engine {engine}"
            ))
            .ok();
        let before = sandbox.read("old/patgen.json");
        sandbox.run("update old next -o new").ok();
        assert_eq!(sandbox.read("old/patgen.json"), before);
        for source in sandbox.read("old/files.f").lines() {
            assert!(
                sandbox.read(&format!("old/{source}")) == sandbox.read(&format!("new/{source}")),
                "{source}"
            );
        }
        for command in ["scan --core new", "sim new --simulator icarus"] {
            assert_eq!(
                sandbox.run(&format!("{command} --input input")).ok().stdout,
                "0\t4\t1\tbeta\n0\t10\t0\talpha\n",
                "{engine}"
            );
        }
        sandbox.run("update new next -o same").ok();
        assert!(
            sandbox.read("same/update.bus").lines().count() < 16,
            "{engine} writes what didn't change"
        );
        sandbox
            .run("sim old --simulator icarus --script same/update.bus --input input")
            .exits(1, "same/update.bus:3: read");
    }
}

#[test]
fn a_set_that_does_not_fit_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::with_rules("alpha\n");
    let random = &mut fastrand::Rng::with_seed(2);
    sandbox.write(
        "many",
        (0..900)
            .map(|_| word(random, "abcdefghijklmnop", 40, 60) + "\n")
            .collect::<String>(),
    );
    sandbox.write(
        "more",
        (0..1100)
            .map(|number| format!("{number}\n"))
            .collect::<String>(),
    );
    sandbox.write("long", "x".repeat(300));
    sandbox.write("wild", "S:0:*:61??62");
    for engine in LOADABLE {
        sandbox
            .run(&format!("verilog rules --loadable --engine {engine}"))
            .ok();
        for (rules, status, cause) in [
            ("many", 1, "doesn't fit the core: it needs"),
            ("more", 1, "ids have run out"),
            ("long", 2, "--max-length is 255"),
            ("wild", 2, "wildcards"),
        ] {
            sandbox
                .run(&format!("update rtl_out {rules} -o new"))
                .exits(status, cause);
            assert!(!sandbox.path("new").exists());
        }
    }
    sandbox
        .run("update rtl_out rules -o rtl_out")
        .exits(2, "as it is");
    sandbox
        .run("verilog rules --engine shiftor --loadable")
        .exits(2, "--loadable can't be combined with --engine shiftor");
    sandbox.run("verilog rules").ok();
    sandbox
        .run("update rtl_out rules -o new")
        .exits(2, "isn't loadable");
}
