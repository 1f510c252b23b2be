//! Cuts a Snort file into rules: continued lines, Snort 3's free layout, comments and settings.

use std::borrow::Cow;

use super::quotes::{Within, quotes};
use crate::rules::source::Source;

const ACTIONS: [&str; 16] = [
    "alert",
    "log",
    "pass",
    "drop",
    "reject",
    "sdrop",
    "activate",
    "dynamic",
    "block",
    "react",
    "reset",
    "rewrite",
    "rejectsrc",
    "rejectdst",
    "rejectboth",
    "file_id",
];

/// Statements of `snort.conf` that may stand among rules and say nothing about content.
const SETTINGS: [&str; 11] = [
    "var",
    "ipvar",
    "portvar",
    "config",
    "preprocessor",
    "output",
    "threshold",
    "suppress",
    "event_filter",
    "rate_filter",
    "dynamicpreprocessor",
];

/// The text of the statement that stands for a comment which is never closed.
pub const OPEN_COMMENT: &[u8] = b"/*";

/// What a web page has for a space, and leaves in a rule that is copied from it.
pub const NO_BREAK_SPACE: &str = "\u{a0}";

/// Where a file may have comments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// On lines that start with `#`.
    Lines,
    /// Between any two words, as in Snort 3.
    Free,
}

/// One rule's text, on one line.
pub struct Statement {
    /// The line on which it starts.
    pub line: usize,
    pub text: Vec<u8>,
    pub commented: bool,
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    (text.split(u8::is_ascii_whitespace)).filter(|word| !word.is_empty())
}

fn starts_with_one_of(text: &[u8], keywords: &[&str]) -> bool {
    let first = words(text).next().unwrap_or_default();
    let first = first.split(|&byte| byte == b'(').next().unwrap_or_default();
    (keywords.iter()).any(|keyword| first.eq_ignore_ascii_case(keyword.as_bytes()))
}

pub fn starts_with_action(text: &[u8]) -> bool {
    starts_with_one_of(text, &ACTIONS)
}

pub fn is_setting(text: &[u8]) -> bool {
    starts_with_one_of(text, &SETTINGS) && !resembles_rule(text)
}

/// What stands before the options.
pub fn header(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == b'(').next().unwrap_or_default()
}

pub fn has_direction(header: &[u8]) -> bool {
    words(header).any(|word| matches!(word, b"->" | b"<>" | b"=>"))
}

/// Whether a line is meant as a rule, well formed or not: it has two of a rule's three marks.
pub fn resembles_rule(text: &[u8]) -> bool {
    let header = header(text);
    let options = &text[header.len()..];
    let header = &String::from_utf8_lossy(header)
        .replace(NO_BREAK_SPACE, " ")
        .into_bytes();
    let keyword = |key: &&[u8]| options.windows(key.len()).any(|window| window == *key);
    let marks = [
        starts_with_action(header),
        has_direction(header) && words(header).count() >= 4,
        [&b"content:"[..], b"sid:", b"msg:"].iter().any(keyword),
    ];
    marks.iter().filter(|&&mark| mark).count() >= 2
}

/// Whether the file has a rule that shows its marks only once its lines are joined.
pub fn has_spread_rule(source: &Source) -> bool {
    let statements = statements(source, Layout::Lines);
    (statements.iter()).any(|rule| !rule.commented && resembles_rule(&rule.text))
}

pub fn uncomment(text: &[u8]) -> &[u8] {
    let marks = text.iter().take_while(|&&byte| byte == b'#').count();
    text[marks..].trim_ascii_start()
}

/// The rules of a file, and those that are commented out.
pub fn statements(source: &Source, layout: Layout) -> Vec<Statement> {
    let mut cutter = Cutter::default();
    let mut within = Within::default();
    // The last line that starts outside a comment.
    let mut last_clear = 1;
    for (line, raw) in source.lines() {
        if within == Within::Code {
            last_clear = line;
        }
        let code: Cow<[u8]> = match layout {
            Layout::Free => within.code(raw).into(),
            Layout::Lines if raw.trim_ascii_start().starts_with(b"#") => Cow::default(),
            Layout::Lines => raw.into(),
        };
        match layout {
            _ if code.trim_ascii().is_empty() => cutter.comment(line, raw.trim_ascii()),
            Layout::Free => (code.split(|&byte| byte == b'\n')).for_each(|c| cutter.code(line, c)),
            Layout::Lines => cutter.code(line, &code),
        }
    }
    cutter.statements.extend(cutter.open);
    // A comment that is never closed must not take the rest of the file unnoticed.
    cutter
        .statements
        .extend((within == Within::Comment).then(|| Statement {
            line: last_clear,
            text: OPEN_COMMENT.into(),
            commented: false,
        }));
    cutter.statements
}

#[derive(Default)]
struct Cutter {
    statements: Vec<Statement>,
    open: Option<Statement>,
    /// Whether the last line ended with a backslash.
    continued: bool,
}

impl Cutter {
    fn code(&mut self, line: usize, code: &[u8]) {
        let text = code.trim_ascii();
        // Snort 3 needs no backslash, so only the start of another rule ends an open one.
        if !self.continued && (starts_with_action(text) || has_direction(header(text))) {
            let unfinished = self.open.take_if(|open| is_past_header(open, text));
            self.statements.extend(unfinished);
        }
        let statement = self.open.get_or_insert(Statement {
            line,
            text: Vec::new(),
            commented: false,
        });
        // Spaces before a backslash, and at the start of the next line, may be a content's.
        let part = code.trim_ascii_end();
        self.continued = part.ends_with(b"\\");
        statement
            .text
            .extend(part.strip_suffix(b"\\").unwrap_or(part));
        if !self.continued {
            statement.text.push(b' ');
            if !goes_on(&statement.text, text) {
                let done = self.open.take().filter(|done| !is_setting(&done.text));
                self.statements.extend(done);
            }
        }
    }

    fn comment(&mut self, line: usize, text: &[u8]) {
        if self.open.is_none() && resembles_rule(uncomment(text)) {
            self.statements.push(Statement {
                line,
                text: uncomment(text).to_vec(),
                commented: true,
            });
        }
    }
}

/// Whether `next`, which looks like the start of a rule, can't be more of `open`.
fn is_past_header(open: &Statement, next: &[u8]) -> bool {
    starts_with_action(next) || open.text.contains(&b'(')
}

/// Whether a rule whose text so far ends with `line` is still open.
fn goes_on(text: &[u8], line: &[u8]) -> bool {
    starts_with_action(text) && closing_parenthesis(line).is_none()
}

/// Where the parenthesis that ends a rule is: last on its line, but for a `;` or a comment.
pub fn closing_parenthesis(text: &[u8]) -> Option<usize> {
    let closes = |&at: &usize| match text[at + 1..].trim_ascii() {
        [] | [b';'] => true,
        [b'#', ..] => quotes(&text[..at]).is_multiple_of(2),
        _ => false,
    };
    // A real rule has a handful; the bound keeps a line of thousands from taking quadratic time.
    let mut candidates = memchr::memchr_iter(b')', text);
    let last = candidates.next_back();
    candidates.take(64).chain(last).find(closes)
}
