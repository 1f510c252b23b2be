//! From tables to Verilog modules.

use askama::Template;

use super::{RuleModule, Strand, Tables, Tile};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_module};
use crate::hdl::{Context, Module, blocks, declare_blocks, tree_levels};

declare_blocks! { #[derive(Template)] top;
    digit_decoder = "bitsplit/digit_decoder.v";
    tile = "bitsplit/tile.v" [blocks::table, blocks::flow_context if top.flows > 0];
}

#[derive(Template)]
#[template(path = "bitsplit/rule_module.v")]
struct RuleModuleTemplate<'a> {
    top: &'a Context,
    tiles: usize,
}

#[derive(Template)]
#[template(path = "bitsplit/vectors.v")]
struct Vectors<'a> {
    top: &'a Context,
    module: &'a RuleModule,
}

/// Cycles from a byte to a rule module, and through one.
const BROADCAST_LATENCY: usize = 2;
const MODULE_LATENCY: usize = 6;

impl Tables {
    /// The levels of the trees that gather the modules' shares.
    fn levels(&self) -> usize {
        let modules = self.strands.iter().map(|strand| strand.modules.len());
        tree_levels(modules.max().unwrap_or(1))
    }

    pub(super) fn matcher_latency(&self) -> usize {
        BROADCAST_LATENCY + MODULE_LATENCY + self.levels()
    }
}

impl Strand {
    pub(super) fn name(&self) -> &'static str {
        crate::plan::strand_name(self.nocase)
    }
}

impl Tile {
    fn column_bits(&self) -> usize {
        self.next.width / 2
    }

    /// The name, the lowest bit and the width of each digit of a state.
    fn digits(&self) -> [(&'static str, usize, usize); 2] {
        let column_bits = self.column_bits();
        [
            ("row", column_bits, self.next.width - column_bits),
            ("column", 0, column_bits),
        ]
    }

    /// The tests of all patterns' ranges, each as a list in Verilog. Tools take a few operators on long
    /// lists far more quickly than many on single bits.
    fn range_tests(&self) -> [String; 7] {
        let place = |state: &u64| {
            (
                state >> self.column_bits(),
                state % (1 << self.column_bits()),
            )
        };
        let ranges = self.firsts.words.iter().zip(&self.lasts.words).rev();
        let tests: Vec<_> = ranges
            .map(|(first, last)| range_test(place(first), place(last)))
            .collect();
        std::array::from_fn(|index| list(&Vec::from_iter(tests.iter().map(|test| &test[index]))))
    }
}

/// One operand of the test of a range.
#[derive(PartialEq)]
enum Bit {
    Constant(bool),
    Decoded(&'static str, u64),
}

/// The operands for a range between two states, each a row and a column: three for its first row, two
/// for its last, and two for those between.
fn range_test((top, left): (u64, u64), (bottom, right): (u64, u64)) -> [Bit; 7] {
    let rows = bottom - top + 1;
    let is_single = rows == 1 && left == right;
    let if_rows = |least: u64, name, index| match rows >= least {
        true => Bit::Decoded(name, index),
        false => Bit::Constant(false),
    };
    [
        Bit::Decoded("row_is", top),
        Bit::Decoded(
            if is_single {
                "column_is"
            } else {
                "column_from"
            },
            left,
        ),
        match rows == 1 && !is_single {
            true => Bit::Decoded("column_before", right + 1),
            false => Bit::Constant(true),
        },
        if_rows(2, "row_is", bottom),
        if_rows(2, "column_before", right + 1),
        if_rows(3, "row_from", top + 1),
        if_rows(3, "row_before", bottom),
    ]
}

/// A concatenation, in which a run of one constant is one number.
fn list(bits: &[&Bit]) -> String {
    let runs = bits.chunk_by(|a, b| a == b && matches!(a, Bit::Constant(_)));
    let spelled = runs.map(|run| match run[0] {
        Bit::Constant(false) => format!("{}'d0", run.len()),
        Bit::Constant(true) => format!("~{}'d0", run.len()),
        Bit::Decoded(name, index) => format!("{name}[{index}]"),
    });
    format!("{{{}}}", Vec::from_iter(spelled).join(", "))
}

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine {
        filter_codes: job.first_only,
        ..CodedEngine::new(
            "bit-split",
            top,
            job,
            &tables.book,
            tables.strands(),
            Some(tables.matcher_latency()),
        )
    }
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let rule_module = RuleModuleTemplate {
        top,
        tiles: tables.shape.split.tiles(),
    };
    let mut parts = vec![
        Module::render(&rule_module).over([blocks::relay(top), tile(top)]),
        digit_decoder(top),
        blocks::line_encoder(top),
        blocks::reduce_tree(top),
    ];
    let vectors = |module| Module::render(&Vectors { top, module });
    parts.extend(tables.rule_modules().map(vectors));
    let folds = tables.strands.iter().any(|strand| strand.nocase);
    parts.extend(folds.then(|| blocks::case_folder(top)));
    coded_module!(#[derive(Template)] "bitsplit/matcher.v", tables: Tables, engine(tables, job, top), parts)
}
