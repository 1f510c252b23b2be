//! The tracker's RTL against its model, on unruly traffic.

use fastrand::Rng;

use crate::common::tcp::{ACK, CLIENT, SYN, Tcp, unruly};
use crate::common::{Sandbox, capture, engines, word};
use crate::{NEEDLE, tracking};

const RULES: &str = r#"
    alert tcp any any -> any any (flow:to_server; content:"abbab"; sid:1;)
    alert tcp any any -> any any (flow:to_client; content:"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab"; sid:2;)
    alert http any any -> any any (http.uri; content:"bbbb"; sid:3;)
    alert ip any any -> any any (content:"ab"; depth:4; content:!"bb"; dsize:<10; sid:4;)
    alert tcp any 1 -> any any (flags:S; sid:5;)"#;

fn text(random: &mut Rng) -> String {
    let most = [0, 1, 3, 9, 40, 200][random.usize(..6)];
    let alphabet = ["ab", "aaaaaaaaaaaaaaaaaaab", "abababab%"][random.usize(..3)];
    word(random, alphabet, 0, most)
}

fn write_traffic(sandbox: &Sandbox, frames: usize) {
    sandbox.write(
        "frames",
        capture(unruly(&mut Rng::with_seed(22), 12, frames, text)),
    );
}

#[test]
fn rules_are_tracked_with_a_frame_in_every_cycle_and_with_stalls() {
    let sandbox = tracking(RULES, "--track 8 --bytes-per-cycle 64");
    sandbox.lint("core");
    write_traffic(&sandbox, 30_000);
    for flags in ["", "--gaps 10 --back-pressure 30 --reset-at 500"] {
        let line = format!("sim core --simulator verilator --input frames {flags}");
        let lines = sandbox.run(&line).ok().stdout;
        assert!((1..=5).all(|sid| lines.matches(&format!("1:{sid}\n")).count() > 20));
        assert!(lines == sandbox.run("scan --core core --input frames").ok().stdout);
    }
}

#[test]
fn rules_are_tracked_at_narrow_widths_and_in_tiny_tables() {
    for flags in [
        "--track 1",
        "--track 2 --bytes-per-cycle 2 --overflow drop",
        "--track 32 --bytes-per-cycle 32 --channels 2 --records-per-cycle 2",
    ] {
        let sandbox = tracking(RULES, flags);
        sandbox.lint("core");
        write_traffic(&sandbox, 150);
        sandbox
            .run("sim core --simulator icarus --gaps 5 --input frames")
            .ok();
    }
}

#[test]
fn every_engine_carries_its_state_across_segments() {
    let sandbox = Sandbox::with_rules("abbab\nbbb\naaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab\n");
    write_traffic(&sandbox, 150);
    let scan = |flags: &str| {
        sandbox
            .run(&format!(
                "scan rules --framing ethernet --input frames {flags}"
            ))
            .ok()
            .stdout
    };
    let tracked = scan("--track 8");
    assert!(tracked.lines().count() > scan("").lines().count());
    for engine in engines() {
        sandbox
            .run(&format!(
                "verilog rules --engine {engine} --framing ethernet --track 8"
            ))
            .ok();
        sandbox.lint("rtl_out");
        assert!(
            sandbox
                .run("sim --simulator icarus --input frames")
                .ok()
                .stdout
                == tracked,
            "{engine}"
        );
    }
}

#[test]
fn a_flood_of_new_connections_neither_stalls_the_core_nor_loses_a_frame() {
    let sandbox = tracking(NEEDLE, "--track 8 --bytes-per-cycle 64 --overflow drop");
    let first_frame = |number: usize| {
        Tcp::numbered(number).segment(CLIENT, [SYN, ACK][number / 100 % 2], b"......")
    };
    sandbox.write("frames", capture((0..1500).map(first_frame)));
    sandbox
        .run("sim core --simulator icarus --stats stats --input frames")
        .ok();
    let stats = sandbox.json("stats");
    assert!(
        stats["lost_packets"] == 0 && stats["input_cycles"] == 1500,
        "{stats}"
    );
}

#[test]
fn a_payload_of_any_length_is_checked_or_flagged() {
    let sandbox = tracking(NEEDLE, "--track 2 --bytes-per-cycle 16");
    let mut tcp = Tcp::numbered(1);
    let mut frames = tcp.open();
    frames.extend(
        [16_352, 16_353, 16_384, 16_385]
            .map(|length| tcp.send(CLIENT, ".".repeat(length - 9) + "needlenee")),
    );
    frames.push(tcp.send(CLIENT, "dle"));
    sandbox.write("frames", capture(frames));
    let modelled = sandbox.modelled("core", "frames");
    assert_eq!(
        Vec::from_iter(modelled[3..].iter().map(|frame| frame.1)),
        [0, 4, 4, 5, 0]
    );
    assert!(modelled[3].0 == [0] && modelled[7].0 == [0]);
    sandbox
        .run("sim core --simulator icarus --input frames")
        .ok();
}

#[test]
fn a_rule_that_stays_is_found_across_an_update() {
    let sandbox = Sandbox::new();
    let changed = RULES
        .replace("bbbb", "baab")
        .replace("http.uri", "file.data");
    let flags = "--engine hybrid --report rules --framing ethernet --track 16 --loadable --bytes-per-cycle 8";
    let scripts = sandbox.chain_of_updates(flags, &[RULES.into(), changed, RULES.into()]);
    write_traffic(&sandbox, 1200);
    let line = format!("sim 0 --simulator icarus --stats stats --input frames {scripts}");
    let of_first_rule = |lines: String| {
        Vec::from_iter(
            lines
                .lines()
                .filter(|line| line.ends_with("1:1"))
                .map(String::from),
        )
    };
    let found = of_first_rule(sandbox.run(&line).ok().stdout);
    assert_eq!(
        found,
        of_first_rule(sandbox.run("scan --core 0 --input frames").ok().stdout)
    );
    assert!(found.len() > 10 && sandbox.json("stats")["packets_during_scripts"] != 0);
}

#[test]
fn the_manifest_gives_the_latency() {
    let sandbox = Sandbox::with_rules("needle");
    sandbox.write("input", "x");
    for flags in ["--report rules --bytes-per-cycle 8", "--report first"] {
        sandbox
            .run(&format!(
                "verilog rules --engine hybrid --framing ethernet --track 4 {flags}"
            ))
            .ok();
        sandbox
            .run("sim --simulator icarus --stats stats --input input")
            .ok();
        let latency = sandbox.json("rtl_out/patgen.json")["latency_cycles"]
            .as_u64()
            .unwrap();
        assert_eq!(sandbox.json("stats")["cycles"], latency + 1, "{flags}");
    }
}
