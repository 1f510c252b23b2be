//! Each page's commands, which stand in blocks of `sh`, are run in order in one folder.

use std::os::unix::fs::symlink;
use std::process::Command;

use rayon::prelude::*;

use crate::common::card::{Card, OFFSET};
use crate::common::{Run, Sandbox, capture, frame, source};
use crate::pages;

/// The commands that aren't run here, by a part of their text.
const ELSEWHERE: [&str; 11] = [
    // These need a vendor's tool, or a board.
    "vivado ",
    "quartus_sh ",
    "openFPGALoader ",
    "/dev/ttyUSB0",
    // The suites `install`, `clients` and `crossing` are these.
    "cargo install ",
    "examples/nic/run",
    "examples/ulx3s/run",
    "cargo test --test crossing",
    // This is what runs all suites, and that takes hours.
    "scripts/test",
    "cargo bench",
    // `setup.rs` runs it, on a bare `PATH`.
    "scripts/prove",
];

/// What only the reader's machine has, and what stands in for it.
const READERS_FILES: [(&str, &str); 3] = [
    ("/var/lib/suricata/rules/suricata.rules", "downloaded.rules"),
    ("/etc/suricata/suricata.yaml", "examples/nic/suricata.yaml"),
    ("/sys/bus/pci/devices/0000:3b:00.0/resource2", "resource2"),
];
const READERS_PROGRAMS: [(&str, &str); 3] = [
    ("sudo", "exec \"$@\""),
    (
        "suricata-update",
        "cp examples/nic/today.rules downloaded.rules",
    ),
    ("tcpdump", "cat traffic.pcap"),
];

fn blocks(page: &str) -> Vec<String> {
    let block = |rest: &str| {
        let lines = rest.split_once("```").unwrap().0.lines();
        let wanted = lines.filter(|line| !ELSEWHERE.iter().any(|part| line.contains(part)));
        let text = Vec::from_iter(wanted).join("\n");
        (READERS_FILES.iter()).fold(text, |text, (theirs, ours)| text.replace(theirs, ours))
    };
    page.split("```sh\n").skip(1).map(block).collect()
}

/// A folder with the files that the pages speak of.
fn readers_folder() -> Sandbox {
    let sandbox = Sandbox::new();
    symlink(source("examples"), sandbox.path("examples")).unwrap();
    for (from, to) in [
        ("rules.txt", "rules.txt"),
        ("examples/nic/today.rules", "today.rules"),
        ("examples/nic/tomorrow.rules", "tomorrow.rules"),
        ("examples/nic/today.rules", "emerging.rules"),
        ("examples/nic/today.rules", "snort.rules"),
        ("examples/nic/suricata.yaml", "suricata.yaml"),
        ("examples/leaks/leaks.regex", "pcre.regex"),
    ] {
        sandbox.copy(from, to);
    }
    let payloads = [
        &b"GET /etc/passwd HTTP/1.1\r\n\r\n"[..],
        &[b'.'; 1460],
        &[b'-'; 1460],
    ];
    for name in ["capture.pcap", "traffic.pcap", "usual.pcap"] {
        sandbox.write(
            name,
            capture(payloads.map(|payload| frame(6, [1024, 80], payload))),
        );
    }
    for (name, text) in READERS_PROGRAMS {
        sandbox.stand_in(name, text);
    }
    symlink(env!("CARGO_BIN_EXE_patgen"), sandbox.path("bin/patgen")).unwrap();
    sandbox
}

/// A block that uses `patgen_ctl` gets a card, with the core of the folder `core`.
fn run_page(sandbox: &Sandbox, name: &str, page: &str, core: &str) -> usize {
    let path = format!(
        "{}:{}",
        sandbox.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let blocks = blocks(page);
    for block in &blocks {
        let run = || {
            let mut shell = Command::new("bash");
            shell
                .args(["-euo", "pipefail", "-c", block])
                .current_dir(sandbox.path(""));
            shell
                .env("PATH", &path)
                .env("PATGEN_CACHE", sandbox.cache())
                .env("CARD", "eth0");
            shell
                .env("DEVICE", "resource2")
                .env("OFFSET", OFFSET.to_string());
            Run::of(shell.output().unwrap())
        };
        let run = match block.contains("./patgen_ctl") {
            true => Card::new(sandbox, core).serving(run),
            false => run(),
        };
        assert_eq!(
            run.status, 0,
            "{name}:\n{block}\n{}{}",
            run.stdout, run.stderr
        );
    }
    blocks.len()
}

#[test]
fn the_manuals_commands_work() {
    let run = |(path, text): (std::path::PathBuf, String)| {
        let name = path.to_str().unwrap();
        let outside_blocks = text.split("```").step_by(2);
        assert!(
            outside_blocks
                .flat_map(str::lines)
                .all(|line| !line.starts_with("    patgen ")),
            "{name}"
        );
        run_page(&readers_folder(), name, &text, "plugin")
    };
    assert!(pages().into_par_iter().map(run).sum::<usize>() > 20);
}

#[test]
fn an_output_folders_commands_work() {
    let sandbox = readers_folder();
    sandbox
        .run("verilog rules.txt -o . --engine shiftor --target ice40-hx8k")
        .ok();
    assert_eq!(
        run_page(&sandbox, "README.md", &sandbox.read("README.md"), "."),
        1
    );
    assert!(sandbox.path("report.html").exists() && sandbox.path("patgen_top.bit").exists());

    sandbox
        .run("verilog rules.txt -o . --engine hybrid --loadable --register-window")
        .ok();
    let readme = sandbox.read("README.md");
    let (_, for_the_host) = readme.split_once("From Linux").unwrap();
    assert_eq!(run_page(&sandbox, "README.md", for_the_host, "."), 1);
}
