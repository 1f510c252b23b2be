//! The islands for people to look at: as blocks, and as their position automata.

use super::Tables;
use super::island::{Island, Kind, Line, Position, Repeat};
use crate::automata::Source;
use crate::engine::drawing::{Drawing, Stroke, ranges};
use crate::engine::{Block, Job};
use crate::pattern::ByteSet;
use crate::pattern::text::counted;

pub fn blocks(tables: &Tables) -> Vec<Block> {
    let block = |(number, island): (usize, &Island)| {
        let counters = island.positions.iter().filter(|own| own.repeat.is_some());
        Block::logic(
            format!("island {number}"),
            counted(island.lines.len(), "pattern"),
        )
        .with([
            Block::logic("class decoders", island.classes.len().to_string()),
            Block::logic("positions", island.positions.len().to_string()),
            Block::logic("counters", counters.count().to_string()),
        ])
    };
    let islands = tables.islands.iter().enumerate().map(block);
    vec![
        Block::logic("matcher", counted(tables.islands.len(), "island")).with(islands),
        Block::logic("collector", "turns match lines into ids")
            .with([Block::table("ids", &tables.ids)]),
    ]
}

fn class(class: ByteSet) -> String {
    let members = |class: ByteSet| Vec::from_iter(class.bytes());
    match members(class).len() {
        256 => "any".into(),
        129.. => format!("not {}", ranges(&members(!class))),
        _ => ranges(&members(class)),
    }
}

fn label(position: &Position, island: &Island) -> String {
    let class = class(island.classes[position.class]);
    match position.repeat {
        None => class,
        Some(Repeat { kind, length }) => match kind {
            Kind::AtLeast => format!("{class}\n{{{length},}}"),
            Kind::AtMost => format!("{class}\n{{1,{length}}}"),
            Kind::Once | Kind::Exactly => format!("{class}\n{{{length}}}"),
        },
    }
}

/// A position is high after a byte of its class, if one that leads to it was high before that.
pub fn drawing(number: usize, island: &Island, job: &Job) -> Drawing {
    let title = format!(
        "Island {number}: {}",
        counted(island.positions.len(), "position")
    );
    let mut drawing = Drawing::new(&format!("island{number}"), title);
    for (at, position) in island.positions.iter().enumerate() {
        let ends_here = |line: &&Line| line.ends.iter().any(|end| end.0 == at);
        let ending = island.lines.iter().filter(ends_here);
        let ids = Vec::from_iter(ending.map(|line| job.atoms[line.atom].id));
        let node = at.to_string();
        drawing.state(&node, &label(position, island), &ids);
        for source in &position.sources {
            let outside = match source {
                Source::Position(earlier) => {
                    drawing.edge(&earlier.to_string(), &node, "", Stroke::Solid);
                    continue;
                }
                Source::Anywhere => "anywhere",
                Source::Start => "start",
            };
            drawing.source(outside, outside);
            drawing.edge(outside, &node, "", Stroke::Dashed);
        }
    }
    drawing
}
