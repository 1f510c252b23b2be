//! What the golden model says of each packet of a simulation, for each set that the core passes through.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::listing::{Listing, is_selected};
use super::scan::in_order::InOrder;
use crate::error::Result;
use crate::golden;
use crate::pattern::{Class, Hit, PatternId, Report, Rule, RuleSet, SENTINEL, Searcher};
use crate::spec::Spec;
use crate::traffic::Packet;

pub struct Expectation<'a> {
    packets: &'a [Packet],
    /// By set, then packet.
    pub hits: Vec<Vec<Vec<Hit>>>,
    pub opaque: Vec<Vec<bool>>,
    /// By set, for a core that reports rules.
    written: Vec<Written>,
    /// For each packet, the one before it in its flow.
    earlier: Vec<Option<usize>>,
    lengths: FxHashMap<PatternId, usize>,
}

/// The rules as they were written, which bound what any core may report.
struct Written {
    /// Those that hold, by packet.
    holding: Vec<Vec<Hit>>,
    /// Each covered rule's class and groups.
    covered: FxHashMap<PatternId, (Class, u64)>,
}

impl Written {
    /// The rules that a packet must give, and those that it may, if the core's model gives `modelled`.
    fn bound(&self, modelled: &[Hit], packet: usize) -> (Vec<Hit>, Vec<Hit>) {
        let holding = &self.holding[packet];
        let is_allowed = |hit: &&Hit| {
            self.covered[&hit.id].0 != Class::Exact || holding.binary_search(hit).is_ok()
        };
        let may = modelled.iter().filter(is_allowed).copied().collect();
        (sorted([modelled, holding].concat()), may)
    }
}

fn sorted(mut hits: Vec<Hit>) -> Vec<Hit> {
    hits.sort_unstable();
    hits.dedup();
    hits
}

impl<'a> Expectation<'a> {
    pub fn new(sets: &[RuleSet], spec: &Spec, packets: &'a [Packet]) -> Result<Self> {
        let walk = |set: &RuleSet, searcher: Box<dyn Searcher>| {
            let listing = Listing::new(set, spec.report, false);
            let mut walkers = InOrder::new(&*searcher, spec.has_flows());
            let hits = |packet: &Packet| {
                let mut hits = Vec::new();
                walkers.walk(packet.scanned(), 0, true, &packet.about, &mut hits);
                let has_sentinel = hits.last().is_some_and(|last| last.id == SENTINEL);
                listing.select(&mut hits, packet.about.unselected);
                (hits, has_sentinel || packet.about.is_opaque)
            };
            packets.iter().map(hits).collect::<(Vec<_>, Vec<_>)>()
        };
        let modelled = |set: &RuleSet| Ok(walk(set, golden::searcher(set, spec.report)?));
        let written = |set: &RuleSet| {
            let entry = |rule: &Rule| (rule.id, (rule.check().class, rule.groups));
            Ok(Written {
                // A tracking core answers for connections, and only the IDS can bound that.
                holding: match spec.tracks_rules() {
                    true => vec![Vec::new(); packets.len()],
                    false => walk(set, golden::as_written(set)?).0,
                },
                covered: set.covered().map(entry).collect(),
            })
        };
        let of_rules = sets.par_iter().filter(|_| spec.report == Report::Rules);
        let mut latest = FxHashMap::default();
        let earlier = |(number, packet): (usize, &Packet)| {
            latest
                .insert(packet.about.flow, number)
                .filter(|_| spec.has_flows() && !packet.about.starts_flow)
        };
        let (hits, opaque) = sets.par_iter().map(modelled).collect::<Result<_>>()?;
        Ok(Self {
            packets,
            hits,
            opaque,
            written: of_rules.map(written).collect::<Result<_>>()?,
            earlier: packets.iter().enumerate().map(earlier).collect(),
            lengths: sets
                .iter()
                .flat_map(|set| &set.patterns)
                .map(|pattern| (pattern.id, pattern.body.reach().unwrap_or(usize::MAX)))
                .collect(),
        })
    }

    /// The records of all sets together, the closing ones too.
    pub fn most_records(&self) -> usize {
        self.hits.iter().flatten().map(|hits| hits.len() + 1).sum()
    }

    /// The matches that a packet must give, and those that it may, sorted. `sets` has for each
    /// packet the sets that the core held, or was between, while the packet was inside.
    pub fn of(&self, packet: usize, sets: &[RangeInclusive<usize>]) -> (Vec<Hit>, Vec<Hit>) {
        let bounds = |set: usize| {
            let modelled = &self.hits[set][packet];
            match self.written.get(set) {
                Some(written) => written.bound(modelled, packet),
                None => (modelled.clone(), modelled.clone()),
            }
        };
        let (musts, mays): (Vec<_>, Vec<_>) = sets[packet].clone().map(bounds).unzip();
        let is_sure = |hit: &&Hit| {
            musts[1..]
                .iter()
                .all(|must| must.binary_search(hit).is_ok())
                && !self.spans_update(packet, hit, sets)
        };
        let must = musts[0].iter().filter(is_sure).copied().collect();
        (must, sorted(mays.concat()))
    }

    /// Whether a packet must be opaque, and whether it may be.
    pub fn opacity(&self, packet: usize, sets: &[RangeInclusive<usize>]) -> [bool; 2] {
        let each = || sets[packet].clone().map(|set| self.opaque[set][packet]);
        [each().all(|own| own), each().any(|own| own)]
    }

    /// Whether an id is that of a covered rule in a group that a packet selects.
    pub fn is_candidate(&self, id: PatternId, packet: &Packet) -> bool {
        let mut versions = self
            .written
            .iter()
            .filter_map(|written| written.covered.get(&id));
        versions.any(|&(_, groups)| is_selected(groups, packet.about.unselected))
    }

    /// Whether a match began in an earlier packet, and a script has run since.
    fn spans_update(&self, packet: usize, hit: &Hit, sets: &[RangeInclusive<usize>]) -> bool {
        let (mut first, mut covered) = (packet, hit.end as usize);
        while let Some(earlier) = self.earlier[first]
            && covered < self.lengths[&hit.id]
        {
            first = earlier;
            covered += self.packets[earlier].scanned().len();
        }
        first != packet && sets[first].start() != sets[packet].end()
    }
}
