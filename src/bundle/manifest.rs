//! `patgen.json`: all that is known about a core.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entries::{NotVouched, PatternEntry, RuleEntry, SentinelEntry};
use super::settings::StoredSettings;
use crate::design::{Design, Loading};
use crate::error::{Error, FileContext, Result};
use crate::pattern::{Checked, Report, RuleSet};
use crate::rules::ReadOptions;
use crate::target::Resources;

/// Goes up when a key changes its meaning or goes, but not for a new one.
const FORMAT_VERSION: u32 = 1;

/// The only subfolder that a core's files may be in, where OpenNIC looks for a plugin's.
const PLUGIN_FOLDER: &str = "box_250mhz/";

/// Far above any id that a core has, and low enough to size a table by.
const MAX_ID: u32 = 1 << 26;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    format_version: u32,
    patgen_version: String,
    #[serde(flatten)]
    pub(super) settings: StoredSettings,
    #[serde(flatten)]
    pub reading: ReadOptions,
    pub characters: usize,
    memory_bits: usize,
    /// In each channel; 0 without flows.
    #[serde(default)]
    bits_per_flow: usize,
    /// From the only beat of a packet without matches to its closing record, in an idle core.
    #[serde(default)]
    latency_cycles: usize,
    estimate: Resources,
    figures: BTreeMap<String, usize>,
    /// The Verilog files, in the order of `files.f`.
    pub sources: Vec<String>,
    /// The stamp on the last line of each.
    #[serde(default)]
    pub stamps: BTreeMap<String, String>,
    /// Each memory image, and the digest of its words.
    pub images: BTreeMap<String, String>,
    pub other_files: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loading: Option<Loading>,
    /// Where the engine of a core that isn't loadable has put each pattern, if a sample had a say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<serde_json::Value>,
    /// The core's number, if it is one of the chips of a set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chip: Option<usize>,
    /// The patterns that the core finds.
    patterns: Vec<PatternEntry>,
    /// Those that the engine left out.
    unsupported: Vec<PatternEntry>,
    rules: Vec<RuleEntry>,
    /// What the engine finds for the rule tables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    anchors: Vec<PatternEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sentinels: Vec<SentinelEntry>,
    /// Given for a core that tracks rules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_vouched: Option<Vec<NotVouched>>,
}

/// Whether a name stays inside its folder, and is plain text to any tool.
pub fn is_plain_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '.')
}

impl Manifest {
    /// The manifest of a design, with no files listed yet.
    pub fn new(design: &Design, reading: &ReadOptions) -> Self {
        let figures = design.matcher().figures().into_iter();
        let with_conditions = design.spec.report == Report::Rules;
        Self {
            format_version: FORMAT_VERSION,
            patgen_version: env!("CARGO_PKG_VERSION").into(),
            settings: StoredSettings::of(&design.spec),
            reading: reading.clone(),
            characters: design.characters(),
            memory_bits: design.memory_bits(),
            bits_per_flow: design.flow_bits(),
            latency_cycles: design.latency(),
            estimate: design.cost(),
            figures: figures.map(|(name, value)| (name.into(), value)).collect(),
            sources: Vec::new(),
            stamps: BTreeMap::new(),
            images: BTreeMap::new(),
            other_files: Vec::new(),
            loading: design.loading.clone(),
            layout: (design.matcher().learned_layout()).filter(|_| !design.spec.loadable),
            chip: None,
            patterns: design.set.patterns.iter().map(PatternEntry::of).collect(),
            unsupported: design.left_out.iter().map(PatternEntry::of).collect(),
            anchors: design.set.anchors.iter().map(PatternEntry::of).collect(),
            sentinels: design.set.sentinels.iter().map(SentinelEntry::of).collect(),
            not_vouched: (design.spec.tracks_rules())
                .then(|| design.set.rules.iter().filter_map(NotVouched::of).collect()),
            rules: design
                .set
                .rules
                .iter()
                .map(|rule| RuleEntry::of(rule, with_conditions))
                .collect(),
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u32,
        }
        let bad = |cause: String| Error::input(format!("{}: {cause}", path.display()));
        let damaged = |cause: String| bad(format!("not a manifest that patgen wrote: {cause}"));
        let bytes = std::fs::read(path).reading(path)?;
        let json = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
        let manifest = serde_json::from_slice::<Self>(json);
        // A later format may have nothing but its version in common with this one.
        let format_version = match &manifest {
            Ok(manifest) => manifest.format_version,
            Err(_) => serde_json::from_slice(json).map_or(0, |own: Version| own.format_version),
        };
        if format_version > FORMAT_VERSION {
            return Err(bad(format!(
                "format version {format_version} is from a later patgen; this one reads up to {FORMAT_VERSION}"
            )));
        }
        let manifest = manifest.map_err(|cause| damaged(cause.to_string()))?;
        if manifest.settings.is_from_a_later_release() {
            return Err(bad("the core's Verilog is from a later patgen".into()));
        }
        let spec = manifest
            .settings
            .spec()
            .map_err(|cause| damaged(cause.to_string()))?;
        let is_own = |name: &str| is_plain_name(name.strip_prefix(PLUGIN_FOLDER).unwrap_or(name));
        if let Some(name) = manifest.files().find(|name| !is_own(name)) {
            return Err(damaged(format!("{name:?} is no name of a core's file")));
        }
        let found = if spec.has_tables() {
            &manifest.anchors
        } else {
            &manifest.patterns
        };
        let is_sorted = |patterns: &[PatternEntry]| patterns.is_sorted_by(|a, b| a.id < b.id);
        if found.is_empty() || !is_sorted(&manifest.patterns) || !is_sorted(&manifest.anchors) {
            return Err(damaged("its patterns are missing or out of order".into()));
        }
        let highest = manifest
            .patterns
            .iter()
            .chain(&manifest.anchors)
            .map(|p| p.id)
            .chain(manifest.rules.iter().map(|r| r.id))
            .max();
        if highest > Some(MAX_ID) || spec.groups.len() > crate::rules::MAX_GROUPS {
            return Err(damaged("its ids or groups are past all limits".into()));
        }
        Ok(manifest)
    }

    /// An update leaves the Verilog as it is, which an earlier release may have built differently.
    pub fn keep_figures_of(&mut self, running: &Self) {
        self.latency_cycles = running.latency_cycles;
        self.estimate = running.estimate;
    }

    pub fn to_json(&self) -> Vec<u8> {
        let mut json = serde_json::to_vec_pretty(self).expect("a manifest is plain data");
        json.push(b'\n');
        json
    }

    /// Every file that patgen wrote beside the manifest.
    pub fn files(&self) -> impl Iterator<Item = &String> {
        (self.sources.iter().chain(self.images.keys())).chain(&self.other_files)
    }

    /// What the core finds.
    pub fn set(&self) -> Result<RuleSet> {
        let damaged = |cause| Error::input(format!("{} is damaged: {cause}", super::MANIFEST));
        let patterns = |entries: &[PatternEntry]| {
            let patterns = entries.iter().map(PatternEntry::pattern);
            patterns.collect::<Result<_, _>>().map_err(damaged)
        };
        let rules = self
            .rules
            .iter()
            .map(RuleEntry::rule)
            .collect::<Result<_, _>>()
            .map_err(damaged)?;
        let mut set = RuleSet::of(
            patterns(&self.patterns)?,
            rules,
            self.settings.groups.clone(),
        );
        set.anchors = patterns(&self.anchors)?;
        let sentinels = self.sentinels.iter().map(SentinelEntry::sentinel);
        set.sentinels = sentinels.collect::<Result<_, _>>().map_err(damaged)?;
        let mut ids = set.checked().flat_map(Checked::anchors).copied();
        let missing = ids.find(|&id| set.anchor(id).is_none());
        drop(ids);
        match missing {
            Some(id) => Err(damaged(format!("anchor {id} is missing"))),
            None => Ok(set),
        }
    }
}
