//! From tables to Verilog modules, and to a listing for a real TCAM.

use std::fmt::Write;

use askama::Template;

use super::entries::{FIELD_BITS, Key};
use super::{Form, Tables, Unit, logic, ram};
use crate::engine::Job;
use crate::engine::coded::{CodedEngine, coded_modules};
use crate::hdl::{CodeBook, Context, Module, static_modules};

/// The word widths of commercial TCAMs.
const WORD_WIDTHS: [usize; 5] = [36, 72, 144, 288, 576];

pub fn engine<'a>(tables: &'a Tables, job: &'a Job, top: &'a Context) -> CodedEngine<'a> {
    CodedEngine {
        filter_codes: job.first_only && job.width == 1,
        ..CodedEngine::new("TCAM", top, job, &tables.book, tables.units.len(), None)
    }
}

pub fn modules(tables: &Tables, job: &Job, top: &Context) -> Vec<Module> {
    let mut modules = static_modules![#[derive(Template)] top; "tcam/beat_ring.v", "tcam/window.v", "tcam/key_decoder.v"];
    modules.extend(tables.units.iter().map(|unit| match tables.form {
        Form::Logic => logic::module(unit, top),
        Form::Ram => ram::module(unit, top),
    }));
    modules.extend(coded_modules!(#[derive(Template)] "tcam/matcher.v", tables: Tables, engine(tables, job, top)));
    modules
}

pub fn listing(unit: &Unit, book: &CodeBook) -> String {
    let (format, fields) = (unit.format, unit.format.fields());
    let (bits, k) = (format.key_bits(), format.k);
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
        let mut hits = Vec::new();
        book.expand(&[entry.code], 0, &mut hits);
        let ids: Vec<_> = hits.iter().map(|hit| hit.id.to_string()).collect();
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
