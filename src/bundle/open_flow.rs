//! What Yosys and nextpnr are given of a core: the harness, the script and the constraints.

use askama::Template;

use crate::hdl::{Module, render};
use crate::spec::{Port, Spec, ports};
use crate::target::{Family, Target};

/// The netlist for nextpnr.
pub const NETLIST: &str = "netlist.json";

#[derive(Template)]
#[template(path = "synthesis.ys")]
struct Script<'a> {
    top: &'a str,
    sources: Vec<&'a String>,
    target: &'a Target,
    for_simulation: bool,
}

impl Script<'_> {
    /// What Yosys is to take a block RAM for. It counts 1 for 16 bits of a ROM in logic.
    fn block_cost(&self) -> usize {
        (self.target.logic_rom_bits / 16).max(1)
    }
}

#[derive(Template)]
#[template(path = "core/harness.v")]
struct Harness<'a> {
    top: &'a str,
    ports: Vec<Port>,
}

impl Harness<'_> {
    fn bits(&self, inputs: bool) -> usize {
        (self.ports.iter().filter(|port| port.is_input == inputs))
            .map(|port| port.bits)
            .sum()
    }

    /// Each port, and its lowest bit among the inputs or the outputs.
    fn placed(&self) -> impl Iterator<Item = (&Port, usize)> {
        self.ports.iter().scan([0, 0], |used, port| {
            let low = used[usize::from(port.is_input)];
            used[usize::from(port.is_input)] += port.bits;
            Some((port, low))
        })
    }
}

/// The core behind four pins.
pub fn harness(spec: &Spec) -> Module {
    Module::render(&Harness {
        top: &spec.top,
        ports: ports(spec),
    })
}

#[derive(Template)]
#[template(path = "core/black_box.v")]
struct BlackBox<'a> {
    top: &'a str,
    ports: Vec<Port>,
}

/// A stand-in for the core, with which synthesis counts only what is round it.
pub fn black_box(spec: &Spec) -> Module {
    Module::render(&BlackBox {
        top: &spec.top,
        ports: ports(spec),
    })
}

/// The script that synthesizes `top` from some sources into [`NETLIST`]; or, `for_simulation`, into
/// Verilog.
pub fn script(top: &str, sources: Vec<&String>, target: &Target, for_simulation: bool) -> String {
    render(&Script {
        top,
        sources,
        target,
        for_simulation,
    })
}

#[derive(Template)]
#[template(path = "harness.lpf")]
struct Lpf {
    mhz: f64,
}

#[derive(Template)]
#[template(path = "harness.pcf")]
struct Pcf {
    mhz: f64,
}

/// The format and the text of the harness's constraints, for a device that nextpnr routes.
pub fn constraints(target: &Target) -> Option<(&'static str, String)> {
    let mhz = target.aim_mhz();
    match target.family {
        Family::Ecp5 => Some(("lpf", render(&Lpf { mhz }))),
        Family::Ice40 => Some(("pcf", render(&Pcf { mhz }))),
        _ => None,
    }
}
