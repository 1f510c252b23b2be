//! The width adapter, for a lane that takes more or fewer bytes at once than its channel.

use super::{Instance, Interface, Stage, Stream};
use crate::hdl::{Context, blocks};
use crate::spec::Outline;
use crate::target::Resources;

struct WidthAdapter;

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    (core.intake.bytes != core.spec.bytes_per_cycle).then(|| Box::new(WidthAdapter) as _)
}

impl Stage for WidthAdapter {
    fn title(&self, _: &Outline) -> String {
        "width adapter".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        Interface {
            gives: Some(Stream::Beats {
                lanes: core.intake.lanes,
                bytes: core.intake.bytes,
            }),
            ..Interface::named("width_adapter")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        Instance::new(
            blocks::width_adapter(top),
            &[("OUT_BYTES", core.intake.bytes)],
        )
    }

    fn latency(&self, core: &Outline) -> usize {
        1 + usize::from(core.intake.bytes > core.spec.bytes_per_cycle)
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits + 2 * core.spec.bytes_per_cycle + 4)
    }
}
