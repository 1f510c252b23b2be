//! `--framing ethernet`.

mod common;

use common::{Sandbox, capture, frame, word};

/// A frame of any kind that the parser knows or nearly does, at times cut short or with a lie in it.
fn random_frame(random: &mut fastrand::Rng) -> Vec<u8> {
    let mut rest = word(random, "ab.", 0, 90).into_bytes();
    let mut next = [6, 6, 17, 17, 1, 58, 47][random.usize(..7)];
    let words = random.u8(5..9);
    let mut header = vec![b'a'; if next == 6 { 4 * usize::from(words) } else { 8 }];
    match next {
        6 => header[12] = words << 4,
        _ => header[4..6].copy_from_slice(&(8 + rest.len() as u16).to_be_bytes()),
    }
    if let Some(port) = [4789u16, 6081, 3544, 4788].get(random.usize(..16)) {
        header[2 * random.usize(..2)..][..2].copy_from_slice(&port.to_be_bytes());
    }
    rest.splice(..0, header);
    for _ in 0..random.usize(..9).saturating_sub(4) {
        let kind = [0, 43, 60, 51, 60, 44][random.usize(..6)];
        let size = random.u8(..14);
        let length = if kind == 51 {
            4 * (usize::from(size) + 2)
        } else {
            8 * (usize::from(size) + 1)
        };
        rest.splice(..0, [&[next, size][..], &vec![b'b'; length - 2]].concat());
        next = kind;
    }
    let mut ip = vec![0; 40];
    let kind = if random.bool() {
        ip.truncate(4 * usize::from(words));
        (ip[0], ip[9]) = (0x40 | words, next);
        let length = (ip.len() + rest.len()) as u16;
        ip[2..4].copy_from_slice(&length.to_be_bytes());
        [8, 0]
    } else {
        (ip[0], ip[6]) = (0x60, next);
        ip[4..6].copy_from_slice(&(rest.len() as u16).to_be_bytes());
        [0x86, 0xdd]
    };
    let tags = [0x81, 0, 0, 1].repeat(random.usize(..7).saturating_sub(3));
    let mut frame = [
        &[2; 12][..],
        &tags,
        &kind,
        &ip,
        &rest,
        &b"abab"[..random.usize(..5)],
    ]
    .concat();
    match random.u8(..6) {
        0 => frame.truncate(random.usize(..frame.len())),
        1 => {
            let at = random.usize(12..frame.len().min(70));
            frame[at] =
                [0, random.u8(..), frame[at].wrapping_sub(random.u8(..20))][random.usize(..3)];
        }
        _ => {}
    }
    frame
}

#[test]
fn random_headers_never_hang_the_core_or_spoil_the_next_frame() {
    let sandbox = Sandbox::with_rules("aba\nb.\n");
    let random = &mut fastrand::Rng::with_seed(11);
    sandbox.write("frames", capture((0..6000).map(|_| random_frame(random))));
    sandbox.write("few", capture((0..60).map(|_| random_frame(random))));
    for flags in [
        "--engine bitsplit",
        "--engine shiftor --bytes-per-cycle 8 --user-bits 5",
        "--engine hybrid --bytes-per-cycle 64 --pipeline 1",
    ] {
        sandbox
            .run(&format!("verilog rules --framing ethernet {flags}"))
            .ok();
        sandbox.lint("rtl_out");
        let lines = sandbox
            .run("sim --simulator verilator --gaps 15 --back-pressure 15 --input frames")
            .ok()
            .stdout;
        assert!(
            lines.lines().count() > 10_000
                && lines
                    == sandbox
                        .run("scan --core rtl_out --input frames")
                        .ok()
                        .stdout
        );
        sandbox
            .run("sim --simulator icarus --reset-at 90 --input few")
            .ok();
    }
}

#[test]
fn a_core_that_may_drop_never_makes_the_mac_wait() {
    let sandbox = Sandbox::with_rules("z\nzz\nzzzzzz\n");
    let short = (0..1500).map(|index| frame(6, [1, 2], [b"......", b"zzzzzz"][index / 500 % 2]));
    sandbox.write(
        "frames",
        capture(short.chain((0..20).map(|_| frame(17, [1, 2], &[b'z'; 1000])))),
    );
    for flags in [
        "shiftor --bytes-per-cycle 16",
        "hybrid --bytes-per-cycle 64",
    ] {
        sandbox.run(&format!("verilog rules --framing ethernet --overflow drop --queue-depth 256 --user-bits 4 --engine {flags}")).ok();
        sandbox
            .run("sim --simulator icarus --stats stats --input frames")
            .ok();
        let stats = sandbox.json("stats");
        assert!(
            stats["stalls"] == 0 && (20..1100).contains(&stats["lost_packets"].as_u64().unwrap()),
            "{stats}"
        );
    }
}

#[test]
fn no_unknown_byte_pads_a_short_payload() {
    let sandbox = Sandbox::with_rules("needle");
    let frames = [&b""[..], b"a needle", b"x", b"needle"].map(|text| frame(17, [1, 2], text));
    sandbox.write("traffic", capture(frames));
    sandbox
        .run("verilog rules --engine hybrid --framing ethernet --bytes-per-cycle 64")
        .ok();
    let simulated = sandbox.run("sim --simulator icarus --gaps 80 --input traffic");
    assert_eq!(simulated.ok().stdout, "1\t8\t0\tneedle\n3\t6\t0\tneedle\n");
}
