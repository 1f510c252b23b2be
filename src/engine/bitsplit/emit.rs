//! From tables to Verilog modules.

use askama::Template;

use super::{RuleModule, Strand, Tables, Tile};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_module};
use crate::hdl::{Context, Module, blocks, declare_blocks, tree_levels};

declare_blocks! { #[derive(Template)] top;
    digit_decoder = "bitsplit/digit_decoder.v";
    tile = "bitsplit/tile.v" [digit_decoder, blocks::table, blocks::flow_context if top.flows > 0];
}

#[derive(Template)]
#[template(path = "bitsplit/rule_module.v")]
struct RuleModuleTemplate<'a> {
    top: &'a Context,
    tiles: usize,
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

    fn states_literal(&self, module: &RuleModule) -> String {
        let tiles = module.tiles.iter().rev();
        let counts: Vec<_> = tiles
            .map(|tile| format!("32'd{}", self.states(tile)))
            .collect();
        format!("{{{}}}", counts.join(", "))
    }
}

impl Strand {
    pub(super) fn name(&self) -> &'static str {
        crate::plan::strand_name(self.nocase)
    }
}

impl Tile {
    fn ranges_literal(&self) -> String {
        let ranges = self.firsts.words.iter().zip(&self.lasts.words).rev();
        let ranges: Vec<_> = ranges
            .map(|(first, last)| format!("{first:04x}{last:04x}"))
            .collect();
        format!("{}'h{}", 32 * ranges.len(), ranges.join("_"))
    }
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
    let rule_module = Module::render(&rule_module).over([
        blocks::line_encoder(top),
        blocks::relay(top),
        tile(top),
    ]);
    let folds = tables.strands.iter().any(|strand| strand.nocase);
    let mut parts = vec![rule_module, blocks::reduce_tree(top)];
    parts.extend(folds.then(|| blocks::case_folder(top)));
    coded_module!(#[derive(Template)] "bitsplit/matcher.v", tables: Tables, engine(tables, job, top), parts)
}
