//! Automata as a Graphviz file, for `--draw`.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::Matcher;
use crate::error::{Error, Result};
use crate::pattern::PatternId;
use crate::pattern::text::printable;

/// The most states that are drawn.
const MAX_STATES: usize = 1000;

/// How far an edge is from an ordinary transition.
#[derive(Clone, Copy)]
pub enum Stroke {
    Solid,
    Dashed,
    Dotted,
}

/// One automaton.
pub struct Drawing {
    name: String,
    title: String,
    /// Each node's attributes, by its name.
    nodes: BTreeMap<String, String>,
    edges: Vec<String>,
}

impl Drawing {
    /// `name` is an identifier, and no other drawing's.
    pub fn new(name: &str, title: String) -> Self {
        Self {
            name: name.into(),
            title,
            nodes: BTreeMap::new(),
            edges: Vec::new(),
        }
    }

    /// A state, with the ids that it reports.
    pub fn state(&mut self, node: &str, label: &str, ids: &[PatternId]) {
        let attributes = match ids {
            [] => format!("label = {}", quoted(label)),
            _ => {
                let label = quoted(&format!("{label}\nid {}", listed(ids)));
                format!("label = {label}, shape = doublecircle")
            }
        };
        self.nodes.insert(node.into(), attributes);
    }

    /// A box that stands for many states, or for the start.
    pub fn source(&mut self, node: &str, label: &str) {
        let attributes = format!("label = {}, shape = box", quoted(label));
        self.nodes.insert(node.into(), attributes);
    }

    pub fn edge(&mut self, from: &str, to: &str, label: &str, stroke: Stroke) {
        let style = match stroke {
            Stroke::Solid => "solid",
            Stroke::Dashed => "dashed",
            Stroke::Dotted => "dotted",
        };
        let [from, to] = [from, to].map(|node| self.reference(node));
        let label = quoted(label);
        (self.edges).push(format!("{from} -> {to} [label = {label}, style = {style}]"));
    }

    fn reference(&self, node: &str) -> String {
        quoted(&format!("{} {node}", self.name))
    }
}

fn quoted(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", text.replace('&', "&amp;").replace('\n', "\\n"))
}

pub fn listed(ids: &[PatternId]) -> String {
    let mut ids = ids.to_vec();
    ids.sort_unstable();
    Vec::from_iter(ids.iter().map(ToString::to_string)).join(", ")
}

/// Bytes as a label shows them: a space is spelled out too.
pub fn spelled(bytes: &[u8]) -> String {
    printable(bytes).replace(' ', "\\x20")
}

/// Sorted bytes, with each run as a range.
pub fn ranges(bytes: &[u8]) -> String {
    let runs = bytes.chunk_by(|&a, &b| a + 1 == b).map(|run| match *run {
        [first, .., last] => format!("{}-{}", spelled(&[first]), spelled(&[last])),
        _ => spelled(run),
    });
    Vec::from_iter(runs).join(" ")
}

pub fn check_size(matcher: &dyn Matcher) -> Result<()> {
    let figures = matcher.figures().into_iter();
    let states = figures.filter(|(name, _)| ["states", "positions"].contains(name));
    match states.map(|(_, count)| count).sum() {
        ..=MAX_STATES => Ok(()),
        states => Err(Error::input(format!(
            "--draw takes up to {MAX_STATES} states, and these rules have {states}"
        ))),
    }
}

pub fn graph(drawings: &[Drawing]) -> String {
    let mut text = "digraph automata {\n    rankdir = LR;\n    node [shape = circle];\n".to_owned();
    for drawing in drawings {
        let _ = writeln!(text, "    subgraph cluster_{} {{", drawing.name);
        let _ = writeln!(text, "        label = {};", quoted(&drawing.title));
        for (node, attributes) in &drawing.nodes {
            let _ = writeln!(text, "        {} [{attributes}];", drawing.reference(node));
        }
        for edge in &drawing.edges {
            let _ = writeln!(text, "        {edge};");
        }
        text += "    }\n";
    }
    text + "}\n"
}
