//! `scan`, `check` and the command line itself.

mod common;

use common::{Run, Sandbox};

#[test]
fn scan_prints_sorted_lines_and_numbers_packets_across_files() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", b"she\nhe\ncaf\xe9\t\n");
    sandbox.packets(&[&b"ushers"[..], b"", b"caf\xe9\t"]);
    let run = Run::of(
        sandbox
            .command("scan rules --input p0 p1 - p2")
            .write_stdin("he")
            .output()
            .unwrap(),
    );
    let expected = "0\t4\t0\tshe\n0\t4\t1\the\n2\t2\t1\the\n3\t5\t2\tcaf\\xe9\\x09\n";
    assert_eq!(
        run.exits(0, "4 matches in 4 packets, 13 bytes").stdout,
        expected
    );
}

#[test]
fn a_large_input_gives_the_same_lines_on_any_number_of_threads() {
    // A match lies across every boundary of the pieces in which a file is read.
    let text: Vec<u8> = (0..3_000_000usize)
        .map(|at| b"needle".get((at + 3) % 4096).copied().unwrap_or(b'.'))
        .collect();
    let ends = (4096 + 3..text.len()).step_by(4096);
    let every: String = ends.map(|end| format!("0\t{end}\t0\tn\n")).collect();
    for pattern in ["text: needle", "regex: ne+dle", "hex: 6e65{1-3}6c65"] {
        let sandbox = Sandbox::with_rules(&format!("patterns:\n- {pattern}\n  name: n\n"));
        sandbox.write("large", &text);
        for threads in [1, 3] {
            let scan = |report| {
                sandbox.run(&format!(
                    "scan rules -i large --threads {threads} --report {report}"
                ))
            };
            assert!(scan("every").ok().stdout == every, "{pattern}");
            assert_eq!(scan("first").ok().stdout, "0\t4099\t0\tn\n");
        }
    }
}

#[test]
fn a_folder_stands_for_its_rule_files_in_byte_order() {
    let sandbox = Sandbox::new();
    for (name, content) in [
        ("a.rules", "two"),
        ("B.rules", "one"),
        ("c.ndb", "three:0:*:33"),
        ("d.rules", ""),
        ("e.txt", "no"),
    ] {
        sandbox.write(&format!("set/{name}"), content);
    }
    sandbox.write("input", "no two one 3");
    let run = sandbox.run("scan set --input input").ok();
    assert_eq!(run.stdout, "0\t6\t1\ttwo\n0\t10\t0\tone\n0\t12\t2\tthree\n");
}

#[test]
fn check_accounts_for_every_rule() {
    let sandbox = Sandbox::with_rules(
        "alert tcp any any -> any any (content:\"ab\"; nocase; sid:1;)\n\
         #alert tcp any any -> any any (content:\"b\"; sid:2;)\n\
         alert icmp any any -> any any (itype:8; sid:3;)\n\
         alert tcp any any -> any any (content:\"|4|\"; sid:4;)\n\
         alert tcp any any -> any any (content:!\"c\"; sid:5;)\n",
    );
    insta::assert_snapshot!(
        "error",
        sandbox
            .run("check rules")
            .exits(2, "rules:4: bad hex")
            .stderr
    );
    insta::assert_snapshot!(
        "account",
        sandbox
            .run("check rules --skip-invalid --select fast --list")
            .ok()
            .stdout
    );
    let summary = sandbox.run("check rules --skip-invalid").ok().stdout;
    assert!(summary.starts_with("3 rules read") && !summary.contains("rules:2"));
    insta::assert_snapshot!(
        "json",
        sandbox.run("check rules --skip-invalid --json").ok().stdout
    );
    sandbox
        .run("verilog rules --skip-invalid")
        .exits(0, "left out rules:4: bad hex");
}

#[test]
fn an_unsupported_pattern_is_named_and_skipping_it_keeps_the_other_ids() {
    let long = "x".repeat(4097);
    let sandbox = Sandbox::with_rules(&format!(
        "patterns:\n- text: a\n- regex: b+\n- text: {long}\n- text: c\n"
    ));
    sandbox
        .run("verilog rules --engine bitsplit")
        .exits(2, "rules:3: the bitsplit engine can't build a regex");
    assert!(!sandbox.path("rtl_out").exists());
    sandbox
        .run("verilog rules --engine bitsplit --skip-unsupported")
        .exits(0, "4097 bytes; its limit is 4096");
    sandbox.write("input", "abc");
    let expected = "0\t1\t0\trules:2\n0\t3\t3\trules:5\n";
    assert_eq!(
        sandbox
            .run("sim --simulator icarus --input input")
            .ok()
            .stdout,
        expected
    );
    assert_eq!(
        sandbox.run("scan --core rtl_out --input input").ok().stdout,
        expected
    );
}

#[test]
fn bad_usage_and_bad_input_exit_2_with_the_cause() {
    let sandbox = Sandbox::with_rules("a\n");
    sandbox.write("comments", "# nothing\n");
    sandbox.write("binary", b"\xd4\xc3\xb2\xa1\x02\0\x04\0");
    sandbox.write(
        "damaged",
        [&b"\xd4\xc3\xb2\xa1"[..], &[0; 20], &[0xf0; 5 << 20]].concat(),
    );
    for (line, cause) in [
        ("verilog comments", "comments: the rule set is empty"),
        ("verilog binary", "binary:1: this is a binary file"),
        ("verilog absent", "can't read absent"),
        ("verilog rules -o rules", "can't write rules"),
        ("verilog rules --top module", "keyword"),
        ("verilog rules --top a;b", "can't name a module"),
        ("verilog rules --channels 0", "--channels must be"),
        ("verilog rules --queue-depth 300", "power of two"),
        (
            "verilog rules --bytes-per-cycle 128",
            "power of two up to 64",
        ),
        ("verilog rules --tile-states 1", "--tile-states must be"),
        ("verilog rules --engine other", "invalid value"),
        ("scan rules --input absent", "can't read absent"),
        ("scan rules --input .", "it is a folder"),
        ("scan rules --input damaged", "damaged at byte 24"),
        ("scan rules --input rules --threads 0", "--threads must be"),
        ("sim --input rules", "rtl_out holds no core"),
        (
            "sim --input rules --stats absent/stats",
            "can't write absent/stats",
        ),
        ("synth absent", "absent holds no core"),
    ] {
        assert_eq!(sandbox.run(line).exits(2, cause).stdout, "", "{line}");
    }
    assert!(!sandbox.path("rtl_out").exists());
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run("completions bash")
            .ok()
            .stdout
            .contains("--bytes-per-cycle")
    );
    assert!(
        sandbox
            .run("man verilog")
            .ok()
            .stdout
            .contains(r"\-\-bytes\-per\-cycle")
    );
    assert!(
        sandbox
            .run("verilog --help")
            .ok()
            .stdout
            .contains("ice40-hx8k")
    );
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_everything() {
    let sandbox = Sandbox::new();
    let help = |flag: &str| {
        let mut command = sandbox.command(&format!("verilog {flag}"));
        String::from_utf8(command.env("COLUMNS", "80").output().unwrap().stdout).unwrap()
    };
    let short = help("-h");
    assert!(
        short.lines().count() <= 24 && short.lines().all(|line| line.len() <= 80),
        "{short}"
    );
    let long = help("--help");
    for word in [
        "--tile-states",
        "--register-window",
        "- camp: ",
        "- u55c: ",
        "- opennic: ",
    ] {
        assert!(long.contains(word) && !short.contains(word), "{word}");
    }
}
