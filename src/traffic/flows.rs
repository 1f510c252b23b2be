//! Gives each direction of each connection one of a fixed number of flows.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Connection;

pub struct Flows {
    capacity: usize,
    /// Each connection's flow, and when it was last used.
    open: FxHashMap<Option<Connection>, (usize, u64)>,
    by_use: BTreeMap<u64, Option<Connection>>,
    packets: u64,
}

impl Flows {
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            open: FxHashMap::default(),
            by_use: BTreeMap::new(),
            packets: 0,
        }
    }

    /// The next packet's flow, and whether it starts it. Packets of no connection each start one
    /// and the same flow.
    pub fn assign(&mut self, connection: Option<Connection>) -> (usize, bool) {
        let known = self.open.get(&connection).copied();
        let flow = match known {
            Some((flow, used)) => {
                self.by_use.remove(&used);
                flow
            }
            None if self.open.len() < self.capacity => self.open.len(),
            None => {
                let idlest = self
                    .by_use
                    .pop_first()
                    .and_then(|(_, idlest)| self.open.remove(&idlest));
                idlest.map_or(0, |(flow, _)| flow)
            }
        };
        self.packets += 1;
        self.open.insert(connection, (flow, self.packets));
        self.by_use.insert(self.packets, connection);
        (flow, known.is_none() || connection.is_none())
    }
}
