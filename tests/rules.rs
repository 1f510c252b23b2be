//! `--report rules`: conditions, classes, headers, and the lines for a host.

mod common;

use common::random_rules::{LETTERS_AND_NUMBERS, RandomRule, Trial};
use common::{Sandbox, capture, engines, frame, word};
use serde_json::{Value, json};

#[test]
fn random_rules_agree_with_a_backtracking_search_and_with_the_rtl() {
    let random = &mut fastrand::Rng::with_seed(9);
    for (engine, width) in engines().iter().zip([1, 16, 2, 4, 1, 8]) {
        let rules: Vec<_> = (0..80)
            .map(|sid| RandomRule::of_contents(random, sid))
            .collect();
        let packets: Vec<_> = (0..60)
            .map(|index| word(random, ["ab.", "ab.........."][index % 2], 0, 50))
            .collect();
        let flags = format!("--bytes-per-cycle {width}");
        let trial = Trial::new(&rules, &packets, "circuit", engine, &flags);
        assert!(trial.prove_models() > 50);
        trial.prove_rtl();
    }
}

#[test]
fn a_circuit_misses_no_rule_whose_numbers_it_leaves_out() {
    let random = &mut fastrand::Rng::with_seed(10);
    let rules: Vec<_> = (0..500)
        .map(|sid| RandomRule::with_numbers(random, sid))
        .collect();
    let packets: Vec<_> = (0..100)
        .map(|_| word(random, LETTERS_AND_NUMBERS, 0, 60))
        .collect();
    assert!(Trial::new(&rules, &packets, "circuit", "bitsplit", "").prove_models() > 100);
}

/// The class of a rule with these options, and whether it is reported for a payload.
fn judge(options: &str, payload: &[u8]) -> (String, bool) {
    let sandbox = Sandbox::with_rules(&format!(
        "alert tcp any any -> any any ({options} sid:1;)\nalert ip any any -> any any (content:\"never\"; sid:2;)"
    ));
    sandbox.write("input", payload);
    let report: Value =
        serde_json::from_str(&sandbox.run("check rules --json").ok().stdout).unwrap();
    let class = report["inexact"][0]["class"]
        .as_str()
        .unwrap_or("exact")
        .to_owned();
    (
        class,
        !sandbox
            .run("scan rules --report rules --input input")
            .ok()
            .stdout
            .is_empty(),
    )
}

#[test]
fn each_class_and_buffer_is_matched_as_it_travels() {
    for (options, payload, class, reported) in [
        (
            r#"flow:established; content:"ab"; startswith;"#,
            &b"xab"[..],
            "exact",
            false,
        ),
        (
            r#"content:"ab"; pcre:"/c/"; content:"d"; within:1;"#,
            b"ab.cd",
            "candidate",
            true,
        ),
        (
            r#"content:"ab"; content:"cd"; distance:size;"#,
            b"abcd",
            "candidate",
            true,
        ),
        (
            r#"http.uri; content:"/admin"; depth:6; content:!"x";"#,
            b"GET /admin x",
            "raw_only",
            true,
        ),
        (
            r#"content:"/admin"; http_uri; content:"GET"; depth:3;"#,
            b" GET /admin",
            "raw_only",
            false,
        ),
        (
            r#"http_uri; content:"/admin",depth 6; service:http;"#,
            b"GET /admin",
            "raw_only",
            true,
        ),
        (
            r#"http.host; dotprefix; content:".evil.com"; endswith;"#,
            b"Host: EVIL.com\r\n",
            "raw_only",
            true,
        ),
        (
            r#"dns.query; content:".evil.com"; endswith;"#,
            b"\x01a\x04evil\x03com\0",
            "raw_only",
            true,
        ),
        (
            r#"dns.query; content:".evil.com"; endswith;"#,
            b"\x05devil\x03com\0",
            "raw_only",
            false,
        ),
        (
            r#"dns.query; content:"evil.co";"#,
            b"\x04evil\x07company\0",
            "raw_only",
            true,
        ),
        (
            r#"http.header; content:"Host: a|0d 0a|Accept: b|0d 0a|";"#,
            b"GET /\r\nHost: a\r\nCookie: c\r\nAccept: b\r\n\r\n",
            "raw_only",
            true,
        ),
        (
            r#"content:"Host: a|0d 0a|Accept"; http_header;"#,
            b"GET /\r\nHost: a\r\nX-Accept: b\r\n\r\n",
            "raw_only",
            false,
        ),
        (
            r#"http.header_names; content:"|0d 0a|Host|0d 0a|Accept|0d 0a 0d 0a|";"#,
            b"GET /\r\nHost: a\r\nAccept: b\r\n\r\n",
            "raw_only",
            true,
        ),
        (
            r#"tls.cert_subject; content:"C=AU, O=Some Name";"#,
            b"\x13\x02AU1\x0c\x09Some Name",
            "raw_only",
            true,
        ),
        (
            r#"tls.cert_serial; content:"00:AB:12";"#,
            b"\x02\x03\x00\xab\x12",
            "raw_only",
            true,
        ),
        (
            r#"ja3.hash; content:"0123456789abcdef";"#,
            b"0123456789abcdef",
            "not_covered",
            false,
        ),
        (
            r#"http.user_agent; content:"x";"#,
            b"\r\nUser-Agent: x",
            "raw_only",
            true,
        ),
        ("itype:8;", b"x", "not_covered", false),
    ] {
        assert_eq!(
            judge(options, payload),
            (class.into(), reported),
            "{options}"
        );
    }
}

#[test]
fn yaml_says_the_same_things() {
    let sandbox = Sandbox::with_rules(
        "patterns:\n- name: login\n  msg: A login\n  dsize: '<20'\n  contents:\n  - {text: USER, startswith: true}\n  \
         - {text: root, distance: 1, within: 4, nocase: true}\n  - {hex: 21??21, negated: true}\n",
    );
    let inputs = sandbox.packets(&[
        "USER Root",
        "USER  root",
        " USER root",
        "USER root !x!",
        "USER root and many more bytes",
    ]);
    sandbox.run("verilog rules --report rules").ok();
    assert_eq!(
        sandbox
            .run_with("sim --simulator icarus --input", &inputs)
            .ok()
            .stdout,
        "0\t9\t0\tlogin\n"
    );
    assert_eq!(
        sandbox.json("rtl_out/patgen.json")["rules"][0]["msg"],
        "A login"
    );
}

#[test]
fn with_frames_the_protocol_and_the_ports_must_fit() {
    let sandbox = Sandbox::with_rules(
        "alert tcp any any -> any $HTTP_PORTS (msg:\"Say \\\"hi\\\"\"; content:\"hi\"; sid:1;)\n\
         alert udp any [1000:2000, !1500] <> any 53 (content:\"hi\"; sid:2;)",
    );
    let frames = [
        (6, [9, 80]),
        (6, [9, 8080]),
        (17, [9, 80]),
        (17, [53, 1000]),
        (17, [1500, 53]),
        (99, [0, 0]),
    ];
    sandbox.write(
        "frames",
        capture(frames.map(|(protocol, ports)| frame(protocol, ports, b"hi"))),
    );
    sandbox.write("suricata.yaml", "%YAML 1.1\n---\nvars:\n  port-groups:\n    # ours\n    HTTP_PORTS: \"[8080,8081]\"\nother: 1\n");
    sandbox.write(
        "snort.conf",
        "var HOME_NET any\nportvar HTTP_PORTS [80,\\\n  8080]\n",
    );
    for (flags, expected) in [
        ("", "00 31 50 51"),
        ("--port-vars suricata.yaml", "10 31 50 51"),
        ("--port-vars snort.conf", "00 10 31 50 51"),
        ("--port-var HTTP_PORTS=!80", "10 31 50 51"),
    ] {
        sandbox
            .run(&format!(
                "verilog rules --report rules --framing ethernet --bytes-per-cycle 4 {flags}"
            ))
            .ok();
        let lines = sandbox
            .run("sim --simulator icarus --input frames")
            .ok()
            .stdout;
        let pair = |line: &str| line.split('\t').step_by(2).collect::<String>();
        assert_eq!(
            lines.lines().map(pair).collect::<Vec<_>>().join(" "),
            expected,
            "{flags}"
        );
    }
    sandbox
        .run("check rules --port-var A=$A")
        .exits(2, "nest more than");

    let lines = sandbox
        .run("scan rules --report rules --json --input frames")
        .ok()
        .stdout;
    let expected = json!({
        "timestamp": "1970-01-01T00:00:00.000005+0000", "pcap_cnt": 1, "event_type": "alert", "proto": "TCP",
        "src_ip": "10.0.0.1", "src_port": 9, "dest_ip": "10.0.0.2", "dest_port": 80,
        "packet": 0, "end": 2, "id": 0, "name": "1:1", "class": "exact",
        "alert": {"gid": 1, "signature_id": 1, "signature": "Say \"hi\""},
    });
    assert_eq!(
        serde_json::from_str::<Value>(lines.lines().next().unwrap()).unwrap(),
        expected
    );
}

#[test]
fn an_archive_reads_like_a_folder_and_rules_can_be_left_out() {
    let sandbox = Sandbox::new();
    let rule = |sid: usize, text: &str| {
        format!(
            "alert tcp any any -> any any (msg:\"{text}\"; content:\"{text}\"; metadata: a b, tag {text}; sid:{sid};)\n"
        )
    };
    sandbox.write(
        "rules/b.rules",
        [
            rule(3, "three"),
            rule(4, "four"),
            rule(5, "5"),
            rule(6, "six"),
            rule(7, "seven"),
        ]
        .concat(),
    );
    sandbox.write("rules/a.rules", [rule(1, "one"), rule(2, "two")].concat());
    sandbox.write("rules/LICENSE", "text");
    sandbox.tool("", "tar czf daily.tar.gz rules").ok();
    sandbox.write("input", "one two three four 5 six seven");
    let scan = |rules: &str| {
        sandbox
            .run(&format!("scan {rules} --input input"))
            .ok()
            .stdout
    };
    assert_eq!(scan("daily.tar.gz"), scan("rules"));

    sandbox.write(
        "disable.conf",
        "# ours\r\n1:3 # noisy\r\nre:FO.R\r\ngroup:a.rules\r\nmetadata: tag six\r\n",
    );
    let flags = "daily.tar.gz --disable disable.conf --min-length 2";
    assert_eq!(scan(flags), "0\t30\t0\t1:7\n");
    let account = sandbox.run(&format!("check {flags}")).ok().stdout;
    assert!(
        account.contains("5 left out: disabled") && account.contains("1 pattern left out: shorter"),
        "{account}"
    );
    sandbox.write("disable.conf", "\nsid 7\n");
    sandbox
        .run(&format!("check {flags}"))
        .exits(2, "disable.conf:2");
    let archive = std::fs::read(sandbox.path("daily.tar.gz")).unwrap();
    sandbox.write("cut.tar.gz", &archive[..archive.len() - 20]);
    sandbox
        .run("check cut.tar.gz")
        .exits(2, "not a whole .tar.gz");
}

#[test]
fn sim_holds_a_core_against_the_rules_as_written() {
    let far = "content:\"a\"; content:\"b\"; distance:600; within:1;";
    let sandbox = Sandbox::with_rules(&format!("alert ip any any -> any any ({far} sid:1;)"));
    sandbox.run("verilog rules --report rules").ok();
    let manifest = sandbox.json("rtl_out/patgen.json");
    let rule = &manifest["rules"][0];
    assert!(rule["written"]["terms"][1]["within"] == 1 && rule["class"] == "candidate");
    assert!(rule["conditions"]["terms"][1]["within"].is_null());
    sandbox.write("near", "ab");
    sandbox.write("beyond", format!("a{:700}b", ""));
    let simulate = || sandbox.run("sim --simulator icarus --input near beyond");
    assert_eq!(simulate().ok().stdout, "1\t702\t0\t1:1\n");
    // As if weakening had lost a match, and as if it had kept the class.
    for (key, value, verdict) in [
        ("/rules/0/written/terms/1/from", json!(0), "misses"),
        ("/rules/0/class", json!("exact"), "wrongly reports"),
    ] {
        let mut edited = manifest.clone();
        *edited.pointer_mut(key).unwrap() = value;
        sandbox.write("rtl_out/patgen.json", edited.to_string());
        simulate().exits(1, verdict);
    }
}
