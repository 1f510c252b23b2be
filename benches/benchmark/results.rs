//! The stored result: every figure of each case, as it was last measured.

use serde::{Deserialize, Serialize};

pub const RESULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/results.json");

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    None,
    AtLeast(f64),
    AtMost(f64),
}

/// One cell of one table of the page. A row's name may have several cells, between bars.
#[derive(Clone, Serialize, Deserialize)]
pub struct Figure {
    pub case: String,
    pub table: String,
    pub row: String,
    pub column: String,
    pub value: f64,
    pub target: Target,
}

impl Figure {
    pub fn is_missed(&self) -> bool {
        match self.target {
            Target::None => false,
            Target::AtLeast(least) => self.value < least,
            Target::AtMost(most) => self.value > most,
        }
    }
}

pub fn read() -> Vec<Figure> {
    serde_json::from_slice(&std::fs::read(RESULTS).unwrap()).unwrap()
}
