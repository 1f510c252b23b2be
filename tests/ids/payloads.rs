//! Random rules on the payload itself, where a core's answer can be exact.

use crate::builder::{self, Connection, Message, Side, Transport};
use crate::common::{Sandbox, word};
use crate::{RULES, oracle};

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

#[test]
fn whatever_suricata_matches_in_a_datagram_is_reported() {
    let random = &mut fastrand::Rng::with_seed(17);
    let rules: String = (1..=600).map(|sid| random_rule(random, sid)).collect();
    let sandbox = Sandbox::with_rules(&rules);
    let datagram = |_| Connection {
        transport: Transport::Udp,
        client_port: 40_000,
        server_port: 7000,
        messages: vec![Message::new(Side::Client, word(random, "ab.", 1, 24))],
    };
    let connections: Vec<_> = (0..200).map(datagram).collect();
    sandbox.write("random.pcap", builder::capture(&connections));
    let alerts = oracle::suricata(&sandbox, "random.pcap");
    assert!(alerts.len() > 5_000, "{}", alerts.len());
    let found = oracle::patgen(
        &sandbox,
        &format!("{RULES} --dialect suricata"),
        "random.pcap",
    );
    let describe = |&(sid, ends): &(u64, oracle::Ends)| {
        let payload = &connections[builder::number_of(ends.map(|end| end.0))].messages[0].bytes;
        format!(
            "{} on {}",
            rules.lines().nth(sid as usize - 1).unwrap(),
            payload.escape_ascii()
        )
    };
    let mut missed: Vec<_> = alerts.difference(&found).collect();
    missed.dedup_by_key(|finding| finding.0);
    let missed: Vec<_> = missed.into_iter().map(describe).collect();
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}
