//! The packet keeper, which copies each packet into the checkers' buffers on its way to the engine.

use askama::Template;

use super::{Field, Instance, Interface, Stage, Stream};
use crate::checker::tables::Geometry;
use crate::hdl::{Context, blocks, declare_blocks};
use crate::plan::tables::{GUARDED_BYTES, MAX_PACKET};
use crate::spec::Outline;
use crate::target::Resources;

declare_blocks! { #[derive(Template)] top;
    module = "stage/packet_keeper.v" [blocks::fifo];
}

/// Bits in the length of a packet that is kept.
const LENGTH_BITS: usize = MAX_PACKET.ilog2() as usize + 1;

/// The wires to the rule tables, and those back.
pub fn wires(geometry: Geometry) -> [Vec<Field>; 2] {
    let rows = geometry.row_bits;
    let forth = vec![
        Field::bit("row_write"),
        Field::new("row_address", rows),
        Field::new("row_data", 8 * geometry.span),
        Field::bit("kept_valid"),
        Field::new("kept_length", LENGTH_BITS),
        Field::bit("kept_too_long"),
        Field::new("kept_next_row", rows + 1),
        Field::new("kept_first_bytes", 8 * GUARDED_BYTES),
        Field::bit("crowded"),
        Field::bit("overcrowded"),
    ];
    let back = vec![
        Field::bit("kept_ready"),
        Field::bit("freed"),
        Field::new("freed_next_row", rows + 1),
    ];
    [forth, back]
}

struct PacketKeeper(Geometry);

pub fn build(core: &Outline, _: Stream) -> Option<Box<dyn Stage>> {
    Some(Box::new(PacketKeeper(core.table_geometry()?)))
}

impl Stage for PacketKeeper {
    fn title(&self, _: &Outline) -> String {
        "packet keeper".into()
    }

    fn interface(&self, _: &Outline) -> Interface {
        let [outputs, inputs] = wires(self.0);
        Interface {
            inputs,
            outputs,
            ..Interface::named("packet_keeper")
        }
    }

    fn instance(&self, _: &Outline, top: &Context) -> Instance {
        let parameters = [
            ("SPAN", self.0.span),
            ("ROW_BITS", self.0.row_bits),
            ("QUEUE_BITS", self.0.packet_bits),
        ];
        Instance::new(module(top), &parameters)
    }

    fn latency(&self, _: &Outline) -> usize {
        0
    }

    fn cost(&self, core: &Outline, _: usize) -> Resources {
        let summary_bits = 8 * GUARDED_BYTES + LENGTH_BITS + self.0.row_bits + 2;
        Resources::logic(260, 230 + 8 * self.0.span)
            + blocks::fifo_cost(&core.target, self.0.packet_bits, summary_bits)
    }
}
