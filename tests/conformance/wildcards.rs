//! Patterns that aren't literals. Each engine builds those that it can, and must then agree with
//! the golden model, whose regexes are matched by the `regex-automata` crate.

use crate::common::Sandbox;
use crate::{RESTLESS, at_each_width};

/// Rule files, one packet, and each match as `end:id`.
const KNOWN: [(&str, &str, &str); 8] = [
    (
        "patterns:\n- regex: ab[dD]\n- regex: ab*c",
        "abD ac abbbc abd",
        "3:0 6:1 12:1 16:0",
    ),
    ("patterns:\n- regex: (aab)*ab", "abaababaa", "2:0 5:0 7:0"),
    (
        "patterns:\n- regex: ^a+\n- regex: a{2,3}",
        "aaab aa",
        "1:0 2:0 2:1 3:0 3:1 7:1",
    ),
    (
        "patterns:\n- {regex: 'x[a-c]y', nocase: true}\n- regex: x.y",
        "XBY xay x\ny",
        "3:0 7:0 7:1",
    ),
    ("patterns:\n- hex: ?? 61\n- hex: 61 ??", "aba", "2:1 3:0"),
    (
        "patterns:\n- hex: 6? 62\n- hex: ?1 62\n- text: b\n- hex: 61{2}62",
        "ab1bb",
        "2:0 2:1 2:2 4:1 4:2 4:3 5:0 5:2",
    ),
    ("S:0:0,4:6162{2-4}6364", "xab..cd", "7:0"),
    (
        "S:0:0,4:6162{2-4}6364\nT:0:*:(78|7979)*64",
        "xxxxxab..cd",
        "11:1",
    ),
];

fn ends_and_ids(lines: &str) -> String {
    let pair = |line: &str| {
        line.split('\t')
            .skip(1)
            .take(2)
            .collect::<Vec<_>>()
            .join(":")
    };
    lines.lines().map(pair).collect::<Vec<_>>().join(" ")
}

/// Holds an engine's table walk, and its RTL if asked, against the golden model. Gives the number
/// of matches, which is 0 if the engine builds none of the patterns.
fn agree(sandbox: &Sandbox, inputs: &[String], flags: &str, simulate: bool) -> usize {
    let built = sandbox.run(&format!("verilog rules --skip-unsupported {flags}"));
    if built.stderr.contains("no pattern is left") {
        return 0;
    }
    built.ok();
    let engine = flags.split(' ').nth(1).unwrap();
    let golden = sandbox
        .run_with("scan --core rtl_out --input", inputs)
        .ok()
        .stdout;
    let walked = sandbox
        .run_with(
            &format!("scan --core rtl_out --engine {engine} --input"),
            inputs,
        )
        .ok()
        .stdout;
    assert!(walked == golden, "{flags}:\n{}", sandbox.read("rules"));
    if simulate {
        sandbox.lint("rtl_out");
        sandbox
            .run_with(
                &format!("sim --simulator icarus {RESTLESS} --input"),
                inputs,
            )
            .ok();
    }
    golden.lines().count()
}

#[test]
fn known_wildcards_and_regexes_end_where_they_should() {
    let configurations = at_each_width();
    for (rules, packet, expected) in KNOWN {
        let sandbox = Sandbox::with_rules(rules);
        let inputs = sandbox.packets(&[packet, "", packet]);
        assert_eq!(
            ends_and_ids(&sandbox.run("scan rules --input p0").ok().stdout),
            expected
        );
        let found = configurations
            .iter()
            .map(|flags| agree(&sandbox, &inputs, flags, false));
        assert_eq!(
            found.max(),
            Some(2 * expected.split(' ').count()),
            "no engine builds all of {rules}"
        );
        agree(&sandbox, &inputs, "--engine bfsm", true);
        agree(&sandbox, &inputs, "--engine camp", true);
    }
}

fn random_rules(random: &mut fastrand::Rng) -> String {
    let mut rules = "patterns:\n- text: ab\n- {text: b, nocase: true}\n".to_owned();
    for _ in 0..12 {
        let mut pick = |choices: &[&str]| choices[random.usize(..choices.len())].to_owned();
        let (key, source) = match pick(&["hex", "regex"]).as_str() {
            "hex" => {
                let bytes = ["61", "62", "41", "6?", "?1", "??", "(61|63)"];
                let gaps = ["", "", "", "", "", "{2}", "{9}", "{1-2}", "*"];
                (
                    "hex",
                    [&bytes[..], &gaps, &bytes, &gaps, &bytes]
                        .map(pick)
                        .concat(),
                )
            }
            _ => {
                let atoms = ["a", "b", "A", ".", "[ab]", "[^a]", "(a|bc)", "(ab*)"];
                let counts = ["", "", "", "?", "*", "+", "{2}", "{1,3}"];
                (
                    "regex",
                    [
                        &["", "", "", "^"][..],
                        &atoms,
                        &counts,
                        &atoms,
                        &atoms,
                        &counts,
                    ]
                    .map(pick)
                    .concat(),
                )
            }
        };
        rules += &format!("- {{{key}: '{source}', nocase: {}}}\n", random.u8(..4) == 0);
    }
    rules
}

#[test]
fn random_wildcards_and_regexes_agree_with_the_golden_model() {
    let mut random = fastrand::Rng::with_seed(5);
    for flags in at_each_width()
        .iter()
        .filter(|flags| !flags.ends_with("64"))
    {
        for round in 0..5 {
            let sandbox = Sandbox::with_rules(&random_rules(&mut random));
            let packet = |_| {
                (0..random.usize(..40))
                    .map(|_| b"aabbcABq\n"[random.usize(..9)])
                    .collect()
            };
            let inputs = sandbox.packets(&(0..12).map(packet).collect::<Vec<Vec<u8>>>());
            let report = if random.bool() { "every" } else { "first" };
            assert!(
                agree(
                    &sandbox,
                    &inputs,
                    &format!("{flags} --report {report}"),
                    round == 0
                ) > 5
            );
        }
    }
}
