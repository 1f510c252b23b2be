//! The stages round an engine that keeps to the seam, but to no timing.

use super::Settings;
use super::simulate::{SimulateOptions, simulate_packets};
use crate::bundle::{self, Bundle, Core};
use crate::design::Design;
use crate::pattern::{Body, Origin, Report, RuleSet};
use crate::tools::{Progress, Simulator};
use crate::traffic::Packet;

#[test]
fn the_stages_serve_a_wide_bursty_engine_of_varying_latency() {
    let mut set = RuleSet::default();
    let bodies = (0..200).map(|byte| (Body::Literal(vec![byte]), false));
    set.add("bytes".into(), Origin::default(), bodies);
    let mut random = fastrand::Rng::with_seed(3);
    let mut packet = |index: usize| -> Vec<u8> {
        let length = random.usize(..if index.is_multiple_of(50) { 400 } else { 3 });
        (0..length).map(|_| random.u8(..)).collect()
    };
    let packets: Vec<_> = (0..1200)
        .map(|index| Packet {
            bytes: packet(index),
            ..Packet::default()
        })
        .collect();
    let options = SimulateOptions {
        simulator: Some(Simulator::Icarus),
        gaps: 10,
        back_pressure: 30,
        ..SimulateOptions::default()
    };
    for (bytes_per_cycle, channels, report, user_bits) in [
        (1, 1, Report::Every, 0),
        (8, 2, Report::First, 11),
        (64, 1, Report::First, 1),
    ] {
        let spec = Settings::default().spec().unwrap().with(|request| {
            request.engine = "erratic".into();
            request.queue_depth = Some(256);
            request.bytes_per_cycle = bytes_per_cycle;
            request.channels = channels;
            request.report = report;
            request.user_bits = user_bits;
        });
        let spec = spec.unwrap();
        let folder = tempfile::tempdir().unwrap();
        let design = Design::build(&set, &spec).unwrap();
        let reading = Default::default();
        bundle::write(folder.path(), vec![Core::new(&design, &reading)], &[]).unwrap();
        let bundle = Bundle::open(folder.path()).unwrap();
        let (run, _) = simulate_packets(
            &bundle,
            &packets,
            &[],
            &options,
            &mut Vec::new(),
            Progress::QUIET,
        )
        .unwrap();
        assert!(run.passed() && run.matches > 2_000, "{spec:?}: {run}");
    }
}
