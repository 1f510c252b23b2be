//! Tests of the numbers in a packet and of its length: `byte_test`, `byte_jump` and `isdataat`.

use serde::{Deserialize, Serialize};

/// An unsigned binary number in a packet. A test of one that isn't wholly there fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Number {
    /// Whether the offset counts from the cursor.
    pub relative: bool,
    pub offset: i32,
    pub bytes: u8,
    pub little_endian: bool,
}

impl Number {
    pub const MAX_BYTES: u8 = 4;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    Equal,
    AtLeast,
}

/// Some bits of a number stand in a relation to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ByteTest {
    pub number: Number,
    pub mask: u32,
    pub relation: Relation,
    pub value: u32,
    pub negated: bool,
}

/// Moves the cursor by a number. It stops at the packet's start, and fails past its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ByteJump {
    pub number: Number,
    /// The number is multiplied by two to this power.
    pub shift: u8,
    /// It is then rounded up to a multiple of 4.
    pub align: bool,
    /// It counts from the packet's start, not from its own end.
    pub from_beginning: bool,
    pub post_offset: i16,
}

impl ByteJump {
    pub const MAX_SHIFT: u8 = 3;
}

/// The packet has so many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DataTest {
    /// Whether only those after the cursor count.
    pub relative: bool,
    pub least: u32,
    pub negated: bool,
}
