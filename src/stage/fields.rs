//! The one layout of a packet's fields.

use crate::hdl::bits_for;
use crate::spec::Outline;

/// Bits in the count of commits that each flow remembers.
const EPOCH_BITS: usize = 24;

/// Bits in a hit's end, and in a packet's length.
pub const END_BITS: usize = 32;

/// Some named wires. With no bits a core lacks them, and a stage that reads them gets zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: &'static str,
    pub bits: usize,
}

impl Field {
    pub const fn new(name: &'static str, bits: usize) -> Self {
        Self { name, bits }
    }

    pub const fn bit(name: &'static str) -> Self {
        Self::new(name, 1)
    }

    fn when(is_there: bool, name: &'static str, bits: usize) -> Self {
        Self::new(name, if is_there { bits } else { 0 })
    }

    /// Itself, for a module that has its port only in a core that has the field.
    pub fn if_there(self) -> Vec<Self> {
        Vec::from_iter((self.bits > 0).then_some(self))
    }

    /// The width of a port for it, since Verilog has none without bits.
    pub fn width(self) -> usize {
        self.bits.max(1)
    }

    pub fn total(fields: &[Self]) -> usize {
        fields.iter().map(|field| field.bits).sum()
    }
}

/// Every field. One travels from the stage that adds it to the last that reads it, and no further.
pub struct Fields {
    /// From the ports, or from the tracker.
    pub flow: Field,
    pub flow_start: Field,
    /// The same if they are from `s_axis_tid` and `s_flow_start`, and else without bits.
    pub given_flow: Field,
    pub given_flow_start: Field,
    pub groups: Field,
    /// The updates and the commits before the packet began.
    pub generation: Field,
    pub epoch: Field,
    /// Which of a table's two pages it reads.
    pub page: Field,
    /// What the frame parser found.
    pub protocol: Field,
    pub source_port: Field,
    pub destination_port: Field,
    pub control: Field,
    pub ip_protocol: Field,
    pub unparsed: Field,
    /// And of a TCP segment, for the tracker: both addresses folded, and the payload's length by IP's header.
    pub addresses: Field,
    pub sequence: Field,
    pub declared_length: Field,
    /// The direction of a connection whose stream the payload extends; whether there is one; whether the
    /// payload follows its last bytes.
    pub stream: Field,
    pub extends: Field,
    pub continues: Field,
    /// Whether a preamble is put before the payload, and the low bits of its first byte.
    pub has_preamble: Field,
    pub preamble_bits: Field,
    /// Where the payload starts in its direction's tail.
    pub ring_place: Field,
    /// In a closing beat, the flag.
    pub opaque: Field,
    /// Its flow's state starts from nothing.
    pub restart: Field,
    /// Earlier bytes of its flow were dropped; so is the packet, since nothing can make up for them.
    pub after_gap: Field,
    pub must_drop: Field,
    /// In a packet's last beat: the admission has dropped the rest of it.
    pub cut: Field,
    /// In a beat of several hits, those that are there beside the lowest.
    pub more: Field,
}

impl Fields {
    pub fn of(core: &Outline) -> Self {
        let spec = &core.spec;
        let has_flows = spec.has_flows();
        let tracks = spec.track.is_some();
        let is_framed = spec.is_framed();
        Self {
            flow: Field::new("flow", spec.flow_bits()),
            flow_start: Field::when(has_flows, "flow_start", 1),
            given_flow: Field::new("flow", spec.tid_bits()),
            given_flow_start: Field::when(spec.flows.is_some(), "flow_start", 1),
            groups: Field::new("groups", spec.groups.len()),
            generation: Field::when(spec.loadable, "generation", 8),
            epoch: Field::when(spec.loadable && has_flows, "epoch", EPOCH_BITS),
            page: Field::when(spec.loadable, "page", 1),
            protocol: Field::when(is_framed, "protocol", 2),
            source_port: Field::when(is_framed, "source_port", 16),
            destination_port: Field::when(is_framed, "destination_port", 16),
            control: Field::when(is_framed, "control", 16),
            ip_protocol: Field::when(is_framed, "ip_protocol", 8),
            unparsed: Field::when(is_framed, "unparsed", 1),
            addresses: Field::when(tracks, "addresses", 64),
            sequence: Field::when(tracks, "sequence", 32),
            declared_length: Field::when(tracks, "declared_length", 17),
            stream: Field::new(
                "stream",
                spec.track.map_or(0, |count| bits_for(2 * count - 1)),
            ),
            extends: Field::when(tracks, "extends", 1),
            continues: Field::when(tracks, "continues", 1),
            has_preamble: Field::when(spec.tracks_rules(), "has_preamble", 1),
            preamble_bits: Field::when(tracks, "preamble_bits", 3),
            ring_place: Field::when(tracks, "ring_place", 5),
            opaque: Field::when(tracks, "opaque", 1),
            restart: Field::when(has_flows, "restart", 1),
            after_gap: Field::when(has_flows, "after_gap", 1),
            must_drop: Field::when(has_flows, "must_drop", 1),
            cut: Field::when(core.marks_cuts(), "cut", 1),
            more: Field::new("more", spec.records_per_cycle - 1),
        }
    }
}
