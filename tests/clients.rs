//! Other people's tools on patgen's output, and the worked examples.

mod common;

use std::process::Command;

use common::{Run, Sandbox, engines, source};

#[test]
fn cocotb_drives_the_streams_and_the_bus() {
    let sandbox = Sandbox::with_rules("alpha\n");
    sandbox.write("extra", "gamma\n");
    sandbox.write("next", "beta\nalpha\n");
    sandbox.run("verilog rules --engine bitsplit --loadable --bytes-per-cycle 2 --user-bits 3 --group g=extra").ok();
    sandbox
        .run("update rtl_out next --group g=extra -o new")
        .ok();
    sandbox.client("rtl_out", "axi_client.py", "patgen_top update");
}

#[test]
fn the_filter_passes_every_frame_with_its_verdict() {
    let sandbox = Sandbox::with_rules("alpha\n");
    sandbox
        .run("verilog rules --engine shiftor --bytes-per-cycle 8 --framing ethernet --filter 101")
        .ok();
    sandbox.lint("rtl_out");
    sandbox.client("rtl_out", "axi_client.py", "patgen_top_filter verdicts");
}

#[test]
fn slang_has_no_warning_on_lanes_and_their_loops() {
    let sandbox = Sandbox::with_rules("he\nshe\n");
    for flags in [
        "bfsm --interleave 3",
        "bfsm --loadable",
        "tcam --interleave 8",
        "tcam --loadable",
        "camp",
        "camp --interleave 2",
    ] {
        sandbox
            .run(&format!("verilog rules --report first --engine {flags}"))
            .ok();
        sandbox.client("", "slang_lint.py", "-F rtl_out/files.f");
    }
}

#[test]
fn slang_has_no_warning_and_two_cores_share_a_design() {
    let sandbox = Sandbox::with_rules("one\nthree\n");
    sandbox.write("wild", "S:0:*:61{2-9}62*63");
    let shells = [
        "--loadable --flows 2 --report first",
        "wild --group g=rules",
        "--loadable --bytes-per-cycle 2",
        "--bytes-per-cycle 4 --overflow drop",
        "--report rules",
        "--loadable --framing ethernet --filter 99 --flows 2 --records-per-cycle 2",
    ];
    sandbox
        .run("verilog rules --engine bitsplit --top other -o other")
        .ok();
    for (engine, shell) in engines().iter().zip(shells) {
        for shell in ["", shell] {
            sandbox
                .run(&format!("verilog rules {shell} --engine {engine}"))
                .ok();
            sandbox.client("", "slang_lint.py", "-F rtl_out/files.f -F other/files.f");
        }
    }
    sandbox.run("verilog rules").ok();
    let instances =
        ["rtl_out/patgen_top.veo", "other/other.veo"].map(|example| sandbox.read(example));
    sandbox.write("both.v", format!("module both(input wire clk, input wire rst);\nif (1) begin : a\n{}end\nif (1) begin : b\n{}end\nendmodule\n", instances[0], instances[1]));
    sandbox
        .tool(
            "",
            "verilator --lint-only --top-module both -F rtl_out/files.f -F other/files.f both.v",
        )
        .ok();
}

#[test]
fn the_vendors_scripts_run_against_stand_ins() {
    let sandbox = Sandbox::with_rules("one\n");
    sandbox
        .run("verilog rules --engine bfsm --loadable --target xc7a200t")
        .ok();
    let sources = sandbox.read("rtl_out/files.f").lines().count();
    for (name, reads, last) in [
        ("vivado_ooc", "read_verilog", "write_checkpoint"),
        ("vivado_ip", "read_verilog", "close_project"),
        ("quartus", "set_global_assignment", "project_close"),
    ] {
        sandbox
            .tool("rtl_out", &format!("tclint patgen_top_{name}.tcl"))
            .ok();
        let commands = sandbox
            .client(
                "",
                "vendor_stand_ins.tcl",
                &format!("rtl_out/patgen_top_{name}.tcl"),
            )
            .stdout;
        assert!(
            commands.matches(reads).count() >= sources && commands.lines().last() == Some(last),
            "{commands}"
        );
    }
}

#[test]
fn fusesoc_runs_the_self_test() {
    let sandbox = Sandbox::with_rules("one\nthree\n");
    for flags in [
        "--engine bitsplit",
        "--engine hybrid --loadable --flows 2 --channels 2 --report first",
    ] {
        sandbox.run(&format!("verilog rules {flags}")).ok();
        let run = sandbox
            .tool(
                "",
                "fusesoc --cores-root rtl_out run --target sim patgen:cores:patgen_top",
            )
            .ok();
        assert!(run.stdout.contains("PASS after"), "{}", run.stdout);
    }
}

#[test]
fn the_makefile_builds_a_bitstream() {
    let sandbox = Sandbox::with_rules("one\n");
    sandbox.write("rtl_out/Makefile", "the user's own");
    sandbox
        .run("verilog rules --engine shiftor --target ice40-hx8k")
        .ok();
    assert_eq!(sandbox.read("rtl_out/Makefile"), "the user's own");
    sandbox.tool("rtl_out", "make -f patgen_top.mk").ok();
    assert!(
        sandbox
            .path("rtl_out/patgen_top.bit")
            .metadata()
            .unwrap()
            .len()
            > 100_000
    );
}

fn example(name: &str) -> (Sandbox, Run) {
    let sandbox = Sandbox::new();
    let mut command = Command::new(source("examples").join(name).join("run"));
    let run = Run::of(
        command
            .env("OUT", sandbox.path("out"))
            .env("PATGEN", env!("CARGO_BIN_EXE_patgen"))
            .output()
            .unwrap(),
    )
    .ok();
    (sandbox, run)
}

#[test]
fn the_nic_takes_tomorrows_rules_through_the_c_driver_and_ends_in_suricata() {
    let (sandbox, run) = example("nic");
    let output = run.stderr;
    for (generation, id, found) in [
        (0, 0, true),
        (0, 1, true),
        (1, 0, true),
        (1, 1, false),
        (1, 2, true),
    ] {
        assert_eq!(
            output.contains(&format!("generation {generation}: rule {id} ")),
            found,
            "{output}"
        );
    }
    assert!(
        output.contains("4200 frames") && output.contains(" 0 not fully inspected; 0 lost"),
        "{output}"
    );
    assert!(
        output.contains("600 connections, 0 evictions, 0 strays, 0 gaps, 0 opaque"),
        "{output}"
    );
    // The first rule is in both sets, and the third comes halfway.
    let alerts = |sid: u8| {
        let line = run
            .stdout
            .lines()
            .find(|line| line.ends_with(&format!(" of sid {sid}")));
        line.and_then(|line| line.split_whitespace().next()?.parse::<usize>().ok())
    };
    assert!(
        alerts(1) == Some(20) && (Some(1)..=Some(10)).contains(&alerts(3)),
        "{}",
        run.stdout
    );
    assert!(sandbox.json("out/gate.json")["forwarded_connections"].as_u64() < Some(60));
    sandbox.tool("out/today", "cc -std=c99 -pedantic -Wall -Wextra -Wconversion -Werror -ffreestanding -c patgen_driver.c").ok();
}

#[test]
fn the_board_answers_on_its_serial_port_and_has_a_bitstream() {
    let (sandbox, run) = example("ulx3s");
    let output = run.stdout;
    let mut records: Vec<_> = output.lines().filter(|line| line.len() == 16).collect();
    records[..2].sort_unstable();
    let expected = [
        "0000000400000000",
        "0000000400000001",
        "0000000600000003",
        "0000000680000000",
        "0000000400000002",
        "0000000580000000",
    ];
    assert_eq!(records, expected);
    assert!(sandbox.path("out/board.bit").metadata().unwrap().len() > 100_000);
}
