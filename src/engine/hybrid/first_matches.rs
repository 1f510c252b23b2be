//! What stands behind the match lines of a part in logic that gives only first matches.
//!
//! A line matches first once in a packet, so a beat's entry in the queue needs one offset for each
//! line, and no code for each byte.

use askama::Template;

use super::emit::backlog_bits;
use crate::engine::effort::StreamEffort;
use crate::engine::{Job, shiftor};
use crate::hdl::{Context, Memory, Module, blocks};
use crate::pattern::{Hit, Report};
use crate::target::Resources;

pub struct FirstMatches<'a> {
    pub tables: &'a shiftor::Tables,
    /// The id of each line.
    pub ids: &'a Memory,
}

#[derive(Template)]
#[template(path = "hybrid/first_matches.v")]
struct PartModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    part: &'a FirstMatches<'a>,
}

impl PartModule<'_> {
    fn streams(&self) -> usize {
        self.part.streams()
    }
}

impl FirstMatches<'_> {
    fn lines(&self) -> usize {
        self.tables.line_ids().count()
    }

    /// Each stream reads the ids once a cycle.
    pub fn streams(&self) -> usize {
        self.ids.reads
    }

    /// The lines, their offsets and which are new; the compactor; a stream's hit and its FIFO.
    pub fn latency(&self) -> usize {
        self.tables.line_latency() + 3 + blocks::compactor_latency(self.lines()) + 5
    }

    pub fn module(&self, job: &Job, top: &Context) -> Module {
        let part = self;
        Module::render(&PartModule { top, job, part })
            .over([self.tables.match_lines(job, top), blocks::table(top)])
            .over([blocks::delay(top), blocks::priority_encoder(top)])
            .over([blocks::compactor(top), blocks::fifo(top)])
    }

    /// An estimate of one lane, but for its ids.
    pub fn cost(&self, job: &Job) -> Resources {
        let lines = self.lines();
        let offset_bits = job.count_bits() - 1;
        let line = Resources::logic(3 * job.width / 2 + 10, 3 * job.width / 2 + 2 * offset_bits);
        let stream = Resources::logic(lines * offset_bits * 2 / 3 + 40, 100)
            + blocks::fifo_cost(job.target, 5, 33 + job.id_bits);
        let compactor = blocks::compactor_cost(
            job.target,
            backlog_bits(job),
            [lines, self.streams()],
            34 + lines * offset_bits,
        );
        self.tables.match_lines_cost(job) + line * lines + stream * self.streams() + compactor
    }

    /// What each stream has to do for a packet with these matches.
    pub fn efforts(&self, mut matches: Vec<Hit>, job: &Job) -> Vec<StreamEffort> {
        Report::First.filter(&mut matches, &mut Default::default());
        let beat_of = |hit: &Hit| (hit.end - 1) / job.width as u64;
        let mut streams = vec![Vec::new(); self.streams()];
        for beat in matches.chunk_by(|a, b| beat_of(a) == beat_of(b)) {
            for (rank, &hit) in beat.iter().enumerate() {
                streams[rank % self.streams()].push(hit);
            }
        }
        let effort = |hits| StreamEffort {
            queues_every_beat: true,
            ..StreamEffort::of_hits(hits)
        };
        streams.into_iter().map(effort).collect()
    }
}
