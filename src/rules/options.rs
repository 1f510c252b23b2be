//! What a user can choose about how rules are read.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Dialect;
use super::snort::Variables;
use crate::error::{Error, Result};

pub const MAX_GROUPS: usize = 32;

/// A rule file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// One pattern a line, as in a Snort content: GET /|0d 0a|
    List,
    /// One pattern a line, with no escapes
    Literal,
    /// Snort 2, Snort 3 and Suricata rules
    Snort,
    /// ClamAV's body signatures (.ndb) and logical signatures (.ldb)
    Clamav,
    /// A list of patterns, each a text, hex or regex
    Yaml,
    /// One regex a line in PCRE's syntax, bare or as /BODY/ismx
    Regex,
    /// YARA rules
    Yara,
}

/// Which of a Snort rule's contents become patterns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Select {
    /// Every content and uricontent
    #[default]
    All,
    /// The one marked fast_pattern, else the longest that isn't negated
    Fast,
    /// One or a few, of which one is among the bytes as they travel whenever the rule holds
    Wire,
}

/// How rule files are read.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Reading rules")]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of the rule files [default: told from their content]
    #[arg(long)]
    pub format: Option<Format>,
    /// The IDS that Snort rules are written for [default: told from each file's content]
    #[arg(long)]
    pub dialect: Option<Dialect>,
    /// Which of a Snort rule's contents become patterns
    #[arg(long, default_value = "all")]
    pub select: Select,
    /// Make every pattern case-insensitive
    #[arg(long)]
    pub nocase: bool,
    /// Take a regex with look-around, a back-reference or a possessive repeat as one that matches
    /// wherever it does, and more
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub widen: bool,

    /// List the rules that can't be read and go on without them
    #[arg(long)]
    pub skip_invalid: bool,
    /// Rules that count only for the packets that select their group; up to 32 names, each as often
    /// as it has files
    #[arg(long, value_name = "NAME=RULES")]
    #[serde(skip)]
    pub group: Vec<String>,
    /// Leave out the patterns that have fewer bytes
    #[arg(long, default_value_t = 0, value_name = "BYTES")]
    pub min_length: usize,
    /// Leave out the rules that a disable.conf of Suricata-Update names
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub disable: Vec<PathBuf>,
    /// Leave out these rules: sid or gid:sid, with commas between
    #[arg(long, value_name = "SIDS")]
    #[serde(skip)]
    pub disable_sid: Vec<String>,
    /// Set a port variable, as in HTTP_PORTS=[80,8080]
    #[arg(long, value_name = "NAME=PORTS")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub port_var: Vec<String>,
    /// Read port variables from a suricata.yaml, a snort.conf or a snort_defaults.lua
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub port_vars: Vec<PathBuf>,
}

impl ReadOptions {
    /// Some rule files, and all that the options name.
    pub(crate) fn files(&self, rules: &[PathBuf]) -> Vec<PathBuf> {
        let grouped = self
            .groups()
            .into_iter()
            .flatten()
            .flat_map(|group| group.1);
        let named = rules.iter().chain(&self.disable).chain(&self.port_vars);
        named.cloned().chain(grouped).collect()
    }

    /// The same with the variables of the files in `port_var`, where a manifest keeps them.
    pub(crate) fn with_variables_read(&self) -> Result<Self> {
        Ok(Self {
            port_var: Variables::read(self)?.flags(),
            port_vars: Vec::new(),
            ..self.clone()
        })
    }

    /// Each group's name and files, in order of first appearance.
    pub(crate) fn groups(&self) -> Result<Vec<(&str, Vec<PathBuf>)>> {
        let mut groups: Vec<(&str, Vec<PathBuf>)> = Vec::new();
        for flag in &self.group {
            let parts = flag
                .split_once('=')
                .filter(|(name, path)| !name.is_empty() && !path.is_empty());
            let (name, path) = parts
                .ok_or_else(|| Error::input(format!("--group {flag:?} must be NAME=RULES")))?;
            match groups.iter_mut().find(|group| group.0 == name) {
                Some(group) => group.1.push(path.into()),
                None => groups.push((name, vec![path.into()])),
            }
        }
        match groups.len() {
            ..=MAX_GROUPS => Ok(groups),
            count => Err(Error::input(format!(
                "there are {count} groups; the limit is {MAX_GROUPS}"
            ))),
        }
    }
}
