//! The one error type, and the exit status that each kind stands for.

use std::fmt::Display;
use std::path::Path;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

use crate::pattern::text::inert;

/// The result of any job.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The job ran and the answer is no, as when a design doesn't fit.
    Refused,
    /// Bad settings or bad input.
    Input,
    /// An outside program is missing or failed.
    Tool,
}

/// Why a job stopped. As a [`miette::Diagnostic`] it points at the line at fault.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    excerpt: Option<Box<Excerpt>>,
}

#[derive(Debug)]
struct Excerpt {
    source: NamedSource<String>,
    label: LabeledSpan,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self {
            kind,
            message: inert(&message.to_string()),
            help: None,
            excerpt: None,
        }
    }

    pub(crate) fn refused(message: impl Display) -> Self {
        Self::new(ErrorKind::Refused, message)
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn tool(message: impl Display) -> Self {
        Self::new(ErrorKind::Tool, message)
    }

    pub(crate) fn with_help(mut self, help: impl Display) -> Self {
        self.help = Some(inert(&help.to_string()));
        self
    }

    /// Attaches `text`, which is printable ASCII, as line `line` of `file`.
    pub(crate) fn with_excerpt(mut self, file: &str, line: usize, text: &str) -> Self {
        // miette numbers lines by counting them, so the lines before are kept, empty.
        let before = line.saturating_sub(1);
        self.excerpt = Some(Box::new(Excerpt {
            source: NamedSource::new(inert(file), "\n".repeat(before) + text),
            label: LabeledSpan::underline(before..before + text.len()),
        }));
        self
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl Diagnostic for Error {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.help.as_ref().map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.excerpt.as_ref().map(|excerpt| &excerpt.source as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let excerpt = self.excerpt.as_ref()?;
        Some(Box::new(std::iter::once(excerpt.label.clone())))
    }
}

/// Names the file that an I/O error is about.
pub(crate) trait FileContext<T> {
    fn reading(self, path: &Path) -> Result<T>;
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T> FileContext<T> for std::io::Result<T> {
    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::input(format!("can't read {}: {cause}", path.display())))
    }

    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::input(format!("can't write {}: {cause}", path.display())))
    }
}
