//! The tables folded into logic: one decoder for each class, shared by all patterns of an island.
//!
//! A class's stream needs a flip-flop for each byte of its longest delay. Where few stages read it
//! that late, they can read the streams of its two nibbles instead, which many classes share. That
//! trades flip-flops for lookup tables, and a logic cell has one of each.

use std::collections::BTreeMap;

use super::stages::Plan;
use super::wiring::Wiring;
use super::{Circuit, Form, Half, Source, Tap};
use crate::engine::Job;
use crate::engine::decoders::{NibbleTest, cells, terms};
use crate::hdl::Memory;
use crate::pattern::ByteSet;

#[derive(Default)]
struct Decoders {
    nibble_sets: Vec<u64>,
    /// The stream of each decoder.
    streams: BTreeMap<Vec<Vec<Half>>, usize>,
}

impl Decoders {
    fn nibble_set(&mut self, set: u64) -> usize {
        self.nibble_sets
            .iter()
            .position(|&other| other == set)
            .unwrap_or_else(|| {
                self.nibble_sets.push(set);
                self.nibble_sets.len() - 1
            })
    }

    /// A class as a sum of products of nibble sets.
    fn terms(&mut self, class: ByteSet, island: usize) -> Vec<Vec<Half>> {
        let mut half = |test: NibbleTest| Half {
            island,
            low: test.low,
            set: self.nibble_set(test.values.into()),
        };
        let term = |tests: Vec<NibbleTest>| tests.into_iter().map(&mut half).collect();
        terms(class).into_iter().map(term).collect()
    }

    fn stream(&mut self, terms: &[Vec<Half>], wiring: &mut Wiring) -> usize {
        if let Some(&stream) = self.streams.get(terms) {
            return stream;
        }
        let stream = wiring.add(Source::Decoder(terms.to_vec()));
        self.streams.insert(terms.to_vec(), stream);
        stream
    }
}

/// The lookup tables that it takes to read a class through its nibbles at these sorted delays:
/// an input more in each reader, or a table for each byte that any of them looks at.
fn split_cost(delays: &[usize], width: usize) -> f64 {
    let steps = delays.windows(2).map(|pair| (pair[1] - pair[0]).min(width));
    let places = delays.first().map_or(0, |_| width + steps.sum::<usize>());
    (places as f64).min(0.45 * (delays.len() * width) as f64)
}

/// Builds the circuit, for a flip-flop that costs `price` lookup tables. `islands` has the number
/// of `classes` that belong to each island.
pub fn circuit(
    classes: &[ByteSet],
    islands: &[usize],
    plan: &Plan,
    price: f64,
    job: &Job,
) -> Circuit {
    let width = job.width;
    let mut delays = vec![Vec::new(); classes.len()];
    for &(class, delay) in plan.stages.iter().flat_map(|stage| &stage.classes) {
        delays[class as usize].push(delay);
    }
    let mut decoders = Decoders::default();
    let mut wiring = Wiring::default();
    let mut luts = 0.0;
    // For each class: the delays below which it has its own stream, that stream, and its halves'.
    let mut reads = Vec::new();
    let owners = islands
        .iter()
        .enumerate()
        .flat_map(|(island, &count)| std::iter::repeat_n(island, count));
    for ((&class, island), delays) in classes.iter().zip(owners).zip(&mut delays) {
        delays.sort_unstable();
        let terms = decoders.terms(class, island);
        let all = delays.last().map_or(0, |last| last + 1);
        let late = |own: usize| &delays[delays.partition_point(|&delay| delay < own)..];
        let cost = |&own: &usize| {
            let stream = if own > 0 {
                width as f64 + price * (width + own - 1) as f64
            } else {
                0.0
            };
            stream + split_cost(late(own), width)
        };
        let own = match &terms[..] {
            [halves] if halves.len() == 2 && price > 0.0 => (0..=all)
                .min_by(|a, b| cost(a).total_cmp(&cost(b)))
                .unwrap_or(all),
            _ => all,
        };
        let whole = (own > 0).then(|| decoders.stream(&terms, &mut wiring));
        let halves: Vec<usize> = (terms.iter().flatten().filter(|_| own < all))
            .map(|&half| decoders.stream(&[vec![half]], &mut wiring))
            .collect();
        let inputs = whole.map_or(0, |_| terms.iter().map(Vec::len).sum());
        luts += split_cost(late(own), width) + (cells(inputs) * width) as f64;
        reads.push((own, whole, halves));
    }
    let halves: std::collections::BTreeSet<_> =
        decoders.streams.keys().flatten().flatten().collect();
    let luts = luts as usize + halves.len() * width;
    let mut circuit = wiring.finish(plan, Form::Logic, width, |class, delay| {
        let (own, whole, halves) = &reads[class as usize];
        let streams = if delay < *own {
            whole.as_slice()
        } else {
            halves
        };
        streams
            .iter()
            .map(|&stream| Tap { stream, delay })
            .collect()
    });
    circuit.cost.luts += luts;
    circuit.nibble_sets = Memory::logic("nibble_sets", 16, decoders.nibble_sets).read(width);
    circuit
}
