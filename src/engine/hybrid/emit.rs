//! From tables to Verilog modules, and the cycles that a beat takes through them.

use askama::Template;

use super::Tables;
use super::bank::Bank;
use super::screen::Screen;
use super::sieve::Sieve;
use crate::engine::{Job, Matcher};
use crate::hdl::{Context, Module, Storage, bits_for, blocks, declare_blocks};

declare_blocks! { #[derive(Template)] top;
    hasher = "hybrid/hasher.v";
    shifter = "hybrid/shifter.v";
    window_former = "hybrid/window_former.v" [blocks::case_folder];
    bucket_queue = "hybrid/bucket_queue.v" [blocks::fifo, blocks::item_picker];
    ring = "hybrid/ring.v" [blocks::ram, shifter];
    verifier = "hybrid/verifier.v" [blocks::delay, blocks::fifo, ring];
    replayer = "hybrid/replayer.v" [blocks::fifo, blocks::ram];
}

const SIEVE_LATENCY: usize = 4;
const WALKER_LATENCY: usize = 8;
const VERIFIER_LATENCY: usize = 12;

/// The rounds that may still come after a bank has said that its queue is full.
const ROUNDS_UNDER_WAY: usize = 16;

#[derive(Template)]
#[template(path = "hybrid/engine.v")]
struct EngineModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    tables: &'a Tables,
    prefix: usize,
}

impl EngineModule<'_> {
    fn streams(&self) -> usize {
        self.tables.streams()
    }
}

#[derive(Template)]
#[template(path = "hybrid/banks.v")]
struct BanksModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    tables: &'a Tables,
}

#[derive(Template)]
#[template(path = "hybrid/screen.v")]
struct ScreenModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    screen: &'a Screen,
}

#[derive(Template)]
#[template(path = "hybrid/bank.v")]
struct BankModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    tables: &'a Tables,
    bank: &'a Bank,
}

#[derive(Template)]
#[template(path = "hybrid/sieve.v")]
struct SieveModule<'a> {
    top: &'a Context,
    job: &'a Job<'a>,
    sieve: &'a Sieve,
}

impl SieveModule<'_> {
    /// Its hashes as a Verilog literal: each rotation in 8 bits, the first lowest.
    fn turns(&self) -> String {
        let hashes = &self.sieve.hashes;
        let turns = hashes.hashes.iter().chain([&hashes.bucket_hash]).flatten();
        let digits: String = turns.rev().map(|turn| format!("{turn:02x}")).collect();
        format!("{}'h{digits}", 4 * digits.len())
    }
}

/// The engine's queues hold two to this power of beats.
pub fn backlog_bits(job: &Job) -> usize {
    (job.queue_depth / 2).max(256).ilog2() as usize
}

/// A ring has what a verifier looks back on, beside the beats that may wait for it.
pub fn ring_bits(bank: &Bank, job: &Job) -> usize {
    let least_beats = 2 * (bank.shape.longest / job.width + 64);
    bits_for(least_beats - 1).max(backlog_bits(job))
}

/// Its sieves and their flags, the compactor, and the shifters.
fn screen_latency(job: &Job) -> usize {
    SIEVE_LATENCY + 1 + blocks::compactor_latency(job.width) + 2
}

fn bank_latency(bank: &Bank) -> usize {
    let queue = if bank.sieves.len() > 1 { 8 } else { 6 };
    SIEVE_LATENCY + queue + WALKER_LATENCY + VERIFIER_LATENCY
}

/// The input's register and the window former come first.
pub fn banks_latency(tables: &Tables, job: &Job) -> usize {
    let screen = tables.screen.as_ref().map_or(0, |_| screen_latency(job));
    let slowest = tables.banks.iter().map(bank_latency).max();
    slowest.map_or(0, |bank| 2 + screen + bank)
}

fn banks_module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let sieve = |sieve| {
        Module::render(&SieveModule { top, job, sieve }).over([hasher(top), blocks::table(top)])
    };
    let screen = tables.screen.iter().map(|screen| {
        Module::render(&ScreenModule { top, job, screen })
            .over(screen.sieves.iter().map(sieve))
            .over([blocks::delay(top), blocks::compactor(top), shifter(top)])
    });
    let banks = tables.banks.iter().map(|bank| {
        let is_ultra = bank.rows.storage == Storage::Ultra;
        Module::render(&BankModule {
            top,
            job,
            tables,
            bank,
        })
        .over(bank.sieves.iter().map(sieve))
        .over([blocks::delay(top), bucket_queue(top), blocks::table(top)])
        .over(is_ultra.then(|| blocks::ultra_table(top)))
        .over([blocks::list_walker(top), verifier(top)])
    });
    Module::render(&BanksModule { top, job, tables })
        .over([window_former(top)])
        .over(screen)
        .over(banks)
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let prefix = tables.prefix(job);
    Module::render(&EngineModule {
        top,
        job,
        tables,
        prefix,
    })
    .over(tables.logic.iter().map(|logic| logic.module(job, top)))
    .over((tables.banks.first()).map(|_| banks_module(tables, job, top)))
    .over((prefix > 0).then(|| replayer(top)))
}
