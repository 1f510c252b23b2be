//! What Suricata and patgen each find in a capture.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use serde::Deserialize;
use serde_json::Value;

use crate::common::Sandbox;

/// Both ends of a connection, in order. ICMP's ports are 0.
pub type Ends = [(IpAddr, u16); 2];

/// Each rule that was found, by its sid, with its connection.
pub type Findings = BTreeSet<(u64, Ends)>;

/// A line of Suricata's `eve.json`, or of `patgen scan --json`.
#[derive(Deserialize)]
struct Event {
    src_ip: Option<IpAddr>,
    dest_ip: Option<IpAddr>,
    #[serde(default)]
    src_port: u16,
    #[serde(default)]
    dest_port: u16,
    /// patgen's id of the pattern or rule.
    #[serde(default)]
    id: usize,
    alert: Option<Alert>,
}

#[derive(Deserialize)]
struct Alert {
    signature_id: u64,
}

impl Event {
    /// None for a frame that a core doesn't parse.
    fn ends(&self) -> Option<Ends> {
        let mut ends = [
            (self.src_ip?, self.src_port),
            (self.dest_ip?, self.dest_port),
        ];
        ends.sort();
        Some(ends)
    }

    fn finding(&self) -> Option<(u64, Ends)> {
        Some((self.alert.as_ref()?.signature_id, self.ends()?))
    }
}

fn events(lines: &str) -> impl Iterator<Item = Event> {
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
}

/// Suricata's alerts for the sandbox's file `rules`.
pub fn suricata(sandbox: &Sandbox, capture: &str) -> Findings {
    alerts(sandbox, capture).into_keys().collect()
}

/// The same, each with how often it was raised.
pub fn alerts(sandbox: &Sandbox, capture: &str) -> BTreeMap<(u64, Ends), usize> {
    sandbox.write(
        "suricata.yaml",
        include_str!("../../examples/nic/suricata.yaml"),
    );
    sandbox.write("log/eve.json", "");
    let flags = "-c suricata.yaml -S rules -l log -k none --runmode single";
    sandbox
        .tool("", &format!("suricata {flags} -r {capture}"))
        .ok();
    let mut counts = BTreeMap::new();
    for finding in events(&sandbox.read("log/eve.json")).filter_map(|event| event.finding()) {
        *counts.entry(finding).or_default() += 1;
    }
    counts
}

/// What `patgen scan` finds of the same file, with flags that give a report, as rules.
pub fn patgen(sandbox: &Sandbox, flags: &str, capture: &str) -> Findings {
    let core = format!("verilog rules --engine hybrid -o core {flags}");
    sandbox.run(&core).ok();
    let manifest = sandbox.json("core/patgen.json");
    // The rules that each id stands for.
    let mut rules: BTreeMap<usize, Vec<u64>> = BTreeMap::new();
    for rule in manifest["rules"].as_array().unwrap() {
        let ids = match manifest["report"] == "rules" {
            true => std::slice::from_ref(&rule["id"]),
            false => rule["patterns"].as_array().unwrap(),
        };
        for id in ids {
            let id = id.as_u64().unwrap() as usize;
            rules.entry(id).or_default().push(sid(rule));
        }
    }
    let lines = sandbox.run(&format!("scan --core core --json --input {capture}"));
    let mut found = Findings::new();
    for event in events(&lines.ok().stdout) {
        if let Some(ends) = event.ends() {
            found.extend(rules[&event.id].iter().map(|&sid| (sid, ends)));
        }
    }
    found
}

/// The rules that `patgen check` lists as not covered, each with its reason.
pub fn not_covered(sandbox: &Sandbox, flags: &str) -> BTreeMap<u64, String> {
    of_class(sandbox, flags, "not_covered")
}

/// The same for any class but exact. `flags` are those of a core.
pub fn of_class(sandbox: &Sandbox, flags: &str, class: &str) -> BTreeMap<u64, String> {
    let checker = flags.find("--checker").map_or("", |start| &flags[start..]);
    let report = sandbox
        .run(&format!("check rules --json {checker}"))
        .ok()
        .stdout;
    let report: Value = serde_json::from_str(&report).unwrap();
    let notes = report["inexact"].as_array().unwrap().iter();
    let notes = notes.filter(|note| note["class"] == class);
    notes
        .map(|note| (sid(note), note["reason"].as_str().unwrap().into()))
        .collect()
}

pub fn sid(named: &Value) -> u64 {
    let name = named["name"].as_str().unwrap();
    name.split_once(':').unwrap().1.parse().unwrap()
}
