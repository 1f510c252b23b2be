//! What the engines in logic share: a class as tests of a byte's halves, and clusters of flip-flops.

use std::collections::BTreeMap;
use std::fmt;

use crate::pattern::ByteSet;

/// The flip-flops that one copy of the enable and the clear drives.
pub const CLUSTER_BITS: usize = 96;

/// The inputs of a lookup table.
pub const CELL_INPUTS: usize = 4;

/// The lookup tables in an AND or an OR of this many inputs.
pub fn cells(inputs: usize) -> usize {
    inputs.saturating_sub(1).div_ceil(CELL_INPUTS - 1)
}

/// A test of half a byte, which is one `nibble_decoder`. It prints as its wire's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NibbleTest {
    pub low: bool,
    /// A bit for each value that passes.
    pub values: u16,
}

impl NibbleTest {
    pub fn shift(self) -> usize {
        if self.low { 0 } else { 4 }
    }
}

impl fmt::Display for NibbleTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let half = if self.low { "low" } else { "high" };
        write!(f, "{half}_{:04x}", self.values)
    }
}

/// A class as a sum of products: it has the bytes that pass all the tests of one term.
pub fn terms(class: ByteSet) -> Vec<Vec<NibbleTest>> {
    let mut highs_by_lows: BTreeMap<u16, u16> = BTreeMap::new();
    for byte in (0..=255).step_by(16) {
        let lows = (0..16)
            .map(|low| u16::from(class.contains(byte + low)) << low)
            .sum();
        *highs_by_lows.entry(lows).or_default() |= 1 << (byte / 16);
    }
    highs_by_lows.remove(&0);
    let term = |(lows, highs)| {
        let tests = [(false, highs), (true, lows)].map(|(low, values)| NibbleTest { low, values });
        Vec::from_iter(tests.into_iter().filter(|test| test.values != u16::MAX))
    };
    highs_by_lows.into_iter().map(term).collect()
}

/// Joins Verilog operands, in parentheses if there are several. With none the result is `identity`.
pub fn joined(operands: impl Iterator<Item = String>, operator: &str, identity: &str) -> String {
    /// Verilator refuses very long lines.
    const IN_A_LINE: usize = 64;

    match &operands.collect::<Vec<_>>()[..] {
        [] => identity.into(),
        [only] => only.clone(),
        several => {
            let lines: Vec<_> = several
                .chunks(IN_A_LINE)
                .map(|line| line.join(operator))
                .collect();
            format!("({})", lines.join(&format!("\n               {operator}")))
        }
    }
}

/// Streams that are low, and high, for every byte.
pub const NEVER: &str = "{BYTES{1'b0}}";
pub const ALWAYS: &str = "{BYTES{1'b1}}";
