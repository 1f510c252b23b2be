//! What the gate holds, lets through and forgets.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::common::tcp::{ACK, CLIENT, Ends, SERVER, Tcp};
use crate::common::{Sandbox, frames_of, timed_capture};
use crate::{NEEDLE, tracking};

const SECOND: u64 = 1_000_000;

type Timed = Vec<(u64, Vec<u8>)>;

/// Frames a millisecond apart, from a second on.
fn from_second(second: u64, frames: impl IntoIterator<Item = Vec<u8>>) -> Timed {
    (second * SECOND..).step_by(1000).zip(frames).collect()
}

/// A connection with these segments from its client, each acknowledged.
fn talk(tcp: &mut Tcp, segments: &[&str]) -> Vec<Vec<u8>> {
    let mut frames = tcp.open();
    for segment in segments {
        frames.extend([tcp.send(CLIENT, segment), tcp.send(SERVER, "")]);
    }
    frames
}

fn pass(sandbox: &Sandbox, frames: &Timed, flags: &str) -> (Timed, Value) {
    sandbox.write("frames", timed_capture(frames.clone()));
    sandbox
        .run(&format!(
            "gate core -i frames -o passed --stats stats {flags}"
        ))
        .ok();
    (
        frames_of(&std::fs::read(sandbox.path("passed")).unwrap()),
        sandbox.json("stats"),
    )
}

/// Whether one connection passes whole; it must pass so or not at all.
#[track_caller]
fn passes(sandbox: &Sandbox, frames: Vec<Vec<u8>>) -> bool {
    let frames = from_second(0, frames);
    let (passed, _) = pass(sandbox, &frames, "");
    assert!(passed.is_empty() || passed == frames);
    !passed.is_empty()
}

#[test]
fn a_connection_passes_whole_with_its_times_and_the_others_not_at_all() {
    let sandbox = tracking(NEEDLE, "--track 16 --bytes-per-cycle 8");
    let wanted = talk(&mut Tcp::numbered(1), &["a nee", "dle", "and more"]);
    let other = talk(&mut Tcp::numbered(2), &["a noo", "dle", "and more"]);
    let arp = [&[0xff; 12][..], &[8, 6], &[0; 28]].concat();
    let mixed = wanted
        .iter()
        .zip(&other)
        .flat_map(|(a, b)| [a.clone(), b.clone()]);
    let frames = from_second(1_700_000_000, mixed.chain([arp.clone()]));
    let expected: Timed = frames
        .iter()
        .filter(|frame| !other.contains(&frame.1))
        .cloned()
        .collect();
    let bytes = |frames: &Timed| frames.iter().map(|frame| frame.1.len()).sum::<usize>();
    for flags in ["", "--simulate --simulator icarus"] {
        let (passed, stats) = pass(&sandbox, &frames, flags);
        assert_eq!(passed, expected);
        for (key, value) in [
            ("frames", 19),
            ("bytes", bytes(&frames)),
            ("connections", 2),
            ("forwarded_frames", 10),
            ("forwarded_bytes", bytes(&expected)),
            ("forwarded_connections", 1),
            ("flagged_frames", 3),
        ] {
            assert_eq!(stats[key], value, "{key}");
        }
        assert!(stats["causes"]["rule"]["frames"] == 9 && stats["rules"][0]["name"] == "1:1");
    }
}

#[test]
fn a_candidate_is_confirmed_on_the_stream() {
    let rules = r#"
        alert tcp any any -> any any (content:"a long anchor"; content:"more"; sid:1;)
        alert tcp any any -> any any (content:"at the start"; depth:14; content:"!"; distance:1; within:1; sid:2;)
        alert http any any -> any any (http.user_agent; content:"the scanner"; startswith; sid:3;)
        alert http any any -> any any (http.accept; content:"one, other"; sid:4;)"#;
    let sandbox = tracking(rules, "--track 16");
    let padding = ".".repeat(100);
    for (segments, expected) in [
        (&["a long anchor", &padding][..], false),
        (&["a long anchor", &padding, "mo", "re"], true),
        (&["more", &padding, "a long ", "anchor"], true),
        (&["...at the start.!"], false),
        (&[&padding, "..at the", " start.", "!"], true),
        (
            &["GET / HTTP/1.1\r\nUser-Agent: not the scanner\r\n\r\n"],
            false,
        ),
        (
            &["GET / HTTP/1.1\r\nuser-agent:  the sc", "anner\r\n\r\n"],
            true,
        ),
        (&["\0\nUser-Agent: the scanner\r\n"], false),
        (&["GET / HTTP/1.1\r\nAccept: other, one\r\n\r\n"], false),
        (
            &["GET / HTTP/1.1\r\nAccept: one\r\nAccept: other\r\n\r\n"],
            true,
        ),
        (
            &["GET / HTTP/1.1\r\nUser-Agent: the\r\n scanner\r\n\r\n"],
            true,
        ),
    ] {
        assert_eq!(
            passes(&sandbox, talk(&mut Tcp::numbered(1), segments)),
            expected,
            "{segments:?}"
        );
    }
}

#[test]
fn a_gap_that_is_filled_is_looked_over_and_a_conflict_passes() {
    let sandbox = tracking(NEEDLE, "--track 16");
    for (middle, expected) in [("o", false), ("e", true)] {
        let mut tcp = Tcp::numbered(1);
        let mut frames = talk(&mut tcp, &["ne"]);
        let late = tcp.send(CLIENT, middle);
        frames.extend([tcp.send(CLIENT, "d"), late, tcp.send(CLIENT, "le")]);
        assert_eq!(passes(&sandbox, frames), expected);
    }
    for (again, expected) in [("ood", false), ("eed", true)] {
        let mut tcp = Tcp::numbered(1);
        let mut frames = tcp.open();
        frames.extend([
            tcp.send(CLIENT, "noodle"),
            tcp.aside(CLIENT, -5, ACK, again.as_bytes()),
        ]);
        assert_eq!(passes(&sandbox, frames), expected);
    }
}

#[test]
fn a_fragment_takes_its_connection_through() {
    let sandbox = tracking(NEEDLE, "--track 16");
    let mut tcp = Tcp::numbered(1);
    let mut frames = tcp.open();
    frames.extend(crate::common::tcp::fragments(
        &tcp.send(CLIENT, "a harmless text"),
        24,
    ));
    let frames = from_second(0, frames);
    let (mut passed, _) = pass(&sandbox, &frames, "");
    assert_eq!(passed.last(), frames.last());
    passed.sort();
    assert_eq!(passed, frames);
}

/// The frames of a TLS connection's handshake, up to the first that the IDS needn't see.
fn tls_handshake(tcp: &mut Tcp) -> Vec<Vec<u8>> {
    let mut frames = tcp.open();
    for (from, kind) in [(CLIENT, 1), (SERVER, 2)] {
        frames.push(tcp.send(from, [0x16, 3, 3, 0, 4, kind, 0, 0, 0]));
    }
    frames
        .extend([CLIENT, SERVER, CLIENT, SERVER].map(|from| tcp.send(from, [0x17, 3, 3, 0, 1, 0])));
    frames
}

#[test]
fn a_ja3_rule_takes_only_the_handshake_through_until_another_rule_needs_the_rest() {
    let ja3 = r#"alert tls any any -> any any (ja3.hash; content:"0123456789abcdef0123456789abcdef"; sid:2;)"#;
    let sandbox = tracking(&format!("{NEEDLE}\n{ja3}"), "--track 16");
    let mut tcp = Tcp::numbered(1);
    let handshake = from_second(0, tls_handshake(&mut tcp));
    let rest = from_second(400, [tcp.send(SERVER, ".".repeat(1000))]);
    assert_eq!(
        pass(&sandbox, &[&handshake[..], &rest].concat(), "").0,
        handshake
    );

    let needle = tcp.send(CLIENT, "needle");
    let soon = [&handshake[..], &rest, &from_second(500, [needle.clone()])].concat();
    assert_eq!(pass(&sandbox, &soon, "").0, soon);
    // By now the IDS has forgotten the handshake.
    let late = [&handshake[..], &rest, &from_second(700, [needle])].concat();
    assert_eq!(pass(&sandbox, &late, "").0, [handshake, late].concat());
}

#[test]
fn frames_are_held_until_the_ids_would_have_forgotten_them() {
    let sandbox = tracking(NEEDLE, "--track 16");
    let mut tcp = Tcp::numbered(1);
    let start = from_second(0, tcp.open());
    let chatter = Ends::numbered(2, [1, 2], false).datagram(CLIENT, b"tick");
    let later = from_second(590, [chatter.clone(), chatter, tcp.send(CLIENT, "needle")]);
    let frames = [start, later].concat();
    assert_eq!(pass(&sandbox, &frames, "").0.len(), 4);
    assert_eq!(pass(&sandbox, &frames, "--idle 500").0.len(), 1);
}

#[test]
fn past_the_depth_only_acknowledgments_are_held() {
    let sandbox = tracking(NEEDLE, "--track 16");
    let mut tcp = Tcp::numbered(1);
    let mut frames = tcp.open();
    for _ in 0..10 {
        frames.extend([tcp.send(SERVER, ".".repeat(100)), tcp.send(CLIENT, "")]);
    }
    frames.push(tcp.send(CLIENT, "needle"));
    let frames = from_second(0, frames);
    assert_eq!(pass(&sandbox, &frames, "--stream-depth 0").0, frames);
    assert_eq!(
        pass(&sandbox, &frames, "--stream-depth 300").0.len(),
        frames.len() - 7
    );
}

#[test]
fn short_of_memory_it_lets_through_and_says_so() {
    let sandbox = tracking(NEEDLE, "--track 16");
    let text = ".".repeat(500);
    let connections = (0..50).flat_map(|number| talk(&mut Tcp::numbered(number), &[&text]));
    let frames = from_second(0, connections);
    let (passed, stats) = pass(&sandbox, &frames, "--memory 20000");
    assert!(passed.len() > 150 && passed.len() < frames.len() && passed == frames[..passed.len()]);
    assert!(stats["most_held_bytes"].as_u64() <= Some(20_000), "{stats}");
    assert_eq!(stats["causes"]["memory"]["frames"], passed.len());
    assert_eq!(pass(&sandbox, &frames, "--memory 0").0, frames);
    sandbox
        .run("gate core -i frames -o passed --memory 0")
        .exits(0, "short of memory");
}

#[test]
fn a_stamp_is_taken_off_and_a_frame_without_a_known_one_passes() {
    let sandbox = tracking(NEEDLE, "--track 16 --loadable");
    sandbox.run("update core rules -o next").ok();
    let plain = from_second(0, talk(&mut Tcp::numbered(1), &["needle"]));
    let stamped = |generation: u8, verdict: u8| {
        let stamp = [0x88, 0xb5, generation, 0xa0 | verdict];
        Timed::from_iter(
            plain
                .iter()
                .map(|(time, frame)| (*time, [&frame[..12], &stamp, &frame[12..]].concat())),
        )
    };
    for (frames, flags, expected) in [
        (stamped(0, 0), "", false),
        (stamped(0, 1), "", true),
        (stamped(0, 2), "", true),
        (stamped(1, 0), "", true),
        (stamped(1, 0), "--next next", false),
        (stamped(255, 0), "--generation 255", false),
        (plain.clone(), "", true),
    ] {
        let (passed, _) = pass(&sandbox, &frames, &format!("--stamped {flags}"));
        assert_eq!(
            passed,
            if expected { plain.clone() } else { Vec::new() },
            "{flags}"
        );
    }
    sandbox
        .run("gate next -i frames -o passed --stamped --next core")
        .exits(2, "no update of");
}

#[test]
fn frames_leave_while_the_input_is_still_open() {
    let sandbox = tracking(NEEDLE, "--track 16");
    let file = timed_capture(from_second(0, talk(&mut Tcp::numbered(1), &["needle"])));
    let mut gate = Command::new(env!("CARGO_BIN_EXE_patgen"));
    gate.current_dir(sandbox.path(""))
        .args(["gate", "core", "-i", "-", "-o", "-"]);
    let mut gate = gate
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    gate.stdin.as_mut().unwrap().write_all(&file).unwrap();
    let mut passed = vec![0; file.len()];
    gate.stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut passed)
        .unwrap();
    assert!(passed == file && gate.wait().unwrap().success());
}

#[test]
fn bad_input_leaves_the_output_as_it_was() {
    let sandbox = tracking(NEEDLE, "--track 16");
    let file = timed_capture(from_second(0, talk(&mut Tcp::numbered(1), &["needle"])));
    let mut loopback = file.clone();
    loopback[20] = 0;
    sandbox.write("frames", file);
    sandbox.write("loopback", &loopback);
    sandbox.write("passed", "the user's");
    let before = sandbox.contents("");
    for (arguments, cause) in [
        ("-i frames rules -o passed", "rules: this is no pcap"),
        ("-i frames loopback -o passed", "several link types"),
        ("-i frames -o frames", "it is an input"),
        ("-i frames -o passed --idle 0", "--idle"),
    ] {
        sandbox
            .run(&format!("gate core {arguments}"))
            .exits(2, cause);
        assert!(sandbox.contents("") == before, "{arguments}");
    }
    sandbox
        .run("gate core -i loopback -o passed")
        .exits(0, "aren't Ethernet");
    assert_eq!(std::fs::read(sandbox.path("passed")).unwrap(), loopback);
}
