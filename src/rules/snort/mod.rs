//! Snort 2, Snort 3 and Suricata rules.

mod lines;
mod rule;

use super::source::Source;
use super::{Entry, Omission, Outcome, ReadOptions, Reader, Select};
use crate::pattern::Body;
pub use lines::{has_spread_rule, is_setting, resembles_rule, uncomment};
use rule::{Content, SnortRule};

pub(super) fn read(source: &Source, reader: &Reader) -> Vec<Entry> {
    let entry = |lines::Statement {
                     line,
                     text,
                     commented,
                     ..
                 }| {
        let mut rule = match (SnortRule::parse(&text), commented) {
            (rule, true) => {
                return Entry::new(
                    line,
                    rule.ok().and_then(|rule| rule.name()),
                    Outcome::Unused(Omission::CommentedOut),
                );
            }
            (Err(cause), false) => return Entry::new(line, None, Outcome::Invalid(cause)),
            (Ok(rule), false) => rule,
        };
        let (name, message) = (rule.name(), rule.message.take());
        if reader
            .disabled
            .covers(name.as_deref(), &text, source.label().as_ref())
        {
            return Entry {
                message,
                ..Entry::new(line, name, Outcome::Unused(Omission::Disabled))
            };
        }
        let mut check = rule.check(reader.options.nocase);
        let (header, caveat) = reader
            .variables
            .header(&String::from_utf8_lossy(lines::header(&text)));
        check.conditions.header = header;
        let mut outcome = select(rule.contents, reader.options);
        if let Outcome::Used(_, widened) = &mut outcome {
            *widened = caveat;
        }
        Entry {
            message,
            check: Some(check),
            ..Entry::new(line, name, outcome)
        }
    };
    lines::statements(source).into_iter().map(entry).collect()
}

fn select(mut contents: Vec<Content>, options: &ReadOptions) -> Outcome {
    if contents.is_empty() {
        return Outcome::Unused(Omission::NoContent);
    }
    if options.select == Select::Fast {
        let longest = (0..contents.len())
            .filter(|&index| !contents[index].negated)
            .min_by_key(|&index| std::cmp::Reverse(contents[index].bytes.len()));
        match contents.iter().position(|c| c.fast_pattern).or(longest) {
            Some(index) => contents = vec![contents.swap_remove(index)],
            None => return Outcome::Unused(Omission::OnlyNegated),
        }
    }
    let bodies: Result<_, _> = (contents.into_iter())
        .map(|content| {
            Ok((
                Body::literal(content.bytes)?,
                content.nocase || options.nocase,
            ))
        })
        .collect();
    bodies.map_or_else(Outcome::Invalid, |bodies| Outcome::Used(bodies, None))
}
