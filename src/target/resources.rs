//! Counts of logic and memory.

use serde::{Deserialize, Serialize};

/// What a design uses, or a device has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Resources {
    /// Lookup tables. An estimate counts those of four inputs until it is fitted to a target.
    pub luts: usize,
    pub flip_flops: usize,
    pub block_rams: usize,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub ultra_rams: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Resources {
    pub fn logic(luts: usize, flip_flops: usize) -> Self {
        Self {
            luts,
            flip_flops,
            ..Self::default()
        }
    }

    /// So many percent of each count, rounded up.
    pub fn percent(self, percent: usize) -> Self {
        let part = |count: usize| (count * percent).div_ceil(100);
        Self {
            luts: part(self.luts),
            flip_flops: part(self.flip_flops),
            block_rams: part(self.block_rams),
            ultra_rams: part(self.ultra_rams),
        }
    }

    /// Each resource's name and count. UltraRAMs come last, if there are any.
    pub fn named(self) -> Vec<(&'static str, usize)> {
        let mut counts = vec![
            ("block RAMs", self.block_rams),
            ("LUTs", self.luts),
            ("flip-flops", self.flip_flops),
        ];
        counts.extend((self.ultra_rams > 0).then_some(("UltraRAMs", self.ultra_rams)));
        counts
    }
}

impl std::ops::Add for Resources {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            luts: self.luts + other.luts,
            flip_flops: self.flip_flops + other.flip_flops,
            block_rams: self.block_rams + other.block_rams,
            ultra_rams: self.ultra_rams + other.ultra_rams,
        }
    }
}

impl std::ops::Mul<usize> for Resources {
    type Output = Self;
    fn mul(self, copies: usize) -> Self {
        Self {
            luts: self.luts * copies,
            flip_flops: self.flip_flops * copies,
            block_rams: self.block_rams * copies,
            ultra_rams: self.ultra_rams * copies,
        }
    }
}

impl std::iter::Sum for Resources {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| sum + part)
    }
}
