//! Rules in tables. A head gives the list of an anchor or a key; an entry of that tests the protocol,
//! a port, the length and one byte, and names a program, which a checker runs over the packet. `docs/tables.md` explains it.

mod emit;
mod heap;
mod listing;
mod packed;
mod run;
mod update;
mod walk;
mod words;

use serde::{Deserialize, Serialize};

use crate::bus::Script;
use crate::engine::Headroom;
use crate::error::Result;
use crate::hdl::{Memory, Storage, bits_for};
use crate::pattern::{PatternId, RuleSet};
use crate::plan::tables::KEYS_OF_A_SORT;
use crate::target::{Target, ULTRA_RAM_SHAPE};
pub use emit::{Geometry, RING};
use listing::{Listing, key_heads};
pub use update::Unfinished;
pub use walk::{Outcome, TableWalk};
use words::{Entry, Head, Widths, Word};

/// The least headroom of a loadable core: in anchors, and in entries and in words.
const SPARE_ANCHORS: usize = 256;
const SPARE_WORDS: usize = 1000;

/// A head is set in one write of the bus.
const LIVE_HEAD_BITS: usize = 32;

/// An update may replace the list of every key twice.
const KEY_LIST_COPIES: usize = 3;

/// The bytes a cycle that each bank of entries serves. A burst of short packets has many entries for
/// its bytes.
const BYTES_FOR_A_BANK: usize = 8;

/// What the tables are built for.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub set: &'a RuleSet,
    pub target: &'a Target,
    pub sees_headers: bool,
    pub id_bits: usize,
    /// Whether the highest id is that of the sentinels.
    pub has_sentinels: bool,
    pub width: usize,
    pub checkers: usize,
    /// Given for a loadable core.
    pub headroom: Option<Headroom>,
    pub starts_empty: bool,
}

/// The shapes of the tables, which a loadable core keeps for life.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sizes {
    anchors: usize,
    entries: usize,
    words: usize,
    count_bits: usize,
}

impl Sizes {
    fn choose(listing: &Listing, brief: &Brief) -> Self {
        let anchors = listing.lists.len() - listing.key_heads;
        let [of_keys, of_anchors] = listing.entries();
        let longest = listing.lists.iter().map(Vec::len).max().unwrap_or(0);
        let Some(headroom) = brief.headroom else {
            return Self {
                anchors,
                entries: (1 + of_keys + of_anchors).max(2),
                words: (1 + listing.words()).max(2),
                count_bits: bits_for(longest),
            };
        };
        let entries = 1 + headroom.around(KEY_LIST_COPIES * of_keys + of_anchors, SPARE_WORDS);
        let mut words = 1 + headroom.around(listing.words(), SPARE_WORDS);
        if brief.has_programs_in_ultra_ram(words) {
            words = words.next_multiple_of(ULTRA_RAM_SHAPE.0);
        }
        Self {
            // An id of all ones is none.
            anchors: headroom
                .around(anchors, SPARE_ANCHORS)
                .min((1 << brief.id_bits) - 1),
            entries,
            words,
            count_bits: bits_for(entries).min(LIVE_HEAD_BITS.saturating_sub(bits_for(entries - 1))),
        }
    }

    /// Whether a manifest's figures could be those of a core.
    pub fn are_sound(self) -> bool {
        let depths = [self.anchors + 1, self.entries, self.words];
        depths.iter().all(|depth| (2..=1 << 24).contains(depth))
            && (1..=24).contains(&self.count_bits)
    }
}

impl Brief<'_> {
    fn has_programs_in_ultra_ram(&self, words: usize) -> bool {
        self.starts_empty && self.target.suits_ultra_ram(words, Word::layout().bits())
    }
}

pub struct RuleTables {
    pub sizes: Sizes,
    widths: Widths,
    sees_headers: bool,
    sentinel_id: Option<PatternId>,
    /// Those of the ports' keys, in a table for each side, so that all of a frame's are read at once.
    port_heads: Vec<Memory>,
    /// The others.
    heads: Memory,
    /// In banks that take turns at the addresses, so that as many of a list are read at once.
    entries: Vec<Memory>,
    programs: Memory,
}

impl RuleTables {
    pub fn blank(sizes: Sizes, brief: &Brief) -> Self {
        let widths = Widths {
            id: brief.id_bits,
            program: bits_for(sizes.words - 1),
            start: bits_for(sizes.entries - 1),
            count: sizes.count_bits,
        };
        let heads = |name: &str, depth| Memory::blank(name, depth, Head::layout(widths).bits());
        let sides = ["rule_source_heads", "rule_destination_heads"].into_iter();
        let sides = sides.filter(|_| brief.sees_headers);
        let port_heads: Vec<_> = sides.map(|name| heads(name, KEYS_OF_A_SORT)).collect();
        let other_keys = key_heads(brief.sees_headers) - port_heads.len() * KEYS_OF_A_SORT;
        let banks = brief.width.div_ceil(BYTES_FOR_A_BANK);
        let bank = |number| {
            let name = format!("rule_entries{number}");
            let depth = sizes.entries.div_ceil(banks);
            Memory {
                storage: Storage::Stacked,
                ..Memory::blank(name, depth, Entry::layout(widths).bits())
            }
        };
        let programs = Memory {
            storage: match brief.has_programs_in_ultra_ram(sizes.words) {
                true => Storage::Ultra,
                false => Storage::Stacked,
            },
            ..Memory::blank("rule_programs", sizes.words, Word::layout().bits())
        };
        Self {
            sizes,
            widths,
            sees_headers: brief.sees_headers,
            sentinel_id: brief.has_sentinels.then_some((1 << brief.id_bits) - 1),
            port_heads,
            heads: heads("rule_heads", other_keys + sizes.anchors),
            entries: (0..banks).map(bank).collect(),
            programs: programs.read(brief.checkers),
        }
    }

    pub fn compile(brief: &Brief) -> Result<Self> {
        let listing = Listing::of(brief.set, brief.sees_headers);
        let mut tables = Self::blank(Sizes::choose(&listing, brief), brief);
        tables.add(&listing, &mut Script::unwritten(brief.target))?;
        Ok(tables)
    }

    /// Starts the move to another set. [`Self::finish`] ends it, once the engine has moved.
    pub fn update(&mut self, set: &RuleSet, script: &mut Script) -> Result<Unfinished> {
        self.add(&Listing::of(set, self.sees_headers), script)
    }

    pub fn memories(&self) -> Vec<&Memory> {
        let banked = self.port_heads.iter().chain(&self.entries);
        banked.chain([&self.heads, &self.programs]).collect()
    }

    pub fn memories_mut(&mut self) -> Vec<&mut Memory> {
        let banked = self.port_heads.iter_mut().chain(&mut self.entries);
        banked
            .chain([&mut self.heads, &mut self.programs])
            .collect()
    }

    /// The entries that are read in a cycle.
    pub fn banks(&self) -> usize {
        self.entries.len()
    }

    /// Those of all keys, and then those of the anchors.
    fn head_count(&self) -> usize {
        key_heads(self.sees_headers) + self.sizes.anchors
    }

    /// A head's table, by its place among the memories, and its address there.
    fn locate(&self, head: usize) -> (usize, usize) {
        let table = (head / KEYS_OF_A_SORT).min(self.port_heads.len());
        (table, head - table * KEYS_OF_A_SORT)
    }

    fn head(&self, head: usize) -> Head {
        let (table, address) = self.locate(head);
        let table = self.port_heads.get(table).unwrap_or(&self.heads);
        Head::unpack(heap::read(table, address), self.widths)
    }

    fn list(&self, head: usize) -> impl Iterator<Item = Entry> {
        let Head { start, count } = self.head(head);
        (start..start + count)
            .map(|at| Entry::unpack(heap::read_banks(&self.entries, at), self.widths))
    }

    fn word(&self, address: usize) -> Word {
        Word::unpack(heap::read(&self.programs, address))
    }

    fn program(&self, start: usize) -> Vec<u128> {
        let last = (start..self.programs.depth()).find(|&at| self.word(at).ends_program());
        (start..=last.unwrap_or(start))
            .map(|at| heap::read(&self.programs, at))
            .collect()
    }
}
