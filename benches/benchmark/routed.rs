//! The headline: each engine's fastest core for one stream, routed.

use crate::Case;
use crate::bench::{Bench, ON_ECP5, SMALL, SNORT, Target, number};
use crate::tcam::CLAMAV;

struct Core {
    engine: &'static str,
    /// Their folder or file, and their name.
    rules: (&'static str, &'static str),
    flags: &'static str,
    peer: &'static str,
    least_gbps: f64,
}

const CHARACTERS: (&str, &str) = (SMALL, "1,568 characters");
const ALL_OF_SNORT: (&str, &str) = (SNORT, "Snort 2.2.0");

const TAN_AND_SHERWOOD: &str = "Tan and Sherwood: over 10 Gb/s, modelled for an ASIC";
const VAN_LUNTEREN: &str = "van Lunteren: about 10 Gb/s, over many streams";

pub const CASES: &[Case] = &[
    ("routed-hybrid", hybrid),
    ("routed-shiftor", shiftor),
    ("routed-bitsplit-small", bitsplit_small),
    ("routed-bitsplit-snort", bitsplit_snort),
    ("routed-bfsm-small", bfsm_small),
    ("routed-bfsm-snort", bfsm_snort),
    ("routed-tcam", tcam),
    ("routed-camp", camp),
];

impl Core {
    fn measure(&self, bench: &mut Bench) {
        self.measure_within(bench, [Target::None; 2]);
    }

    /// With targets for the minutes that Yosys and nextpnr take.
    fn measure_within(&self, bench: &mut Bench, [yosys, nextpnr]: [Target; 2]) {
        let Self {
            engine,
            rules: (set, rules),
            flags,
            peer,
            least_gbps,
        } = self;
        bench.generate("core", set, &format!("--engine {engine} {ON_ECP5} {flags}"));
        let routed = bench.route("core");
        let row = format!("`{engine}` | {rules} | {peer}");
        bench.note_rates("headline", &row, &routed, Target::AtLeast(*least_gbps));

        let row = format!("`{engine}` | {rules} | `{flags}`");
        bench.note_area("routed", &row, &routed, Target::None);
        let [all, of_yosys] =
            ["seconds", "yosys_seconds"].map(|key| number(&routed.area, key) / 60.0);
        bench.cell_in("routed", &row, "Yosys, minutes", of_yosys, yosys);
        bench.cell_in("routed", &row, "nextpnr, minutes", all - of_yosys, nextpnr);
    }
}

fn hybrid(bench: &mut Bench) {
    Core {
        engine: "hybrid",
        rules: ALL_OF_SNORT,
        flags: "--select wire --bytes-per-cycle 32 --records-per-cycle 4",
        peer: "None",
        least_gbps: 25.0,
    }
    .measure(bench);
}

fn shiftor(bench: &mut Bench) {
    Core {
        engine: "shiftor",
        rules: CHARACTERS,
        flags: "--bytes-per-cycle 32 --lane-bytes 8 --lanes 3 --queue-depth 512",
        peer: "Ou: 6.92 Gb/s",
        least_gbps: 27.0,
    }
    .measure_within(bench, [Target::None, Target::AtMost(15.0)]);
}

fn bitsplit_small(bench: &mut Bench) {
    Core {
        engine: "bitsplit",
        rules: CHARACTERS,
        flags: "--bytes-per-cycle 16 --lanes 10 --queue-depth 512",
        peer: TAN_AND_SHERWOOD,
        least_gbps: 10.0,
    }
    .measure(bench);
}

fn bitsplit_snort(bench: &mut Bench) {
    Core {
        engine: "bitsplit",
        rules: ALL_OF_SNORT,
        flags: "--bytes-per-cycle 2 --queue-depth 512",
        peer: TAN_AND_SHERWOOD,
        least_gbps: 2.5,
    }
    .measure_within(bench, [Target::AtMost(2.7), Target::None]);
}

fn bfsm_small(bench: &mut Bench) {
    Core {
        engine: "bfsm",
        rules: CHARACTERS,
        flags: "--bytes-per-cycle 16 --interleave 2 --lanes 24 --rules-per-index 2 --queue-depth 512",
        peer: VAN_LUNTEREN,
        least_gbps: 10.0,
    }
    .measure(bench);
}

fn bfsm_snort(bench: &mut Bench) {
    Core {
        engine: "bfsm",
        rules: ALL_OF_SNORT,
        flags: "--bytes-per-cycle 2 --interleave 4 --queue-depth 512",
        peer: VAN_LUNTEREN,
        least_gbps: 2.2,
    }
    .measure(bench);
}

fn tcam(bench: &mut Bench) {
    Core {
        engine: "tcam",
        rules: (CLAMAV, "117 ClamAV signatures"),
        flags: "--bytes-per-cycle 8 --interleave 8 --queue-depth 512",
        peer: "Alicherry and others: 1 to 20 Gb/s, in a real TCAM",
        least_gbps: 6.0,
    }
    .measure(bench);
}

fn camp(bench: &mut Bench) {
    Core {
        engine: "camp",
        rules: CHARACTERS,
        flags: "--bytes-per-cycle 4 --cells 8 --interleave 4",
        peer: "Kwok and Kwok: software only",
        least_gbps: 2.5,
    }
    .measure(bench);
}
