//! The automata for people to read: as a Graphviz file, and as the paper lists its rules.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::engine::drawing::{Drawing, Stroke, listed, ranges};
use crate::engine::hashed::rules::State;
use crate::engine::hashed::{Machine, Machines};
use crate::pattern::PatternId;

/// Rules that differ only in their input.
struct Arrow {
    priority: u8,
    from: String,
    inputs: String,
    to: State,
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
fn reports(machine: &Machine, tables: &Machines) -> impl Iterator<Item = (usize, Vec<PatternId>)> {
    let codes = machine.automaton.codes.iter().enumerate();
    let reporting = codes.filter(|(_, code)| **code != 0);
    reporting.map(|(state, &code)| (state, tables.book.ids(code as u64)))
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
            let _ = writeln!(text, "S{state} reports id {}", listed(&ids));
        }
        text.push('\n');
    }
    text
}

pub fn drawing(machine: &Machine, tables: &Machines) -> Drawing {
    let mut drawing = Drawing::new(&machine.name, title(machine));
    for arrow in arrows(machine) {
        let to = format!("S{}", arrow.to);
        match arrow.from.starts_with('S') {
            true => drawing.state(&arrow.from, &arrow.from, &[]),
            false => drawing.source(&arrow.from, &arrow.from),
        }
        drawing.state(&to, &to, &[]);
        let stroke = [Stroke::Dotted, Stroke::Dashed, Stroke::Solid][usize::from(arrow.priority)];
        drawing.edge(&arrow.from, &to, &arrow.inputs, stroke);
    }
    for (state, ids) in reports(machine, tables) {
        let node = format!("S{state}");
        drawing.state(&node, &node, &ids);
    }
    drawing
}
