//! Memories, Verilog modules, and the blocks that engines share.

pub mod blocks;
mod code_book;
mod context;
mod control;
mod image;
mod memory;
mod module;
pub mod ram;

pub use code_book::{CodeBook, Link};
pub use context::{BUS_BITS, Context};
pub use memory::{Memory, Storage};
pub(crate) use module::declare_blocks;
pub use module::{Module, render};

/// The bits that hold any number up to `value`; at least one.
pub fn bits_for(value: usize) -> usize {
    (usize::BITS - value.max(1).leading_zeros()) as usize
}

/// The levels of a `reduce_tree` with this many inputs.
pub fn tree_levels(inputs: usize) -> usize {
    bits_for(inputs.saturating_sub(1)).div_ceil(2)
}
