//! A code book that can be changed under traffic. A pattern's code is its id and one, and each has
//! a list of its own.
//!
//! A list that changes is written to free words, and then takes over in one write of its head.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Headroom, Job};
use crate::automata::longest_suffixes;
use crate::bus::Script;
use crate::error::Result;
use crate::hdl::{CodeBook, Memory, bits_for};
use crate::pattern::PatternId;
use crate::plan::Atom;

/// A literal as a loadable engine sees it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word {
    pub bytes: Vec<u8>,
    pub id: PatternId,
}

impl Word {
    pub fn code(&self) -> u64 {
        u64::from(self.id) + 1
    }
}

/// The exact literals, and the folded ones.
pub fn words(atoms: &[Atom]) -> [Vec<Word>; 2] {
    [false, true].map(|nocase| {
        let own = atoms.iter().filter(|atom| atom.nocase == nocase);
        own.filter_map(|atom| {
            Some(Word {
                bytes: atom.literal()?.into_owned(),
                id: atom.id,
            })
        })
        .collect()
    })
}

/// For each word, itself and then those of its strand that are its suffixes.
fn chains(words: &[Vec<Word>; 2]) -> impl Iterator<Item = Vec<&Word>> {
    words.iter().flat_map(|words| {
        let next = longest_suffixes(&words.iter().map(|word| &word.bytes[..]).collect::<Vec<_>>());
        (0..words.len()).map(move |first| {
            std::iter::successors(Some(first), |&at| next[at])
                .map(|at| &words[at])
                .collect()
        })
    })
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct BookShape {
    list_bits: usize,
    more_bits: usize,
}

impl BookShape {
    /// Headroom for the job's lists and as many again while they change.
    pub fn new(job: &Job, headroom: Headroom) -> Self {
        let words = words(job.atoms);
        let lengths: Vec<_> = chains(&words).map(|chain| chain.len()).collect();
        let list_bits = bits_for(headroom.around(lengths.iter().sum(), 512) * 3 / 2);
        Self {
            list_bits,
            more_bits: bits_for(2 * lengths.into_iter().max().unwrap_or(1))
                .max(8)
                .min(32 - list_bits),
        }
    }

    /// A book of no patterns. With `longest` above 0 its lists have lengths; `filtered` is as for
    /// [`CodeBook::new`].
    pub fn blank(self, job: &Job, longest: usize, filtered: usize) -> CodeBook {
        let codes = 1 << job.id_bits;
        let length_bits = if longest > 0 { bits_for(longest) } else { 0 };
        CodeBook {
            heads: Memory::blank("heads", codes, self.more_bits + self.list_bits),
            lists: Memory::blank("lists", 1 << self.list_bits, length_bits + job.id_bits),
            lengths: (filtered > 0 && length_bits > 0)
                .then(|| Memory::blank("lengths", codes, length_bits).read(filtered)),
            length_bits,
            conditional: Default::default(),
        }
        .shared_by(job.joined)
    }

    /// Whether a manifest's figures could be those of a core.
    pub fn is_sound(self) -> bool {
        (1..=24).contains(&self.list_bits) && (1..=32 - self.list_bits).contains(&self.more_bits)
    }
}

/// Gives the words their lists. Those of the atoms `old` stay whole, for codes that are under way.
pub fn update(
    book: &mut CodeBook,
    old: &[Atom],
    words: &[Vec<Word>; 2],
    script: &mut Script,
) -> Result<()> {
    let id_bits = book.lists.width - book.length_bits;
    let with_lengths = book.length_bits > 0;
    if let Some(lengths) = &mut book.lengths {
        for word in words.iter().flatten() {
            script.set(lengths, word.code() as usize, &[word.bytes.len() as u64]);
        }
    }
    let item = |word: &&Word| if with_lengths { (word.bytes.len() as u64) << id_bits } else { 0 } | u64::from(word.id);
    let lists =
        chains(words).map(|chain| (chain[0].code() as usize, chain.iter().map(item).collect()));
    let in_use = old.iter().map(|atom| atom.id as usize + 1).collect();
    relist([&mut book.heads, &mut book.lists], &in_use, lists, script)
}

/// Gives codes new lists, each as the limbs of its words. The lists of the codes `in_use` stay whole.
pub fn relist(
    [heads, lists]: [&mut Memory; 2],
    in_use: &FxHashSet<usize>,
    wanted: impl Iterator<Item = (usize, Vec<u64>)>,
    script: &mut Script,
) -> Result<()> {
    let start_bits = lists.address_bits();
    let limbs = lists.width.div_ceil(64);
    let depth = lists.depth();
    let list_of = |heads: &Memory, code: usize| {
        let head = heads.words[code] as usize;
        let start = (head % (1 << start_bits)).min(depth);
        start..(start + (head >> start_bits) + 1).min(depth)
    };
    let (mut taken, mut from) = (vec![false; depth], 0);
    for &code in in_use {
        taken[list_of(heads, code)].fill(true);
    }
    for (code, items) in wanted {
        let held = list_of(heads, code);
        let count = items.len() / limbs;
        let most = 1 << (heads.width - start_bits);
        if in_use.contains(&code) && lists.words[held.start * limbs..held.end * limbs] == items {
            continue;
        }
        if count > most {
            return Err(super::short_of(format!(
                "a list of {count} words for patterns that end alike, and one can have {most}"
            )));
        }
        let is_free = |&start: &usize| {
            taken
                .get(start..start + count)
                .is_some_and(|words| !words.contains(&true))
        };
        let start = (from..depth).chain(0..from).find(is_free);
        let start = start.ok_or_else(|| {
            super::short_of(format!(
                "more than the {depth} words of its table `{}`",
                lists.name
            ))
        })?;
        from = start + count;
        taken[start..from].fill(true);
        for (word, item) in (start..).zip(items.chunks(limbs)) {
            script.set(lists, word, item);
        }
        script.set(heads, code, &[((count - 1) << start_bits | start) as u64]);
    }
    Ok(())
}
