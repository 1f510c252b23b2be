//! Whether some bytes of a stream lie in the field of a message that a rule has them in.
//!
//! What may yet come true fails for now, and is tried again when its line has grown.

use std::ops::Range;

use memchr::memmem;

use super::protocols;
use super::stream::Stream;
use crate::pattern::{Ending, Filler, Site, Ties};

#[derive(Clone)]
pub enum Field {
    Any,
    Tied(Ties),
    /// They are a line end and a blank, and follow a header.
    Folded,
    /// They are a header's name, which the message has had before.
    Repeated,
}

fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| Filler::BLANKS.contains(byte))
}

impl Field {
    pub fn of(ties: Ties) -> Self {
        match ties.site.is_some() || ties.ending.is_some() {
            true => Self::Tied(ties),
            false => Self::Any,
        }
    }

    /// Where such bytes may lie, if whether they are in the field can depend on some others.
    pub fn around(&self, stream: &Stream, others: &Range<usize>) -> Range<usize> {
        match self {
            Self::Any => others.clone(),
            Self::Tied(Ties {
                site: Some(Site::After { text, last, .. }),
                ..
            }) => stream.around(others, *last as usize + text.len()),
            Self::Repeated => stream.heads_around(others),
            Self::Tied(_) | Self::Folded => stream.lines_around(others),
        }
    }

    /// `context` is what [`Self::around`] gives for the place.
    pub fn has(&self, stream: &Stream, place: &Range<usize>, context: &Range<usize>) -> bool {
        let before = &stream.folded[context.start..place.start];
        match self {
            Self::Any => true,
            Self::Folded => protocols::starts_as_header(before),
            Self::Repeated => memmem::find(before, &stream.folded[place.clone()]).is_some(),
            Self::Tied(ties) => {
                let after = &stream.folded[place.end..context.end];
                let is_at = |site| is_at(site, &stream.folded[context.clone()], before, after);
                ties.site.as_ref().is_none_or(is_at)
                    && match ties.ending {
                        Some(Ending::Value) => {
                            is_blank(after.split(|&byte| byte == b'\r').next().unwrap_or(after))
                        }
                        Some(Ending::Host) => after
                            .first()
                            .is_none_or(|&next| next < Ending::FIRST_LETTER),
                        Some(Ending::Name) | None => true,
                    }
            }
        }
    }
}

fn is_at(site: &Site, line: &[u8], before: &[u8], after: &[u8]) -> bool {
    match site {
        Site::RequestLine => {
            protocols::starts_as_request(line) || memmem::find(after, Site::VERSION).is_some()
        }
        Site::Header { name, filler } => {
            let name = name.trim_start().as_bytes();
            let mut ends = memmem::find_iter(before, name).map(|start| start + name.len());
            ends.any(|end| *filler != Filler::Blanks || is_blank(&before[end..]))
        }
        Site::After { text, first, .. } => {
            let reach = &before[..before.len().saturating_sub(*first as usize)];
            memmem::find(reach, text.as_bytes()).is_some()
        }
    }
}
