//! A loadable core's AXI4-Lite port: its address map, and the scripts that are played on it.

mod script;
mod text;

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::hdl::{Context, Memory, Storage};
use crate::target::Target;
pub use script::Script;
pub use text::{Step, parse};

/// What the register `magic` always reads: "PGEN".
pub const MAGIC: u32 = 0x5047_454e;

/// In an address: it is a table's; its lowest word bit is flipped in every other epoch.
const TABLES: u32 = 1 << 31;

/// The words that the tables may take together. The addresses above are those of paged writes.
const TABLE_WORDS: u32 = 1 << 28;

/// With a register window: the addresses that a core decodes. Their upper half stands for as many
/// of the tables', from `table_base` on.
pub const WINDOW_BYTES: u32 = 4096;
const APERTURE: u32 = WINDOW_BYTES / 2;

pub struct Register {
    pub name: &'static str,
    pub address: u32,
    pub description: &'static str,
}

macro_rules! registers {
    ($($constant:ident $name:literal $address:literal $description:literal)+) => {
        $(pub const $constant: u32 = $address;)+
        const REGISTERS: &[Register] = &[$(Register { name: $name, address: $constant, description: $description }),+];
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

const TABLE_BASE: Register = register(
    "table_base",
    0x18,
    "For scripts: the address in the tables that 0x800 stands for.",
);

/// The wrapper has this one, and not the core.
pub const HOLD: Register = register(
    "hold",
    0x1c,
    "For scripts: while it is 1 the wrapper takes no new frame. It reads 0.",
);

/// The further counters of a core with `--track`. The first four count the tracker's events, in their order.
const TRACK_REGISTERS: &[Register] = &[
    register("connections", 0x48, "Connections that got an entry."),
    register("evictions", 0x50, "Those of them that took another's."),
    register(
        "strays",
        0x58,
        "Segments of a direction that had no state: it was evicted, or began before the core did.",
    ),
    register(
        "gaps",
        0x60,
        "Segments that lay past the byte that was due, or across it.",
    ),
    register("opaque", 0x68, "Frames flagged opaque."),
];

const fn register(name: &'static str, address: u32, description: &'static str) -> Register {
    Register {
        name,
        address,
        description,
    }
}

/// Which registers a core has beside those of all.
#[derive(Clone, Copy, Default)]
pub struct Registers {
    pub tracks: bool,
    pub has_window: bool,
    pub is_wrapped: bool,
}

impl Registers {
    /// Those in the module `control`.
    pub fn of_control(top: &Context) -> Self {
        Self {
            tracks: top.tracks,
            has_window: top.has_window,
            is_wrapped: false,
        }
    }

    /// By address.
    pub fn all(&self) -> Vec<&'static Register> {
        let mut all = Vec::from_iter(REGISTERS);
        all.extend(self.has_window.then_some(&TABLE_BASE));
        all.extend(self.is_wrapped.then_some(&HOLD));
        all.extend(TRACK_REGISTERS.iter().filter(|_| self.tracks));
        all.sort_by_key(|register| register.address);
        all
    }

    /// Each counter's name, and in Verilog the most events that it counts in a cycle.
    pub fn counters(&self) -> Vec<(&'static str, &'static str)> {
        let counters = (self.all().into_iter()).filter(|register| register.address >= BYTES);
        let events = |register: &Register| match register.address {
            BYTES => (register.name, "CHANNELS*BYTES"),
            MATCHES => (register.name, "CHANNELS*RECORDS"),
            _ => (register.name, "CHANNELS"),
        };
        counters.map(events).collect()
    }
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
        next += memory.bus_columns(target) << memory.address_bits();
    }
    match next <= TABLE_WORDS as usize {
        true => Ok(bases),
        false => Err(Error::refused(format!(
            "the tables take {next} words of the bus; it has {TABLE_WORDS}"
        ))),
    }
}
