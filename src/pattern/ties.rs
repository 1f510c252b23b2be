//! What ties a content to its field of an HTTP, DNS or TLS message.
//!
//! A *line end* is an LF that no space or tab follows, so a folded header is one line.

use serde::{Deserialize, Serialize};

/// What may stand between two things.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Filler {
    #[default]
    Any,
    /// Anything but a line end.
    Line,
    /// What [`Filler::BLANKS`] has, but no line end.
    Blanks,
}

impl Filler {
    /// The bytes round a header's value.
    pub const BLANKS: &[u8] = b" \t\r\n:";

    /// The narrowest that can stand for blanks before `next`, so that `next` is where it stops.
    pub fn blanks_before(next: &[u8]) -> Self {
        match next.first() {
            Some(b'\n') | None => Self::Any,
            Some(byte) if Self::BLANKS.contains(byte) => Self::Line,
            Some(_) => Self::Blanks,
        }
    }
}

/// Where in a message a content lies. A packet's start passes for any of these, since the field may
/// have begun in the packet before.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Site {
    /// On a line that goes on with [`Site::VERSION`] in either case, or on the packet's first.
    RequestLine,
    /// After this name in either case, or the packet's start, with only filler between.
    Header { name: String, filler: Filler },
    /// It starts from `first` to `last` bytes after this text, or before there is room for all that.
    After { text: String, first: u32, last: u32 },
}

impl Site {
    pub const VERSION: &[u8] = b"http/";
}

/// What a content ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// A header's value: only blanks stand before the next LF.
    Value,
    /// A DNS name: a zero follows.
    Name,
    /// A host's name: a byte follows that is below all letters.
    Host,
}

impl Ending {
    pub const FIRST_LETTER: u8 = b'A';
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Ties {
    /// What stands between the first place at which it may start, and its start.
    pub filler: Filler,
    /// Only a term without places has a site.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<Site>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ending: Option<Ending>,
}
