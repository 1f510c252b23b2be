//! Where a state lies in the rule memory, and the words that say so.

use super::Layout;
use super::rules::State;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    /// The number of its mask.
    pub mask: usize,
    pub row: usize,
    pub tag: usize,
}

impl Place {
    pub fn of_vector(vector: usize, layout: Layout) -> Self {
        Self {
            mask: vector >> layout.name_bits(),
            row: (vector % (1 << layout.name_bits())) >> layout.tag_bits,
            tag: vector % (1 << layout.tag_bits),
        }
    }

    /// Its address in the result table.
    pub fn name(self, layout: Layout) -> usize {
        self.row << layout.tag_bits | self.tag
    }

    pub fn vector(self, layout: Layout) -> u64 {
        (self.mask << layout.name_bits() | self.name(layout)) as u64
    }
}

impl Layout {
    /// The bits of a rule that leads to the state with the vector `next`.
    pub fn rule(self, tag: usize, input: u8, next: u64) -> u64 {
        ((tag as u64) << 8 | u64::from(input)) << self.state_bits() | next
    }

    /// The slots of a row. No bit marks one as empty, so it holds a rule that changes nothing: the row's
    /// first again, or else one that leads where the default for a zero does.
    pub fn filled_row(self, mut rules: Vec<u64>, default_of_zero: u64) -> Vec<u64> {
        let filler = rules
            .first()
            .copied()
            .unwrap_or(self.rule(0, 0, default_of_zero));
        rules.resize(self.rules_per_index, filler);
        rules
    }
}

/// Whether no index has more than `per_index` of these rules.
pub fn spreads(mask: u8, rules: &[(u8, State)], per_index: usize) -> bool {
    let mut counts = [0u16; 256];
    rules.iter().all(|rule| {
        counts[usize::from(rule.0 & mask)] += 1;
        usize::from(counts[usize::from(rule.0 & mask)]) <= per_index
    })
}

/// The number of the mask that spreads a state's rules over the fewest rows.
pub fn narrowest_mask(masks: &[u8], rules: &[(u8, State)], per_index: usize) -> usize {
    let serving = (0..masks.len()).filter(|&mask| spreads(masks[mask], rules, per_index));
    let narrowest = serving.min_by_key(|&mask| masks[mask].count_ones());
    narrowest.expect("some mask serves every state")
}

/// Each row that a state reaches, as an offset from its own, and how many of its rules are there.
pub fn reach(mask: u8, rules: &[(u8, State)]) -> Vec<(usize, usize)> {
    let rules_at = |offset| rules.iter().filter(|rule| rule.0 & mask == offset).count();
    let offsets = (0..=mask).filter(|offset| offset & !mask == 0);
    offsets
        .map(|offset| (offset.into(), rules_at(offset)))
        .collect()
}

/// The least tag whose bit in `used` is clear, if there is one.
pub fn free_tag(used: u32, tag_bits: usize) -> Option<usize> {
    Some(used.trailing_ones() as usize).filter(|tag| tag >> tag_bits == 0)
}
