//! From a rule's options, as Snort names them, to what a core can check of it.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::buffers::Buffer;
use crate::pattern::{Body, Check, Class, Term};

/// The options that say nothing about the payload.
const OUTSIDE_PAYLOAD: &str = "ack classtype detection_filter fast_pattern fast_pattern_length fast_pattern_offset flags flow \
    fragbits fragoffset gid icmp_id icmp_seq icode id ip_proto ipopts itype logto metadata msg noalert prefilter priority \
    rawbytes react reference rem resp rev sameip seq service session sid stateless tag target threshold tos ttl window";

/// The options after which the next relative content counts from a place that the core can't know.
const MOVERS: [&str; 7] = [
    "pcre",
    "regex",
    "byte_jump",
    "byte_extract",
    "byte_math",
    "ber_data",
    "ber_skip",
];

/// The least that a raw-only rule must look for: the bytes of its contents, less one for each.
const LEAST_RAW_BYTES: usize = 2;

/// The greatest offset, depth, distance or within. Snort's own is 65,535.
const MAX_PLACE: i64 = 1 << 24;

struct Content {
    term: Term,
    buffer: Buffer,
    /// Which of the rule's buffers, counted as they are selected.
    selection: usize,
    absolute: bool,
    /// Whether its place depends on something that the core doesn't work out.
    loose: bool,
    after_mover: bool,
}

/// Takes a rule's contents and options in their order.
#[derive(Default)]
pub struct Builder {
    /// Whether `http_uri` and its like apply to the contents that follow, as in Snort 3.
    pub all_sticky: bool,
    contents: Vec<Content>,
    buffer: Buffer,
    selection: usize,
    /// The selections that have a leading dot put before them, that lose their case, and that have
    /// a fixed size.
    dotted: Vec<usize>,
    folded: Vec<usize>,
    sized: Vec<(usize, usize)>,
    moved: bool,
    check: Check,
}

impl Builder {
    pub fn content(&mut self, body: Body, nocase: bool, negated: bool) {
        self.contents.push(Content {
            term: Term {
                negated,
                ..Term::anywhere(body, nocase)
            },
            buffer: self.buffer,
            selection: self.selection,
            absolute: false,
            loose: false,
            after_mover: self.moved,
        });
        self.moved &= negated;
    }

    /// `keyword` is in lower case.
    pub fn option(&mut self, keyword: &str, value: &str) {
        let value = value.trim().trim_matches('"');
        if let Some(buffer) = Buffer::named(keyword, !value.is_empty()) {
            return self.select(
                buffer,
                keyword.starts_with("http_") && !self.all_sticky && !is_sticky_in_suricata(keyword),
            );
        }
        if let Some(buffer) = self.buffer.transformed(keyword) {
            self.buffer = buffer;
            self.dotted
                .extend((keyword == "dotprefix").then_some(self.selection));
            return self
                .folded
                .extend(keyword.ends_with("case").then_some(self.selection));
        }
        if self
            .contents
            .last_mut()
            .is_some_and(|content| content.modify(keyword, value))
        {
            return;
        }
        if keyword == "dsize"
            && let Some(size) = size(value)
        {
            let own = &mut self.check.conditions.size;
            return *own = (own.0.max(size.0), own.1.into_iter().chain(size.1).min());
        }
        if keyword == "bsize" {
            self.sized
                .extend(value.parse().ok().map(|size| (self.selection, size)));
        }
        self.moved |= MOVERS.contains(&keyword);
        static KNOWN: LazyLock<FxHashSet<&str>> =
            LazyLock::new(|| OUTSIDE_PAYLOAD.split_whitespace().collect());
        if !KNOWN.contains(keyword) {
            self.check
                .lower(Class::Candidate, format!("the host must check {keyword}"));
        }
    }

    /// Puts the last content into a buffer, or else those that follow.
    pub fn select(&mut self, buffer: Buffer, last_only: bool) {
        match self.contents.last_mut().filter(|_| last_only) {
            Some(content) => (content.buffer, content.selection) = (buffer, usize::MAX),
            None => (self.buffer, self.selection) = (buffer, self.selection + 1),
        }
    }

    pub fn finish(mut self) -> Check {
        let (mut raw, mut derived) = (Vec::new(), false);
        // The selection of the last content that is there to count from.
        let mut anchor = None;
        for content in &self.contents {
            let (mut term, selection) = (content.term.clone(), content.selection);
            let adrift = term.relative
                && (content.after_mover
                    || content.absolute
                    || anchor.is_some_and(|anchor| anchor != selection));
            anchor = if term.negated {
                anchor
            } else {
                Some(selection)
            };
            match &term.body {
                Body::Literal(bytes) if content.buffer != Buffer::Packet && !term.negated => {
                    let whole = self.sized.contains(&(selection, bytes.len()));
                    let dot = self.dotted.contains(&selection) && content.buffer != Buffer::DnsName;
                    let bytes = bytes.strip_prefix(b".").filter(|_| dot).unwrap_or(bytes);
                    let parts = content.buffer.on_the_wire(
                        bytes,
                        term.nocase || self.folded.contains(&selection),
                        term.at_end || whole,
                    );
                    derived |= content.buffer == Buffer::Derived;
                    raw.extend(parts);
                    self.check.lower(
                        Class::Candidate,
                        "a content that doesn't travel as it is written",
                    );
                }
                _ if content.buffer != Buffer::Packet => self
                    .check
                    .lower(Class::Candidate, "a negation within a buffer"),
                _ if adrift || content.loose => {
                    self.check.lower(
                        Class::Candidate,
                        "a content whose place the core can't know",
                    );
                    term.forget_place();
                    self.check
                        .conditions
                        .terms
                        .extend(Some(term).filter(|term| !term.negated));
                }
                _ => self.check.conditions.terms.push(term),
            }
        }
        let mut check = self.check;
        let in_buffer = self
            .contents
            .iter()
            .any(|content| content.buffer != Buffer::Packet && !content.term.negated);
        let is_raw = !raw.is_empty();
        check.conditions.terms.extend(raw);
        let wanted = check.conditions.terms.iter().filter(|term| !term.negated);
        let sought: Vec<_> = wanted.map(|term| term.body.characters() - 1).collect();
        if in_buffer && sought.is_empty() {
            check.lower(
                Class::NotCovered,
                if derived {
                    "only content that never travels as such"
                } else {
                    NOTHING
                },
            );
        } else if is_raw && sought.iter().sum::<usize>() < LEAST_RAW_BYTES {
            check.lower(
                Class::NotCovered,
                "raw only, and so short that it would match most packets",
            );
        } else if is_raw {
            check.lower(Class::RawOnly, "its contents apply to a buffer");
        }
        check
    }
}

pub const NOTHING: &str = "nothing to look for in the payload";

/// Suricata's older names for buffers that never were modifiers.
fn is_sticky_in_suricata(keyword: &str) -> bool {
    [
        "http_accept",
        "http_con",
        "http_header_names",
        "http_protocol",
        "http_referer",
        "http_re",
        "http_start",
    ]
    .iter()
    .any(|start| keyword.starts_with(start))
}

impl Content {
    /// Whether the option is one of a content's modifiers.
    fn modify(&mut self, keyword: &str, value: &str) -> bool {
        let term = &mut self.term;
        match keyword {
            "nocase" => term.nocase = true,
            "endswith" => term.at_end = true,
            "startswith" => {
                (term.within, self.absolute) = (Some(term.body.characters() as i64), true)
            }
            "offset" | "depth" | "distance" | "within" => {
                let relative = matches!(keyword, "distance" | "within");
                term.relative |= relative;
                self.absolute |= !relative;
                match (
                    keyword,
                    value
                        .parse::<i64>()
                        .ok()
                        .filter(|number| number.abs() <= MAX_PLACE),
                ) {
                    (_, None) => self.loose = true,
                    ("offset" | "distance", Some(number)) => term.from = number,
                    (_, number) => term.within = number.filter(|&number| number != 0),
                }
            }
            _ => return false,
        }
        true
    }
}

/// The least and the greatest length that a `dsize` allows. `a<>b` leaves its ends out in Suricata
/// and Snort 3 but not in Snort 2, so they count.
pub fn size(value: &str) -> Option<(u32, Option<u32>)> {
    let value: String = value.split_whitespace().collect();
    let number = |text: &str| {
        text.parse::<u32>()
            .ok()
            .filter(|&number| i64::from(number) <= MAX_PLACE)
    };
    if let Some((least, most)) = value.split_once("<>").or(value.split_once("<=>")) {
        return Some((number(least)?, Some(number(most)?)));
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

/// Leaves out the terms of fewer than `least` bytes, and what counts from them; then weakens the
/// rest to what a core can decide.
pub fn settle(check: &mut Check, least: usize) {
    let (mut adrift, before) = (false, check.conditions.terms.len());
    check.conditions.terms.retain_mut(|term| {
        let (short, lost) = (term.body.characters() < least, adrift && term.relative);
        adrift = if term.negated { adrift } else { short };
        if lost {
            term.forget_place();
        }
        !(short || lost && term.negated)
    });
    if check.conditions.terms.len() < before {
        check.lower(
            Class::Candidate,
            "a content that is shorter than --min-length",
        );
    }
    crate::plan::weaken(check);
    if check.conditions.terms.is_empty() {
        check.lower(Class::NotCovered, NOTHING);
    }
}
