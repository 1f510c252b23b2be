//! `--track`, the filter's stamp, and the gate, with no IDS. `tests/ids/` has them in front of one.

#[path = "../common/mod.rs"]
mod common;
mod connections;
mod filter;
mod gate;
mod rtl;
mod vouching;

use common::Sandbox;

/// The closing record's flag.
const OPAQUE: u8 = 4;

const NEEDLE: &str = r#"alert tcp any any -> any any (flow:to_server; content:"needle"; sid:1;)"#;

/// A sandbox whose folder `core` tracks some rules.
fn tracking(rules: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with_rules(rules);
    let line =
        format!("verilog rules -o core --engine hybrid --report rules --framing ethernet {flags}");
    sandbox.run(&line).ok();
    sandbox
}
