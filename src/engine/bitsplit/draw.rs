//! The rule modules for people to look at: as blocks, and as the automata of the paper's Figure 3.

use std::collections::BTreeMap;

use super::{RuleModule, Strand, Tables, Tile};
use crate::automata::{Links, Node, ROOT, Trie};
use crate::engine::Job;
use crate::engine::block::{Block, case};
use crate::engine::drawing::{Drawing, Stroke, ranges};
use crate::pattern::PatternId;
use crate::pattern::text::counted;

/// The bits of a byte that a tile sees, the highest of its symbol first.
fn bits_seen(tables: &Tables, strand: &Strand, tile: usize) -> String {
    let count = tables.shape.split.symbol_bits();
    let bits = strand.order[tile * count..][..count].iter().rev();
    let bits = Vec::from_iter(bits.map(ToString::to_string)).join(", ");
    format!("{} {bits}", if count == 1 { "bit" } else { "bits" })
}

pub fn blocks(tables: &Tables) -> Vec<Block> {
    let of_strand = |strand: &Strand| {
        let of_tile = |(index, tile): (usize, &Tile)| {
            Block::table(
                format!("tile for {}", bits_seen(tables, strand, index)),
                &tile.next,
            )
        };
        let of_module = |module: &RuleModule| {
            let patterns = counted(module.terms.words.len(), "pattern");
            Block::logic(format!("rule module {}", module.name), patterns)
                .with(module.tiles.iter().enumerate().map(of_tile))
        };
        let modules = counted(strand.modules.len(), "rule module");
        Block::logic(format!("the input {}", case(strand.nocase)), modules)
            .with(strand.modules.iter().map(of_module))
    };
    let collector = Block::collector(&tables.book);
    tables
        .strands
        .iter()
        .map(of_strand)
        .chain([collector])
        .collect()
}

/// For each rule module, the automaton that it stands for, and then each of its tiles.
pub fn drawings(tables: &Tables, job: &Job) -> Vec<Drawing> {
    let mut drawings = Vec::new();
    // Codes follow the order of the match lines.
    let mut ids = (1..).map(|code| tables.book.ids(code)[0]);
    for strand in &tables.strands {
        for module in &strand.modules {
            let ids = Vec::from_iter(ids.by_ref().take(module.terms.words.len()));
            drawings.push(unsplit(module, strand, &ids, job));
            for (index, tile) in module.tiles.iter().enumerate() {
                let seen = bits_seen(tables, strand, index);
                let title = format!(
                    "Rule module {}, tile {index}: {seen} of each byte",
                    module.name
                );
                drawings.push(of_tile(tile, title, tables.shape.split.symbol_bits(), &ids));
            }
        }
    }
    drawings
}

/// The Aho-Corasick automaton of a module's patterns. As in the paper, no edge to the start is shown.
fn unsplit(module: &RuleModule, strand: &Strand, ids: &[PatternId], job: &Job) -> Drawing {
    let mut trie = Trie::default();
    let mut reported: BTreeMap<Node, Vec<PatternId>> = BTreeMap::new();
    for atom in job.atoms.iter().filter(|atom| ids.contains(&atom.id)) {
        let end = trie.insert(atom.literal().unwrap_or_default().iter().copied());
        reported.entry(end).or_default().push(atom.id);
    }
    let title = format!(
        "Rule module {} before it is split, on the input {}",
        module.name,
        case(strand.nocase)
    );
    let mut drawing = Drawing::new(&module.name, title);
    let links = Links::new(&trie);
    let next = links.transitions(&trie, 256);
    for node in 0..trie.nodes() {
        let suffixes =
            std::iter::successors(Some(node), |&at| (at != ROOT).then(|| links.failure[at]));
        let ids = Vec::from_iter(
            suffixes
                .filter_map(|at| reported.get(&at))
                .flatten()
                .copied(),
        );
        drawing.state(&node.to_string(), &node.to_string(), &ids);
        for (byte, &to) in (0..=u8::MAX)
            .zip(&next[256 * node..])
            .filter(|edge| *edge.1 != ROOT)
        {
            let stroke = trie
                .child(node, byte)
                .map_or(Stroke::Dashed, |_| Stroke::Solid);
            drawing.edge(&node.to_string(), &to.to_string(), &ranges(&[byte]), stroke);
        }
    }
    drawing
}

/// Its states are numbered breadth first, as the paper's are, and not as its table has them.
fn of_tile(tile: &Tile, title: String, symbol_bits: usize, ids: &[PatternId]) -> Drawing {
    let mut drawing = Drawing::new(&tile.next.name, title);
    let mut states = vec![0];
    let mut number = 0;
    while let Some(&state) = states.get(number) {
        let ranges = tile.firsts.words.iter().zip(&tile.lasts.words).zip(ids);
        let possible = ranges.filter(|((first, last), _)| (**first..=**last).contains(&state));
        let name = number.to_string();
        drawing.state(&name, &name, &Vec::from_iter(possible.map(|(_, &id)| id)));
        let row = &tile.next.words[(state as usize) << symbol_bits..][..1 << symbol_bits];
        for (symbol, next) in row.iter().enumerate().filter(|edge| *edge.1 != 0) {
            let (to, stroke) = match states.iter().position(|known| known == next) {
                Some(known) => (known, Stroke::Dashed),
                None => {
                    states.push(*next);
                    (states.len() - 1, Stroke::Solid)
                }
            };
            drawing.edge(
                &name,
                &to.to_string(),
                &format!("{symbol:0symbol_bits$b}"),
                stroke,
            );
        }
        number += 1;
    }
    drawing
}
