//! Settings crossed at random. Each draw is refused clearly, or lints clean and agrees with the
//! golden model. A new feature joins `draw.rs`.
//!
//! `PATGEN_CORES` asks for more cores than a few, and `PATGEN_SEED` names the first draw.

#[path = "../common/mod.rs"]
mod common;
mod draw;
mod inputs;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use common::{Run, Sandbox};
use draw::Draw;

const USUAL_CORES: u64 = 40;

#[derive(Debug, Default)]
struct Tally {
    refused: u64,
    simulated: u64,
    with_lost_packets: u64,
    failed_seeds: Vec<u64>,
    /// The simulated cores that had each feature.
    reached: BTreeMap<String, u64>,
}

enum Outcome {
    Refused,
    Simulated { lost_packets: bool },
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// A refusal must name a flag, and leave no folder.
#[track_caller]
fn refused(refusal: Run, flag: &str, folder: &Path) -> Outcome {
    let said = refusal.stderr;
    assert!(said.contains(flag) && !folder.exists(), "{said}");
    Outcome::Refused
}

fn try_out(draw: &Draw) -> Outcome {
    let sandbox = Sandbox::new();
    draw.write_inputs(&sandbox);
    let built = sandbox.run(&format!("verilog rules -o core {}", draw.core_flags()));
    if built.status != 0 {
        return refused(built.exits(2, "error: "), "--", &sandbox.path("core"));
    }
    sandbox.lint("core");

    let scan = |flags: &str| {
        let line = format!("scan {flags} --input traffic {}", draw.printing_flags());
        sandbox.run(&line).ok().stdout
    };
    let walk_images = |core: &str| {
        let walked = scan(&format!("--core {core} --engine {}", draw.engine));
        let golden = scan(&format!("--core {core}"));
        assert!(walked == golden, "the tables of {core} differ");
    };
    walk_images("core");
    if draw.engine == "hybrid" {
        sandbox.run("slowest core --length 40").ok();
    }
    let mut script = "";
    if draw.loadable {
        // The later set may have a wildcard where the first had none.
        let update = "update core later -o next --skip-unsupported";
        let update = format!("{update} {}", draw.reading_flags());
        let updated = sandbox.run(&update);
        // The later set may outgrow the headroom that so small a first one gets.
        if updated.status != 0 {
            let refusal = updated.exits(1, "doesn't fit the core");
            return refused(refusal, "--spare", &sandbox.path("next"));
        }
        walk_images("next");
        script = "--script next/update.bus";
    }

    let flags = format!(
        "--simulator {} {} {script} {}",
        draw.simulator(),
        draw.traffic_flags(),
        draw.printing_flags()
    );
    let run = sandbox.run(&format!("sim core --stats stats {flags} --input traffic"));
    let lines = run.ok().stdout;
    let stats = sandbox.json("stats");
    let lost_packets = stats["lost_packets"] != 0;
    assert!(draw.may_drop || !lost_packets);
    assert!(lost_packets || draw.loadable || lines == scan("--core core"));
    assert!(
        !draw.may_drop || draw.back_pressure > 0 || stats["stalls"] == 0,
        "{stats}"
    );
    Outcome::Simulated { lost_packets }
}

#[test]
fn every_draw_is_refused_clearly_or_agrees_with_the_golden_model() {
    let wanted = setting("PATGEN_CORES", USUAL_CORES);
    let next_seed = AtomicU64::new(setting("PATGEN_SEED", 0));
    let tally = Mutex::new(Tally::default());
    // Each worker draws until it has built a core, so the seeds used are the same on any machine.
    let build_one = || {
        loop {
            let seed = next_seed.fetch_add(1, Ordering::Relaxed);
            let draw = Draw::new(seed);
            let start = Instant::now();
            let outcome = catch_unwind(AssertUnwindSafe(|| try_out(&draw)));
            println!("{seed}, {:.1?}: {}", start.elapsed(), draw.core_flags());
            let mut tally = tally.lock().unwrap();
            match outcome {
                Ok(Outcome::Refused) => tally.refused += 1,
                Ok(Outcome::Simulated { lost_packets }) => {
                    tally.simulated += 1;
                    tally.with_lost_packets += u64::from(lost_packets);
                    for feature in draw.features() {
                        *tally.reached.entry(feature).or_default() += 1;
                    }
                    return;
                }
                Err(_) => {
                    eprintln!(
                        "PATGEN_SEED={seed} failed: {} {}",
                        draw.core_flags(),
                        draw.traffic_flags()
                    );
                    return tally.failed_seeds.push(seed);
                }
            }
        }
    };
    rayon::scope(|scope| (0..wanted).for_each(|_| scope.spawn(|_| build_one())));

    let tally = tally.into_inner().unwrap();
    println!("{tally:#?}");
    assert_eq!(tally.failed_seeds, [0; 0]);
    if wanted >= USUAL_CORES {
        assert!(
            10 * tally.with_lost_packets >= wanted,
            "too few cores lost a packet"
        );
        for feature in draw::features() {
            assert!(
                tally.reached.contains_key(&feature),
                "no core had {feature}"
            );
        }
    }
}
