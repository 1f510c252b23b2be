//! Containers, fragments and tunnels, against tshark.

use etherparse::PacketBuilder;

use crate::common::{Sandbox, capture, frame};

const PAYLOAD: &[u8] = b"inner payload!";

/// An IPv6 packet.
fn ipv6(next: u8, rest: &[u8]) -> Vec<u8> {
    let length = (rest.len() as u16).to_be_bytes();
    [
        &[0x60, 0, 0, 0][..],
        &length,
        &[next, 64],
        &[0x20; 16],
        &[0x21; 16],
        rest,
    ]
    .concat()
}

fn udp(ports: [u16; 2], payload: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    let ip = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4([10, 0, 0, 1], [10, 0, 0, 2], 64);
    ip.udp(ports[0], ports[1])
        .write(&mut frame, payload)
        .unwrap();
    frame
}

/// Where the UDP header of such a frame starts.
const UDP_START: usize = 34;

/// Holds patgen's payloads against the innermost ones that tshark shows, and gives its summary.
fn agrees_with_tshark(file: &[u8], payloads: usize) -> String {
    let sandbox = Sandbox::with_rules("patterns: [{regex: '^inner payload!'}]");
    sandbox.write("input", file);
    let theirs = sandbox.tool("", "tshark -r input -T fields -E occurrence=l -e data.len");
    let theirs = theirs.ok().stdout;
    let whole = theirs
        .lines()
        .filter(|line| *line == PAYLOAD.len().to_string());
    assert_eq!(whole.count(), payloads, "{theirs}");
    let run = sandbox.run("scan rules --input input").ok();
    let bytes = payloads * PAYLOAD.len();
    assert!(
        run.stderr.contains(&format!(", {bytes} bytes")),
        "{}",
        run.stderr
    );
    assert_eq!(run.stdout.lines().count(), payloads);
    run.stderr
}

#[test]
fn udp_tunnels_are_stepped_over() {
    let inner = udp([60_001, 60_002], PAYLOAD);
    let in_ipv6 = ipv6(17, &inner[UDP_START..]);
    let vxlan = |inner: &[u8]| udp([60_000, 4789], &[&[8, 0, 0, 0, 0, 0, 1, 0], inner].concat());
    let geneve_option = [1, 0, 0x65, 0x58, 0, 0, 1, 0, 0xff, 0xff, 1, 0];
    let teredo_indicators = [&[0, 1, 0, 0][..], &[7; 9], &[0; 8]].concat();
    let frames = [
        vxlan(&inner),
        vxlan(&vxlan(&inner)),
        udp([60_000, 6081], &[&geneve_option[..], &inner].concat()),
        udp(
            [60_000, 6081],
            &[&[0, 0, 0x86, 0xdd, 0, 0, 1, 0], &in_ipv6[..]].concat(),
        ),
        udp([60_000, 3544], &in_ipv6),
        udp([3544, 60_000], &[teredo_indicators, in_ipv6].concat()),
        vxlan(&frame(6, [1, 2], b"")),
    ];
    let summary = agrees_with_tshark(&capture(frames), 6);
    assert!(
        summary.contains("1 frame left out: 1 with no payload"),
        "{summary}"
    );
}

#[test]
fn a_datagram_that_only_has_a_tunnel_s_port_is_a_payload() {
    let sandbox = Sandbox::with_rules("payload!");
    let frames = [[4789, 53], [53, 6081], [3544, 53]].map(|ports| udp(ports, PAYLOAD));
    sandbox.write("input", capture(frames));
    sandbox
        .run("scan rules --input input")
        .exits(0, "3 matches in 3 packets, 42 bytes");
}

#[test]
fn ipv6_fragments_belong_together_whatever_the_later_ones_say_they_carry() {
    let datagram = udp([60_001, 60_002], PAYLOAD).split_off(UDP_START);
    let fragment = |next: u8, offset: u8, more: u8, part: &[u8]| {
        let header = [next, 0, 0, offset | more, 0, 0, 0, 9];
        [
            &[2; 12][..],
            &[0x86, 0xdd],
            &ipv6(44, &[&header, part].concat()),
        ]
        .concat()
    };
    let frames = [
        fragment(6, 16, 0, &datagram[16..]),
        fragment(17, 0, 1, &datagram[..16]),
    ];
    let summary = agrees_with_tshark(&capture(frames), 1);
    assert!(summary.contains("1 fragment joined to others"), "{summary}");
}

/// A pcapng file with an obsolete packet block, and a block of no known kind.
fn obsolete_blocks(bytes_of: fn(u32) -> [u8; 4], pair: fn(u32, u32) -> u32) -> Vec<u8> {
    let block = |kind: u32, words: &[u32], data: &[u8]| {
        let length = (12 + 4 * words.len() + data.len()) as u32;
        let start = [&[kind, length], words]
            .concat()
            .into_iter()
            .flat_map(bytes_of);
        start
            .chain(data.iter().copied())
            .chain(bytes_of(length))
            .collect::<Vec<_>>()
    };
    let frame = udp([60_001, 60_002], PAYLOAD);
    let length = frame.len() as u32;
    [
        block(
            0x0a0d_0d0a,
            &[0x1a2b_3c4d, pair(1, 0), u32::MAX, u32::MAX],
            &[],
        ),
        block(1, &[pair(1, 0), 0], &[]),
        block(2, &[pair(0, 7), 0, 5, length, length], &frame),
        block(0x8000_0007, &[0], &[]),
    ]
    .concat()
}

#[test]
fn obsolete_packet_blocks_are_frames_in_both_byte_orders() {
    for file in [
        obsolete_blocks(u32::to_le_bytes, |first, second| second << 16 | first),
        obsolete_blocks(u32::to_be_bytes, |first, second| first << 16 | second),
    ] {
        let summary = agrees_with_tshark(&file, 1);
        assert!(
            summary.contains("1 in blocks of an unknown kind"),
            "{summary}"
        );
    }
}

#[test]
fn gzip_is_undone_for_a_capture_and_for_nothing_else() {
    let sandbox = Sandbox::with_rules("payload");
    let numbered = (0..5000).map(|number| udp([61_000 + number % 200, 60_002], PAYLOAD));
    sandbox.write("many", capture(numbered));
    sandbox.write("text.pcap", "payload ".repeat(99));
    sandbox.tool("", "gzip many text.pcap").ok();
    let packed = std::fs::read(sandbox.path("many.gz")).unwrap();
    agrees_with_tshark(&packed, 5000);
    for cut in [packed.len() / 2, packed.len() - 4] {
        sandbox.write("cut", &packed[..cut]);
        let run = sandbox
            .run("scan rules --input cut")
            .exits(0, "the capture is cut off");
        assert!(run.stdout.lines().count() > 1000);
    }
    let run = sandbox.run("scan rules --input text.pcap.gz");
    run.exits(0, "this is no pcap or pcapng");
}
