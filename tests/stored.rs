//! The folders that earlier releases wrote, in `stored/`. Their bitstreams are in the field.

mod common;

use common::{Sandbox, capture, files_in, frame, source};

const RELEASES: [&str; 1] = ["408fc3f"];

/// Runs a test on a stored folder of each release, as `core`, with the inputs beside it.
fn with_stored(name: &str, test: impl Fn(&Sandbox)) {
    for release in RELEASES {
        let sandbox = Sandbox::new();
        let stored = source("tests/stored");
        for path in files_in(&stored, ".") {
            sandbox.write(
                path.rsplit('/').next().unwrap(),
                std::fs::read(&path).unwrap(),
            );
        }
        for (end, copy) in [("tar.gz", "core.tar.gz"), ("matches", "matches")] {
            std::fs::copy(
                stored.join(format!("{release}/{name}.{end}")),
                sandbox.path(copy),
            )
            .unwrap();
        }
        sandbox.tool("", "tar xzf core.tar.gz").ok();
        std::fs::rename(sandbox.path(name), sandbox.path("core")).unwrap();
        test(&sandbox);
    }
}

/// The commands that only read a core give what they gave.
fn opens(sandbox: &Sandbox) {
    let manifest = sandbox.json("core/patgen.json");
    let walk = format!(
        "scan --core core --engine {}",
        manifest["engine"].as_str().unwrap()
    );
    for command in ["sim core --simulator icarus", "scan --core core", &walk] {
        let run = sandbox.run(&format!("{command} --input traffic.pcap")).ok();
        assert_eq!(run.stdout, sandbox.read("matches"), "{command}");
    }
    sandbox.run("report core").ok();
    sandbox.run("synth core --no-route --stats area").ok();
    assert!(sandbox.json("area")["luts"].as_u64() > Some(100));
}

/// Two updates are played on the stored Verilog, under traffic.
fn updates(sandbox: &Sandbox, flags: &str) {
    sandbox
        .run(&format!("update core second.txt -o next {flags}"))
        .ok();
    sandbox
        .run(&format!("update next third.txt -o last {flags}"))
        .ok();
    for file in sandbox.read("core/files.f").lines() {
        assert!(sandbox.read(&format!("core/{file}")) == sandbox.read(&format!("last/{file}")));
    }
    // One port is a tunnel's, which the stored parser doesn't know.
    let frames =
        (0..1500).map(|n| frame(17, [4788 + n % 3, 7], b"ushers, gamma, his alpha, the root"));
    sandbox.write("long.pcap", capture(frames));
    let scripts = "--script next/update.bus --script last/update.bus";
    let run = sandbox
        .run(&format!("sim core {scripts} --input long.pcap"))
        .ok();
    assert!(run.stdout.contains("\tgamma\n"));
    let loaded = "sim core --load last/load.bus --input traffic.pcap";
    let expected = sandbox.run("scan --core last --input traffic.pcap").ok();
    assert_eq!(sandbox.run(loaded).ok().stdout, expected.stdout);
}

#[test]
fn a_loadable_bitsplit_core_with_flows() {
    with_stored("bitsplit", |sandbox| {
        opens(sandbox);
        updates(sandbox, "");
    });
}

#[test]
fn a_loadable_bfsm_core_with_a_group() {
    with_stored("bfsm", |sandbox| {
        opens(sandbox);
        updates(sandbox, "--group extra=group.txt");
    });
}

#[test]
fn a_loadable_tcam_core() {
    with_stored("tcam", |sandbox| {
        opens(sandbox);
        updates(sandbox, "");
    });
}

#[test]
fn a_loadable_hybrid_core_with_frames_and_an_update_of_its_own_release() {
    with_stored("hybrid", |sandbox| {
        opens(sandbox);
        updates(sandbox, "");
    });
    with_stored("hybrid-updated", |sandbox| updates(sandbox, ""));
}

#[test]
fn cores_that_are_not_loadable() {
    with_stored("shiftor", opens);
    with_stored("camp", opens);
}

#[test]
fn a_stored_folder_can_be_replaced() {
    with_stored("camp", |sandbox| {
        sandbox.run("verilog first.txt --engine bfsm -o core").ok();
        sandbox.run("verilog first.txt --engine bfsm -o fresh").ok();
        let count = |folder| files_in(&sandbox.path(folder), "").len();
        assert_eq!(count("core"), count("fresh"));
    });
}
