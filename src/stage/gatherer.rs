//! The gatherer, which packs the hits of several streams into beats.

use askama::Template;

use super::{Fields, Form, Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::pattern::Hit;
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/gatherer.v" [blocks::skid];
}

struct Gatherer {
    streams: usize,
}

pub fn build(core: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    let streams = input.count();
    (streams > 1 || core.spec.records_per_cycle > 1).then(|| Box::new(Gatherer { streams }) as _)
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
        "gatherer".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        Interface {
            form: Form::AllStreams,
            gives: Some(Stream::Hits {
                streams: 1,
                slots: core.spec.records_per_cycle,
                unrepeated: 0,
            }),
            adds: vec![Fields::of(core).more],
            ..Interface::named("gatherer")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("RECORDS", core.spec.records_per_cycle),
            ("STREAMS", self.streams),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        2
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        let hit_bits = bits / core.spec.records_per_cycle;
        Resources::logic(bits / 2, hit_bits) * self.streams + blocks::skid_cost(bits)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        let of_packet = |packet: usize| {
            let streams: Vec<_> = model
                .paths
                .iter()
                .map(|path| &path.hits[packet][..])
                .collect();
            beats(&streams, core.spec.records_per_cycle)
        };
        model.join((0..model.packets.len()).map(of_packet).collect());
        Ok(())
    }
}
