//! The filter's stamp.

use crate::common::tcp::{CLIENT, Tcp};
use crate::{NEEDLE, tracking};

fn hex<'a>(bytes: impl Iterator<Item = &'a u8>) -> String {
    bytes.map(|byte| format!("{byte:02x}")).collect()
}

fn beats(frame: &[u8], width: usize) -> String {
    let count = frame.len().div_ceil(width);
    let line = |(number, beat): (usize, &[u8])| {
        let last = u8::from(number + 1 == count);
        format!(
            "{last} {:x} {}\n",
            (1u128 << beat.len()) - 1,
            hex(beat.iter().rev())
        )
    };
    frame.chunks(width).enumerate().map(line).collect()
}

#[test]
fn each_frame_that_was_judged_leaves_with_its_verdict_in_it() {
    // Each frame, its verdict, and whether it gets a stamp.
    let mut tcp = Tcp::numbered(1);
    let mut frames = Vec::from_iter(tcp.open().into_iter().map(|frame| (frame, 0, true)));
    frames.extend((1..20).map(|length| (tcp.send(CLIENT, ".".repeat(length)), 0, true)));
    frames.push((tcp.send(CLIENT, "needle"), 1, true));
    tcp.skip(CLIENT, 1);
    frames.push((tcp.send(CLIENT, "a needle after a gap"), 2, true));
    frames.push((tcp.send(CLIENT, ".".repeat(200)), 2, false));
    frames.extend([(vec![7; 12], 2, false), (vec![7; 13], 2, true)]);
    let expected = |(frame, verdict, is_stamped): &(Vec<u8>, u8, bool)| {
        let stamp = if *is_stamped {
            format!("88b500a{verdict}")
        } else {
            String::new()
        };
        format!(
            "{}{stamp}{} {verdict}",
            hex(frame[..12].iter()),
            hex(frame[12..].iter())
        )
    };
    for width in [1, 4, 8, 16, 64] {
        let sandbox = tracking(
            NEEDLE,
            &format!("--track 2 --filter 128 --stamp --bytes-per-cycle {width}"),
        );
        sandbox.lint("core");
        sandbox.write("bench.v", include_str!("filter_bench.v"));
        sandbox.write(
            "beats.txt",
            String::from_iter(frames.iter().map(|frame| beats(&frame.0, width))),
        );
        let build = format!(
            "iverilog -o bench -s filter_bench -Pfilter_bench.BYTES={width} -f files.f ../bench.v"
        );
        sandbox.tool("core", &build).ok();
        let printed = sandbox.tool("core", "vvp -n bench").ok().stdout;
        let lines = printed.lines().filter(|line| !line.contains("$finish"));
        assert_eq!(
            Vec::from_iter(lines),
            Vec::from_iter(frames.iter().map(expected)),
            "{width}"
        );
    }
}
