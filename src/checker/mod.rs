//! What decides rules and signatures from the hits of their atoms.

mod circuit;
pub mod tables;

pub use circuit::{CircuitChecker, REPORTER_ENTRIES};
