//! The real sets on real traffic.

use crate::TABLES;
use crate::common::{Sandbox, data, files_in};

#[test]
fn the_tables_of_each_set_agree_with_the_golden_model() {
    let Some(data) = data("the real sets' rule tables") else {
        return;
    };
    let sandbox = Sandbox::new();
    let traffic = [
        files_in(&data.join("traffic"), ".pcap"),
        files_in(&data.join("apps"), ".pcap"),
    ]
    .concat();
    for set in ["snort-2.2.0", "snort3-community", "emerging-threats"] {
        let paths = [
            vec![data.join(set).display().to_string(), "--input".into()],
            traffic.clone(),
        ]
        .concat();
        for framing in ["payload", "ethernet"] {
            let scan = |engine: &str| {
                let line = format!("scan {TABLES} --framing {framing} --engine {engine}");
                sandbox.run_with(&line, &paths).ok().stdout
            };
            let golden = scan("auto");
            assert!(
                golden.lines().count() > 1000 && scan("hybrid") == golden,
                "{set} with {framing}"
            );
        }
    }
}

#[test]
fn the_rtl_decides_all_of_snort_at_several_bytes_a_cycle() {
    let Some(data) = data("rule tables on the captures") else {
        return;
    };
    let sandbox = Sandbox::new();
    let core = format!("verilog {TABLES} --engine hybrid --bytes-per-cycle 8 --framing ethernet");
    sandbox
        .run_with(&core, &[data.join("snort-2.2.0").display().to_string()])
        .ok();
    let captures = files_in(&data.join("traffic"), ".pcap");
    sandbox
        .run_with("sim --simulator verilator --stats stats --input", &captures)
        .ok();
    let stats = sandbox.json("stats");
    assert!(
        stats["matches"].as_u64() > Some(1000) && stats["bytes_per_cycle"].as_f64() > Some(5.0),
        "{stats}"
    );
}
