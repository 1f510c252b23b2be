//! Rule files as people save them, brought to one form: bytes, in lines that end with LF.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, FileContext, Result};
use crate::pattern::{Origin, text};

/// The largest rule file, in bytes.
pub const MAX_FILE_SIZE: u64 = 256 << 20;

/// The most lines in one, and the longest line that isn't YAML's.
const MAX_LINES: usize = 1 << 22;
const MAX_LINE_LENGTH: usize = 4 << 20;

/// The text of one rule file.
pub struct Source {
    label: Arc<str>,
    base_name: String,
    /// In lower case.
    extension: String,
    text: Vec<u8>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).reading(path)?;
        let mut bytes = Vec::new();
        if file.metadata().reading(path)?.len() <= MAX_FILE_SIZE {
            (file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)).reading(path)?;
            if bytes.len() as u64 <= MAX_FILE_SIZE {
                return Self::new(path, bytes);
            }
        }
        Err(Error::input(format!(
            "{}: a rule file may have at most {} MB",
            path.display(),
            MAX_FILE_SIZE >> 20
        )))
    }

    pub fn new(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let ends = |end: u8| memchr::memchr_iter(end, &bytes).count();
        if ends(b'\n').max(ends(b'\r')) > MAX_LINES {
            let path = path.display();
            return Err(Error::input(format!(
                "{path}: a rule file may have at most {MAX_LINES} lines"
            )));
        }
        let base_name = path.file_name().unwrap_or(path.as_os_str());
        let source = Self {
            label: path.display().to_string().into(),
            base_name: text::name(base_name.as_encoded_bytes()),
            extension: (path.extension().unwrap_or_default().display().to_string()).to_lowercase(),
            text: with_lf(decode(bytes).reading(path)?),
        };
        if let Some(at) = memchr::memchr(0, &source.text) {
            return Err(source.binary(source.line_at(at), "a NUL byte"));
        }
        Ok(source)
    }

    fn line_at(&self, at: usize) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.text[..at]).count()
    }

    /// Refuses a line that no pattern or rule within the limits needs.
    pub fn check_line_lengths(&self) -> Result<()> {
        match self.lines().find(|(_, line)| line.len() > MAX_LINE_LENGTH) {
            Some((line, _)) => Err(self.error(
                line,
                &format!("a line may have at most {} MB", MAX_LINE_LENGTH >> 20),
            )),
            None => Ok(()),
        }
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    pub fn extension(&self) -> &str {
        &self.extension
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Each line and its number, from 1.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &[u8])> {
        (1..).zip(split(&self.text, b'\n'))
    }

    /// The lines that are neither empty nor start with `#`.
    pub fn entries(&self) -> impl Iterator<Item = (usize, &[u8])> {
        (self.lines()).filter(|(_, line)| !matches!(line, [] | [b'#', ..]))
    }

    pub fn origin(&self, line: usize) -> Origin {
        Origin {
            file: self.label.clone(),
            line,
        }
    }

    /// The name of a rule that has none of its own.
    pub fn default_name(&self, line: usize) -> String {
        format!("{}:{line}", self.base_name)
    }

    /// An error that shows the line.
    pub fn error(&self, line: usize, cause: &str) -> Error {
        let error = Error::input(format!("{}: {cause}", self.origin(line)));
        match self.lines().nth(line.saturating_sub(1)) {
            Some((_, bytes @ [_, ..])) => {
                error.with_excerpt(&self.label, line, &text::excerpt(bytes, 160))
            }
            _ => error,
        }
    }

    /// The error for a file that isn't text.
    pub fn binary(&self, line: usize, sign: &str) -> Error {
        Error::input(format!(
            "{}: this is a binary file, not rules: it has {sign}",
            self.origin(line)
        ))
        .with_help(
            "traffic goes after --input; unpack any archive but a .tar.gz first; \
             in a pattern, write such bytes in hex, as |00|",
        )
    }
}

fn split(bytes: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let ends = memchr::memchr_iter(separator, bytes).chain([bytes.len()]);
    ends.scan(0, |start, end| {
        Some(&bytes[std::mem::replace(start, end + 1)..end])
    })
}

/// UTF-16 with a byte order mark becomes UTF-8, and all else stays as it is. Only UTF-16 has zeros:
/// without one, the bytes of that mark start a pattern.
fn decode(bytes: Vec<u8>) -> std::io::Result<Vec<u8>> {
    let mut text = Vec::with_capacity(bytes.len());
    DecodeReaderBytesBuilder::new()
        .bom_sniffing(bytes.contains(&0))
        .build(&bytes[..])
        .read_to_end(&mut text)?;
    Ok(text)
}

/// Ends each line with LF in place of CRLF or CR, and takes off the marks that editors leave.
fn with_lf(bytes: Vec<u8>) -> Vec<u8> {
    let separator = if memchr::memchr(b'\n', &bytes).is_some() {
        b'\n'
    } else {
        b'\r'
    };
    let mut text = Vec::with_capacity(bytes.len() + 1);
    for mut line in split(&bytes, separator) {
        // Files joined by `cat` carry their marks into the middle.
        line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        text.extend_from_slice(line);
        text.push(b'\n');
    }
    text.pop();
    // The end-of-file mark of DOS editors.
    if text.ends_with(b"\n\x1a") {
        text.pop();
    }
    text
}
