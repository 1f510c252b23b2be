//! The plan of `--checker tables`: an anchor for each rule, and a program for the rest of it.

mod anchors;
mod guard;
mod keys;
mod program;
mod rarity;
mod route;

pub use anchors::{Briefing, anchor};
pub use guard::{GUARDED_BYTES, Guard};
pub use keys::{KEYS, KEYS_OF_A_SORT, keys_of_frame, parsed_keys, unparsed_keys};
pub use program::{Find, Instruction, Test};
pub(super) use rarity::Rarity;
pub use rarity::rarest_piece;
pub use route::{LengthBound, Route, routes};

/// The longest packet that is checked.
pub const MAX_PACKET: usize = 16_384;

/// The most terms in a chain that have a choice of places. A header's name takes one more.
pub const MAX_CHOICES: usize = 30;

/// The longest anchor. Of a longer content the engine finds a piece.
const MAX_ANCHOR: usize = 64;
