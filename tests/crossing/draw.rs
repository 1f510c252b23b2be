//! One draw: a core's settings, its rules, and how it is driven.

use fastrand::Rng;

use crate::common::tcp::unruly;
use crate::common::{Sandbox, capture, engines, word};
use crate::inputs::{self, Kind};

/// The flags that some simulated core must have had, besides each engine.
const FEATURES: [&str; 26] = [
    "--bytes-per-cycle",
    "--channels",
    "--report every",
    "--report first",
    "--report rules",
    "--checker tables",
    "--checkers",
    "--overflow drop",
    "--flows",
    "--track",
    "--group",
    "--framing ethernet",
    "--filter",
    "--stamp",
    "--loadable",
    "--start-empty",
    "--pipeline",
    "--records-per-cycle",
    "--user-bits",
    "--select wire",
    "--regex-engine nfa",
    "--regex-engine bfsm",
    "--register-window",
    "--reserve",
    "--wrap",
    "--draw",
];

pub struct Draw {
    seed: u64,
    pub engine: String,
    width: usize,
    channels: usize,
    pub may_drop: bool,
    pub loadable: bool,
    starts_empty: bool,
    kind: Kind,
    groups: usize,
    /// The rest of the flags of `verilog`.
    flags: Vec<String>,
    gaps: u8,
    pub back_pressure: u8,
}

pub fn features() -> impl Iterator<Item = String> {
    let engines = engines().into_iter().map(|name| format!("--engine {name}"));
    engines.chain(FEATURES.map(String::from))
}

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

/// A width and a number of channels. Icarus's time grows with both, and with the `effort` of floods
/// and updates, up to minutes; so the slow draws are rare.
fn size(random: &mut Rng, effort: usize) -> (usize, usize) {
    loop {
        let width = match random.u8(..16) {
            0 => pick(random, &[32, 64]),
            _ => pick(random, &[1, 1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 16]),
        };
        let channels = pick(random, &[1, 1, 1, 1, 1, 2, 2, 3]);
        let one_in = match width * channels * effort {
            ..=16 => 1,
            17..=64 => 10,
            _ => 100,
        };
        if random.u8(..one_in) == 0 {
            return (width, channels);
        }
    }
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let engine = pick(random, &engines());
        let may_drop = random.bool();
        let loadable = random.u8(..4) == 0;
        let effort = if may_drop { 4 } else { 1 } * if loadable { 2 } else { 1 };
        let (width, channels) = size(random, effort);
        // A TCAM in RAM has every bit of its key in every slot, and a large one takes minutes.
        let is_tcam_in_ram = loadable && engine == "tcam";
        let width = if is_tcam_in_ram { width.min(4) } else { width };
        let kind = pick(
            random,
            &[
                Kind::List,
                Kind::List,
                Kind::Snort,
                Kind::Snort,
                Kind::Wildcards,
            ],
        );
        let report = pick(random, &["every", "every", "first", "rules"]);
        let mut flags = vec![format!("--report {report}")];
        if report == "rules" && (loadable || !seed.is_multiple_of(3)) {
            flags.push("--checker tables".into());
            flags.extend(seed.is_multiple_of(2).then(|| "--checkers 2".into()));
        }
        let target = match is_tcam_in_ram {
            true => "ecp5-85k -m 1",
            false => pick(random, &["generic", "ecp5-85k", "ice40-hx8k", "xc7a200t"]),
        };
        flags.push(format!("--allow-oversize --target {target}"));
        let is_framed = random.u8(..3) == 0;
        for (one_in, flag) in [
            (1, is_framed.then(|| "--framing ethernet".into())),
            (2, is_framed.then(|| "--filter 256".into())),
            (3, Some(format!("--flows {}", pick(random, &[1, 2, 8])))),
            (4, Some(format!("--pipeline {}", random.u8(1..4)))),
            (3, Some(format!("--records-per-cycle {}", random.u8(2..5)))),
            (4, Some(format!("--user-bits {}", random.u8(1..70)))),
            (4, Some("--region-bytes 192".into())),
            (2, (kind == Kind::Snort).then(|| "--select wire".into())),
        ] {
            flags.extend(flag.filter(|_| random.u8(..one_in) == 0));
        }
        if is_framed && seed % 5 < 3 {
            flags.retain(|flag| !flag.starts_with("--flows"));
            flags.push(format!("--track {}", 1 << (seed % 4)));
        }
        let has_filter = flags.iter().any(|flag| flag.starts_with("--filter"));
        flags.extend((has_filter && seed % 3 < 2).then(|| "--stamp".into()));
        let has_loop = ["bfsm", "tcam", "camp"].contains(&engine.as_str());
        let turns = if has_loop && width <= 4 && seed % 5 < 2 {
            2 + seed % 3
        } else {
            1
        };
        flags.extend((turns > 1).then(|| format!("--interleave {turns}")));
        flags.extend((seed % 7 == 3).then(|| format!("--lanes {}", turns * (1 + seed % 3))));
        let lacks_spares = loadable && engine == "bfsm" && seed.is_multiple_of(2);
        flags.extend(lacks_spares.then(|| "--spare-machines 0".into()));
        let is_mixed = kind == Kind::Wildcards && seed % 3 < 2;
        let regex_engine = if seed.is_multiple_of(3) || loadable {
            "nfa"
        } else {
            "bfsm"
        };
        flags.extend(is_mixed.then(|| format!("--regex-engine {regex_engine} --skip-unsupported")));
        let starts_empty = loadable && engine == "hybrid" && seed.is_multiple_of(4);
        flags.extend(starts_empty.then(|| "--start-empty".into()));
        flags.extend((loadable && seed % 3 == 1).then(|| "--register-window".into()));
        flags.extend((target != "generic" && seed % 2 == 1).then(|| "--reserve 30".into()));
        let has = |flag: &str| flags.iter().any(|own| own.starts_with(flag));
        let suits_a_slot =
            is_framed && width > 1 && channels == 1 && !has("--flows") && !has("--user-bits");
        let nic = if width == 64 { "opennic" } else { "corundum" };
        let is_drawn = ["bitsplit", "bfsm", "tcam", "nfa"].contains(&engine.as_str()) && !loadable;
        flags.extend(suits_a_slot.then(|| format!("--wrap {nic}")));
        flags.extend((is_drawn && kind == Kind::List).then(|| "--draw".into()));
        Self {
            seed,
            engine,
            width,
            channels,
            may_drop,
            loadable,
            starts_empty,
            kind,
            groups: pick(random, &[0, 0, 0, 1, 3]),
            flags,
            gaps: pick(random, &[0, 0, 20]),
            back_pressure: pick(random, &[0, 0, 30]),
        }
    }

    pub fn write_inputs(&self, sandbox: &Sandbox) {
        let random = &mut Rng::with_seed(!self.seed);
        let mut sids = 1..;
        let mut rules = |count: usize| inputs::rules(random, self.kind, sids.by_ref().take(count));
        let kept = rules(4);
        let gone = rules(2);
        let added = rules(2);
        // One of those is a new version of a rule that is gone.
        let added = added.replace("sid:7;", "sid:5;");
        sandbox.write("rules", self.kind.file(&[&kept, &gone]));
        sandbox.write("later", self.kind.file(&[&added, &kept]));
        for group in 0..self.groups {
            sandbox.write(&format!("group{group}"), self.kind.file(&[&rules(2)]));
        }
        let mut frames = inputs::traffic(random, self.width, self.channels, self.may_drop);
        if self.core_flags().contains("--track") {
            frames.extend(unruly(random, 3, 24, |random| {
                word(random, "aabbCc +", 0, 12)
            }));
        }
        sandbox.write("traffic", capture(frames));
    }

    /// Those that an update needs too.
    pub fn reading_flags(&self) -> String {
        (0..self.groups)
            .map(|group| format!("--group g{group}=group{group} "))
            .collect()
    }

    pub fn core_flags(&self) -> String {
        let mut flags = vec![format!("--engine {} --queue-depth 256", self.engine)];
        flags.extend((self.width > 1).then(|| format!("--bytes-per-cycle {}", self.width)));
        flags.extend((self.channels > 1).then(|| format!("--channels {}", self.channels)));
        flags.extend(self.may_drop.then(|| "--overflow drop".into()));
        flags.extend(
            self.loadable
                .then(|| "--loadable --max-length 15 --max-ids 127".into()),
        );
        [flags, self.flags.clone(), vec![self.reading_flags()]]
            .concat()
            .join(" ")
    }

    /// Icarus starts sooner, but takes many minutes over the writes that fill an empty core.
    pub fn simulator(&self) -> &'static str {
        match self.starts_empty {
            true => "verilator",
            false => "icarus",
        }
    }

    pub fn traffic_flags(&self) -> String {
        let (gaps, back_pressure) = (self.gaps, self.back_pressure);
        format!(
            "--gaps {gaps} --back-pressure {back_pressure} --seed {}",
            self.seed as u32
        )
    }

    pub fn printing_flags(&self) -> &'static str {
        if self.groups > 1 {
            "--use-groups g0,g2"
        } else {
            ""
        }
    }

    pub fn features(&self) -> impl Iterator<Item = String> {
        let flags = self.core_flags();
        features().filter(move |feature| flags.contains(feature))
    }
}
