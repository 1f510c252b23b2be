//! From tables to Verilog modules, and what they take.

use askama::Template;

use super::Tables;
use super::bank::Bank;
use super::sieve::{Hash, TICK};
use crate::engine::{Job, Matcher};
use crate::hdl::blocks::{self, fifo_cost, store_cost};
use crate::hdl::{Context, Module, bits_for, declare_blocks, tree_levels};
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    hasher = "hybrid/hasher.v";
    replayer = "hybrid/replayer.v" [blocks::fifo, blocks::ram];
    verifier = "hybrid/verifier.v" [blocks::delay, blocks::fifo, blocks::ram];
}

/// Cycles from a beat to its codes, and from a row to its hit.
const FILTER_LATENCY: usize = 7;
const VERIFIER_LATENCY: usize = 12;

#[derive(Template)]
#[template(path = "hybrid/engine.v")]
struct EngineModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    tables: &'a Tables,
    prefix: usize,
}

impl EngineModule<'_> {
    /// A stream of the lane, as an expression.
    fn stream(&self, index: usize) -> String {
        format!("FIRST + {index}")
    }

    fn streams(&self) -> usize {
        self.tables.streams()
    }
}

#[derive(Template)]
#[template(path = "hybrid/bank.v")]
struct BankModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    bank: &'a Bank,
    prefix: usize,
}

impl BankModule<'_> {
    /// Hashes as a Verilog literal: each rotation in 8 bits, the first lowest.
    fn literal(&self, hashes: &[Hash], last: &Hash) -> String {
        let turns: Vec<_> = hashes
            .iter()
            .chain([last])
            .flatten()
            .rev()
            .map(|turn| format!("{turn:02x}"))
            .collect();
        format!("{}'h{}", 8 * turns.len(), turns.concat())
    }
}

/// Beats of a flow's earlier bytes that go before each of its packets.
pub fn prefix(tables: &Tables, job: &Job) -> usize {
    tables.history().saturating_sub(1).div_ceil(job.width) * usize::from(job.flows > 0)
}

/// A ring has what a verifier looks back on, beside the beats that may wait for it.
fn ring_bits(bank: &Bank, job: &Job) -> usize {
    bits_for(
        job.queue_depth
            .max(2 * (bank.shape.longest / job.width + 64))
            - 1,
    )
}

pub fn latency(bank: &Bank, job: &Job) -> usize {
    FILTER_LATENCY + 16 + tree_levels(job.width * bank.shape.sieves.len() + 1) + VERIFIER_LATENCY
}

/// An estimate of one lane's banks, but for their tables.
pub fn cost(tables: &Tables, job: &Job) -> Resources {
    let (width, target) = (job.width, job.target);
    let bank = |bank: &Bank| {
        let (shape, row) = (&bank.shape, bank.rows.width);
        let sieve = |sieve: &super::sieve::Sieve| {
            let hashed = sieve.hashes.len() * sieve.table_bits + shape.bucket_bits;
            Resources::logic(
                hashed + 32 * (sieve.window / 4).div_ceil(4) * usize::from(sieve.window > 4),
                32 + hashed + 3 * shape.bucket_bits,
            ) * width
        };
        let verifier = Resources::logic(
            400 + 8 * width + 45 * shape.chunk + row,
            500 + 32 * width + 24 * shape.chunk + 9 * row,
        );
        let ring = target.ram(1 << (ring_bits(bank, job) - 1), 8 * width) * 2;
        shape.sieves.iter().map(sieve).sum::<Resources>()
            + crate::engine::coded::collector_cost(job, shape.sieves.len(), shape.code_bits())
            + verifier
            + ring
            + fifo_cost(target, 5, 34 + job.id_bits)
    };
    let kept = prefix(tables, job).next_power_of_two() * job.flows;
    let replayer = target.ram(kept, 8) * width
        + store_cost(target, job.flows, 32)
        + Resources::logic(16 * width * bits_for(width), 50 * width);
    tables.banks.iter().map(bank).sum::<Resources>()
        + replayer * usize::from(prefix(tables, job) > 0)
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let prefix = prefix(tables, job);
    let logic = tables
        .logic
        .iter()
        .map(|logic| logic.tables.module(&logic.job(job), &top.part(&logic.name)));
    let banks = tables.banks.iter().map(|bank| {
        let module = BankModule {
            top,
            job,
            bank,
            prefix,
        };
        Module::render(&module)
            .over([
                blocks::case_folder(top),
                blocks::delay(top),
                blocks::table(top),
            ])
            .over([hasher(top), blocks::collector(top), verifier(top)])
    });
    let engine = EngineModule {
        top,
        job,
        tables,
        prefix,
    };
    Module::render(&engine)
        .over(logic)
        .over(banks)
        .over((prefix > 0).then(|| replayer(top)))
}
