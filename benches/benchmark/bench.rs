//! Runs the program as a user would, and prints rows of figures.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

pub const ENGINES: [&str; 6] = ["bitsplit", "shiftor", "bfsm", "tcam", "camp", "hybrid"];

pub const SNORT: &str = "snort-2.2.0";
pub const SMALL: &str = "subsets/snort-1568-chars.txt";
pub const EMERGING_THREATS: &str = "emerging-threats";

const FULL_SEGMENT: usize = 1460;

#[derive(Clone, Copy)]
pub enum Target {
    None,
    AtLeast(f64),
    AtMost(f64),
}

/// One case's folder, which is kept with its cores and logs.
pub struct Bench {
    pub data: PathBuf,
    pub folder: PathBuf,
    pub missed: usize,
}

/// What a run of the program cost.
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// A core, routed and simulated on the captures.
pub struct Routed {
    /// The larger of its counts of LUTs and of flip-flops.
    pub cells: f64,
    pub mhz: f64,
    pub gbps: f64,
}

fn program() -> std::ffi::OsString {
    std::env::var_os("PATGEN_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_patgen").into())
}

pub fn number(json: &Value, key: &str) -> f64 {
    json[key]
        .as_f64()
        .unwrap_or_else(|| panic!("no figure {key}"))
}

/// The bytes of each pattern in a manifest.
pub fn literals(manifest: &Value) -> Vec<Vec<u8>> {
    let bytes = |pattern: &Value| {
        let pairs = pattern["hex"].as_str().unwrap().as_bytes().chunks(2);
        pairs
            .map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap())
            .collect()
    };
    manifest["patterns"]
        .as_array()
        .unwrap()
        .iter()
        .map(bytes)
        .collect()
}

pub fn cells(area: &Value) -> f64 {
    number(area, "luts").max(number(area, "flip_flops"))
}

impl Bench {
    pub fn new(name: &str, data: &Path) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join("benchmark")
            .join(name);
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        Self {
            data: std::path::absolute(data).unwrap(),
            folder,
            missed: 0,
        }
    }

    pub fn row(&mut self, figure: &str, value: f64, target: Target) {
        let (met, wanted) = match target {
            Target::None => (true, String::new()),
            Target::AtLeast(least) => (value >= least, format!("at least {least}")),
            Target::AtMost(most) => (value <= most, format!("at most {most}")),
        };
        self.missed += usize::from(!met);
        let decimals = match value {
            _ if value.fract() == 0.0 => 0,
            ..10.0 => 3,
            _ => 1,
        };
        println!(
            "| {figure} | {value:.decimals$} | {wanted}{} |",
            if met { "" } else { ": **missed**" }
        );
    }

    /// Runs patgen under GNU time. `PATGEN_PROGRAM` names another build to measure.
    pub fn patgen(&self, line: &str, paths: &[PathBuf]) -> Cost {
        let mut command = Command::new("time");
        command
            .args(["-f", "%M", "-o", "peak"])
            .arg(program())
            .args(line.split_whitespace())
            .args(paths);
        let start = Instant::now();
        let output = command
            .current_dir(&self.folder)
            .stdout(Stdio::null())
            .output();
        let output = output.expect("GNU time runs; scripts/setup installs it");
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let kilobytes = std::fs::read_to_string(self.folder.join("peak")).unwrap();
        Cost {
            seconds: start.elapsed().as_secs_f64(),
            megabytes: kilobytes.trim().parse::<f64>().unwrap() / 1024.0,
        }
    }

    /// The seconds that patgen takes to refuse its input, with a gigabyte of memory.
    pub fn refused(&self, line: &str) -> f64 {
        let mut command = Command::new("sh");
        command
            .args(["-c", "ulimit -v 1000000; exec \"$0\" \"$@\""])
            .arg(program());
        command
            .args(line.split_whitespace())
            .current_dir(&self.folder);
        let start = Instant::now();
        let output = command.output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(2),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        start.elapsed().as_secs_f64()
    }

    /// What patgen prints, on standard output and on standard error.
    pub fn output(&self, line: &str, paths: &[PathBuf]) -> (String, String) {
        let output = Command::new(program())
            .args(line.split_whitespace())
            .args(paths)
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}");
        (
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    /// The captures that are of Ethernet, and the length of each of their frames.
    pub fn ethernet_captures(&self) -> (Vec<PathBuf>, Vec<usize>) {
        let mut captures = Vec::new();
        let mut lengths = Vec::new();
        for path in self.captures() {
            let file = std::fs::read(&path).unwrap();
            let (_, capture) = pcap_parser::parse_pcap(&file).expect("the captures are pcap files");
            if capture.header.network == pcap_parser::Linktype::ETHERNET {
                lengths.extend(capture.blocks.iter().map(|frame| frame.data.len()));
                captures.push(path);
            }
        }
        (captures, lengths)
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.folder.join(name)).unwrap()).unwrap()
    }

    pub fn captures(&self) -> Vec<PathBuf> {
        let files = self
            .data
            .join("traffic")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let mut captures: Vec<_> = files
            .filter(|path| path.extension().is_some_and(|end| end == "pcap"))
            .collect();
        captures.sort();
        captures
    }

    /// Writes a core, and gives its manifest and what compiling it cost.
    pub fn generate(&self, core: &str, set: &str, flags: &str) -> (Value, Cost) {
        let cost = self.patgen(
            &format!("verilog -o {core} {flags}"),
            &[self.data.join(set)],
        );
        (self.json(&format!("{core}/patgen.json")), cost)
    }

    /// The bytes a cycle that a core sustains, with no mismatch.
    pub fn sustained(&self, core: &str, inputs: &[PathBuf]) -> f64 {
        self.patgen(
            &format!("sim {core} --simulator verilator --stats {core}.sim.json --input"),
            inputs,
        );
        number(&self.json(&format!("{core}.sim.json")), "bytes_per_cycle")
    }

    /// The bytes a cycle on one packet for each channel, each a repetition of `unit`.
    pub fn sustained_on(&self, core: &str, unit: &[u8]) -> f64 {
        let path = self.folder.join("worst");
        std::fs::write(&path, unit.repeat(100_000 / unit.len())).unwrap();
        let channels = number(&self.json(&format!("{core}/patgen.json")), "channels");
        self.sustained(core, &vec![path; channels as usize])
    }

    /// The bytes a cycle of `core` on so many full segments, which each repeat `unit`.
    pub fn on_segments(&self, count: usize, unit: &[u8]) -> f64 {
        let path = self.folder.join("segment");
        let payload: Vec<u8> = unit.iter().cycle().take(FULL_SEGMENT).copied().collect();
        std::fs::write(&path, payload).unwrap();
        self.sustained("core", &vec![path; count])
    }

    /// Synthesizes `core`, and holds Yosys's counts to their limits.
    pub fn area(&mut self, limits: &[(&str, f64)]) {
        let area = self.synthesize("core", "");
        let estimate = &self.json("core/patgen.json")["estimate"];
        for &(key, most) in limits {
            let figure = match estimate.get(key) {
                Some(expected) => format!("{key}, of {expected} expected"),
                None => key.into(),
            };
            self.row(&figure, number(&area, key), Target::AtMost(most));
        }
    }

    pub fn synthesize(&self, core: &str, flags: &str) -> Value {
        let _ = std::fs::remove_dir_all(self.folder.join(format!("{core}.synth")));
        self.patgen(
            &format!("synth {core} --stats {core}.synth.json --keep {core}.synth {flags}"),
            &[],
        );
        self.json(&format!("{core}.synth.json"))
    }

    /// Routes a shift-or core of the small set, with other match lines in place of its own.
    pub fn route_baseline(&mut self, core: &str, lines: impl Fn(&Value) -> String) -> Routed {
        let (manifest, _) = self.generate(
            core,
            SMALL,
            "--engine shiftor --target ecp5-85k --report first",
        );
        std::fs::write(
            self.folder.join(core).join("patgen_top_match_lines.v"),
            lines(&manifest),
        )
        .unwrap();
        self.route(core, Target::None, Target::None)
    }

    /// Routes and simulates a core, and prints its rows.
    pub fn route(&mut self, core: &str, mhz_target: Target, gbps_target: Target) -> Routed {
        let area = self.synthesize(core, "");
        let bytes = self.sustained(core, &self.captures());
        let mhz = number(&area, "fmax_mhz");
        let gbps = bytes * mhz * 8.0 / 1000.0;
        for (figure, value, target) in [
            ("LUTs", number(&area, "luts"), Target::None),
            ("flip-flops", number(&area, "flip_flops"), Target::None),
            ("block RAMs", number(&area, "block_rams"), Target::None),
            ("Fmax, MHz", mhz, mhz_target),
            ("bytes a cycle on the captures", bytes, Target::None),
            ("Gb/s on the captures", gbps, gbps_target),
        ] {
            self.row(&format!("{core}: {figure}"), value, target);
        }
        Routed {
            cells: cells(&area),
            mhz,
            gbps,
        }
    }

    /// Prints the rate of a routed core when every packet is one byte, the hardest input for
    /// `--report first`: it takes a beat, and a cycle for each match and for its closing record.
    pub fn worst_case(&mut self, core: &str, routed: &Routed) {
        let manifest = self.json(&format!("{core}/patgen.json"));
        let patterns = manifest["patterns"].as_array().unwrap().iter();
        let singles = patterns.filter_map(|pattern| {
            let byte =
                u8::from_str_radix(pattern["hex"].as_str().filter(|hex| hex.len() == 2)?, 16)
                    .ok()?;
            Some((byte, pattern["nocase"] == true))
        });
        let singles: Vec<_> = singles.collect();
        let hits = |byte: &u8| {
            singles
                .iter()
                .filter(|(b, nocase)| b == byte || *nocase && b.eq_ignore_ascii_case(byte))
                .count()
        };
        let path = self.folder.join("worst");
        std::fs::write(&path, [(0..=255).max_by_key(hits).unwrap()]).unwrap();
        let bytes = self.sustained(core, &vec![path; 5000]);
        self.row(
            &format!("{core}: Gb/s on one-byte packets that match"),
            bytes * routed.mhz * 8.0 / 1000.0,
            Target::None,
        );
    }
}
