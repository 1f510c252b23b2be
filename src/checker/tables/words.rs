//! The words of the three tables, and the encoding of programs.

use super::packed::packed;
use crate::pattern::{ByteJump, ByteTest, Filler, Number, Relation};
use crate::plan::tables::{Find, GUARDED_BYTES, Instruction, MAX_PACKET, Test};

/// The bytes of a search that one word has.
pub const CHUNK: usize = 8;

pub const FIND: u8 = 0;
pub const NUMBER: u8 = 1;
pub const JUMP: u8 = 2;
pub const HEADER: u8 = 3;

pub const ANY_FILLER: u8 = Filler::Any as u8;
pub const BLANK_FILLER: u8 = Filler::Blanks as u8;

/// A place this far from the cursor lies outside every packet.
const OUTSIDE: i64 = MAX_PACKET as i64 + 1;

/// The widths that depend on a core's tables.
#[derive(Clone, Copy, Debug)]
pub struct Widths {
    pub id: usize,
    pub program: usize,
    pub start: usize,
    pub count: usize,
}

packed! {
    /// Where the list of an anchor or a key is.
    struct Head(widths: Widths) {
        start: usize = widths.start,
        count: usize = widths.count,
    }
}

packed! {
    /// One route of a rule.
    struct Entry(widths: Widths) {
        least_port: u16 = 16,
        most_port: u16 = 16,
        tests_source: bool = 1,
        /// The packet's least length, or its greatest.
        length: usize = 15,
        is_most: bool = 1,
        guard_place: usize = GUARDED_BYTES.ilog2() as usize,
        guard_mask: u8 = 8,
        guard_value: u8 = 8,
        /// A bit each for TCP, UDP and ICMP.
        protocols: u8 = 3,
        id: u32 = widths.id,
        /// 0 if there is nothing more to test.
        program: usize = widths.program,
    }
}

packed! {
    /// An instruction, or for a search one chunk of it.
    struct Word() {
        /// The chunk, or one of the operands below.
        operand: u64 = 64,
        first: i16 = 16,
        last: i16 = 16,
        /// The bytes of this chunk and those after it, or of a number.
        left: u16 = 15,
        operation: u8 = 2,
        /// A search's filler, or a `NumberMode`.
        mode: u8 = 2,
        relative: bool = 1,
        negated: bool = 1,
        nocase: bool = 1,
        at_end: bool = 1,
        holds_anchor: bool = 1,
        moves_cursor: bool = 1,
        or_next: bool = 1,
        retries: bool = 1,
        commits: bool = 1,
        /// The rule holds if this passes.
        accepts: bool = 1,
        /// It tests nothing, and the program goes on at the address in its operand.
        goes_to: bool = 1,
    }
}

packed! {
    struct NumberMode() {
        little_endian: bool = 1,
        at_least: bool = 1,
    }
}

packed! {
    struct NumberOperand() {
        mask: u32 = 32,
        value: u32 = 32,
    }
}

packed! {
    struct JumpOperand() {
        post_offset: i16 = 16,
        shift: u8 = 2,
        align: bool = 1,
        from_beginning: bool = 1,
    }
}

packed! {
    struct HeaderOperand() {
        mask: u16 = 16,
        least: u16 = 16,
        most: u16 = 16,
        /// The source's port, the destination's, the control bytes or IP's protocol.
        field: u8 = 2,
    }
}

fn place(place: i64) -> i16 {
    place.clamp(-OUTSIDE, OUTSIDE) as i16
}

impl Word {
    /// The words from this one to the next instruction.
    pub fn to_next(self) -> usize {
        usize::from(self.left).div_ceil(CHUNK).max(1)
    }

    pub fn ends_program(self) -> bool {
        self.goes_to || self.accepts && !self.or_next && self.to_next() == 1
    }

    /// A search for no bytes, which passes.
    pub fn going_to(address: usize) -> Self {
        Self {
            operand: address as u64,
            goes_to: true,
            ..Self::default()
        }
    }

    fn reading(self, number: Number, at_least: bool) -> Self {
        let little_endian = number.little_endian;
        Self {
            first: place(number.offset.into()),
            last: place(number.offset.into()),
            left: number.bytes.into(),
            relative: number.relative,
            mode: NumberMode {
                little_endian,
                at_least,
            }
            .pack() as u8,
            ..self
        }
    }

    fn of_number(self, test: &ByteTest) -> Self {
        let ByteTest { mask, value, .. } = *test;
        Self {
            operation: NUMBER,
            operand: NumberOperand { mask, value }.pack() as u64,
            negated: test.negated,
            ..self.reading(test.number, test.relation == Relation::AtLeast)
        }
    }

    fn of_jump(self, jump: &ByteJump) -> Self {
        let operand = JumpOperand {
            post_offset: jump.post_offset,
            shift: jump.shift,
            align: jump.align,
            from_beginning: jump.from_beginning,
        };
        Self {
            operation: JUMP,
            operand: operand.pack() as u64,
            moves_cursor: true,
            ..self.reading(jump.number, false)
        }
    }

    fn of_find(self, find: &Find) -> Vec<Self> {
        let head = Self {
            operation: FIND,
            first: place(find.first),
            last: place(find.last.unwrap_or(OUTSIDE)),
            relative: find.relative,
            negated: find.negated,
            nocase: find.nocase,
            at_end: find.at_end,
            holds_anchor: find.holds_anchor,
            moves_cursor: find.moves_cursor,
            ..self
        };
        if find.bytes.is_empty() {
            return vec![head];
        }
        if find.bytes.len() > MAX_PACKET {
            let first = place(OUTSIDE);
            return vec![Self { first, ..head }];
        }
        let chunk = |(index, bytes): (usize, &[u8])| Self {
            operand: (bytes.iter().rev()).fold(0, |operand, &byte| operand << 8 | u64::from(byte)),
            left: (find.bytes.len() - index * CHUNK) as u16,
            mode: if index == 0 { find.filler } else { Filler::Any } as u8,
            ..head
        };
        find.bytes.chunks(CHUNK).enumerate().map(chunk).collect()
    }
}

fn words_of(instruction: &Instruction, accepts: bool) -> Vec<Word> {
    let word = Word {
        or_next: instruction.or_next,
        retries: instruction.retries,
        commits: instruction.commits,
        accepts,
        ..Word::default()
    };
    match instruction.test {
        Test::Find(ref find) => word.of_find(find),
        Test::Number(ref test) => vec![word.of_number(test)],
        Test::Jump(ref jump) => vec![word.of_jump(jump)],
        Test::Header {
            field,
            mask,
            range: (least, most),
            negated,
        } => {
            let field = field as u8;
            vec![Word {
                operation: HEADER,
                operand: HeaderOperand {
                    mask,
                    least,
                    most,
                    field,
                }
                .pack() as u64,
                negated,
                ..word
            }]
        }
    }
}

/// With `has_tail`, more instructions follow.
pub fn encode(program: &[Instruction], has_tail: bool) -> Vec<u128> {
    // The last instruction accepts, and so do those that it is the alternative of.
    let alternatives = program
        .iter()
        .rev()
        .skip(1)
        .take_while(|earlier| earlier.or_next);
    let first_accepting = program.len().saturating_sub(1 + alternatives.count());
    let words = |(index, instruction)| words_of(instruction, index >= first_accepting && !has_tail);
    program
        .iter()
        .enumerate()
        .flat_map(words)
        .map(Word::pack)
        .collect()
}
