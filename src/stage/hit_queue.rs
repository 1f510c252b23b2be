//! A queue for each of several streams of hits, so that one can run ahead of the others.

use askama::Template;

use super::schedule::Queue;
use super::{Instance, Interface, Model, Stage, Stream};
use crate::error::Result;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/hit_queue.v" [blocks::fifo];
}

struct HitQueue {
    name: &'static str,
}

pub fn build(_: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    named("hit_queue", input)
}

pub fn of_anchors(_: &Outline, input: Stream) -> Option<Box<dyn Stage>> {
    named("anchor_queue", input)
}

fn named(name: &'static str, input: Stream) -> Option<Box<dyn Stage>> {
    (input.count() > 1).then(|| Box::new(HitQueue { name }) as _)
}

impl Stage for HitQueue {
    fn title(&self, _: &Outline) -> String {
        self.name.replace('_', " ")
    }

    fn interface(&self, _: &Outline) -> Interface {
        Interface::named(self.name)
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        Instance::new(module(top), &[("DEPTH_BITS", core.queue_bits())])
    }

    fn latency(&self, _: &Outline) -> usize {
        3
    }

    fn cost(&self, core: &Outline, bits: usize) -> Resources {
        blocks::fifo_cost(&core.target, core.queue_bits(), bits)
    }

    fn pace(&self, core: &Outline, model: &mut Model) -> Result<()> {
        for path in 0..model.paths.len() {
            let queue = Queue {
                capacity: 1 << core.queue_bits(),
                entries: model.hits_and_closes(path),
            };
            // The gatherer counts the cycles in which they leave.
            model.serve(path, model.no_cycles(), Some(queue));
        }
        Ok(())
    }
}
