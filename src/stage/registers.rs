//! Rows of skid buffers, where a stream has far to go or the logic around is deep.

use super::{Form, Instance, Interface, Stage, Stream};
use crate::hdl::{Context, blocks};
use crate::spec::Outline;
use crate::target::Resources;

/// Counting the bytes of a beat as wide as this takes a cycle.
const WIDE_BEAT: usize = 32;

/// With more streams of hits than this the gatherer's choice takes a cycle.
const FEW_STREAMS: usize = 4;

struct Registers {
    name: &'static str,
    count: usize,
}

fn registers(name: &'static str, count: usize) -> Option<Box<dyn Stage>> {
    (count > 0).then(|| Box::new(Registers { name, count }) as _)
}

pub fn after_input_port(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    let for_counting = usize::from(core.spec.bytes_per_cycle >= WIDE_BEAT);
    registers("input_registers", core.spec.pipeline + for_counting)
}

pub fn before_engine(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    registers("beat_registers", core.spec.pipeline)
}

pub fn after_engine(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    registers("hit_registers", core.spec.pipeline)
}

pub fn before_gatherer(_: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    registers("stream_registers", usize::from(input.count() > FEW_STREAMS))
}

pub fn before_anchor_gatherer(_: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    registers("anchor_registers", usize::from(input.count() > FEW_STREAMS))
}

impl Stage for Registers {
    fn title(&self, _: &Outline) -> String {
        self.name.replace('_', " ")
    }

    fn interface(&self, _: &Outline) -> Interface {
        Interface {
            form: Form::Packed,
            ..Interface::named(self.name)
        }
    }

    fn instance(&self, _: &Outline, top: &Context) -> Instance {
        Instance::new(blocks::registers(top), &[("STAGES", self.count)])
    }

    fn latency(&self, _: &Outline) -> usize {
        self.count
    }

    fn cost(&self, _: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits) * self.count
    }
}
