//! The last stage of a tracking core, which sets `opaque` and takes the preambles out of the lengths.

use askama::Template;

use super::tracker::{DOUBT, DOUBT_READY};
use super::{Fields, Instance, Interface, Packets, Stage, Stream};
use crate::hdl::{Context, blocks, declare_blocks};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/track_closer.v" [blocks::skid];
}

struct TrackCloser;

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    core.spec.track.map(|_| Box::new(TrackCloser) as _)
}

impl Stage for TrackCloser {
    fn title(&self, _: &Outline) -> String {
        "track closer".into()
    }

    fn interface(&self, core: &Outline) -> Interface {
        let fields = Fields::of(core);
        Interface {
            reads: vec![fields.more],
            adds: vec![fields.more, fields.opaque],
            inputs: DOUBT.into(),
            outputs: vec![DOUBT_READY],
            ..Interface::reading_queued("track_closer", Packets::Offered, &[fields.has_preamble])
        }
    }

    fn instance(&self, core: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("RECORDS", core.spec.records_per_cycle),
            ("RULES", usize::from(core.spec.tracks_rules())),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        1
    }

    fn cost(&self, _: &Outline, bits: usize) -> Resources {
        blocks::skid_cost(bits + 40)
    }
}
