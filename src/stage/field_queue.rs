//! A queue that takes some fields of each packet round the engine, to a stage after it.

use askama::Template;

use super::interface::Queued;
use super::{Field, Instance, Interface, Packets, Stage};
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/field_queue.v" [blocks::fifo];
}

struct FieldQueue {
    queued: Queued,
    readers: usize,
}

/// There is none for fields that the core lacks.
pub fn build(queued: &Queued, readers: usize) -> Option<Box<dyn Stage>> {
    let queued = queued.clone();
    (Field::total(&queued.fields) > 0).then(|| Box::new(FieldQueue { queued, readers }) as _)
}

/// A queue that no admission shields must never hold up the input, so it outlasts the engine's own.
pub fn depth_bits(core: &Outline, packets: Packets) -> usize {
    let is_shielded = packets == Packets::Admitted && core.has_admission();
    core.packet_queue_bits() + usize::from(core.spec.may_lose() && !is_shielded)
}

impl Stage for FieldQueue {
    fn title(&self, _: &Outline) -> String {
        "field queue".into()
    }

    fn interface(&self, _: &Outline) -> Interface {
        Interface {
            fills: Some(self.queued.clone()),
            ..Interface::named(format!("{}_queue", self.queued.reader))
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("QUEUED_BITS", Field::total(&self.queued.fields)),
            ("DEPTH_BITS", depth_bits(core, self.queued.packets)),
            ("READERS", self.readers),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        0
    }

    fn cost(&self, core: &Outline, _: usize) -> Resources {
        let Queued {
            fields, packets, ..
        } = &self.queued;
        blocks::fifo_cost(
            &core.target,
            depth_bits(core, *packets),
            Field::total(fields),
        ) * self.readers
    }
}
