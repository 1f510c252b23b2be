//! A loadable core's AXI4-Lite port: its address map, and the scripts that are played on it.

mod script;
mod text;

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::hdl::{Memory, Storage};
use crate::target::Target;
pub use script::Script;
pub use text::{Step, parse};

/// What the register `magic` always reads: "PGEN".
pub const MAGIC: u32 = 0x5047_454e;

/// In an address: it is a table's; its lowest word bit is flipped in every other epoch.
const TABLES: u32 = 1 << 31;

/// The words that the tables may take together. The addresses above are those of paged writes.
const TABLE_WORDS: u32 = 1 << 28;

pub struct Register {
    pub name: &'static str,
    pub address: u32,
    pub description: &'static str,
}

macro_rules! registers {
    ($($constant:ident $name:literal $address:literal $description:literal)+) => {
        $(pub const $constant: u32 = $address;)+
        pub const REGISTERS: &[Register] = &[$(Register { name: $name, address: $constant, description: $description }),+];
    };
}

registers! {
    IS_PATGEN "magic" 0x00 "Reads 0x5047454e."
    IDENTITY "identity" 0x04 "A hash of the core's Verilog."
    SET_HASH "set_hash" 0x08 "A hash of the loaded tables; 0 while a script is under way."
    GENERATION "generation" 0x0c "Updates so far, in 8 bits. A write adds one."
    COMMIT "commit" 0x10 "A write commits. Reads 1 until every packet that began before that has closed."
    CLEAR "clear" 0x14 "A write sets the counters to 0."
    BYTES "bytes" 0x20 "Bytes taken in. A counter has 48 bits; reading its low word holds its high word at the next address."
    PACKETS "packets" 0x28 "Packets taken in."
    MATCHES "matches" 0x30 "Match records given out."
    DROPS "drops" 0x38 "Packets flagged lost."
    STALLS "stalls" 0x40 "Cycles in which an input was valid but not ready, summed over the channels."
}

/// Gives each table its first word on the bus. A column's words lie in a row, and the columns
/// follow one another at a power of two.
pub fn bases<'a>(
    memories: impl Iterator<Item = &'a Memory>,
    target: &Target,
) -> Result<BTreeMap<String, u32>> {
    let mut memories: Vec<_> = memories
        .filter(|memory| memory.storage != Storage::Logic)
        .collect();
    memories.sort_by_key(|memory| std::cmp::Reverse(memory.address_bits()));
    let mut bases = BTreeMap::new();
    let mut next = 0;
    for memory in memories {
        bases.insert(memory.name.clone(), next as u32);
        next += memory.columns(target).count() << memory.address_bits();
    }
    match next <= TABLE_WORDS as usize {
        true => Ok(bases),
        false => Err(Error::refused(format!(
            "the tables take {next} words of the bus; it has {TABLE_WORDS}"
        ))),
    }
}
