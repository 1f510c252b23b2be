//! What the table makes of each kind of segment, in the model and in the RTL.

use crate::common::tcp::{ACK, CLIENT, Ends, SERVER, SYN, Tcp, URG};
use crate::common::{Sandbox, capture};
use crate::{NEEDLE, OPAQUE, tracking};

/// Frames, each with whether it has a record, and its flags.
#[derive(Default)]
struct Story(Vec<(Vec<u8>, bool, u8)>);

impl Story {
    fn clean(&mut self, frames: impl IntoIterator<Item = Vec<u8>>) {
        self.0
            .extend(frames.into_iter().map(|frame| (frame, false, 0)));
    }

    fn matched(&mut self, frame: Vec<u8>) {
        self.0.push((frame, true, 0));
    }

    fn opaque(&mut self, frame: Vec<u8>) {
        self.0.push((frame, false, OPAQUE));
    }

    fn opened(&mut self, mut tcp: Tcp) -> Tcp {
        self.clean(tcp.open());
        tcp
    }

    #[track_caller]
    fn hold_against(self, sandbox: &Sandbox) {
        sandbox.write("frames", capture(self.0.iter().map(|step| step.0.clone())));
        let modelled = sandbox.modelled("core", "frames");
        assert_eq!(modelled.len(), self.0.len());
        for (number, ((ids, flags), step)) in modelled.into_iter().zip(self.0).enumerate() {
            assert_eq!((!ids.is_empty(), flags), (step.1, step.2), "frame {number}");
        }
        sandbox
            .run("sim core --simulator icarus --input frames")
            .ok();
    }
}

/// What holds of a literal, whatever is reported.
fn ordinary_and_odd_segments() -> Story {
    let mut story = Story::default();

    // A match goes on past the other direction, another connection, a retransmission and a keep-alive.
    let mut tcp = story.opened(Tcp::numbered(1));
    let mut other = story.opened(Tcp::new(Ends::numbered(2, [40_000, 80], true)));
    let earlier = [
        tcp.send(CLIENT, "a "),
        tcp.send(CLIENT, "n"),
        tcp.send(CLIENT, "ee"),
    ];
    story.clean(earlier.clone());
    story.clean([tcp.send(SERVER, "dle"), other.send(CLIENT, "dle, nee")]);
    story.clean(earlier);
    story.clean([
        tcp.aside(CLIENT, -1, ACK, b"?"),
        tcp.aside(CLIENT, -1, ACK, b""),
    ]);
    story.matched(tcp.send(CLIENT, "dle"));
    story.matched(other.send(CLIENT, "dle"));

    let mut wrapping = story.opened(Tcp {
        next: [u32::MAX - 2, 0],
        ..Tcp::numbered(3)
    });
    story.clean([wrapping.send(CLIENT, "need")]);
    story.matched(wrapping.send(CLIENT, "le"));

    // No match spans a gap or an overlap, and the stream goes on after each.
    let mut tcp = story.opened(Tcp::numbered(4));
    story.clean([tcp.send(CLIENT, "nee")]);
    let late = tcp.send(CLIENT, "...");
    story.opaque(tcp.send(CLIENT, "dle nee"));
    story.opaque(late);
    story.opaque(tcp.aside(CLIENT, -7, ACK, b"altered"));
    story.opaque(tcp.aside(CLIENT, -2, ACK, b"eedle"));
    tcp.skip(CLIENT, 3);
    story.opaque(tcp.segment(CLIENT, ACK | URG, b"!"));
    story.clean([tcp.send(CLIENT, "nee")]);
    story.matched(tcp.send(CLIENT, "dle"));

    // Ports are used anew after a close; before one, that casts doubt.
    let mut tcp = story.opened(Tcp::numbered(5));
    story.clean([tcp.send(CLIENT, "nee")]);
    story.clean([tcp.close(), tcp.open()].concat());
    story.clean([tcp.send(CLIENT, "dle")]);
    story.opaque(tcp.segment(CLIENT, SYN, b""));

    let mut midstream = Tcp::numbered(6);
    story.clean([midstream.send(SERVER, "")]);
    story.opaque(midstream.send(CLIENT, "nee"));
    story.matched(midstream.send(CLIENT, "dle"));

    let datagrams = ["nee", "dle"].map(|text| midstream.ends.datagram(CLIENT, text.as_bytes()));
    story.clean(datagrams);
    story
}

#[test]
fn each_kind_of_segment_gets_its_records_and_flags() {
    ordinary_and_odd_segments().hold_against(&tracking(NEEDLE, "--track 64 --bytes-per-cycle 8"));
    let sandbox = Sandbox::with_rules("needle");
    let line =
        "verilog rules -o core --engine shiftor --bytes-per-cycle 4 --framing ethernet --track 64";
    sandbox.run(line).ok();
    ordinary_and_odd_segments().hold_against(&sandbox);
}

#[test]
fn a_connection_that_was_evicted_is_opaque_and_one_with_data_outlasts_a_scan() {
    let mut story = Story::default();
    let mut busy = story.opened(Tcp::numbered(0));
    let mut scan = (1..).map(|number| Tcp::numbered(number).segment(CLIENT, SYN, b""));
    story.clean([busy.send(CLIENT, "nee")]);
    story.clean(scan.by_ref().take(5));
    story.matched(busy.send(CLIENT, "dle"));
    story.clean(scan.take(8));
    story.opaque(busy.send(CLIENT, "..."));
    story.hold_against(&tracking(NEEDLE, "--track 4 --bytes-per-cycle 8"));
}

#[test]
fn a_rule_is_ruled_out_only_by_what_a_frame_proves() {
    let rules = r#"
        alert tcp any any -> any 80 (flow:to_server; content:"the first content"; depth:20; content:"two"; content:!"three"; sid:1;)
        alert tcp any any -> any 80 (content:"alone"; offset:1; depth:5; dsize:6; sid:2;)
        alert udp any any -> any 80 (content:"datagram"; content:"whole"; sid:3;)
        alert http any any -> any any (content:"plain text"; sid:4;)"#;
    let mut story = Story::default();
    let mut tcp = story.opened(Tcp::numbered(1));
    story.clean([tcp.send(SERVER, "the first content")]);
    story.matched(tcp.send(CLIENT, "three, and the first content."));
    let mut other_port = story.opened(Tcp::new(Ends::numbered(2, [40_000, 81], false)));
    story.clean([other_port.send(CLIENT, "the first content")]);

    let mut tcp = story.opened(Tcp::numbered(3));
    story.clean(["alone.", ".alone.", "...alo", "ne...."].map(|text| tcp.send(CLIENT, text)));
    story.matched(tcp.send(CLIENT, ".alone"));
    story.clean([tcp.ends.datagram(CLIENT, b"a datagram")]);
    story.matched(tcp.ends.datagram(CLIENT, b"a whole datagram"));

    story.matched(tcp.send(SERVER, "plain text"));
    let mut tls = story.opened(Tcp::numbered(4));
    story.clean([
        tls.send(CLIENT, b"\x16\x03\x01"),
        tls.send(SERVER, "plain text"),
    ]);
    story.hold_against(&tracking(rules, "--track 16 --bytes-per-cycle 8"));
}

#[test]
fn an_encoding_is_opaque_only_for_a_set_that_looks_inside_it() {
    let escaped = "GET /%6eeedle HTTP/1.1\r\n\r\n";
    let packed = "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n";
    for (options, opaque) in [
        ("", [false; 2]),
        ("http.uri;", [true, false]),
        ("file.data;", [false, true]),
    ] {
        let mut story = Story::default();
        let mut tcp = story.opened(Tcp::numbered(1));
        for ((from, text), is_opaque) in [(CLIENT, escaped), (SERVER, packed)]
            .into_iter()
            .zip(opaque)
        {
            story
                .0
                .push((tcp.send(from, text), false, OPAQUE * u8::from(is_opaque)));
        }
        let rule = format!(r#"alert http any any -> any any ({options} content:"needle"; sid:1;)"#);
        story.hold_against(&tracking(&rule, "--track 2 --bytes-per-cycle 8"));
    }
}
