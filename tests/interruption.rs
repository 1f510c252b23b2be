//! No output destroys an input, and a folder is never left as a mixture that passes for a core.

mod common;

use std::collections::BTreeMap;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::{Sandbox, files_in};

/// Two sets whose cores have files of the same names.
fn two_sets() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("one", "he\nshe\nhis\n");
    sandbox.write("two", "alpha\nbeta\ngamma\ndelta\n");
    sandbox.write("input", "x");
    sandbox
}

fn start(sandbox: &Sandbox, line: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_patgen"));
    command
        .args(line.split_whitespace())
        .current_dir(sandbox.path(""));
    command.stderr(Stdio::null()).spawn().unwrap()
}

/// A core of many files, which takes a while to put in place.
const LARGE: &str = "--engine tcam --loadable --spare 3000";

/// Starts to write `two` over `one`, and sends a signal once its staging folder is there.
fn interrupt(sandbox: &Sandbox, signal: &str, delay: Duration) -> bool {
    sandbox.run(&format!("verilog one -o core {LARGE}")).ok();
    let mut writer = start(sandbox, &format!("verilog two -o core {LARGE}"));
    while !sandbox.path("core/.patgen-staging").exists() && writer.try_wait().unwrap().is_none() {}
    std::thread::sleep(delay);
    if writer.try_wait().unwrap().is_none() {
        sandbox.write("signal", format!("kill -{signal} {}", writer.id()));
        sandbox.tool("", "sh signal");
    }
    !writer.wait().unwrap().success()
}

/// The files of each set's core, when nothing disturbs its writer.
fn whole_cores(sandbox: &Sandbox, flags: &str) -> [BTreeMap<String, Vec<u8>>; 2] {
    ["one", "two"].map(|set| {
        sandbox
            .run(&format!("verilog {set} -o {set}.core {flags}"))
            .ok();
        sandbox.contents(&format!("{set}.core"))
    })
}

#[test]
fn two_writers_take_turns() {
    let sandbox = two_sets();
    let whole = whole_cores(&sandbox, "--engine bfsm");
    for round in 0..30 {
        let folder = format!("core{}", round / 2);
        let line = |set| format!("verilog {set} --engine bfsm -o {folder}");
        for mut writer in ["one", "two"].map(|set| start(&sandbox, &line(set))) {
            assert!(writer.wait().unwrap().success());
        }
        assert!(whole.contains(&sandbox.contents(&folder)), "round {round}");
    }
}

#[test]
fn a_signal_waits_until_the_folder_is_whole() {
    let sandbox = two_sets();
    sandbox.run(&format!("verilog two -o whole {LARGE}")).ok();
    let mut landed = 0;
    for (round, signal) in (0..12).zip(["TERM", "INT", "HUP"].iter().cycle()) {
        landed += u32::from(interrupt(
            &sandbox,
            signal,
            Duration::from_millis(round / 3),
        ));
        assert!(
            sandbox.contents("core") == sandbox.contents("whole"),
            "{signal}"
        );
    }
    assert!(landed > 0);
}

#[test]
fn after_a_kill_the_folder_is_one_core_or_none_and_the_next_run_mends_it() {
    let sandbox = two_sets();
    let whole = whole_cores(&sandbox, LARGE);
    for round in 0..12 {
        interrupt(&sandbox, "KILL", Duration::from_millis(2 * round));
        let mut left = sandbox.contents("core");
        left.retain(|name, _| !name.starts_with(".patgen-staging"));
        if !whole.contains(&left) {
            sandbox
                .run("sim core --input input")
                .exits(2, "its writer was killed");
        }
    }
    // As if killed with the earlier files out, and half of the new ones in.
    sandbox.run(&format!("verilog one -o core {LARGE}")).ok();
    let names: Vec<_> = sandbox.contents("core").into_keys().collect();
    sandbox.write(
        "core/.patgen-staging/journal.json",
        serde_json::json!(names).to_string(),
    );
    let journal = sandbox.read("core/.patgen-staging/journal.json");
    // While the manifest is there the core is whole, and an export leaves it so.
    sandbox.run("sim core --export --input input").ok();
    assert!(
        names
            .iter()
            .all(|name| sandbox.path("core").join(name).exists())
    );
    std::fs::remove_dir_all(sandbox.path("core/testbench")).unwrap();
    sandbox.write("core/.patgen-staging/journal.json", journal);
    std::fs::remove_file(sandbox.path("core/patgen.json")).unwrap();
    sandbox.run("synth core").exits(2, "its writer was killed");
    sandbox.run(&format!("verilog two -o core {LARGE}")).ok();
    assert!(sandbox.contents("core") == whole[1]);
}

#[test]
fn chips_and_a_single_core_replace_one_another() {
    let sandbox = two_sets();
    for flags in ["", "--chips 3", "--chips 2", "", "--chips 2"] {
        for folder in ["core", "fresh"] {
            sandbox
                .run(&format!("verilog two --engine bfsm -o {folder} {flags}"))
                .ok();
        }
        assert!(
            sandbox.contents("core") == sandbox.contents("fresh"),
            "{flags}"
        );
        std::fs::remove_dir_all(sandbox.path("fresh")).unwrap();
    }
    sandbox
        .run("sim core --input input")
        .exits(2, "holds no core");
    // One that was written by itself is the user's own, whatever its name.
    sandbox.run("verilog one -o core/chip5").ok();
    sandbox
        .run("verilog one -o core")
        .exits(0, "is no part of this set");
    assert_eq!(files_in(&sandbox.path("core"), "chip").len(), 1);
}

#[test]
fn a_file_of_another_core_is_found_out_and_an_edit_is_allowed() {
    let sandbox = two_sets();
    for set in ["one", "two"] {
        sandbox
            .run(&format!("verilog {set} --engine shiftor -o {set}.core"))
            .ok();
    }
    let file = "patgen_top_match_lines.v";
    let own = sandbox.read(&format!("one.core/{file}"));
    sandbox.write(&format!("one.core/{file}"), format!("// Mine.\n{own}"));
    sandbox
        .run("sim one.core --simulator icarus --input input")
        .ok();
    sandbox.write(
        &format!("one.core/{file}"),
        sandbox.read(&format!("two.core/{file}")),
    );
    for command in ["sim one.core --input input", "synth one.core"] {
        sandbox
            .run(command)
            .exits(2, "was written for another core");
    }
}

#[test]
fn no_output_takes_the_place_of_an_input() {
    let sandbox = two_sets();
    sandbox
        .run("verilog one --engine bfsm --loadable -o core")
        .ok();
    sandbox.run("update core two -o next").ok();
    sandbox.run("sim core --export --input input").ok();
    sandbox.write("project.yaml", "output: core\ninput: [input]\n");
    sandbox.tool("", "ln -s input link").ok();
    let before = sandbox.contents("");
    for (line, cause) in [
        ("sim core -i input --stats input", "it is an input"),
        ("sim core -i input --waves ./input", "it is an input"),
        ("sim core -i input --stats link", "it is an input"),
        ("sim core -i input --stats both --waves both", "two outputs"),
        (
            "sim core -i input --script next/update.bus --stats next/update.bus",
            "it is an input",
        ),
        (
            "sim core -i input --waves next/patgen_top.v",
            "a file of a core",
        ),
        (
            "sim core -i input --stats core/testbench/files.f",
            "a file of a core",
        ),
        ("sim core -i core/testbench/files.f --export", "is an input"),
        (
            "sim --project project.yaml --stats project.yaml",
            "it is an input",
        ),
        ("report core -o core/patgen.json", "a file of a core"),
        (
            "synth core --stats next/../core/files.f",
            "a file of a core",
        ),
        ("verilog core/files.f -o core", "is an input"),
        ("update core next/files.f -o next", "is an input"),
    ] {
        sandbox.run(line).exits(2, cause);
        assert!(sandbox.contents("") == before, "{line}");
    }
    sandbox
        .run("sim core --simulator icarus -i input --stats /dev/null")
        .ok();
}
