//! What may stand round a core: the inline filter, and round that the wrapper for a NIC.

use askama::Template;

use super::Design;
use crate::hdl::{Context, Module, bits_for, blocks, declare_blocks};
use crate::spec::{Port, Wrap};
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    stamp_inserter = "core/stamp_inserter.v" [blocks::inserter, blocks::skid];
    synchronizer = "wrap/synchronizer.v";
    bus_crossing = "wrap/bus_crossing.v" [synchronizer];
}

/// The module of a template that sees the design and the core's ports.
macro_rules! rendered {
    ($path:literal, $design:expr, $top:expr, $ports:expr) => {{
        #[derive(Template)]
        #[template(path = $path)]
        #[allow(dead_code, reason = "each template reads its own part")]
        struct Around<'a> {
            design: &'a Design,
            top: &'a Context,
            ports: &'a [Port],
        }
        Module::render(&Around {
            design: $design,
            top: $top,
            ports: $ports,
        })
    }};
}

impl Design {
    /// The outermost module, over the core's.
    pub(super) fn surrounded(&self, core: Module, top: &Context, ports: &[Port]) -> Module {
        if self.spec.filter.is_none() {
            return core;
        }
        let filter = rendered!("core/filter.v", self, top, ports)
            .over([blocks::fifo(top), blocks::skid(top), core])
            .over(self.spec.stamp.then(|| stamp_inserter(top)));
        let wrapper = match self.spec.wrap {
            None => return filter,
            Some(Wrap::Corundum) => rendered!("wrap/corundum.v", self, top, ports),
            Some(Wrap::Opennic) => rendered!("wrap/opennic.v", self, top, ports),
        };
        let slot = rendered!("wrap/slot.v", self, top, ports).over([filter, bus_crossing(top)]);
        wrapper.over([slot])
    }

    /// The bits of `tuser` that the filter keeps with each beat.
    fn filter_user_bits(&self) -> usize {
        (self.spec.wrap).map_or(self.spec.user_bits, Wrap::user_bits)
    }

    /// The beats that may come in while the core works on one frame.
    fn beats_while_scanned(&self) -> usize {
        let geometry = self.table_geometry();
        let checker_backlog = geometry.map_or(0, |geometry| 3 << geometry.packet_bits >> 2);
        4 * self.latency() + 64 + checker_backlog
    }

    /// An estimate of all that `--wrap` puts round the core.
    pub(super) fn wrapper_cost(&self) -> Resources {
        let (Some(_), Some(frame)) = (self.spec.wrap, self.spec.filter) else {
            return Resources::default();
        };
        let width = self.spec.bytes_per_cycle;
        let beat_bits = 1 + 9 * width + self.filter_user_bits();
        let depth_bits = bits_for(2 * frame / width + self.beats_while_scanned() - 1);
        let buffer = blocks::fifo_cost(&self.target, depth_bits, beat_bits);
        let verdicts = blocks::fifo_cost(&self.target, depth_bits + 1, 11);
        let stamp_inserter = blocks::skid_cost(beat_bits) * 4;
        buffer + verdicts + stamp_inserter + Resources::logic(200, beat_bits + 200)
    }
}
