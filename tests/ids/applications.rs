//! Everyday traffic. Each alert is found on its connection, or has a cause that is shown to hold.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::{Sandbox, data};
use crate::oracle::{self, Ends};
use crate::{RULES, TABLES, WIRE, with_emerging_threats};

/// Whether a rule is reported once the segments of each direction of a connection are one packet.
fn is_cut_between_packets(sandbox: &Sandbox, sid: u64, ends: Ends) -> bool {
    let mut streams = Vec::new();
    for [from, to] in [ends, [ends[1], ends[0]]] {
        let ip = if from.0.is_ipv4() { "ip" } else { "ipv6" };
        let filter = format!(
            "{ip}.src=={}&&tcp.srcport=={}&&{ip}.dst=={}&&tcp.dstport=={}",
            from.0, from.1, to.0, to.1
        );
        let line = format!("tshark -r apps.pcap -Y {filter} -T fields -e tcp.payload");
        let digits: String = sandbox
            .tool("", &line)
            .ok()
            .stdout
            .split_whitespace()
            .collect();
        let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
        streams.push((0..digits.len()).step_by(2).map(byte).collect::<Vec<_>>());
    }
    let inputs = sandbox.packets(&streams);
    let lines = sandbox.run_with("scan rules --report rules --input", &inputs);
    lines.ok().stdout.contains(&format!("\t1:{sid}\n"))
}

/// Whether the lines of a core with frames have a rule for some frame between two addresses. They
/// name no connection for a frame that the core doesn't parse.
fn is_on_an_unparsed_frame(sandbox: &Sandbox, lines: &str, sid: u64, ends: Ends) -> bool {
    let ip = if ends[0].0.is_ipv4() { "ip" } else { "ipv6" };
    let filter = format!("{ip}.addr=={}&&{ip}.addr=={}", ends[0].0, ends[1].0);
    let line = format!("tshark -r apps.pcap -Y {filter} -T fields -e frame.number");
    let numbers = sandbox.tool("", &line).ok().stdout;
    let events = lines
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut unparsed = events.filter(|event| event["src_ip"].is_null());
    unparsed.any(|event| {
        let number = (event["packet"].as_u64().unwrap() + 1).to_string();
        event["name"] == format!("1:{sid}") && numbers.lines().any(|own| own == number)
    })
}

#[test]
fn each_alert_on_everyday_traffic_is_found_or_has_its_cause() {
    let Some(data) = data("everyday traffic") else {
        return;
    };
    let sandbox = with_emerging_threats(&data);
    std::fs::copy(data.join("apps/apps.pcap"), sandbox.path("apps.pcap")).unwrap();
    let alerts = oracle::suricata(&sandbox, "apps.pcap");
    assert!(alerts.len() > 250);
    for flags in [WIRE, RULES, TABLES] {
        let not_covered = oracle::not_covered(&sandbox, flags);
        let found = oracle::patgen(&sandbox, flags, "apps.pcap");
        let lines =
            (flags == TABLES).then(|| sandbox.run("scan --core core --json --input apps.pcap"));
        let is_unparsed = |sid, ends| {
            (lines.iter()).any(|run| is_on_an_unparsed_frame(&sandbox, &run.stdout, sid, ends))
        };
        let mut causes: BTreeMap<&str, usize> = BTreeMap::new();
        for alert @ &(sid, ends) in &alerts {
            let cause = match not_covered.get(&sid) {
                _ if found.contains(alert) => "found",
                Some(reason) => reason,
                None if is_unparsed(sid, ends) => "found on an unparsed frame",
                None if is_cut_between_packets(&sandbox, sid, ends) => "cut between packets",
                None => panic!("{flags} misses {sid} on {ends:?}"),
            };
            *causes.entry(cause).or_default() += 1;
        }
        println!("{flags}, of {} alerts: {causes:?}", alerts.len());
    }
}
