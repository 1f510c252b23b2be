//! An engine for testing the other stages: wide, bursty and of varying latency. It finds one-byte
//! patterns, and its Verilog is not meant for synthesis.

use askama::Template;

use super::effort::{self, EffortOf};
use super::{Engine, EngineOptions, Intake, Job, Matcher};
use crate::error::Result;
use crate::hdl::{Context, Memory, Module};
use crate::pattern::{Hit, Searcher, Walker};
use crate::plan::Atom;
use crate::target::Resources;

pub struct Erratic;

pub static ENGINE: Erratic = Erratic;

/// For each byte, one more than the id of its pattern, or zero.
struct Table(Memory);

#[derive(Template)]
#[template(path = "erratic_engine.v")]
struct EngineModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    table: &'a Memory,
}

impl EngineModule<'_> {
    fn streams(&self) -> usize {
        1
    }
}

impl Engine for Erratic {
    fn name(&self) -> &'static str {
        "erratic"
    }

    fn description(&self) -> &'static str {
        "tests the other stages"
    }

    fn intake(&self, width: usize, _: &EngineOptions) -> Result<Intake> {
        Ok(Intake {
            steady: false,
            ..Intake::of_lanes(width, 64)
        })
    }

    fn accepts(&self, atom: &Atom) -> Result<(), String> {
        let single = atom.literal().is_some_and(|bytes| bytes.len() == 1) && !atom.nocase;
        single
            .then_some(())
            .ok_or_else(|| "more than one byte".into())
    }

    fn compile(&self, job: &Job) -> Result<Box<dyn Matcher>> {
        let mut words = vec![0; 256];
        for atom in job.atoms {
            words[usize::from(atom.literal().unwrap()[0])] = u64::from(atom.id) + 1;
        }
        Ok(Box::new(Table(Memory::image("ids", 9, words))))
    }

    fn mhz(&self, _: &Job) -> f64 {
        1.0
    }
}

impl Matcher for Table {
    fn memories(&self) -> Vec<&Memory> {
        vec![&self.0]
    }

    fn module(&self, job: &Job, top: &Context) -> Module {
        Module::render(&EngineModule {
            top,
            job,
            table: &self.0,
        })
    }

    fn blocks(&self, _: &Job) -> Vec<super::Block> {
        Vec::new()
    }

    fn logic_cost(&self, _: &Job) -> Resources {
        Resources::default()
    }

    fn latency(&self, _: &Job) -> usize {
        0
    }

    fn effort<'a>(&'a self, job: &Job<'a>) -> EffortOf<'a> {
        effort::of_collector(job, false, effort::steady)
    }

    fn flow_bits(&self) -> usize {
        0
    }

    fn options(&self) -> EngineOptions {
        EngineOptions::default()
    }

    fn figures(&self) -> Vec<(&'static str, usize)> {
        Vec::new()
    }
}

impl Searcher for Table {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new((self, 0))
    }
}

impl Walker for (&Table, u64) {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        for &byte in bytes {
            self.1 += 1;
            let id = self.0.0.words[usize::from(byte)].checked_sub(1);
            hits.extend(id.map(|id| Hit {
                end: self.1,
                id: id as u32,
            }));
        }
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.1 = 0;
    }
}
