//! Plans which patterns go into which new units, and which old units each of those makes spare.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, key_bits, keyed, most_that_fit};
use crate::engine::live_book::Word;
use crate::engine::{Job, short_of};
use crate::error::{Error, Result};
use crate::hdl::Memory;
use crate::pattern::PatternId;

/// Spares that an update leaves, so that the next can move any unit.
pub const RESERVE: usize = 2;

/// One unit to write, unless it has no members.
#[derive(Default)]
pub struct Move {
    pub nocase: bool,
    pub members: Vec<PatternId>,
    pub tables: Vec<Memory>,
    pub retires: Vec<usize>,
}

/// Fills units with words in their order. Each word comes with the unit that it is the last to leave.
fn pack<K: Kind>(
    kind: &K,
    nocase: bool,
    mut words: &[(&Word, Option<usize>)],
    job: &Job,
) -> Result<Vec<Move>> {
    let mut moves = Vec::new();
    while !words.is_empty() {
        let build = |count: usize| {
            let patterns: Vec<_> = words[..count]
                .iter()
                .map(|(word, _)| keyed(word, job))
                .collect();
            kind.build(&patterns, key_bits(job))
        };
        let Some((count, tables)) = most_that_fit(words.len(), build) else {
            return Err(Error::refused(format!(
                "a pattern of {} bytes doesn't fit a unit of the {} engine",
                words[0].0.bytes.len(),
                K::NAME
            )));
        };
        let placed;
        (placed, words) = words.split_at(count);
        let members = placed.iter().map(|word| word.0.id).collect();
        let retires = placed.iter().filter_map(|word| word.1).collect();
        moves.push(Move {
            nocase,
            members,
            tables,
            retires,
        });
    }
    Ok(moves)
}

/// The moves into an empty pool.
pub fn first<K: Kind>(kind: &K, words: &[Vec<Word>; 2], job: &Job) -> Result<Vec<Move>> {
    plan(kind, &[], &[], words, job, false)
}

/// Rebuilds the units that lose a pattern, and the emptiest to take the new ones; or else `all`.
fn plan<K: Kind>(
    kind: &K,
    members: &[Vec<PatternId>],
    nocase: &[bool],
    words: &[Vec<Word>; 2],
    job: &Job,
    all: bool,
) -> Result<Vec<Move>> {
    let held: FxHashSet<_> = members.iter().flatten().collect();
    let mut moves = vec![Move::default()];
    for (folded, words) in [false, true].into_iter().zip(words) {
        let by_id: FxHashMap<_, _> = words.iter().map(|word| (word.id, word)).collect();
        let mut added: Vec<_> = words
            .iter()
            .filter(|word| !held.contains(&word.id))
            .collect();
        added.sort();
        let own =
            (0..members.len()).filter(|&unit| nocase[unit] == folded && !members[unit].is_empty());
        let (mut rebuilt, whole): (Vec<_>, Vec<_>) =
            own.partition(|&unit| all || members[unit].iter().any(|id| !by_id.contains_key(id)));
        let characters = |&unit: &usize| {
            members[unit]
                .iter()
                .map(|id| by_id[id].bytes.len())
                .sum::<usize>()
        };
        rebuilt.extend(
            whole
                .into_iter()
                .min_by_key(characters)
                .filter(|_| !added.is_empty() && rebuilt.is_empty()),
        );
        let mut queue = Vec::new();
        for unit in rebuilt {
            let before = queue.len();
            queue.extend(
                members[unit]
                    .iter()
                    .filter_map(|id| Some((*by_id.get(id)?, None))),
            );
            match queue[before..].last_mut() {
                Some(last) => last.1 = Some(unit),
                None => moves[0].retires.push(unit),
            }
        }
        queue.extend(added.into_iter().map(|word| (word, None)));
        moves.extend(pack(kind, folded, &queue, job)?);
    }
    moves.retain(|next| !next.members.is_empty() || !next.retires.is_empty());
    // What frees units goes before what only takes them.
    moves.sort_by_key(|next| {
        next.retires.is_empty() && next.members.iter().all(|id| !held.contains(id))
    });
    Ok(moves)
}

/// The moves from a pool's members to other words.
pub fn next<K: Kind>(
    kind: &K,
    members: &[Vec<PatternId>],
    nocase: &[bool],
    words: &[Vec<Word>; 2],
    job: &Job,
) -> Result<Vec<Move>> {
    let mut needed = 0;
    for all in [false, true] {
        let moves = plan(kind, members, nocase, words, job, all)?;
        let mut used = members.iter().filter(|members| !members.is_empty()).count();
        let mut peak = 0;
        for next in &moves {
            used += usize::from(!next.members.is_empty());
            peak = peak.max(used);
            used -= next.retires.len();
        }
        needed = peak.max(used + RESERVE.min(kind.spare_units().unwrap_or(RESERVE)));
        if needed <= members.len() {
            return Ok(moves);
        }
    }
    Err(short_of(format!(
        "{needed} {} units with the spares for swapping, and the core has {}",
        K::NAME,
        members.len()
    )))
}
