//! Automata as hashed transition rules: the B-FSMs of van Lunteren, which the `bfsm` engine steps
//! once for each byte and the `camp` engine in many cells at once.

mod codes;
mod compile;
mod distribute;
pub mod link;
mod model;
pub mod pack;
mod place;
mod regexes;
pub mod rules;

use super::Block;
use crate::hdl::{CodeBook, Memory, bits_for};
use crate::pattern::Body;
use crate::pattern::text::counted;
use crate::plan::Atom;
use crate::target::Resources;
pub use compile::compile;
use rules::Automaton;

/// More regexes than this take long to determinize, and far more room than in logic.
pub const MOST_REGEXES: usize = 100;

/// The most stages that the loop round a rule memory can be cut into.
pub const MOST_TURNS: usize = 4;

/// How the B-FSMs are built and read.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// For the literals. None leaves it to the compiler.
    pub machines: Option<usize>,
    pub rules_per_index: usize,
    /// Reads of each table that a lane makes in its turn.
    pub reads: usize,
}

/// The fields of a state vector, from its low bits up: a tag, a row and a mask's number.
///
/// The row's high bits are the table of the state's cluster, and its low bits and the tag are the
/// local state. The index of its rules is the row, with the input in the bits of the mask.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub tag_bits: usize,
    pub row_bits: usize,
    pub mask_bits: usize,
    pub rules_per_index: usize,
}

impl Layout {
    /// The bits that tell one state from all others.
    pub fn name_bits(self) -> usize {
        self.tag_bits + self.row_bits
    }

    pub fn state_bits(self) -> usize {
        self.name_bits() + self.mask_bits
    }

    /// An estimate of a rule selector in a loop of so many stages.
    pub fn selector_cost(self, turns: usize) -> Resources {
        let row_bits = self.rules_per_index * self.rule_bits();
        // A short loop hashes every choice.
        let hashes = if turns < 3 {
            self.rules_per_index + 1
        } else {
            1
        };
        Resources::logic(
            self.rules_per_index * (7 + self.state_bits() * 2 / 3) + hashes * self.row_bits,
            (turns - 1) * row_bits * 3 / 4,
        )
    }

    /// A rule is the next state, below the input and the tag that it tests.
    pub fn rule_bits(self) -> usize {
        self.state_bits() + 8 + self.tag_bits
    }
}

/// One B-FSM.
pub struct Machine {
    pub name: String,
    pub automaton: Automaton,
    pub layout: Layout,
    pub masks: Memory,
    /// A row for each hash index.
    pub rules: Memory,
    /// The next state by input alone. If a packet's first byte differs, its half follows.
    pub defaults: Memory,
    /// The code of each state, as far as the last that has one.
    pub results: Memory,
}

impl Machine {
    pub fn memories(&self) -> [&Memory; 4] {
        [&self.masks, &self.rules, &self.defaults, &self.results]
    }
}

pub struct Machines {
    /// Machines whose highest code stands for all their matches.
    pub strands: Vec<Vec<Machine>>,
    pub book: CodeBook,
    /// How many the literals were offered.
    pub for_literals: usize,
}

/// Whether B-FSMs can find an atom, and if not, why.
pub fn accepts(atom: &Atom) -> Result<(), String> {
    match atom.body {
        Body::Signature(_) => Err(atom.kind().into()),
        Body::Regex(_) if regexes::determinize(&[atom]).is_err() => Err(format!(
            "{} whose automaton blows up past {} states",
            atom.kind(),
            regexes::MAX_STATES
        )),
        _ => Ok(()),
    }
}

impl Machines {
    pub fn iter(&self) -> impl Iterator<Item = &Machine> {
        self.strands.iter().flatten()
    }

    pub fn memories(&self) -> Vec<&Memory> {
        self.iter()
            .flat_map(Machine::memories)
            .chain(self.book.memories())
            .collect()
    }

    /// `stepper` gives the logic that finds a B-FSM's next state in its tables.
    pub fn blocks(&self, stepper: impl Fn(&Machine) -> Block) -> Vec<Block> {
        let block = |machine: &Machine| {
            let states = counted(machine.automaton.rules.len(), "state");
            Block::logic(format!("B-FSM {}", machine.name), states).with([
                Block::table("default rules", &machine.defaults),
                Block::table("transition rules", &machine.rules),
                stepper(machine),
                Block::table("results", &machine.results),
            ])
        };
        let machines = Block::logic("matcher", counted(self.iter().count(), "B-FSM"));
        vec![
            machines.with(self.iter().map(block)),
            Block::collector(&self.book),
        ]
    }

    /// The levels of the trees that find each strand's highest code.
    pub fn levels(&self) -> usize {
        bits_for(self.strands.iter().map(Vec::len).max().unwrap_or(1) - 1)
    }

    pub fn state_bits(&self) -> usize {
        self.iter().map(|machine| machine.layout.state_bits()).sum()
    }

    pub fn figures(&self) -> Vec<(&'static str, usize)> {
        let sum = |count: fn(&Machine) -> usize| self.iter().map(count).sum();
        vec![
            ("machines", sum(|_| 1)),
            ("states", sum(|machine| machine.automaton.rules.len())),
            ("transition_rules", sum(|machine| machine.automaton.count())),
            (
                "rule_bits",
                sum(|m| {
                    [&m.rules, &m.defaults]
                        .iter()
                        .map(|table| table.depth() * table.width)
                        .sum()
                }),
            ),
        ]
    }
}

/// The masks as a Verilog literal, number 0 lowest.
pub fn masks_literal(masks: &[u64]) -> String {
    let masks: Vec<_> = masks
        .iter()
        .rev()
        .map(|mask| format!("8'b{mask:08b}"))
        .collect();
    format!("{{{}}}", masks.join(", "))
}

impl Machine {
    /// The parameters that describe it to a module with `blocks/machine_parameters.vh`.
    pub fn parameters(&self, top: &crate::hdl::Context) -> String {
        let Layout {
            tag_bits,
            mask_bits,
            rules_per_index,
            ..
        } = self.layout;
        format!(
            ".ROWS({}), .RULES({rules_per_index}), .RESULTS({}), .ANCHORED({}),\n        \
             .TAG_BITS({tag_bits}), .MASK_BITS({mask_bits}), .MASKS({}),\n        {},\n        {},\n        {}",
            self.rules.depth(),
            self.results.depth(),
            u8::from(self.automaton.starts.is_some()),
            masks_literal(&self.masks.words),
            top.table("RULES_", &self.rules),
            top.table("DEFAULTS_", &self.defaults),
            top.table("RESULTS_", &self.results),
        )
    }
}
