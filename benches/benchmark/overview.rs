//! All engines on the same rules, part and traffic; and the estimates against what is measured.

use crate::Case;
use crate::bench::{Bench, ENGINES, SMALL, Target, number};

pub const CASES: &[Case] = &[
    ("overview", overview),
    ("plain-table", plain_table),
    ("vendors", vendors),
];

fn plain_table(bench: &mut Bench) {
    let folder = bench.folder.clone();
    bench.route_baseline("table", |manifest| {
        crate::baselines::table(manifest, &folder)
    });
}

/// Every engine through each family's synthesis, which must put its tables into block RAM.
fn vendors(bench: &mut Bench) {
    // No real iCE40 holds this set in every engine.
    let large = "like: ice40-hx8k\nname: ice40\nbudget: {luts: 99999, flip_flops: 99999, block_rams: 999}\n";
    std::fs::write(bench.folder.join("ice40.yaml"), large).unwrap();
    for (engine, target) in ENGINES.into_iter().flat_map(|engine| {
        ["xc7a200t", "cyclone-v-a9", "ice40.yaml"].map(|target| (engine, target))
    }) {
        let (manifest, _) = bench.generate(
            "core",
            SMALL,
            &format!("--engine {engine} --target {target} --allow-oversize"),
        );
        let area = bench.synthesize("core", "--no-route");
        let expected = number(&manifest["estimate"], "block_rams");
        bench.row(
            &format!("{engine} on {target}: block RAMs, of {expected} expected"),
            number(&area, "block_rams"),
            Target::AtLeast(expected / 2.0),
        );
        bench.row(
            &format!(
                "{engine} on {target}: LUTs, of {} expected",
                manifest["estimate"]["luts"]
            ),
            number(&area, "luts"),
            Target::None,
        );
    }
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
