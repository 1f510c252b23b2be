//! A TCAM for people to look at: as blocks, and as the paper's compressed automaton.

use super::automaton::{Automaton, From};
use super::unit::Unit;
use crate::automata::{Node, ROOT};
use crate::engine::Job;
use crate::engine::block::{Block, case};
use crate::engine::drawing::{Drawing, Stroke, spelled};
use crate::hdl::CodeBook;
use crate::pattern::text::counted;

pub fn block(unit: &Unit) -> Block {
    let size = format!(
        "{} of {} bits",
        counted(unit.slots(), "slot"),
        unit.format.key_bits()
    );
    let field = |(number, field)| Block::table(format!("field {number}"), field);
    let title = format!("TCAM for the input {}", case(unit.nocase));
    Block::logic(title, counted(unit.states, "state")).with([
        Block::logic("window", counted(unit.format.k, "byte")),
        Block::logic("match lines", size).with(unit.fields.iter().enumerate().map(field)),
        Block::logic("priority encoder", "the first entry wins"),
        Block::table("actions", &unit.actions),
    ])
}

/// The bytes that lead to a node.
fn label(automaton: &Automaton, node: Node) -> Vec<u8> {
    let mut bytes = Vec::from_iter(automaton.backwards(node));
    bytes.reverse();
    bytes
}

/// An edge is an entry. One from a box holds in every state that ends so, unless that has its own.
pub fn drawing(unit: &Unit, automaton: &Automaton, book: &CodeBook, job: &Job) -> Drawing {
    let (k, m) = (unit.format.k, unit.format.m);
    let title = format!(
        "TCAM for the input {}, with k = {k} and m = {m}",
        case(unit.nocase)
    );
    let mut drawing = Drawing::new(unit.name(), title);
    // The unit was made of these same steps.
    for step in automaton.steps(k, m, job.flows > 0).unwrap_or_default() {
        let to = format!("S{}", step.to);
        drawing.state(&to, &to, &book.ids(automaton.codes[step.to]));
        let (from, stroke) = match step.from {
            From::State(node) => (format!("S{node}"), Stroke::Solid),
            From::EndingWith(node) => {
                let name = format!("after S{node}");
                drawing.source(&name, &format!("*{}", spelled(&label(automaton, node))));
                (
                    name,
                    if step.to == ROOT {
                        Stroke::Dotted
                    } else {
                        Stroke::Dashed
                    },
                )
            }
        };
        let bytes = label(automaton, step.to);
        let taken = "?".repeat(step.skip) + &spelled(&bytes[bytes.len() - step.length..]);
        let when = if step.at_tail {
            ", at a packet's end"
        } else {
            ""
        };
        drawing.edge(&from, &to, &(taken + when), stroke);
    }
    drawing
}
