//! YAML that isn't rules, as JSON's values.

use std::fmt;
use std::path::Path;

use serde_json::{Map, Number};

use super::tree::{self, Node, Value};
use crate::error::{Error, Result};
use crate::pattern::text::excerpt;
use crate::rules::source::Source;

/// A file of some keys and their values.
pub struct Mapping {
    source: Source,
    pub fields: Map<String, serde_json::Value>,
    lines: Vec<(String, usize)>,
}

impl Mapping {
    pub fn open(path: &Path) -> Result<Self> {
        let source = Source::open(path)?;
        let mut fields = Map::new();
        let mut lines = Vec::new();
        if let Some(root) = tree::parse(&source)? {
            let bad = |line| source.error(line, "bad YAML: expected keys, each with a value");
            for (key, line, value) in root.entries().ok_or_else(|| bad(root.line))? {
                fields.insert(key.into(), json(value).ok_or_else(|| bad(line))?);
                lines.push((key.into(), line));
            }
        }
        Ok(Self {
            source,
            fields,
            lines,
        })
    }

    /// An error at a key's line.
    pub fn error(&self, key: &str, cause: &dyn fmt::Display) -> Error {
        let line = self.lines.iter().rfind(|own| own.0 == key);
        let cause = format!("{}: {cause}", excerpt(key.as_bytes(), 40));
        self.source.error(line.map_or(1, |own| own.1), &cause)
    }
}

/// Reads YAML that is part of the program.
pub fn built_in<T: serde::de::DeserializeOwned>(text: &str) -> T {
    let read = || {
        let source = Source::new(Path::new("built in"), text.into()).ok()?;
        serde_json::from_value(json(&*tree::parse(&source).ok()??)?).ok()
    };
    read().expect("the tests read all built-in YAML")
}

/// None if some key isn't a scalar.
fn json(node: &Node) -> Option<serde_json::Value> {
    Some(match &node.value {
        _ if node.is_null() => serde_json::Value::Null,
        Value::Scalar { text, is_plain } => match text.as_str() {
            _ if !is_plain => text.as_str().into(),
            "true" | "True" | "TRUE" => true.into(),
            "false" | "False" | "FALSE" => false.into(),
            _ => number(text).map_or(text.as_str().into(), Into::into),
        },
        Value::List(items) => items.iter().map(|item| json(item)).collect::<Option<_>>()?,
        Value::Mapping(_) => {
            let entries = node.entries()?.into_iter();
            let entries = entries.map(|(key, _, value)| Some((key, json(value)?)));
            entries.collect::<Option<_>>()?
        }
    })
}

/// A number of YAML's core schema. Digits with a zero before them are text.
fn number(text: &str) -> Option<Number> {
    let text = text.strip_prefix('+').unwrap_or(text);
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            return u64::from_str_radix(digits, radix).ok().map(Number::from);
        }
    }
    match text.bytes().all(|byte| byte.is_ascii_digit()) {
        true => text.parse().ok(),
        false => (text.parse().ok()).or_else(|| Number::from_f64(text.parse().ok()?)),
    }
}
