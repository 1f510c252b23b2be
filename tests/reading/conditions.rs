//! YARA rules and ClamAV's logical signatures, held against `yara` and `clamscan`.

use std::collections::BTreeSet;

use crate::account;
use crate::common::Sandbox;

/// Each packet's number with a rule's name.
type Verdicts = BTreeSet<(usize, String)>;

/// Each line that patgen prints, as its packet, its end and its name.
fn scan(sandbox: &Sandbox, command: &str, inputs: &[String]) -> BTreeSet<(usize, usize, String)> {
    let lines = sandbox
        .run_with(&format!("{command} --input"), inputs)
        .ok()
        .stdout;
    let parsed = |line: &str| {
        let words: Vec<_> = line.split('\t').collect();
        (
            words[0].parse().unwrap(),
            words[1].parse().unwrap(),
            words[3].to_owned(),
        )
    };
    lines.lines().map(parsed).collect()
}

fn verdicts(sandbox: &Sandbox, command: &str, inputs: &[String]) -> Verdicts {
    let lines = scan(sandbox, command, inputs).into_iter();
    lines.map(|(packet, _, name)| (packet, name)).collect()
}

fn yara(sandbox: &Sandbox, inputs: &[String]) -> Verdicts {
    let of_packet = |(packet, input): (usize, &String)| {
        let report = sandbox
            .tool("", &format!("yara -w rules {input}"))
            .ok()
            .stdout;
        let names = report.lines().map(|line| line.split(' ').next().unwrap());
        names
            .map(|name| (packet, name.to_owned()))
            .collect::<Vec<_>>()
    };
    inputs.iter().enumerate().flat_map(of_packet).collect()
}

fn clamscan(sandbox: &Sandbox, inputs: &[String]) -> Verdicts {
    let line = format!(
        "clamscan -d all.ldb --allmatch --no-summary --normalize=no {}",
        inputs.join(" ")
    );
    let verdict = |line: &str| {
        let found = line.rsplit('/').next()?.strip_suffix(".UNOFFICIAL FOUND")?;
        let (file, name) = found.split_once(": ")?;
        Some((file[1..].parse().ok()?, name.to_owned()))
    };
    sandbox
        .tool("", &line)
        .stdout
        .lines()
        .filter_map(verdict)
        .collect()
}

/// The names of the rules that aren't covered.
fn not_covered(sandbox: &Sandbox) -> Vec<String> {
    let report = account(sandbox, "");
    assert_eq!(report["classes"]["exact"], 0);
    let notes = report["inexact"].as_array().unwrap().iter();
    let own = notes.filter(|note| note["class"] == "not_covered");
    own.map(|note| note["name"].as_str().unwrap().to_owned())
        .collect()
}

const WORDS: &[&[u8]] = &[
    b"a word here",
    b"a WORD, here",
    b"swordfish",
    b"_word_ and more",
    b"word",
    b"x.w\0o\0r\0d\0 \0",
    b"s\0W\0o\0r\0d\0.\0",
    b"w\0o\0r\0d\0s\0",
    b"sw\0o\0r\0d\0sx",
    b"wo\nrd w--d w12d\n",
    b"w\0x\0x\0d\0 worrrrd",
];

#[test]
fn a_yara_string_is_found_in_the_packets_where_yara_finds_it() {
    let strings = [
        r#""word""#,
        r#""word" nocase"#,
        r#""word" wide"#,
        r#""word" wide ascii nocase"#,
        r#""word" fullword"#,
        r#""word" wide fullword nocase"#,
        r#""word" ascii wide fullword"#,
        r#""wo\nr\x64" private"#,
        "{ 77 6f 72 64 20 }",
        "{ 77 ?? ?2 6? }",
        "{ 77 [1-2] 64 [-] 0a }",
        "{ 77 ( 6f ( 0a | 72 72 ) | 2d [1-2] 20 ) ( 72 | 77 ) }",
        "/wor+d/",
        r"/W[^a-n]{2}d\b/i",
        "/wo.rd/s",
        "/^w.{2,}d$/",
        r"/w\d\dd|w\W+d/",
        "/w..d/ wide",
        "/wor?d/ fullword wide ascii",
    ];
    let rule = |(number, string)| {
        format!("rule r{number} {{\n strings: $a = {string}\n condition: $a }}\n")
    };
    let sandbox = Sandbox::with_rules(&String::from_iter(strings.iter().enumerate().map(rule)));
    let inputs = sandbox.packets(WORDS);
    let theirs = yara(&sandbox, &inputs);
    assert_eq!(
        BTreeSet::from_iter(theirs.iter().map(|own| &own.1)).len(),
        strings.len()
    );
    assert_eq!(account(&sandbox, "")["patterns"], strings.len());
    assert_eq!(verdicts(&sandbox, "scan rules", &inputs), theirs);
    for flags in ["nfa --bytes-per-cycle 2", "bfsm --report rules"] {
        sandbox.run(&format!("verilog rules --engine {flags}")).ok();
        assert_eq!(
            verdicts(&sandbox, "sim --simulator icarus", &inputs),
            theirs,
            "{flags}"
        );
    }
    assert!(scan(&sandbox, "scan rules", &inputs).contains(&(5, 10, "r5".into())));
}

/// A packet for each choice among three words, with the first twice.
fn choices(sandbox: &Sandbox) -> Vec<String> {
    let packet = |bits: usize| {
        let words = ["one one ", "TWO ", "three "].into_iter().enumerate();
        let chosen = words.filter(|(bit, _)| bits >> bit & 1 == 1);
        String::from_iter(chosen.map(|word| word.1)) + "and the end"
    };
    sandbox.packets(&Vec::from_iter((0..8).map(packet)))
}

/// Every covered rule is reported wherever it holds, and none without a string.
#[track_caller]
fn assert_candidates(sandbox: &Sandbox, inputs: &[String], mut theirs: Verdicts) -> Verdicts {
    let left_out = not_covered(sandbox);
    theirs.retain(|own| !left_out.contains(&own.1));
    let ours = verdicts(sandbox, "scan rules --report rules", inputs);
    assert!(theirs.len() > 15 && ours.iter().all(|own| own.0 > 0));
    assert_eq!(theirs.difference(&ours).next(), None);
    for flags in ["--checker circuit", "--checker tables"] {
        sandbox
            .run(&format!("verilog rules --report rules {flags}"))
            .ok();
        assert_eq!(
            verdicts(sandbox, "sim --simulator icarus", inputs),
            ours,
            "{flags}"
        );
    }
    ours
}

#[test]
fn a_yara_rule_is_a_candidate_unless_it_can_hold_with_no_string() {
    let conditions = [
        ("every", "all of them"),
        ("some", "any of them"),
        ("two", "2 of ($a, $b*)"),
        ("unless", "$a and not $b1 and not $b2"),
        ("often", "#a > 1 or 1 <= #b1 or #b2 == 1"),
        (
            "placed",
            "$a at 0 or $b1 in (0..9) and filesize < 99 or $b2",
        ),
        ("looped", "for any of them : (# > 1)"),
        ("free_not", "not $a or $b1 or $b2"),
        ("free_count", "#a < 2 or any of ($b*)"),
        ("free_size", "filesize > 3 or any of them"),
        ("free_none", "none of them"),
    ];
    let strings = r#"strings: $a = "one" $b1 = "two" nocase $b2 = { 74 68 72 65 65 }"#;
    let rule = |(name, condition)| format!("rule {name} {{ {strings} condition: {condition} }}\n");
    let mut rules = String::from_iter(conditions.map(rule));
    rules += "rule free_bare { condition: every }\n";
    rules += r#"rule free_xor { strings: $a = "one" xor $b = "two" condition: any of them }"#;
    let sandbox = Sandbox::with_rules(&format!("import \"pe\"\n// A comment.\n{rules}"));
    let free = ["not", "count", "size", "none", "bare", "xor"].map(|name| format!("free_{name}"));
    assert_eq!(not_covered(&sandbox), free);
    sandbox
        .run("check rules")
        .exits(0, "a string of free_xor isn't looked for");

    let inputs = choices(&sandbox);
    let ours = assert_candidates(&sandbox, &inputs, yara(&sandbox, &inputs));
    assert_eq!(ours.iter().filter(|own| own.1 == "every").count(), 1);
}

#[test]
fn a_subsignature_is_found_in_the_packets_where_clamscan_finds_it() {
    let subsignatures = [
        "776f7264",
        "776f7264::i",
        "776f7264::w",
        "776f7264::iwa",
        "776f7264::f",
        "2:776f7264",
        "776f??64",
        "776f{1-3}7264",
    ];
    let line = |(number, own)| format!("s{number};Engine:81-255,Target:0;0;{own}\n");
    let mut lines = String::from_iter(subsignatures.iter().enumerate().map(line));
    lines += r"pcre;Engine:81-255,Target:0;0&1;776f;0/WOR+D\b/i";
    let sandbox = Sandbox::with_rules(&lines);
    sandbox.write("all.ldb", &lines);
    // clamscan passes over a file of under six bytes.
    let inputs = sandbox.packets(&Vec::from_iter(WORDS.iter().filter(|own| own.len() > 5)));
    let theirs = clamscan(&sandbox, &inputs);
    assert_eq!(
        BTreeSet::from_iter(theirs.iter().map(|own| &own.1)).len(),
        subsignatures.len() + 1
    );
    assert_eq!(
        verdicts(&sandbox, "scan all.ldb --report rules", &inputs),
        theirs
    );
    sandbox.run("verilog rules --report rules").ok();
    assert_eq!(
        verdicts(&sandbox, "sim --simulator icarus", &inputs),
        theirs
    );
}

#[test]
fn a_logical_signature_is_a_candidate_unless_it_can_hold_with_no_subsignature() {
    let expressions = [
        ("every", "0&1&2"),
        ("some", "0|1|2"),
        ("and_first", "0&1|2"),
        ("or_first", "0|1&2"),
        ("often", "(0|1|2)>1,2"),
        ("unless", "0=2&(1|2)=0"),
        ("free_none", "(0|1)=0|2"),
        ("free_few", "(0|1|2)<2"),
    ];
    let line =
        |(name, own)| format!("{name};Engine:81-255,Target:0;{own};6f6e65;74776f::i;7468726565\n");
    let lines = String::from_iter(expressions.map(line));
    let sandbox = Sandbox::with_rules(&lines);
    sandbox.write("all.ldb", lines);
    assert_eq!(not_covered(&sandbox), ["free_none", "free_few"]);
    let inputs = choices(&sandbox);
    assert_candidates(&sandbox, &inputs, clamscan(&sandbox, &inputs));
}

#[test]
fn a_malformed_rule_is_an_error_with_its_line() {
    let deep = "(".repeat(100_000);
    for (file, text, cause) in [
        (
            "a.yar",
            "// é\nrule a {\n condition: ( }".into(),
            "a.yar:3: bad YARA",
        ),
        (
            "a.yar",
            "\ninclude \"b.yar\"".into(),
            "a.yar:2: an include isn't followed",
        ),
        (
            "a.yar",
            format!("rule a {{ condition: {deep} }}"),
            "a.yar:1: bad YARA",
        ),
        (
            "a.ldb",
            "a;Target:0;0".into(),
            "a.ldb:1: a logical signature is",
        ),
        ("a.ldb", "a;Engine:51-255;0;6162".into(), "needs Target:N"),
        (
            "a.ldb",
            "a;Target:0;0&1;6162".into(),
            "names no subsignature",
        ),
        ("a.ldb", format!("a;Target:0;{deep};6162"), "over 200 deep"),
        ("a.ldb", "a;Target:0;0;616".into(), "bad hex"),
        ("a.ldb", "a;Target:0;0;6162::z".into(), "the modifier `z`"),
    ] {
        let (sandbox, text): (_, String) = (Sandbox::new(), text);
        sandbox.write(file, text);
        sandbox.run(&format!("check {file}")).exits(2, cause);
    }
}
