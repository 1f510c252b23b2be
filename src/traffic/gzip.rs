//! A capture that is compressed with gzip.

use std::io::{self, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The first bytes that some compressed ones stand for; none if they aren't gzip.
pub fn peek(start: &[u8], length: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    // What came before an error is kept, and the reader of the whole reports that.
    let _ = MultiGzDecoder::new(start)
        .take(length)
        .read_to_end(&mut bytes);
    bytes
}

/// Unpacks a file, and ends quietly where that is cut off, as a plain file does.
pub struct Unpacker<R> {
    decoder: MultiGzDecoder<R>,
    pub is_cut_off: bool,
}

impl<R: Read> Unpacker<R> {
    pub fn new(input: R) -> Self {
        Self {
            decoder: MultiGzDecoder::new(input),
            is_cut_off: false,
        }
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.decoder.read(buffer) {
            Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                self.is_cut_off = true;
                Ok(0)
            }
            read => read,
        }
    }
}
