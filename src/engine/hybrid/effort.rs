//! The cycles that a packet takes in each part in logic, and in each bank.

use rustc_hash::FxHashMap;

use super::bank::Bank;
use super::{Tables, emit};
use crate::engine::effort::{Effort, EffortOf, StreamEffort};
use crate::engine::{Job, shiftor};

/// A bank sends its verifier a tick once in so many beats.
const TICK_BEATS: usize = 17;

/// Cycles in which the replayer waits for a packet, reads its flow and saves it.
const FLOW_CYCLES: usize = 3;

pub fn effort<'a>(tables: &'a Tables, job: &'a Job) -> EffortOf<'a> {
    let identity = |atom: &crate::plan::Atom| atom.body.identity(atom.nocase);
    let ids: FxHashMap<_, _> = job
        .atoms
        .iter()
        .map(|atom| (identity(atom), atom.id))
        .collect();
    let lines_of = |logic: &super::Logic| -> shiftor::Lines {
        let renumbered =
            |(number, line)| Some((*ids.get(&identity(&logic.atoms[number as usize]))?, line));
        logic
            .tables
            .lines()
            .into_iter()
            .filter_map(renumbered)
            .collect()
    };
    let parts: Vec<_> = tables.logic.iter().map(lines_of).collect();
    let replay_cycles = match emit::prefix(tables, job) {
        0 => 0,
        beats => beats + FLOW_CYCLES,
    };
    Box::new(move |packet, matches| {
        let in_logic = parts.iter().map(|lines| {
            let own = matches.iter().filter(|hit| lines.contains_key(&hit.id));
            shiftor::stream_effort(lines, job, own.copied().collect())
        });
        let folded = packet.to_ascii_lowercase();
        let banks = tables
            .banks
            .iter()
            .map(|bank| of_bank(bank, packet, &folded, job.width));
        Effort {
            stalls: vec![0; replay_cycles],
            streams: in_logic.chain(banks).collect(),
        }
    })
}

/// The verifier takes a cycle for each row, and every beat waits for it in its ring.
fn of_bank(bank: &Bank, packet: &[u8], folded: &[u8], width: usize) -> StreamEffort {
    let mut effort = StreamEffort {
        queues_every_beat: true,
        ..StreamEffort::default()
    };
    for end in 1..=packet.len() {
        let rows = bank.look_up(&packet[..end], &folded[..end], end as u64, &mut effort.hits);
        let ticks = usize::from(end.is_multiple_of(TICK_BEATS * width));
        effort
            .cycles
            .extend(std::iter::repeat_n(end as u64, rows + ticks));
    }
    effort
}
