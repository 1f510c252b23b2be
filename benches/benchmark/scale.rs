//! Time and memory on large inputs, and on inputs past the limits.

use std::fmt::Write;

use crate::Case;
use crate::bench::{Bench, EMERGING_THREATS, SNORT, Target, literals};

pub const CASES: &[Case] = &[
    ("scale-largest", largest),
    ("scale-flows", flows),
    ("scale-tenfold", tenfold),
    ("scale-refusals", refusals),
];

/// Writes a list of the wire patterns of Emerging Threats, each as often as it takes to make so
/// many, between two random bytes and two more.
fn write_list(bench: &Bench, name: &str, count: usize) {
    let (manifest, _) = bench.generate("real", EMERGING_THREATS, "--engine hybrid --select wire");
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    for bytes in literals(&manifest).iter().cycle().take(count) {
        let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        let before = random.u16(..);
        let after = random.u16(..);
        writeln!(text, "|{before:04x}{digits}{after:04x}|").unwrap();
    }
    std::fs::write(bench.folder.join(name), text).unwrap();
}

fn largest(bench: &mut Bench) {
    write_list(bench, "list", 200_000);
    for line in ["verilog list -o core", "compare list", "report core"] {
        let cost = bench.patgen(line, &[]);
        let row = format!("`{}`", line.split(' ').next().unwrap());
        bench.cell(&row, "seconds", cost.seconds, Target::AtMost(30.0));
        bench.cell(&row, "MB", cost.megabytes, Target::AtMost(2048.0));
    }
}

fn flows(bench: &mut Bench) {
    std::fs::write(bench.folder.join("one"), "a pattern").unwrap();
    let apps = vec![bench.data.join("apps/apps.pcap"); 10];
    for (name, rules) in [
        ("one pattern", "one".into()),
        ("Snort 2.2.0", bench.data.join(SNORT)),
    ] {
        let paths = [vec![rules, "--input".into()], apps.clone()].concat();
        let [without, with] = ["", "--flows 65536"]
            .map(|flags| bench.quickest(&format!("scan {flags}"), &paths).seconds);
        let figure =
            format!("`scan --flows` against `scan`, on `apps/` ten times over, with {name}");
        bench.cell_in(
            "scale",
            &figure,
            "measured",
            with / without,
            Target::AtMost(3.0),
        );
    }
}

fn tenfold(bench: &mut Bench) {
    let capture = bench.data.join("traffic/web-browsing.pcap");
    std::fs::write(bench.folder.join("one"), "one more pattern").unwrap();
    bench.generate("small", SNORT, "--engine bfsm --select wire --report first");
    bench.patgen("sim small --input one", &[]);
    let costs = [1, 10].map(|times| {
        write_list(bench, "list", 20_000 * times);
        // The long list would pass the limit on a TCAM's entries.
        write_list(bench, "short", 2_000 * times);
        let captures = vec![capture.clone(); times];
        [
            ("check list", &[][..]),
            ("verilog list -o auto", &[]),
            ("verilog list -o bitsplit --engine bitsplit", &[]),
            ("verilog list -o bfsm --engine bfsm", &[]),
            ("verilog short -o tcam --engine tcam", &[]),
            ("verilog list -o core --engine hybrid --loadable", &[]),
            ("update core list one -o next", &[]),
            ("compare list", &[]),
            ("report auto", &[]),
            ("scan list --input", &captures),
            ("scan list --flows 1024 --input", &captures),
            ("sim small --input", &captures),
        ]
        .map(|(line, paths)| (line, bench.patgen(line, paths)))
    });
    for ((line, usual), (_, large)) in costs[0].iter().zip(&costs[1]) {
        // Sorting, and tables that outgrow the caches, add a little to ten.
        let about_tenfold = Target::AtMost(15.0);
        let row = format!("`{line}`");
        let (time, memory) = (
            large.seconds / usual.seconds,
            large.megabytes / usual.megabytes,
        );
        bench.cell(&row, "seconds", large.seconds, Target::None);
        bench.cell(&row, "times the time", time, about_tenfold);
        bench.cell(&row, "times the memory", memory, about_tenfold);
    }
}

fn refusals(bench: &mut Bench) {
    let aliases = format!(
        "patterns:\n- &a {{text: {}}}\n{}",
        "x".repeat(30_000),
        "- *a\n".repeat(9000)
    );
    let regex = |source: String| format!("patterns: [{{regex: '{source}'}}]");
    let mut slowest: f64 = 0.0;
    for text in [
        aliases,
        format!("patterns: {}", "[a, ".repeat(1_000_000)),
        "a\n".repeat(125_000_000),
        "a".repeat(250_000_000),
        "a".repeat(257 << 20),
        "a".repeat(4_000_000),
        regex("(".repeat(100_000)),
        regex("((a{999}){999}){999}".into()),
        format!("s:0:*:61({}6161)", "6162|".repeat(5000)),
        "s:0:*:61{16385}62".into(),
        "s:0:4294967295:6162".into(),
    ] {
        std::fs::write(bench.folder.join("rules"), text).unwrap();
        slowest = slowest.max(bench.refused("verilog rules --engine bfsm"));
    }
    bench.table = "scale";
    bench.row(
        "Seconds for the slowest refusal of 11 inputs past the limits, within 1 GB",
        slowest,
        Target::AtMost(2.0),
    );
}
