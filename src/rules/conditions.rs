//! From a rule's contents, each in its buffer, to what the rule says of a packet's bytes.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::buffers::{Buffer, Message, Selection};
use super::forms::Anchors;
use super::wire::Spelling;
use crate::pattern::{Body, Check, Choice, Class, Header, Scope, Side, Site, Step, Term};

/// The greatest offset, depth, distance, within or length. Snort's own is 65,535.
const MAX_PLACE: i64 = 1 << 24;

/// A marked fast pattern is passed over if it travels as fewer bytes than this.
const LEAST_FAST_PATTERN: usize = 4;

/// Many request lines have any text of this length.
const SHORT_IN_A_REQUEST: usize = 5;

/// What a number after a content says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Offset,
    Depth,
    Distance,
    Within,
}

pub struct Content {
    pub term: Term,
    pub fast_pattern: bool,
    /// Whether something that patgen can't follow may have changed it.
    pub in_doubt: bool,
    pub starts_buffer: bool,
    /// Its place among the builder's selections.
    selection: usize,
    /// Whether it has a place that counts from the buffer's start.
    absolute: bool,
    /// Whether a number of its place is unknown.
    loose: bool,
}

impl Content {
    /// `number` is none where it isn't known.
    pub fn place(&mut self, place: Place, number: Option<i64>) {
        let relative = matches!(place, Place::Distance | Place::Within);
        self.term.relative |= relative;
        self.absolute |= !relative;
        match (
            place,
            number.filter(|n| (-MAX_PLACE..=MAX_PLACE).contains(n)),
        ) {
            (_, None) => self.loose = true,
            (Place::Offset | Place::Distance, Some(number)) => self.term.from = number,
            (_, number) => self.term.within = number.filter(|&number| number != 0),
        }
    }

    /// `is_first` says that nothing before it has moved the cursor.
    fn anchors(&self, is_first: bool) -> Anchors {
        let term = &self.term;
        let has_place = !self.loose && (!term.relative || is_first && !self.absolute);
        let last = term.ends().1.map(|end| end - term.body.characters() as i64);
        let unsigned = |place: i64| u32::try_from(place).ok();
        let fills_its_place = term.from == 0 && term.within == Some(term.body.characters() as i64);
        Anchors {
            start: fills_its_place && !term.relative && !self.loose,
            end: term.at_end,
            starts: unsigned(term.from)
                .zip(last.and_then(unsigned))
                .filter(|_| has_place),
        }
    }
}

/// What a rule has, in its order.
enum Item {
    /// By its place among the contents.
    Content(usize),
    /// A test that is no content, and its place among the selections.
    Test(Step, usize),
    /// An option that leaves the cursor at a place that a core can't know, and its selection.
    Move(usize),
}

/// Takes a rule's contents and options in their order.
pub struct Builder {
    pub contents: Vec<Content>,
    items: Vec<Item>,
    selections: Vec<Selection>,
    current: usize,
    /// For each buffer's first selection by a keyword of its own, the item that follows that.
    openings: FxHashMap<usize, usize>,
    /// Whether the rule may look at a request and at its response.
    pub two_way: bool,
    /// Who sends what it is matched with, if it says.
    pub sender: Option<Side>,
    pub check: Check,
}

/// Where relative places count from.
#[derive(Clone, Copy, PartialEq)]
enum Cursor {
    AtStart,
    /// Where a step left it, with this selection.
    In(usize),
    Unknown,
}

/// What a rule comes to.
pub struct Built {
    pub check: Check,
    /// As far as its contents tell.
    pub scope: Scope,
    /// Patterns of which one is on the wire whenever the rule holds; or if `wire_in_doubt`, the
    /// best guess at such.
    pub wire: Option<Choice>,
    pub wire_in_doubt: bool,
    pub contents: Vec<Content>,
    /// For each content, whether it is on the wire as it is written whenever the rule holds.
    pub travels: Vec<bool>,
}

/// What one content that must be there gives.
struct Sought {
    terms: Vec<Term>,
    spelling: Spelling,
    travels: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            contents: Vec::new(),
            items: Vec::new(),
            selections: vec![Selection::of(Buffer::PACKET)],
            current: 0,
            openings: FxHashMap::default(),
            two_way: false,
            sender: None,
            check: Check::default(),
        }
    }
}

impl Builder {
    pub fn content(&mut self, body: Body, nocase: bool, negated: bool) -> &mut Content {
        self.items.push(Item::Content(self.contents.len()));
        self.contents.push(Content {
            term: Term {
                negated,
                ..Term::anywhere(body, nocase)
            },
            fast_pattern: false,
            in_doubt: false,
            starts_buffer: false,
            selection: self.current,
            absolute: false,
            loose: false,
        });
        self.contents.last_mut().expect("one was just added")
    }

    /// Selects the buffer of the contents that follow.
    pub fn select(&mut self, buffer: Buffer) -> &mut Selection {
        self.current = self.selections.len();
        if self
            .selections
            .iter()
            .all(|earlier| earlier.buffer != buffer)
        {
            self.openings.insert(self.current, self.items.len());
        }
        self.selections.push(Selection::of(buffer));
        self.selection()
    }

    pub fn selection(&mut self) -> &mut Selection {
        &mut self.selections[self.current]
    }

    /// Puts the last content, and no other, into a buffer.
    pub fn move_last(&mut self, buffer: Buffer) {
        if let Some(content) = self.contents.last_mut() {
            content.selection = self.selections.len();
            self.selections.push(Selection::of(buffer));
        }
    }

    /// The next relative content counts from a place that a core can't know.
    pub fn move_cursor(&mut self) {
        self.items.push(Item::Move(self.current));
    }

    /// Adds a test of a number or of the length.
    pub fn test(&mut self, step: Step) {
        self.items.push(Item::Test(step, self.current));
    }

    /// Narrows the packet's length to a least and a greatest.
    pub fn limit_size(&mut self, (least, most): (u32, Option<u32>)) {
        let size = &mut self.check.conditions.size;
        size.0 = size.0.max(least);
        size.1 = size.1.into_iter().chain(most).min();
    }

    fn selection_of(&self, index: usize) -> &Selection {
        &self.selections[self.contents[index].selection]
    }

    /// Whether anything so far looks at the payload itself.
    pub fn reads_payload(&self) -> bool {
        self.items.iter().any(|item| match *item {
            Item::Content(index) => self.selection_of(index).is_packet(),
            Item::Test(_, selection) | Item::Move(selection) => {
                self.selections[selection].is_packet()
            }
        })
    }

    /// `lead` is the content whose message the steps from buffers are of.
    fn scope(&self, lead: Option<usize>, buffer_steps: usize) -> Scope {
        let message = lead.map(|lead| self.selection_of(lead).buffer.message);
        let is_two_way = lead.is_some() && self.two_way || message == Some(Message::Own);
        let implied = message.and_then(Message::sender);
        let wanted = self.contents.iter().filter(|content| !content.term.negated);
        let encodings = |content: &Content| self.selections[content.selection].encodings();
        Scope {
            sender: implied.or(self.sender).filter(|_| !is_two_way),
            is_two_way,
            has_buffer: self.selections.iter().any(|own| !own.is_packet()),
            buffer_steps,
            encodings: wanted.flat_map(encodings).collect(),
            ..Scope::default()
        }
    }

    fn is_in_doubt(&self, index: usize) -> bool {
        self.contents[index].in_doubt || self.selection_of(index).in_doubt
    }

    /// Whether a content is the first thing after the keyword that selects its buffer.
    fn opens_selection(&self, index: usize) -> bool {
        let opening = self.openings.get(&self.contents[index].selection);
        matches!(opening.and_then(|&item| self.items.get(item)), Some(Item::Content(own)) if *own == index)
    }

    fn sought(&self, index: usize) -> Option<Sought> {
        let content = &self.contents[index];
        let Term {
            body: Body::Literal(bytes),
            negated: false,
            nocase,
            ..
        } = &content.term
        else {
            return None;
        };
        let in_doubt = self.is_in_doubt(index);
        let anchors = match in_doubt {
            true => Anchors::default(),
            false => content.anchors(self.opens_selection(index)),
        };
        let selection = self.selection_of(index);
        let travel = selection.travel(bytes, *nocase || in_doubt, anchors);
        let runs = || travel.runs.iter();
        let keeps_case = *nocase || !travel.nocase || !bytes.iter().any(u8::is_ascii_alphabetic);
        Some(Sought {
            terms: travel.terms(),
            spelling: Spelling::best(runs().flat_map(|run| run.spellings(travel.nocase)))?,
            travels: !in_doubt && keeps_case && runs().any(|run| run.holds(bytes)),
        })
    }

    /// The content that finds the rule best, among those that `among` allows.
    fn strongest(&self, sought: &[Option<Sought>], among: impl Fn(usize) -> bool) -> Option<usize> {
        let ranked = sought.iter().enumerate().filter_map(|(index, own)| {
            let spelling = &own.as_ref().filter(|_| among(index))?.spelling;
            let is_marked =
                self.contents[index].fast_pattern && spelling.shortest() >= LEAST_FAST_PATTERN;
            let merit = (!self.is_in_doubt(index), is_marked, spelling.strength);
            Some((Reverse(merit), index))
        });
        ranked.min().map(|(_, index)| index)
    }

    fn message(&self, index: usize) -> Message {
        match self.selection_of(index).buffer.message {
            Message::Request | Message::Response | Message::Http if !self.two_way => Message::Http,
            Message::Http => match self.sender {
                Some(Side::Client) => Message::Request,
                Some(Side::Server) => Message::Response,
                None => Message::Own,
            },
            message => message,
        }
    }

    /// Whether two contents are in one packet unless their message is cut.
    fn travel_together(&self, a: usize, b: usize) -> bool {
        match (self.message(a), self.message(b)) {
            (Message::Any, _) | (_, Message::Any) => true,
            (Message::Own, _) => self.contents[a].selection == self.contents[b].selection,
            (own, other) => own == other,
        }
    }

    /// The steps that test the payload itself.
    fn packet_steps(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut cursor = Cursor::AtStart;
        for item in &self.items {
            let (step, selection, content) = match item {
                Item::Move(_) => {
                    cursor = Cursor::Unknown;
                    continue;
                }
                Item::Test(step, selection) => (step.clone(), *selection, None),
                Item::Content(index) => {
                    let content = &self.contents[*index];
                    let step = Step::Term(content.term.clone());
                    (step, content.selection, Some(content))
                }
            };
            let has = |property: fn(&Content) -> bool| content.is_some_and(property);
            let buffer = &self.selections[selection];
            let is_in_packet = buffer.is_packet() && !buffer.in_doubt && !has(|own| own.in_doubt);
            let has_cursor = [Cursor::AtStart, Cursor::In(selection)].contains(&cursor);
            let is_adrift = has(|own| own.loose)
                || step.is_relative() && (!has_cursor || has(|own| own.absolute));
            let moves_cursor = step.moves_cursor() || has(|own| own.in_doubt);
            if content.is_none() && (is_adrift || !is_in_packet) {
                self.check.leave_to_host(step.keyword());
            } else if is_adrift && is_in_packet {
                let reason = "a content whose place the core can't know";
                self.check.lower(Class::Candidate, reason);
            }
            let kept = match is_adrift {
                _ if !is_in_packet => None,
                true => step.adrift(),
                false => Some(step),
            };
            if moves_cursor {
                cursor = (kept.as_ref()).map_or(Cursor::Unknown, |_| Cursor::In(selection));
            }
            steps.extend(kept);
        }
        steps
    }

    /// Why `steps`, none of them from a buffer, are not the whole rule. `seeks` says whether
    /// anything must be there.
    fn shortfall(&self, steps: &[Step], seeks: bool) -> Option<(Class, &'static str)> {
        let all = || 0..self.contents.len();
        let wanted = || all().filter(|&index| !self.contents[index].term.negated);
        let in_buffer = |index: usize| !self.selection_of(index).is_packet();
        let has_terms = steps.iter().any(|step| step.term().is_some());
        if self.contents.is_empty() {
            None
        } else if all().any(|index| self.is_in_doubt(index)) {
            Some((Class::Candidate, "a content that the core can't follow"))
        } else if !seeks && wanted().any(|index| self.selection_of(index).is_derived()) {
            Some((Class::NotCovered, "only content that never travels as such"))
        } else if !has_terms || !seeks && wanted().next().is_some() {
            Some((Class::NotCovered, Check::NOTHING_TO_SEEK))
        } else if wanted().any(in_buffer) {
            let reason = "a content that doesn't travel as it is written";
            Some((Class::Candidate, reason))
        } else if all().any(in_buffer) {
            Some((Class::Candidate, "a negation within a buffer"))
        } else {
            None
        }
    }

    pub fn finish(mut self) -> Built {
        for content in self.contents.iter_mut().filter(|c| c.starts_buffer) {
            content.place(Place::Depth, Some(content.term.body.characters() as i64));
        }
        let indices = 0..self.contents.len();
        let mut sought: Vec<_> = indices.clone().map(|index| self.sought(index)).collect();
        let travels = (sought.iter()).map(|own| own.as_ref().is_some_and(|own| own.travels));
        let travels = travels.collect();
        let mut steps = self.packet_steps();
        let packet_steps = steps.len();

        let in_buffer = |index: usize| !self.selection_of(index).is_packet();
        let is_sure = |index: usize| !self.is_in_doubt(index);
        let lead = self.strongest(&sought, |index| in_buffer(index) && is_sure(index));
        let joins_lead = |index: usize| lead.is_none_or(|lead| self.travel_together(lead, index));
        let best = self.strongest(&sought, joins_lead);
        let wire = best.and_then(|best| Some(sought[best].as_ref()?.spelling.clone()));
        let mut choice = None;
        for index in indices {
            if in_buffer(index)
                && is_sure(index)
                && joins_lead(index)
                && let Some(own) = sought[index].take()
            {
                steps.extend(own.terms.into_iter().map(Step::Term));
                if lead == Some(index) && own.spelling.adds_to_terms {
                    choice = Some(own.spelling.choice);
                }
            }
        }

        tie_request_line_once(&mut steps);

        let wire_in_doubt = best.is_some_and(|best| !is_sure(best));
        let mut terms = steps.iter().filter_map(Step::term);
        let seeks = choice.is_some() || terms.any(|term| !term.negated);
        let shortfall = match lead {
            Some(_) => Some((Class::RawOnly, "its contents apply to a buffer")),
            None => self.shortfall(&steps, seeks),
        };
        let scope = self.scope(lead, steps.len() - packet_steps);
        if let Some((class, reason)) = shortfall {
            self.check.lower(class, reason);
        }
        self.check.conditions.is_contentless = self.contents.is_empty();
        self.check.conditions.steps = steps;
        self.check.conditions.choice = choice;
        Built {
            check: self.check,
            scope,
            wire: wire.map(|spelling| spelling.choice),
            wire_in_doubt,
            contents: self.contents,
            travels,
        }
    }
}

/// Of the terms on the request line only the longest stays tied to it, unless all are short. The others
/// would refuse little more.
fn tie_request_line_once(steps: &mut [Step]) {
    let tied = steps.iter_mut().filter_map(|step| match step {
        Step::Term(term) if term.ties.site == Some(Site::RequestLine) => Some(term),
        _ => None,
    });
    let mut tied: Vec<_> = tied.collect();
    tied.sort_by_key(|term| Reverse(term.body.characters()));
    if let [longest, others @ ..] = &mut tied[..]
        && longest.body.characters() > SHORT_IN_A_REQUEST
    {
        others.iter_mut().for_each(|term| term.ties.site = None);
    }
}

/// A rule without content is covered only if it has some other test than of its protocol.
pub fn require_a_test(check: &mut Check) {
    let conditions = &check.conditions;
    let has_test = !conditions.steps.is_empty()
        || !conditions.header_tests.is_empty()
        || conditions.size != (0, None)
        || conditions.header.as_ref().is_some_and(Header::limits_ports);
    if conditions.is_contentless && !has_test {
        check.lower(Class::NotCovered, Check::NOTHING_TO_SEEK);
    }
}

/// The least and the greatest length that a `dsize` allows. `a<>b` has its ends only `with_ends`.
pub fn size(value: &str, with_ends: bool) -> Option<(u32, Option<u32>)> {
    let value: String = value.split_whitespace().collect();
    // Snort 3 reads a number with a leading zero as octal, and the others as decimal.
    let number = |text: &str| {
        let number = text.parse::<u32>().ok()?;
        let is_clear = number < 8 || with_ends || !text.starts_with('0');
        (is_clear && i64::from(number) <= MAX_PLACE).then_some(number)
    };
    for (sign, has_ends) in [("<=>", true), ("<>", with_ends), ("-", false)] {
        if let Some((least, most)) = value.split_once(sign) {
            let end = u32::from(!has_ends);
            return Some((number(least)? + end, Some(number(most)?.checked_sub(end)?)));
        }
    }
    let (operator, operand) = value.split_at(value.find(|c: char| c.is_ascii_digit())?);
    let operand = number(operand)?;
    match operator {
        "" | "=" => Some((operand, Some(operand))),
        ">" => Some((operand + 1, None)),
        ">=" => Some((operand, None)),
        "<" => Some((0, Some(operand.checked_sub(1)?))),
        "<=" => Some((0, Some(operand))),
        _ => None,
    }
}
