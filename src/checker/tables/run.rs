//! Runs a program as `templates/rules/checker.v` does, and counts its steps.

use super::RuleTables;
use super::words::{
    CHUNK, FIND, HEADER, HeaderOperand, JUMP, JumpOperand, NumberMode, NumberOperand, Word,
};
use crate::pattern::{Filler, Frame, Protocol};

/// A packet, and where the first hit of the rule's anchor ends in it.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub bytes: &'a [u8],
    pub frame: Option<Frame>,
    pub anchor_end: i64,
}

/// An instruction that can retry.
struct Choice {
    address: usize,
    cursor: i64,
}

pub struct Run<'a> {
    tables: &'a RuleTables,
    job: Job<'a>,
    /// The places that a step looks at.
    span: i64,
    cursor: i64,
    choices: Vec<Choice>,
    /// For each level of the choices, the first place that it hasn't tried. Those before have failed,
    /// and would again.
    marks: Vec<i64>,
    pub steps: usize,
}

/// Where an instruction that passed found its bytes, and where it would leave the cursor.
type Passed = Option<(i64, i64)>;

impl<'a> Run<'a> {
    pub fn new(tables: &'a RuleTables, job: Job<'a>, span: usize) -> Self {
        Self {
            tables,
            job,
            span: span as i64,
            cursor: 0,
            choices: Vec::new(),
            marks: Vec::new(),
            steps: 0,
        }
    }

    /// Whether the program at an address accepts.
    pub fn accepts(&mut self, mut address: usize) -> bool {
        let mut skips = false;
        while address < self.tables.programs.depth() {
            let word = self.tables.word(address);
            self.steps += 1;
            let passed = if skips {
                None
            } else {
                self.test(word, address)
            };
            if let Some((start, end)) = passed {
                self.pass(word, address, start, end);
            }
            let has_passed = skips || passed.is_some();
            skips = has_passed && word.or_next;
            if has_passed && word.accepts {
                return true;
            } else if has_passed && word.commits {
                self.choices.clear();
                self.marks.clear();
            } else if !has_passed && word.or_next {
                self.marks.truncate(self.choices.len());
            }
            if word.goes_to {
                address = word.operand as usize;
            } else if has_passed || word.or_next {
                address += word.to_next();
            } else if let Some(choice) = self.choices.pop() {
                address = choice.address;
                self.cursor = choice.cursor;
            } else {
                break;
            }
        }
        false
    }

    fn pass(&mut self, word: Word, address: usize, start: i64, end: i64) {
        let level = self.choices.len();
        if word.retries {
            let cursor = self.cursor;
            self.choices.push(Choice { address, cursor });
            self.marks.resize(self.marks.len().max(level + 1), 0);
            self.marks[level] = start + 1;
        }
        if word.operation == JUMP {
            self.marks.truncate(level);
        }
        if word.moves_cursor {
            self.cursor = end;
        }
    }

    /// The first and the last place at which an instruction's bytes may start.
    fn bounds(&self, word: Word) -> (i64, i64) {
        let base = if word.relative { self.cursor } else { 0 };
        let length = self.job.bytes.len() as i64;
        let least_end = match (word.at_end, word.holds_anchor) {
            (true, _) => length,
            (_, true) => self.job.anchor_end,
            _ => 0,
        };
        let mark = self.marks.get(self.choices.len()).filter(|_| word.retries);
        let left = i64::from(word.left);
        let from = (base + i64::from(word.first)).max(least_end - left);
        let to = (base + i64::from(word.last)).min(length - left);
        (from.max(mark.copied().unwrap_or(0)), to)
    }

    fn test(&mut self, word: Word, address: usize) -> Passed {
        let (from, to) = self.bounds(word);
        let end = from + i64::from(word.left);
        match word.operation {
            FIND => match self.find(address, from, to) {
                Some(start) if !word.negated => Some((start, start + i64::from(word.left))),
                found => (found.is_none() && word.negated).then_some((0, 0)),
            },
            HEADER => self.header_passes(word).then_some((0, 0)),
            _ if from > to => None,
            JUMP => self
                .landing(word, self.number(word, from), end)
                .map(|place| (from, place)),
            _ => {
                let NumberOperand { mask, value } = NumberOperand::unpack(word.operand.into());
                let number = self.number(word, from) & mask;
                let holds = number == value
                    || NumberMode::unpack(word.mode.into()).at_least && number > value;
                (holds != word.negated).then_some((from, end))
            }
        }
    }

    fn stops(&self, filler: u8, place: i64) -> bool {
        let (byte, next) = (
            self.job.bytes[place as usize],
            self.job.bytes.get(place as usize + 1),
        );
        byte == b'\n' && !matches!(next, Some(b' ' | b'\t'))
            || filler == Filler::Blanks as u8 && !Filler::BLANKS.contains(&byte)
    }

    fn has_chunk(&self, word: Word, place: usize) -> bool {
        let wanted = &word.operand.to_le_bytes()[..usize::from(word.left).min(CHUNK)];
        let there = self
            .job
            .bytes
            .get(place..place + wanted.len())
            .unwrap_or_default();
        there == wanted || word.nocase && there.eq_ignore_ascii_case(wanted)
    }

    /// Each window takes a step for each chunk, until none of its places is left.
    fn find(&mut self, address: usize, mut from: i64, mut to: i64) -> Option<i64> {
        let head = self.tables.word(address);
        loop {
            let next_window = from / CHUNK as i64 * CHUNK as i64 + self.span;
            if head.mode != Filler::Any as u8 {
                let stop = (from..to.min(next_window)).find(|&at| self.stops(head.mode, at));
                to = stop.unwrap_or(to);
            }
            let mut places: Vec<_> = (from..=to.min(next_window - 1)).collect();
            for chunk in 0..head.to_next() {
                let word = self.tables.word(address + chunk);
                self.steps += usize::from(chunk > 0);
                places.retain(|&place| self.has_chunk(word, place as usize + chunk * CHUNK));
                if places.is_empty() {
                    break;
                }
            }
            if !places.is_empty() || to < next_window {
                return places.first().copied();
            }
            self.steps += 1;
            from = next_window;
        }
    }

    fn number(&self, word: Word, start: i64) -> u32 {
        let mut bytes = self.job.bytes[start as usize..][..usize::from(word.left)].to_vec();
        if NumberMode::unpack(word.mode.into()).little_endian {
            bytes.reverse();
        }
        bytes
            .iter()
            .fold(0, |number, &byte| number << 8 | u32::from(byte))
    }

    fn landing(&self, word: Word, number: u32, end: i64) -> Option<i64> {
        let jump = JumpOperand::unpack(word.operand.into());
        let rounding = if jump.align { 3 } else { 0 };
        let distance = ((i64::from(number) << jump.shift) + rounding) & !rounding;
        let base = if jump.from_beginning { 0 } else { end };
        let place = (base + distance + i64::from(jump.post_offset)).max(0);
        (place <= self.job.bytes.len() as i64).then_some(place)
    }

    fn header_passes(&self, word: Word) -> bool {
        let test = HeaderOperand::unpack(word.operand.into());
        let Some((frame, transport)) = self.job.frame.and_then(|own| Some((own, own.transport?)))
        else {
            return true;
        };
        let [source, destination] = transport.ports;
        let control = u16::from_be_bytes(frame.control);
        let value = [source, destination, control, frame.ip_protocol.into()][test.field as usize];
        let is_port = usize::from(test.field) < transport.ports.len();
        is_port && transport.protocol == Protocol::Icmp
            || (test.least..=test.most).contains(&(value & test.mask)) != word.negated
    }
}
