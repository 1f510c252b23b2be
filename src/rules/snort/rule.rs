//! One Snort rule's options.

use super::lines::{
    closing_parenthesis, has_direction, header, quotes, starts_with_action, unescaped, words,
};
use crate::pattern::text::{self, excerpt};
use crate::pattern::{Body, Check};
use crate::rules::buffers::Buffer;
use crate::rules::conditions::Builder;
use crate::rules::content;

/// A `content` or `uricontent`, with its modifiers.
pub struct Content {
    pub bytes: Vec<u8>,
    pub negated: bool,
    pub nocase: bool,
    pub fast_pattern: bool,
    /// Those that Snort 3 puts after it, each a keyword and a value.
    modifiers: Vec<(String, String)>,
}

#[derive(Default)]
pub struct SnortRule {
    gid: Option<u64>,
    sid: Option<u64>,
    pub contents: Vec<Content>,
    pub message: Option<String>,
    /// Every keyword, in lower case, and the value of all but the contents.
    options: Vec<(String, String)>,
}

impl SnortRule {
    pub fn parse(text: &[u8]) -> Result<Self, String> {
        let header = header(text);
        check_header(header)?;
        let mut rule = Self::default();
        let Some(body) = text.get(header.len() + 1..) else {
            // Snort 2 allows a rule that is all header.
            if has_direction(header) && words(header).count() == 7 && !header.contains(&b';') {
                return Ok(rule);
            }
            return Err("the rule has no ( before its options".into());
        };
        let end = closing_parenthesis(body).ok_or("the rule has no ) at its end")?;
        for option in options(&body[..end]) {
            rule.apply(option)?;
        }
        Ok(rule)
    }

    pub fn name(&self) -> Option<String> {
        Some(format!("{}:{}", self.gid.unwrap_or(1), self.sid?))
    }

    fn apply(&mut self, option: &[u8]) -> Result<(), String> {
        let (keyword, value) = match option.iter().position(|&byte| byte == b':') {
            Some(colon) => (
                option[..colon].trim_ascii(),
                option[colon + 1..].trim_ascii(),
            ),
            None => (option, &[][..]),
        };
        let lower = keyword.to_ascii_lowercase();
        self.options.push((
            String::from_utf8_lossy(&lower).into(),
            String::from_utf8_lossy(value).into(),
        ));
        match &lower[..] {
            b"msg" => {
                check_unknown(keyword, value)?;
                self.message = Some(message(value));
            }
            b"content" | b"uricontent" => self.contents.push(parse_content(value)?),
            b"nocase" => self.last_content("nocase")?.nocase = true,
            b"fast_pattern" => self.last_content("fast_pattern")?.fast_pattern = true,
            b"sid" => self.sid = Some(number("sid", value)?),
            b"gid" => self.gid = Some(number("gid", value)?),
            _ => check_unknown(keyword, value)?,
        }
        Ok(())
    }

    /// What a core can check of the payload.
    pub fn check(&self, nocase: bool) -> Check {
        let is_content = |keyword: &str| ["content", "uricontent"].contains(&keyword);
        let keywords = || self.options.iter().map(|option| option.0.as_str());
        let mut builder = Builder::default();
        builder.all_sticky = keywords().any(|keyword| keyword == "service")
            || keywords()
                .take_while(|keyword| !is_content(keyword))
                .any(|keyword| keyword.starts_with("http_"))
            || self
                .contents
                .iter()
                .any(|content| !content.modifiers.is_empty());
        let mut contents = self.contents.iter();
        for (keyword, value) in &self.options {
            let Some(content) = is_content(keyword).then(|| contents.next()).flatten() else {
                builder.option(keyword, value);
                continue;
            };
            builder.content(
                Body::Literal(content.bytes.clone()),
                nocase,
                content.negated,
            );
            content
                .modifiers
                .iter()
                .for_each(|(keyword, value)| builder.option(keyword, value));
            if keyword == "uricontent" {
                builder.select(Buffer::Plain, true);
            }
        }
        builder.finish()
    }

    fn last_content(&mut self, modifier: &str) -> Result<&mut Content, String> {
        (self.contents.last_mut()).ok_or_else(|| format!("{modifier} has no content before it"))
    }
}

/// A `msg` without its quotes and backslashes.
fn message(value: &[u8]) -> String {
    let value = value
        .strip_prefix(b"\"")
        .map_or(value, |rest| rest.strip_suffix(b"\"").unwrap_or(rest));
    let mut escaped = false;
    let kept = |byte: &u8| {
        escaped = !escaped && *byte == b'\\';
        !escaped
    };
    text::name(&value.iter().copied().filter(kept).collect::<Vec<_>>())
}

fn check_header(header: &[u8]) -> Result<(), String> {
    let first = words(header).next().unwrap_or_default();
    if first == b"include" {
        return Err("include is not followed: give that file on the command line".into());
    }
    // Snort 3's service and file rules have no addresses; `ruletype` declares other actions.
    if has_direction(header) || starts_with_action(header) && words(header).count() <= 2 {
        return Ok(());
    }
    Err(
        "this is not a rule: expected `action protocol address port -> address port (options)`"
            .into(),
    )
}

/// Passes an option that plays no part here, unless it has swallowed one that does.
fn check_unknown(keyword: &[u8], value: &[u8]) -> Result<(), String> {
    let name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    let shown = excerpt(keyword, 30);
    if keyword.is_empty() || !keyword.iter().all(name) {
        return Err(format!(
            "`{shown}` is not an option: a ; is missing, or one inside quotes needs a backslash"
        ));
    }
    let swallows = |at: usize| {
        let inside_quotes = quotes(&value[..at]) % 2 == 1;
        let rest = value[at + b"content:".len()..].trim_ascii_start();
        !inside_quotes && matches!(rest, [b'"' | b'!', _, ..])
    };
    let first = (value.windows(8)).position(|window| window == b"content:");
    if first.is_some_and(swallows) {
        return Err(format!("a ; is missing after the option `{shown}`"));
    }
    Ok(())
}

/// Splits at every unescaped `;`, whatever the quotes, as Suricata does: real rules have a bare
/// `"` in a `pcre`.
fn options(body: &[u8]) -> impl Iterator<Item = &[u8]> {
    let ends = unescaped(body).filter(|&at| body[at] == b';');
    let mut start = 0;
    let option = move |end: usize| {
        let option = body[start..end].trim_ascii();
        start = end + 1;
        option
    };
    (ends.chain([body.len()]).map(option)).filter(|option| !option.is_empty())
}

fn number(keyword: &str, value: &[u8]) -> Result<u64, String> {
    let digits = String::from_utf8_lossy(value);
    (digits.trim_matches('"').parse())
        .map_err(|_| format!("the {keyword} `{}` is not a number", excerpt(value, 30)))
}

/// Reads `[!]"text"`, and the modifiers that Snort 3 puts after it, between commas.
fn parse_content(value: &[u8]) -> Result<Content, String> {
    let rest = value.strip_prefix(b"!");
    let quoted = (rest.unwrap_or(value).trim_ascii_start().strip_prefix(b"\""))
        .ok_or("a content must stand in double quotes")?;
    let close = unescaped(quoted)
        .find(|&at| quoted[at] == b'"')
        .ok_or("a content has no closing quote (inside one, write ; as \\; or |3b|)")?;
    let mut content = Content {
        bytes: content::decode(&quoted[..close])?,
        negated: rest.is_some(),
        nocase: false,
        fast_pattern: false,
        modifiers: Vec::new(),
    };
    if content.bytes.is_empty() {
        return Err("a content is empty".into());
    }
    let modifiers = quoted[close + 1..].trim_ascii();
    if !matches!(modifiers, [] | [b',', ..]) || modifiers.contains(&b'"') {
        return Err(format!(
            "`{}` follows a content's closing quote: a ; is missing, or a \" needs a backslash",
            excerpt(modifiers, 30)
        ));
    }
    for modifier in modifiers
        .split(|&byte| byte == b',')
        .map(<[u8]>::trim_ascii)
    {
        let words = String::from_utf8_lossy(modifier).to_lowercase();
        let (keyword, value) = words.split_once([' ', ':']).unwrap_or((&words, ""));
        content
            .modifiers
            .extend((!keyword.is_empty()).then(|| (keyword.into(), value.into())));
        content.nocase |= modifier.eq_ignore_ascii_case(b"nocase");
        content.fast_pattern |= modifier.eq_ignore_ascii_case(b"fast_pattern");
    }
    Ok(content)
}
