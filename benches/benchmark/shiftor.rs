//! The shift-or engine's cases.

use crate::bench::{Bench, SMALL, SNORT, Target, cells, number};
use crate::{Case, baselines};

const LARGE: &str = "subsets/snort-6058-chars.txt";
const FLAGS: &str = "--engine shiftor --target ecp5-85k --report first";

pub const CASES: &[Case] = &[
    ("shiftor-area", area),
    ("shiftor-forms", forms),
    ("shiftor-wide", wide),
    ("shiftor-baseline", baseline),
    ("shiftor-snort", snort),
];

fn area(bench: &mut Bench) {
    let targets = [
        (1, Some(0.8)),
        (2, Some(1.0)),
        (4, Some(2.0)),
        (8, None),
        (16, None),
    ];
    for (set, widths) in [(SMALL, &targets[..]), (LARGE, &targets[..3])] {
        for &(width, most) in widths {
            let (manifest, _) =
                bench.generate("core", set, &format!("{FLAGS} --bytes-per-cycle {width}"));
            let characters = number(&manifest, "characters");
            let name = format!("{characters} characters, width {width}");
            for (part, flags, target) in [
                (
                    "matcher",
                    "--part matcher",
                    most.map_or(Target::None, Target::AtMost),
                ),
                ("whole core", "--no-route", Target::None),
            ] {
                let area = bench.synthesize("core", flags);
                bench.row(
                    &format!("{name}: cells a character, {part}"),
                    cells(&area) / characters,
                    target,
                );
            }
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
        bench.row(
            &format!("{form}: cells a character"),
            cells(&area) / 1568.0,
            Target::None,
        );
        bench.row(&format!("{form}: bits of ROM"), rom_bits, most);
        bench.row(
            &format!("{form}: block RAMs"),
            number(&area, "block_rams"),
            Target::None,
        );
    }
}

fn wide(bench: &mut Bench) {
    for (width, target) in [(8, Target::None), (16, Target::AtLeast(20.0))] {
        let core = format!("width{width}");
        bench.generate(&core, SMALL, &format!("{FLAGS} --bytes-per-cycle {width}"));
        let routed = bench.route(&core, Target::None, target);
        bench.worst_case(&core, &routed);
    }
}

fn baseline(bench: &mut Bench) {
    let flags = format!("{FLAGS} --bytes-per-cycle 1");
    bench.generate("shiftor", SMALL, &flags);
    let ours = bench.route("shiftor", Target::None, Target::None);
    let plain = bench.route_baseline("comparators", baselines::comparators);
    let [ours, plain] = [ours, plain].map(|core| 1000.0 * core.gbps / core.cells);
    bench.row("shiftor: Mb/s a cell", ours, Target::None);
    bench.row("comparators: Mb/s a cell", plain, Target::None);
    bench.row("the one over the other", ours / plain, Target::AtLeast(1.0));
}

fn snort(bench: &mut Bench) {
    bench.generate("snort", SNORT, &format!("{FLAGS} --bytes-per-cycle 2"));
    bench.route("snort", Target::None, Target::None);
}
