//! Runs the program as a user would, and notes figures.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

use crate::results::Figure;
pub use crate::results::Target;

pub const ENGINES: [&str; 6] = ["bitsplit", "shiftor", "bfsm", "tcam", "camp", "hybrid"];

pub const ON_ECP5: &str = "--target ecp5-85k --report first";

pub const SNORT: &str = "snort-2.2.0";
pub const SMALL: &str = "subsets/snort-1568-chars.txt";
pub const EMERGING_THREATS: &str = "emerging-threats";

/// The two whole sets, with their names on the page.
pub const REAL_SETS: [(&str, &str); 2] = [
    (SNORT, "Snort 2.2.0"),
    (EMERGING_THREATS, "Emerging Threats"),
];

const FULL_SEGMENT: usize = 1460;

/// One case's folder, which is kept with its cores and logs.
pub struct Bench {
    pub data: PathBuf,
    pub folder: PathBuf,
    case: String,
    /// The page's table that its figures go into: at first the one with the case's name.
    pub table: &'static str,
    pub figures: Vec<Figure>,
}

/// What a run of the program cost.
pub struct Cost {
    pub seconds: f64,
    /// In all its threads and children, and in the kernel.
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

pub fn program() -> std::ffi::OsString {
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
    pub fn new(name: &'static str, data: &Path) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join("benchmark")
            .join(name);
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        Self {
            data: std::path::absolute(data).unwrap(),
            folder,
            case: name.into(),
            table: name,
            figures: Vec::new(),
        }
    }

    /// Notes a figure in a table that other cases have rows of too.
    pub fn cell_in(&mut self, table: &str, row: &str, column: &str, value: f64, target: Target) {
        let figure = Figure {
            case: self.case.clone(),
            table: table.into(),
            row: row.into(),
            column: column.into(),
            value,
            target,
        };
        println!("    {row}, {column}: {}", crate::page::cell(&figure));
        self.figures.push(figure);
    }

    /// The same in the case's table.
    pub fn cell(&mut self, row: &str, column: &str, value: f64, target: Target) {
        self.cell_in(self.table, row, column, value, target);
    }

    /// The same if that has one column.
    pub fn row(&mut self, figure: &str, value: f64, target: Target) {
        self.cell(figure, "measured", value, target);
    }

    /// Runs patgen. `PATGEN_PROGRAM` names another build to measure.
    pub fn patgen(&self, line: &str, paths: &[PathBuf]) -> Cost {
        self.timed(&program(), line, paths)
    }

    /// Runs a program under GNU time.
    pub fn timed(&self, program: &std::ffi::OsStr, line: &str, paths: &[PathBuf]) -> Cost {
        let mut command = Command::new("time");
        command
            .args(["-f", "%M %U %S", "-o", "usage"])
            .arg(program)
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
        let seconds = start.elapsed().as_secs_f64();
        let usage = std::fs::read_to_string(self.folder.join("usage")).unwrap();
        let usage: Vec<f64> = usage
            .split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect();
        let [kilobytes, user, kernel] = usage[..] else {
            panic!("GNU time gave {usage:?}");
        };
        Cost {
            seconds,
            cpu_seconds: user + kernel,
            megabytes: kilobytes / 1024.0,
        }
    }

    /// The quickest of three runs.
    pub fn quickest(&self, line: &str, paths: &[PathBuf]) -> Cost {
        let runs = (0..3).map(|_| self.patgen(line, paths));
        runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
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

    /// The text of all its rule files.
    pub fn emerging_threats(&self) -> String {
        let entries = self.data.join(EMERGING_THREATS).read_dir().unwrap();
        let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        files.retain(|file| file.extension().is_some_and(|end| end == "rules"));
        files.sort();
        let texts: Vec<_> = files
            .iter()
            .map(|file| std::fs::read(file).unwrap())
            .collect();
        String::from_utf8_lossy(&texts.join(&b'\n')).into_owned()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.folder.join(name)).unwrap()).unwrap()
    }

    /// The writes of a bus script.
    pub fn writes(&self, script: &str) -> f64 {
        let script = std::fs::read_to_string(self.folder.join(script)).unwrap();
        script.matches("\nwrite").count() as f64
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
}
