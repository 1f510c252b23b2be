//! Makes as much of an update as it can inside the units that run, so that it needs no spare one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Keyed, Kind, Pool, keyed, most_that_fit};
use crate::bus::Script;
use crate::engine::Job;
use crate::engine::hashed::link::Write;
use crate::engine::live_book::Word;

impl<K: Kind> Pool<K> {
    /// Takes out the words that go, and puts in the new ones that fit, the emptiest unit first.
    pub(super) fn link_changes(
        &mut self,
        old: &[Vec<Word>; 2],
        new: &[Vec<Word>; 2],
        job: &Job,
        script: &mut Script,
    ) {
        for ((old, new), nocase) in old.iter().zip(new).zip([false, true]) {
            let by_id: FxHashMap<_, _> = old.iter().map(|word| (word.id, word)).collect();
            let staying: FxHashSet<_> = new.iter().map(|word| word.id).collect();
            let mut added: Vec<_> = new
                .iter()
                .filter(|word| !by_id.contains_key(&word.id))
                .collect();
            added.sort();

            let words_of = |unit: usize| {
                let members = self.layout.members[unit].iter();
                let words: Vec<&Word> = members
                    .map(|id| by_id.get(id).copied())
                    .collect::<Option<_>>()?;
                let is_own = self.hardware.units[unit].is_nocase() == nocase && !words.is_empty();
                is_own.then_some((unit, words))
            };
            let mut units: Vec<_> = (0..self.hardware.units.len())
                .filter_map(words_of)
                .collect();
            units.sort_by_cached_key(|(_, words)| {
                words.iter().map(|word| word.bytes.len()).sum::<usize>()
            });
            for (unit, held) in units {
                let kept: Vec<_> = held
                    .iter()
                    .copied()
                    .filter(|word| staying.contains(&word.id))
                    .collect();
                let attempt =
                    |count: usize| self.link(unit, &held, &[&kept, &added[..count]].concat(), job);
                let only_removal = || attempt(0).map(|writes| (0, writes));
                if let Some((count, writes)) =
                    most_that_fit(added.len(), attempt).or_else(only_removal)
                {
                    let members = kept.into_iter().chain(added.drain(..count));
                    self.layout.members[unit] = members.map(|word| word.id).collect();
                    self.write(unit, writes, script);
                }
            }
        }
    }

    /// A unit that would be left with nothing is switched off instead.
    fn link(&self, unit: usize, old: &[&Word], new: &[&Word], job: &Job) -> Option<Vec<Write>> {
        if new.is_empty() || new == old {
            return None;
        }
        let [old, new]: [Vec<Keyed>; 2] =
            [old, new].map(|words| words.iter().map(|word| keyed(word, job)).collect());
        self.layout
            .unit
            .link(&self.hardware.units[unit].tables, &old, &new)
    }

    fn write(&mut self, unit: usize, writes: Vec<Write>, script: &mut Script) {
        for write in writes {
            let table = &mut self.hardware.units[unit].tables[write.table];
            match write.is_patch {
                true => script.patch(table, write.word, &write.limbs),
                false => script.set(table, write.word, &write.limbs),
            }
        }
    }
}
