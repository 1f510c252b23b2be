//! The `yaml` format. This is the only file that uses `serde_yaml`, which is no longer maintained.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};

use super::conditions::{Builder, Place, size};
use super::source::Source;
use super::{Entry, Outcome, ReadOptions};
use crate::error::{Error, Result};
use crate::pattern::text::excerpt;
use crate::pattern::{Body, Check, Regex, parse_hex};

/// The longest run of `[` and `{`. The parser's time grows with the square of such a run.
const MAX_OPENING_RUN: usize = 5_000;

const RULE_KEYS: [&str; 4] = ["name", "msg", "dsize", "contents"];
const PLACES: [(&str, Place); 4] = [
    ("offset", Place::Offset),
    ("depth", Place::Depth),
    ("distance", Place::Distance),
    ("within", Place::Within),
];
const CONTENT_KEYS: [&str; 7] = [
    "text",
    "hex",
    "regex",
    "nocase",
    "negated",
    "startswith",
    "endswith",
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a mapping with the key `patterns`")]
struct Document<'a> {
    #[serde(borrow, deserialize_with = "Option::deserialize")]
    patterns: Option<Vec<Fields<'a>>>,
}

/// A key, borrowed from the file's text where it can be, so that its address gives its line.
#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

/// One pattern's keys and values, as written: `hex: 0010` is four digits, not a number. Then
/// those of its `contents`.
struct Fields<'a>(Vec<(Key<'a>, String)>, Vec<Fields<'a>>);

impl<'de: 'a, 'a> Deserialize<'de> for Fields<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect;
        impl<'de> Visitor<'de> for Collect {
            type Value = Fields<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a pattern, such as `text: abc`")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut fields = Fields(Vec::new(), Vec::new());
                while let Some(key) = map.next_key::<Key>()? {
                    let mut value = String::new();
                    match key.0 == "contents" {
                        true => fields.1 = map.next_value()?,
                        false => value = map.next_value()?,
                    }
                    fields.0.push((key, value));
                }
                Ok(fields)
            }
        }
        deserializer.deserialize_map(Collect)
    }
}

pub(super) fn read(source: &Source, options: &ReadOptions) -> Result<Vec<Entry>> {
    if (source.entries()).all(|(_, line)| matches!(line.trim_ascii(), [] | [b'#', ..])) {
        return Ok(Vec::new());
    }
    refuse_deep_nesting(source)?;
    let text = unicode(source);
    let document: Document = serde_yaml::from_str(&text).map_err(|error| bad(source, &error))?;
    let line_starts: Vec<usize> = text.split('\n').map(|line| line.as_ptr().addr()).collect();
    let mut line = 1;
    let entry = |fields: Fields| {
        if let Some((Key(Cow::Borrowed(key)), _)) = fields.0.first() {
            line = line_starts.partition_point(|&start| start <= key.as_ptr().addr());
        }
        let text = |key| {
            fields
                .get(key)
                .filter(|text| !text.is_empty())
                .map(str::to_owned)
        };
        let (outcome, check) = fields
            .rule(options)
            .unwrap_or_else(|cause| (Outcome::Invalid(cause), Check::default()));
        Entry {
            message: text("msg"),
            check: Some(check),
            ..Entry::new(line, text("name"), outcome)
        }
    };
    Ok(document.patterns.into_iter().flatten().map(entry).collect())
}

/// A YAML file that isn't rules: some keys and their values.
pub struct Mapping {
    source: Source,
    pub fields: serde_json::Map<String, serde_json::Value>,
}

impl Mapping {
    pub fn open(path: &std::path::Path) -> Result<Self> {
        let source = Source::open(path)?;
        refuse_deep_nesting(&source)?;
        let fields: Option<_> =
            serde_yaml::from_str(&unicode(&source)).map_err(|error| bad(&source, &error))?;
        Ok(Self {
            fields: fields.unwrap_or_default(),
            source,
        })
    }

    /// An error at a key's line.
    pub fn error(&self, key: &str, cause: &dyn fmt::Display) -> Error {
        let starts = |(_, line): &(usize, &[u8])| {
            line.strip_prefix(key.as_bytes())
                .is_some_and(|rest| rest.trim_ascii_start().starts_with(b":"))
        };
        self.source.error(
            self.source.lines().find(starts).map_or(1, |line| line.0),
            &format!("{}: {cause}", excerpt(key.as_bytes(), 40)),
        )
    }
}

/// Reads YAML that is part of the program.
pub fn built_in<T: serde::de::DeserializeOwned>(text: &str) -> T {
    serde_yaml::from_str(text).expect("the tests read all built-in YAML")
}

/// YAML is Unicode, so a file that isn't UTF-8 is taken as Latin-1.
fn unicode(source: &Source) -> Cow<'_, str> {
    std::str::from_utf8(source.text()).map_or_else(
        |_| source.text().iter().copied().map(char::from).collect(),
        Cow::Borrowed,
    )
}

fn bad(source: &Source, error: &serde_yaml::Error) -> Error {
    source.error(
        error.location().map_or(1, |location| location.line()),
        &format!("bad YAML: {error}"),
    )
}

fn refuse_deep_nesting(source: &Source) -> Result<()> {
    let mut run = 0;
    for (line, text) in source.lines() {
        for byte in text.iter().filter(|byte| !byte.is_ascii_whitespace()) {
            run = if matches!(byte, b'[' | b'{') {
                run + 1
            } else {
                0
            };
            if run > MAX_OPENING_RUN {
                let cause = format!("the YAML nests more than {MAX_OPENING_RUN} deep");
                return Err(source.error(line, &cause));
            }
        }
    }
    Ok(())
}

impl Fields<'_> {
    fn get(&self, wanted: &str) -> Option<&str> {
        let field = self.0.iter().find(|(key, _)| key.0 == wanted);
        field.map(|(_, value)| value.as_str())
    }

    fn check_keys(&self, known: &[&str]) -> Result<(), String> {
        for (index, (Key(key), _)) in self.0.iter().enumerate() {
            if !known.contains(&key.as_ref()) {
                return Err(format!(
                    "unknown key `{}`: the keys here are {}",
                    excerpt(key.as_bytes(), 30),
                    known.join(", ")
                ));
            }
            if self.0[..index].iter().any(|(earlier, _)| earlier.0 == *key) {
                return Err(format!("`{key}` stands twice: start each pattern with a -"));
            }
        }
        Ok(())
    }

    fn flag(&self, key: &str) -> Result<bool, String> {
        match self.get(key).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false" | "no" | "off") => Ok(false),
            Some("true" | "yes" | "on") => Ok(true),
            Some(_) => Err(format!("{key} must be true or false")),
        }
    }

    /// An entry is a rule with `contents`, or one content with the keys of a rule beside its own.
    fn rule(&self, options: &ReadOptions) -> Result<(Outcome, Check), String> {
        let content_keys = [&CONTENT_KEYS[..], &PLACES.map(|place| place.0)].concat();
        let contents = if self.1.is_empty() {
            self.check_keys(&[&content_keys[..], &RULE_KEYS].concat())?;
            std::slice::from_ref(self)
        } else {
            self.check_keys(&RULE_KEYS)?;
            self.1
                .iter()
                .try_for_each(|content| content.check_keys(&content_keys))?;
            &self.1
        };
        let mut builder = Builder::default();
        let bodies = contents
            .iter()
            .map(|content| content.content(&mut builder, options))
            .collect::<Result<_, _>>()?;
        if let Some(value) = self.get("dsize") {
            let size = size(value, true);
            builder
                .limit_size(size.ok_or("dsize must be a length, or as in >100, <100 or 10<>20")?);
        }
        Ok((Outcome::Used(bodies), builder.finish().check))
    }

    fn content(
        &self,
        builder: &mut Builder,
        options: &ReadOptions,
    ) -> Result<(Body, bool), String> {
        let nocase = self.flag("nocase")? || options.nocase;
        let body = match (self.get("text"), self.get("hex"), self.get("regex")) {
            (Some(text), None, None) => Body::literal(text.into()),
            (None, Some(hex), None) => parse_hex(hex.as_bytes(), None, nocase),
            (None, None, Some(regex)) => Regex::parse(regex, nocase).map(Body::Regex),
            _ => Err("a pattern needs exactly one of text, hex and regex".into()),
        }?;
        let content = builder.content(body.clone(), nocase, self.flag("negated")?);
        let need_literal = |key: &str| match body {
            Body::Literal(_) => Ok(()),
            _ => Err(format!("{key} needs a text, or hex without wildcards")),
        };
        for (key, place) in PLACES {
            if let Some(value) = self.get(key) {
                need_literal(key)?;
                let number = value.parse::<i32>();
                let number = number.map_err(|_| format!("{key} must be a whole number"))?;
                content.place(place, Some(number.into()));
            }
        }
        content.starts_buffer = self.flag("startswith")?;
        if content.starts_buffer {
            need_literal("startswith")?;
        }
        content.term.at_end = self.flag("endswith")?;
        Ok((body, nocase))
    }
}
