//! The output folder: what it holds, and what patgen never does to it.

mod common;

use common::{Sandbox, engines, files_in};
use serde_json::json;

#[test]
fn the_manifest_has_the_settings_patterns_and_rules() {
    let sandbox = Sandbox::with_rules(
        "alert tcp any any -> any any (content:\"Ab\"; nocase; content:\"|00|\"; sid:7;)\n\
         alert tcp any any -> any any (dsize:0; sid:8;)\n\
         alert tcp any any -> any any (content:\"aB\"; nocase; gid:2; sid:9;)\n",
    );
    sandbox
        .run("verilog rules --engine bitsplit --channels 3 --user-bits 4")
        .ok();
    let mut manifest = sandbox.json("rtl_out/patgen.json");
    manifest
        .as_object_mut()
        .unwrap()
        .retain(|key, _| !["estimate", "patgen_version", "stamps"].contains(&key.as_str()));
    insta::assert_snapshot!(format!("{manifest:#}"));
}

#[test]
fn the_same_rules_give_the_same_bytes_and_images_are_bare_hex() {
    let sandbox = Sandbox::with_rules(include_str!("../rules.txt"));
    for engine in engines() {
        for folder in ["one", "two"] {
            sandbox
                .run(&format!("verilog rules --engine {engine} -o {folder}"))
                .ok();
        }
        let files = sandbox.contents("one");
        assert!(files == sandbox.contents("two"), "{engine}");
        let images: Vec<_> = files
            .iter()
            .filter(|(name, _)| name.ends_with(".mem"))
            .collect();
        assert!(!images.is_empty());
        for (name, image) in images {
            assert!(name.starts_with("patgen_top_"));
            assert!(
                image
                    .iter()
                    .all(|byte| byte.is_ascii_hexdigit() || *byte == b'\n')
            );
        }
    }
}

#[test]
fn a_new_core_replaces_the_old_one_and_nothing_else() {
    let sandbox = Sandbox::with_rules("one\ntwo\n");
    sandbox.run("verilog rules --top old").ok();
    sandbox.run("sim --export --input rules").ok();
    sandbox.write("rtl_out/old_notes.v", "mine");
    sandbox.write("rtl_out/next_extra.mem", "mine");
    sandbox.run("verilog rules --top next").ok();
    sandbox.run("verilog rules --top next -o fresh").ok();
    let mut expected = sandbox.contents("fresh");
    expected.extend(["old_notes.v", "next_extra.mem"].map(|name| (name.into(), b"mine".into())));
    assert!(sandbox.contents("rtl_out") == expected);
}

#[test]
fn a_failed_run_leaves_the_folder_whole() {
    let sandbox = Sandbox::with_rules("one\n");
    sandbox.run("verilog rules").ok();
    sandbox.write("rtl_out/mine.v", "mine");
    sandbox.write("bad", "|0|\n");
    sandbox.write(
        "large",
        (0..900u64)
            .map(|n| format!("{:x}\n", n.wrapping_mul(0x9e37_79b9_7f4a_7c15)))
            .collect::<String>(),
    );
    let before = sandbox.contents("rtl_out");
    sandbox.run("verilog bad").exits(2, "bad:1");
    sandbox
        .run("verilog rules --top mine")
        .exits(2, "mine.v is in the way");
    let refusal = sandbox
        .run("verilog large --engine bitsplit --target ice40-hx8k")
        .exits(1, "block RAMs of its 32");
    assert!(refusal.stderr.contains("--chips"), "{}", refusal.stderr);
    assert!(sandbox.contents("rtl_out") == before);
    sandbox
        .run("verilog large --engine bitsplit --target ice40-hx8k --allow-oversize")
        .ok();
}

#[test]
fn a_manifest_that_patgen_did_not_write_is_left_alone() {
    let sandbox = Sandbox::with_rules("one\n");
    sandbox.write("theirs/patgen.json", "{}");
    sandbox
        .run("verilog rules -o theirs")
        .exits(2, "not a manifest that patgen wrote");
    assert_eq!(sandbox.read("theirs/patgen.json"), "{}");

    sandbox.run("verilog rules").ok();
    let manifest = sandbox.json("rtl_out/patgen.json");
    for (key, value, cause) in [
        (
            "other_files",
            json!(["../rules"]),
            "no name of a core's file",
        ),
        ("format_version", json!(99), "later patgen"),
        ("channels", json!(0), "--channels"),
    ] {
        let mut edited = manifest.clone();
        edited[key] = value;
        sandbox.write("rtl_out/patgen.json", edited.to_string());
        sandbox.run("verilog rules").exits(2, cause);
        sandbox.run("sim --input rules").exits(2, cause);
    }
    assert_eq!(sandbox.read("rules"), "one\n");
}

#[test]
fn two_moved_cores_live_in_one_design_and_find_their_images() {
    let sandbox = Sandbox::with_rules("*/ `define \"x\" $finish; [exit]\n");
    sandbox.write(
        "design.v",
        "module both; one #(.MEM_PATH(\"a\")) a(); two #(.MEM_PATH(\"b/\")) b(); endmodule",
    );
    let mut sources = "design.v\n".to_owned();
    for (top, folder) in [("one", "a"), ("two", "b")] {
        sandbox.run(&format!("verilog rules --top {top}")).ok();
        std::fs::rename(sandbox.path("rtl_out"), sandbox.path(folder)).unwrap();
        for source in sandbox.read(&format!("{folder}/files.f")).lines() {
            assert!(
                !sandbox
                    .read(&format!("{folder}/{source}"))
                    .contains("[exit]")
            );
            sources += &format!("{folder}/{source}\n");
        }
    }
    sandbox.write("all.f", sources);
    sandbox
        .tool("", "iverilog -g2005 -o both -s both -f all.f")
        .ok();
    assert_eq!(sandbox.tool("", "vvp both").ok().stdout, "");
    std::fs::remove_file(sandbox.path("b/two_heads.mem")).unwrap();
    assert!(
        sandbox
            .tool("", "vvp both")
            .stdout
            .contains("two_heads.mem is missing")
    );
}

#[test]
fn the_vivado_script_reads_every_file_and_stops_at_a_missing_image() {
    let sandbox = Sandbox::with_rules("one\n");
    sandbox.run("verilog rules").ok();
    sandbox.write(
        "stand_in.tcl",
        "proc read_verilog {files} { puts [file size [lindex $files 0]] }\n\
         proc read_mem {files} { read_verilog $files }\n\
         proc set_msg_config {args} { puts $args }\n\
         source rtl_out/patgen_top_vivado.tcl\n",
    );
    let files = [
        sandbox.read("rtl_out/files.f").lines().count(),
        files_in(&sandbox.path("rtl_out"), ".mem").len(),
    ];
    sandbox.tool("rtl_out", "tclint patgen_top_vivado.tcl").ok();
    let lines = sandbox.tool("", "tclsh stand_in.tcl").ok().stdout;
    assert_eq!(lines.lines().count(), files[0] + files[1] + 1);
    assert!(lines.ends_with("-new_severity ERROR\n"));
    std::fs::remove_file(sandbox.path("rtl_out/patgen_top_heads.mem")).unwrap();
    sandbox
        .tool("", "tclsh stand_in.tcl")
        .exits(1, "memory images");
}

#[test]
fn the_open_tools_read_a_core_with_no_special_flags_from_anywhere() {
    let sandbox = Sandbox::with_rules("one\ntwo\n");
    for engine in engines() {
        sandbox
            .run(&format!("verilog rules --engine {engine} --report first"))
            .ok();
        let sources = sandbox.read("rtl_out/files.f");
        let reads: String = sources
            .lines()
            .map(|source| format!("read_verilog {source}\n"))
            .collect();
        sandbox.write(
            "script.ys",
            reads + "hierarchy -check -top patgen_top\nproc\ncheck -assert\n",
        );
        assert_eq!(
            sandbox
                .tool("rtl_out", "yosys -q -s ../script.ys")
                .ok()
                .stderr,
            ""
        );
        let lint = "verilator --lint-only -Wall -F rtl_out/files.f -GMEM_PATH=\"a/longer/path\"";
        assert_eq!(sandbox.tool("", lint).ok().stderr, "");
    }
}

#[test]
fn a_folders_readme_is_of_its_core_and_leaves_the_users_own_alone() {
    let sandbox = Sandbox::with_rules("one\n```<b>|1b|\n");
    sandbox
        .run("verilog rules --engine shiftor --top scanner --bytes-per-cycle 4 --target ecp5-85k")
        .ok();
    let readme = sandbox.read("rtl_out/README.md");
    for part in [
        "every match of 2 patterns",
        "\n    1     ```<b>|1b|\n",
        "Up to 6.1 Gb/s in each channel, at 190 MHz",
        "| `s_axis_tdata` | in | 32 |",
        "scanner_vivado_ooc.tcl",
    ] {
        assert!(readme.contains(part), "{part}:\n{readme}");
    }

    sandbox.write("own/README.md", "the user's own");
    for _ in 0..2 {
        sandbox.run("verilog rules -o own --report rules").ok();
        assert_eq!(sandbox.read("own/README.md"), "the user's own");
        assert!(
            sandbox
                .read("own/patgen_top_README.md")
                .contains("which of 2 rules")
        );
    }
}
