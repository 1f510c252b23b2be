//! One direction's bytes, each at its place, with zeros in the gaps.

use std::ops::Range;

use memchr::memmem;

#[derive(Default)]
pub struct Stream {
    pub bytes: Vec<u8>,
    /// The same in lower case.
    pub folded: Vec<u8>,
    /// What has come, ascending and apart.
    filled: Vec<Range<usize>>,
    /// Where the IDS may start a chunk, ascending.
    starts: Vec<usize>,
}

impl Stream {
    /// Puts a segment's bytes in, unless they differ from some that have come.
    pub fn write(&mut self, place: usize, payload: &[u8]) -> bool {
        let mut own = place..place + payload.len();
        let first = self.filled.partition_point(|range| range.end < own.start);
        let last = self.filled.partition_point(|range| range.start <= own.end);
        let agrees = |range: &Range<usize>| {
            let both = range.start.max(own.start)..range.end.min(own.end);
            self.bytes[both.clone()] == payload[both.start - place..both.end - place]
        };
        if !self.filled[first..last].iter().all(agrees) {
            return false;
        }
        for copy in [&mut self.bytes, &mut self.folded] {
            copy.resize(copy.len().max(own.start), 0);
            let (within, past) = payload.split_at(payload.len().min(copy.len() - own.start));
            copy[own.start..][..within.len()].copy_from_slice(within);
            copy.extend_from_slice(past);
        }
        self.folded[own.clone()].make_ascii_lowercase();
        self.add_start(place);
        for range in self.filled.drain(first..last) {
            own = own.start.min(range.start)..own.end.max(range.end);
        }
        self.filled.insert(first, own);
        true
    }

    /// Says whether the place is a new one.
    pub fn add_start(&mut self, place: usize) -> bool {
        let absent = self.starts.binary_search(&place).err();
        absent
            .map(|index| self.starts.insert(index, place))
            .is_some()
    }

    pub fn starts_within(&self, range: Range<usize>) -> &[usize] {
        let before = |end: usize| self.starts.partition_point(|&start| start < end);
        &self.starts[before(range.start)..before(range.end)]
    }

    /// The count of bytes before the first gap.
    pub fn unbroken(&self) -> usize {
        let first = self.filled.first().filter(|first| first.start == 0);
        first.map_or(0, |first| first.end)
    }

    pub fn has_gap(&self) -> bool {
        self.unbroken() < self.bytes.len()
    }

    /// A range with so many more bytes on both sides, as far as there are any.
    pub fn around(&self, range: &Range<usize>, reach: usize) -> Range<usize> {
        range.start.saturating_sub(reach)..(range.end + reach).min(self.bytes.len())
    }

    /// The same, out to the ends of its first and last lines.
    pub fn lines_around(&self, range: &Range<usize>) -> Range<usize> {
        let start = memchr::memrchr(b'\n', &self.bytes[..range.start]).map_or(0, |end| end + 1);
        let rest = &self.bytes[range.end..];
        start..range.end + memchr::memchr(b'\n', rest).unwrap_or(rest.len())
    }

    /// The same, out to the empty lines before and after it.
    pub fn heads_around(&self, range: &Range<usize>) -> Range<usize> {
        const EMPTY_LINE: &[u8] = b"\n\r\n";
        let start = memmem::rfind(&self.bytes[..range.start], EMPTY_LINE).unwrap_or(0);
        let rest = &self.bytes[range.end..];
        start..range.end + memmem::find(rest, EMPTY_LINE).unwrap_or(rest.len())
    }

    /// The memory that it takes.
    pub fn size(&self) -> usize {
        self.bytes.capacity()
            + self.folded.capacity()
            + self.filled.capacity() * size_of::<Range<usize>>()
            + self.starts.capacity() * size_of::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_in_any_order_make_one_stream_unless_they_disagree() {
        let mut stream = Stream::default();
        assert!(stream.write(6, b"World"));
        assert_eq!((stream.unbroken(), stream.has_gap()), (0, true));
        assert!(stream.write(0, b"Hel") && stream.write(2, b"llo"));
        assert_eq!(stream.unbroken(), 5);
        assert!(!stream.write(4, b"o w"));
        assert!(stream.write(4, b"o W"));
        assert_eq!(
            (&stream.folded[..], stream.has_gap()),
            (&b"hello world"[..], false)
        );
    }
}
