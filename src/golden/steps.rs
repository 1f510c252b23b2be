//! A rule's steps on one packet, by keeping after each all the places where the cursor could be.

use crate::pattern::{ByteJump, ByteTest, Ending, Filler, Number, Relation, Site, Step, Term};

pub struct Packet<'a> {
    pub length: i64,
    /// Empty unless some step reads them.
    pub bytes: &'a [u8],
}

/// Whether some ascending places have one from `first` to `last`.
fn any_between(places: &[i64], first: Option<i64>, last: Option<i64>) -> bool {
    let from = places.partition_point(|&place| Some(place) < first);
    (places.get(from)).is_some_and(|&place| last.is_none_or(|last| place <= last))
}

impl Packet<'_> {
    /// The cursor's places after a step, ascending. `ends` has those of a term's body.
    pub fn after(&self, step: &Step, mut places: Vec<i64>, ends: &[i64]) -> Vec<i64> {
        match step {
            Step::Term(term) => return self.after_term(term, places, ends),
            Step::ByteTest(test) => places.retain(|&cursor| self.passes(test, cursor)),
            Step::DataTest(test) => places.retain(|&cursor| {
                let left = self.length - if test.relative { cursor } else { 0 };
                (left >= i64::from(test.least)) != test.negated
            }),
            Step::ByteJump(jump) => {
                let landings = places.iter().filter_map(|&cursor| self.land(jump, cursor));
                places = landings.collect();
                places.sort_unstable();
                places.dedup();
            }
        }
        places
    }

    fn after_term(&self, term: &Term, mut places: Vec<i64>, ends: &[i64]) -> Vec<i64> {
        let mut ends = ends.to_vec();
        ends.retain(|&end| (!term.at_end || end == self.length) && self.is_in_field(term, end));
        let (min, max) = term.ends();
        if term.negated {
            places.retain(|&place| {
                let base = if term.relative { place } else { 0 };
                !any_between(&ends, Some(base + min), max.map(|max| base + max))
            });
            return places;
        }
        let bases = if term.relative { &places[..] } else { &[0] };
        ends.retain(|&end| {
            let start = end - term.body.characters() as i64;
            let filled_from = self.filler_start(term.ties.filler, start);
            let by_filler = (filled_from > 0).then_some(filled_from - term.from);
            let earliest = by_filler.max(max.map(|max| end - max));
            any_between(bases, earliest, Some(end - min))
        });
        ends
    }

    fn fills(&self, filler: Filler, place: usize) -> bool {
        let is_line_end = match self.bytes[place..] {
            [b'\n', b' ' | b'\t', ..] => false,
            [byte, ..] => byte == b'\n',
            [] => true,
        };
        !is_line_end && (filler == Filler::Line || Filler::BLANKS.contains(&self.bytes[place]))
    }

    /// Where the filler before a place begins.
    fn filler_start(&self, filler: Filler, place: i64) -> i64 {
        if filler == Filler::Any {
            return 0;
        }
        let stop = (0..place as usize).rfind(|&before| !self.fills(filler, before));
        stop.map_or(0, |stop| stop as i64 + 1)
    }

    /// Whether some text comes after a place, in either case, with only filler between.
    fn is_followed(&self, place: i64, filler: Filler, text: &[u8]) -> bool {
        let place = place as usize;
        let stop = (place..).find(|&next| !self.fills(filler, next));
        (place..=stop.unwrap_or(place)).any(|start| {
            let there = self.bytes.get(start..start + text.len());
            there.is_some_and(|there| there.eq_ignore_ascii_case(text))
        })
    }

    fn is_in_field(&self, term: &Term, end: i64) -> bool {
        let start = end - term.body.characters() as i64;
        let is_at_site = term.ties.site.as_ref().is_none_or(|site| match site {
            Site::RequestLine => {
                !self.bytes[..end as usize].contains(&b'\n')
                    || self.is_followed(end, Filler::Line, Site::VERSION)
            }
            Site::After { text, first, last } => {
                let (first, last) = (i64::from(*first), i64::from(*last));
                let follows = |place: i64| self.bytes[..place as usize].ends_with(text.as_bytes());
                start < last + text.len() as i64 || (start - last..=start - first).any(follows)
            }
            Site::Header { name, filler } => {
                (self.filler_start(*filler, start)..=start).any(|place| {
                    let before = &self.bytes[..place as usize];
                    let tail = &before[before.len().saturating_sub(name.len())..];
                    place == 0 || tail.eq_ignore_ascii_case(name.as_bytes())
                })
            }
        });
        is_at_site
            && term.ties.ending.is_none_or(|ending| match ending {
                Ending::Value => self.is_followed(end, Filler::Blanks, b"\n"),
                Ending::Name => self.bytes.get(end as usize) == Some(&0),
                Ending::Host => {
                    (self.bytes.get(end as usize)).is_some_and(|&next| next < Ending::FIRST_LETTER)
                }
            })
    }

    /// A number's value and its end, if it is there.
    fn read(&self, number: &Number, cursor: i64) -> Option<(i64, i64)> {
        let start = i64::from(number.offset) + if number.relative { cursor } else { 0 };
        let end = start + i64::from(number.bytes);
        let bytes = self.bytes.get(start.try_into().ok()?..end as usize)?;
        let append = |value: i64, &byte: &u8| value << 8 | i64::from(byte);
        let value = match number.little_endian {
            true => bytes.iter().rev().fold(0, append),
            false => bytes.iter().fold(0, append),
        };
        Some((value, end))
    }

    fn passes(&self, test: &ByteTest, cursor: i64) -> bool {
        self.read(&test.number, cursor).is_some_and(|(value, _)| {
            let value = value as u32 & test.mask;
            let holds = match test.relation {
                Relation::Equal => value == test.value,
                Relation::AtLeast => value >= test.value,
            };
            holds != test.negated
        })
    }

    fn land(&self, jump: &ByteJump, cursor: i64) -> Option<i64> {
        let (value, end) = self.read(&jump.number, cursor)?;
        let unit = if jump.align { 4 } else { 1 };
        let distance = ((value as u64) << jump.shift).next_multiple_of(unit) as i64;
        let base = if jump.from_beginning { 0 } else { end };
        let place = base + distance + i64::from(jump.post_offset);
        (place <= self.length).then_some(place.max(0))
    }
}

/// Whether some steps hold on a few bytes. Their terms are literals.
pub fn steps_hold(steps: &[Step], bytes: &[u8]) -> bool {
    let packet = Packet {
        length: bytes.len() as i64,
        bytes,
    };
    let ends_of = |term: &Term| {
        let wanted = term.body.as_literal().unwrap_or(b"?");
        let is_wanted = |there: &[u8]| {
            there[0].eq_ignore_ascii_case(&wanted[0])
                && (there == wanted || term.nocase && there.eq_ignore_ascii_case(wanted))
        };
        let places = bytes.windows(wanted.len()).zip(wanted.len() as i64..);
        let found = places.filter(|(there, _)| is_wanted(there));
        found.map(|(_, end)| end).collect()
    };
    let mut places = vec![0];
    steps.iter().all(|step| {
        let ends = step.term().map_or(Vec::new(), ends_of);
        places = packet.after(step, std::mem::take(&mut places), &ends);
        !places.is_empty()
    })
}
