//! What a stage takes and gives. The names here are those of its module's ports.

use super::channel::Packets;
use super::fields::{END_BITS, Field};
use crate::hdl::bits_for;

/// What passes from one stage to the next, by valid and ready.
#[derive(Clone, Copy, Debug)]
pub enum Stream {
    /// Nothing: before the input port, and after the output port.
    None,
    Beats {
        lanes: usize,
        bytes: usize,
    },
    /// A beat of each stream has up to `slots` hits. The last `unrepeated` streams give no id twice in a packet.
    Hits {
        streams: usize,
        slots: usize,
        unrepeated: usize,
    },
}

impl Stream {
    /// How many lie side by side.
    pub fn count(self) -> usize {
        match self {
            Self::None => 1,
            Self::Beats { lanes, .. } => lanes,
            Self::Hits { streams, .. } => streams,
        }
    }

    /// The wires of each, beside valid, ready and the packet's fields.
    pub fn signals(self, id_bits: usize) -> Vec<Field> {
        match self {
            Self::None => Vec::new(),
            Self::Beats { bytes, .. } => vec![
                Field::new("data", 8 * bytes),
                Field::new("count", bits_for(bytes)),
                Field::bit("last"),
            ],
            Self::Hits { slots, .. } => vec![
                Field::new("id", slots * id_bits),
                Field::new("end", slots * END_BITS),
                Field::bit("last"),
                Field::bit("lost"),
            ],
        }
    }
}

/// How a stage's module is instantiated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Once for each stream that comes to it.
    #[default]
    EachStream,
    /// The same, with all wires in one `in_data` and one `out_data`, of `WIDTH` bits.
    Packed,
    /// Once, for all streams side by side.
    AllStreams,
    /// The same, but its cost and its tables are those of all channels together.
    AllChannels,
}

/// The fields that a stage after the engine reads of the packet that it closes next, on ports
/// `packet_NAME`. A queue takes them round the engine.
#[derive(Clone, Debug)]
pub struct Queued {
    /// The name of the stage that reads them.
    pub reader: &'static str,
    pub fields: Vec<Field>,
    pub packets: Packets,
}

#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// Of the instance. It starts the names of the wires that leave it.
    pub name: String,
    pub form: Form,
    /// Of its instances for each stream, those that are only wires.
    pub idle_copies: usize,
    /// The stream that it gives, if that is not like the one it takes.
    pub gives: Option<Stream>,
    /// Fields of a beat, on ports `in_NAME` and `out_NAME`. The others pass through as `in_fields`.
    pub reads: Vec<Field>,
    pub adds: Vec<Field>,
    /// The queue that it reads, and the one that it fills.
    pub queued: Option<Queued>,
    pub fills: Option<Queued>,
    /// Wires to other stages or to the channel's ports, on ports of the same name.
    pub inputs: Vec<Field>,
    pub outputs: Vec<Field>,
}

impl Interface {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// With a queue of these fields for it to read.
    pub fn reading_queued(name: &'static str, packets: Packets, fields: &[Field]) -> Self {
        Self {
            queued: Some(Queued {
                reader: name,
                fields: fields.into(),
                packets,
            }),
            ..Self::named(name)
        }
    }
}
