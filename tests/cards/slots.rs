//! `--wrap`, in stand-ins for the two NICs.

use crate::common::Sandbox;

const NICS: [(&str, &str); 2] = [("corundum", "--bytes-per-cycle 8"), ("opennic", "")];

/// A sandbox with a wrapped core in `rtl_out`, which is lint clean.
fn wrapped(nic: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with_rules("alpha\ngamma\n");
    sandbox
        .run(&format!("verilog rules --wrap {nic} {flags}"))
        .ok();
    sandbox.lint("rtl_out");
    sandbox.client("", "slang_lint.py", "-F rtl_out/files.f");
    sandbox
}

#[test]
fn a_nic_updates_the_core_under_traffic_on_unrelated_clocks() {
    for (nic, width) in NICS {
        let flags = format!("{width} --engine bfsm --lanes 2 --loadable --max-length 15");
        let sandbox = wrapped(nic, &flags);
        sandbox.write("next", "alpha\nbeta\n");
        sandbox.run("update rtl_out next -o new").ok();
        sandbox.client("rtl_out", "nic_client.py", &format!("{nic} update 1"));

        let load = sandbox.read("new/load.bus");
        let first_table = load.find("write 18 ").unwrap();
        assert!(load[..first_table].ends_with("write 1c 1\nwrite 10 1\nwait 10 1 0\n"));
        assert!(
            load.ends_with("write 1c 0\n") && !sandbox.read("new/update.bus").contains("write 1c ")
        );
    }
}

#[test]
fn a_fixed_core_never_hangs_the_bus_and_other_ports_pass_through() {
    for (nic, width) in NICS {
        let sandbox = wrapped(nic, &format!("{width} --engine shiftor --lanes 1"));
        sandbox.client("rtl_out", "nic_client.py", &format!("{nic} fixed 1"));
        sandbox.client("rtl_out", "nic_client.py", &format!("{nic} second_port 2"));
    }
}

#[test]
fn corundums_block_takes_the_instance_and_refuses_another_width() {
    let sandbox = wrapped(
        "corundum",
        "--bytes-per-cycle 8 --engine shiftor --target u280",
    );
    sandbox.copy("tests/clients/corundum_block.v", "rtl_out/block.v");
    let lint = sandbox.tool("rtl_out", "verilator --lint-only -Wall -f files.f block.v");
    assert_eq!(lint.ok().stderr, "");
    sandbox
        .tool(
            "rtl_out",
            "iverilog -o wide -Pblock.AXIS_SYNC_DATA_WIDTH=512 -f files.f block.v",
        )
        .ok();
    assert!(
        sandbox
            .tool("rtl_out", "vvp wide")
            .stdout
            .contains("needs 64 bits of data")
    );

    sandbox.run("synth --part wrapper --stats stats").ok();
    let flip_flops = sandbox.json("stats")["flip_flops"].as_u64().unwrap();
    assert!((1000..3000).contains(&flip_flops), "{flip_flops}");
}

#[test]
fn the_folder_is_a_plugin_of_opennic_until_another_core_replaces_it() {
    let sandbox = wrapped("opennic", "--engine hybrid");
    sandbox.copy("tests/clients/opennic_build.tcl", "build.tcl");
    let commands = sandbox
        .client("rtl_out", "vendor_stand_ins.tcl", "../build.tcl")
        .stdout;
    let sources = sandbox.read("rtl_out/files.f").lines().count();
    assert_eq!(commands.matches("read_verilog").count(), 1 + sources);

    sandbox.run("verilog rules").ok();
    assert!(!sandbox.path("rtl_out/box_250mhz").exists());
    sandbox
        .run("synth --part wrapper")
        .exits(2, "without --wrap");
}

#[test]
fn what_a_slot_cant_take_is_refused() {
    let sandbox = Sandbox::with_rules("alpha\n");
    for flag in [
        "--channels 2",
        "--flows 4",
        "--user-bits 8",
        "--chips 2",
        "--bytes-per-cycle 32",
    ] {
        let refusal = sandbox.run(&format!("verilog rules --wrap opennic {flag}"));
        refusal
            .exits(2, "--wrap")
            .exits(2, flag.split(' ').next().unwrap());
    }
}
