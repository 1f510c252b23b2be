//! patgen against Suricata itself: whatever that alerts on in plain traffic must be found.

mod applications;
mod builder;
mod built;
#[path = "../common/mod.rs"]
mod common;
mod gate;
mod headers;
mod keywords;
mod oracle;
mod payloads;

use common::{Sandbox, files_in};

/// The ways in which a core finds rules.
const WIRE: &str = "--select wire --report first";
const RULES: &str = "--report rules";
const TABLES: &str = "--report rules --checker tables --framing ethernet";

/// A sandbox whose file `rules` has all of Emerging Threats.
fn with_emerging_threats(data: &std::path::Path) -> Sandbox {
    let files = files_in(&data.join("emerging-threats"), ".rules");
    let text = |file| String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned() + "\n";
    Sandbox::with_rules(&files.iter().map(text).collect::<String>())
}
