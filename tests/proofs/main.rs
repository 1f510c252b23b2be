//! Proofs by Yosys, by induction, of the blocks that every core's handshakes rest on. Each file here
//! has the properties of one block, as generated. Each proof must also fail on a block with a fault.

#[path = "../common/mod.rs"]
mod common;

use common::{Sandbox, source};

/// Far more than the deepest induction takes, and enough to fill the FIFO.
const MAX_STEPS: usize = 24;

struct Proof {
    block: &'static str,
    /// The modules below it. A model stands in for the RAM.
    parts: &'static [&'static str],
    /// Each setting of the harness's parameters.
    settings: &'static [&'static str],
    /// A module, some of its text, and a fault to put in its place.
    fault: [&'static str; 3],
}

impl Proof {
    /// Yosys's log.
    fn attempt(&self, sandbox: &Sandbox, setting: &str) -> String {
        let modules = self.parts.iter().chain([&self.block]);
        let modules: Vec<_> = modules
            .map(|name| format!("core/patgen_top_{name}.v"))
            .collect();
        let script = format!(
            "read_verilog {}\n\
             read_verilog -formal -sv common.v proof.v\n\
             hierarchy -top proof {setting}\n\
             proc\nflatten\nasync2sync\nopt_clean\ncheck -assert\n\
             sat -tempinduct -prove-asserts -set-assumes -maxsteps {MAX_STEPS}\n",
            modules.join(" ")
        );
        sandbox.write("proof.ys", script);
        sandbox.tool(".", "yosys -s proof.ys").ok().stdout
    }

    fn holds(&self) {
        let sandbox = Sandbox::with_rules("a\n");
        sandbox
            .run("verilog rules -o core --engine hybrid --loadable --queue-depth 256")
            .ok();
        for (name, copy) in [("common", "common.v"), (self.block, "proof.v")] {
            std::fs::copy(
                source(&format!("tests/proofs/{name}.v")),
                sandbox.path(copy),
            )
            .unwrap();
        }
        for setting in self.settings {
            let log = self.attempt(&sandbox, setting);
            assert!(
                log.contains("Induction step proven: SUCCESS!"),
                "{setting}: {log}"
            );
        }

        let [module, sound, faulty] = self.fault;
        let path = format!("core/patgen_top_{module}.v");
        let text = sandbox.read(&path);
        assert!(text.contains(sound), "{text}");
        sandbox.write(&path, text.replace(sound, faulty));
        let log = self.attempt(&sandbox, self.settings[0]);
        assert!(log.contains("model found for base case: FAIL!"), "{log}");
    }
}

#[test]
fn the_skid_buffer() {
    Proof {
        block: "skid",
        parts: &["skid_control"],
        settings: &[""],
        fault: ["skid", "if (!spare_full) spare_reg", "spare_reg"],
    }
    .holds();
}

#[test]
fn the_fifo() {
    Proof {
        block: "fifo",
        parts: &[],
        settings: &[
            "-chparam DEPTH_BITS 3 -chparam SLACK 3",
            "-chparam DEPTH_BITS 5 -chparam SLACK 12",
            "-chparam DEPTH_BITS 8 -chparam SLACK 1",
        ],
        fault: ["fifo", "- SLACK - 2", "- SLACK - 1"],
    }
    .holds();
}

#[test]
fn the_queue() {
    Proof {
        block: "queue",
        parts: &["queue_control"],
        settings: &[""],
        fault: ["queue", ".read_enable(advance)", ".read_enable(1'b1)"],
    }
    .holds();
}

#[test]
fn the_credit_gate() {
    Proof {
        block: "credit_gate",
        parts: &[],
        settings: &[""],
        fault: [
            "credit_gate",
            "change_next = minus_two",
            "change_next = minus_one",
        ],
    }
    .holds();
}

#[test]
fn the_axi4_lite_port() {
    Proof {
        block: "axi_lite_port",
        parts: &[],
        settings: &[""],
        fault: ["axi_lite_port", " || bvalid_reg && !s_axil_bready", ""],
    }
    .holds();
}
