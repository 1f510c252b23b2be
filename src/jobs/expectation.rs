//! What the golden model says of each packet of a simulation, for each set that the core passes through.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::{Listing, is_selected};
use super::scan::in_order::InOrder;
use crate::error::Result;
use crate::golden;
use crate::pattern::{Class, Hit, PatternId, Report, Rule, RuleSet, Searcher};
use crate::spec::Spec;
use crate::traffic::Packet;

pub struct Expectation<'a> {
    packets: &'a [Packet],
    /// By set, then packet.
    pub hits: Vec<Vec<Vec<Hit>>>,
    /// For a core that reports rules.
    written: Option<Written>,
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

impl<'a> Expectation<'a> {
    pub fn new(sets: &[RuleSet], spec: &Spec, packets: &'a [Packet]) -> Result<Self> {
        let walk = |set: &RuleSet, searcher: Box<dyn Searcher>| {
            let listing = Listing::new(set, spec.report, false);
            let mut walkers = InOrder::new(&*searcher, spec.flows.is_some());
            let hits = |packet: &Packet| {
                let mut hits = Vec::new();
                walkers.walk(packet.scanned(), 0, true, &packet.about, &mut hits);
                listing.select(&mut hits, packet.about.unselected);
                hits
            };
            packets.iter().map(hits).collect()
        };
        let modelled = |set: &RuleSet| Ok(walk(set, golden::searcher(set, spec.report)?));
        let written = match sets {
            [set] if spec.report == Report::Rules => {
                let entry = |rule: &Rule| (rule.id, (rule.check().class, rule.groups));
                Some(Written {
                    holding: walk(set, golden::as_written(set)?),
                    covered: set.covered().map(entry).collect(),
                })
            }
            _ => None,
        };
        let mut latest = FxHashMap::default();
        let earlier = |(number, packet): (usize, &Packet)| {
            latest
                .insert(packet.about.flow, number)
                .filter(|_| spec.flows.is_some() && !packet.about.starts_flow)
        };
        Ok(Self {
            packets,
            hits: sets.par_iter().map(modelled).collect::<Result<_>>()?,
            written,
            earlier: packets.iter().enumerate().map(earlier).collect(),
            lengths: sets
                .iter()
                .flat_map(|set| &set.patterns)
                .map(|pattern| (pattern.id, pattern.body.characters()))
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
        let all = &self.hits[sets[packet].clone()];
        let mut may: Vec<Hit> = all.iter().flat_map(|hits| &hits[packet]).copied().collect();
        may.sort_unstable();
        may.dedup();
        if let Some(Written { holding, covered }) = &self.written {
            let holding = &holding[packet];
            let mut must = [&may[..], holding].concat();
            must.sort_unstable();
            must.dedup();
            may.retain(|hit| {
                covered[&hit.id].0 != Class::Exact || holding.binary_search(hit).is_ok()
            });
            return (must, may);
        }
        if self.hits.len() == 1 {
            return (may.clone(), may);
        }
        let unsure = may.iter().filter(|hit| {
            all.iter()
                .any(|hits| hits[packet].binary_search(hit).is_err())
                || self.spans_update(packet, hit, sets)
        });
        let unsure: FxHashSet<_> = unsure.map(|hit| (hit.end, hit.id)).collect();
        (
            may.iter()
                .filter(|hit| !unsure.contains(&(hit.end, hit.id)))
                .copied()
                .collect(),
            may,
        )
    }

    /// Whether an id is that of a covered rule in a group that a packet selects.
    pub fn is_candidate(&self, id: PatternId, packet: &Packet) -> bool {
        let rule = self
            .written
            .as_ref()
            .and_then(|written| written.covered.get(&id));
        rule.is_some_and(|&(_, groups)| is_selected(groups, packet.about.unselected))
    }

    /// Whether a match began in an earlier packet, and a script has run since.
    fn spans_update(&self, packet: usize, hit: &Hit, sets: &[RangeInclusive<usize>]) -> bool {
        let (mut first, mut covered) = (packet, hit.end as usize);
        while covered < self.lengths[&hit.id]
            && let Some(earlier) = self.earlier[first]
        {
            first = earlier;
            covered += self.packets[earlier].scanned().len();
        }
        first != packet && sets[first].start() != sets[packet].end()
    }
}
