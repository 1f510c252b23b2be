//! Matches that are cut over the packets of a flow, and groups that packets select.

use crate::RESTLESS;
use crate::common::{Sandbox, capture, engines, frame};

const WORDS: [&str; 3] = ["needle", "haystacks", "xyz"];

/// Every word cut at every offset over two and three packets, with other flows' packets between.
/// Gives the number of words.
fn write_cuts(sandbox: &Sandbox) -> usize {
    let mut pieces = Vec::new();
    for word in WORDS.map(str::as_bytes) {
        for (first, second) in
            (1..word.len()).flat_map(|first| (first..word.len()).map(move |second| (first, second)))
        {
            pieces.push([
                [b".", &word[..first]].concat(),
                word[first..second].to_vec(),
                [&word[second..], b"-"].concat(),
            ]);
        }
    }
    let mut frames = Vec::new();
    for (round, three) in pieces.chunks(3).enumerate() {
        for (step, flow) in (0..3).flat_map(|step| (0..three.len()).map(move |flow| (step, flow))) {
            frames.push(frame(
                6,
                [(round % 3 * 3 + flow) as u16, 80],
                &three[flow][step],
            ));
        }
    }
    sandbox.write("cuts", capture(frames));
    pieces.len()
}

#[test]
fn a_pattern_cut_anywhere_is_found_once_by_every_engine() {
    let literal = Sandbox::with_rules(&WORDS.join("\n"));
    let wild = Sandbox::with_rules(
        "patterns:\n- hex: 6e65{1-3}6c65\n- {text: HayStacks, nocase: true}\n- hex: 78??7a",
    );
    let wide = [
        "shiftor --bytes-per-cycle 8",
        "tcam --bytes-per-cycle 4",
        "camp --channels 2",
        "hybrid --bytes-per-cycle 16",
        "shiftor --framing ethernet",
    ];
    let loadable = ["bitsplit --loadable", "hybrid --loadable --max-length 16"];
    let all = engines()
        .into_iter()
        .chain(wide.into_iter().chain(loadable).map(String::from));
    for (sandbox, flags) in all
        .map(|flags| (&literal, flags))
        .chain(engines().into_iter().map(|flags| (&wild, flags)))
    {
        let words = write_cuts(sandbox);
        sandbox
            .run(&format!("verilog rules --flows 4 --engine {flags}"))
            .ok();
        sandbox.lint("rtl_out");
        let simulated = sandbox
            .run(&format!("sim --simulator icarus {RESTLESS} --input cuts"))
            .ok()
            .stdout;
        assert_eq!(simulated.lines().count(), words, "{flags}");
        for engine in ["auto", flags.split(' ').next().unwrap()] {
            assert_eq!(
                sandbox
                    .run(&format!(
                        "scan --core rtl_out --engine {engine} --input cuts"
                    ))
                    .ok()
                    .stdout,
                simulated,
                "{flags}"
            );
        }
        assert!(sandbox.json("rtl_out/patgen.json")["bits_per_flow"].as_u64() > Some(3));
    }
}

#[test]
fn a_packet_that_waits_behind_a_flood_is_matched_from_its_first_byte() {
    let sandbox = Sandbox::with_rules("abababab\nbabababa\nababababab\nbababababa");
    let packets = [(1, 5), (2, 100), (1, 5), (2, 100), (1, 5)];
    let frames = packets.map(|(port, pairs)| frame(6, [port, 80], &b"ab".repeat(pairs)));
    sandbox.write("flood", capture(frames));
    for engine in engines() {
        let build = format!("verilog rules --flows 2 --engine {engine}");
        sandbox.run(&build).ok();
        let simulated = sandbox.run("sim --simulator icarus --input flood").ok();
        let matches = |bytes: usize| (bytes - 7) + (bytes - 9);
        assert_eq!(
            simulated.stdout.lines().count(),
            matches(30) + matches(400),
            "{engine}"
        );
    }
}

#[test]
fn flows_alternate_with_no_idle_cycle() {
    let sandbox = Sandbox::with_rules("needle");
    sandbox.write(
        "turns",
        capture((0..600).map(|index| {
            frame(
                17,
                [index % 2, 53],
                &b"needle"[usize::from(index / 2 % 6)..][..1],
            )
        })),
    );
    for engine in ["bitsplit", "shiftor", "bfsm", "tcam"] {
        sandbox
            .run(&format!("verilog rules --flows 2 --engine {engine}"))
            .ok();
        sandbox
            .run("sim --simulator icarus --stats stats --input turns")
            .ok();
        let stats = sandbox.json("stats");
        assert!(
            stats["matches"] == 100 && stats["stalls"].as_u64() < Some(3),
            "{engine}: {stats}"
        );
    }
}

#[test]
fn anchors_count_from_the_start_of_the_flow() {
    let sandbox = Sandbox::with_rules("patterns:\n- regex: ^abc");
    sandbox.write("offset.ndb", "S:0:2:6364");
    sandbox.write(
        "flow",
        capture(["ab", "cd", "abcd"].map(|text| frame(6, [1, 2], text.as_bytes()))),
    );
    for engine in ["bfsm", "camp"] {
        sandbox
            .run(&format!(
                "verilog rules offset.ndb --flows 2 --engine {engine}"
            ))
            .ok();
        assert_eq!(
            sandbox
                .run("sim --simulator icarus --input flow")
                .ok()
                .stdout,
            "1\t1\t0\trules:2\n1\t2\t1\tS\n"
        );
    }
}

#[test]
fn a_packet_meets_its_groups_and_what_is_in_none() {
    let sandbox = Sandbox::with_rules("always\n");
    sandbox.write("web", "GET\nboth\nalways\n");
    sandbox.write("mail", "HELO\nboth\n");
    sandbox.write("input", "always GET both HELO");
    for engine in engines() {
        sandbox.run(&format!("verilog rules --group web=web --group mail=mail --records-per-cycle 2 --engine {engine}")).ok();
        sandbox.lint("rtl_out");
        for (groups, ids) in [
            ("web,mail", "0123"),
            ("web", "012"),
            ("mail", "023"),
            ("", "0"),
        ] {
            for command in ["scan --core rtl_out", "sim --simulator icarus"] {
                let lines = sandbox
                    .run(&format!("{command} --use-groups={groups} --input input"))
                    .ok()
                    .stdout;
                assert_eq!(
                    lines
                        .lines()
                        .map(|line| line.split('\t').nth(2).unwrap())
                        .collect::<String>(),
                    ids,
                    "{engine}"
                );
            }
        }
    }
}
