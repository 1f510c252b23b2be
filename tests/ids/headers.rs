//! Tests of headers, which a core with frames decides as Suricata does.

use crate::common::{Sandbox, capture, frame, icmp_frame, with_tcp_flags};
use crate::{TABLES, oracle};

/// Suricata passes over an ordinary segment for any rule that names another flag than PSH and ACK,
/// even after `!`.
const FLAGS: [&str; 12] = [
    "S", "SA", "0", "+S", "A+", "*FR", "!A", "!PA", "S,12", "SF,CE", "+PU,A", "*U,U",
];

const COMPARISONS: [&str; 7] = ["3", ">3", "<8", ">=8", "<=3", "!3", "0<>8"];

const PROTOCOLS: [&str; 5] = ["1", "tcp", "!6", "<6", ">6"];

#[test]
fn flags_types_codes_and_protocols_are_exact() {
    let flags = FLAGS.map(|flags| ("tcp", format!("flags:{flags}")));
    let types = COMPARISONS.map(|test| ("icmp", format!("itype:{test}")));
    let codes = COMPARISONS.map(|test| ("icmp", format!("icode:{test}")));
    let protocols = PROTOCOLS.map(|test| ("ip", format!("ip_proto:{test}")));
    let tests = [&flags[..], &types, &codes, &protocols].concat();
    let line = |(sid, (protocol, test)): (usize, &(&str, String))| {
        format!("alert {protocol} any any -> any any ({test}; sid:{sid};)\n")
    };
    let sandbox = Sandbox::with_rules(&(1..).zip(&tests).map(line).collect::<String>());

    let segments = (0..=255).map(|flags| with_tcp_flags(frame(6, [9, 80], b"data"), flags));
    let messages = (0..100).map(|index| icmp_frame(index % 10, index / 10, &[0; 32]));
    let mut datagram = frame(17, [9, 80], b"data");
    // Its length.
    datagram[39] = 12;
    let frames = segments.chain(messages).chain([datagram]);
    // Each is from an address of its own, by which its findings are told.
    let from_own_address = |(number, mut frame): (u16, Vec<u8>)| {
        frame[27..29].copy_from_slice(&number.to_be_bytes());
        frame
    };
    sandbox.write(
        "frames.pcap",
        capture((0..).zip(frames).map(from_own_address)),
    );
    let alerts = oracle::suricata(&sandbox, "frames.pcap");
    assert!(alerts.len() > 1500, "{}", alerts.len());
    let found = oracle::patgen(
        &sandbox,
        &format!("{TABLES} --dialect suricata"),
        "frames.pcap",
    );
    let differing = (&alerts ^ &found).into_iter();
    let mut differing: Vec<_> = differing
        .map(|(sid, ends)| (&tests[sid as usize - 1].1, ends))
        .collect();
    differing.dedup_by_key(|finding| finding.0);
    assert!(differing.is_empty(), "{differing:#?}");
}
