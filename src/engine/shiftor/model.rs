//! Walks the circuit as the RTL does, at 64 bytes a step.

use super::{Circuit, Half, Source, Tables, Tap};
use crate::pattern::{Hit, Searcher, Walker};

const LANES: usize = u64::BITS as usize;

struct Walk<'a> {
    tables: &'a Tables,
    /// For each stream: its bits in this step, above the 64 before.
    windows: Vec<u128>,
    position: u64,
}

impl Searcher for Tables {
    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            tables: self,
            windows: vec![0; self.circuit.streams.len()],
            position: 0,
        })
    }
}

impl Circuit {
    /// A stream's bits for these bytes, once those before it have theirs.
    fn evaluate(&self, source: &Source, bytes: &[u8], windows: &[u128]) -> u64 {
        let lanes = |test: &dyn Fn(usize) -> bool| {
            bytes
                .iter()
                .rev()
                .fold(0, |bits, &byte| bits << 1 | u64::from(test(byte.into())))
        };
        let all = u64::MAX >> (LANES - bytes.len());
        let and = |bits: u64, tap: &Tap| bits & (windows[tap.stream] >> (LANES - tap.delay)) as u64;
        match source {
            Source::Decoder(terms) => lanes(&|byte| {
                let has = |half: &Half| {
                    let test = half.test(self);
                    test.values >> (byte >> test.shift() & 15) & 1 == 1
                };
                terms.iter().any(|term| term.iter().all(has))
            }),
            Source::Column { rom, bit } => {
                let rom = &self.roms[*rom];
                lanes(&|byte| {
                    rom.table
                        .field(self.encoders[rom.encoder].words[byte] as usize, *bit, 1)
                        == 1
                })
            }
            Source::Cell(taps) => taps.iter().fold(all, and),
            Source::Stage(inputs) => inputs.iter().flatten().fold(all, and),
        }
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let circuit = &self.tables.circuit;
        for step in bytes.chunks(LANES) {
            for (index, stream) in circuit.streams.iter().enumerate() {
                self.windows[index] |=
                    u128::from(circuit.evaluate(&stream.source, step, &self.windows)) << LANES;
            }
            for strand in &self.tables.strands {
                let mut codes = [0; LANES];
                for group in strand {
                    for (&stream, term) in circuit.lines[group.first_line..]
                        .iter()
                        .zip(&group.terms.words)
                    {
                        let mut line = (self.windows[stream] >> LANES) as u64;
                        while line != 0 {
                            codes[line.trailing_zeros() as usize] ^= term;
                            line &= line - 1;
                        }
                    }
                }
                self.tables.book.expand(&codes, self.position, hits);
            }
            for window in &mut self.windows {
                *window >>= step.len();
            }
            self.position += step.len() as u64;
        }
    }

    fn finish(&mut self, _: &mut Vec<Hit>) {
        self.windows.fill(0);
        self.position = 0;
    }
}
