//! A set of byte values: what one position of a pattern accepts.

/// A set of byte values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const ANY: Self = Self([u64::MAX; 4]);

    pub fn of(byte: u8) -> Self {
        [byte].into_iter().collect()
    }

    /// The bytes that equal `value` in the bits of `mask`.
    pub fn masked(value: u8, mask: u8) -> Self {
        if mask == 0xff {
            return Self::of(value);
        }
        (0..=255).filter(|byte| byte & mask == value).collect()
    }

    pub fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    /// Its members, ascending.
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..=255).filter(move |&byte| self.contains(byte))
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// With `nocase`, adds the other case of each letter.
    pub fn folded(self, nocase: bool) -> Self {
        if !nocase {
            return self;
        }
        // `A` to `Z` are bits 1 to 26 of the second word, and `a` to `z` lie 32 above them.
        let letters = (self.0[1] | self.0[1] >> 32) & 0x07ff_fffe;
        self | Self([0, letters | letters << 32, 0, 0])
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::default();
        for byte in bytes {
            set.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        set
    }
}

impl std::ops::BitOr for ByteSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] | other.0[i]))
    }
}

impl std::ops::BitAnd for ByteSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] & other.0[i]))
    }
}

impl std::ops::Not for ByteSet {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_pairs_letters_and_nothing_else() {
        for byte in 0..=255u8 {
            let expected = [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()];
            assert_eq!(
                ByteSet::of(byte).folded(true),
                expected.into_iter().collect()
            );
        }
    }
}
