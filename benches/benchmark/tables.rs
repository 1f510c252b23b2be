//! Whole rules in tables: the NIC example's core, and Snort 2.2.0 on an ECP5.

use std::path::PathBuf;

use serde_json::Value;

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SNORT, Target, number};

const NIC: &str = concat!(
    "--project ",
    env!("CARGO_MANIFEST_DIR"),
    "/examples/nic/nic.yaml"
);

/// That core with its tables in images, since to load them takes millions of cycles. They are then
/// in block RAM, and as slow to read.
const PRELOADED: &str = "--engine hybrid --report rules --target xcvu9p --bytes-per-cycle 64 \
                         --framing ethernet --loadable --spare 10 --allow-oversize";

/// The rules that an update adds, changes and removes.
const UPDATED: [usize; 3] = [20, 10, 10];

/// Each takes tens of thousands of cycles.
const SLOW_PACKETS: usize = 8;

pub const CASES: &[Case] = &[
    ("tables-lost", lost),
    ("tables-stall", stall),
    ("tables-flagged", flagged),
    ("tables-update", update),
    ("tables-area", area),
    ("tables-routed", routed),
];

fn both_kinds_of_traffic(bench: &Bench) -> [(&'static str, Vec<PathBuf>); 2] {
    let apps = vec![bench.data.join("apps/apps.pcap")];
    [
        ("the captures", bench.ethernet_captures().0),
        ("apps", apps),
    ]
}

fn lost(bench: &mut Bench) {
    bench.generate(
        "core",
        EMERGING_THREATS,
        &format!("{PRELOADED} --overflow drop"),
    );
    for (name, traffic) in both_kinds_of_traffic(bench) {
        bench.patgen("sim core --link 50 --stats stats --input", &traffic);
        let stats = bench.json("stats");
        bench.row(
            &format!("percent of frames lost on {name}"),
            100.0 * number(&stats, "lost_packets") / number(&stats, "packets"),
            Target::AtMost(0.5),
        );
    }
}

fn stall(bench: &mut Bench) {
    bench.generate("core", EMERGING_THREATS, PRELOADED);
    let bytes = bench.sustained("core", &bench.captures());
    bench.row(
        "bytes a cycle on the captures",
        bytes,
        Target::AtLeast(40.0),
    );
    let bytes = bench.sustained("core", &bench.ethernet_captures().0);
    bench.row("on those that are of Ethernet", bytes, Target::None);
    let search = bench.patgen("slowest core -o slowest", &[]);
    let slowest = std::fs::read(bench.folder.join("slowest")).unwrap();
    bench.row(
        "on the slowest packets found",
        bench.on_segments(SLOW_PACKETS, &slowest),
        Target::None,
    );
    bench.row("s for that search", search.seconds, Target::None);
}

fn flagged(bench: &mut Bench) {
    for ((name, traffic), most) in both_kinds_of_traffic(bench).into_iter().zip([5.0, 3.0]) {
        let arguments = [
            vec![bench.data.join(EMERGING_THREATS), "--input".into()],
            traffic,
        ];
        let (account, _) = bench.output("check --json --framing ethernet", &arguments.concat());
        let profile = &serde_json::from_str::<Value>(&account).unwrap()["profile"];
        bench.row(
            &format!("percent of frames with a rule on {name}"),
            100.0 * number(profile, "flagged") / number(profile, "packets"),
            Target::AtMost(most),
        );
    }
}

fn update(bench: &mut Bench) {
    let mut files = Vec::from_iter(
        bench
            .data
            .join(EMERGING_THREATS)
            .read_dir()
            .unwrap()
            .flatten(),
    );
    files.retain(|file| file.path().extension().is_some_and(|end| end == "rules"));
    files.sort_by_key(|file| file.path());
    let texts: Vec<_> = files
        .iter()
        .map(|file| std::fs::read(file.path()).unwrap())
        .collect();
    let text = String::from_utf8_lossy(&texts.join(&b'\n')).into_owned();
    let rules: Vec<_> = text
        .lines()
        .filter(|line| line.starts_with("alert"))
        .collect();

    // The rules that differ are spread over the set.
    let [added, changed, removed] = UPDATED;
    let stride = rules.len() / (added + changed + removed);
    let (mut today, mut tomorrow) = (Vec::new(), Vec::new());
    for (index, &rule) in rules.iter().enumerate() {
        match (index % stride == stride - 1).then_some(index / stride) {
            Some(turn) if turn < added => tomorrow.push(rule.to_owned()),
            Some(turn) if turn < added + changed => {
                today.push(rule);
                tomorrow.push(rule.replacen("content:\"", "content:\"v2", 1));
            }
            Some(_) => today.push(rule),
            None => {
                today.push(rule);
                tomorrow.push(rule.to_owned());
            }
        }
    }
    std::fs::write(bench.folder.join("today.rules"), today.join("\n")).unwrap();
    std::fs::write(bench.folder.join("tomorrow.rules"), tomorrow.join("\n")).unwrap();
    let built = bench.patgen(&format!("verilog today.rules -o today {NIC}"), &[]);
    bench.row("s to compile the core", built.seconds, Target::None);
    let updated = bench.patgen("update today tomorrow.rules -o tomorrow", &[]);
    bench.row(
        "s to compile the update",
        updated.seconds,
        Target::AtMost(2.0),
    );
    for name in ["update.bus", "load.bus"] {
        let script = std::fs::read_to_string(bench.folder.join("tomorrow").join(name)).unwrap();
        let writes = script
            .lines()
            .filter(|line| line.starts_with("write"))
            .count();
        bench.row(&format!("writes in {name}"), writes as f64, Target::None);
    }
}

fn area(bench: &mut Bench) {
    bench.generate("core", EMERGING_THREATS, NIC);
    bench.area(&[
        ("block_rams", 2000.0),
        ("ultra_rams", 160.0),
        ("luts", 300_000.0),
        ("lut_levels", 6.0),
        ("carry_bits", 32.0),
    ]);
}

fn routed(bench: &mut Bench) {
    let flags = "--engine hybrid --report rules --checker tables --framing ethernet \
                 --bytes-per-cycle 8 --queue-depth 512 --target ecp5-85k";
    bench.generate("snort", SNORT, flags);
    let mhz = bench.route("snort", Target::None, Target::AtLeast(5.0)).mhz;
    let bytes = bench.sustained("snort", &bench.ethernet_captures().0);
    bench.row(
        "Gb/s on those that are of Ethernet",
        bytes * mhz * 8e-3,
        Target::AtLeast(5.0),
    );
}
