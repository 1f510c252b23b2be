//! The first filter, which under `--report first` passes only each id's first hit in a packet.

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

struct FirstFilter {
    /// The streams that need it, and those after them that don't.
    filtered: usize,
    unrepeated: usize,
}

pub fn build(core: &Outline, stream: Stream) -> Option<Box<dyn Stage>> {
    let Stream::Hits {
        streams,
        unrepeated,
        ..
    } = stream
    else {
        return None;
    };
    let filtered = streams - unrepeated;
    (core.spec.report == Report::First && filtered > 0).then(|| {
        Box::new(FirstFilter {
            filtered,
            unrepeated,
        }) as _
    })
}

impl Stage for FirstFilter {
    fn title(&self, _: &Outline) -> String {
        "first filter".into()
    }

    fn interface(&self, _: &Outline) -> Interface {
        Interface {
            idle_copies: self.unrepeated,
            ..Interface::named("first_filter")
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
        5
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::filter_cost(&core.target, core.id_bits())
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
