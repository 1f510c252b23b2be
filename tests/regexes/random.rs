//! Seeded random regexes with nested counted repeats and assertions.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::common::word;
use crate::{Trial, firsts};

const SHORT_COUNTS: &[&str] = &["?", "*", "+", "+?", "{2}", "{1,3}", "{2,}"];

/// Those that are counters at every width, and some that are only at the narrow ones.
const LONG_COUNTS: &[&str] = &[
    "{12}", "{13,}", "{0,14}", "{19}", "{21}", "{20,}", "{1,22}", "{19,40}",
];

struct Writer {
    random: Rng,
    has_long_counts: bool,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    /// Something that takes a byte or more, unless it is `optional`.
    fn item(&mut self, depth: usize, optional: bool) -> String {
        let is_group = depth > 0 && self.random.u8(..4) == 0;
        let count = match self.random.u8(..6) {
            0 | 1 => self.pick(SHORT_COUNTS),
            2 if self.has_long_counts && !is_group => self.pick(LONG_COUNTS),
            _ => "",
        };
        let may_vanish = count.starts_with(['?', '*']) || count.starts_with("{0");
        let count = if may_vanish && !optional { "" } else { count };
        if !is_group {
            return self
                .pick(&["a", "a", "b", " ", r"\n", ".", "[ab]", "[^b]", r"\w", r"\s"])
                .to_owned()
                + count;
        }
        let branches: Vec<_> = (0..self.random.usize(1..3))
            .map(|_| self.sequence(depth - 1))
            .collect();
        format!("({}){count}", branches.join("|"))
    }

    fn assertion(&mut self) -> &'static str {
        match self.random.u8(..6) {
            0 => self.pick(&["^", "^", "$", "$", r"\b", r"\b", r"\B", r"\A", r"\z", r"\Z"]),
            _ => "",
        }
    }

    fn sequence(&mut self, depth: usize) -> String {
        let length = self.random.usize(1..4);
        let needed = self.random.usize(..length);
        let mut text = self.assertion().to_owned();
        for at in 0..length {
            text += &self.item(depth, at != needed);
            text += self.assertion();
        }
        text
    }

    /// Runs of a few letters, long enough to fill the counters.
    fn packet(&mut self) -> String {
        let runs = (0..self.random.usize(..5)).map(|_| {
            let letters = self.pick(&["a", "a", "ab", "aaab", "aA", " \n", "ab \n", "\n"]);
            let most = [1, 3, 25, 45][self.random.usize(..4)];
            word(&mut self.random, letters, 1, most)
        });
        runs.collect()
    }
}

fn trial(seed: u64, regexes: usize, has_long_counts: bool, flows: usize) -> Trial {
    let mut writer = Writer {
        random: Rng::with_seed(seed),
        has_long_counts,
    };
    let depth = 1 + usize::from(has_long_counts);
    let mut lines = BTreeSet::new();
    while lines.len() < regexes {
        let flags = writer.pick(&["", "", "m", "s", "ism"]);
        lines.insert(format!("/{}/{flags}", writer.sequence(depth)));
    }
    let packets: Vec<_> = (0..18).map(|_| writer.packet()).collect();
    let trial = Trial::new(&Vec::from_iter(lines), &packets);
    if flows > 0 {
        trial.in_flows(flows)
    } else {
        trial
    }
}

/// Each number of flows, with the flag that goes with it.
const FLOWS: [(usize, &str); 2] = [(0, ""), (4, "--flows 4")];

#[test]
fn the_golden_model_and_the_automata_agree_with_pcre2() {
    for (seed, (flows, flag)) in (0..8).zip(FLOWS.iter().cycle()) {
        let trial = trial(seed, 150, true, *flows);
        let all = trial.pcre2();
        assert!(all.len() > 2000);
        trial.expect(&format!("scan set.regex {flag}"), &all);
        trial.expect(
            &format!("scan set.regex {flag} --report first"),
            &firsts(&all),
        );
        for width in [1, 8] {
            let walk = format!("scan set.regex {flag} --engine nfa --bytes-per-cycle {width}");
            trial.expect(&walk, &all);
            trial.expect(&format!("{walk} --report first"), &firsts(&all));
        }
    }
}

fn nfa_agrees_at(width: usize) {
    let settings = FLOWS
        .into_iter()
        .flat_map(|flows| [(flows, "every"), (flows, "first")]);
    for (seed, ((flows, flag), report)) in (10 * width as u64..).zip(settings) {
        let trial = trial(seed, 30, true, flows);
        let flags = format!("--engine nfa --bytes-per-cycle {width} --report {report} {flag}");
        trial.simulate(&flags, &trial.pcre2());
        assert!(
            trial.sandbox.json("rtl_out/patgen.json")["figures"]["counters"].as_u64() > Some(2)
        );
    }
}

#[test]
fn the_rtl_of_nfa_agrees_with_pcre2_at_widths_1_and_8() {
    nfa_agrees_at(1);
    nfa_agrees_at(8);
}

#[test]
fn the_rtl_of_nfa_agrees_with_pcre2_at_widths_2_and_4() {
    nfa_agrees_at(2);
    nfa_agrees_at(4);
}

#[test]
fn the_dfa_engines_agree_with_pcre2() {
    for (seed, (flags, flows)) in (100..).zip([
        ("bfsm", 0),
        ("bfsm --report first --flows 4", 4),
        ("bfsm --bytes-per-cycle 2 --interleave 2", 0),
        ("camp --report first --bytes-per-cycle 2", 0),
        ("camp --flows 4", 4),
    ]) {
        let trial = trial(seed, 14, false, flows);
        let all = trial.pcre2();
        trial.simulate(&format!("--engine {flags}"), &all);
        let expected = if flags.contains("first") {
            firsts(&all)
        } else {
            all
        };
        trial.expect(&format!("scan set.regex --engine {flags}"), &expected);
    }
}
