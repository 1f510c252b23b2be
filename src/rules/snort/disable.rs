//! Which Snort rules are turned off: Suricata-Update's `disable.conf`.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use rustc_hash::FxHashSet;

use super::rule::Identity;
use crate::error::{Error, Result};
use crate::pattern::text::excerpt;
use crate::rules::ReadOptions;
use crate::rules::source::Source;

#[derive(Default)]
pub struct Disabled {
    everything: bool,
    /// A gid, a sid, and a revision if only that one is meant.
    numbers: FxHashSet<(u64, u64, Option<u64>)>,
    /// What a rule's text must match.
    texts: Vec<Regex>,
    /// What its file's name must match, with or without the extension; and what the path must.
    groups: Vec<GlobMatcher>,
    paths: Vec<GlobMatcher>,
}

fn regex(source: &str) -> Result<Regex, String> {
    let syntax = syntax::Config::new().case_insensitive(true);
    let built = (Regex::builder().syntax(syntax.unicode(false).utf8(false))).build(source);
    built.map_err(|error| match error.syntax_error() {
        Some(cause) => format!("bad regex: {cause}"),
        None => format!("bad regex: {error}"),
    })
}

fn glob(pattern: &str) -> Result<GlobMatcher, String> {
    let glob = GlobBuilder::new(pattern).allow_unclosed_class(true).build();
    Ok(glob.map_err(|cause| cause.to_string())?.compile_matcher())
}

impl Disabled {
    pub fn read(options: &ReadOptions) -> Result<Self> {
        let mut disabled = Self::default();
        for sids in &options.disable_sid {
            let added = disabled.add_numbers(sids);
            added.map_err(|cause| Error::input(format!("--disable-sid: {cause}")))?;
        }
        for path in &options.disable {
            let source = Source::open(path)?;
            for (number, line) in source.lines() {
                let line = String::from_utf8_lossy(line);
                let entry = line
                    .rsplit_once(" #")
                    .map_or(&*line, |(entry, _)| entry)
                    .trim();
                if !entry.is_empty() && !entry.starts_with('#') {
                    let added = disabled.add(entry);
                    added.map_err(|cause| source.error(number, &cause))?;
                }
            }
        }
        Ok(disabled)
    }

    fn add(&mut self, entry: &str) -> Result<(), String> {
        let form = entry.split_once(':');
        match form.map(|(kind, value)| (kind, value.trim())) {
            Some(("re", value)) => self.texts.push(regex(value.trim_matches('"'))?),
            Some(("group", value)) if !value.contains('/') => self.groups.push(glob(value)?),
            Some(("group" | "filename", value)) => {
                self.paths.push(glob(value)?);
                self.paths.push(glob(&format!("*/{value}"))?);
            }
            Some(("metadata", value)) => {
                let words: Vec<_> = value.split_whitespace().map(regex_syntax::escape).collect();
                let item = words.join("\\s+");
                let source = format!("metadata\\s*:([^;]*,)?\\s*{item}\\s*[,;]");
                self.texts.push(regex(&source)?);
            }
            None if entry == "*" => self.everything = true,
            None if entry.ends_with(".rules") => self.groups.push(glob(entry)?),
            _ => self.add_numbers(entry.split('#').next().unwrap_or_default())?,
        }
        Ok(())
    }

    fn add_numbers(&mut self, list: &str) -> Result<(), String> {
        for item in list
            .split(',')
            .map(str::trim)
            .filter(|item| !item.is_empty())
        {
            let numbers = item.split(':').map(|number| number.trim().parse().ok());
            let numbers: Option<Vec<u64>> = numbers.collect();
            self.numbers.insert(match numbers.as_deref() {
                Some(&[sid]) => (1, sid, None),
                Some(&[gid, sid]) => (gid, sid, None),
                Some(&[gid, sid, revision]) => (gid, sid, Some(revision)),
                _ => {
                    return Err(format!(
                        "`{}` is not a sid, gid:sid, gid:sid:rev, NAME.rules, re:, group:, \
                         filename: or metadata:",
                        excerpt(item.as_bytes(), 40)
                    ));
                }
            });
        }
        Ok(())
    }

    pub fn covers(&self, identity: Identity, text: &[u8], path: &Path) -> bool {
        let is_listed = |sid| {
            let revisions = [None, Some(identity.revision)].into_iter();
            (revisions.map(|revision| (identity.gid, sid, revision)))
                .any(|numbers| self.numbers.contains(&numbers))
        };
        let is_in = |group: &GlobMatcher| {
            let names = path.file_name().into_iter().chain(path.file_stem());
            names.into_iter().any(|name| group.is_match(name))
        };
        self.everything
            || identity.sid.is_some_and(is_listed)
            || self.texts.iter().any(|regex| regex.is_match(text))
            || self.groups.iter().any(is_in)
            || self.paths.iter().any(|glob| glob.is_match(path))
    }
}
