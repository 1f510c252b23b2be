//! The Verilog of rules in tables, and what it takes.

use askama::Template;

use super::RuleTables;
use super::words::{
    self, CHUNK, Entry, Head, HeaderOperand, JumpOperand, NumberMode, NumberOperand, Widths, Word,
};
use crate::hdl::{Context, Module, Storage, bits_for, blocks, declare_blocks};
use crate::plan::tables::{GUARDED_BYTES, MAX_PACKET};
use crate::target::{Resources, Target};

declare_blocks! { #[derive(Template)] top;
    bounds = "rules/bounds.v";
    packet_ram = "rules/packet_ram.v" [blocks::ram];
    search = "rules/search.v" [blocks::above_lowest, blocks::priority_encoder];
    number_test = "rules/number_test.v";
    header_test = "rules/header_test.v" [blocks::delay];
    verdicts = "rules/verdicts.v" [blocks::ram];
    checker = "rules/checker.v"
        [bounds, packet_ram, search, number_test, header_test, verdicts, blocks::delay, blocks::ram];
    reporter = "rules/reporter.v" [blocks::fifo, blocks::skid];
}

/// The stages of a checker's ring: the cycles of a step, and the jobs that it holds.
pub const RING: usize = 17;

/// The least bytes that the buffer holds: a packet is checked while the next comes in.
const LEAST_BUFFER: usize = 2 * MAX_PACKET;

/// The sizes of all but the tables.
#[derive(Clone, Copy)]
pub struct Geometry {
    /// The bytes in a row of the buffer, and the places that a checker looks at in a step.
    pub span: usize,
    /// The buffer has two to this power of rows.
    pub row_bits: usize,
    /// The same for the queue of rules that wait for their turn, and for that of packets.
    pub queue_bits: usize,
    pub packet_bits: usize,
    pub checkers: usize,
}

impl Geometry {
    pub fn new(width: usize, queue_bits: usize, packet_bits: usize, checkers: usize) -> Self {
        let span = width.max(CHUNK);
        let bytes = LEAST_BUFFER.max(width << packet_bits.max(queue_bits + 1));
        Self {
            span,
            row_bits: (bytes / span).ilog2() as usize,
            queue_bits,
            packet_bits,
            checkers,
        }
    }

    fn checker_cost(self, target: &Target) -> Resources {
        let banks = 2 * self.span / CHUNK;
        Resources::logic(1500 + 110 * self.span, 4200 + 50 * self.span)
            + target.ram(1 << (self.row_bits - 1), 8 * CHUNK) * banks
            + target.ram(1024, 15) * 3
            + target.ram(1 << self.queue_bits, 2)
    }
}

#[derive(Template)]
#[template(path = "rules/entry_test.v")]
struct EntryTestModule<'a> {
    top: &'a Context,
    widths: Widths,
}

#[derive(Template)]
#[template(path = "rules/finder.v")]
struct FinderModule<'a> {
    top: &'a Context,
    tables: &'a RuleTables,
}

#[derive(Template)]
#[template(path = "rules/tables.v")]
struct TablesModule<'a> {
    top: &'a Context,
    tables: &'a RuleTables,
    geometry: Geometry,
    /// The checkers that share one copy of the programs.
    ports: usize,
}

impl RuleTables {
    /// A packet's hits wait until its last byte is in the buffer, so the queue holds one of every anchor.
    pub fn hit_queue_bits(&self, geometry: Geometry) -> usize {
        bits_for(self.sizes.anchors + 8).max(geometry.packet_bits)
    }

    pub fn module(&self, geometry: Geometry, target: &Target, top: &Context) -> Module {
        let programs = match self.programs.storage {
            Storage::Ultra => blocks::ultra_table(top),
            _ => blocks::table(top),
        };
        let widths = self.widths;
        let finder = Module::render(&FinderModule { top, tables: self }).over([
            Module::render(&EntryTestModule { top, widths }),
            blocks::item_picker(top),
            blocks::table(top),
            blocks::delay(top),
            blocks::skid(top),
        ]);
        let tables = TablesModule {
            top,
            tables: self,
            geometry,
            ports: self.programs.ports(target),
        };
        Module::render(&tables)
            .over([finder, checker(top), reporter(top), programs])
            .over([blocks::fifo(top), blocks::skid(top)])
    }

    /// An estimate of all but the tables.
    pub fn cost(&self, geometry: Geometry, target: &Target) -> Resources {
        let hit_bits = 34 + self.widths.id;
        Resources::logic(1100, 3700)
            + Resources::logic(260, 340) * self.entries.len()
            + blocks::fifo_cost(target, self.hit_queue_bits(geometry), hit_bits)
            + blocks::fifo_cost(
                target,
                geometry.queue_bits,
                hit_bits + geometry.row_bits + 3,
            )
            + geometry.checker_cost(target) * geometry.checkers
    }
}
