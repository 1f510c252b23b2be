//! The group filter, which passes only the hits of the groups that a packet selected.

use askama::Template;

use super::{Field, Fields, Instance, Interface, Packets, Stage, Stream};
use crate::bus::Script;
use crate::error::Result;
use crate::hdl::BUS_BITS;
use crate::hdl::{Context, Memory, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/group_filter.v" [blocks::delay, blocks::skid, blocks::table];
}

struct GroupFilter {
    /// The groups of each id.
    membership: Memory,
}

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    if core.spec.groups.is_empty() {
        return None;
    }
    let mut words = vec![0; 1 << core.id_bits()];
    for subject in core.set.subjects(core.spec.report) {
        if let Some(word) = words.get_mut(subject.id as usize) {
            *word = subject.groups;
        }
    }
    let membership = Memory::image("groups", core.spec.groups.len(), words);
    Some(Box::new(GroupFilter { membership }))
}

impl Stage for GroupFilter {
    fn title(&self, _: &Outline) -> String {
        "group filter".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let groups = Fields::of(core).groups;
        Interface {
            inputs: core
                .spec
                .loadable
                .then_some(Field::new("bus", BUS_BITS))
                .into_iter()
                .collect(),
            ..Interface::reading_queued("group_filter", Packets::Admitted, &[groups])
        }
    }

    fn instance(&self, _: &Outline, top: &Context) -> Instance {
        Instance::new(module(top), &[("GROUP_BITS", self.membership.width)])
            .with(top.table("", &self.membership))
    }

    fn latency(&self, _: &Outline) -> usize {
        3
    }

    fn cost(&self, _: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits) + Resources::logic(0, 2 * bits)
    }

    fn memories(&self) -> Vec<&Memory> {
        vec![&self.membership]
    }

    fn memories_mut(&mut self) -> Vec<&mut Memory> {
        vec![&mut self.membership]
    }

    /// What leaves the set keeps its groups, since it may yet be reported.
    fn update(&mut self, _: &Outline, new: &Outline, script: &mut Script) -> Result<()> {
        for subject in new.set.subjects(new.spec.report) {
            script.set(&mut self.membership, subject.id as usize, &[subject.groups]);
        }
        Ok(())
    }
}
