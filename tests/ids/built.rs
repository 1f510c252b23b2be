//! A connection for each real rule.

use std::collections::BTreeSet;

use crate::builder::{self, Connection, Rule, Style};
use crate::common::data;
use crate::common::tcp::Ends;
use crate::oracle::{self, Findings};
use crate::{RULES, TABLES, WIRE, with_emerging_threats};

const TEREDO: u16 = 3544;

/// A connection, and the rule that it was built for.
struct Trial {
    sid: u64,
    style: Style,
    connection: Connection,
}

/// One for each rule, and a second in an odd style where that differs.
fn trials(rules: &str) -> Vec<Trial> {
    let mut trials = Vec::new();
    for (index, rule) in rules.lines().filter_map(Rule::parse).enumerate() {
        let mut styles = vec![Style::USUAL];
        if rule.protocol == "http" {
            styles.push(Style::ODD[index % Style::ODD.len()]);
        }
        trials.extend(styles.into_iter().filter_map(|style| {
            Some(Trial {
                sid: rule.sid,
                style,
                connection: builder::build(&rule, style)?,
            })
        }));
    }
    trials
}

/// The trials on whose connection their own rule was found.
fn succeeded(trials: &[Trial], findings: &Findings) -> BTreeSet<usize> {
    let own = findings.iter().filter_map(|&(sid, ends)| {
        let number = Ends::number_of(ends.map(|end| end.0));
        (trials[number].sid == sid).then_some(number)
    });
    own.collect()
}

#[test]
fn each_rule_that_suricata_confirms_is_found_on_its_connection() {
    let Some(data) = data("built connections") else {
        return;
    };
    let sandbox = with_emerging_threats(&data);
    let trials = trials(&sandbox.read("rules"));
    let connections = trials.iter().map(|trial| &trial.connection);
    sandbox.write("built.pcap", builder::capture(connections));
    let alerts = oracle::suricata(&sandbox, "built.pcap");
    let confirmed = succeeded(&trials, &alerts);
    let usual = confirmed
        .iter()
        .filter(|&&number| trials[number].style == Style::USUAL);
    let usual = usual.count();
    let odd = confirmed.len() - usual;
    println!("Suricata confirms {usual} connections, and {odd} more in odd styles");
    assert!(usual >= 11_000 && odd >= 7_000);

    for flags in [WIRE, RULES, "--report rules --framing ethernet", TABLES] {
        let not_covered = oracle::not_covered(&sandbox, flags);
        let found = oracle::patgen(&sandbox, flags, "built.pcap");
        let missed = &confirmed - &succeeded(&trials, &found);
        let sids: BTreeSet<_> = missed.iter().map(|&number| trials[number].sid).collect();
        println!(
            "{flags} misses {} connections, of the rules {sids:?}",
            missed.len()
        );
        assert!(1000 * missed.len() <= usual);
        for trial in missed.iter().map(|&number| &trials[number]) {
            // A core with frames flags these, and scans them with their headers.
            let is_flagged = flags.contains("ethernet") && trial.connection.server_port == TEREDO;
            assert!(
                not_covered.contains_key(&trial.sid) || is_flagged,
                "{}",
                trial.sid
            );
        }
    }
}
