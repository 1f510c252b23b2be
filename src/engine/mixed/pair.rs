//! The tables of two engines, as those of one.

use askama::Template;
use rustc_hash::FxHashSet;

use super::Shares;
use crate::engine::drawing::Drawing;
use crate::engine::effort::{Effort, EffortOf, StreamEffort};
use crate::engine::{Block, EngineOptions, Job, Matcher};
use crate::hdl::{Context, Memory, Module, blocks};
use crate::pattern::text::counted;
use crate::pattern::{Hit, Searcher, Walker};
use crate::target::Resources;

const GATHERER_LATENCY: usize = 2;

pub struct Pair<L: ?Sized, R: ?Sized> {
    pub shares: Shares,
    pub literals: Box<L>,
    pub regexes: Box<R>,
}

#[derive(Template)]
#[template(path = "mixed/engine.v")]
struct EngineModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    regex_job: &'a Job<'a>,
    literal_streams: usize,
    is_joined: bool,
}

impl EngineModule<'_> {
    fn streams(&self) -> usize {
        if self.is_joined {
            1
        } else {
            self.literal_streams + 1
        }
    }

    fn cuts_beats(&self) -> bool {
        self.regex_job.width < self.job.width
    }
}

/// The streams of a lane as one.
fn joined(streams: Vec<StreamEffort>) -> StreamEffort {
    let mut all = StreamEffort::default();
    for stream in streams {
        all.cycles.extend(stream.cycles);
        all.hits.extend(stream.hits);
    }
    all.cycles.sort_unstable();
    all.hits.sort_unstable();
    all
}

impl<L: Matcher + ?Sized, R: Matcher + ?Sized> Matcher for Pair<L, R> {
    fn memories(&self) -> Vec<&Memory> {
        [self.literals.memories(), self.regexes.memories()].concat()
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        let shares = &self.shares;
        let regex_job = &shares.regex_job(job);
        let mut of_literals = top.part("literals");
        of_literals.marks_cuts = false;
        let engine = EngineModule {
            top,
            job,
            regex_job,
            literal_streams: self.literals.streams(),
            is_joined: shares.is_joined,
        };
        Module::render(&engine)
            .over([self.literals.module(&shares.literal_job(job), &of_literals)])
            .over([self.regexes.module(regex_job, &top.part("regexes"))])
            .over(engine.cuts_beats().then(|| blocks::width_adapter(top)))
            .over(shares.is_joined.then(|| blocks::gatherer(top)))
    }

    fn bits_in_logic(&self) -> usize {
        self.literals.bits_in_logic() + self.regexes.bits_in_logic()
    }

    fn streams(&self) -> usize {
        if self.shares.is_joined {
            1
        } else {
            self.literals.streams() + 1
        }
    }

    fn unrepeated_streams(&self) -> usize {
        match self.regexes.unrepeated_streams() {
            1 if !self.shares.is_joined => 1 + self.literals.unrepeated_streams(),
            _ => 0,
        }
    }

    fn lag_of_unrepeated(&self, job: &Job) -> usize {
        match self.unrepeated_streams() {
            0 => 0,
            _ => self.latency(job) - self.literals.latency(&self.shares.literal_job(job)),
        }
    }

    fn documents(&self, top: &str) -> Vec<(String, String)> {
        self.literals.documents(top)
    }

    fn drawings(&self, job: &Job) -> Vec<Drawing> {
        let mut drawings = self.literals.drawings(&self.shares.literal_job(job));
        drawings.extend(self.regexes.drawings(&self.shares.regex_job(job)));
        drawings
    }

    fn blocks(&self, job: &Job) -> Vec<Block> {
        let shares = &self.shares;
        vec![
            Block::logic("literals", counted(shares.literals.len(), "pattern"))
                .with(self.literals.blocks(&shares.literal_job(job))),
            Block::logic("regexes", counted(shares.regexes.len(), "pattern"))
                .with(self.regexes.blocks(&shares.regex_job(job))),
        ]
    }

    fn logic_cost(&self, job: &Job) -> Resources {
        let shares = &self.shares;
        let adapter =
            blocks::skid_cost(8 * job.width) * usize::from(shares.regex_width < job.width);
        let gatherer = blocks::skid_cost(3 * (33 + job.id_bits)) * usize::from(shares.is_joined);
        self.literals.logic_cost(&shares.literal_job(job))
            + self.regexes.logic_cost(&shares.regex_job(job))
            + (adapter + gatherer) * job.lanes
    }

    fn latency(&self, job: &Job) -> usize {
        let shares = &self.shares;
        let adapter = usize::from(shares.regex_width < job.width);
        let of_regexes = adapter + self.regexes.latency(&shares.regex_job(job));
        of_regexes.max(self.literals.latency(&shares.literal_job(job)))
            + GATHERER_LATENCY * usize::from(shares.is_joined)
    }

    fn flow_bits(&self) -> usize {
        self.literals.flow_bits() + self.regexes.flow_bits()
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        let shares = &self.shares;
        let of_literals = self.literals.effort(&shares.literal_job(job));
        let of_regexes = self.regexes.effort(&shares.regex_job(job));
        let regex_ids: FxHashSet<_> = shares.regexes.iter().map(|atom| atom.id).collect();
        Box::new(move |packet, matches| {
            let (regexes, literals): (Vec<Hit>, _) = matches
                .into_iter()
                .partition(|hit| regex_ids.contains(&hit.id));
            let mut effort = of_literals(packet, literals);
            effort.streams.extend(of_regexes(packet, regexes).streams);
            match shares.is_joined {
                true => Effort {
                    streams: vec![joined(effort.streams)],
                    ..effort
                },
                false => effort,
            }
        })
    }

    fn queue_depth(&self, job: &Job) -> usize {
        self.literals.queue_depth(&self.shares.literal_job(job))
    }

    fn slow_units(&self, job: &Job, length: usize) -> Vec<Vec<u8>> {
        self.literals
            .slow_units(&self.shares.literal_job(job), length)
    }

    fn options(&self) -> EngineOptions {
        self.literals.options()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        let mut figures = vec![
            ("literals", self.shares.literals.len()),
            ("regexes", self.shares.regexes.len()),
        ];
        for (name, value) in [self.literals.figures(), self.regexes.figures()].concat() {
            match figures.iter_mut().find(|figure| figure.0 == name) {
                Some(figure) => figure.1 += value,
                None => figures.push((name, value)),
            }
        }
        figures
    }
}

struct Walk<'a>([Box<dyn Walker + 'a>; 2]);

impl<L: Matcher + ?Sized, R: Matcher + ?Sized> Searcher for Pair<L, R> {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk([self.literals.walker(), self.regexes.walker()]))
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        for engine in &mut self.0 {
            engine.feed(bytes, hits);
        }
    }

    fn pause(&mut self, hits: &mut Vec<Hit>) {
        for engine in &mut self.0 {
            engine.pause(hits);
        }
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        for engine in &mut self.0 {
            engine.finish(hits);
        }
    }
}
