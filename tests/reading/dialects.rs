//! Snort 2, Snort 3 and Suricata, each by its own rules. Snort's answers are from its source.

use serde_json::{Value, json};

use crate::common::{Sandbox, capture, frame};
use crate::{account, finds, names, rule};

#[test]
fn a_file_s_dialect_is_told_from_its_rules() {
    for (text, dialect) in [
        (rule(r#"content:"a";"#), "suricata"),
        (rule(r#"http.uri; content:"a";"#), "suricata"),
        (rule(r#"content:"|61,62|"; metadata:a b;"#), "suricata"),
        (rule(r#"content:"a"; metadata:service http;"#), "snort2"),
        (rule(r#"content:"a"; http_raw_cookie;"#), "snort2"),
        (rule(r#"content:"a",nocase;"#), "snort3"),
        (rule(r#"http_uri; content:"a";"#), "snort3"),
        (rule(r#"content:"a\n";"#), "snort3"),
        (rule(r#"msg:"a;b"; content:"a";"#), "snort3"),
        (rule(r#"/* note */ content:"a";"#), "snort3"),
        ("alert http (content:\"a\";)".into(), "snort3"),
    ] {
        let report = account(&Sandbox::with_rules(&text), "");
        assert_eq!(report["files"][0]["dialect"], dialect, "{text}");
    }
}

#[test]
fn a_rule_of_another_dialect_than_its_file_s_is_read_in_its_own() {
    let rules = [
        r#"http.uri; content:"x";"#,
        r#"dns.query; content:"y";"#,
        r#"content:"a\x42";"#,
    ];
    let numbered = (1..)
        .zip(rules)
        .map(|(sid, options)| rule(options).replace("sid:1", &format!("sid:{sid}")));
    let sandbox = Sandbox::with_rules(&numbered.collect::<String>());
    sandbox.write("input", "aB");
    assert_eq!(names(&sandbox, ""), ["1:3"]);
    sandbox
        .run("check rules")
        .exits(0, "rules:3: this is read as a rule for Snort 3");
}

#[test]
fn the_same_words_mean_what_each_dialect_says() {
    // Whether Snort 2, Snort 3 and Suricata match, and whether a file that fits them all does.
    for (options, input, expected) in [
        (r#"content:"a\x41\t";"#, &b"aA\t"[..], "-3-?"),
        (r#"content:"a\x41\t";"#, b"ax41t", "2-s-"),
        (r#"content:"|4 1|";"#, b"\x04\x01", "-3--"),
        (r#"content:"|4 1|";"#, b"A", "2-s?"),
        (r#"content:"a"; offset:010;"#, b"........a", "--s?"),
        (r#"content:"a"; depth:010;"#, b".........a", "23-?"),
        (r#"content:"a"; dsize:1<>3;"#, b"abc", "2--?"),
        (
            r#"content:"a b"; http_uri; content:"c d";"#,
            b"a+b c d",
            "2-s?",
        ),
        (
            r#"content:"a b"; http_uri; content:"c d";"#,
            b"a b c+d",
            "-3--",
        ),
    ] {
        let flags = [
            "--dialect snort2",
            "--dialect snort3",
            "--dialect suricata",
            "",
        ];
        for (flag, answer) in flags.into_iter().zip(expected.chars()) {
            let found = finds(&rule(options), input, &format!("--report rules {flag}"));
            assert_eq!(found, answer != '-', "{options} {flag}");
        }
    }
}

#[test]
fn a_dialect_that_is_given_refuses_the_others_quotes_and_hex() {
    for (options, dialect, cause) in [
        (r#"content:"a;b";"#, "suricata", "closing quote"),
        (r#"content:"|61,62|";"#, "snort3", "bad hex"),
        (r#"content:"a",width 24;"#, "snort3", "width must be"),
    ] {
        let sandbox = Sandbox::with_rules(&rule(options));
        sandbox
            .run(&format!("check rules --dialect {dialect}"))
            .exits(2, cause);
    }
}

#[test]
fn snort_3_widens_a_content_in_either_byte_order() {
    for (modifiers, input) in [
        ("width 16", &b"\0a\0b"[..]),
        ("endian little,width 16,nocase", b"A\0B\0"),
        ("width 32,endian little", b"a\0\0\0b\0\0\0"),
    ] {
        let rules = rule(&format!(r#"content:"ab",{modifiers};"#));
        assert!(
            finds(&rules, input, "") && !finds(&rules, b"ab", ""),
            "{modifiers}"
        );
    }
}

#[test]
fn snort_3_has_comments_wherever_a_word_may_start() {
    let sandbox = Sandbox::with_rules(
        r#"alert tcp ( content:"a"; sid:1; ) /* a note */ alert tcp ( content:"a"; sid:2; )
/* off:
alert tcp ( content:"Accept: */*"; content:"a"; sid:90; )
*/ alert tcp ( /* content:"z"; */ content:"a"; # sid:91;
   pcre:"/["]/"; sid:3; ) # C:\
alert tcp ( msg:"/* # ;"; content:"a"; reference:url,x.org/#top; sid:4; )
#begin
alert tcp ( content:"a"; sid:92; )
#end
"#,
    );
    sandbox.write("input", "a");
    assert_eq!(
        names(&sandbox, "--report rules"),
        ["1:1", "1:2", "1:3", "1:4"]
    );
    sandbox.write(
        "rules",
        "alert tcp (content:\"a\";)\n/* never closed\nalert tcp (content:\"b\";)",
    );
    sandbox
        .run("check rules")
        .exits(2, "rules:2: a comment is never closed");
    // Elsewhere such a line is a comment like any other.
    sandbox.write(
        "rules",
        format!("#begin\n{}#end\n", rule(r#"content:"a";"#)),
    );
    assert_eq!(names(&sandbox, ""), ["1:1"]);
}

#[test]
fn ports_follow_the_dialect_its_services_and_its_configuration() {
    let sandbox = Sandbox::new();
    let frames = [80, 8080, 9].map(|port| frame(6, [1, port], b"a"));
    sandbox.write("input", capture(frames));
    sandbox.write(
        "defaults.lua",
        "-- OLD_PORTS = '1'\nMAIL_PORTS = ' 9'\nWEB_PORTS =\n[[\n  80 81\n]]\n\
         HTTP_PORTS = WEB_PORTS .. MAIL_PORTS\nvariables = { ports = {\n  HTTP_PORTS = HTTP_PORTS,\n} }\n",
    );
    sandbox.write(
        "braces.yaml",
        "vars:\n  port-groups: {A_PORTS: \"1:2\",\n    HTTP_PORTS: \"[9,8080]\"}\n",
    );
    sandbox.write(
        "bare.yaml",
        "vars:\n  port-groups: {A_PORTS: [1,2], HTTP_PORTS: [9,8080]}\n",
    );
    for (options, flags, packets) in [
        (r#"content:"a";"#, "", "0"),
        (r#"content:"a";"#, "--dialect snort2", "01"),
        (r#"content:"a",nocase;"#, "", "01"),
        (r#"content:"a",nocase;"#, "--port-vars defaults.lua", "02"),
        (r#"content:"a";"#, "--port-vars braces.yaml", "12"),
        (r#"content:"a";"#, "--port-vars bare.yaml", "12"),
        (r#"content:"a"; service:http;"#, "", "012"),
        (r#"http_uri; content:"a";"#, "", "012"),
        (
            r#"content:"a"; metadata:policy x, service http;"#,
            "",
            "012",
        ),
        (
            r#"content:"a"; metadata:service http;"#,
            "--dialect suricata",
            "0",
        ),
    ] {
        sandbox.write(
            "rules",
            format!("alert tcp any any -> any $HTTP_PORTS ({options})"),
        );
        let scan = format!("scan rules --report rules --framing ethernet --input input {flags}");
        let lines = sandbox.run(&scan).ok().stdout;
        let found: String = lines.lines().map(|line| &line[..1]).collect();
        assert_eq!(found, packets, "{options} {flags}");
    }
}

#[test]
fn actions_reach_the_manifest_and_the_json() {
    let cases = [
        ("alert", "", json!(["alert", true, null, "alert"])),
        ("drop", "", json!(["drop", true, "drop", "alert"])),
        ("pass", "", json!(["pass", false, "pass", "match"])),
        ("pass", "alert;", json!(["pass", true, "pass", "alert"])),
        (
            "alert",
            "noalert;",
            json!(["noalert", false, "noalert", "match"]),
        ),
        (
            "alert",
            "flowbits:noalert;",
            json!(["noalert", false, "noalert", "match"]),
        ),
        ("drop", "noalert;", json!(["drop", false, "drop", "match"])),
    ];
    for (action, options, expected) in cases {
        let rules = format!("{action} ip any any -> any any (content:\"a\"; {options} sid:1;)");
        let sandbox = Sandbox::with_rules(&rules);
        sandbox.write("input", "a");
        sandbox
            .run("verilog rules --report rules --engine bfsm")
            .ok();
        let rule = &sandbox.json("rtl_out/patgen.json")["rules"][0];
        let line = sandbox.run("scan --core rtl_out --json --input input").ok();
        let line: Value = serde_json::from_str(&line.stdout).unwrap();
        let found = json!([
            rule["action"],
            rule["alerts"],
            line["action"],
            line["event_type"]
        ]);
        assert_eq!(found, expected);
    }
}

#[test]
fn of_two_rules_with_one_sid_the_ids_s_own_choice_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("input", "a b");
    for (revisions, flags, id) in [
        ([2, 1], "", 0),
        ([1, 2], "", 1),
        ([1, 1], "--dialect suricata", 0),
        ([1, 1], "--dialect snort3", 1),
    ] {
        sandbox.write(
            "rules",
            rule(&format!("content:\"a\"; rev:{};", revisions[0])),
        );
        sandbox.write(
            "more",
            rule(&format!("content:\"b\"; rev:{};", revisions[1])),
        );
        let run = sandbox.run(&format!(
            "scan rules more --report rules --input input {flags}"
        ));
        assert_eq!(
            run.exits(0, "1:1 is also at").stdout,
            format!("0\t3\t{id}\t1:1\n")
        );
    }
    // Each group is a rule set of its own.
    let run = sandbox.run("scan --group a=rules --group b=more --report rules --input input");
    assert_eq!(run.ok().stdout.lines().count(), 2);
}

#[test]
fn every_form_of_disable_conf_is_read() {
    let sandbox = Sandbox::with_rules("alert ip any any -> any any (content:\"b\"; sid:2;)");
    sandbox.write(
        "set/web-1.rules",
        rule(r#"content:"a"; metadata:kind Odd one; rev:3;"#),
    );
    sandbox.write("input", "a");
    for (entry, disables) in [
        ("7, 1:1", true),
        ("1:1:3", true),
        ("1:1:2", false),
        ("2:1", false),
        ("web-1.rules", true),
        ("web-[0-9].rules", true),
        ("group: web-*", true),
        ("group:web", false),
        ("filename:set/web-?.rules", true),
        ("filename:*/other.rules", false),
        ("re:CONTENT:.a # a note", true),
        ("metadata: kind odd one", true),
        ("metadata: kind odd", false),
    ] {
        sandbox.write("disable.conf", entry);
        let found = names(&sandbox, "--disable disable.conf -- set");
        assert_eq!(found.is_empty(), disables, "{entry}");
    }
    sandbox.write("disable.conf", "*");
    sandbox
        .run("check rules set --disable disable.conf")
        .exits(2, "every rule is left out");
}
