//! A table's images: the files that hold its words, one bare hex word a line.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Context, Memory, Storage};
use crate::pattern::text::{nibble, push_hex};
use crate::target::Target;

/// The bits of a table's words that have one image.
pub struct Slice {
    /// The image's name, after the top module's.
    pub file: String,
    pub low: usize,
    pub bits: usize,
}

impl Slice {
    fn digits(&self) -> usize {
        self.bits.div_ceil(4)
    }
}

impl Memory {
    /// The Verilog expression that names the image to a `table`.
    pub fn path_literal(&self, top: &Context) -> String {
        format!("{{MEM_PATH, \"/{top}_{}\"}}", self.name)
    }

    /// The images that it is cut into.
    pub fn slice_count(&self, target: &Target) -> usize {
        match self.storage {
            Storage::Logic => 0,
            _ => self.width.div_ceil(self.slice_bits(target)),
        }
    }

    pub fn slices(&self, target: &Target) -> Vec<Slice> {
        let bits = self.slice_bits(target);
        let slice = |low: usize| {
            let number = if bits < self.width {
                format!("_{:03x}", low / bits)
            } else {
                String::new()
            };
            Slice {
                file: format!("{}{number}.mem", self.name),
                low,
                bits: bits.min(self.width - low),
            }
        };
        (0..self.width)
            .step_by(bits)
            .filter(|_| self.storage != Storage::Logic)
            .map(slice)
            .collect()
    }

    /// The name and text of each slice's image: one bare hex word a line.
    pub fn images(&self, top: &str, target: &Target) -> Vec<(String, Vec<u8>)> {
        let image = |slice: Slice| {
            let mut text = Vec::with_capacity(self.depth() * (slice.digits() + 1) + 8);
            for address in 0..self.depth() {
                self.spell(address, &slice, &mut text);
                text.push(b'\n');
            }
            (format!("{top}_{}", slice.file), text)
        };
        self.slices(target).into_iter().map(image).collect()
    }

    /// Appends the digits of a slice of a word. Those of whole limbs are made many at a time.
    fn spell(&self, address: usize, slice: &Slice, text: &mut Vec<u8>) {
        let (limbs, rest) = self.whole_limbs(address, slice);
        for from in rest.step_by(32).rev() {
            let width = (slice.bits - from).min(32);
            push_hex(
                text,
                self.field(address, slice.low + from, width) as u32,
                width.div_ceil(4),
            );
        }
        if !limbs.is_empty() {
            let bytes: Vec<_> = self.words[limbs]
                .iter()
                .rev()
                .map(|limb| limb.to_be_bytes())
                .collect();
            text.extend_from_slice(const_hex::encode(bytes.as_flattened()).as_bytes());
        }
    }

    /// The limbs that a slice of a word starts with, and its bits above those.
    fn whole_limbs(&self, address: usize, slice: &Slice) -> (Range<usize>, Range<usize>) {
        let first = address * self.limbs() + slice.low / 64;
        let count = if slice.low.is_multiple_of(64) {
            slice.bits / 64
        } else {
            0
        };
        (first..first + count, 64 * count..slice.bits)
    }

    /// Takes its words from a core's images, if they have its shape.
    pub fn restore(
        &mut self,
        top: &str,
        target: &Target,
        images: &BTreeMap<String, Vec<u8>>,
    ) -> Option<()> {
        for slice in self.slices(target) {
            let mut text = images.get(&format!("{top}_{}", slice.file))?.as_slice();
            for address in 0..self.depth() {
                let digits;
                (digits, text) = text.trim_ascii_start().split_at_checked(slice.digits())?;
                text.first()
                    .is_none_or(u8::is_ascii_whitespace)
                    .then_some(())?;
                self.take_digits(address, &slice, digits)?;
            }
            text.trim_ascii().is_empty().then_some(())?;
        }
        Some(())
    }

    /// The reverse of [`Self::spell`].
    fn take_digits(&mut self, address: usize, slice: &Slice, digits: &[u8]) -> Option<()> {
        let (limbs, rest) = self.whole_limbs(address, slice);
        let (of_rest, of_limbs) = digits.split_at(digits.len() - 16 * limbs.len());
        for (from, digits) in rest.step_by(64).zip(of_rest.rchunks(16)) {
            let append = |limb: u64, &digit| Some(limb << 4 | u64::from(nibble(digit)?));
            let value = digits.iter().try_fold(0, append)?;
            self.set_field(
                address,
                slice.low + from,
                (slice.bits - from).min(64),
                value,
            );
        }
        if !limbs.is_empty() {
            let bytes = const_hex::decode(of_limbs).ok()?;
            for (limb, bytes) in self.words[limbs].iter_mut().rev().zip(bytes.as_chunks().0) {
                *limb = u64::from_be_bytes(*bytes);
            }
        }
        Some(())
    }
}
