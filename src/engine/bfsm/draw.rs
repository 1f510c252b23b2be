//! The automata for people to read: as a Graphviz file, and as the paper lists its rules.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::engine::hashed::rules::State;
use crate::engine::hashed::{Machine, Machines};
use crate::error::{Error, Result};
use crate::pattern::text::printable;

/// The most states that are drawn.
const MAX_STATES: usize = 1000;

pub fn check_size(tables: &Machines) -> Result<()> {
    match tables
        .iter()
        .map(|machine| machine.automaton.rules.len())
        .sum()
    {
        ..=MAX_STATES => Ok(()),
        states => Err(Error::input(format!(
            "--draw takes up to {MAX_STATES} states, and these rules have {states}"
        ))),
    }
}

/// Rules that differ only in their input.
struct Arrow {
    priority: u8,
    from: String,
    inputs: String,
    to: State,
}

/// Sorted bytes, with each run as a range.
fn ranges(bytes: &[u8]) -> String {
    let show = |byte: u8| {
        if byte == b' ' {
            "\\x20".into()
        } else {
            printable(&[byte])
        }
    };
    let runs = bytes.chunk_by(|&a, &b| a + 1 == b).map(|run| match run {
        [first, .., last] => format!("{}-{}", show(*first), show(*last)),
        _ => show(run[0]),
    });
    runs.collect::<Vec<_>>().join(" ")
}

fn arrows(machine: &Machine) -> Vec<Arrow> {
    let automaton = &machine.automaton;
    let mut sources = vec![(1, "*".to_owned(), automaton.by_input().collect::<Vec<_>>())];
    sources.extend(
        automaton
            .rules
            .iter()
            .enumerate()
            .map(|(state, rules)| (2, format!("S{state}"), rules.clone())),
    );
    sources.push((2, "start".into(), automaton.at_start().collect()));
    let mut arrows = vec![Arrow {
        priority: 0,
        from: "*".into(),
        inputs: "any".into(),
        to: 0,
    }];
    for (priority, from, rules) in sources {
        let mut inputs: BTreeMap<State, Vec<u8>> = BTreeMap::new();
        for (input, next) in rules {
            inputs.entry(next).or_default().push(input);
        }
        arrows.extend(inputs.into_iter().map(|(to, inputs)| Arrow {
            priority,
            from: from.clone(),
            inputs: ranges(&inputs),
            to,
        }));
    }
    arrows
}

/// The states that report, each with the ids of all that ends there, in whichever B-FSM.
fn reports(machine: &Machine, tables: &Machines) -> impl Iterator<Item = (usize, String)> {
    let codes = machine
        .automaton
        .codes
        .iter()
        .enumerate()
        .filter(|(_, code)| **code != 0);
    codes.map(|(state, &code)| {
        let mut hits = Vec::new();
        tables.book.expand(&[code as u64], 0, &mut hits);
        hits.sort_unstable();
        (
            state,
            hits.iter()
                .map(|hit| hit.id.to_string())
                .collect::<Vec<_>>()
                .join(", "),
        )
    })
}

fn title(machine: &Machine) -> String {
    let folded = if machine.automaton.nocase {
        ", on input folded to lower case"
    } else {
        ""
    };
    format!(
        "B-FSM {}: {} rules{folded}",
        machine.name,
        machine.automaton.count()
    )
}

pub fn listing(tables: &Machines) -> String {
    let mut text = String::new();
    for machine in tables.iter() {
        let _ = writeln!(
            text,
            "{}\n\npriority  state   next    input",
            title(machine)
        );
        for Arrow {
            priority,
            from,
            inputs,
            to,
        } in arrows(machine)
        {
            let _ = writeln!(text, "{priority:<10}{from:<8}S{to:<7}{inputs}");
        }
        text.push('\n');
        for (state, ids) in reports(machine, tables) {
            let _ = writeln!(text, "S{state} reports id {ids}");
        }
        text.push('\n');
    }
    text
}

pub fn graph(tables: &Machines) -> String {
    let mut text = "digraph automata {\n    rankdir = LR;\n    node [shape = circle];\n".to_owned();
    for machine in tables.iter() {
        let name = &machine.name;
        let arrows = arrows(machine);
        let mut nodes: BTreeMap<String, String> = BTreeMap::new();
        for node in arrows
            .iter()
            .flat_map(|arrow| [arrow.from.clone(), format!("S{}", arrow.to)])
        {
            let shape = if node.starts_with('S') {
                ""
            } else {
                ", shape = box"
            };
            nodes.insert(node.clone(), format!("label = \"{node}\"{shape}"));
        }
        for (state, ids) in reports(machine, tables) {
            nodes.insert(
                format!("S{state}"),
                format!("label = \"S{state}\\nid {ids}\", shape = doublecircle"),
            );
        }
        let _ = writeln!(
            text,
            "    subgraph cluster_{name} {{\n        label = \"{}\";",
            title(machine)
        );
        for (node, attributes) in nodes {
            let _ = writeln!(text, "        \"{name} {node}\" [{attributes}];");
        }
        for Arrow {
            priority,
            from,
            inputs,
            to,
        } in arrows
        {
            let label = inputs
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('&', "&amp;");
            let style = ["dotted", "dashed", "solid"][usize::from(priority)];
            let _ = writeln!(
                text,
                "        \"{name} {from}\" -> \"{name} S{to}\" [label = \"{label}\", style = {style}];"
            );
        }
        text += "    }\n";
    }
    text + "}\n"
}
