//! The files that take a core into a vendor's tool, an open flow, and a host's program.

use askama::Template;

use super::{SOURCE_LIST, TESTBENCH, Testbench, open_flow, readme};
use crate::design::Design;
use crate::hdl::render;
use crate::pattern::{Body, SENTINEL};
use crate::spec::{Port, Wrap, ports};
use crate::target::{Family, TARGETS, Target};
use crate::traffic::{About, Packet, frame};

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

/// Each file's name, with `{top}` for the top module's, and its template.
macro_rules! rendered {
    ($folder:expr; $($name:expr => $path:literal),+ $(,)?) => {
        vec![$({
            #[derive(Template)]
            #[template(path = $path, escape = "none")]
            #[allow(dead_code, reason = "each template reads its own part")]
            struct File<'a> {
                folder: &'a Folder<'a>,
                top: &'a str,
            }
            ($name.replacen("{top}", $folder.top, 1), render(&File { folder: $folder, top: $folder.top }))
        }),+]
    };
}

/// `is_users` says whether the folder has a file of some name that is the user's own.
pub fn files(
    design: &Design,
    sources: &[String],
    images: Vec<&String>,
    is_users: &dyn Fn(&str) -> bool,
) -> Vec<(String, String)> {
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
    // The user's own file stays, and the core's gets another name.
    let unless_taken = |usual: &str, other: String| match is_users(usual) {
        true => other,
        false => usual.to_owned(),
    };
    let makefile = &unless_taken("Makefile", format!("{top}.mk"));
    files.push((
        unless_taken("README.md", format!("{top}_README.md")),
        readme::text(design, makefile, folder.lattice()),
    ));
    files.extend(for_a_card(folder));
    files.extend(rendered![folder;
        "{top}_vivado.tcl" => "vivado.tcl",
        "{top}_vivado_ooc.tcl" => "vivado_ooc.tcl",
        "{top}_vivado_ip.tcl" => "vivado_ip.tcl",
        "{top}.xdc" => "clock.xdc",
        "{top}.qip" => "quartus.qip",
        "{top}_quartus.tcl" => "quartus.tcl",
        "{top}.sdc" => "clock.sdc",
        makefile => "open_flow.mk",
        "{top}.core" => "fusesoc.core",
        "{top}.veo" => "instance.veo",
        "{top}.h" => "host/registers.h",
    ]);
    let harness = open_flow::harness(&design.spec);
    let device = folder.lattice();
    let harness_file = format!("{}.vlg", harness.name);
    let script = open_flow::script(
        &harness.name,
        sources.iter().chain([&harness_file]).collect(),
        device,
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

/// What a NIC's build needs of a wrapped core, and the program that reaches a register window.
fn for_a_card(folder: &Folder) -> Vec<(String, String)> {
    let spec = &folder.design.spec;
    let mut files = match spec.wrap {
        None => Vec::new(),
        Some(Wrap::Corundum) => rendered![folder; "{top}_corundum.vh" => "wrap/corundum.vh"],
        Some(Wrap::Opennic) => rendered![folder;
            "build_box_250mhz.tcl" => "wrap/opennic.tcl",
            "box_250mhz/user_plugin_250mhz_inst.vh" => "wrap/opennic.vh",
            "box_250mhz/box_250mhz_axi_crossbar.tcl" => "wrap/no_crossbar.tcl",
            "box_250mhz/box_250mhz_address_map.v" => "wrap/no_address_map.vh",
            "box_250mhz/box_250mhz_address_map_inst.vh" => "wrap/no_address_map.vh",
        ],
    };
    if spec.register_window {
        files.extend(rendered![folder; "patgen_ctl.c" => "host/patgen_ctl.c"]);
    }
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
    let Ok(checked) = design.checked_searcher() else {
        return Vec::new();
    };
    let mut walker = checked.as_deref().unwrap_or(design.matcher()).walker();
    let outcome = |packet: &Packet| {
        walker.frame(spec.is_framed().then(|| frame::unparsed(&packet.bytes)));
        let mut hits = walker.packet(&packet.bytes);
        let is_opaque = hits.pop_if(|last| last.id == SENTINEL).is_some();
        (hits, is_opaque)
    };
    let (hits, opaque): (Vec<_>, Vec<_>) = packets.iter().map(outcome).unzip();
    let bench = Testbench::new(spec, &packets);
    let mut all = bench.beats(false, None);
    all.extend(bench.self_checking(&hits, &opaque));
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
