//! The shift-or engine's cases.

use crate::Case;
use crate::bench::{Bench, SMALL, Target, cells, number};

const LARGE: &str = "subsets/snort-6058-chars.txt";
const FLAGS: &str = "--engine shiftor --target ecp5-85k --report first";

pub const CASES: &[Case] = &[("shiftor-area", area), ("shiftor-forms", forms)];

fn area(bench: &mut Bench) {
    for (set, name) in [(SMALL, "1,568 characters"), (LARGE, "6,058 characters")] {
        for (width, most, paper) in [(1, 0.8, "0.96"), (2, 1.0, "1.09"), (4, 2.0, "4.55")] {
            let (manifest, _) =
                bench.generate("core", set, &format!("{FLAGS} --bytes-per-cycle {width}"));
            let each = cells(&bench.synthesize("core", "--part matcher"))
                / number(&manifest, "characters");
            bench.cell(
                &format!("{width} | {paper}"),
                name,
                each,
                Target::AtMost(most),
            );
        }
    }
}

fn forms(bench: &mut Bench) {
    for form in ["logic", "rom", "shared-rom"] {
        let (manifest, _) = bench.generate(
            form,
            SMALL,
            &format!("{FLAGS} --bytes-per-cycle 2 --tables {form}"),
        );
        let area = bench.synthesize(form, "--part matcher");
        let copies = if form == "rom" { 2.0 } else { 1.0 };
        let rom_bits = number(&manifest["figures"], "rom_bits") * copies;
        let most = if form == "logic" {
            Target::AtMost(40_768.0)
        } else {
            Target::None
        };
        let row = format!("`{form}`");
        bench.cell(
            &row,
            "cells a character",
            cells(&area) / 1568.0,
            Target::None,
        );
        bench.cell(&row, "bits of ROM", rom_bits, most);
        bench.cell(
            &row,
            "block RAMs",
            number(&area, "block_rams"),
            Target::None,
        );
    }
}
