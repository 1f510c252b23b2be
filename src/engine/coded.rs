//! The top of any engine whose matcher gives codes.

use askama::Template;

use super::Job;
use crate::automata::longest_suffixes;
use crate::error::{Error, Result};
use crate::hdl::{CodeBook, Context, Link, Module, bits_for, blocks, tree_levels};
use crate::plan::Literal;
use crate::target::Resources;

/// The most codes for one byte. Each takes its width in the queue.
const MAX_STRANDS: usize = 64;

/// Refuses a set that needs more codes for each byte than a collector takes.
pub fn check_strands(strands: usize) -> Result<()> {
    if strands <= MAX_STRANDS {
        return Ok(());
    }
    Err(Error::refused(format!(
        "these patterns can end together in so many ways that each byte needs {strands} codes; \
         the limit is {MAX_STRANDS}"
    ))
    .with_help("give the patterns that end in wildcards more fixed bytes, or split the set"))
}

/// Adds a link for each literal of a strand, which leads to that of its longest suffix. Gives the
/// first one's code; the others' follow in order.
pub fn link_suffixes(literals: &[&Literal], with_lengths: bool, links: &mut Vec<Link>) -> usize {
    let words: Vec<&[u8]> = literals.iter().map(|literal| &literal.bytes[..]).collect();
    let first = links.len();
    for (literal, suffix) in literals.iter().zip(longest_suffixes(&words)) {
        links.push(Link {
            id: literal.id,
            length: if with_lengths { literal.bytes.len() } else { 0 },
            next: suffix.map(|index| first + index),
        });
    }
    first + 1
}

/// `<top>_engine`, round a module `<top>_matcher` with the ports of `matcher_ports.vh`.
#[derive(Template)]
#[template(path = "blocks/coded_engine.v")]
pub struct CodedEngine<'a> {
    pub top: &'a Context,
    pub engine: &'static str,
    pub job: &'a Job<'a>,
    pub book: &'a CodeBook,
    /// Codes for each byte.
    pub strands: usize,
    /// Cycles from a beat to its codes; none if the matcher sets its own pace.
    pub latency: Option<usize>,
    /// Whether a code filter drops repeats. It takes one byte a cycle.
    pub filter_codes: bool,
    /// Neighbouring lanes that take turns at the matcher's input.
    pub turns: usize,
}

impl<'a> CodedEngine<'a> {
    pub fn new(
        engine: &'static str,
        top: &'a Context,
        job: &'a Job,
        book: &'a CodeBook,
        strands: usize,
        latency: Option<usize>,
    ) -> Self {
        Self {
            top,
            engine,
            job,
            book,
            strands,
            latency,
            filter_codes: false,
            turns: 1,
        }
    }

    /// Its module, over that of its matcher.
    pub fn over(&self, matcher: Module) -> Module {
        let top = self.top;
        Module::render(self)
            .over([matcher, blocks::collector(top)])
            .over(self.latency.map(|_| blocks::delay(top)))
            .over(self.filter_codes.then(|| blocks::code_filter(top)))
    }

    fn streams(&self) -> usize {
        1
    }

    fn collector_source(&self) -> &'static str {
        if self.filter_codes { "fresh" } else { "found" }
    }

    /// Cycles through a matcher that takes `matcher` of them, and through the rest.
    pub fn cycles(&self, matcher: usize) -> usize {
        matcher
            + 8 * usize::from(self.filter_codes)
            + 16
            + tree_levels(self.job.width * self.strands + 1)
    }

    /// An estimate of all but the matcher and the code book's memories.
    pub fn cost(&self) -> Resources {
        let job = self.job;
        let slots = job.width * self.strands;
        let mut lane = collector_cost(job, self.strands, self.book.code_bits());
        if self.filter_codes {
            lane = lane + blocks::filter_cost(job.target, self.book.code_bits()) * slots;
        }
        lane * job.lanes
    }
}

/// An estimate of one lane of a collector, but for its tables.
pub fn collector_cost(job: &Job, strands: usize, code_bits: usize) -> Resources {
    let slots = job.width * strands;
    let beat_bits = slots * code_bits + slots + job.count_bits() + 1;
    let logic = Resources::logic(
        250 + slots * code_bits + 12 * slots,
        600 + beat_bits * (4 + tree_levels(slots + 1)),
    );
    logic
        + job
            .target
            .ram(job.queue_depth, beat_bits + 34 + bits_for(slots + 1))
}

/// The module of a coded engine, over its matcher from the template at a path, over `parts`. That
/// template sees the `tables`, of the given type, and the `engine`. The caller writes the `derive`, as
/// for `declare_blocks`.
macro_rules! coded_module {
    (#[$derive:meta] $path:literal, $tables:tt: $kind:ty, $engine:expr, $parts:expr) => {{
        #[$derive]
        #[template(path = $path)]
        struct MatcherModule<'a> {
            top: &'a $crate::hdl::Context,
            job: &'a $crate::engine::Job<'a>,
            engine: &'a $crate::engine::coded::CodedEngine<'a>,
            tables: &'a $kind,
        }
        let engine = &$engine;
        let matcher = MatcherModule {
            top: engine.top,
            job: engine.job,
            engine,
            tables: $tables,
        };
        engine.over($crate::hdl::Module::render(&matcher).over($parts))
    }};
}
pub(crate) use coded_module;
