//! The TCAM engine on a set of the paper's size.

use crate::Case;
use crate::bench::{Bench, Target, number};

const SET: &str = "subsets/clamav-117.ndb";

pub const CASES: &[Case] = &[("tcam-entries", entries), ("tcam-routed", routed)];

fn entries(bench: &mut Bench) {
    for (k, m) in [1, 2, 4, 8, 16]
        .into_iter()
        .flat_map(|k| (1..=4).map(move |m| (k, m)))
    {
        let (manifest, _) = bench.generate(
            "core",
            SET,
            &format!("--engine tcam --bytes-per-cycle {k} -m {m}"),
        );
        let entries = number(&manifest["figures"], "entries");
        bench.row(
            &format!("k {k}, m {m}: entries"),
            entries,
            if (k, m) == (1, 3) {
                Target::AtMost(11_000.0)
            } else {
                Target::None
            },
        );
        bench.row(
            &format!("k {k}, m {m}: TCAM bytes a character"),
            number(&manifest["figures"], "tcam_bits") / 8.0 / number(&manifest, "characters"),
            Target::None,
        );
        // The steps that are taken don't depend on m.
        if m == 3 {
            let bytes = bench.sustained("core", &bench.captures());
            bench.row(
                &format!("k {k}: bytes a cycle"),
                bytes,
                if k == 8 {
                    Target::AtLeast(7.5)
                } else {
                    Target::None
                },
            );
        }
    }
    std::fs::write(bench.folder.join("one"), "a").unwrap();
    bench.patgen("verilog one -o slow --engine tcam --bytes-per-cycle 8", &[]);
    bench.row(
        "k 8: bytes a cycle with a match at every byte",
        bench.sustained_on("slow", b"a"),
        Target::AtLeast(0.999),
    );
}

fn routed(bench: &mut Bench) {
    bench.generate(
        "k8",
        SET,
        "--engine tcam --bytes-per-cycle 8 --target ecp5-85k",
    );
    bench.route("k8", Target::None, Target::None);
}
