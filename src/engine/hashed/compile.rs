//! From atoms to B-FSMs.

use rayon::prelude::*;

use super::codes::Coder;
use super::distribute::Distributor;
use super::rules::Automaton;
use super::{Machine, Machines, Recipe, pack, regexes};
use crate::engine::Job;
use crate::engine::coded::{check_strands, link_suffixes};
use crate::error::{Error, Result};
use crate::hdl::{Link, bits_for};
use crate::plan;

/// The numbers of B-FSMs among which the compiler chooses.
const CANDIDATES: [usize; 15] = [1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 96];

/// How many of those with the best estimates are built and compared.
const FINALISTS: usize = 2;

/// The most transition rules.
const MAX_RULES: f64 = 20e6;

/// What a B-FSM's logic is worth in table bits, where no device says.
const MACHINE_BITS: usize = 4000;

/// And on a device, in LUTs.
const MACHINE_LUTS: usize = 150;

/// Literals that see the same input, shortest first, so that the longest match has the highest code.
struct Literals<'a> {
    nocase: bool,
    words: Vec<&'a [u8]>,
    first_code: usize,
    distributor: Distributor,
    /// An estimate of their rules in one B-FSM, where conflicts make most of them.
    conflicts: f64,
}

/// One B-FSM's words, and its estimated rules.
type Share = (Vec<usize>, f64);

/// The B-FSMs of each strand.
type Spread = Vec<Vec<Share>>;

pub fn compile(job: &Job, recipe: Recipe) -> Result<Machines> {
    let mut links = Vec::new();
    let mut strands = plan::strands(job.atoms);
    let literals: Vec<_> = strands
        .iter_mut()
        .map(|strand| Literals::new(strand, &mut links))
        .collect();
    let regexes = job.atoms.iter().filter(|atom| atom.literal().is_none());
    let groups = regexes::group(regexes.collect());
    check_strands(literals.len() + groups.len())?;
    let mut coder = Coder::new(links);
    let automata: Vec<_> = groups.into_iter().map(|group| coder.coded(group)).collect();
    let book = coder.book(job);
    let builder = Builder {
        recipe,
        turns: job.turns,
        code_bits: book.code_bits(),
    };
    let size = |strands: &[Vec<Machine>]| {
        let machines = strands.iter().flatten();
        let memories = machines.clone().flat_map(Machine::memories);
        let tables = memories.map(|memory| (memory.depth(), memory.width));
        weigh(tables, machines.count(), job)
    };
    let (count, mut strands) = finalists(&literals, job, recipe)?
        .iter()
        .map(|(count, spread)| (*count, builder.strands(&literals, spread)))
        .min_by_key(|(_, strands)| size(strands))
        .unwrap_or_default();
    let regex_strand =
        |(index, automaton)| vec![builder.machine(format!("regex{index}"), automaton)];
    strands.par_extend(automata.into_par_iter().enumerate().map(regex_strand));

    Ok(Machines {
        strands,
        book,
        for_literals: count,
    })
}

/// Packs automata into the tables of B-FSMs.
struct Builder {
    recipe: Recipe,
    turns: usize,
    code_bits: usize,
}

impl Builder {
    fn machine(&self, name: String, automaton: Automaton) -> Machine {
        let recipe = self.recipe;
        let mut machine = pack::machine(name, automaton, recipe.rules_per_index, self.code_bits);
        for memory in [
            &mut machine.masks,
            &mut machine.rules,
            &mut machine.defaults,
            &mut machine.results,
        ] {
            memory.reads = recipe.reads;
            memory.lanes_per_read = self.turns;
        }
        machine
    }

    fn strands(&self, literals: &[Literals], spread: &Spread) -> Vec<Vec<Machine>> {
        let strands = literals.iter().zip(spread);
        strands
            .map(|(literals, shares)| self.strand(literals, shares))
            .collect()
    }

    fn strand(&self, literals: &Literals, shares: &[Share]) -> Vec<Machine> {
        let machine = |(index, (members, _)): (usize, &Share)| {
            let words = members
                .iter()
                .map(|&word| (literals.words[word], literals.first_code + word));
            let name = format!("{}{index}", plan::strand_name(literals.nocase));
            self.machine(name, Automaton::of_literals(words, literals.nocase))
        };
        shares.par_iter().enumerate().map(machine).collect()
    }
}

impl<'a> Literals<'a> {
    fn new(strand: &'a mut plan::Strand, links: &mut Vec<Link>) -> Self {
        strand.literals.sort_by_key(|literal| literal.bytes.len());
        let literals: Vec<_> = strand.literals.iter().collect();
        let first_code = link_suffixes(&literals, false, links);
        let words: Vec<&[u8]> = literals.iter().map(|literal| &literal.bytes[..]).collect();
        let distributor = Distributor::new(&words);
        Self {
            nocase: strand.nocase,
            first_code,
            conflicts: distributor.spread(1)[0].1,
            distributor,
            words,
        }
    }
}

/// What tables of these depths and widths are worth: LUTs on a device, and then bits.
fn weigh(
    tables: impl Iterator<Item = (usize, usize)>,
    machines: usize,
    job: &Job,
) -> (usize, usize) {
    let mut luts = machines * MACHINE_LUTS;
    let mut bits = machines * MACHINE_BITS;
    let block_luts = job
        .target
        .budget
        .map(|budget| budget.luts / budget.block_rams);
    for (depth, width) in tables {
        bits += depth * width;
        luts += match block_luts {
            Some(each) if depth * width > job.target.logic_rom_bits => {
                each * job.target.table_blocks(depth, width)
            }
            _ => depth * width / 10,
        };
    }
    (block_luts.map_or(0, |_| luts), bits)
}

/// The numbers of B-FSMs that are worth building, each with its spread.
fn finalists(literals: &[Literals], job: &Job, recipe: Recipe) -> Result<Vec<(usize, Spread)>> {
    let counts = match recipe.machines {
        Some(count) if count < literals.len() => {
            return Err(Error::input(
                "--machines must be 2 or more, since both exact and nocase patterns need one",
            ));
        }
        Some(count) => vec![count],
        None => CANDIDATES
            .into_iter()
            .filter(|&count| count >= literals.len())
            .collect(),
    };
    let mut spreads: Vec<_> = counts
        .into_par_iter()
        .map(|count| (count, spread(literals, count)))
        .collect();
    spreads.retain(|(_, spread)| {
        spread
            .iter()
            .flatten()
            .map(|machine| machine.1)
            .sum::<f64>()
            <= MAX_RULES
    });
    if spreads.is_empty() {
        return Err(Error::refused(format!(
            "the B-FSMs would have over {MAX_RULES} transition rules"
        ))
        .with_help("more --machines conflict less"));
    }
    let tables = |&(_, rules): &Share| {
        let rows = (rules as usize).div_ceil(recipe.rules_per_index);
        let state_bits = bits_for(rows) + 4;
        [
            (rows, recipe.rules_per_index * (state_bits + 10)),
            (256, state_bits),
            (rows, 12),
        ]
    };
    spreads.sort_by_key(|(count, spread)| {
        weigh(spread.iter().flatten().flat_map(tables), *count, job)
    });
    spreads.truncate(FINALISTS);
    Ok(spreads)
}

/// Shares `count` B-FSMs among the strands. A strand's conflicts fall about as its share grows.
fn spread(literals: &[Literals], count: usize) -> Spread {
    let mut shares = vec![1; literals.len()];
    for _ in literals.len()..count {
        let gain = |&strand: &usize| {
            literals[strand].conflicts / (shares[strand] * (shares[strand] + 1)) as f64
        };
        let open = (0..literals.len())
            .filter(|&strand| shares[strand] < literals[strand].distributor.families());
        if let Some(strand) = open.max_by(|a, b| gain(a).total_cmp(&gain(b))) {
            shares[strand] += 1;
        }
    }
    literals
        .iter()
        .zip(shares)
        .map(|(literals, share)| literals.distributor.spread(share))
        .collect()
}
