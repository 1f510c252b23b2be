//! The files that take a core into a vendor's tool, an open flow, and a host's program.

use askama::Template;

use super::{SOURCE_LIST, TESTBENCH, Testbench, open_flow};
use crate::design::Design;
use crate::hdl::render;
use crate::pattern::Body;
use crate::plan::Stepper;
use crate::spec::{Port, ports};
use crate::target::{Family, TARGETS, Target};
use crate::traffic::{About, Packet};

/// Patterns that the self-test looks for.
const TESTED: usize = 8;

/// What the templates see.
struct Folder<'a> {
    design: &'a Design,
    top: &'a str,
    sources: &'a [String],
    images: Vec<&'a String>,
    ports: Vec<Port>,
    /// The self-test's data: each file's name here, and where the testbench reads it.
    test_data: Vec<(String, String)>,
}

impl Folder<'_> {
    /// The target if it is a vendor's, and else a small device of that vendor.
    fn device(&self, is_vendors: fn(Family) -> bool) -> &Target {
        let mut devices = [&self.design.target].into_iter().chain(TARGETS.iter());
        devices
            .find(|target| is_vendors(target.family) && !target.part.is_empty())
            .expect("each vendor has a built-in target")
    }

    fn amd(&self) -> &Target {
        self.device(Family::is_amd)
    }

    fn intel(&self) -> &Target {
        self.device(Family::is_intel)
    }

    /// The device that nextpnr routes for.
    fn lattice(&self) -> &Target {
        self.device(|family| matches!(family, Family::Ecp5 | Family::Ice40))
    }

    fn period(&self) -> String {
        format!("{:.3}", 1000.0 / self.design.target.aim_mhz())
    }
}

/// Each file's name, with `TOP` for the top module's, and its template.
macro_rules! rendered {
    ($folder:expr; $($name:literal => $path:literal),+ $(,)?) => {
        vec![$({
            #[derive(Template)]
            #[template(path = $path, escape = "none")]
            struct File<'a> {
                folder: &'a Folder<'a>,
                top: &'a str,
            }
            ($name.replace("TOP", $folder.top), render(&File { folder: $folder, top: $folder.top }))
        }),+]
    };
}

pub fn files(design: &Design, sources: &[String], images: Vec<&String>) -> Vec<(String, String)> {
    let top = design.spec.top.as_str();
    let mut files = self_test(design);
    let data = files.iter().filter_map(|(name, _)| {
        Some((
            name.clone(),
            format!(
                "{TESTBENCH}/{}",
                name.strip_prefix(&format!("{top}_selftest_"))?
            ),
        ))
    });
    let folder = &Folder {
        design,
        top,
        sources,
        images,
        ports: ports(&design.spec),
        test_data: data.collect(),
    };
    files.extend(rendered![folder;
        "TOP_vivado.tcl" => "vivado.tcl",
        "TOP_vivado_ooc.tcl" => "vivado_ooc.tcl",
        "TOP_vivado_ip.tcl" => "vivado_ip.tcl",
        "TOP.xdc" => "clock.xdc",
        "TOP.qip" => "quartus.qip",
        "TOP_quartus.tcl" => "quartus.tcl",
        "TOP.sdc" => "clock.sdc",
        "Makefile" => "open_flow.mk",
        "TOP.core" => "fusesoc.core",
        "TOP.veo" => "instance.veo",
        "TOP.h" => "host/registers.h",
    ]);
    let harness = open_flow::harness(&design.spec);
    let device = folder.lattice();
    let harness_file = format!("{}.vlg", harness.name);
    let script = open_flow::script(
        &harness.name,
        sources.iter().chain([&harness_file]).collect(),
        device.family,
        false,
    );
    files.extend(
        open_flow::constraints(device).map(|(format, text)| (format!("{top}.{format}"), text)),
    );
    files.extend([
        (SOURCE_LIST.into(), sources.join("\n") + "\n"),
        (format!("{top}.ys"), script),
        (harness_file, harness.text),
        (
            "patgen_driver.h".into(),
            include_str!("../../templates/host/patgen_driver.h").into(),
        ),
        (
            "patgen_driver.c".into(),
            include_str!("../../templates/host/patgen_driver.c").into(),
        ),
    ]);
    files
}

/// A testbench that plays a few of the set's literals, and expects what the compiled tables say.
fn self_test(design: &Design) -> Vec<(String, String)> {
    let (spec, top) = (&design.spec, &design.spec.top);
    if spec.start_empty {
        return Vec::new();
    }
    let literals = design.plan.atoms.iter().filter_map(|atom| {
        if let Body::Literal(bytes) = &atom.body {
            Some(&bytes[..bytes.len().min(256)])
        } else {
            None
        }
    });
    // No frame's type is made of dots.
    let packet = |bytes: &[u8]| Packet {
        bytes: [&[b'.'; 14], bytes].concat(),
        about: About {
            starts_flow: true,
            ..About::default()
        },
    };
    let packets: Vec<_> = literals
        .take(TESTED)
        .chain([&b"patgen"[..]])
        .map(packet)
        .collect();
    let stepper = design
        .plan
        .circuit
        .as_ref()
        .map(|circuit| Stepper::new(design.matcher(), circuit));
    let mut walker = stepper.as_ref().map_or_else(
        || design.matcher().walker(),
        crate::pattern::Searcher::walker,
    );
    let hits: Vec<_> = packets
        .iter()
        .map(|packet| walker.packet(&packet.bytes))
        .collect();
    let bench = Testbench::new(spec, &packets);
    let mut all = bench.beats(false, None);
    all.extend(bench.self_checking(&hits));
    let mut files = Vec::new();
    let mut verilog = String::new();
    for (path, content) in all {
        let name = &path[TESTBENCH.len() + 1..];
        let text = String::from_utf8_lossy(&content).into_owned();
        if name.ends_with(".v") {
            verilog += &text;
        } else if name.ends_with(".txt") && !text.is_empty()
            || name.starts_with("beats")
            || name.starts_with("expected")
        {
            files.push((format!("{top}_selftest_{name}"), text));
        }
    }
    files.push((format!("{top}_selftest.vlg"), verilog));
    files
}
