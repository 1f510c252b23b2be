//! Regexes, held against PCRE2 and Hyperscan: in the golden model, in the engines' tables and in the RTL.

#[path = "../common/mod.rs"]
mod common;
mod counters;
mod mixed;
mod random;
mod real_data;
#[path = "../../benches/benchmark/regex_oracle.rs"]
mod regex_oracle;
mod syntax;

use std::collections::BTreeSet;

use common::{Sandbox, capture, frame};
use regex_oracle::Subject;

const RESTLESS: &str = "--gaps 30 --back-pressure 30";

/// Each as its packet, its end, and its regex's place in the file.
type Matches = BTreeSet<(usize, usize, usize)>;

/// A file of regexes, and some packets for it.
struct Trial {
    sandbox: Sandbox,
    regexes: Vec<String>,
    inputs: Vec<String>,
    subjects: Vec<Subject>,
}

impl Trial {
    /// Takes distinct lines of `/BODY/FLAGS`.
    fn new(regexes: &[impl ToString], packets: &[impl AsRef<[u8]>]) -> Self {
        let sandbox = Sandbox::new();
        let regexes: Vec<_> = regexes.iter().map(ToString::to_string).collect();
        sandbox.write("set.regex", regexes.join("\n"));
        Self {
            inputs: sandbox.packets(packets),
            subjects: packets.iter().map(|own| (own.as_ref().into(), 0)).collect(),
            sandbox,
            regexes,
        }
    }

    /// The same packets in a capture, where so many flows take turns.
    fn in_flows(mut self, count: usize) -> Self {
        let mut streams = vec![Vec::new(); count];
        let mut frames = Vec::new();
        self.subjects.retain(|subject| !subject.0.is_empty());
        for (flow, subject) in (0..count).cycle().zip(&mut self.subjects) {
            frames.push(frame(6, [flow as u16 + 1, 80], &subject.0));
            let earlier = streams[flow].len();
            streams[flow].extend(&subject.0);
            *subject = (streams[flow].clone(), earlier);
        }
        self.sandbox.write("flows", capture(frames));
        self.inputs = vec!["flows".into()];
        self
    }

    /// What another engine finds, and the regexes that it refuses.
    fn oracle(&self, engine: &str) -> (Matches, BTreeSet<usize>) {
        let text = regex_oracle::run(
            &self.sandbox.path(""),
            engine,
            &self.regexes,
            &self.subjects,
        );
        let mut matches = Matches::new();
        let mut refused = BTreeSet::new();
        for line in text.lines() {
            let numbers = line.split(' ').filter_map(|word| word.parse().ok());
            match numbers.collect::<Vec<_>>()[..] {
                [packet, end, regex] => matches.insert((packet, end, regex)),
                [regex] => refused.insert(regex),
                _ => panic!("{line}"),
            };
        }
        (matches, refused)
    }

    /// What PCRE2 finds. It must take every regex.
    fn pcre2(&self) -> Matches {
        let (matches, refused) = self.oracle("pcre2");
        assert_eq!(refused.first().map(|&regex| &self.regexes[regex]), None);
        matches
    }

    /// A regex that has none of some matches, and so would prove nothing.
    fn unmatched(&self, matches: &Matches) -> Option<&str> {
        let has_none = |&regex: &usize| matches.iter().all(|own| own.2 != regex);
        (0..self.regexes.len())
            .find(has_none)
            .map(|regex| &*self.regexes[regex])
    }

    /// What `scan` or `sim` prints.
    fn found(&self, command: &str) -> Matches {
        let run = self
            .sandbox
            .run_with(&format!("{command} --input"), &self.inputs);
        let parsed = |line: &str| {
            let [packet, end, _, name] = line.splitn(4, '\t').collect::<Vec<_>>()[..] else {
                panic!("{line}");
            };
            let regex = self.regexes.iter().position(|own| own == name);
            (
                packet.parse().unwrap(),
                end.parse().unwrap(),
                regex.unwrap(),
            )
        };
        run.ok().stdout.lines().map(parsed).collect()
    }

    #[track_caller]
    fn expect(&self, command: &str, expected: &Matches) {
        let found = self.found(command);
        if let Some(own @ &(packet, end, regex)) = found.symmetric_difference(expected).next() {
            let verb = if found.contains(own) {
                "wrongly finds"
            } else {
                "misses"
            };
            let (bytes, from) = &self.subjects[packet];
            let (regex, bytes) = (&self.regexes[regex], bytes.escape_ascii());
            panic!("{command} {verb} {regex} at {} in \"{bytes}\"", from + end);
        }
    }

    /// Builds a core, lints it, and holds its RTL under Icarus against all matches of some engine.
    #[track_caller]
    fn simulate(&self, flags: &str, all: &Matches) {
        eprintln!("{flags}");
        self.sandbox.run(&format!("verilog set.regex {flags}")).ok();
        self.sandbox.lint("rtl_out");
        let expected = if flags.contains("--report first") {
            &firsts(all)
        } else {
            all
        };
        self.expect(&format!("sim --simulator icarus {RESTLESS}"), expected);
    }
}

/// Each regex's first match in each packet.
fn firsts(matches: &Matches) -> Matches {
    let mut seen = BTreeSet::new();
    let is_first = |own: &(usize, usize, usize)| seen.insert((own.0, own.2));
    matches.iter().copied().filter(is_first).collect()
}
