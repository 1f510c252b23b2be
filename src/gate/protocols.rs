//! The little that the gate knows of HTTP and TLS.

use super::stream::Stream;
use crate::pattern::Site;

/// The letters of the shortest method by which the IDS tells HTTP, and of the longest.
const METHOD_LENGTHS: std::ops::RangeInclusive<usize> = 3..=20;

const HANDSHAKE_RECORD: u8 = 0x16;
const RECORD_HEADER: usize = 5;
const MESSAGE_HEADER: usize = 4;

fn is_of_a_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_".contains(byte)
}

/// Whether a stream starts as a request or a response does; none until that can be told.
pub fn starts_as_http(stream: &Stream) -> Option<bool> {
    let start = &stream.folded[..stream.unbroken().min(METHOD_LENGTHS.end() + 1)];
    let Some(length) = start.iter().position(|byte| !is_of_a_name(byte)) else {
        return (start.len() > *METHOD_LENGTHS.end()).then_some(false);
    };
    let has_method = METHOD_LENGTHS.contains(&length) && b" \t".contains(&start[length]);
    Some(has_method || start.starts_with(Site::VERSION))
}

/// Whether a line's first word is no header's name.
pub fn starts_as_request(line: &[u8]) -> bool {
    let mut stops = line.trim_ascii_start().iter();
    let stop = stops.find(|&&byte| byte == b':' || byte.is_ascii_whitespace());
    stop.is_some_and(|&stop| stop != b':' && stop != b'\r')
}

/// Whether a line has a name, and then a colon or nothing.
pub fn starts_as_header(line: &[u8]) -> bool {
    let length = line.iter().take_while(|byte| is_of_a_name(byte)).count();
    length > 0 && matches!(line[length..].trim_ascii_start(), [] | [b':', ..])
}

/// Walks the records that start one direction of a TLS connection.
#[derive(Default)]
pub struct Records {
    next: usize,
    /// Whether the next is one that isn't of the handshake.
    has_ended: bool,
    /// Whether a message has run past its record.
    pub is_fragmented: bool,
}

fn number(bytes: &[u8]) -> usize {
    (bytes.iter()).fold(0, |number, &byte| number << 8 | usize::from(byte))
}

fn has_only_whole_messages(mut record: &[u8]) -> bool {
    while let Some((header, rest)) = record.split_at_checked(MESSAGE_HEADER) {
        match rest.get(number(&header[1..])..) {
            Some(after) => record = after,
            None => return false,
        }
    }
    record.is_empty()
}

impl Records {
    pub fn walk(&mut self, stream: &Stream) {
        let bytes = &stream.bytes[..stream.unbroken()];
        while let Some((header, rest)) = bytes[self.next..].split_at_checked(RECORD_HEADER) {
            self.has_ended = header[0] != HANDSHAKE_RECORD;
            let Some(record) = rest.get(..number(&header[3..])).filter(|_| !self.has_ended) else {
                return;
            };
            self.is_fragmented |= !has_only_whole_messages(record);
            self.next += RECORD_HEADER + record.len();
        }
    }

    /// The bytes of the handshake that travel in the clear, once they have all come.
    pub fn length(&self) -> Option<usize> {
        self.has_ended.then_some(self.next)
    }
}
