//! All engines on the same rules, part and traffic; and the estimates against what is measured.

use crate::Case;
use crate::bench::{Bench, ENGINES, SMALL, Target, number};

pub const CASES: &[Case] = &[("overview", overview), ("plain-table", plain_table)];

fn plain_table(bench: &mut Bench) {
    let folder = bench.folder.clone();
    bench.route_baseline("table", |manifest| {
        crate::baselines::table(manifest, &folder)
    });
}

fn overview(bench: &mut Bench) {
    const FLAGS: &str = "--target ecp5-85k --report first";
    let mut merits = Vec::new();
    for engine in ENGINES {
        let (manifest, _) = bench.generate(engine, SMALL, &format!("--engine {engine} {FLAGS}"));
        let gbps = bench.route(engine, Target::None, Target::None).gbps;
        let area = bench.json(&format!("{engine}.synth.json"));
        for (key, most) in [("block_rams", 5.0), ("luts", 20.0)] {
            let error =
                100.0 * (number(&manifest["estimate"], key) / number(&area, key) - 1.0).abs();
            bench.row(
                &format!("{engine}: percent that the estimate of {key} is off"),
                error,
                Target::AtMost(most),
            );
        }
        let share =
            (crate::bench::cells(&area) / 83_640.0).max(number(&area, "block_rams") / 208.0);
        merits.push((engine, gbps / share));
    }
    let (auto, _) = bench.generate("auto", SMALL, FLAGS);
    let best = merits.iter().map(|merit| merit.1).fold(0.0, f64::max);
    let picked = merits
        .iter()
        .find(|merit| auto["engine"] == merit.0)
        .unwrap()
        .1;
    bench.row(
        "auto's pick: its Gb/s for its share of the chip, against the best",
        picked / best,
        Target::AtLeast(1.0),
    );
}
