//! The `yaml` format of rule files.

use super::tree::{self, Node};
use crate::error::{Error, Result};
use crate::pattern::text::excerpt;
use crate::pattern::{Body, Check, Syntax, parse_hex};
use crate::rules::conditions::{Builder, Place, size};
use crate::rules::source::Source;
use crate::rules::{Entry, Outcome, ReadOptions, regexes};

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

/// One pattern's keys and values, as written: `hex: 0010` is four digits, not a number.
struct Fields<'a> {
    line: usize,
    values: Vec<(&'a str, &'a str)>,
    contents: Vec<Fields<'a>>,
}

pub(in crate::rules) fn read(source: &Source, options: &ReadOptions) -> Result<Vec<Entry>> {
    let Some(root) = tree::parse(source)? else {
        return Ok(Vec::new());
    };
    let mut patterns = None;
    let expected = || {
        bad(
            source,
            root.line,
            "expected a mapping with the key `patterns`",
        )
    };
    for (key, line, value) in root.entries().ok_or_else(expected)? {
        if key != "patterns" {
            let key = excerpt(key.as_bytes(), 30);
            return Err(bad(
                source,
                line,
                &format!("unknown key `{key}`: the only one here is patterns"),
            ));
        }
        if patterns.replace(value).is_some() {
            return Err(bad(source, line, "`patterns` stands twice"));
        }
    }
    let all = patterns.map_or(Ok(Vec::new()), |list| Fields::of_each(list, source))?;
    Ok(all.iter().map(|fields| fields.entry(options)).collect())
}

fn bad(source: &Source, line: usize, cause: &str) -> Error {
    source.error(line, &format!("bad YAML: {cause}"))
}

impl<'a> Fields<'a> {
    fn of_each(list: &'a Node, source: &Source) -> Result<Vec<Self>> {
        let items = list
            .items()
            .ok_or_else(|| bad(source, list.line, "expected a list"))?;
        items.iter().map(|item| Self::of(item, source)).collect()
    }

    fn of(node: &'a Node, source: &Source) -> Result<Self> {
        let expected = || bad(source, node.line, "expected a pattern, such as `text: abc`");
        let entries = node.entries().ok_or_else(expected)?;
        let mut fields = Self {
            line: entries.first().map_or(node.line, |first| first.1),
            values: Vec::new(),
            contents: Vec::new(),
        };
        for (key, _, value) in entries {
            let text = match value.text() {
                _ if key == "contents" => {
                    fields.contents = Self::of_each(value, source)?;
                    ""
                }
                Some(text) => text,
                None => {
                    return Err(bad(
                        source,
                        value.line,
                        "expected one value; quote any text that starts with [ or {",
                    ));
                }
            };
            fields.values.push((key, text));
        }
        Ok(fields)
    }

    fn entry(&self, options: &ReadOptions) -> Entry {
        let text = |key| {
            self.get(key)
                .filter(|text| !text.is_empty())
                .map(str::to_owned)
        };
        let invalid = |cause| (Outcome::Invalid(cause), Check::default());
        let (outcome, check) = self.rule(options).unwrap_or_else(invalid);
        let caveat = (check.conditions.bodies()).find_map(|(body, _)| regexes::caveat(body));
        let entry = Entry {
            message: text("msg"),
            check: Some(check),
            ..Entry::new(self.line, text("name"), outcome)
        };
        entry.widened(caveat)
    }

    fn get(&self, wanted: &str) -> Option<&str> {
        let field = self.values.iter().find(|(key, _)| *key == wanted);
        field.map(|(_, value)| *value)
    }

    fn check_keys(&self, known: &[&str]) -> Result<(), String> {
        for (index, (key, _)) in self.values.iter().enumerate() {
            if !known.contains(key) {
                return Err(format!(
                    "unknown key `{}`: the keys here are {}",
                    excerpt(key.as_bytes(), 30),
                    known.join(", ")
                ));
            }
            if self.values[..index]
                .iter()
                .any(|(earlier, _)| earlier == key)
            {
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
        let contents = if self.contents.is_empty() {
            self.check_keys(&[&content_keys[..], &RULE_KEYS].concat())?;
            std::slice::from_ref(self)
        } else {
            self.check_keys(&RULE_KEYS)?;
            self.contents
                .iter()
                .try_for_each(|content| content.check_keys(&content_keys))?;
            &self.contents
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
            (None, None, Some(regex)) => {
                regexes::body(regex.as_bytes(), Syntax::Yaml, nocase, options)
            }
            _ => Err("a pattern needs exactly one of text, hex and regex".into()),
        }?;
        let is_negated = self.flag("negated")?;
        if is_negated && regexes::caveat(&body).is_some() {
            return Err("a negated regex can't be widened, since the rule would then miss".into());
        }
        let content = builder.content(body.clone(), nocase, is_negated);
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
