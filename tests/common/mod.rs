//! What the integration tests share: a folder to work in, and the program.

#![allow(dead_code, reason = "each test program uses its own part")]

pub mod card;
pub mod random_rules;
pub mod tcp;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Output;

use tempfile::TempDir;

/// The folder of real rules and traffic. Without one, the caller says that it was skipped.
pub fn data(test: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("PATGEN_DATA").filter(|folder| !folder.is_empty());
    if folder.is_none() {
        // Straight to the stream, since the test harness hides what a passing test prints.
        let note = format!("skipped {test}: PATGEN_DATA is not set\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
    }
    folder.map(|folder| std::path::absolute(folder).unwrap())
}

/// The files in a folder whose names contain `part`, in order.
pub fn files_in(folder: &Path, part: &str) -> Vec<String> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let wanted = paths.filter(|path| path.file_name().unwrap().to_str().unwrap().contains(part));
    let mut names: Vec<_> = wanted
        .map(|path| path.to_str().unwrap().to_owned())
        .collect();
    names.sort();
    names
}

/// A program's exit status and output.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(output: Output) -> Self {
        Self {
            status: output.status.code().expect("not killed"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0, "")
    }

    #[track_caller]
    pub fn exits(self, status: i32, saying: &str) -> Self {
        assert!(
            self.status == status && self.stderr.contains(saying),
            "expected status {status} and {saying:?}, got {}:\n{}",
            self.status,
            self.stderr
        );
        self
    }
}

/// A scratch folder in which commands run.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("with space")
                .tempdir()
                .unwrap(),
        )
    }

    /// A sandbox with the file `rules`.
    pub fn with_rules(rules: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("rules", rules);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Everything in a folder at any depth, by its path from there. An empty folder has no bytes.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut contents = BTreeMap::new();
        for entry in self.path(folder).read_dir().unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                let inner = self.contents(Path::new(folder).join(&name).to_str().unwrap());
                contents.extend(
                    inner
                        .into_iter()
                        .map(|(path, bytes)| (format!("{name}/{path}"), bytes)),
                );
            }
            contents.insert(name, std::fs::read(entry.path()).unwrap_or_default());
        }
        contents
    }

    /// Writes a file for each packet, and gives their names.
    pub fn packets(&self, packets: &[impl AsRef<[u8]>]) -> Vec<String> {
        let write = |(index, packet)| {
            self.write(&format!("p{index}"), packet);
            format!("p{index}")
        };
        packets.iter().enumerate().map(write).collect()
    }

    /// The simulators' builds, which all tests share.
    pub fn cache(&self) -> PathBuf {
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
    }

    /// Writes a shell script that stands in for a program, into the folder `bin`.
    pub fn stand_in(&self, name: &str, script: &str) {
        let path = format!("bin/{name}");
        self.write(&path, format!("#!/bin/sh\n{script}\n"));
        let executable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
        std::fs::set_permissions(self.path(&path), executable).unwrap();
    }

    /// patgen, with a line of arguments that hold no spaces.
    pub fn command(&self, line: &str) -> assert_cmd::Command {
        let mut command = assert_cmd::cargo::cargo_bin_cmd!("patgen");
        command
            .current_dir(self.0.path())
            .env("PATGEN_CACHE", self.cache())
            .args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.run_with(line, &[])
    }

    /// Runs patgen with more arguments after the line.
    pub fn run_with(&self, line: &str, more: &[String]) -> Run {
        Run::of(self.command(line).args(more).output().unwrap())
    }

    /// Runs another program in a folder of the sandbox. One that is missing fails the test.
    pub fn tool(&self, folder: &str, line: &str) -> Run {
        let mut words = line.split_whitespace();
        let mut command = std::process::Command::new(words.next().unwrap());
        let output = command.args(words).current_dir(self.path(folder)).output();
        Run::of(
            output.unwrap_or_else(|cause| {
                panic!("{line}: {cause}; scripts/setup installs the tools")
            }),
        )
    }

    /// Runs a script of `tests/clients` in a folder of the sandbox. It must succeed.
    #[track_caller]
    pub fn client(&self, folder: &str, name: &str, arguments: &str) -> Run {
        let interpreter = match name.ends_with(".py") {
            true => python(),
            false => "tclsh".into(),
        };
        let mut command = std::process::Command::new(interpreter);
        command
            .arg(source("tests/clients").join(name))
            .args(arguments.split(' '))
            .env("PYTHONDONTWRITEBYTECODE", "1")
            .current_dir(self.path(folder));
        let run = Run::of(command.output().expect("scripts/setup installs the tools"));
        assert_eq!(
            run.status, 0,
            "{name} {arguments}:\n{}{}",
            run.stdout, run.stderr
        );
        run
    }

    /// Copies a file of the project into the sandbox.
    pub fn copy(&self, from: &str, to: &str) {
        self.write(to, std::fs::read(source(from)).unwrap());
    }

    /// Builds a core in the folder `0` for the first set of rules, and updates it to each of the others
    /// in the folder of that set's number. Gives the flags with which `sim` plays the updates.
    pub fn chain_of_updates(&self, flags: &str, sets: &[String]) -> String {
        self.write("rules", &sets[0]);
        self.run(&format!("verilog rules -o 0 {flags}")).ok();
        self.lint("0");
        let mut scripts = String::new();
        for (step, set) in sets.iter().enumerate().skip(1) {
            self.write("rules", set);
            self.run(&format!("update {} rules -o {step}", step - 1))
                .ok();
            scripts += &format!(" --script {step}/update.bus");
        }
        scripts
    }

    /// What a one-channel core's model says of each frame of a capture: its ids, and its closing record's flags.
    pub fn modelled(&self, core: &str, capture: &str) -> Vec<(Vec<u32>, u8)> {
        self.run(&format!("sim {core} --export --input {capture}"))
            .ok();
        let text = self.read(&format!("{core}/testbench/expected_0.txt"));
        let number = |line: &str, word: usize| {
            u64::from_str_radix(line.split(' ').nth(word).unwrap(), 16).unwrap()
        };
        let mut lines = text.lines();
        let mut frames = Vec::new();
        while let Some(closing) = lines.next() {
            let records = lines.by_ref().take(number(closing, 0) as usize);
            frames.push((
                records.map(|line| number(line, 0) as u32).collect(),
                number(closing, 1) as u8,
            ));
        }
        frames
    }

    /// Holds a core to Verilator's strictest lint.
    #[track_caller]
    pub fn lint(&self, folder: &str) {
        let lint = self.tool(
            folder,
            "verilator --lint-only -Wall --default-language 1364-2005 -f files.f",
        );
        assert_eq!(lint.ok().stderr, "");
    }
}

/// The engines that `--engine` takes.
pub fn engines() -> Vec<String> {
    let command = <patgen::Settings as clap::Args>::augment_args(clap::Command::new(""));
    let engine = command
        .get_arguments()
        .find(|argument| argument.get_id() == "engine")
        .unwrap();
    let names = engine
        .get_possible_values()
        .into_iter()
        .map(|value| value.get_name().to_owned());
    names.filter(|name| name != "auto").collect()
}

/// The Python that `scripts/setup` gave the test's packages to.
pub fn python() -> PathBuf {
    std::env::var_os("PATGEN_PYTHON")
        .map_or_else(|| source("target/tools/bin/python"), PathBuf::from)
}

/// A file of the project.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An Ethernet frame with a TCP or UDP payload.
pub fn frame(protocol: u8, ports: [u16; 2], payload: &[u8]) -> Vec<u8> {
    let mut header = [ports[0].to_be_bytes(), ports[1].to_be_bytes()].concat();
    header.extend(if protocol == 6 {
        &[0, 0, 0, 0, 0, 0, 0, 0, 0x50, 0x10, 0, 0, 0, 0, 0, 0][..]
    } else {
        &[0; 4]
    });
    let length = ((20 + header.len() + payload.len()) as u16).to_be_bytes();
    let ip = [
        0x45, 0, length[0], length[1], 0, 0, 0, 0, 64, protocol, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2,
    ];
    [&[2; 12][..], &[8, 0], &ip, &header, payload].concat()
}

/// A TCP frame with other flags than ACK.
pub fn with_tcp_flags(mut frame: Vec<u8>, flags: u8) -> Vec<u8> {
    frame[14 + 20 + 13] = flags;
    frame
}

pub fn icmp_frame(kind: u8, code: u8, payload: &[u8]) -> Vec<u8> {
    frame(1, [u16::from_be_bytes([kind, code]), 0], payload)
}

/// A pcap file of Ethernet frames, a second apart.
pub fn capture(frames: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    timed_capture((0..).map(|second| second * 1_000_000 + 5).zip(frames))
}

/// The same, each at its microsecond.
pub fn timed_capture(frames: impl IntoIterator<Item = (u64, Vec<u8>)>) -> Vec<u8> {
    let mut file = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 1 << 18, 1]
        .map(u32::to_le_bytes)
        .concat();
    for (micros, frame) in frames {
        let length = frame.len() as u32;
        let header = [
            (micros / 1_000_000) as u32,
            (micros % 1_000_000) as u32,
            length,
            length,
        ];
        file.extend(header.map(u32::to_le_bytes).concat());
        file.extend(frame);
    }
    file
}

/// The frames of a pcap file in microseconds, each with its time.
pub fn frames_of(file: &[u8]) -> Vec<(u64, Vec<u8>)> {
    let (rest, capture) = pcap_parser::parse_pcap(file).unwrap();
    assert!(rest.is_empty());
    let timed = |frame: &pcap_parser::LegacyPcapBlock| {
        let micros = u64::from(frame.ts_sec) * 1_000_000 + u64::from(frame.ts_usec);
        (micros, frame.data.to_vec())
    };
    capture.blocks.iter().map(timed).collect()
}

/// From `least` to `most` letters of an alphabet.
pub fn word(random: &mut fastrand::Rng, alphabet: &str, least: usize, most: usize) -> String {
    (0..random.usize(least..=most))
        .map(|_| char::from(alphabet.as_bytes()[random.usize(..alphabet.len())]))
        .collect()
}
