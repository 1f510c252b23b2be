//! Suricata's own list of keywords.

use crate::common::Sandbox;

/// These need a value of their own.
const VALUED: [&str; 4] = ["content", "uricontent", "sid", "gid"];

#[test]
fn patgen_knows_every_keyword_and_no_sticky_buffer_keeps_a_place() {
    let sandbox = Sandbox::new();
    let listing = sandbox.tool("", "suricata --list-keywords=csv").ok().stdout;
    let rows = (listing
        .lines()
        .skip_while(|line| !line.starts_with("name;")))
    .skip(1);
    let mut rules = String::new();
    let mut sticky = Vec::new();
    for (sid, row) in rows.enumerate() {
        let fields: Vec<_> = row.split(';').collect();
        let (keyword, features) = (fields[0], fields[3]);
        if !VALUED.contains(&keyword) {
            let options = format!("content:\"a\"; {keyword}; content:\"later\"; depth:5;");
            rules += &format!("alert ip any any -> any any ({options} sid:{sid};)\n");
            sticky.extend(features.contains("sticky").then_some((sid, keyword)));
        }
    }
    assert!(sticky.len() > 80);
    sandbox.write("rules", rules);
    sandbox.write("input", "a later");
    let run = sandbox.run("scan rules --report rules --input input").ok();
    assert!(!run.stderr.contains("doesn't know"), "{}", run.stderr);
    for (sid, keyword) in sticky {
        assert!(run.stdout.contains(&format!("\t1:{sid}\n")), "{keyword}");
    }
}
