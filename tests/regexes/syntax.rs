//! PCRE as people write it.

use crate::Trial;
use crate::common::Sandbox;

const EXACT: &[&str] = &[
    r"/end$/",
    r"/end$/m",
    r"/end\z/",
    r"/end\Z/",
    r"/end$\n/",
    r"/d$\s+/",
    r"/\Aab/m",
    r"/^ab/m",
    r"/\n^/m",
    r"/\bab\b/",
    r"/\Bb\B/",
    r"/(^|&)x=/",
    r"/a.c/",
    r"/a.c/s",
    r"/a\Nc/s",
    r"/AB/i",
    r"/a(?i)B|END/",
    r"/(?i:A)b(?-i)C/i",
    r"/(?s-i:a.)c/i",
    r"/ a b+ c # a comment/x",
    r"/a\ b[ ]?/x",
    r"/a(?#why)b{2}/",
    r"/ab+?/",
    r"/ab*?c??/",
    r"/ab{1,2}?/",
    r"/(?<one>a)(?P<two>b)(?'three'c)/",
    r"/(?|(a)|(x))b/",
    r"/[[:upper:]][[:digit:][:punct:]]/",
    r"/[[:^lower:][:space:]]c/i",
    r"/[[:alnum:]][[:blank:]][[:xdigit:]][[:print:]]/",
    r"/[[:cntrl:]][[:^ascii:]]|[[:graph:]][[:word:]]\}/",
    r"/\h\H/",
    r"/\v\V/",
    r"/\s\S\d\D\w\W/",
    r"/\Q1+1\E+/",
    r"/[\Q^]\E]\Q(/",
    r"/\101\0\o{102}/",
    r"/\40\11/",
    r"/[\101-\103]\x0/",
    r"/\x{41}\x00\x42/",
    r"/\xc3\xa9|\xc3\xbc/",
    r"/\cA\e\a\f/",
    r"/[\b]/",
    r"/{a/",
    r"/a{,2}/",
    r"/a{x}|b{1/",
    r"/a}]/",
    r"/\/etc\/x/",
    r"//etc/x/",
    r"/[]a]b/",
    r"/[^]a]b/",
    r"/[a-]b|[-c]x/",
    r"/[[]a/",
    r"/[^\W_]_/",
    r"/[^b]C/i",
    r"/a\Kb/",
    r"/\<a\>/",
    r"/(a|)(|b)c/",
    r"/(a*)*b{0}c/",
];

const PACKETS: &[&[u8]] = &[
    b"",
    b"the end",
    b"the end\n",
    b"end\n\nend\n END",
    b"abc abbc ab\nab cabd Abc aBC a\nc A\nC a b \n",
    b"x=1&x=2 A1 B! Zc a\t1z ab}",
    b"\xa0x\x85y\x0b\r. a1a2! 1+11 ](^(",
    b"A\0B \t\x01\x1b\x07\x0c\x08\x1f\xff \xc3\xa9 \xc3\xbc",
    b"{a a{,2} a{x} b{1 a}] /etc/x ]b -b -x [a a_ __ <a>",
];

#[test]
fn each_construct_ends_where_pcre2_says() {
    let trial = Trial::new(EXACT, PACKETS);
    let expected = trial.pcre2();
    assert_eq!(trial.unmatched(&expected), None);
    trial.expect("scan set.regex", &expected);
    for engine in ["nfa", "bfsm", "camp"] {
        trial.expect(&format!("scan set.regex --engine {engine}"), &expected);
    }
    trial.simulate("--engine nfa --bytes-per-cycle 2", &expected);
}

#[test]
fn what_no_automaton_decides_is_refused_or_widened_and_never_missed() {
    let inexact = [
        (r"/a(?=b)/", "look-around"),
        (r"/a(?!b)./", "look-around"),
        (r"/(?<=a)b(?<!cb)/", "look-around"),
        (r"/(a|b+)c\1/", "a back-reference"),
        (r"/(\ba)c\g1/", "a back-reference"),
        (r"/(a)c(?i)\g{-1}/", "a back-reference"),
        (r"/(?<x>[ab])\k<x>(?P=x)/", "a back-reference"),
        (r"/(?|(a)|(b))\1/", "a back-reference"),
        (r"/(a\1?)+c/", "a back-reference"),
        (r"/a++[ac]/", "a possessive repeat"),
        (r"/(?>a|ab)c/", "an atomic group"),
        (r"/(a)?(?(1)b|c)/", "a conditional group"),
        (r"/(?(?=a)ab|c)/", "a conditional group"),
        (r"/(a(?1)?b)/", "a recursion"),
        (r"/a\R/", r"\R, which is an atomic group"),
    ];
    let trial = Trial::new(
        &inexact.map(|own| own.0),
        &["abc aca acA bbcbb aaac aabb bbb a\r\n"],
    );
    let sandbox = &trial.sandbox;
    let refusal = sandbox.run("check set.regex").exits(2, "set.regex:1: ");
    assert!(refusal.stderr.contains("--widen"), "{}", refusal.stderr);
    sandbox
        .run("check set.regex --skip-invalid")
        .exits(2, "every rule is left out");

    let expected = trial.pcre2();
    assert_eq!(trial.unmatched(&expected), None);
    let found = trial.found("scan set.regex --widen");
    assert_eq!(expected.difference(&found).next(), None);
    trial.simulate("--widen --engine nfa", &found);
    let manifest = sandbox.json("rtl_out/patgen.json");
    for (id, (regex, what)) in inexact.into_iter().enumerate() {
        assert_eq!(manifest["patterns"][id]["widened"], what, "{regex}");
        assert_eq!(manifest["rules"][id]["class"], "candidate");
    }

    sandbox.write(
        "negated.yaml",
        "patterns: [{regex: 'a(?=b)', negated: true}]",
    );
    sandbox
        .run("check negated.yaml --widen")
        .exits(2, "a negated regex can't be widened");
}

#[test]
fn a_line_is_bare_or_delimited_and_is_its_own_name() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "set.regex",
        b"# note\r\n\r\nb+c\r\n/B+C/i\r\n/usr/bin\r\n\\Q\xe9\\E\r\n/a/Ui\r\n",
    );
    sandbox.write("input", b"bc /usr/bin \xe9");
    let expected = "0\t2\t0\tb+c\n0\t2\t1\t/B+C/i\n0\t11\t2\t/usr/bin\n0\t13\t3\t\\Q\\xe9\\E\n";
    let run = sandbox.run("scan set.regex --input input");
    assert_eq!(
        run.exits(0, "set.regex:7: the flags are i, s, m and x")
            .stdout,
        expected
    );
    sandbox.run("verilog set.regex").ok();
    assert_eq!(
        sandbox.run("scan --core rtl_out --input input").ok().stdout,
        expected
    );
    assert_eq!(
        sandbox.json("rtl_out/patgen.json")["patterns"][1]["nocase"],
        true
    );

    // Only the name tells the format.
    sandbox.write("set.txt", "b+c");
    assert_eq!(sandbox.run("scan set.txt --input input").ok().stdout, "");
    let run = sandbox.run("scan set.txt --format regex --input input");
    assert_eq!(run.ok().stdout, "0\t2\t0\tb+c\n");
}

/// `scan` starts on a regex only when it meets its literal, by when it may have dropped the text before.
#[test]
fn a_match_is_found_however_long_before_its_literal_it_starts() {
    let regexes = [
        r"/<\d+>mark/",
        r"/<\d{22}>mark/",
        r"/<\d{23}>mark/",
        r"/^<\d+>mark/m",
        r"/\b\d{3}>mark/",
    ];
    let texts = [3, 22, 23, 70]
        .map(|digits| format!("\n<{}>mark", "7".repeat(digits)))
        .concat();
    for length in [1, 7, 29] {
        let packets: Vec<_> = texts.as_bytes().chunks(length).collect();
        let trial = Trial::new(&regexes, &packets).in_flows(1);
        let expected = trial.pcre2();
        assert_eq!(trial.unmatched(&expected), None);
        trial.expect("scan set.regex --flows 2", &expected);
    }
    let trial = Trial::new(&regexes, &[texts.repeat(800)]);
    trial.expect("scan set.regex", &trial.pcre2());
}

/// `scan` reads a large file in pieces, and a match may end on any piece's last byte.
#[test]
fn a_large_file_gives_its_matches_in_order_across_its_pieces() {
    let sandbox = Sandbox::new();
    sandbox.write("set.regex", "a\\b\na\n(?m)a$\na$\n");
    let units = 70_000;
    sandbox.write("input", "a\n".repeat(units) + &"aa\n".repeat(units));
    let golden = sandbox.run("scan set.regex --input input").ok().stdout;
    let key =
        |line: &str| Vec::from_iter(line.split('\t').filter_map(|word| word.parse::<u64>().ok()));
    assert!(golden.lines().map(key).is_sorted_by(|a, b| a < b));
    assert_eq!(golden.lines().count(), 7 * units + 1);
    for flags in [
        "--flows 2",
        "--engine nfa",
        "--engine bfsm",
        "--engine camp --flows 2",
    ] {
        let run = sandbox.run(&format!("scan set.regex {flags} --input input"));
        assert!(run.ok().stdout == golden, "{flags}");
    }
}
