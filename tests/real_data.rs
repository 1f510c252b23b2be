//! Real rules and traffic, from the folder that `PATGEN_DATA` names. The counts are those of a
//! separate parser and of tshark.

mod common;

use common::{Sandbox, data, engines, files_in};
use serde_json::{Value, json};

fn check(set: &std::path::Path, select: &str) -> Value {
    let run = Sandbox::new().run_with(
        &format!("check --json --select {select}"),
        &[set.display().to_string()],
    );
    serde_json::from_str(&run.ok().stdout).unwrap()
}

#[test]
fn rule_sets_read_with_the_known_counts() {
    let Some(data) = data("rule counts") else {
        return;
    };
    for (set, select, expected) in [
        (
            "snort-2.2.0",
            "all",
            json!([2193, 1895, 23614, 1077, 122, [39, 46, 53]]),
        ),
        (
            "snort-2.2.0",
            "fast",
            json!([2193, 1627, 21768, 986, 122, [20, 24, 37]]),
        ),
        (
            "emerging-threats",
            "all",
            json!([19559, 23486, 399849, 10844, 660, [76, 225, 364]]),
        ),
        (
            "emerging-threats",
            "fast",
            json!([19559, 14817, 278321, 6928, 660, [15, 55, 107]]),
        ),
    ] {
        let report = check(&data.join(set), select);
        let found = [
            "rules",
            "patterns",
            "characters",
            "nocase",
            "longest",
            "short",
        ]
        .map(|key| &report[key]);
        assert_eq!(json!(found), expected, "{set} {select}");
        let left_out = report["left_out"].as_array().unwrap();
        let unused = left_out
            .iter()
            .filter(|note| note["kind"] != "commented_out")
            .count();
        assert_eq!(
            report["rules"],
            report["used"].as_u64().unwrap() + unused as u64
        );
    }
    for (set, key, count) in [
        ("snort3-community", "rules", 4004),
        ("alerts", "rules", 46),
        ("clamav/rfxn.ndb", "rules", 1866),
        ("clamav/daily.ndb", "rules", 187),
        ("subsets/clamav-117.ndb", "characters", 10803),
        ("subsets/snort-1568-chars.txt", "characters", 1568),
        ("subsets/snort-6058-chars.txt", "characters", 6058),
        ("subsets/snort-400-strings.txt", "patterns", 400),
    ] {
        assert_eq!(check(&data.join(set), "all")[key], count, "{set}");
    }
}

#[test]
fn every_link_type_gives_the_known_payloads() {
    let Some(data) = data("link types") else {
        return;
    };
    let sandbox = Sandbox::with_rules("x");
    for (file, payloads) in [
        ("big-endian.pcap", "128 packets, 17440 bytes"),
        ("ipv4.pcapng", "8 packets, 576 bytes"),
        ("ipv6-fragments.pcap", "1 packet, 1000 bytes"),
        ("linux-cooked.pcap", "5 packets, 381 bytes"),
        ("linux-cooked-v2.pcap", "1 packet, 82 bytes"),
        ("loopback-ipv6.pcap", "3 packets, 791 bytes"),
        ("nanosecond.pcap", "2 packets, 80 bytes"),
        ("raw-ip.pcap", "7 packets, 2196 bytes"),
        ("vlan-gre.pcap", "3 packets, 12 bytes"),
    ] {
        let capture = std::fs::read(data.join("link-types").join(file)).unwrap();
        sandbox.write("whole", &capture);
        sandbox
            .run("scan rules --input whole")
            .exits(0, &format!(" in {payloads}"));
        sandbox.write("cut", &capture[..capture.len() - 9]);
        sandbox
            .run("scan rules --input cut")
            .exits(0, "warning: cut: the capture is cut off");
    }
}

/// Runs the whole Snort 2.2.0 set on the captures, where it must sustain `rate` bytes a cycle.
fn whole_snort_set(flags: &str, rate: f64) {
    let Some(data) = data("the whole Snort set") else {
        return;
    };
    let captures = files_in(&data.join("traffic"), ".pcap");
    let sandbox = Sandbox::new();
    sandbox
        .run_with(
            &format!("verilog {flags}"),
            &[data.join("snort-2.2.0").display().to_string()],
        )
        .ok();
    let simulated = sandbox
        .run_with("sim --simulator verilator --stats stats --input", &captures)
        .ok();
    let scanned = sandbox
        .run_with("scan --core rtl_out --input", &captures)
        .ok();
    assert!(simulated.stdout == scanned.stdout);
    let stats = sandbox.json("stats");
    assert!(stats["matches"].as_u64() > Some(100_000), "{stats}");
    assert!(stats["bytes_per_cycle"].as_f64() >= Some(rate), "{stats}");
}

#[test]
fn bitsplit_reports_first_matches_on_the_captures() {
    whole_snort_set("--engine bitsplit --target ecp5-85k --report first", 0.99);
}

#[test]
fn wide_shiftor_reports_first_matches_on_the_captures() {
    whole_snort_set("--engine shiftor --bytes-per-cycle 4 --report first", 3.9);
}

#[test]
fn bfsm_reports_every_match_on_the_captures() {
    whole_snort_set("--engine bfsm --channels 2", 1.88);
}

#[test]
fn table_walks_of_the_real_sets_match_the_golden_model() {
    let Some(data) = data("table walks") else {
        return;
    };
    let sandbox = Sandbox::new();
    for (set, capture) in [
        ("snort-2.2.0", "smb.pcap"),
        ("emerging-threats", "http-ranges.pcap"),
    ] {
        let paths = [
            data.join(set),
            "--input".into(),
            data.join("traffic").join(capture),
        ];
        let paths = paths.map(|path| path.display().to_string());
        let golden = sandbox.run_with("scan", &paths).ok().stdout;
        assert!(golden.lines().count() > 10_000);
        for engine in engines() {
            let walked = sandbox
                .run_with(&format!("scan --engine {engine}"), &paths)
                .ok()
                .stdout;
            assert!(walked == golden, "{engine} on {set}");
        }
    }
}

#[test]
fn hybrid_reports_first_matches_on_the_captures() {
    whole_snort_set(
        "--engine hybrid --bytes-per-cycle 8 --report first --records-per-cycle 2 --framing ethernet",
        6.5,
    );
}

/// Zeros name one bucket at every byte, so no other window may share it.
#[test]
fn hybrid_keeps_up_its_rate_where_runs_go_to_its_verifier() {
    let Some(data) = data("the hybrid engine's rate with rules") else {
        return;
    };
    let mut paths = vec![
        data.join("snort-2.2.0").display().to_string(),
        "--input".into(),
    ];
    paths.extend(files_in(&data.join("traffic"), ".pcap"));
    let line = "compare --json --report rules --bytes-per-cycle 4";
    let json = Sandbox::new().run_with(line, &paths).ok().stdout;
    let comparison: Value = serde_json::from_str(&json).unwrap();
    let mut rows = comparison["engines"].as_array().unwrap().iter();
    let hybrid = rows.find(|row| row["engine"] == "hybrid").unwrap();
    assert!(hybrid["bytes_per_cycle"].as_f64() > Some(1.15), "{hybrid}");
}

#[test]
fn rules_are_decided_on_the_captures() {
    let Some(data) = data("rules on the captures") else {
        return;
    };
    let sandbox = Sandbox::new();
    let captures = files_in(&data.join("traffic"), "ra");
    sandbox
        .run_with(
            "verilog --engine bfsm --report rules --framing ethernet",
            &[data.join("snort-2.2.0").display().to_string()],
        )
        .ok();
    let lan = data.join("traffic/lan.pcap").display().to_string();
    let lines = sandbox
        .run_with(
            "sim --simulator verilator --input",
            &[&captures[..], &[lan]].concat(),
        )
        .ok()
        .stdout;
    assert!(lines.lines().count() > 500);
}

#[test]
fn rules_under_overload_keep_to_the_contract() {
    let Some(data) = data("rules under overload") else {
        return;
    };
    let sandbox = Sandbox::new();
    let files = ["exploit", "netbios", "web-misc"];
    let files = files.map(|name| {
        data.join(format!("snort-2.2.0/{name}.rules"))
            .display()
            .to_string()
    });
    let flags = "--engine hybrid --bytes-per-cycle 8 --report rules --overflow drop";
    sandbox.run_with(&format!("verilog {flags}"), &files).ok();
    let captures = files_in(&data.join("traffic"), ".pcap");
    sandbox
        .run_with("sim --simulator verilator --stats stats --input", &captures)
        .ok();
    assert!(sandbox.json("stats")["lost_packets"].as_u64() > Some(100));
}

#[test]
fn frames_give_the_payloads_that_the_capture_reader_gives() {
    let Some(data) = data("frames") else { return };
    let sandbox = Sandbox::with_rules("a\ne\n|00|\n|01|\n");
    for capture in ["dns", "industrial", "rdp", "http-download"].map(|name| {
        [data
            .join(format!("traffic/{name}.pcap"))
            .display()
            .to_string()]
    }) {
        let ends = |framing: &str| {
            let lines = sandbox
                .run_with(
                    &format!("scan rules --json --framing {framing} --input"),
                    &capture,
                )
                .ok()
                .stdout;
            let lines = lines
                .lines()
                .map(|line| serde_json::from_str::<Value>(line).unwrap())
                .filter(|line| !line["proto"].is_null());
            lines
                .map(|line| json!([line["pcap_cnt"], line["end"], line["id"], line["src_port"]]))
                .collect::<Vec<_>>()
        };
        let framed = ends("ethernet");
        assert!(
            framed.len() > 1000 && framed == ends("payload"),
            "{capture:?}"
        );
    }
}

#[test]
fn every_alert_that_suricata_demands_is_reported() {
    let Some(data) = data("alerts") else { return };
    let sandbox = Sandbox::new();
    let folder = data.join("alerts");
    for (case, sids) in std::fs::read_to_string(folder.join("expected.tsv"))
        .unwrap()
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once('\t'))
    {
        let paths = [
            folder.join(format!("{case}.rules")),
            "--input".into(),
            folder.join(format!("{case}.pcap")),
        ]
        .map(|path| path.display().to_string());
        for flags in [
            "--framing payload",
            "--framing ethernet",
            "--framing payload --checker tables",
            "--framing ethernet --checker tables",
        ] {
            let lines = sandbox
                .run_with(&format!("scan --report rules {flags}"), &paths)
                .ok()
                .stdout;
            assert!(
                sids.split(' ')
                    .all(|sid| lines.contains(&format!("\t1:{sid}\n"))),
                "{case} with {flags}:\n{lines}"
            );
        }
    }
}

/// For each buffer, the first Emerging Threats rule whose one content is plain text in it must be
/// reported for a packet that has the text as it travels.
#[test]
fn a_real_rule_of_each_buffer_is_triggered() {
    let Some(data) = data("buffers") else { return };
    let sandbox = Sandbox::new();
    let folder = data.join("emerging-threats");
    let text: String = files_in(&folder, ".rules")
        .iter()
        .map(|file| String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned())
        .collect();
    let labels = |name: &str| {
        name.split('.')
            .filter(|label| !label.is_empty())
            .flat_map(|label| [&[label.len() as u8], label.as_bytes()].concat())
            .chain([0])
            .collect()
    };
    let buffers = [
        "http.uri",
        "http.user_agent",
        "http.host",
        "http.header",
        "http.request_body",
        "http.cookie",
        "file.data",
        "tls.sni",
        "tls.cert_subject",
        "dns.query",
        "dns.query; dotprefix",
    ];
    let mut packets = Vec::<Vec<u8>>::new();
    let mut sids = Vec::new();
    for buffer in buffers {
        let found = text
            .lines()
            .filter(|line| line.starts_with("alert") && line.matches("content:").count() == 1)
            .find_map(|line| {
                let content = line
                    .split_once(&format!("{buffer}; content:\""))?
                    .1
                    .split_once('"')?
                    .0;
                (content.len() > 5 && !content.contains(['|', '\\', ',']))
                    .then_some((content, line.split_once("sid:")?.1.split_once(';')?.0))
            });
        let (content, sid) = found.unwrap_or_else(|| panic!("no rule for {buffer}"));
        packets.push(match buffer {
            "http.host" => {
                format!("GET / HTTP/1.1\r\nHost: {}\r\n\r\n", content.to_uppercase()).into()
            }
            "tls.cert_subject" => [
                b"\x06\x03U\x04\x03\x0c\x20",
                content.rsplit('=').next().unwrap().as_bytes(),
            ]
            .concat(),
            _ if buffer.starts_with("dns") => labels(content),
            _ => format!("some bytes before {content} and after").into(),
        });
        sids.push(sid);
    }
    let arguments = [
        vec![folder.display().to_string(), "--input".into()],
        sandbox.packets(&packets),
    ]
    .concat();
    let lines = sandbox
        .run_with("scan --report rules", &arguments)
        .ok()
        .stdout;
    for (packet, sid) in sids.iter().enumerate() {
        assert!(
            lines
                .lines()
                .any(|line| line.starts_with(&format!("{packet}\t"))
                    && line.ends_with(&format!("\t1:{sid}"))),
            "{}: {sid}",
            buffers[packet]
        );
    }
}

/// Bytes that hold a signature of plain hex, nibble wildcards and gaps, with each gap at its shortest.
fn holding(signature: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut rest = signature;
    while !rest.is_empty() {
        let (item, after) = rest.split_at(match rest.as_bytes()[0] {
            b'*' => 1,
            b'{' | b'[' | b'(' => rest.find(['}', ']', ')'])? + 1,
            _ => 2,
        });
        match item.as_bytes()[0] {
            b'*' => {}
            b'{' | b'[' => bytes.extend(vec![
                b'~';
                item[1..item.len() - 1]
                    .split('-')
                    .next()?
                    .parse()
                    .unwrap_or(0)
            ]),
            b'(' => bytes.extend(holding(item[1..item.len() - 1].split('|').next_back()?)?),
            _ => bytes.push(u8::from_str_radix(&item.replace('?', "7"), 16).ok()?),
        }
        rest = after;
    }
    Some(bytes)
}

#[test]
fn clamscan_and_the_rtl_name_the_same_signatures() {
    let Some(data) = data("ClamAV") else { return };
    let sandbox = Sandbox::new();
    let mut database = "Shifted:0:0,4:6162{2-4}6364\n".to_owned();
    let mut packets = vec![b"xab..cd".to_vec(), b"xxxxxab..cd".to_vec()];
    for line in std::fs::read_to_string(data.join("clamav/daily.ndb"))
        .unwrap()
        .lines()
    {
        let fields: Vec<_> = line.split(':').collect();
        let first = fields[2].split(',').next().unwrap().parse::<usize>().ok();
        database += &format!(
            "{}:0:{}:{}\n",
            fields[0],
            first.map_or("*", |_| fields[2]),
            fields[3]
        );
        let Some(bytes) = holding(fields[3]) else {
            continue;
        };
        let whole = [vec![b' '; first.unwrap_or(9)], bytes].concat();
        let mut missed = whole.clone();
        missed.remove(whole.len() - fields[3].len().min(8) / 2);
        packets.extend([whole, missed]);
    }
    sandbox.write("all.ndb", database);
    let inputs = sandbox.packets(&packets);
    let lines = sandbox
        .run_with("scan all.ndb --report first --input", &inputs)
        .ok()
        .stdout;
    // Two signatures have the same bytes, so they are one pattern but two rules.
    let named = sandbox
        .run_with("scan all.ndb --report rules --input", &inputs)
        .ok()
        .stdout;
    let mut ours: Vec<_> = named
        .lines()
        .map(|line| {
            format!(
                "p{}: {}",
                line.split('\t').next().unwrap(),
                line.rsplit('\t').next().unwrap()
            )
        })
        .collect();
    let flags = "--allmatch --no-summary --normalize=no --scan-html=no --scan-pe=no --scan-archive=no --scan-mail=no";
    let report = sandbox
        .tool(
            "",
            &format!("clamscan -d all.ndb {flags} {}", inputs.join(" ")),
        )
        .stdout;
    let mut theirs: Vec<_> = report
        .lines()
        .filter_map(|line| line.rsplit('/').next()?.strip_suffix(".UNOFFICIAL FOUND"))
        .collect();
    ours.sort_unstable();
    theirs.sort_unstable();
    theirs.dedup();
    assert!(ours.len() > 180 && lines.starts_with("0\t7\t0\tShifted\n2\t"));
    assert_eq!(ours, theirs);

    sandbox
        .run("verilog all.ndb --engine bfsm --report first")
        .ok();
    assert!(
        sandbox
            .run_with("sim --simulator verilator --input", &inputs)
            .ok()
            .stdout
            == lines
    );
}
