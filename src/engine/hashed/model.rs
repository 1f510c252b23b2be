//! Walks the tables as the RTL does: in one stretch, or as MT-CAMP in several at once.

use rayon::prelude::*;

use super::place::Place;
use super::{Layout, Machine, Machines};
use crate::engine::look_ahead::LookAhead;
use crate::hdl::Memory;
use crate::pattern::{Hit, Walker};

/// Bytes of each stretch that pass through one B-FSM before the next takes them, to stay in the cache.
const CHUNK: usize = 8192;

/// The fewest bytes that are worth a thread.
const LEAST_STRETCH: usize = 256;

impl Layout {
    /// The rule selector. There is no state before a packet's first byte.
    pub fn next(
        self,
        masks: &[u64],
        [rules, defaults]: [&Memory; 2],
        state: Option<usize>,
        input: usize,
    ) -> usize {
        let Some(state) = state else {
            return defaults.words[defaults.depth() - 256 + input] as usize;
        };
        let place = Place::of_vector(state, self);
        let index = place.row | input & masks[place.mask] as usize;
        let test = place.tag << 8 | input;
        let mut rules = (0..self.rules_per_index)
            .map(|slot| rules.field(index, slot * self.rule_bits(), self.rule_bits()));
        let selected = rules.find(|rule| rule >> self.state_bits() == test);
        selected.map_or(defaults.words[input] as usize, |rule| {
            rule % (1 << self.state_bits())
        })
    }

    pub fn code(self, results: &Memory, state: usize) -> u64 {
        results
            .words
            .get(state % (1 << self.name_bits()))
            .copied()
            .unwrap_or(0)
    }
}

impl Machine {
    fn input(&self, byte: u8) -> usize {
        match self.automaton.nocase {
            true => byte.to_ascii_lowercase().into(),
            false => byte.into(),
        }
    }

    /// The state after a byte. There is none before a packet's first.
    pub fn step(&self, state: Option<usize>, byte: u8) -> usize {
        let tables = [&self.rules, &self.defaults];
        self.layout
            .next(&self.masks.words, tables, state, self.input(byte))
    }

    /// Where a byte alone leads.
    pub fn guess(&self, byte: u8) -> usize {
        self.defaults.words[self.input(byte)] as usize
    }

    /// Gives each cell the state that follows from its left neighbour's, and stops at the first that
    /// has it already.
    fn sweep(&self, mut left: Option<usize>, bytes: &[u8], cells: &mut [usize]) {
        for (&byte, cell) in bytes.iter().zip(cells) {
            let next = self.step(left, byte);
            if std::mem::replace(cell, next) == next {
                return;
            }
            left = Some(next);
        }
    }

    /// The state after each byte. Every stretch starts from a guess, and goes again from its left
    /// neighbour's last state until none changes.
    fn states(&self, carry: Option<usize>, bytes: &[u8], stretch: usize) -> Vec<usize> {
        let mut cells = vec![usize::MAX; bytes.len()];
        if stretch >= bytes.len() {
            self.sweep(carry, bytes, &mut cells);
            return cells;
        }
        let guess =
            |(index, (cells, bytes))| self.sweep(carry.filter(|_| index == 0), bytes, cells);
        cells
            .par_chunks_mut(stretch)
            .zip(bytes.par_chunks(stretch))
            .enumerate()
            .for_each(guess);
        // Few cells are still active by now, so one thread takes them all.
        for start in (stretch..bytes.len()).step_by(stretch) {
            self.sweep(Some(cells[start - 1]), &bytes[start..], &mut cells[start..]);
        }
        cells
    }
}

struct Walk<'a> {
    machines: &'a Machines,
    threads: usize,
    /// Each B-FSM's state vector.
    states: Vec<Option<usize>>,
    /// The codes that depend on what follows.
    ahead: LookAhead<usize>,
    position: u64,
}

impl Machines {
    /// A walker that spreads what it is fed over so many threads.
    pub fn walker(&self, threads: usize) -> Box<dyn Walker + '_> {
        Box::new(Walk {
            machines: self,
            threads,
            states: vec![None; self.iter().count()],
            ahead: LookAhead::new(),
            position: 0,
        })
    }
}

impl Walk<'_> {
    fn settle(&mut self, bytes: &[u8], ends_packet: bool, hits: &mut Vec<Hit>) {
        let book = &self.machines.book;
        self.ahead.feed(bytes, ends_packet, |end, code, next| {
            let meant = book.conditional[code][next as usize];
            book.expand(&[meant as u64], end - 1, hits);
        });
    }
}

impl Walker for Walk<'_> {
    fn feed(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        for chunk in bytes.chunks(CHUNK * self.threads) {
            let stretch = chunk.len().div_ceil(self.threads).max(LEAST_STRETCH);
            let mut carries = self.states.iter_mut();
            for strand in &self.machines.strands {
                let mut codes = vec![0; chunk.len()];
                for (machine, carry) in strand.iter().zip(&mut carries) {
                    let states = machine.states(*carry, chunk, stretch);
                    *carry = states.last().copied();
                    for (code, state) in codes.iter_mut().zip(states) {
                        *code = machine.layout.code(&machine.results, state).max(*code);
                    }
                }
                let book = &self.machines.book;
                for (end, code) in (self.position + 1..).zip(&mut codes) {
                    if *code != 0 && book.conditional.contains_key(&(*code as usize)) {
                        self.ahead.push(end, std::mem::take(code) as usize);
                    }
                }
                book.expand(&codes, self.position, hits);
            }
            self.settle(chunk, false, hits);
            self.position += chunk.len() as u64;
        }
    }

    fn pause(&mut self, hits: &mut Vec<Hit>) {
        self.settle(&[], true, hits);
    }

    fn finish(&mut self, hits: &mut Vec<Hit>) {
        self.pause(hits);
        self.ahead = LookAhead::new();
        self.states.fill(None);
        self.position = 0;
    }
}
