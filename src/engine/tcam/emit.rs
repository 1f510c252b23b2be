//! From tables to Verilog modules, and to a listing for a real TCAM.

use std::fmt::Write;

use askama::Template;

use super::cuts::Cuts;
use super::entries::{FIELD_BITS, Key};
use super::{Form, Tables, Unit, logic, ram};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_module};
use crate::hdl::{CodeBook, Context, Module, blocks, declare_blocks};

declare_blocks! { #[derive(Template)] top;
    beat_ring = "tcam/beat_ring.v";
    window = "tcam/window.v" [blocks::lag, blocks::flow_store if top.flows > 0];
    pub key_decoder = "tcam/key_decoder.v";
}

/// The word widths of commercial TCAMs.
const WORD_WIDTHS: [usize; 5] = [36, 72, 144, 288, 576];

/// A code filter takes one byte a cycle.
pub fn filters_codes(job: &Job) -> bool {
    job.first_only && job.width == 1
}

impl Tables {
    pub(super) fn matcher_latency(&self, job: &Job) -> usize {
        let answer = job.turns - Cuts::of(job.turns).after_position;
        3 + answer + usize::from(job.flows > 0)
    }
}

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine {
        filter_codes: filters_codes(job),
        ..CodedEngine::new("TCAM", top, job, &tables.book, tables.units.len(), None)
    }
}

pub fn module(tables: &Tables, job: &Job, top: &Context) -> Module {
    let mut parts = vec![
        beat_ring(top),
        window(top),
        blocks::case_folder(top),
        blocks::one_hot_mux(top),
        blocks::turn_counter(top),
    ];
    parts.extend(tables.units.iter().map(|unit| match tables.form {
        Form::Logic => logic::module(unit, top),
        Form::Ram => ram::module(unit, job.target, top),
    }));
    coded_module!(#[derive(Template)] "tcam/matcher.v", tables: Tables, engine(tables, job, top), parts)
}

pub fn listing(unit: &Unit, book: &CodeBook) -> String {
    let format = unit.format;
    let fields = unit.format.fields();
    let bits = format.key_bits();
    let k = format.k;
    let mut text = format!(
        "# {} entries of {bits} bits, which fit a TCAM word of {}. Of those that match, the lowest priority wins.\n\
         # The key, from bit 0: {k} fields of {FIELD_BITS} bits, each the next byte{} below a bit that is set if the packet has it;{}\n\
         # then the state, of {} bits, which is 0 at a packet's start. A 1 in the mask is a bit that must equal the value's.\n\
         # value\tmask\tpriority\tnext state\tbytes to advance\tids that end there\n",
        unit.entries.len(),
        WORD_WIDTHS
            .into_iter()
            .find(|&width| width >= bits)
            .unwrap_or(bits),
        if unit.nocase { " in lower case" } else { "" },
        if format.has_tail {
            format!("\n# a bit that is set if the packet has no more than these {k};")
        } else {
            String::new()
        },
        format.state_bits(),
    );
    let hex = |key: &Key| -> String {
        let mut digits = vec![0; bits.div_ceil(4)];
        for (&(low, width), value) in fields.iter().zip(key) {
            (0..width).for_each(|bit| {
                digits[(low + bit) / 4] |= u32::from(value >> bit & 1) << ((low + bit) % 4)
            });
        }
        digits
            .into_iter()
            .rev()
            .filter_map(|digit| char::from_digit(digit, 16))
            .collect()
    };
    for (priority, entry) in unit.entries.iter().enumerate() {
        let ids = Vec::from_iter(book.ids(entry.code).iter().map(ToString::to_string));
        let ids = if ids.is_empty() {
            "-".into()
        } else {
            ids.join(",")
        };
        let _ = writeln!(
            text,
            "{}\t{}\t{priority}\t{:x}\t{}\t{ids}",
            hex(&entry.value),
            hex(&entry.mask),
            entry.next,
            entry.advance
        );
    }
    text
}
