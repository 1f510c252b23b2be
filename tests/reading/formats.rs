//! Formats that aren't lists, databases, and what a folder has besides its rules.

use crate::common::Sandbox;
use crate::{account, names};

const HASH: &str = "44d88612fea8a8f36de82e1278abb02f";

#[test]
fn another_format_is_refused_by_name_unless_it_is_called_a_list() {
    for (file, text, name) in [
        (
            "a",
            format!("{HASH}:68:Test\n{HASH}{HASH}:*:Other:73"),
            ".hdb",
        ),
        ("a", format!("4096:{HASH}:Test"), ".mdb"),
        (
            "a",
            "Old.Virus=6162636465??66\nOther=0011223344".into(),
            ".db",
        ),
        ("a.db", "Old.Virus=6162636465\nodd".into(), ".db"),
        ("a", "Zip:CL_TYPE_ZIP:*:a.exe:*:*:*:*:*:*".into(), ".cdb"),
        ("a.pdb", "H:example.org".into(), "ClamAV"),
        ("a", "signature one {\n  payload /a/\n}".into(), "Zeek"),
        ("a.yml", "title: Sigma".into(), "unknown key"),
    ] {
        let (sandbox, text): (_, String) = (Sandbox::new(), text);
        sandbox.write(file, text);
        sandbox.run(&format!("check {file}")).exits(2, name);
        sandbox.run(&format!("check {file} --format list")).ok();
    }
}

#[test]
fn a_list_may_have_a_line_like_theirs() {
    let sandbox = Sandbox::with_rules(&format!("rule one\ntoken=0123456789\n{HASH}:1:x\n{HASH}\n"));
    assert_eq!(account(&sandbox, "")["patterns"], 4);
}

#[test]
fn yaml_with_anchors_is_yaml() {
    let sandbox = Sandbox::with_rules(
        "patterns:\n- {name: a, text: &t abc}\n- {name: b, text: *t, nocase: true}",
    );
    sandbox.write("input", "abc");
    assert_eq!(names(&sandbox, ""), ["a", "b"]);
}

#[test]
fn a_clamav_database_is_read_for_its_body_signatures() {
    let sandbox = Sandbox::new();
    sandbox.write("input", "abc");
    sandbox.write("COPYING", "text");
    sandbox.write("daily.ndb", "Body:0:*:616263\n");
    sandbox.write("daily.hdb", format!("{HASH}:1:A\n{HASH}:2:B\n"));
    for flags in ["czf", "cf"] {
        sandbox
            .tool("", &format!("tar {flags} body COPYING daily.hdb daily.ndb"))
            .ok();
        let header = format!(
            "{:512}",
            "ClamAV-VDB:01 Jan 2025 00-00 +0000:1:3:90:X:X:test:1"
        );
        let whole = [header.into(), std::fs::read(sandbox.path("body")).unwrap()].concat();
        sandbox.write("rules", &whole);
        assert_eq!(names(&sandbox, ""), ["Body"]);
        sandbox
            .run("check rules")
            .exits(0, "not read: COPYING, daily.hdb (2 signatures)");
        sandbox.write("rules", &whole[..600]);
        sandbox
            .run("check rules")
            .exits(2, "not a whole ClamAV database");
    }
}

#[test]
fn normalised_signatures_are_found_where_clamscan_finds_them() {
    let sandbox = Sandbox::new();
    // The text is "launch it now", which normalising moves to the start.
    let signatures = "Html:3:*:3c623e6c61756e6368\nText:7:0,2:6c61756e6368206974206e6f77\n";
    sandbox.write("rules", signatures);
    sandbox.write("all.ndb", signatures);
    for (input, name) in [
        ("<html><body><B>LAUNCH</B></body></html>", "Html"),
        (
            "\n\n\n\n     Launch It Now, and go on with more plain text",
            "Text",
        ),
    ] {
        sandbox.write("input", input);
        let theirs = sandbox
            .tool("", "clamscan -d all.ndb --no-summary input")
            .stdout;
        assert!(
            theirs.contains(&format!("{name}.UNOFFICIAL FOUND")),
            "{theirs}"
        );
        assert_eq!(names(&sandbox, "--report rules"), [name]);
    }
    assert_eq!(account(&sandbox, "")["classes"]["raw_only"], 2);
}

#[test]
fn a_backslash_that_a_list_drops_gets_a_warning() {
    let sandbox = Sandbox::with_rules("a\\|b\nC:\\\\fine\nC:\\Windows\n");
    let run = sandbox
        .run("check rules")
        .exits(0, "warning: rules:3: \\W is read as W");
    assert_eq!(run.stderr.lines().count(), 1);
    assert_eq!(sandbox.run("check rules --format literal").ok().stderr, "");
}

#[test]
fn what_a_folder_or_an_archive_has_besides_rules_is_named() {
    let sandbox = Sandbox::new();
    for name in ["a.rules", "more/b.rules", "c.yar"] {
        sandbox.write(&format!("set/{name}"), name);
    }
    let run = sandbox
        .run("check set")
        .exits(0, "set: not read: more/, c.yar");
    assert!(run.stdout.starts_with("1 rule read"));
    sandbox.tool("", "tar czf set.tar.gz set").ok();
    sandbox
        .run("verilog set.tar.gz")
        .exits(0, "not read: set/c.yar");
    std::fs::remove_file(sandbox.path("set/a.rules")).unwrap();
    sandbox.run("check set").exits(2, "not read: more/");
}

#[test]
fn a_list_may_start_with_the_bytes_of_a_byte_order_mark() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", b"\xff\xfeab\n");
    sandbox.write("input", b"\xff\xfeab");
    assert_eq!(names(&sandbox, ""), [r"\xff\xfeab"]);
}
