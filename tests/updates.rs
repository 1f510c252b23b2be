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
fn fifty_updates_are_linked_into_running_bfsms_that_have_no_spare() {
    assert_eq!(chain("bfsm --spare-machines 0", 50, 12_000)["stalls"], 0);
    chain(
        "bfsm --spare-machines 0 --rules-per-index 2 --flows 4 --channels 2",
        6,
        4000,
    );
}

#[test]
fn a_bfsm_without_spares_takes_less_memory_and_says_when_it_is_full() {
    let sandbox = Sandbox::with_rules("alpha\n");
    let memory_bits = |flags: &str| {
        sandbox
            .run(&format!("verilog rules --engine bfsm --loadable {flags}"))
            .ok();
        sandbox.json("rtl_out/patgen.json")["memory_bits"]
            .as_u64()
            .unwrap()
    };
    assert!(memory_bits("") > 2 * memory_bits("--spare-machines 0"));
    let random = &mut fastrand::Rng::with_seed(2);
    let words = |count| {
        String::from_iter(
            (0..count).map(|_| word(random, "abcdefghijklmnopqrstuvwxyz", 10, 20) + "\n"),
        )
    };
    let [few, many] = [20, 400].map(words);
    sandbox.write("few", few);
    sandbox.write("many", many);
    sandbox.run("update rtl_out rules few").ok();
    assert_eq!(
        sandbox.json("rtl_next/patgen.json")["figures"]["spare_units"],
        1
    );
    sandbox
        .run("update rtl_out rules many")
        .exits(1, "B-FSM units");
}

#[test]
fn a_large_tcam_in_ram_is_a_few_files_and_a_short_script() {
    let random = &mut fastrand::Rng::with_seed(3);
    let words = String::from_iter((0..130).map(|_| word(random, "abcdefgh", 20, 30) + "\n"));
    let sandbox = Sandbox::with_rules(&words);
    sandbox.run("verilog rules --engine tcam --loadable").ok();
    let manifest = sandbox.json("rtl_out/patgen.json");
    assert!(manifest["figures"]["slots"].as_u64() > Some(5000));
    assert!(manifest["images"].as_object().unwrap().len() < 30);
    let writes = sandbox.read("rtl_out/load.bus").lines().count() as u64;
    assert!(Some(32 * 4 * writes) < manifest["memory_bits"].as_u64());

    // Its last entries lie in a second slice.
    sandbox.write("input", &words[..60]);
    let simulated = sandbox.run("sim --simulator icarus --input input");
    assert!(simulated.ok().stdout.lines().count() >= 1);
}

#[test]
fn loading_a_tcam_clears_the_entries_that_it_had() {
    let sandbox = Sandbox::with_rules("alpha\nbeta\n");
    sandbox.write("next", "gamma\ndelta\n");
    sandbox.write("input", "gamma belta delta alpha");
    sandbox
        .run("verilog rules --engine tcam --loadable --target ecp5-85k -m 1 -o old")
        .ok();
    sandbox.run("update old next -o new").ok();
    let loaded = sandbox.run("sim new --simulator verilator --load old/load.bus --input input");
    assert_eq!(loaded.ok().stdout, "0\t23\t0\talpha\n");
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
