//! Whole rules in tables: Emerging Threats in a NIC, and Snort 2.2.0 on an ECP5.

use std::path::PathBuf;

use serde_json::Value;

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SNORT, Target, number};

const TABLE: &str = "rules-in-tables";

/// The NIC example's core, without its connections.
const NIC: &str = "--engine hybrid --report rules --target xcvu9p --bytes-per-cycle 64 --framing ethernet \
                   --loadable --spare 10 --start-empty --overflow drop --filter 2048";

/// That core with its tables in images, since to load them takes millions of cycles. They are then
/// in block RAM, and as slow to read.
pub const PRELOADED: &str = "--engine hybrid --report rules --target xcvu9p --bytes-per-cycle 64 \
                             --framing ethernet --loadable --spare 10 --allow-oversize";

/// A core that the open tools can route.
pub const ROUTABLE: &str = "--engine hybrid --report rules --checker tables --framing ethernet \
                            --bytes-per-cycle 8 --queue-depth 512 --target ecp5-85k";

/// The rules that an update adds, changes and removes.
const UPDATED: [usize; 3] = [20, 10, 10];

/// Each takes tens of thousands of cycles.
const SLOW_PACKETS: usize = 8;

pub const CASES: &[Case] = &[
    ("tables-lost", lost),
    ("tables-stall", stall),
    ("tables-flagged", flagged),
    ("tables-update", update),
    ("tables-routed", routed),
];

fn both_kinds_of_traffic(bench: &Bench) -> [(&'static str, Vec<PathBuf>); 2] {
    let apps = vec![bench.data.join("apps/apps.pcap")];
    [
        ("the captures", bench.ethernet_captures().0),
        ("`apps/`", apps),
    ]
}

fn lost(bench: &mut Bench) {
    bench.table = TABLE;
    bench.generate(
        "core",
        EMERGING_THREATS,
        &format!("{PRELOADED} --overflow drop"),
    );
    for (name, traffic) in both_kinds_of_traffic(bench) {
        bench.patgen("sim core --link 50 --stats stats --input", &traffic);
        let stats = bench.json("stats");
        bench.row(
            &format!("% of frames `lost` at 100 Gb/s and 250 MHz, on {name}"),
            100.0 * number(&stats, "lost_packets") / number(&stats, "packets"),
            Target::AtMost(0.5),
        );
    }
}

fn stall(bench: &mut Bench) {
    bench.table = TABLE;
    bench.generate("core", EMERGING_THREATS, PRELOADED);
    let bytes = bench.sustained("core", &bench.captures());
    bench.row(
        "Bytes a cycle with `--overflow stall`: on the captures",
        bytes,
        Target::AtLeast(40.0),
    );
    let bytes = bench.sustained("core", &bench.ethernet_captures().0);
    bench.row("On those that are of Ethernet", bytes, Target::None);
    let search = bench.patgen("slowest core -o slowest", &[]);
    let slowest = std::fs::read(bench.folder.join("slowest")).unwrap();
    bench.row(
        "On the slowest packets of 1,460 bytes that `patgen slowest` finds",
        bench.on_segments(SLOW_PACKETS, &slowest),
        Target::None,
    );
    bench.row("Seconds for that search", search.seconds, Target::None);
}

fn flagged(bench: &mut Bench) {
    bench.table = TABLE;
    for ((name, traffic), most) in both_kinds_of_traffic(bench).into_iter().zip([5.0, 3.0]) {
        let arguments = [
            vec![bench.data.join(EMERGING_THREATS), "--input".into()],
            traffic,
        ];
        let (account, _) = bench.output("check --json --framing ethernet", &arguments.concat());
        let profile = &serde_json::from_str::<Value>(&account).unwrap()["profile"];
        bench.row(
            &format!("% of frames with a rule, on {name}"),
            100.0 * number(profile, "flagged") / number(profile, "packets"),
            Target::AtMost(most),
        );
    }
}

fn update(bench: &mut Bench) {
    bench.table = TABLE;
    let text = bench.emerging_threats();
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
    bench.row("Seconds to compile the core", built.seconds, Target::None);
    let updated = bench.patgen("update today tomorrow.rules -o tomorrow", &[]);
    bench.row(
        "Seconds to compile an update that adds 20 rules, changes 10 and removes 10",
        updated.seconds,
        Target::AtMost(2.0),
    );
    for name in ["update.bus", "load.bus"] {
        bench.row(
            &format!("Writes in `{name}`"),
            bench.writes(&format!("tomorrow/{name}")),
            Target::None,
        );
    }
}

fn routed(bench: &mut Bench) {
    bench.generate("snort", SNORT, ROUTABLE);
    let row = "Snort 2.2.0";
    let least = Target::AtLeast(5.0);
    let routed = bench.route_into("tables-routed", row, "snort", [Target::None, least]);
    let gbps = routed.gbps_at(bench.sustained("snort", &bench.ethernet_captures().0));
    bench.cell_in(
        "tables-routed",
        row,
        "Gb/s on the captures of Ethernet",
        gbps,
        least,
    );
}
