//! Extreme numbers, sizes and names. How fast a refusal comes is the benchmark's to say.

mod common;

use common::{Run, Sandbox, capture, engines, frame};

/// Runs patgen with at most a gigabyte of memory.
fn capped(sandbox: &Sandbox, line: &str) -> Run {
    let program = env!("CARGO_BIN_EXE_patgen");
    sandbox.write(
        "capped",
        format!("ulimit -v 1000000; exec '{program}' {line}"),
    );
    sandbox.tool("", "env RAYON_NUM_THREADS=2 sh capped")
}

#[test]
fn a_rule_of_a_packet_that_is_cut_short_has_the_whole_length() {
    let sandbox = Sandbox::with_rules("a");
    sandbox.write("input", "a".repeat(3000));
    let flags =
        "--engine shiftor --bytes-per-cycle 4 --queue-depth 256 --report rules --overflow drop";
    for records in [1, 3] {
        sandbox
            .run(&format!(
                "verilog rules {flags} --records-per-cycle {records}"
            ))
            .ok();
        let run = sandbox
            .run("sim --simulator icarus --input input")
            .exits(0, "1 packet flagged lost");
        assert_eq!(run.stdout, "0\t3000\t0\ta\n");
    }
}

#[test]
fn a_lost_packet_s_candidate_is_no_mismatch_in_either_testbench() {
    let rule = "alert ip any any -> any any (content:\"a\"; content:!\"b\"; sid:1;)";
    let sandbox = Sandbox::with_rules(rule);
    sandbox.write("input", "a".repeat(3000) + "b");
    let flags =
        "--engine shiftor --bytes-per-cycle 4 --queue-depth 256 --report rules --overflow drop";
    sandbox.run(&format!("verilog rules {flags}")).ok();
    assert_eq!(
        sandbox.run("scan --core rtl_out --input input").ok().stdout,
        ""
    );
    let run = sandbox.run("sim --simulator icarus --input input").ok();
    assert_eq!(run.stdout, "0\t3001\t0\t1:1\n");
    sandbox.run("sim --export --input input").ok();
    sandbox
        .tool(
            "rtl_out",
            "iverilog -o simulation -f files.f -f testbench/files.f",
        )
        .ok();
    assert!(
        sandbox
            .tool("rtl_out", "vvp simulation")
            .ok()
            .stdout
            .contains("PASS")
    );
}

#[test]
fn an_offset_or_a_gap_is_built_right_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("input", "aabb..aabb");
    let joined = ["{16000}"; 5].join("??");
    for (offset, hex, refusal) in [
        ("0,1073741820", "61616262", None),
        ("1073741820", "61616262", None),
        ("*", "6161{1073741820-}6262", None),
        ("0,4294967295", "61616262", Some("the limit is 1073741824")),
        (
            "4294967295,4294967295",
            "6161",
            Some("the limit is 1073741824"),
        ),
        (
            "*",
            "6161{2147483647-}6262",
            Some("the limit is 1073741824"),
        ),
        (
            "*",
            "61{1000000000-}??{1000000000-}??{1000000000-}62",
            Some("the limit is 1073741824"),
        ),
        ("*", &format!("61{joined}62"), Some("more than 65536 bytes")),
    ] {
        sandbox.write("rules", format!("s:0:{offset}:{hex}"));
        for flags in ["--engine bfsm --flows 2", "--engine shiftor --report rules"] {
            let run = sandbox.run(&format!("verilog rules {flags}"));
            if let Some(cause) = refusal {
                run.exits(2, "rules:1").exits(2, cause);
                continue;
            }
            run.ok();
            sandbox.lint("rtl_out");
            sandbox.run("sim --simulator icarus --input input").ok();
        }
    }
}

#[test]
fn the_farthest_places_of_a_rule_are_built_right() {
    let far = [16_777_216i64, -16_777_216, 16_777_217, i64::MAX, i64::MIN];
    let mut rules = String::new();
    for (number, place) in far
        .iter()
        .flat_map(|n| ["offset", "depth", "distance", "within"].map(|p| (n, p)))
    {
        for negation in ["", "!"] {
            let options = format!("content:\"a\"; content:{negation}\"b\"; {place}:{number};");
            rules += &format!("alert ip any any -> any any ({options})\n");
        }
        rules += &format!("alert ip any any -> any any (content:\"a\"; dsize:<{number};)\n");
    }
    let sandbox = Sandbox::with_rules(&rules);
    let inputs = sandbox.packets(&["ab", "ba", "a"]);
    sandbox
        .run("verilog rules --report rules --engine bfsm")
        .ok();
    sandbox.lint("rtl_out");
    let run = sandbox
        .run_with("sim --simulator icarus --input", &inputs)
        .ok();
    assert!(run.stdout.lines().count() > 50);
}

#[test]
fn no_number_on_the_command_line_wraps() {
    let sandbox = Sandbox::with_rules("abc\n");
    let command = <patgen::Settings as clap::Args>::augment_args(clap::Command::new(""));
    let is_number =
        |arg: &&clap::Arg| arg.get_value_parser().type_id() == std::any::TypeId::of::<usize>();
    let flags: Vec<_> = command.get_arguments().filter(is_number).collect();
    assert!(flags.len() > 15);
    for flag in flags {
        let own = (flag.get_help_heading()).and_then(|heading| heading.strip_prefix("Engine "));
        let engine = own.filter(|own| engines().iter().any(|name| name == own));
        let name = flag.get_long().unwrap();
        let needs = match engine {
            Some(_) if name.starts_with("spare") => "--loadable",
            Some(_) => "",
            None => "--loadable --framing ethernet",
        };
        let engine = engine.unwrap_or("bfsm");
        for number in [1 << 31, 1 << 32, u64::MAX] {
            let line = format!("verilog rules --engine {engine} {needs} --{name} {number}");
            capped(&sandbox, &line).exits(2, " must ");
        }
    }
}

#[test]
fn input_past_a_limit_is_refused_in_little_memory() {
    let sandbox = Sandbox::new();
    let repeated = format!(
        "patterns:\n- &a {{text: {}}}\n{}",
        "x".repeat(30_000),
        "- *a\n".repeat(9000)
    );
    let nested = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1));
    let nested = "a0: &a0 [x]\n".to_owned() + &nested.collect::<String>();
    for (text, cause) in [
        (repeated, "aliases stand for over 16 MB"),
        (nested, "aliases stand for over 16 MB"),
        (
            format!("patterns: {}", "[a, ".repeat(200_000)),
            "nests more than 32",
        ),
        (
            format!("patterns:\n{}a", "- ".repeat(200_000)),
            "nests more than 32",
        ),
        ("patterns: &a [*a]".into(), "no finished anchor"),
    ] {
        sandbox.write("a.yaml", text);
        for line in [
            "check a.yaml",
            "check --project a.yaml",
            "verilog capped --target a.yaml",
        ] {
            capped(&sandbox, line).exits(2, cause);
        }
    }
    for (text, cause) in [
        ("a\n".repeat(20_000_000), "at most 4194304 lines"),
        ("a".repeat(50_000_000), "at most 4 MB"),
    ] {
        sandbox.write("rules", text);
        capped(&sandbox, "check rules").exits(2, cause);
    }
    std::fs::File::create(sandbox.path("rules"))
        .unwrap()
        .set_len(257 << 20)
        .unwrap();
    capped(&sandbox, "check rules").exits(2, "at most 256 MB");
}

#[test]
fn many_flows_with_many_patterns_take_little_memory() {
    let pattern = |n: usize| format!("- regex: 'x{n}[a-z]+y'\n- hex: '78{n:02x}{{1-9}}79'\n");
    let sandbox = Sandbox::with_rules(&format!(
        "patterns:\n{}",
        (0..250).map(pattern).collect::<String>()
    ));
    let round = |payload: &'static [u8]| (0..20_000).map(move |port| frame(6, [port, 80], payload));
    sandbox.write("input", capture(round(b"x7a").chain(round(b"y"))));
    let run = capped(&sandbox, "scan rules --flows 32768 --input input");
    // One regex and one signature end in each flow.
    run.exits(0, "40000 matches in 40000 packets");
}

#[test]
fn flows_give_the_same_lines_on_any_number_of_threads() {
    let sandbox =
        Sandbox::with_rules("patterns: [{text: abA}, {regex: '^a.*bb'}, {hex: '62*4141'}]");
    let random = &mut fastrand::Rng::with_seed(5);
    let mut next = |_| {
        frame(
            6,
            [random.u16(..50), 80],
            common::word(random, "abA....", 1, 600).as_bytes(),
        )
    };
    sandbox.write("input", capture((0..8000).map(&mut next)));
    let scan = |flags: &str| {
        sandbox
            .run(&format!("scan rules --flows 16 --input input {flags}"))
            .ok()
            .stdout
    };
    let lines = scan("--threads 1");
    assert!(lines.lines().count() > 10_000);
    assert!(scan("--threads 3") == lines && scan("--threads 2 --engine bfsm") == lines);
}

#[test]
fn names_cannot_steer_a_terminal() {
    let sandbox = Sandbox::new();
    let name = "\x1b]0;x\x07\u{9b}\r";
    sandbox.write(
        &format!("set/{name}.rules"),
        "alert ip any any -> any any (odd; content:\"a\";)",
    );
    sandbox.write(&format!("set/{name}/x"), "");
    sandbox.write(&format!("bad/{name}.rules"), "|x|");
    sandbox.tool("", "tar czf set.tar.gz set").ok();
    for line in [
        "check set --list",
        "verilog set",
        "check set.tar.gz --list",
        "check bad",
        "compare bad",
    ] {
        let run = sandbox.run(line);
        let shown = run.stdout + &run.stderr;
        assert!(shown.contains(r"\x1b]0;x\x07"), "{shown}");
        assert!(
            !shown.contains(|c: char| c.is_control() && c != '\n'),
            "{line}"
        );
    }
}

#[test]
fn a_target_file_may_have_capitals_in_its_name_and_a_fraction_in_its_clock() {
    let sandbox = Sandbox::with_rules("a");
    sandbox.write("board/T.YAML", "like: xc7a200t\naim_mhz: 125.5\n");
    sandbox.write("board/project.yaml", "target: T.YAML\n");
    for flags in ["--target board/T.YAML", "--project board/project.yaml"] {
        sandbox.run(&format!("verilog rules {flags}")).ok();
        assert!(sandbox.read("rtl_out/patgen_top.xdc").contains("7.968"));
        sandbox.run("report").ok();
    }
}

#[test]
fn of_several_damaged_images_the_first_is_named() {
    let sandbox = Sandbox::with_rules("abc\n");
    sandbox
        .run("verilog rules --engine bitsplit --loadable")
        .ok();
    let manifest = sandbox.json("rtl_out/patgen.json");
    let images: Vec<_> = manifest["images"]
        .as_object()
        .unwrap()
        .keys()
        .skip(3)
        .collect();
    for image in &images {
        sandbox.write(&format!("rtl_out/{image}"), "zz\n");
    }
    for command in [
        "report",
        "update rtl_out rules",
        "scan --core rtl_out --engine bitsplit -i rules",
    ] {
        sandbox
            .run(command)
            .exits(2, &format!("{} is not as patgen wrote it", images[0]));
    }
}

#[test]
fn tables_that_learned_from_a_sample_are_walked_as_the_folder_has_them() {
    let random = &mut fastrand::Rng::with_seed(6);
    let words: Vec<_> = (0..300)
        .map(|_| common::word(random, "abcd", 4, 12))
        .collect();
    let sandbox = Sandbox::with_rules(&words.join("\n"));
    sandbox.write("input", words[..40].concat().repeat(20));
    sandbox
        .run("verilog rules --engine hybrid --learn input")
        .ok();
    let walked = sandbox
        .run("scan --core rtl_out --engine hybrid --input input")
        .ok();
    assert!(!walked.stderr.contains("compiled again"));
    assert!(walked.stdout == sandbox.run("scan rules --input input").ok().stdout);
}
