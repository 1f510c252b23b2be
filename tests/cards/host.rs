//! `patgen_ctl`, on a mock of a PCI resource.

use crate::common::card::{Card, OFFSET};
use crate::common::{Run, Sandbox};

/// Has the core `0`, its update `1`, and the program.
fn prepared() -> (Sandbox, Card) {
    let sandbox = Sandbox::new();
    let flags = "--engine hybrid --loadable --register-window --framing ethernet --track 4";
    sandbox.chain_of_updates(flags, &["alpha\n", "alpha\nbeta\n"].map(String::from));
    let strictly = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Werror -O2";
    let sources = "patgen_ctl.c patgen_driver.c";
    sandbox
        .tool("0", &format!("cc {strictly} -o ../patgen_ctl {sources}"))
        .ok();
    let lint = "cppcheck --quiet --enable=warning,style --error-exitcode=1 patgen_ctl.c";
    sandbox.tool("0", lint).ok();
    let card = Card::new(&sandbox, "0");
    (sandbox, card)
}

fn control(sandbox: &Sandbox, line: &str) -> Run {
    sandbox.tool("", &format!("env ./patgen_ctl {line}"))
}

#[test]
fn it_plays_a_script_within_the_window_and_reads_the_counters() {
    let (sandbox, card) = prepared();
    let mut expected = std::fs::read(sandbox.path("resource2")).unwrap();
    for step in sandbox.read("1/update.bus").lines() {
        let Some((address, data)) = step
            .strip_prefix("write ")
            .and_then(|rest| rest.split_once(' '))
        else {
            continue;
        };
        let [address, data] = [address, data].map(|hex| u32::from_str_radix(hex, 16).unwrap());
        // The mock has taken each commit back.
        if address != 0x10 {
            expected[OFFSET as usize + address as usize..][..4]
                .copy_from_slice(&data.to_ne_bytes());
        }
    }
    let play = "resource2 0x100000 play 1/update.bus";
    card.serving(|| control(&sandbox, play)).ok();
    assert!(std::fs::read(sandbox.path("resource2")).unwrap() == expected);
    control(&sandbox, play).exits(1, "1/update.bus:3: the script is for another core");

    card.set(0x20, 5);
    card.set(0x24, 1);
    card.set(0x68, 7);
    let counters = control(&sandbox, "resource2 1048576 counters").ok().stdout;
    for line in ["generation 1", "bytes 4294967301", "packets 0", "opaque 7"] {
        assert!(counters.lines().any(|own| own == line), "{counters}");
    }
}

#[test]
fn it_writes_nothing_where_it_shouldnt_and_gives_up_on_a_core_that_hangs() {
    let (sandbox, card) = prepared();
    let before = std::fs::read(sandbox.path("resource2")).unwrap();
    sandbox.write("wide.bus", "write 8 0\nwrite 80000000 1\n");
    sandbox.write("bad.bus", "write 8 0\nwrite\n");
    for (line, status, cause) in [
        (
            "resource2 0x100000 play wide.bus",
            2,
            "without --register-window",
        ),
        (
            "resource2 0x100000 play bad.bus",
            2,
            "bad.bus:2: this is not a step",
        ),
        ("resource2 0x100000 play none.bus", 2, "can't read none.bus"),
        ("resource2 0 play 1/load.bus", 1, "no patgen core answers"),
        ("resource2 0x200000 counters", 2, "has no 4096 bytes"),
        ("resource2 0x100004 counters", 2, "multiple of 4096"),
        ("resource2 -4096 counters", 2, "multiple of 4096"),
        ("resource9 0 counters", 2, "can't open resource9"),
        // A device has no size to check, as a UIO device hasn't.
        ("/dev/zero 0x1000 counters", 1, "no patgen core answers"),
        ("resource2 0", 2, "usage"),
    ] {
        control(&sandbox, line).exits(status, cause);
    }
    assert!(std::fs::read(sandbox.path("resource2")).unwrap() == before);

    control(&sandbox, "resource2 0x100000 play 1/update.bus").exits(1, "didn't close");
    assert_eq!(card.get(0x08), 0);
}
