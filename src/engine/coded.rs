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
        }
    }

    /// Its module, over that of its matcher.
    pub fn over(&self, matcher: Module) -> Module {
        let top = self.top;
        Module::render(self)
            .over([matcher, blocks::collector(top)])
            .over(self.latency.map(|_| blocks::delay(top)))
            .over(self.counts_turns().then(|| blocks::turn_counter(top)))
            .over(
                self.resolves_codes()
                    .then(|| Resolver { top, engine: self }.module()),
            )
            .over(self.filter_codes.then(|| blocks::code_filter(top)))
    }

    fn streams(&self) -> usize {
        1
    }

    /// Whether it tells the lanes their turns. A matcher that sets its own pace does that itself.
    fn counts_turns(&self) -> bool {
        self.latency.is_some() && self.job.turns > 1
    }

    /// Lanes share a code filter if their codes reach it in their turns.
    fn lanes_per_filter(&self) -> usize {
        match self.counts_turns() && !self.resolves_codes() {
            true => self.job.turns,
            false => 1,
        }
    }

    /// Whether some codes depend on what follows their byte.
    fn resolves_codes(&self) -> bool {
        !self.book.conditional.is_empty()
    }

    fn filter_source(&self) -> &'static str {
        if self.resolves_codes() {
            "meant"
        } else {
            "found"
        }
    }

    fn collector_source(&self) -> &'static str {
        if self.filter_codes {
            "fresh"
        } else {
            self.filter_source()
        }
    }

    /// Cycles through a matcher that takes `matcher` of them, and through the rest.
    pub fn cycles(&self, matcher: usize) -> usize {
        matcher
            + (blocks::LOOK_AHEAD_LATENCY + 1) * usize::from(self.resolves_codes())
            + 8 * usize::from(self.filter_codes)
            + 16
            + (3 + tree_levels(self.job.joined)) * usize::from(self.job.joined > 1)
            + tree_levels(self.job.width * self.strands + 1)
    }

    /// An estimate of all but the matcher and the code book's memories.
    pub fn cost(&self) -> Resources {
        let job = self.job;
        let slots = job.width * self.strands;
        let mut cost = collector_cost(job, self.strands, self.book.code_bits());
        if self.filter_codes {
            let sharing = self.lanes_per_filter();
            let filter = blocks::filter_cost(job.target, self.book.code_bits(), sharing);
            cost = cost + filter * (slots * job.lanes / sharing);
        }
        if self.resolves_codes() {
            let code_bits = slots * self.book.code_bits();
            let resolver = blocks::fifo_cost(job.target, 5, 1 + 8 * job.width)
                + blocks::look_ahead_cost(job.width, code_bits)
                + Resources::logic(code_bits * (2 + self.book.conditional.len() / 4), code_bits);
            cost = cost + resolver * job.lanes;
        }
        cost
    }
}

#[derive(Template)]
#[template(path = "blocks/code_resolver.v")]
struct Resolver<'a> {
    top: &'a Context,
    engine: &'a CodedEngine<'a>,
}

impl Resolver<'_> {
    fn module(&self) -> Module {
        Module::render(self).over([blocks::fifo(self.top), blocks::look_ahead(self.top)])
    }

    /// Some codes in Verilog, the first lowest.
    fn literal(&self, codes: &[usize]) -> String {
        let bits = self.engine.book.code_bits();
        let codes: Vec<_> = codes
            .iter()
            .rev()
            .map(|code| format!("{bits}'d{code}"))
            .collect();
        format!("{{{}}}", codes.join(", "))
    }
}

/// An estimate of a collector, but for its tables.
fn collector_cost(job: &Job, strands: usize, code_bits: usize) -> Resources {
    let slots = job.width * strands;
    let beat_bits = slots * code_bits + slots + job.count_bits() + 1;
    let entry_bits = beat_bits + job.base_bits() + 1 + bits_for(slots + 1);
    let queue = Resources::logic(
        70 + slots * code_bits / 3 + 5 * slots,
        60 + 3 * job.base_bits() + beat_bits * (3 + tree_levels(slots + 1)),
    ) + job.target.ram(job.queue_depth, entry_bits);
    let walker = Resources::logic(180 + slots * code_bits * 2 / 3 + 7 * slots, 440 + beat_bits);
    let joiner = Resources::logic(entry_bits * 2 / 3, entry_bits / 3) * job.joined
        + blocks::fifo_cost(job.target, 5, entry_bits);
    let stream = walker + joiner * usize::from(job.joined > 1);
    queue * job.lanes + stream * (job.lanes / job.joined)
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
