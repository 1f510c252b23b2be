//! From a rule's contents, each in its buffer, to what the rule says of a packet's bytes.

use std::cmp::Reverse;

use super::buffers::{Buffer, Message, Selection};
use super::forms::Anchors;
use super::wire::Spelling;
use crate::pattern::{Body, Check, Choice, Class, Term};

/// The greatest offset, depth, distance, within or length. Snort's own is 65,535.
const MAX_PLACE: i64 = 1 << 24;

/// A marked fast pattern is passed over if it travels as fewer bytes than this.
const LEAST_FAST_PATTERN: usize = 4;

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
    /// Whether the cursor was moved since the content before.
    after_move: bool,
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

    fn anchors(&self) -> Anchors {
        let term = &self.term;
        let fills_its_place = term.from == 0 && term.within == Some(term.body.characters() as i64);
        Anchors {
            start: fills_its_place && !term.relative && !self.loose,
            end: term.at_end,
        }
    }
}

/// Takes a rule's contents and options in their order.
pub struct Builder {
    pub contents: Vec<Content>,
    selections: Vec<Selection>,
    current: usize,
    moved: bool,
    /// Whether the rule may look at a request and at its response.
    pub two_way: bool,
    /// Which of the two it is matched with, if it says.
    pub side: Option<Message>,
    pub check: Check,
}

/// What a rule comes to.
pub struct Built {
    pub check: Check,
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
            selections: vec![Selection::of(Buffer::PACKET)],
            current: 0,
            moved: false,
            two_way: false,
            side: None,
            check: Check::default(),
        }
    }
}

impl Builder {
    pub fn content(&mut self, body: Body, nocase: bool, negated: bool) -> &mut Content {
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
            after_move: self.moved,
        });
        self.moved &= negated;
        self.contents.last_mut().expect("one was just added")
    }

    /// Selects the buffer of the contents that follow.
    pub fn select(&mut self, buffer: Buffer) -> &mut Selection {
        self.current = self.selections.len();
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
        self.moved = true;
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

    fn is_in_doubt(&self, index: usize) -> bool {
        self.contents[index].in_doubt || self.selection_of(index).in_doubt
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
            false => content.anchors(),
        };
        let selection = self.selection_of(index);
        let travel = selection.travel(bytes, *nocase || in_doubt, anchors);
        let runs = || travel.runs.iter();
        let keeps_case = *nocase || !travel.nocase || !bytes.iter().any(u8::is_ascii_alphabetic);
        Some(Sought {
            terms: runs().flat_map(|run| run.terms(travel.nocase)).collect(),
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
            Message::Http => self.side.unwrap_or(Message::Own),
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

    /// The terms of the contents that are in the payload itself.
    fn packet_terms(&mut self) -> Vec<Term> {
        let mut terms = Vec::new();
        // Whether the last content that must be there is a term, and its selection.
        let mut cursor = None;
        for (index, content) in self.contents.iter().enumerate() {
            let is_term = self.selection_of(index).is_packet() && !self.is_in_doubt(index);
            let mut term = content.term.clone();
            let has_cursor = cursor.is_none_or(|cursor| cursor == (true, content.selection));
            let adrift = term.relative && (content.after_move || content.absolute || !has_cursor);
            if !term.negated || content.in_doubt {
                cursor = Some((is_term, content.selection));
            }
            if !is_term {
                continue;
            }
            if adrift || content.loose {
                let reason = "a content whose place the core can't know";
                self.check.lower(Class::Candidate, reason);
                if term.negated {
                    continue;
                }
                term.forget_place();
            }
            terms.push(term);
        }
        terms
    }

    /// Why `terms`, none of them from a buffer, are not the whole rule. `seeks` says whether
    /// anything must be there.
    fn shortfall(&self, terms: &[Term], seeks: bool) -> Option<(Class, &'static str)> {
        let all = || 0..self.contents.len();
        let wanted = || all().filter(|&index| !self.contents[index].term.negated);
        let in_buffer = |index: usize| !self.selection_of(index).is_packet();
        if all().any(|index| self.is_in_doubt(index)) {
            Some((Class::Candidate, "a content that the core can't follow"))
        } else if !seeks && wanted().any(|index| self.selection_of(index).is_derived()) {
            Some((Class::NotCovered, "only content that never travels as such"))
        } else if terms.is_empty() || !seeks && wanted().next().is_some() {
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
        let mut terms = self.packet_terms();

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
                terms.extend(own.terms);
                if lead == Some(index) && own.spelling.adds_to_terms {
                    choice = Some(own.spelling.choice);
                }
            }
        }

        let wire_in_doubt = best.is_some_and(|best| !is_sure(best));
        let seeks = choice.is_some() || terms.iter().any(|term| !term.negated);
        let shortfall = match lead {
            Some(_) => Some((Class::RawOnly, "its contents apply to a buffer")),
            None => self.shortfall(&terms, seeks),
        };
        if let Some((class, reason)) = shortfall {
            self.check.lower(class, reason);
        }
        self.check.conditions.terms = terms;
        self.check.conditions.choice = choice;
        Built {
            check: self.check,
            wire: wire.map(|spelling| spelling.choice),
            wire_in_doubt,
            contents: self.contents,
            travels,
        }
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
