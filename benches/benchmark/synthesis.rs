//! Synthesizes and routes cores. That takes most of the benchmark's hours, so its outcome is kept for as
//! long as a core's Verilog, its images and the flow stay the same.

use std::path::Path;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::bench::{Bench, Target, cells, number};

/// All of patgen that stands between a core's files and its figures.
const FLOW: [&str; 3] = [
    include_str!("../../constraints/synthesis.ys"),
    include_str!("../../src/tools/netlist.rs"),
    include_str!("../../src/tools/nextpnr.rs"),
];

/// What every device has.
pub const AREA: [&str; 3] = ["luts", "flip_flops", "block_rams"];

/// The lengths of the packets among which the slowest are looked for.
const SLOW_LENGTHS: [usize; 2] = [64, 1460];

/// So many bytes of them fill every buffer several times. Rule tables take far longer for each.
const SLOW_BYTES: usize = 300_000;
const SLOW_BYTES_FOR_TABLES: usize = 12_000;

/// A core, routed and simulated.
pub struct Routed {
    /// What `synth` says.
    pub area: Value,
    /// On the captures.
    pub bytes_per_cycle: f64,
    pub worst_bytes_per_cycle: f64,
}

impl Routed {
    pub fn cells(&self) -> f64 {
        cells(&self.area)
    }

    pub fn mhz(&self) -> f64 {
        number(&self.area, "fmax_mhz")
    }

    pub fn gbps_at(&self, bytes_per_cycle: f64) -> f64 {
        bytes_per_cycle * self.mhz() * 8e-3
    }

    pub fn gbps(&self) -> f64 {
        self.gbps_at(self.bytes_per_cycle)
    }
}

/// What the page calls a key of `synth --stats`.
pub fn resource_name(key: &str) -> &str {
    match key {
        "luts" => "LUTs",
        "flip_flops" => "flip-flops",
        "block_rams" => "block RAMs",
        "ultra_rams" => "UltraRAMs",
        "lut_levels" => "levels of LUTs",
        "carry_bits" => "bits of the longest carry chain",
        _ => key,
    }
}

/// The seconds of CPU that Yosys's log tells of.
fn yosys_seconds(log: &Path) -> f64 {
    let log = std::fs::read_to_string(log).unwrap();
    let (_, time) = log
        .rsplit_once("CPU: user ")
        .expect("the log ends with the time");
    time[..time.find('s').unwrap()].parse().unwrap()
}

impl Bench {
    fn digest(&self, core: &str, flags: &str) -> String {
        let manifest = self.json(&format!("{core}/patgen.json"));
        let mut digest = Sha256::new();
        digest.update(FLOW.concat() + flags + manifest["target"].as_str().unwrap());
        let sources = manifest["sources"].as_array().unwrap().iter();
        let images = manifest["images"].as_object().unwrap().keys();
        for name in (sources.map(|name| name.as_str().unwrap())).chain(images.map(String::as_str)) {
            digest.update(std::fs::read(self.folder.join(core).join(name)).unwrap());
        }
        digest
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }

    /// What `synth` says, with `seconds` of CPU for all of it, `yosys_seconds`, and `log` for the path of Yosys's.
    pub fn synthesize(&self, core: &str, flags: &str) -> Value {
        let kept = self
            .folder
            .with_file_name("synthesis")
            .join(self.digest(core, flags));
        let outcome = kept.join("outcome.json");
        if !outcome.exists() {
            let _ = std::fs::remove_dir_all(&kept);
            let line = format!("synth {core} {flags} --stats stats --keep");
            let cost = self.patgen(&line, std::slice::from_ref(&kept));
            let mut stats = self.json("stats");
            stats["seconds"] = cost.cpu_seconds.into();
            std::fs::write(&outcome, stats.to_string()).unwrap();
        }
        let mut stats: Value = serde_json::from_slice(&std::fs::read(outcome).unwrap()).unwrap();
        stats["yosys_seconds"] = yosys_seconds(&kept.join("yosys.log")).into();
        stats["log"] = kept.join("yosys.log").to_str().into();
        stats
    }

    /// Synthesizes `core`, and holds Yosys's counts to their limits.
    pub fn area(&mut self, limits: &[(&str, f64)]) {
        let area = self.synthesize("core", "");
        let estimate = &self.json("core/patgen.json")["estimate"];
        for &(key, most) in limits {
            let row = resource_name(key);
            self.cell(row, "by Yosys", number(&area, key), Target::AtMost(most));
            if estimate.get(key).is_some() {
                self.cell(row, "estimated", number(estimate, key), Target::None);
            }
        }
    }

    /// The bytes a cycle on the slowest packets that `patgen slowest` finds.
    fn worst_case(&self, core: &str) -> f64 {
        let has_tables = self.json(&format!("{core}/patgen.json"))["checker"] == "tables";
        let bytes = if has_tables {
            SLOW_BYTES_FOR_TABLES
        } else {
            SLOW_BYTES
        };
        let on_packets = |length: usize| {
            self.patgen(&format!("slowest {core} -o slowest --length {length}"), &[]);
            self.sustained(core, &vec!["slowest".into(); bytes / length])
        };
        SLOW_LENGTHS
            .map(on_packets)
            .into_iter()
            .fold(f64::INFINITY, f64::min)
    }

    pub fn route(&self, core: &str) -> Routed {
        Routed {
            area: self.synthesize(core, ""),
            bytes_per_cycle: self.sustained(core, &self.captures()),
            worst_bytes_per_cycle: self.worst_case(core),
        }
    }

    /// Notes what a routed core takes, and its clock.
    pub fn note_area(&mut self, table: &str, row: &str, routed: &Routed, mhz_target: Target) {
        for key in AREA {
            let count = number(&routed.area, key);
            self.cell_in(table, row, resource_name(key), count, Target::None);
        }
        self.cell_in(table, row, "MHz", routed.mhz(), mhz_target);
        self.cell_in(
            table,
            row,
            "bytes a cycle",
            routed.bytes_per_cycle,
            Target::None,
        );
    }

    /// Notes a routed core's rate on the captures, and its worst.
    pub fn note_rates(&mut self, table: &str, row: &str, routed: &Routed, target: Target) {
        self.cell_in(table, row, "Gb/s", routed.gbps(), target);
        let worst = routed.gbps_at(routed.worst_bytes_per_cycle);
        self.cell_in(table, row, "worst Gb/s", worst, Target::None);
    }

    /// Routes a core, and notes both in one row.
    pub fn route_into(
        &mut self,
        table: &str,
        row: &str,
        core: &str,
        [mhz, gbps]: [Target; 2],
    ) -> Routed {
        let routed = self.route(core);
        self.note_area(table, row, &routed, mhz);
        self.note_rates(table, row, &routed, gbps);
        routed
    }
}
