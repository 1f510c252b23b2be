//! Which Snort rules are turned off: Suricata-Update's `disable.conf`.

use std::path::Path;

use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use rustc_hash::FxHashSet;

use super::ReadOptions;
use super::source::Source;
use crate::error::{Error, Result};

#[derive(Default)]
pub struct Disabled {
    /// As rules are named: `gid:sid`.
    names: FxHashSet<String>,
    /// What a rule's text, or its file's path, must match.
    texts: Vec<Regex>,
    paths: Vec<Regex>,
}

fn regex(source: &str, nocase: bool) -> Result<Regex, String> {
    let built = Regex::builder()
        .syntax(
            syntax::Config::new()
                .case_insensitive(nocase)
                .unicode(false)
                .utf8(false),
        )
        .build(source);
    built.map_err(|error| {
        format!(
            "bad regex: {}",
            error
                .syntax_error()
                .map_or(error.to_string(), |cause| cause.to_string())
        )
    })
}

fn glob(pattern: &str) -> String {
    regex_syntax::escape(pattern)
        .replace("\\*", ".*")
        .replace("\\?", ".")
}

impl Disabled {
    pub fn read(options: &ReadOptions) -> Result<Self> {
        let mut disabled = Self::default();
        for sids in &options.disable_sid {
            disabled
                .add_names(sids)
                .map_err(|cause| Error::input(format!("--disable-sid: {cause}")))?;
        }
        for path in &options.disable {
            let source = Source::open(path)?;
            for (number, line) in source.lines() {
                let line = String::from_utf8_lossy(line);
                let entry = line
                    .trim()
                    .rsplit_once(" #")
                    .map_or(line.trim(), |(entry, _)| entry.trim());
                if !entry.is_empty() && !entry.starts_with('#') {
                    disabled
                        .add(entry)
                        .map_err(|cause| source.error(number, &cause))?;
                }
            }
        }
        Ok(disabled)
    }

    fn add(&mut self, entry: &str) -> Result<(), String> {
        match entry
            .split_once(':')
            .map(|(kind, value)| (kind, value.trim()))
        {
            Some(("re", value)) => self.texts.push(regex(value.trim_matches('"'), true)?),
            Some(("group", value)) => self
                .paths
                .push(regex(&format!("(^|/){}(\\.rules)?$", glob(value)), false)?),
            Some(("filename", value)) => self
                .paths
                .push(regex(&format!("(^|/){}$", glob(value)), false)?),
            Some(("metadata", value)) => {
                let words: Vec<_> = value.split_whitespace().map(regex_syntax::escape).collect();
                self.texts.push(regex(
                    &format!("metadata\\s*:([^;]*,)?\\s*{}\\s*[,;]", words.join("\\s+")),
                    true,
                )?);
            }
            _ => self.add_names(entry.split('#').next().unwrap_or_default())?,
        }
        Ok(())
    }

    fn add_names(&mut self, list: &str) -> Result<(), String> {
        for item in list
            .split(',')
            .map(str::trim)
            .filter(|item| !item.is_empty())
        {
            let numbers: Option<Vec<u64>> = item
                .split(':')
                .map(|number| number.trim().parse().ok())
                .collect();
            self.names.insert(match numbers.as_deref() {
                Some([sid]) => format!("1:{sid}"),
                Some([gid, sid] | [gid, sid, _]) => format!("{gid}:{sid}"),
                _ => {
                    return Err(format!(
                        "`{item}` is not a sid, gid:sid, re:, group:, filename: or metadata:"
                    ));
                }
            });
        }
        Ok(())
    }

    pub fn covers(&self, name: Option<&str>, text: &[u8], path: &Path) -> bool {
        name.is_some_and(|name| self.names.contains(name))
            || self.texts.iter().any(|regex| regex.is_match(text))
            || self
                .paths
                .iter()
                .any(|regex| regex.is_match(path.as_os_str().as_encoded_bytes()))
    }
}
