use std::path::Path;

use super::*;
use crate::pattern::text::printable;

fn read_with(text: &[u8], options: &ReadOptions) -> Result<Reading> {
    let mut reader = Reader::new(options)?;
    let rules = reader.read_file(&Source::new(Path::new("dir/f"), text.to_vec())?)?;
    reader.reading.add(rules, options);
    Ok(reader.reading)
}

/// Each pattern as `names=bytes`, with `/i` for `nocase`.
fn patterns_with(text: &[u8], options: &ReadOptions) -> Vec<String> {
    let describe = |pattern: &crate::pattern::Pattern| {
        let body = match &pattern.body {
            Body::Literal(bytes) => printable(bytes),
            Body::Signature(signature) => format!("hex {}", signature.source),
            Body::Regex(regex) => format!("regex {}", regex.source().escape_ascii()),
        };
        let case = if pattern.nocase { "/i" } else { "" };
        format!("{}={body}{case}", pattern.names.join(","))
    };
    let reading = read_with(text, options).unwrap();
    reading.set.patterns.iter().map(describe).collect()
}

fn patterns(text: &str) -> Vec<String> {
    patterns_with(text.as_bytes(), &ReadOptions::default())
}

fn rule(options: &str) -> String {
    format!("alert tcp any any -> any any ({options})\n")
}

#[test]
fn a_list_has_hex_escapes_comments_and_spaces() {
    assert_eq!(
        patterns("# note\n\nGET /|0d 0a|\n a\\|b \n\\#x\nalert(1)\n12:30:45:10\n"),
        [
            r"GET /|0d 0a|=GET /\x0d\x0a",
            r" a\|b = a|b ",
            r"\#x=#x",
            "alert(1)=alert(1)",
            "12:30:45:10=12:30:45:10"
        ]
    );
}

#[test]
fn a_literal_file_has_no_escapes() {
    let options = ReadOptions {
        format: Some(Format::Literal),
        ..Default::default()
    };
    assert_eq!(patterns_with(b"a|b\\\n#c\n", &options), [r"a|b\=a|b\"]);
}

#[test]
fn snort_options_read_in_every_spelling() {
    for (options, expected) in [
        (r#"content:"a\;b\"c\\"; sid:1"#, r#"1:1=a;b"c\"#),
        (r#"content: ! "a"; nocase; gid:3; sid:2;"#, "3:2=a/i"),
        (r#"content:"a,b",depth 4,nocase; sid:3;"#, "1:3=a,b/i"),
        (r#"pcre:"/["]/"; uricontent:"u"; sid:4;"#, "1:4=u"),
        (r#"new.word; other:1,2; content:"(a)";"#, "f:1=(a)"),
        (r#"msg:"no content:"; content:"a"; sid:5;"#, "1:5=a"),
    ] {
        assert_eq!(patterns(&rule(options)), [expected], "{options}");
    }
}

#[test]
fn snort_rules_may_span_lines() {
    let text = "ipvar HOME any\n\
        alert tcp any any -> any any (content:\"a\\\nb\"; \\\n  sid:1;) # note (old)\n\
        alert http\n(\n  content:\"c\";\n  # content:\"x\";\n  sid:2;\n)\n\
        /* alert tcp any any -> any any (content:\"x\";) */\n";
    assert_eq!(patterns(text), ["1:1=ab", "1:2=c"]);
    assert_eq!(patterns("alert http\n(\n content:\"c\";\n)"), ["f:1=c"]);
}

#[test]
fn the_fast_pattern_is_the_marked_one_or_the_first_longest() {
    let text = rule(r#"content:"long"; content:"ab"; fast_pattern:0,1; sid:1;"#)
        + &rule(r#"content:!"longest"; content:"cd"; content:"ef"; sid:2;"#)
        + &rule(r#"content:"long"; content:"g",fast_pattern; sid:3;"#)
        + &rule(r#"content:!"h"; sid:4;"#);
    let options = ReadOptions {
        select: Select::Fast,
        ..Default::default()
    };
    let found = patterns_with(text.as_bytes(), &options);
    assert_eq!(found, ["1:1=ab", "1:2=cd", "1:3=g"]);
}

#[test]
fn every_rule_is_accounted_for() {
    let text = rule("dsize:0; sid:1;")
        + "#"
        + &rule(r#"content:"a"; sid:2;"#)
        + "alert tcp any any -> any any (content:\"open\";\n"
        + &rule(r#"content:"b"; sid:4;"#);
    let options = ReadOptions {
        skip_invalid: true,
        ..Default::default()
    };
    let reading = read_with(text.as_bytes(), &options).unwrap();
    let names: Vec<_> = reading.set.rules.iter().map(|rule| &rule.name).collect();
    assert_eq!(names, ["1:1", "1:4"]);
    let remarks: Vec<_> = (reading.remarks.iter())
        .map(|remark| (remark.origin.line, remark.finding))
        .collect();
    use Omission::*;
    let expected = [(1, NoContent), (2, CommentedOut), (3, Invalid)];
    assert_eq!(
        remarks,
        expected.map(|(line, why)| (line, Finding::LeftOut(why)))
    );
}

#[test]
fn yaml_keeps_scalars_as_written_and_knows_its_lines() {
    let text = "# rules\npatterns:\n  - text: 007\n\n  - hex: 0010\n  - {name: n, text: Ab, nocase: true}\n  \
                - hex: 61 ?? 62\n  - regex: a+b\n";
    assert_eq!(
        patterns(text),
        [
            "f:3=007",
            r"f:5=\x00\x10",
            "n=Ab/i",
            "f:7=hex 61??62",
            "f:8=regex a+b"
        ]
    );
}

#[test]
fn clamav_signatures_say_where_they_are_matched_more_widely() {
    let text = "A:0:*:6162\nB:1:EP+5:4A4b:51:255\nC:0:2,4:6162\n";
    assert_eq!(patterns(text), ["A=ab", "B=JK", "C=hex 6162"]);
    let reading = read_with(text.as_bytes(), &ReadOptions::default()).unwrap();
    assert_eq!(reading.remarks.len(), 1);
    assert!(reading.remarks[0].reason.contains("EP+5"));
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let samples = [
        "one\n# note\ntwo|00|\n".to_owned(),
        "alert tcp any any -> any any (content:\"a\"; \\\n sid:1;)\n".to_owned(),
        "patterns:\n  - text: a\n  - hex: ff\n".to_owned(),
        "Sig:0:*:6162\nOther:0:*:63??\n".to_owned(),
    ];
    for clean in samples {
        let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            let text = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
            text.encode_utf16().flat_map(unit).collect()
        };
        for saved in [
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            format!("\u{feff}{clean}").into_bytes(),
            clean.trim_end().into(),
            [clean.as_bytes(), b"# caf\xe9\n"].concat(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ] {
            let found = patterns_with(&saved, &ReadOptions::default());
            assert_eq!(found, patterns(&clean), "{}", printable(&saved));
        }
    }
}

#[test]
fn bad_input_gets_file_line_and_cause() {
    let second = |options: &str| "# first\n".to_owned() + &rule(options);
    for (text, cause) in [
        ("ok\n|0g|".to_owned(), "bad hex"),
        ("ok\n|012|".into(), "odd number"),
        ("ok\na|00".into(), "never closed"),
        ("ok\n||".into(), "empty"),
        ("ok\na\\".into(), "backslash"),
        ("ok\n\x7fELF\0".into(), "binary"),
        ("ok\n\x01\x02\x03\x04\x05".into(), "binary"),
        (format!("ok\n{}", "a".repeat(70_000)), "limit is 65535"),
        (second(r#"content:"";"#), "empty"),
        (second(r#"content:"a;b;"#), "closing quote"),
        (second("content:a;"), "double quotes"),
        (second(r#"content:"a" nocase;"#), "; is missing"),
        (second(r#"msg:"m" content:"a";"#), "; is missing"),
        (
            second(r#"content:"a"; nocase content:"b";"#),
            "; is missing",
        ),
        (second(r#"nocase; content:"a";"#), "no content before"),
        (second(r#"content:"a"; sid:x;"#), "not a number"),
        (
            "\nalert tcp any any -> any any (content:\"a\";".into(),
            "no )",
        ),
        (
            "\nalert tcp any any -> any any content:\"a\";)".into(),
            "no (",
        ),
        ("\nalert tcp any any (content:\"a\";)".into(), "not a rule"),
        (second("sid:1;").replace(' ', "\u{a0}"), "no-break spaces"),
        (rule("sid:1;") + "stray words", "not a rule"),
        (rule("sid:1;") + "include other.rules", "include"),
        ("patterns:\n  - txet: a".into(), "unknown key"),
        ("patterns:\n  - text: ''".into(), "empty"),
        ("patterns:\n  - {text: a, hex: 00}".into(), "exactly one"),
        ("patterns:\n  - text: [a]".into(), "bad YAML"),
        (format!("patterns:\n {}", "[".repeat(9_000)), "nests"),
        ("A:0:*:61\nB:0:*:6z".into(), "bad hex"),
        ("A:0:*:61\nB:0:61".into(), "4 to 6 fields"),
    ] {
        let error = read_with(text.as_bytes(), &ReadOptions::default()).unwrap_err();
        let message = error.to_string();
        assert!(message.starts_with("dir/f:2: "), "{message}");
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn damaged_rules_never_panic() {
    let samples = [
        rule(r#"msg:"m"; content:!"a|0d|\;",nocase; fast_pattern; sid:1;"#),
        "patterns:\n  - {hex: '61(62|6364)!(65){1-2}6?', name: n}\n  - regex: ^a[b-c]{2}\n".into(),
        "Sig:0:1,2:61{2-}62*(63|64{2}65):51\n".into(),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut outcomes = [0, 0];
    for sample in samples.iter().cycle().take(6_000) {
        let mut text = sample.clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            match random.u8(..3) {
                0 => drop(text.remove(at)),
                1 => text.insert(at, text[random.usize(..text.len())]),
                _ => text[at] = random.u8(..),
            }
        }
        outcomes[usize::from(read_with(&text, &ReadOptions::default()).is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}
