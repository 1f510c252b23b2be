//! Walks the entries as the RTL does.

use rustc_hash::FxHashMap;

use super::entries::{Entry, Key};
use super::{Tables, Unit};
use crate::pattern::{Hit, Searcher, Walker};

/// Beats in the ring that the windows move over.
const RING_BEATS: usize = 4;

/// The entries under each mask, by their values. The masks go by their first entry.
pub type Index = Vec<(usize, Key, FxHashMap<Key, usize>)>;

impl Unit {
    /// The first entry that matches.
    fn look_up(&self, key: &Key) -> &Entry {
        let index = self.index.get_or_init(|| {
            let mut index = Index::new();
            for (number, entry) in self.entries.iter().enumerate() {
                let at = index
                    .iter()
                    .rposition(|known| known.1 == entry.mask)
                    .unwrap_or(index.len());
                index.extend(
                    (at == index.len()).then(|| (number, entry.mask, FxHashMap::default())),
                );
                index[at].2.entry(entry.value).or_insert(number);
            }
            index
        });
        let mut first = self.entries.len() - 1;
        for (lowest, mask, values) in index {
            if *lowest > first {
                break;
            }
            first = values
                .get(&std::array::from_fn(|field| key[field] & mask[field]))
                .map_or(first, |&number| number.min(first));
        }
        &self.entries[first]
    }
}

/// A unit's state, and the bytes after it that a lookup has yet to see more behind.
#[derive(Clone, Default)]
struct Cursor {
    state: u64,
    pending: Vec<u8>,
}

struct Walk<'a> {
    tables: &'a Tables,
    cursors: Vec<Cursor>,
    position: u64,
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            tables: self,
            cursors: vec![Cursor::default(); self.units.len()],
            position: 0,
        })
    }
}

impl Walker for Walk<'_> {
    /// The last few bytes are looked up as if the packet ended there, and again when more come.
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        for (unit, cursor) in self.tables.units.iter().zip(&mut self.cursors) {
            let seen = cursor.pending.len();
            let format = unit.format;
            cursor.pending.extend(bytes.iter().map(|byte| {
                if unit.nocase {
                    byte.to_ascii_lowercase()
                } else {
                    *byte
                }
            }));
            let (mut state, mut at, mut settled) = (cursor.state, 0, 0);
            let mut codes = vec![0; bytes.len()];
            while at < cursor.pending.len() {
                let is_sure = cursor.pending.len() - at > format.k;
                let entry = unit.look_up(&format.key(state, &cursor.pending[at..]));
                (state, at) = (entry.next, at + entry.advance);
                if entry.code != 0 && at > seen {
                    codes[at - seen - 1] = entry.code;
                }
                if is_sure {
                    (cursor.state, settled) = (state, at);
                }
            }
            cursor.pending.drain(..settled);
            self.tables.book.expand(&codes, self.position, hits);
        }
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.cursors.fill(Cursor::default());
        self.position = 0;
    }
}

impl Tables {
    /// The cycles of a packet beyond one for each beat. The ring lets the units drift apart by a few
    /// beats, so the slowest sets the pace of each such stretch.
    pub fn stalls(&self, width: usize, packet: &[u8]) -> Vec<u64> {
        let stretch = RING_BEATS * width;
        let mut most = vec![0; packet.len().div_ceil(stretch)];
        for unit in self.units.iter().filter(|unit| unit.format.k > 1) {
            let folded = unit.nocase.then(|| packet.to_ascii_lowercase());
            let bytes = folded.as_deref().unwrap_or(packet);
            let mut lookups = vec![0; most.len()];
            let mut state = 0;
            let mut at = 0;
            while at < bytes.len() {
                let entry = unit.look_up(&unit.format.key(state, &bytes[at..]));
                lookups[at / stretch] += 1;
                state = entry.next;
                at += entry.advance;
            }
            for (most, lookups) in most.iter_mut().zip(lookups) {
                *most = usize::max(*most, lookups);
            }
        }
        let mut stalls = Vec::new();
        for (index, (bytes, lookups)) in packet.chunks(stretch).zip(most).enumerate() {
            let beyond_beats = lookups.saturating_sub(bytes.len().div_ceil(width));
            stalls.extend(std::iter::repeat_n(
                (index * stretch + 1) as u64,
                beyond_beats,
            ));
        }
        stalls
    }
}
