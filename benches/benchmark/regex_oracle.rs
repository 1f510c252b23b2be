//! Runs `regex_oracle.c`, for the benchmark and the tests.

use std::path::Path;
use std::process::Command;

/// Some bytes, and how many of them belong to earlier packets of their flow.
pub type Subject = (Vec<u8>, usize);

/// The packets that an exported testbench plays, from the text of its `beats_0.txt`.
pub fn subjects_of(beats: &str) -> Vec<Subject> {
    let mut subjects = Vec::new();
    let mut packet = Vec::new();
    for line in beats.lines() {
        let [last, keep, data, ..] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line} is no beat");
        };
        let kept = u64::from_str_radix(keep, 16).unwrap().count_ones();
        let pairs = data.as_bytes().rchunks(2).take(kept as usize);
        packet.extend(
            pairs.map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap()),
        );
        if last == "1" {
            subjects.push((std::mem::take(&mut packet), 0));
        }
    }
    subjects
}

/// What the program prints for some lines of `/BODY/FLAGS`. Its files go into `folder`.
pub fn run(folder: &Path, mode: &str, regexes: &[String], subjects: &[Subject]) -> String {
    let finish = |command: &mut Command| {
        let output = command.current_dir(folder).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success(),
            "{said}\nscripts/setup installs PCRE2 and Hyperscan"
        );
        String::from_utf8(output.stdout).unwrap()
    };
    let program = folder.join("regex_oracle");
    if !program.exists() {
        let source = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/benches/benchmark/regex_oracle.c"
        );
        finish(
            Command::new("cc")
                .args(["-O1", source, "-lhs", "-lpcre2-8", "-o"])
                .arg(&program),
        );
    }
    let line = |(bytes, from): &Subject| {
        let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{from} {digits}\n")
    };
    std::fs::write(folder.join("oracle_regexes"), regexes.join("\n")).unwrap();
    std::fs::write(
        folder.join("oracle_subjects"),
        String::from_iter(subjects.iter().map(line)),
    )
    .unwrap();
    finish(Command::new(program).args([mode, "oracle_regexes", "oracle_subjects"]))
}
