//! Random rules on the payload itself, where a core's answer can be exact.

use crate::builder::{self, Connection, Message, Side, Transport};
use crate::common::random_rules::{LETTERS_AND_NUMBERS, RandomRule};
use crate::common::tcp::Ends;
use crate::common::{Sandbox, word};
use crate::oracle::{self, Findings};
use crate::{RULES, TABLES};

/// A number in one of the ways in which Suricata reads it.
fn spelled(random: &mut fastrand::Rng, number: usize) -> String {
    match random.u8(..6) {
        0 => format!("{number:#x}"),
        1 => format!("0{number:o}"),
        _ => number.to_string(),
    }
}

fn random_content(random: &mut fastrand::Rng, is_first: bool) -> String {
    let negation = if random.u8(..5) == 0 { "!" } else { "" };
    let mut options = format!("content:{negation}\"{}\"; ", word(random, "ab", 1, 3));
    let (from, within) = match !is_first && random.bool() {
        true => ("distance", "within"),
        false => ("offset", "depth"),
    };
    let skip = random.usize(..10);
    let reach = random.usize(3..12);
    match random.u8(..8) {
        0 if from == "offset" => options += "startswith; ",
        0 => options += &format!("distance:-{skip}; "),
        1 | 2 => options += &format!("{from}:{}; ", spelled(random, skip)),
        3 | 4 => options += &format!("{within}:{}; ", spelled(random, reach)),
        5 | 6 => options += &format!("{from}:{skip}; {within}:{reach}; "),
        _ => options += "endswith; ",
    }
    options
}

fn random_rule(random: &mut fastrand::Rng, sid: usize) -> String {
    let contents: String = (0..1 + sid % 3)
        .map(|index| random_content(random, index == 0))
        .collect();
    let size = ["", "", "", "dsize:4<>20; ", "dsize:>9; ", "dsize:<=16; "][random.usize(..6)];
    format!("alert udp any any -> any any ({size}{contents}sid:{sid};)\n")
}

/// Suricata's alerts and patgen's reports for some rules, with sids from 1, on some datagrams.
struct Comparison {
    rules: String,
    payloads: Vec<String>,
    sandbox: Sandbox,
    alerts: Findings,
}

impl Comparison {
    fn new(rules: String, payloads: Vec<String>) -> Self {
        let sandbox = Sandbox::with_rules(&rules);
        let datagram = |payload: &String| Connection {
            transport: Transport::Udp,
            client_port: 40_000,
            server_port: 7000,
            messages: vec![Message::new(Side::Client, payload.clone())],
        };
        let connections: Vec<_> = payloads.iter().map(datagram).collect();
        sandbox.write("random.pcap", builder::capture(&connections));
        let alerts = oracle::suricata(&sandbox, "random.pcap");
        assert!(alerts.len() > 5_000, "{}", alerts.len());
        Self {
            rules,
            payloads,
            sandbox,
            alerts,
        }
    }

    fn found(&self, flags: &str) -> Findings {
        oracle::patgen(
            &self.sandbox,
            &format!("{flags} --dialect suricata"),
            "random.pcap",
        )
    }

    /// Fails with one of these for each rule.
    #[track_caller]
    fn assert_none(&self, findings: Findings) {
        let describe = |(sid, ends): (u64, oracle::Ends)| {
            let payload = &self.payloads[Ends::number_of(ends.map(|end| end.0))];
            format!(
                "{} on {payload:?}",
                self.rules.lines().nth(sid as usize - 1).unwrap()
            )
        };
        let mut findings = Vec::from_iter(findings);
        findings.dedup_by_key(|finding| finding.0);
        let lines: Vec<_> = findings.into_iter().map(describe).collect();
        assert!(lines.is_empty(), "{}", lines.join("\n"));
    }
}

#[test]
fn whatever_suricata_matches_in_a_datagram_is_reported() {
    let random = &mut fastrand::Rng::with_seed(17);
    let rules = (1..=600).map(|sid| random_rule(random, sid)).collect();
    let payloads = (0..200).map(|_| word(random, "ab.", 1, 24)).collect();
    let comparison = Comparison::new(rules, payloads);
    for flags in [RULES, TABLES] {
        comparison.assert_none(&comparison.alerts - &comparison.found(flags));
    }
}

#[test]
fn numbers_and_jumps_are_read_as_suricata_reads_them() {
    let random = &mut fastrand::Rng::with_seed(18);
    let rule = |sid| RandomRule::with_numbers(random, sid).line();
    let rules = (1..=1500).map(rule).collect();
    let payloads = (0..200)
        .map(|_| word(random, LETTERS_AND_NUMBERS, 1, 30))
        .collect();
    let comparison = Comparison::new(rules, payloads);
    comparison.assert_none(&comparison.alerts - &comparison.found(TABLES));

    // Suricata doesn't always go back to a content's next place, so the other way needs one place.
    let rule = |sid| RandomRule::of_one_place(random, sid).line();
    let rules = (1..=1500).map(rule).collect();
    let comparison = Comparison::new(rules, comparison.payloads);
    let found = comparison.found(TABLES);
    comparison.assert_none(&comparison.alerts - &found);
    let flags = format!("{TABLES} --dialect suricata");
    let candidates = oracle::of_class(&comparison.sandbox, &flags, "candidate");
    assert!(candidates.len() < 150);
    let mut more = &found - &comparison.alerts;
    more.retain(|finding| !candidates.contains_key(&finding.0));
    comparison.assert_none(more);
}
