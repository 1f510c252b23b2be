//! Cuts a Snort file into rules: continued lines, Snort 3's free layout, comments and settings.

use crate::rules::source::Source;

const ACTIONS: [&str; 15] = [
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
    (statements(source).iter()).any(|rule| !rule.commented && resembles_rule(&rule.text))
}

pub fn uncomment(text: &[u8]) -> &[u8] {
    let marks = text.iter().take_while(|&&byte| byte == b'#').count();
    text[marks..].trim_ascii_start()
}

/// The rules of a file, and those that are commented out.
pub fn statements(source: &Source) -> Vec<Statement> {
    let mut statements: Vec<Statement> = Vec::new();
    let mut open: Option<Statement> = None;
    let mut continued = false;
    let mut in_block_comment = false;
    for (line, raw) in source.lines() {
        let text = raw.trim_ascii();
        let keyword = |keyword: &[u8]| text.eq_ignore_ascii_case(keyword);
        if in_block_comment || keyword(b"#begin") || !continued && text.starts_with(b"/*") {
            in_block_comment = !(keyword(b"#end") || text.ends_with(b"*/"));
        } else if !text.starts_with(b"#") && !text.is_empty() {
            // Snort 3 needs no backslash, so only the start of another rule ends an open one.
            if !continued && (starts_with_action(text) || has_direction(header(text))) {
                statements.extend(open.take_if(|open| is_past_header(open, text)));
            }
            let statement = open.get_or_insert(Statement {
                line,
                text: Vec::new(),
                commented: false,
            });
            // Spaces before a backslash, and at the start of the next line, may be a content's.
            let part = raw.trim_ascii_end();
            continued = part.ends_with(b"\\");
            statement
                .text
                .extend(&part[..part.len() - usize::from(continued)]);
            if !continued {
                statement.text.push(b' ');
                if !goes_on(&statement.text, text) {
                    statements.extend(open.take().filter(|done| !is_setting(&done.text)));
                }
            }
            continue;
        }
        if open.is_none() && resembles_rule(uncomment(text)) {
            statements.push(Statement {
                line,
                text: uncomment(text).to_vec(),
                commented: true,
            });
        }
    }
    statements.extend(open);
    statements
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

/// The places of the bytes that no backslash escapes.
pub fn unescaped(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut escaped = false;
    (0..text.len()).filter(move |&at| {
        let plain = !escaped;
        escaped = plain && text[at] == b'\\';
        plain
    })
}

pub fn quotes(text: &[u8]) -> usize {
    unescaped(text).filter(|&at| text[at] == b'"').count()
}
