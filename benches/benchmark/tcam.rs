//! The TCAM engine on a set of the paper's size.

use crate::Case;
use crate::bench::{Bench, Target, number};

pub const CLAMAV: &str = "subsets/clamav-117.ndb";

pub const CASES: &[Case] = &[("tcam-entries", entries)];

fn entries(bench: &mut Bench) {
    for k in [1, 2, 4, 8, 16] {
        let row = k.to_string();
        for m in 1..=4 {
            let flags = format!("--engine tcam --bytes-per-cycle {k} -m {m}");
            let (manifest, _) = bench.generate("core", CLAMAV, &flags);
            let figure = |key| number(&manifest["figures"], key);
            let most = if (k, m) == (1, 3) {
                Target::AtMost(11_000.0)
            } else {
                Target::None
            };
            bench.cell(&row, &format!("m = {m}"), figure("entries"), most);
            let bytes = figure("tcam_bits") / 8.0 / number(&manifest, "characters");
            bench.cell_in("tcam-bytes", &row, &format!("m = {m}"), bytes, Target::None);
        }
        // The steps that are taken don't depend on m.
        let least = if k == 8 {
            Target::AtLeast(7.5)
        } else {
            Target::None
        };
        bench.cell(
            &row,
            "bytes a cycle",
            bench.sustained("core", &bench.captures()),
            least,
        );
    }
}
