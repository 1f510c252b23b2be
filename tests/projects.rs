//! Choosing an engine, describing a device and a project, and spreading a set over chips.

mod common;

use common::{Sandbox, word};
use serde_json::Value;

#[test]
fn auto_takes_what_compare_ranks_first() {
    let sandbox = Sandbox::with_rules("needle\nhaystack\n");
    for flags in [
        "--target ecp5-85k",
        "--target xcvu9p --rate 100",
        "--loadable",
    ] {
        let comparison: Value = serde_json::from_str(
            &sandbox
                .run(&format!("compare rules --json {flags}"))
                .ok()
                .stdout,
        )
        .unwrap();
        sandbox
            .run(&format!("verilog rules {flags}"))
            .exits(0, comparison["reason"].as_str().unwrap());
        let manifest = sandbox.json("rtl_out/patgen.json");
        let best = &comparison["engines"][0];
        assert_eq!(comparison["engines"].as_array().unwrap().len(), 7);
        assert_eq!(
            [
                &manifest["engine"],
                &manifest["bytes_per_cycle"],
                &manifest["estimate"]["luts"]
            ],
            [&best["engine"], &best["width"], &best["luts"]]
        );
        assert_eq!(
            best["gbps"].as_f64() >= Some(100.0),
            flags.contains("--rate")
        );
    }
}

#[test]
fn a_project_file_holds_the_flags_and_names_a_device() {
    let sandbox = Sandbox::new();
    sandbox.write("p/rules.txt", "needle\n");
    sandbox.write("p/input", "a needle");
    sandbox.write(
        "p/part.yaml",
        "like: xc7a200t\nname: mine\nbudget: {luts: 20800, flip_flops: 41600, block_rams: 100}\n",
    );
    sandbox.write("p/patgen.yaml", "\u{feff}rules: [rules.txt]\r\nengine: tcam\r\nk: 2\r\nuser_bits: 4\r\nnocase: true\r\ntarget: part.yaml\r\noutput: core\r\ninput: [input]\r\nsimulator: icarus");
    sandbox
        .run("verilog --project p/patgen.yaml --user-bits 7")
        .exits(0, "of 100 block RAMs");
    std::fs::remove_file(sandbox.path("p/part.yaml")).unwrap();
    let manifest = sandbox.json("p/core/patgen.json");
    assert!(
        manifest["lookup_bytes"] == 2
            && manifest["user_bits"] == 7
            && manifest["nocase"] == true
            && manifest["target"] == "mine"
    );
    assert_eq!(
        sandbox.run("sim --project p/patgen.yaml").ok().stdout,
        "0\t8\t0\tneedle\n"
    );

    for (file, text, line, cause) in [
        (
            "bad.yaml",
            "rules: x\nengin: tcam",
            "--project",
            "bad.yaml:2: engin: no command",
        ),
        (
            "bad.yaml",
            "rules: x\n\nchannels: many",
            "--project",
            "bad.yaml:3: channels: invalid",
        ),
        (
            "part.yaml",
            "name: a\nram_ports: 3",
            "p/rules.txt --target",
            "part.yaml:2: ram_ports",
        ),
        (
            "part.yaml",
            "part: 'x]; exit'",
            "p/rules.txt --target",
            "part.yaml:1: part",
        ),
        (
            "part.yaml",
            "name: a\nluts: 3",
            "p/rules.txt --target",
            "part.yaml:2: luts: unknown field",
        ),
    ] {
        sandbox.write(file, text);
        sandbox
            .run(&format!("verilog {line} {file}"))
            .exits(2, cause);
    }
}

#[test]
fn chips_together_report_what_one_core_would() {
    let random = &mut fastrand::Rng::with_seed(12);
    let words: Vec<_> = (0..400)
        .map(|_| word(random, "abcdefghijklmnop", 5, 20))
        .collect();
    let sandbox = Sandbox::with_rules(&words.join("\n"));
    sandbox.write("input", words.concat());
    let flags = "rules --engine bitsplit --target ice40-hx8k";
    sandbox.run(&format!("verilog {flags}")).exits(1, "--chips");
    for report in ["every", "rules"] {
        sandbox
            .run(&format!(
                "verilog {flags} --chips auto --report {report} -o by_{report}"
            ))
            .ok();
        let chips = (0..)
            .map(|chip| format!("by_{report}/chip{chip}"))
            .take_while(|folder| sandbox.path(folder).exists());
        let outputs: Vec<_> = chips
            .map(|folder| {
                sandbox
                    .run(&format!("scan --core {folder} --input input"))
                    .ok()
                    .stdout
            })
            .collect();
        let whole = sandbox
            .run(&format!("scan rules --report {report} --input input"))
            .ok()
            .stdout;
        let (mut together, mut whole): (Vec<_>, Vec<_>) = (
            outputs.iter().flat_map(|lines| lines.lines()).collect(),
            whole.lines().collect(),
        );
        together.sort_unstable();
        whole.sort_unstable();
        assert!(outputs.len() > 1 && together == whole);
        sandbox.write("short", words[..20].concat());
        sandbox
            .run(&format!(
                "sim by_{report}/chip1 --simulator icarus --input short"
            ))
            .ok();
    }
}
