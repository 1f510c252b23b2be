//! From atoms to tables.
//!
//! The paper splits an Aho-Corasick automaton by subset construction. Building the automaton of
//! each pattern's few bits directly gives the same machine.

use rayon::prelude::*;

use super::group::{Group, Packed, group};
use super::{RuleModule, Shape, Strand, Tables, Tile};
use crate::automata::{Links, Node, Trie};
use crate::engine::Job;
use crate::engine::coded::link_suffixes;
use crate::hdl::{CodeBook, Memory, bits_for};
use crate::plan;

/// Ways to deal a byte's bits to the tiles. Text hardly varies in its top bits: keeping those
/// together gives the fewest states, and spreading them fills a module's tiles most evenly.
pub const ORDERS: [[u8; 8]; 4] = [
    [0, 1, 2, 3, 4, 5, 6, 7],
    [0, 7, 1, 5, 2, 6, 3, 4],
    [0, 5, 2, 7, 1, 6, 3, 4],
    [0, 2, 1, 3, 4, 6, 5, 7],
];

pub fn reorder(byte: u8, order: &[u8; 8]) -> u8 {
    (0..8).fold(0, |all, bit| all | (byte >> order[bit] & 1) << bit)
}

pub fn compile(job: &Job, shape: Shape) -> Tables {
    let strands = plan::strands(job.atoms);
    let packings: Vec<_> = strands
        .iter()
        .map(|s| best_packing(s, job, shape))
        .collect();

    // Codes follow the order of the match lines, which lets the encoders share logic.
    let mut links = Vec::new();
    for (strand, (_, groups)) in strands.iter().zip(&packings) {
        let members = groups.iter().flat_map(|group| &group.members);
        let literals: Vec<_> = members.map(|&member| &strand.literals[member]).collect();
        // With flows the tiles restart, and a match may well be longer than its packet.
        link_suffixes(&literals, job.flows == 0, &mut links);
    }
    let book = CodeBook::new(
        &links,
        job.id_bits,
        if job.first_only { strands.len() } else { 0 },
    )
    .shared_by(job.joined);

    let mut terms = (0..links.len()).map(|link| CodeBook::term(&links, link));
    let build = |(strand, (order, groups)): (&plan::Strand, ([u8; 8], Vec<Packed>))| {
        let terms_of = |group: &Packed| terms.by_ref().take(group.members.len()).collect();
        let terms: Vec<Vec<u64>> = groups.iter().map(terms_of).collect();
        let module = |(index, (group, terms)): (usize, (&Packed, Vec<u64>))| {
            let name = format!("{}{index}", plan::strand_name(strand.nocase));
            let words =
                (group.members.iter()).map(|&member| word(&strand.literals[member], &order));
            RuleModule {
                tiles: tiles(&name, words, shape),
                terms: Memory::logic(format!("{name}_terms"), book.code_bits(), terms),
                name,
            }
        };
        Strand {
            nocase: strand.nocase,
            order,
            modules: groups
                .par_iter()
                .zip(terms)
                .enumerate()
                .map(module)
                .collect(),
        }
    };
    Tables {
        shape,
        strands: strands.iter().zip(packings).map(build).collect(),
        book,
    }
}

/// A literal, with the bits of each byte in its strand's order.
fn word(literal: &plan::Literal, order: &[u8; 8]) -> Vec<u8> {
    let bytes = literal.bytes.iter();
    bytes.map(|&byte| reorder(byte, order)).collect()
}

/// The tiles of the module that has these words.
fn tiles(module: &str, words: impl Iterator<Item = Vec<u8>>, shape: Shape) -> Vec<Tile> {
    let mut group = Group::new(shape);
    for (member, word) in words.enumerate() {
        group.try_add(member, &word, shape, usize::MAX);
    }
    (group.tries.iter().zip(&group.ends).enumerate())
        .map(|(index, (trie, ends))| tile(&format!("{module}_tile{index}"), trie, ends, shape))
        .collect()
}

/// The order of bits that takes the least memory, and its groups.
fn best_packing(strand: &plan::Strand, job: &Job, shape: Shape) -> ([u8; 8], Vec<Packed>) {
    let pack = |order: &[u8; 8]| {
        let literals = strand.literals.iter();
        let words: Vec<_> = literals.map(|literal| word(literal, order)).collect();
        (*order, group(&words, shape))
    };
    let cost = |groups: &[Packed]| {
        let tiles = groups.iter().flat_map(|group| &group.states);
        let sizes = tiles.map(|states| (states << shape.split.symbol_bits(), bits_for(states - 1)));
        sizes.fold((0, 0), |(blocks, bits), (depth, width)| {
            let more = job
                .target
                .budget
                .map_or(0, |_| job.target.table_blocks(depth, width));
            (blocks + more, bits + depth * width)
        })
    };
    let best = (ORDERS.par_iter().map(pack)).min_by_key(|(order, groups)| (cost(groups), *order));
    best.expect("there are orders to try")
}

pub fn tile(name: &str, trie: &Trie, ends: &[Node], shape: Shape) -> Tile {
    let symbols = 1 << shape.split.symbol_bits();
    let links = Links::new(trie);
    let ranges = links.suffix_ranges();
    // A state has a bit or more for its row, and for its column.
    let states = trie.nodes().max(3);
    let mut next = vec![0; states * symbols];
    for (index, node) in links.transitions(trie, symbols).into_iter().enumerate() {
        next[ranges[index / symbols].0 * symbols + index % symbols] = ranges[node].0 as u64;
    }
    let width = bits_for(states - 1);
    let (firsts, lasts) = (ends.iter())
        .map(|&end| (ranges[end].0 as u64, ranges[end].1 as u64))
        .unzip();
    Tile {
        next: Memory::image(name, width, next),
        firsts: Memory::logic(format!("{name}_firsts"), width, firsts),
        lasts: Memory::logic(format!("{name}_lasts"), width, lasts),
        vectors: Default::default(),
    }
}
