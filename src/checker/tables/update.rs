//! Writes a set into the tables, in steps that are each safe under traffic.
//!
//! Programs and lists go to free words, and a list takes over in one write of its head. A rule that
//! changes is listed in both versions until the engine finds all the new anchors, so a packet meets at
//! least one of them whole; the filter behind the checkers gives its id once.

use std::slice;

use rustc_hash::FxHashSet;

use super::RuleTables;
use super::heap::{self, Heap};
use super::listing::Listing;
use super::words::{Entry, Head, Word};
use crate::bus::Script;
use crate::engine::short_of;
use crate::error::Result;
use crate::pattern::SENTINEL;

/// What is left to do once no packet needs the old versions of rules.
pub struct Unfinished {
    entries: Heap,
    /// The heads that still list some, each with its last list.
    lists: Vec<(usize, Vec<Entry>)>,
}

impl RuleTables {
    fn packed(&self, list: &[Entry]) -> Vec<u128> {
        list.iter().map(|entry| entry.pack(self.widths)).collect()
    }

    /// The words of the entries and of the programs that some head leads to.
    fn in_use(&self) -> [Heap; 2] {
        let mut entries = Heap::new(self.sizes.entries, "entries of rules");
        let mut programs = Heap::new(self.sizes.words, "words of rules' programs");
        let mut seen = FxHashSet::from_iter([0]);
        for head in 0..self.head_count() {
            let list: Vec<_> = self.list(head).collect();
            entries.keep(self.head(head).start, self.packed(&list));
            for entry in &list {
                let mut start = entry.program;
                while seen.insert(start) {
                    let program = self.program(start);
                    let last = self.word(start + program.len() - 1);
                    programs.keep(start, program);
                    start = if last.goes_to {
                        last.operand as usize
                    } else {
                        0
                    };
                }
            }
        }
        [entries, programs]
    }

    fn relist(
        &mut self,
        head: usize,
        list: &[Entry],
        heap: &mut Heap,
        script: &mut Script,
    ) -> Result<()> {
        if self.list(head).eq(list.iter().copied()) {
            return Ok(());
        }
        let count = list.len();
        let most = (1 << self.widths.count) - 1;
        if count > most {
            return Err(short_of(format!(
                "{count} rules on one anchor, and one can have {most}"
            )));
        }
        let start = heap.place(&self.packed(list), &mut self.entries, script)?;
        let (table, address) = self.locate(head);
        let table = self.port_heads.get_mut(table).unwrap_or(&mut self.heads);
        heap::write(
            table,
            address,
            Head { start, count }.pack(self.widths),
            script,
        );
        Ok(())
    }

    /// Lists all that is new, and takes out the rules that have left.
    pub(super) fn add(&mut self, listing: &Listing, script: &mut Script) -> Result<Unfinished> {
        if listing.lists.len() > self.head_count() {
            let anchors = self.sizes.anchors;
            return Err(short_of(format!("more than its {anchors} anchors")));
        }
        let [mut entries, mut programs] = self.in_use();
        let mut placed = Vec::new();
        for route in &listing.routes {
            let tail = programs.place(&route.tail, slice::from_mut(&mut self.programs), script)?;
            let mut words = route.program.clone();
            words.extend((tail != 0).then(|| Word::going_to(tail).pack()));
            let program = programs.place(&words, slice::from_mut(&mut self.programs), script)?;
            let is_sentinel = route.entry.id == SENTINEL;
            placed.push(Entry {
                id: (self.sentinel_id.filter(|_| is_sentinel)).unwrap_or(route.entry.id),
                program,
                ..route.entry
            });
        }
        let staying: FxHashSet<_> = placed.iter().map(|entry| entry.id).collect();
        let mut lists = Vec::new();
        for head in 0..self.head_count() {
            let routes = listing.lists.get(head).into_iter().flatten();
            let wanted: Vec<_> = routes.map(|&route| placed[route]).collect();
            let is_outdated =
                |entry: &Entry| staying.contains(&entry.id) && !wanted.contains(entry);
            let outdated: Vec<_> = self.list(head).filter(is_outdated).collect();
            self.relist(
                head,
                &[&wanted[..], &outdated].concat(),
                &mut entries,
                script,
            )?;
            if !outdated.is_empty() {
                lists.push((head, wanted));
            }
        }
        Ok(Unfinished { entries, lists })
    }

    /// Takes out the old versions.
    pub fn finish(&mut self, unfinished: Unfinished, script: &mut Script) -> Result<()> {
        let Unfinished { mut entries, lists } = unfinished;
        if !lists.is_empty() {
            script.settle();
        }
        (lists.iter()).try_for_each(|(head, list)| self.relist(*head, list, &mut entries, script))
    }
}
