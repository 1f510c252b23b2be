//! The gatherer, which packs the hits of several streams into beats.

use super::{Field, Fields, Form, Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks};
use crate::pattern::Hit;
use crate::spec::Outline;
use crate::target::Resources;

struct Gatherer {
    name: &'static str,
    streams: usize,
    /// The hits in a beat that it gives.
    records: usize,
}

pub fn build(core: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    named("gatherer", input, core.spec.records_per_cycle)
}

pub fn of_anchors(_: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    named("anchor_gatherer", input, 1)
}

fn named(name: &'static str, input: Stream, records: usize) -> Option<Box<dyn Stage>> {
    let streams = input.count();
    (streams > 1 || records > 1).then(|| {
        Box::new(Gatherer {
            name,
            streams,
            records,
        }) as _
    })
}

/// One hit for each beat that a packet's hits leave in. A beat has at most one of each stream.
fn beats(streams: &[&[Hit]], records: usize) -> Vec<Hit> {
    let longest = streams.iter().map(|hits| hits.len()).max().unwrap_or(0);
    let mut all = streams.concat();
    all.sort_unstable();
    let beats = all.len().div_ceil(records).max(longest);
    (0..beats)
        .map(|beat| all[beat * all.len() / beats])
        .collect()
}

impl Stage for Gatherer {
    fn title(&self, _: &Outline) -> String {
        self.name.replace('_', " ")
    }

    fn interface(&self, core: &Outline) -> Interface {
        Interface {
            form: Form::AllStreams,
            gives: Some(Stream::Hits {
                streams: 1,
                slots: self.records,
                unrepeated: 0,
            }),
            adds: vec![Field::new(Fields::of(core).more.name, self.records - 1)],
            ..Interface::named(self.name)
        }
    }

    fn instance(&self, _: &Outline, top: &Context) -> Instance {
        let parameters = [("RECORDS", self.records), ("STREAMS", self.streams)];
        Instance::new(blocks::gatherer(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        2
    }

    fn cost(&self, _: &Outline, bits: usize) -> Resources {
        let hit_bits = bits / self.records;
        Resources::logic(bits / 2, hit_bits) * self.streams + blocks::skid_cost(bits)
    }

    fn pace(&self, _: &Outline, model: &mut Model) -> Result<()> {
        let of_packet = |packet: usize| {
            let streams: Vec<_> = model
                .paths
                .iter()
                .map(|path| &path.hits[packet][..])
                .collect();
            beats(&streams, self.records)
        };
        model.join((0..model.packets.len()).map(of_packet).collect());
        Ok(())
    }
}
