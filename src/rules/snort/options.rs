//! Cuts a rule's text into options, and tells which dialects it may be written in.

use std::borrow::Cow;

use super::dialect::Dialects;
use super::keywords::{Keyword, Role};
use super::lines::{
    NO_BREAK_SPACE, OPEN_COMMENT, closing_parenthesis, has_direction, header, starts_with_action,
    words,
};
use super::quotes::{find_unescaped, quotes, snort3_option_end};
use crate::pattern::text::excerpt;
use crate::rules::content;

/// The protocols that Snort 2 has.
const SNORT2_PROTOCOLS: [&[u8]; 4] = [b"tcp", b"udp", b"icmp", b"ip"];

/// Where an option ends.
#[derive(Clone, Copy)]
pub enum Quoting {
    /// At every unescaped `;`, whatever the quotes.
    Classic,
    Snort3,
}

pub struct RuleOption<'a> {
    /// In lower case.
    pub name: Cow<'a, str>,
    pub keyword: Option<&'static Keyword>,
    pub value: &'a [u8],
    pub content: Option<Quoted<'a>>,
}

/// The value of a content: `[!]"text"`, and the modifiers that Snort 3 puts after it.
pub struct Quoted<'a> {
    pub negated: bool,
    pub text: &'a [u8],
    /// Each has a comma before it.
    modifiers: &'a [u8],
}

impl<'a> RuleOption<'a> {
    fn new(name: &'a [u8], value: &'a [u8]) -> Self {
        let mut name = String::from_utf8_lossy(name);
        if name.contains(|c: char| c.is_ascii_uppercase()) {
            name.to_mut().make_ascii_lowercase();
        }
        Self {
            keyword: Keyword::named(&name),
            name,
            value,
            content: None,
        }
    }

    fn parse(text: &'a [u8]) -> Result<Self, String> {
        let (name, value) = split_at(text, b":");
        let mut option = Self::new(name, value);
        match option.role(Dialects::ALL) {
            Some(Role::Content | Role::UriContent) => option.content = Some(Quoted::parse(value)?),
            _ => check_not_swallowing(name, value)?,
        }
        Ok(option)
    }

    pub fn role(&self, dialects: Dialects) -> Option<Role> {
        Some(self.keyword?.role(dialects))
    }

    /// Its value as text, without quotes.
    pub fn text(&self) -> &'a str {
        (str::from_utf8(self.value).unwrap_or_default()).trim_matches('"')
    }

    /// The parts of its value between commas.
    pub fn items(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text().split(',').map(str::trim)
    }

    /// The services that Snort 2 names in `metadata`, and Snort 3 in an option of their own.
    pub fn services(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let prefix = match &*self.name {
            "service" => Some(""),
            "metadata" if memchr::memmem::find(self.value, b"service ").is_some() => {
                Some("service ")
            }
            _ => None,
        };
        let items = prefix.map(|prefix| {
            self.items()
                .filter_map(move |item| item.strip_prefix(prefix))
        });
        items.into_iter().flatten().map(str::trim)
    }
}

impl<'a> Quoted<'a> {
    fn parse(value: &'a [u8]) -> Result<Self, String> {
        let negated = value.strip_prefix(b"!");
        let quoted = (negated
            .unwrap_or(value)
            .trim_ascii_start()
            .strip_prefix(b"\""))
        .ok_or("a content must stand in double quotes")?;
        let close = find_unescaped(quoted, b'"')
            .ok_or("a content has no closing quote (inside one, write ; as \\; or |3b|)")?;
        let modifiers = quoted[close + 1..].trim_ascii();
        if !matches!(modifiers, [] | [b',', ..]) || modifiers.contains(&b'"') {
            return Err(format!(
                "`{}` follows a content's closing quote: a ; is missing, or a \" needs a backslash",
                excerpt(modifiers, 30)
            ));
        }
        Ok(Self {
            negated: negated.is_some(),
            text: &quoted[..close],
            modifiers,
        })
    }

    pub fn modifiers(&self) -> impl Iterator<Item = RuleOption<'a>> + use<'a> {
        let each = self.modifiers.split(|&byte| byte == b',');
        (each.map(<[u8]>::trim_ascii).filter(|text| !text.is_empty())).map(|text| {
            let (name, value) = split_at(text, b" \t:");
            RuleOption::new(name, value)
        })
    }
}

/// What stands before the first of some bytes, and after it.
fn split_at<'a>(text: &'a [u8], separators: &[u8]) -> (&'a [u8], &'a [u8]) {
    match text.iter().position(|byte| separators.contains(byte)) {
        Some(at) => (text[..at].trim_ascii(), text[at + 1..].trim_ascii()),
        None => (text, &[]),
    }
}

pub fn split(text: &[u8], quoting: Quoting) -> Result<Vec<RuleOption<'_>>, String> {
    let header = header(text);
    check_header(header)?;
    let Some(body) = text.get(header.len() + 1..) else {
        // Snort 2 allows a rule that is all header.
        if has_direction(header) && words(header).count() == 7 && !header.contains(&b';') {
            return Ok(Vec::new());
        }
        return Err("the rule has no ( before its options".into());
    };
    let mut rest = &body[..closing_parenthesis(body).ok_or("the rule has no ) at its end")?];
    let mut options = Vec::new();
    while !rest.is_empty() {
        let end = match quoting {
            Quoting::Classic => find_unescaped(rest, b';'),
            Quoting::Snort3 => snort3_option_end(rest),
        };
        let (option, after) = rest.split_at(end.unwrap_or(rest.len()));
        if !option.trim_ascii().is_empty() {
            if end.is_none() && matches!(quoting, Quoting::Snort3) && quotes(option) % 2 == 1 {
                return Err("a quote is never closed".into());
            }
            options.push(RuleOption::parse(option.trim_ascii())?);
        }
        rest = after.get(1..).unwrap_or_default();
    }
    Ok(options)
}

fn check_header(header: &[u8]) -> Result<(), String> {
    let first = words(header).next().unwrap_or_default();
    if first == b"include" {
        return Err("include is not followed: give that file on the command line".into());
    }
    if memchr::memmem::find(header, NO_BREAK_SPACE.as_bytes()).is_some() {
        return Err("the rule has no-break spaces, as from a web page: write plain ones".into());
    }
    if first.starts_with(OPEN_COMMENT) {
        return Err("a comment is never closed, or the dialect has no such comments".into());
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

/// Passes an option that isn't a content, unless it has swallowed one.
fn check_not_swallowing(name: &[u8], value: &[u8]) -> Result<(), String> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    if name.is_empty() || !name.iter().all(is_plain) {
        return Err(format!(
            "`{}` is not an option: a ; is missing, or one inside quotes needs a backslash",
            excerpt(name, 30)
        ));
    }
    let swallows = |at: usize| {
        let inside_quotes = quotes(&value[..at]) % 2 == 1;
        let rest = value[at + b"content:".len()..].trim_ascii_start();
        !inside_quotes && matches!(rest, [b'"' | b'!', _, ..])
    };
    if memchr::memmem::find(value, b"content:").is_some_and(swallows) {
        let name = excerpt(name, 30);
        return Err(format!("a ; is missing after the option `{name}`"));
    }
    Ok(())
}

/// The dialects that have all that a rule uses.
pub fn dialects(header: &[u8], options: &[RuleOption]) -> Dialects {
    let mut fits = Dialects::ALL;
    let mut require = |sign: bool, dialects: Dialects| {
        if sign {
            fits = fits & dialects;
        }
    };
    let protocol = words(header).nth(1).unwrap_or_default();
    require(!has_direction(header), Dialects::SNORT3);
    require(words(header).any(|word| word == b"=>"), Dialects::SURICATA);
    require(
        !SNORT2_PROTOCOLS
            .iter()
            .any(|known| known.eq_ignore_ascii_case(protocol)),
        Dialects::SNORT3.with(Dialects::SURICATA),
    );
    let mut has_content = false;
    // Whether a keyword that is sticky only in Snort 3 has nothing after it to apply to.
    let mut dangles = false;
    for option in options {
        require(
            true,
            option.keyword.map_or(Dialects::ALL, Keyword::dialects),
        );
        require(option.services().next().is_some(), Dialects::SNORT);
        if let Some(content) = &option.content {
            require(!content.modifiers.is_empty(), Dialects::SNORT3);
            require(content::has_c_escape(content.text), Dialects::SNORT3);
            require(content::has_comma_in_hex(content.text), Dialects::SURICATA);
            has_content = true;
        }
        match option.role(Dialects::ALL) {
            Some(Role::BufferModifier(_)) => {
                dangles = true;
                require(!has_content || !option.value.is_empty(), Dialects::SNORT3);
            }
            Some(Role::Note | Role::HeaderTest(_)) => {}
            _ => dangles = false,
        }
    }
    match dangles {
        true => (fits & Dialects::CLASSIC).or(fits),
        false => fits,
    }
}
