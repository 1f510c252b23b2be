//! From atoms to the smallest circuit among those tried.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::stages::{self, PIPELINED_WIDTH, Symbol};
use super::{Circuit, Form, LineGroup, Tables, VERY_WIDE, decoders, roms};
use crate::engine::Job;
use crate::engine::coded::check_strands;
use crate::error::Result;
use crate::hdl::{CodeBook, Link, Memory};
use crate::pattern::ByteSet;
use crate::plan::{Sequence, class_strands};
use crate::target::{Resources, Target};

/// The lines of one line encoder: as many as two levels of logic can take. A group starts at a
/// code that is a multiple of this, so that its lines' high bits are alike.
const GROUP_LINES: usize = 16;

const TRACKED_PERIOD: usize = 4;

/// The logic cells above which a circuit on a device runs out of wires first. It then takes the
/// shortest span: each delay at which a class is read is one more net across the whole circuit.
const CROWDED_CELLS: usize = 10_000;

/// The characters times lanes that share one set of decoders in a pipelined circuit. Every class
/// reaches all over such an island, so the wires of a larger one don't fit above its cells.
const ISLAND_SIZE: usize = 13_000;

/// The same on AMD's and Intel's parts, which have more wires for each cell. No route has tried it.
const LARGE_ISLAND_SIZE: usize = 16 * ISLAND_SIZE;

/// What a flip-flop may be worth, in lookup tables.
const PRICES: [f64; 4] = [0.0, 0.3, 0.8, 2.0];

pub fn compile(job: &Job) -> Result<Tables> {
    let strands = class_strands(job.atoms);
    check_strands(strands.len())?;
    let mut links = Vec::new();
    for strand in &strands {
        let base = links.len();
        links.extend(strand.iter().map(|sequence| Link {
            id: sequence.id,
            length: 0,
            next: sequence.implies.map(|index| base + index),
        }));
    }
    let book = CodeBook::new(&links, job.id_bits, 0)
        .of_part(job.part)
        .shared_by(job.joined);
    let sequences: Vec<&Sequence> = strands.iter().flatten().collect();
    let group = |lines: &[usize]| {
        let terms = lines
            .iter()
            .map(|&line| CodeBook::term(&links, line))
            .collect();
        LineGroup {
            first_line: lines[0],
            ids: lines.iter().map(|&line| sequences[line].id).collect(),
            terms: Memory::logic(format!("terms{}", lines[0]), book.code_bits(), terms)
                .read(job.width),
            tracked: lines.iter().rev().fold(0, |bits, &line| {
                bits << 1 | u64::from(recurs_often(sequences[line]))
            }),
        }
    };
    let mut lines = 0..;
    let groups = strands.iter().map(|strand| {
        let lines: Vec<usize> = lines.by_ref().take(strand.len()).collect();
        lines
            .chunk_by(|_, next| (next + 1) % GROUP_LINES != 0)
            .map(group)
            .collect()
    });
    let groups = groups.collect();

    let forms = match job.options.shiftor.tables {
        Some(form) => vec![form],
        None => vec![Form::Logic, Form::SharedRom],
    };
    let circuits = forms.into_iter().map(|form| circuit(&sequences, form, job));
    Ok(Tables {
        lane_bytes: job.options.shiftor.lane_bytes,
        circuit: circuits
            .min_by_key(|circuit| size(circuit, job))
            .expect("there is a form"),
        strands: groups,
        book,
    })
}

/// Whether a pattern can match again within a few bytes. Only these are worth the wires that it
/// takes to drop their repeats in the matcher; the first filter drops the others'.
fn recurs_often(sequence: &Sequence) -> bool {
    let classes = &sequence.classes;
    let has_period = |period| {
        (classes.iter().zip(classes.iter().skip(period))).all(|(&a, &b)| !(a & b).is_empty())
    };
    (1..=TRACKED_PERIOD).any(has_period)
}

/// Resources in logic cells. A block RAM counts as the same share of the device.
pub fn area(cost: Resources, target: &Target) -> usize {
    let cells_per_block = target
        .budget
        .map_or(400, |budget| budget.luts / budget.block_rams);
    cost.luts.max(cost.flip_flops) + cost.block_rams * cells_per_block
}

fn size(circuit: &Circuit, job: &Job) -> (usize, usize) {
    let roms: Resources = circuit
        .memories()
        .map(|memory| memory.cost(job.target, job.lanes))
        .sum();
    let cost = roms + circuit.cost * job.lanes;
    (area(cost, job.target), cost.luts + cost.flip_flops)
}

fn circuit(sequences: &[&Sequence], form: Form, job: &Job) -> Circuit {
    let pipelined = job.width >= PIPELINED_WIDTH;
    let characters: usize = sequences
        .iter()
        .map(|sequence| sequence.classes.len())
        .sum();
    let islands = match (pipelined, job.target.family.is_amd_or_intel()) {
        (false, _) => 1,
        (true, false) => (characters * job.width).div_ceil(ISLAND_SIZE),
        (true, true) => (characters * job.width).div_ceil(LARGE_ISLAND_SIZE),
    };
    let alphabet = match form {
        Form::Logic => Alphabet::new(sequences, usize::MAX, characters.div_ceil(islands)),
        _ => Alphabet::new(sequences, roms::ROM_WIDTH, usize::MAX),
    };
    // Spans that fill whole cells.
    let spans: &[usize] = match job.width {
        VERY_WIDE.. => &[job.width + 8],
        _ if pipelined => &[12, 16, 24],
        _ => &[4, 7, 10, 13],
    };
    let spans = &spans[spans.partition_point(|&span| span <= job.width + 1)..];
    let smallest = |spans: &[usize], prices: &[f64], clears_in_logic: bool| {
        let circuits = spans.par_iter().flat_map_iter(|&span| {
            let plan = stages::plan(&alphabet.words, job.width, span, clears_in_logic);
            let in_logic = |&price: &f64| {
                decoders::circuit(&alphabet.classes, &alphabet.modules, &plan, price, job)
            };
            match form {
                Form::Logic => prices.iter().map(in_logic).collect(),
                _ => vec![roms::circuit(
                    &alphabet.classes,
                    &alphabet.modules,
                    &plan,
                    form,
                    job,
                )],
            }
        });
        circuits
            .min_by_key(|circuit| size(circuit, job))
            .expect("every width has a span")
    };
    if pipelined {
        return smallest(spans, &PRICES[..1], true);
    }
    let circuit = smallest(spans, &PRICES, false);
    if job.target.budget.is_some() && area(circuit.cost, job.target) > CROWDED_CELLS {
        return smallest(&spans[..1], &PRICES[..1], true);
    }
    circuit
}

/// The patterns' classes, numbered. Each module has numbers of its own.
struct Alphabet {
    classes: Vec<ByteSet>,
    /// The number of classes in each module.
    modules: Vec<usize>,
    words: Vec<Vec<Symbol>>,
}

impl Alphabet {
    /// A module takes patterns until it would have more than `capacity` classes, or has `quota` characters.
    fn new(sequences: &[&Sequence], capacity: usize, quota: usize) -> Self {
        let mut classes = Vec::new();
        let mut modules = Vec::new();
        let mut words = Vec::new();
        let mut numbers: FxHashMap<ByteSet, u32> = FxHashMap::default();
        let mut characters = 0;
        for sequence in sequences {
            // A first position that takes any byte still needs a byte to be there.
            let positions = (sequence.classes.iter().enumerate())
                .map(|(at, &class)| (at == 0 || class != ByteSet::ANY).then_some(class));
            let new: std::collections::BTreeSet<_> = positions
                .clone()
                .flatten()
                .filter(|class| !numbers.contains_key(class))
                .collect();
            let full =
                !numbers.is_empty() && !new.is_empty() && numbers.len() + new.len() > capacity;
            if full || characters >= quota {
                characters = 0;
                modules.push(numbers.drain().count());
            }
            characters += sequence.classes.len();
            let mut number = |class| {
                *numbers.entry(class).or_insert_with(|| {
                    classes.push(class);
                    classes.len() as u32 - 1
                })
            };
            words.push(positions.map(|class| class.map(&mut number)).collect());
        }
        modules.push(numbers.len());
        Self {
            classes,
            modules,
            words,
        }
    }
}
