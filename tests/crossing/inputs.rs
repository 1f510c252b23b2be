//! Small rule sets over few letters, and traffic that is dense with them.

use fastrand::Rng;

use crate::common::{frame, word};

const TCP: u8 = 6;
const UDP: u8 = 17;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    List,
    Snort,
    /// Signatures, and regexes.
    Wildcards,
}

impl Kind {
    pub fn file(self, parts: &[&str]) -> String {
        let start = if self == Self::Wildcards {
            "patterns:\n"
        } else {
            ""
        };
        start.to_owned() + &parts.concat()
    }
}

/// Lines for some sids. The first of all matches at every byte of a flood.
pub fn rules(random: &mut Rng, kind: Kind, sids: impl Iterator<Item = usize>) -> String {
    let line = |sid: usize| {
        let text = match sid {
            1..3 => "a".repeat(sid),
            _ => word(random, "abC", 1, 7),
        };
        match kind {
            Kind::List => text + "\n",
            Kind::Snort => snort_rule(random, &text, sid),
            Kind::Wildcards => wildcard(random, &text, sid),
        }
    };
    sids.map(line).collect()
}

fn snort_rule(random: &mut Rng, text: &str, sid: usize) -> String {
    let other = word(random, "ab", 1, 3);
    let options = match random.u8(..11) {
        0 => "nocase;".into(),
        1 => format!(
            "content:\"{other}\"; distance:{}; within:6;",
            random.i8(-2..5)
        ),
        2 => format!("content:!\"{other}b\";"),
        3 => format!("offset:{}; depth:20;", random.u8(..9)),
        4 => format!("dsize:<{};", random.u16(10..900)),
        5 => "endswith;".into(),
        6 => format!("http.uri; content:\"{other} C\";"),
        7 => "byte_test:1,>,97,0,relative; flags:A+;".into(),
        8 => format!("byte_jump:1,0,relative,post_offset -96; content:\"{other}\"; within:9;"),
        9 => format!("isdataat:{},relative;", random.u8(1..9)),
        _ => String::new(),
    };
    let header = [
        "ip any any -> any any",
        "tcp any any -> any 80",
        "udp any 1:2 <> any any",
    ];
    let header = header[random.usize(..header.len())];
    format!("alert {header} (content:\"{text}\"; {options} sid:{sid};)\n")
}

fn wildcard(random: &mut Rng, text: &str, sid: usize) -> String {
    let pattern = match random.u8(..12) {
        _ if sid < 3 => format!("text: {text}"),
        0 => format!("regex: '{text}+b'"),
        6 => format!(r"regex: '\b{text}[^C]{{0,20}}$'"),
        7 => "regex: '(?m)^a|b{2}\\B'".into(),
        1..3 => "hex: 61??62".into(),
        3..5 => format!("hex: '62{{{}-9}}(61|6243)'", random.u8(..6)),
        5 => "hex: '4343*6262'".into(),
        _ => format!("text: {text}, nocase: {}", random.bool()),
    };
    format!("- {{name: n{sid}, {pattern}}}\n")
}

/// Short frames in a few flows. With `floods`, each channel also gets more matches
/// at once than its queues hold.
pub fn traffic(random: &mut Rng, width: usize, channels: usize, floods: bool) -> Vec<Vec<u8>> {
    let mut frames = Vec::new();
    for index in 0..16 {
        let payload = word(random, "aabbCc +", 0, 40);
        let protocol = if index % 3 == 0 { UDP } else { TCP };
        // One port is a tunnel's, and one protocol is none that a core parses.
        let port = [80, 80, 81, 4789][random.usize(..4)];
        let protocol = if index == 7 { 99 } else { protocol };
        frames.push(frame(
            protocol,
            [random.u16(1..4), port],
            payload.as_bytes(),
        ));
    }
    if floods {
        let flood = "a".repeat((330 * width.min(16)).max(700)) + "b";
        for channel in 0..channels as u16 {
            frames.insert(8, frame(TCP, [1 + channel, 80], flood.as_bytes()));
        }
    }
    frames
}
