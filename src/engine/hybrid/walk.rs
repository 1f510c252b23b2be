//! Walks the tables as the RTL reads them.

use super::Tables;
use crate::pattern::{Hit, PatternId, Searcher, Walker};

struct Walk<'a> {
    tables: &'a Tables,
    logic: Vec<LogicWalk<'a>>,
    /// The packet's last bytes, as far back as a verifier looks.
    recent: Vec<u8>,
    position: u64,
}

/// The walk of one part in logic.
struct LogicWalk<'a> {
    walker: Box<dyn Walker + 'a>,
    /// The ids that its hits stand for, where they aren't the patterns' own.
    ids: Option<Vec<PatternId>>,
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        let parts = self.logic.iter().map(|logic| LogicWalk {
            walker: logic.tables.walker(),
            ids: logic.ids_of_atoms(),
        });
        Box::new(Walk {
            tables: self,
            logic: parts.collect(),
            recent: Vec::new(),
            position: 0,
        })
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let tables = self.tables;
        let mut found = Vec::new();
        for LogicWalk { walker, ids } in &mut self.logic {
            walker.feed(bytes, &mut found);
            for Hit { end, id } in found.drain(..) {
                let id = ids.as_ref().map_or(id, |ids| ids[id as usize]);
                hits.extend((Some(id) != tables.none).then_some(Hit { end, id }));
            }
        }

        let forgotten = self.recent.len().saturating_sub(tables.history());
        self.recent.drain(..forgotten);
        let before = self.recent.len();
        self.recent.extend(bytes);
        let folded = self.recent.to_ascii_lowercase();
        for (end, length) in (self.position + 1..).zip(before + 1..=folded.len()) {
            if tables.screens_in(&folded[..length]) {
                for bank in &tables.banks {
                    bank.look_up(&self.recent[..length], &folded[..length], end, hits);
                }
            }
        }
        self.position += bytes.len() as u64;
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        for part in &mut self.logic {
            part.walker.finish(hits);
        }
        self.recent.clear();
        self.position = 0;
    }
}
