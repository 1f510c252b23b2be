//! A table of a core. Images, bit counts and the software walk all derive from these.

use super::bits_for;
use crate::target::{MAX_BITS_IN_LOGIC, Resources, SHALLOW_WORDS, Target, ULTRA_RAM_SHAPE};

/// The most bits in a slice of a wide table. The tools' time grows with the square of that.
const WIDE_SLICE_BITS: usize = 4096;

/// Where a table's words go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// In an image file, for synthesis to put where it likes. Readers share its ports.
    Image,
    /// In an image file, for a block RAM however small it is. Unless `shared`, each reader has one.
    Block { shared: bool },
    /// In an image file, for RAMs that synthesis may stack behind a multiplexer: slower, but with
    /// fewer words to spare. Readers share its ports.
    Stacked,
    /// In an image file, for each reader to read without a clock, from LUTs.
    Distributed,
    /// As an image, and the bus can also patch it: set all columns of a word in one cycle in which
    /// that isn't read.
    Patched,
    /// In a few images, each of many columns of the bus, for one reader. The bus can also write all
    /// columns at once.
    Wide,
    /// In UltraRAM, for one reader. Only the bus fills it: its image is for updates.
    Ultra,
    /// In parameters, to become logic for each reader.
    Logic,
}

#[derive(Clone, Debug)]
pub struct Memory {
    pub name: String,
    /// Bits in a word.
    pub width: usize,
    /// A word of over 64 bits takes several of these, its low bits first.
    pub words: Vec<u64>,
    pub storage: Storage,
    /// How often each lane reads it in a cycle.
    pub reads: usize,
    /// Lanes that take turns at one read.
    pub lanes_per_read: usize,
}

impl Memory {
    /// A table in RAM that each lane reads once a cycle. It gets at least two words, since an
    /// address has at least one bit.
    pub fn image(name: impl Into<String>, width: usize, mut words: Vec<u64>) -> Self {
        words.resize(words.len().max(2), 0);
        Self {
            storage: Storage::Image,
            ..Self::logic(name, width, words)
        }
    }

    /// An image of zeros, with words of any width.
    pub fn blank(name: impl Into<String>, depth: usize, width: usize) -> Self {
        Self::image(name, width, vec![0; depth.max(2) * width.div_ceil(64)])
    }

    /// An image of two rows or more, each some fields of `field_bits` bits, the first lowest.
    pub fn of_fields(name: impl Into<String>, field_bits: usize, rows: Vec<Vec<u64>>) -> Self {
        let width = field_bits * rows[0].len();
        let words = rows.iter().flat_map(|row| Self::limbs_of(field_bits, row));
        Self::image(name, width, words.collect())
    }

    /// The limbs of one such row.
    pub fn limbs_of(field_bits: usize, fields: &[u64]) -> Vec<u64> {
        let mut limbs = vec![0; (field_bits * fields.len()).div_ceil(64)];
        for (low, &field) in (0..).step_by(field_bits).zip(fields) {
            let shifted = u128::from(field) << (low % 64);
            for (limb, part) in limbs[low / 64..].iter_mut().zip([shifted, shifted >> 64]) {
                *limb |= part as u64;
            }
        }
        limbs
    }

    pub fn logic(name: impl Into<String>, width: usize, words: Vec<u64>) -> Self {
        debug_assert!(width >= 64 || words.iter().all(|&word| word >> width == 0));
        Self {
            name: name.into(),
            width,
            words,
            storage: Storage::Logic,
            reads: 1,
            lanes_per_read: 1,
        }
    }

    /// The same table, read this many times a cycle by each lane.
    pub fn read(self, reads: usize) -> Self {
        Self { reads, ..self }
    }

    pub(super) fn limbs(&self) -> usize {
        self.width.div_ceil(64)
    }

    pub fn depth(&self) -> usize {
        self.words.len() / self.limbs()
    }

    pub fn address_bits(&self) -> usize {
        bits_for(self.depth() - 1)
    }

    /// `width` bits of a word, from bit `low` up.
    pub fn field(&self, address: usize, low: usize, width: usize) -> usize {
        let at = address * self.limbs() + low / 64;
        let above = if low % 64 + width > 64 {
            self.words[at + 1] << (64 - low % 64)
        } else {
            0
        };
        ((self.words[at] >> (low % 64) | above) & !(u64::MAX << width)) as usize
    }

    /// Sets up to 64 bits of a word, from bit `low` up.
    pub fn set_field(&mut self, address: usize, low: usize, width: usize, value: u64) {
        let at = address * self.limbs() + low / 64;
        let mask = ((1u128 << width) - 1) << (low % 64);
        let value = u128::from(value) << (low % 64) & mask;
        self.words[at] = self.words[at] & !(mask as u64) | value as u64;
        if mask >> 64 != 0 {
            self.words[at + 1] = self.words[at + 1] & !((mask >> 64) as u64) | (value >> 64) as u64;
        }
    }

    /// The bits of a word that have one image.
    pub(super) fn slice_bits(&self, target: &Target) -> usize {
        match self.storage {
            Storage::Ultra => self.width,
            Storage::Wide => self.width.min(WIDE_SLICE_BITS),
            Storage::Stacked => target.widest_slice(self.width),
            _ => target.slice_bits(self.depth(), self.width),
        }
    }

    /// The lowest bit and the width of each part of a word that one write of the bus sets.
    pub fn columns(&self, target: &Target) -> impl Iterator<Item = (usize, usize)> + use<> {
        let slice = self.slice_bits(target);
        let width = self.width;
        let bits = if width <= 32 || slice > 32 {
            32
        } else {
            32 / slice * slice
        };
        (0..width)
            .step_by(bits)
            .map(move |low| (low, bits.min(width - low)))
    }

    /// The columns that it takes on the bus.
    pub fn bus_columns(&self, target: &Target) -> usize {
        let columns = self.columns(target).count();
        match self.storage {
            Storage::Patched => 2 * columns,
            Storage::Wide => columns + 1,
            _ => columns,
        }
    }

    /// The readers that share one copy.
    pub fn ports(&self, target: &Target) -> usize {
        match self.storage {
            Storage::Image | Storage::Stacked | Storage::Block { shared: true } => target.ram_ports,
            _ => 1,
        }
    }

    fn readers(&self, lanes: usize) -> usize {
        lanes.div_ceil(self.lanes_per_read) * self.reads
    }

    fn copies(&self, target: &Target, lanes: usize) -> usize {
        self.readers(lanes).div_ceil(self.ports(target))
    }

    /// The bits of all the copies that `lanes` lanes need.
    pub fn bits(&self, target: &Target, lanes: usize) -> usize {
        self.depth() * self.width * self.copies(target, lanes)
    }

    /// Whether synthesis is left to build it from logic, and would.
    fn may_be_logic(&self, target: &Target) -> bool {
        let bits = self.depth() * self.width;
        bits <= target.most_bits_in_logic()
            && (bits <= MAX_BITS_IN_LOGIC || self.depth() <= SHALLOW_WORDS)
    }

    /// The block RAMs of one copy. Its last slice may be narrower than the others.
    fn block_rams(&self, target: &Target) -> usize {
        self.slices(target)
            .iter()
            .map(|slice| target.slice_blocks(self.depth(), slice.bits))
            .sum()
    }

    /// What an image takes on the target. A table in logic is left to its engine to estimate.
    pub fn cost(&self, target: &Target, lanes: usize) -> Resources {
        let bits = self.depth() * self.width;
        match self.storage {
            Storage::Logic => Resources::default(),
            Storage::Ultra => {
                // Each holds two columns of the bus.
                let ultra_rams = self.depth().div_ceil(ULTRA_RAM_SHAPE.0) * self.width.div_ceil(64);
                Resources {
                    ultra_rams,
                    ..Resources::default()
                } * self.readers(lanes)
            }
            Storage::Distributed => {
                Resources::logic(bits / if target.writable { 6 } else { 10 }, 0)
                    * self.readers(lanes)
            }
            Storage::Wide => target.ram(self.depth(), self.width) * self.readers(lanes),
            Storage::Block { shared: false }
                if self.depth() <= target.wide_ram_shape.0 && self.depth() > SHALLOW_WORDS =>
            {
                target.ram(self.depth(), self.width) * self.readers(lanes)
            }
            _ if target.writable && self.depth() <= SHALLOW_WORDS => {
                target.ram(self.depth(), self.width) * self.readers(lanes)
            }
            Storage::Image | Storage::Stacked if !target.writable && self.may_be_logic(target) => {
                Resources::logic(bits.div_ceil(target.rom_bits_per_lut()), self.width)
                    * self.readers(lanes)
            }
            _ => Resources {
                block_rams: self.block_rams(target) * self.copies(target, lanes),
                luts: self.width * self.readers(lanes) * target.luts_per_bit_read(),
                ..Resources::default()
            },
        }
    }

    /// The table as a Verilog literal, transposed: bit 0 of all its words, then bit 1, and so on.
    pub fn planes_literal(&self) -> String {
        let plane = |bit| self.words.iter().map(move |word| (word >> bit & 1) as u32);
        let bits: Vec<u32> = (0..self.width).flat_map(plane).collect();
        let digit = |bits: &[u32]| bits.iter().rev().fold(0, |digit, bit| digit << 1 | bit);
        let digits = (bits.chunks(4).rev()).filter_map(|bits| char::from_digit(digit(bits), 16));
        format!("{}'h{}", bits.len(), digits.collect::<String>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The block RAMs, of 256 words by 16 bits, that a loadable table takes on an iCE40.
    fn blocks_on_ice40(depth: usize, width: usize) -> usize {
        let target = Target::built_in("ice40-hx8k").unwrap().for_writing();
        Memory::blank("table", depth, width)
            .cost(&target, 1)
            .block_rams
    }

    #[test]
    fn a_last_slice_counts_with_its_own_width() {
        assert_eq!(blocks_on_ice40(256, 32), 2);
        assert_eq!(blocks_on_ice40(256, 40), 3);
    }

    #[test]
    fn a_tiny_table_takes_no_block_ram_on_an_ice40() {
        assert_eq!(blocks_on_ice40(2, 16), 0);
        assert_eq!(blocks_on_ice40(16, 16), 1);
    }
}
