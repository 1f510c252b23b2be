//! The cycles that a packet takes in the banks' lanes, in each verifier, and in each part in logic.

use super::Tables;
use super::bank::Bank;
use super::logic::{Ids, identity};
use crate::engine::Job;
use crate::engine::effort::{Effort, EffortOf, StreamEffort};

/// One beat in so many of a packet is marked, and takes a cycle in the lanes and in every verifier.
const MARKED_BEATS: usize = 16;

/// Cycles in which the replayer waits for a packet, reads its flow and saves it.
const FLOW_CYCLES: usize = 3;

pub fn effort<'a>(tables: &'a Tables, job: &Job<'a>) -> EffortOf<'a> {
    let ids: Ids = (job.atoms.iter().map(|atom| (identity(atom), atom.id))).collect();
    let parts = tables.logic.iter();
    let parts: Vec<_> = parts.map(|logic| logic.efforts(&ids, job)).collect();
    let replay_cycles = match tables.prefix(job) {
        0 => 0,
        beats => beats + FLOW_CYCLES,
    };
    let job = *job;
    Box::new(move |packet, matches| {
        let folded = packet.to_ascii_lowercase();
        let passes = |&end: &usize| tables.screens_in(&folded[..end]);
        let passed: Vec<_> = (1..=packet.len()).filter(passes).collect();
        let banks = tables.banks.iter();
        let banks = banks.map(|bank| of_bank(bank, [packet, &folded], &passed, job.width));
        let in_logic = parts.iter().flat_map(|efforts| efforts(&matches));
        Effort {
            stalls: vec![0; replay_cycles],
            shared: match tables.screen {
                Some(_) => rounds(&passed, packet.len(), job.width, tables.lanes(&job)),
                None => Vec::new(),
            },
            streams: banks.chain(in_logic).collect(),
        }
    })
}

/// The ends of a packet's marked beats, but for its last.
fn marks(length: usize, width: usize) -> impl Iterator<Item = u64> {
    let ends = (0..length).step_by(MARKED_BEATS * width).skip(1);
    ends.map(|end| end as u64)
}

/// The rounds in which the lanes take the ends that passed the screen.
fn rounds(passed: &[usize], length: usize, width: usize, lanes: usize) -> Vec<u64> {
    let beat_of = |end: usize| end.saturating_sub(1) / width;
    let beats = passed.chunk_by(|&a, &b| beat_of(a) == beat_of(b));
    let rounds = beats.flat_map(|ends| ends.iter().step_by(lanes));
    let mut rounds: Vec<_> = rounds.map(|&end| end as u64).collect();
    let has_no_round = |&mark: &u64| {
        let beat = beat_of(mark as usize);
        (passed.binary_search_by_key(&beat, |&end| beat_of(end))).is_err()
    };
    rounds.extend(
        marks(length, width)
            .chain([length as u64])
            .filter(has_no_round),
    );
    rounds
}

/// The verifier takes a cycle for each row, and every beat waits for it in its ring.
fn of_bank(
    bank: &Bank,
    [bytes, folded]: [&[u8]; 2],
    passed: &[usize],
    width: usize,
) -> StreamEffort {
    let mut effort = StreamEffort {
        cycles: marks(bytes.len(), width).collect(),
        queues_every_beat: true,
        hits: Vec::new(),
    };
    for &end in passed {
        let cycles = bank.cycles(&folded[..end]);
        if cycles > 0 {
            effort
                .cycles
                .extend(std::iter::repeat_n(end as u64, cycles));
            bank.look_up(&bytes[..end], &folded[..end], end as u64, &mut effort.hits);
        }
    }
    effort.cycles.sort_unstable();
    effort
}
