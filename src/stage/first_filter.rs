//! The first filter, which passes only each id's first hit in a packet: under `--report first`, and on
//! both sides of the rule tables.

use askama::Template;

use super::{Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::pattern::Report;
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/first_filter.v" [blocks::delay, blocks::repeat_filter, blocks::skid];
}

pub const LATENCY: usize = 5;

struct FirstFilter {
    name: &'static str,
    /// The streams that need it, and those after them that don't.
    filtered: usize,
    unrepeated: usize,
}

pub fn build(core: &Outline, stream: Stream) -> Option<Box<dyn Stage>> {
    named("first_filter", stream).filter(|_| core.spec.needs_only_first_hits())
}

pub fn of_anchors(_: &Outline, stream: Stream) -> Option<Box<dyn Stage>> {
    named("anchor_filter", stream)
}

fn named(name: &'static str, stream: Stream) -> Option<Box<dyn Stage>> {
    let Stream::Hits {
        streams,
        unrepeated,
        ..
    } = stream
    else {
        return None;
    };
    let filtered = streams - unrepeated;
    (filtered > 0).then(|| {
        Box::new(FirstFilter {
            name,
            filtered,
            unrepeated,
        }) as _
    })
}

impl Stage for FirstFilter {
    fn title(&self, _: &Outline) -> String {
        self.name.replace('_', " ")
    }

    fn interface(&self, _: &Outline) -> Interface {
        Interface {
            idle_copies: self.unrepeated,
            ..Interface::named(self.name)
        }
    }

    fn instance(&self, _: &Outline, top: &Context) -> Instance {
        let instance = Instance::new(module(top), &[]);
        match self.unrepeated {
            0 => instance,
            _ => instance.with(format!(".BYPASSED(index < {} ? 0 : 1)", self.filtered)),
        }
    }

    fn latency(&self, _: &Outline) -> usize {
        LATENCY
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::filter_cost(&core.target, core.id_bits(), 1)
            + blocks::skid_cost(bits)
            + Resources::logic(0, 4 * bits)
    }

    /// It takes a hit in every cycle, as the stage before gives them, and leaves fewer.
    fn pace(&self, _: &Outline, model: &mut Model) -> Result<()> {
        for hits in model.paths.iter_mut().flat_map(|path| &mut path.hits) {
            Report::First.filter(hits, &mut Default::default());
        }
        Ok(())
    }
}
