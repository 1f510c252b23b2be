//! Rule sets and traffic, as data, with the matches that the contract demands of them.

use std::collections::HashSet;
use std::fmt::Write;

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub name: String,
    /// Distinct literals, each with its `nocase`.
    pub patterns: Vec<(Vec<u8>, bool)>,
    pub packets: Vec<Vec<u8>>,
}

impl Case {
    fn new(name: &str, exact: &[&[u8]], nocase: &[&[u8]], packets: &[&[u8]]) -> Self {
        let mut case = Self {
            name: name.into(),
            packets: packets.iter().map(|packet| packet.to_vec()).collect(),
            ..Self::default()
        };
        exact.iter().for_each(|bytes| case.add(bytes, false));
        nocase.iter().for_each(|bytes| case.add(bytes, true));
        case
    }

    pub fn add(&mut self, bytes: &[u8], nocase: bool) {
        let nocase = nocase && bytes.iter().any(u8::is_ascii_alphabetic);
        let pattern = (
            if nocase {
                bytes.to_ascii_lowercase()
            } else {
                bytes.to_vec()
            },
            nocase,
        );
        if !self.patterns.contains(&pattern) {
            self.patterns.push(pattern);
        }
    }

    pub fn absorb(&mut self, other: Self) {
        for (bytes, nocase) in &other.patterns {
            self.add(bytes, *nocase);
        }
        self.packets.extend(other.packets);
    }

    pub fn rules(&self) -> String {
        let mut yaml = "patterns:\n".to_owned();
        for (id, (bytes, nocase)) in self.patterns.iter().enumerate() {
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            writeln!(yaml, "  - {{name: n{id}, hex: {hex}, nocase: {nocase}}}").unwrap();
        }
        yaml
    }

    /// The lines that `scan` and `sim` must print, by trying every pattern at every offset.
    pub fn expected(&self, first_only: bool) -> String {
        let mut lines = String::new();
        for (number, packet) in self.packets.iter().enumerate() {
            let folded = packet.to_ascii_lowercase();
            let mut seen = HashSet::new();
            for end in 1..=packet.len() {
                for (id, (bytes, nocase)) in self.patterns.iter().enumerate() {
                    let text = if *nocase { &folded } else { packet };
                    if text[..end].ends_with(bytes) && (seen.insert(id) || !first_only) {
                        writeln!(lines, "{number}\t{end}\t{id}\tn{id}").unwrap();
                    }
                }
            }
        }
        lines
    }
}

/// The paper's example, and the places where an engine built from a paper alone goes wrong.
pub fn traps() -> Vec<Case> {
    let every_byte: Vec<u8> = (0..=255).collect();
    let shifted: Vec<Vec<u8>> = (0..18)
        .map(|shift| [&vec![b'.'; shift][..], b"offset-sweep!"].concat())
        .collect();
    let shifted: Vec<&[u8]> = shifted.iter().map(Vec::as_slice).collect();
    let long: Vec<u8> = (0..300u32).map(|n| (n * n / 7) as u8).collect();
    vec![
        Case::new(
            "the paper's example",
            &[b"he", b"she", b"his", b"hers"],
            &[],
            &[b"ushers", b"hxhe", b"xehs"],
        ),
        Case::new(
            "many on every byte",
            &[b"a", b"aa", b"aaa"],
            &[],
            &[&[b'a'; 600], b"a", b"aa", b"aaaa"],
        ),
        Case::new(
            "no match across packets",
            &[b"split", b"it", b"t"],
            &[b"SPLIT"],
            &[
                b"spl",
                b"it split",
                b"s",
                b"p",
                b"",
                b"l",
                b"i",
                b"t",
                b"",
                b"",
                b"split",
                b"spli",
                b"t",
            ],
        ),
        Case::new(
            "zeros after reset",
            &[&[0; 1], &[0; 4], &[0, 0, 1]],
            &[],
            &[&[1], &[0], &[0; 3], &[0; 9], &[0, 1]],
        ),
        Case::new(
            "only letters fold",
            &[],
            &[b"a[", b"@z", b"\xc1k"],
            &[b"A[ a{ @Z `z \xe1K \xc1K"],
        ),
        Case::new(
            "nested in any case",
            &[b"Work", b"network", b"k"],
            &[b"net", b"work", b"network"],
            &[b"NetWork", b"networknetworK"],
        ),
        Case::new(
            "every byte",
            &[&[0xfe, 0xff], &[0x7f, 0x80], &[0xff]],
            &[b"XYZ"],
            &[&every_byte],
        ),
        Case::new(
            "every alignment",
            &[b"offset-sweep!", b"!", b"sweep", b".o"],
            &[],
            &shifted,
        ),
        Case::new(
            "overlapping itself",
            &[b"abab", b"bab", b"ababc"],
            &[],
            &[b"abababababcabab"],
        ),
        Case::new(
            "longer than a tile",
            &[&long, &long[1..]],
            &[],
            &[&long, &long[1..], &long[..299], &long.repeat(2)],
        ),
    ]
}

/// All the traps in one set, for a simulator that takes long to build.
pub fn all_traps() -> Case {
    let mut all = Case::new("all the traps", &[], &[], &[]);
    traps().into_iter().for_each(|case| all.absorb(case));
    all
}

/// A set and traffic over a small alphabet, so that matches overlap all the time.
pub fn random(seed: u64) -> Case {
    let mut random = fastrand::Rng::with_seed(seed);
    let alphabets: [&[u8]; 4] = [b"ab", b"aAb\0", b"abcABC[{", b"\0\xff\x0f\xf0"];
    let alphabet = alphabets[seed as usize % alphabets.len()];
    let word = |random: &mut fastrand::Rng, longest: usize| -> Vec<u8> {
        let longest = random.usize(1..=longest);
        (0..random.usize(1..=longest))
            .map(|_| alphabet[random.usize(..alphabet.len())])
            .collect()
    };
    let mut case = Case::new(&format!("seed {seed}"), &[], &[], &[]);
    for _ in 0..random.usize(1..50) {
        case.add(&word(&mut random, 40), random.u8(..3) == 0);
    }
    for _ in 0..24 {
        let mut packet = Vec::new();
        for _ in 0..random.usize(0..5) {
            packet.extend(word(&mut random, 12));
            let pattern = &case.patterns[random.usize(..case.patterns.len())].0;
            packet.extend(&pattern[..pattern.len() - random.usize(..4) / 3]);
        }
        case.packets.push(packet);
    }
    case
}

/// Packets of one to three bytes that each give more records than they take cycles.
pub fn flood() -> Case {
    let mut case = Case::new(
        "a flood of records",
        &[b"z", b"zz", b"zzz"],
        &[b"Z"],
        &[&[b'z'; 3000]],
    );
    case.packets
        .extend((0..900).map(|index| b"zzzq"[index % 4..].to_vec()));
    case
}
