//! From tables to Verilog modules.

use askama::Template;

use super::{RuleModule, Strand, Tables, Tile};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_modules};
use crate::hdl::{Context, Module, static_modules, tree_levels};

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

pub fn modules(tables: &Tables, job: &Job, top: &Context) -> Vec<Module> {
    let mut modules = static_modules![#[derive(Template)] top; "bitsplit/digit_decoder.v", "bitsplit/tile.v", "bitsplit/rule_module.v"];
    modules.extend(coded_modules!(#[derive(Template)] "bitsplit/matcher.v", tables: Tables, engine(tables, job, top)));
    modules
}
