//! The cards' targets, and `--reserve`.

use crate::common::Sandbox;

#[test]
fn each_card_has_its_budget_and_its_tools_name() {
    let sandbox = Sandbox::with_rules("one\n");
    for (target, block_rams, luts, script, name) in [
        (
            "u200",
            4320,
            1_182_240,
            "patgen_top_vivado_ooc.tcl",
            "xcu200-",
        ),
        (
            "u250",
            5376,
            1_728_000,
            "patgen_top_vivado_ooc.tcl",
            "xcu250-",
        ),
        (
            "u280",
            4032,
            1_303_680,
            "patgen_top_vivado_ooc.tcl",
            "xcu280-",
        ),
        (
            "u55c",
            4032,
            1_303_680,
            "patgen_top_vivado_ooc.tcl",
            "xcu55c-",
        ),
        (
            "xczu9eg",
            1824,
            274_080,
            "patgen_top_vivado_ooc.tcl",
            "xczu9eg-",
        ),
        (
            "agilex-7",
            7110,
            974_400,
            "patgen_top_quartus.tcl",
            "\"Agilex 7\" AGFB014",
        ),
        ("ecp5-45k", 108, 43_848, "Makefile", "--45k"),
        ("ecp5-25k", 56, 24_288, "Makefile", "--25k"),
        ("ecp5-12k", 32, 12_000, "Makefile", "--12k"),
    ] {
        let said = sandbox
            .run(&format!("verilog rules --engine bfsm --target {target}"))
            .ok()
            .stderr;
        let has = |budget: String| said.contains(&budget);
        assert!(
            has(format!(" of {block_rams} block RAMs")) && has(format!(" of {luts} LUTs")),
            "{said}"
        );
        assert!(
            sandbox.read(&format!("rtl_out/{script}")).contains(name),
            "{target}"
        );
    }
    // The last of them is the smallest.
    sandbox.run("synth --stats stats").ok();
    assert!(sandbox.json("stats")["fmax_mhz"].as_f64() > Some(50.0));
}

#[test]
fn what_is_reserved_is_kept_from_the_estimate_and_from_synthesis() {
    let sandbox = Sandbox::with_rules("one\n");
    let line = "verilog rules --engine shiftor --target ice40-hx8k";
    sandbox
        .run(&format!("{line} --reserve 25"))
        .exits(0, " of 24 block RAMs");
    assert_eq!(sandbox.json("rtl_out/patgen.json")["reserve"], 25);
    let refusal = "doesn't fit ice40-hx8k with 95% reserved";
    sandbox
        .run(&format!("{line} --reserve 95"))
        .exits(1, refusal);
    sandbox
        .run(&format!("{line} --reserve 95 --allow-oversize"))
        .ok();
    sandbox.run("synth --no-route").exits(1, refusal);
    sandbox
        .run(&format!("{line} --reserve 96"))
        .exits(2, "from 0 to 95");
    sandbox
        .run("verilog rules --reserve 10")
        .exits(2, "no size");
}
