//! A rule's conditions as a checker's instructions.
//!
//! They fall into *units*, which can run in any order: a chain of steps that count from one another,
//! or a test that stands alone. Within a chain a checker backtracks.

use crate::pattern::{
    Body, ByteJump, ByteTest, Choice, Conditions, Ending, Filler, Number, Relation, Site, Step,
    Term,
};

use super::MAX_PACKET;

/// Looks for the first place at which some bytes start. With none, it tests the packet's length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Find {
    /// In lower case if `nocase`.
    pub bytes: Vec<u8>,
    pub nocase: bool,
    pub negated: bool,
    pub relative: bool,
    /// The first and the last place at which they may start.
    pub first: i64,
    pub last: Option<i64>,
    pub at_end: bool,
    pub filler: Filler,
    pub moves_cursor: bool,
    /// They hold the anchor, so they don't end before its first hit does.
    pub holds_anchor: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HeaderField {
    SourcePort,
    DestinationPort,
    /// TCP's flags or ICMP's type, above ICMP's code.
    Control,
    IpProtocol,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Find(Find),
    Number(ByteTest),
    Jump(ByteJump),
    /// Some bits of a field lie in a range. An unparsed frame passes, and so do ICMP's ports.
    Header {
        field: HeaderField,
        mask: u16,
        range: (u16, u16),
        negated: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub test: Test,
    /// The next instruction is run only if this one fails.
    pub or_next: bool,
    /// If a later one fails, this one goes on to its next place.
    pub retries: bool,
    /// Once it has passed, no earlier one needs to retry.
    pub commits: bool,
}

pub type Unit = Vec<Instruction>;

impl Find {
    fn anywhere(bytes: &[u8], nocase: bool) -> Self {
        let nocase = nocase && bytes.iter().any(u8::is_ascii_alphabetic);
        Self {
            bytes: match nocase {
                true => bytes.to_ascii_lowercase(),
                false => bytes.into(),
            },
            nocase,
            ..Self::default()
        }
    }

    fn of_body(body: &Body, nocase: bool) -> Self {
        match body {
            Body::Literal(bytes) => Self::anywhere(bytes, nocase),
            _ => unreachable!("rules in tables have only literals"),
        }
    }

    /// Without the ties that take instructions of their own.
    pub fn of_term(term: &Term) -> Self {
        let mut find = Self::of_body(&term.body, term.nocase);
        let length = find.bytes.len() as i64;
        find.bytes
            .extend((term.ties.ending == Some(Ending::Name)).then_some(0));
        Self {
            negated: term.negated,
            relative: term.relative,
            first: term.from,
            last: term.ends().1.map(|end| end - length),
            at_end: term.at_end,
            filler: term.ties.filler,
            moves_cursor: !term.negated,
            ..find
        }
    }

    pub fn of_choice(choice: &Choice) -> impl Iterator<Item = Self> {
        (choice.bodies.iter()).map(|(body, nocase)| Self::of_body(body, *nocase))
    }

    /// Some text after the cursor, with only filler between.
    fn following(text: &[u8], filler: Filler) -> Self {
        Self {
            relative: true,
            filler,
            ..Self::anywhere(text, true)
        }
    }

    /// Whether it can have only one place, wherever the cursor is.
    fn has_one_place(&self) -> bool {
        self.last == Some(self.first) || self.at_end || self.filler == Filler::Blanks
    }

    /// Whether it passes from every cursor that is before one from which it passes.
    fn is_open(&self) -> bool {
        !self.negated && self.last.is_none() && self.filler == Filler::Any
    }

    /// Whether it passes just if the packet has its bytes.
    pub fn is_anywhere(&self) -> bool {
        self.is_open() && !self.relative && self.first <= 0 && !self.at_end
    }
}

impl Instruction {
    pub fn new(test: Test) -> Self {
        Self {
            test,
            or_next: false,
            retries: false,
            commits: false,
        }
    }

    fn of(find: Find) -> Self {
        Self::new(Test::Find(find))
    }

    fn or_next(find: Find) -> Self {
        Self {
            or_next: true,
            ..Self::of(find)
        }
    }

    pub fn find(&self) -> Option<&Find> {
        match &self.test {
            Test::Find(find) => Some(find),
            _ => None,
        }
    }

    /// For one that comes before the cursor has moved.
    fn count_from_start(&mut self) {
        match &mut self.test {
            Test::Find(find) => find.relative = false,
            Test::Number(ByteTest { number, .. }) => number.relative = false,
            Test::Jump(ByteJump { number, .. }) => number.relative = false,
            Test::Header { .. } => {}
        }
    }
}

/// Leaves the cursor at the packet's start, and on a retry after each of the names.
fn header_line(name: &str) -> [Instruction; 2] {
    let moving = |bytes: &[u8], last| Find {
        last,
        moves_cursor: true,
        ..Find::anywhere(bytes, true)
    };
    [
        Instruction::or_next(moving(b"", Some(0))),
        Instruction::of(moving(name.as_bytes(), None)),
    ]
}

/// Passes if no LF comes before the cursor, or the version comes after it.
fn request_line() -> [Instruction; 2] {
    let is_first_line = Find {
        negated: true,
        first: -(MAX_PACKET as i64),
        last: Some(-1),
        ..Find::following(b"\n", Filler::Any)
    };
    [
        Instruction::or_next(is_first_line),
        Instruction::of(Find::following(Site::VERSION, Filler::Line)),
    ]
}

/// Passes if from `least` to `most` bytes lie between some text and the cursor, or if the packet
/// starts within that reach.
fn after(text: &str, least: i64, most: i64) -> [Instruction; 2] {
    let length = text.len() as i64;
    let behind = |bytes: &[u8], gap: i64| Find {
        first: -most - length,
        last: Some(-gap - length),
        ..Find::following(bytes, Filler::Any)
    };
    let is_near_start = Find {
        negated: true,
        ..behind(b"", most)
    };
    [
        Instruction::or_next(is_near_start),
        Instruction::of(behind(text.as_bytes(), least)),
    ]
}

fn host_end() -> Instruction {
    Instruction::new(Test::Number(ByteTest {
        number: Number {
            relative: true,
            offset: 0,
            bytes: 1,
            little_endian: false,
        },
        mask: u32::MAX,
        relation: Relation::AtLeast,
        value: Ending::FIRST_LETTER.into(),
        negated: true,
    }))
}

fn of_term(term: &Term) -> Vec<Instruction> {
    let mut instructions = Vec::new();
    let mut find = Find::of_term(term);
    if let Some(Site::Header { name, filler }) = &term.ties.site {
        instructions.extend(header_line(name));
        find.relative = true;
        find.filler = *filler;
    }
    let length = find.bytes.len() as i64;
    instructions.push(Instruction::of(find));
    match &term.ties.site {
        Some(Site::RequestLine) => instructions.extend(request_line()),
        Some(Site::After { text, first, last }) => instructions.extend(after(
            text,
            length + i64::from(*first),
            length + i64::from(*last),
        )),
        Some(Site::Header { .. }) | None => {}
    }
    match term.ties.ending {
        Some(Ending::Value) => {
            instructions.push(Instruction::of(Find::following(b"\n", Filler::Blanks)))
        }
        Some(Ending::Host) => instructions.push(host_end()),
        Some(Ending::Name) | None => {}
    }
    instructions
}

fn of_step(step: &Step) -> Vec<Instruction> {
    let test = match step {
        Step::Term(term) => return of_term(term),
        Step::ByteTest(test) => Test::Number(*test),
        Step::ByteJump(jump) => Test::Jump(*jump),
        Step::DataTest(test) => Test::Find(Find {
            negated: test.negated,
            relative: test.relative,
            first: test.least.into(),
            ..Find::default()
        }),
    };
    vec![Instruction::new(test)]
}

/// Whether the rest of a chain passes from every cursor that is before one from which it passes.
fn is_open(rest: &[Instruction]) -> bool {
    let Some((next, later)) = rest.split_first() else {
        return true;
    };
    let open = next.find().filter(|find| find.is_open());
    open.is_some_and(|find| find.moves_cursor || is_open(later))
}

/// Says where a chain backtracks. Places are tried in ascending order, so the first way to reach an
/// open search is the best, unless a jump is among them.
fn mark_choices(chain: &mut [Instruction]) {
    let mut has_jumped = false;
    for index in 0..chain.len() {
        let is_last = index + 1 == chain.len();
        let opens_next = is_open(&chain[index + 1..]);
        let own = &mut chain[index];
        has_jumped |= matches!(own.test, Test::Jump(_));
        own.commits = is_last || opens_next && !has_jumped && !own.or_next;
        let has_choice = |find: &Find| find.moves_cursor && (own.or_next || !find.has_one_place());
        own.retries = !own.commits && own.find().is_some_and(has_choice);
    }
}

fn of_choice(choice: &Choice) -> Unit {
    let mut unit: Unit = Find::of_choice(choice).map(Instruction::or_next).collect();
    if let Some(last) = unit.last_mut() {
        last.or_next = false;
    }
    unit
}

/// The same test, as one that some bits have a value; if it is one.
pub fn as_equality(test: &ByteTest) -> Option<ByteTest> {
    let value = match test.negated {
        false => test.value,
        true if test.mask.is_power_of_two() => test.value ^ test.mask,
        true => return None,
    };
    let is_possible = test.relation == Relation::Equal && test.value & !test.mask == 0;
    is_possible.then_some(ByteTest {
        value,
        negated: false,
        ..*test
    })
}

/// One test for two of different bits of one number. Rules often test flags a bit at a time.
fn joined(first: &Step, second: &Step) -> Option<Step> {
    let (Step::ByteTest(first), Step::ByteTest(second)) = (first, second) else {
        return None;
    };
    let (first, second) = (as_equality(first)?, as_equality(second)?);
    let both = ByteTest {
        mask: first.mask | second.mask,
        value: first.value | second.value,
        ..first
    };
    (first.number == second.number && first.mask & second.mask == 0).then_some(Step::ByteTest(both))
}

fn with_tests_joined(steps: &[Step]) -> Vec<Step> {
    let mut fewer = steps.to_vec();
    fewer.dedup_by(|next, kept| joined(kept, next).map(|both| *kept = both).is_some());
    fewer
}

/// All that some conditions ask of the payload.
pub fn units(conditions: &Conditions) -> Vec<Unit> {
    let mut units: Vec<Unit> = Vec::new();
    if conditions.size != (0, None) {
        units.push(vec![Instruction::of(Find {
            first: conditions.size.0.into(),
            last: conditions.size.1.map(i64::from),
            at_end: true,
            ..Find::default()
        })]);
    }
    // The unit of the last step that moved the cursor.
    let mut chain: Option<usize> = None;
    for step in &with_tests_joined(&conditions.steps) {
        let mut instructions = of_step(step);
        match chain.filter(|_| step.is_relative()) {
            Some(chain) => units[chain].append(&mut instructions),
            None => {
                instructions[0].count_from_start();
                chain = step.moves_cursor().then_some(units.len()).or(chain);
                units.push(instructions);
            }
        }
    }
    units.extend(conditions.choice.as_ref().map(of_choice));
    units.iter_mut().for_each(|unit| mark_choices(unit));
    units
}
