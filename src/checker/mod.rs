//! What decides rules and signatures from the hits of their atoms.

mod circuit;

pub use circuit::{CircuitChecker, REPORTER_ENTRIES};
