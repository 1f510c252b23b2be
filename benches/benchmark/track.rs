//! Connections on the chip, and the gate in front of Suricata.

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;

use etherparse::PacketBuilder;

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, Target, number, program};
use crate::capture;
use crate::synthesis::{AREA, resource_name};
use crate::tables::{PRELOADED, ROUTABLE};

const TABLE: &str = "gate";

const NIC: &str = concat!(
    "--project ",
    env!("CARGO_MANIFEST_DIR"),
    "/examples/nic/nic.yaml"
);

/// Once, the traffic takes Suricata less time than its start varies by.
const REPEATS: u32 = 40;

/// Each time is the least of so many runs.
const RUNS: usize = 3;

/// The bytes of a frame that come before its stamp.
const ADDRESSES: usize = 12;

/// New connections in a flood: twice as many as the table holds.
const FLOOD: u32 = 1 << 17;

pub const CASES: &[Case] = &[
    ("track-gate", gate),
    ("track-cpu", cpu),
    ("track-lost", lost),
    ("track-area", area),
    ("track-routed", routed),
    ("track-wrapped", wrapped),
];

fn apps(bench: &Bench) -> PathBuf {
    bench.data.join("apps/apps.pcap")
}

fn write_capture(bench: &Bench, name: &str, frames: impl Iterator<Item = ([u32; 3], Vec<u8>)>) {
    capture::write(&bench.folder.join(name), capture::ETHERNET, frames);
}

fn gate(bench: &mut Bench) {
    bench.table = TABLE;
    bench.generate("core", EMERGING_THREATS, NIC);
    bench.patgen("gate core -o passed --stats stats --input", &[apps(bench)]);
    let stats = bench.json("stats");
    let percent = |part: f64, all: &str| 100.0 * part / number(&stats, all);
    for (figure, part, all, most) in [
        ("% of bytes let through", "forwarded_bytes", "bytes", 50.0),
        (
            "% of connections let through",
            "forwarded_connections",
            "connections",
            30.0,
        ),
        (
            "% of frames that the core flags",
            "flagged_frames",
            "frames",
            25.0,
        ),
    ] {
        bench.row(
            figure,
            percent(number(&stats, part), all),
            Target::AtMost(most),
        );
    }
    bench.row(
        "Rules not vouched for",
        number(&stats, "not_vouched"),
        Target::AtMost(20.0),
    );
    for (cause, amount) in stats["causes"].as_object().unwrap() {
        for unit in ["bytes", "connections"] {
            let (row, column) = (format!("`{cause}`"), format!("% of {unit}"));
            let share = percent(number(amount, unit), unit);
            bench.cell_in("gate-causes", &row, &column, share, Target::None);
        }
    }
}

/// The verdict that a filter gives each frame of the traffic, by the core's model.
fn verdicts(bench: &Bench) -> Vec<u8> {
    bench.generate(
        "model",
        EMERGING_THREATS,
        &format!("{PRELOADED} --track 65536"),
    );
    bench.patgen("sim model --export --input", &[apps(bench)]);
    let expected = fs::read_to_string(bench.folder.join("model/testbench/expected_0.txt")).unwrap();
    let closings = expected.lines().map(|line| Vec::from_iter(line.split(' ')));
    let verdict = |words: Vec<&str>| match (words[0], words[1].ends_with("00")) {
        (_, false) => 2,
        ("0", true) => 0,
        _ => 1,
    };
    closings
        .filter(|words| words.len() == 3)
        .map(verdict)
        .collect()
}

/// The seconds of CPU that a program takes, in all its threads and in the kernel.
fn cpu_seconds(bench: &Bench, program: &OsStr, line: &str) -> f64 {
    let run = |_| bench.timed(program, line, &[]).cpu_seconds;
    (0..RUNS).map(run).fold(f64::INFINITY, f64::min)
}

fn cpu(bench: &mut Bench) {
    bench.table = TABLE;
    let verdicts = verdicts(bench);
    let file = fs::read(apps(bench)).unwrap();
    let frames = pcap_parser::parse_pcap(&file).unwrap().1.blocks;
    let period = frames[frames.len() - 1].ts_sec - frames[0].ts_sec + 3600;
    let repeated = |is_stamped: bool| {
        let all =
            (0..REPEATS).flat_map(|turn| frames.iter().zip(&verdicts).map(move |own| (turn, own)));
        all.map(move |(turn, (frame, verdict))| {
            let mut bytes = frame.data.to_vec();
            if is_stamped && bytes.len() > ADDRESSES {
                bytes.splice(ADDRESSES..ADDRESSES, [0x88, 0xb5, 0, 0xa0 | verdict]);
            }
            (
                [
                    frame.ts_sec + turn * period,
                    frame.ts_usec,
                    frame.origlen - frame.caplen,
                ],
                bytes,
            )
        })
    };
    write_capture(bench, "all", repeated(false));
    write_capture(bench, "stamped", repeated(true));
    write_capture(bench, "one", repeated(false).take(1));
    fs::write(bench.folder.join("rules"), bench.emerging_threats()).unwrap();
    fs::copy(
        bench.data.join("suricata.yaml"),
        bench.folder.join("suricata.yaml"),
    )
    .unwrap();
    bench.patgen("gate model --stamped -i stamped -o passed", &[]);

    let suricata = |capture: &str| {
        let line = format!("-c suricata.yaml -S rules -l . -k none --runmode single -r {capture}");
        cpu_seconds(bench, "suricata".as_ref(), &line)
    };
    let gate = |capture: &str| {
        cpu_seconds(
            bench,
            &program(),
            &format!("gate model --stamped -i {capture} -o /dev/null"),
        )
    };
    let starts = [suricata("one"), gate("one")];
    let millis = |seconds: f64, start: f64| 1e3 * (seconds - start) / f64::from(REPEATS);
    let on_all = millis(suricata("all"), starts[0]);
    let behind_gate = millis(suricata("passed"), starts[0]);
    let own = millis(gate("stamped"), starts[1]);
    bench.row(
        "ms of Suricata's CPU on all the traffic",
        on_all,
        Target::None,
    );
    bench.row("The same behind the gate", behind_gate, Target::None);
    bench.row(
        "ms of the gate's, on stamped frames",
        own,
        Target::AtMost((on_all / 10.0).round()),
    );
    bench.row("Seconds for Suricata's start", starts[0], Target::None);
    bench.row("Seconds for the gate's", starts[1], Target::None);
    for large in ["all", "stamped", "passed"] {
        fs::remove_file(bench.folder.join(large)).unwrap();
    }
}

/// The first frame of a connection, of 60 bytes: a SYN, or a segment with no anchor.
fn first_frame(number: u32) -> Vec<u8> {
    let client = (0x0a00_0000 + number).to_be_bytes();
    let ip = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(client, [192, 0, 2, 1], 64);
    let tcp = ip.tcp(40_000, 80, number.wrapping_mul(0x9e37_79b9), u16::MAX);
    let mut frame = Vec::new();
    match number < FLOOD / 2 {
        true => tcp.syn().write(&mut frame, b"").unwrap(),
        false => tcp.ack(1).write(&mut frame, b"zqjkzq").unwrap(),
    }
    frame.resize(60, 0);
    frame
}

fn lost(bench: &mut Bench) {
    bench.table = TABLE;
    bench.generate(
        "core",
        EMERGING_THREATS,
        &format!("{PRELOADED} --overflow drop --track 65536"),
    );
    write_capture(
        bench,
        "flood",
        (0..FLOOD).map(|number| ([0, number, 0], first_frame(number))),
    );
    for (name, capture, most) in [
        ("`apps/`", apps(bench), 1.0),
        (
            "60-byte frames of ever new connections",
            "flood".into(),
            0.0,
        ),
    ] {
        bench.patgen("sim core --link 50 --stats stats --input", &[capture]);
        let stats = bench.json("stats");
        let percent = 100.0 * number(&stats, "lost_packets") / number(&stats, "packets");
        bench.row(
            &format!("% of frames `lost` at 100 Gb/s and 250 MHz, on {name}"),
            percent,
            Target::AtMost(most),
        );
    }
}

fn area(bench: &mut Bench) {
    bench.generate("core", EMERGING_THREATS, NIC);
    bench.area(&[
        ("block_rams", 2160.0),
        ("ultra_rams", 480.0),
        ("luts", 591_120.0),
        ("lut_levels", 6.0),
        ("carry_bits", 32.0),
    ]);
}

/// Yosys maps each module of an AMD core apart, so the wrapper's counts add to the core's. That takes
/// half an hour, and is synthesized once for both NICs.
fn wrapped(bench: &mut Bench) {
    const THREE_QUARTERS_OF_A_U280: [(&str, f64); 4] = [
        ("luts", 977_760.0),
        ("flip_flops", 1_955_520.0),
        ("block_rams", 3024.0),
        ("ultra_rams", 720.0),
    ];
    let (plain, _) = bench.generate("core", EMERGING_THREATS, NIC);
    let core = bench.synthesize("core", "");
    for nic in ["corundum", "opennic"] {
        let (manifest, _) = bench.generate(nic, EMERGING_THREATS, &format!("{NIC} --wrap {nic}"));
        let stamps = plain["stamps"].as_object().unwrap().iter();
        let differing = stamps.filter(|(name, stamp)| manifest["stamps"][name] != **stamp);
        // The top module differs only in the core's identity.
        assert!(
            differing
                .map(|own| own.0)
                .eq(["patgen_top.v", "patgen_top_filter.v"])
        );
        let wrapper = bench.synthesize(nic, "--part wrapper");
        for (key, most) in THREE_QUARTERS_OF_A_U280 {
            let count = number(&core, key) + number(&wrapper, key);
            bench.cell(
                &format!("`{nic}`"),
                resource_name(key),
                count,
                Target::AtMost(most),
            );
        }
    }
}

fn routed(bench: &mut Bench) {
    let mut least = Target::None;
    for (core, flags) in [("plain", ""), ("tracking", "--track 1024")] {
        let rules = format!("{EMERGING_THREATS}/emerging-ftp.rules");
        bench.generate(core, &rules, &format!("{ROUTABLE} {flags}"));
        let area = bench.synthesize(core, "");
        let row = if flags.is_empty() {
            "Without"
        } else {
            "`--track 1024`"
        };
        for key in AREA {
            bench.cell(row, resource_name(key), number(&area, key), Target::None);
        }
        let mhz = number(&area, "fmax_mhz");
        bench.cell(row, "MHz", mhz, least);
        least = Target::AtLeast((0.9 * mhz).ceil());
    }
}
