//! The closer, which gives each packet that came to the admission its closing record.

use askama::Template;

use super::admission::{SUMMARY, SUMMARY_READY};
use super::{Fields, Instance, Interface, Stage, Stream};
use crate::hdl::{Context, blocks, declare_blocks};
use crate::pattern::Report;
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/closer.v" [blocks::skid];
}

struct Closer;

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.has_admission().then(|| Box::new(Closer) as _)
}

impl Stage for Closer {
    fn title(&self, _: &Outline) -> String {
        "closer".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let more = Fields::of(core).more;
        Interface {
            reads: vec![more],
            adds: vec![more],
            inputs: SUMMARY.into(),
            outputs: vec![SUMMARY_READY],
            ..Interface::named("closer")
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("RECORDS", core.spec.records_per_cycle),
            ("RULES", usize::from(core.spec.report == Report::Rules)),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        1
    }

    fn cost(&self, _: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits + 60)
    }
}
