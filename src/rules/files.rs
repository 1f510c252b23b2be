//! The rule files that a path stands for: itself, or those of a folder or an archive.

use std::path::{Path, PathBuf};

use super::archive;
use super::source::Source;
use crate::error::{FileContext, Result};

/// Files that are named of one folder or archive. Subfolders are all named.
const MAX_NAMED: usize = 100;

/// Takes each rule file in turn.
pub type Visit<'a> = dyn FnMut(Source) -> Result<()> + 'a;

/// Whether a file in a folder or an archive is read.
pub fn is_rule_file(path: &Path) -> bool {
    // macOS leaves a binary `._name` beside each file on foreign disks and in archives.
    let shadow = (path.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    !shadow && (path.extension()).is_some_and(|end| end == "rules" || end == "ndb")
}

/// Visits a path's rule files, and gives a note of all else that each folder or archive has.
pub fn visit(path: &Path, visit: &mut Visit) -> Result<Vec<String>> {
    if !path.is_dir() {
        return Ok(visit_file(path, visit)?.into_iter().collect());
    }
    let entries = path.read_dir().reading(path)?;
    let entries = entries.map(|entry| Ok(entry.reading(path)?.path()));
    let mut entries: Vec<PathBuf> = entries.collect::<Result<_>>()?;
    entries.sort();
    let mut notes = Vec::new();
    let mut others = Vec::new();
    let mut folders = Vec::new();
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().display().to_string();
        if entry.is_dir() {
            folders.push(name + "/");
        } else if is_rule_file(&entry) {
            notes.extend(visit_file(&entry, visit)?);
        } else {
            others.push(name);
        }
    }
    folders.extend(abridged(others));
    notes.extend(passed_over(path, &folders));
    Ok(notes)
}

fn visit_file(path: &Path, visit: &mut Visit) -> Result<Option<String>> {
    let Some(kind) = archive::Kind::of(path) else {
        return visit(Source::open(path)?).map(|()| None);
    };
    let (sources, others) = archive::read(path, kind)?;
    sources.into_iter().try_for_each(visit)?;
    Ok(passed_over(path, &abridged(others)))
}

fn abridged(mut names: Vec<String>) -> Vec<String> {
    if let Some(more @ 1..) = names.len().checked_sub(MAX_NAMED) {
        names.truncate(MAX_NAMED);
        names.push(format!("and {more} more files"));
    }
    names
}

fn passed_over(path: &Path, names: &[String]) -> Option<String> {
    (!names.is_empty()).then(|| format!("{}: not read: {}", path.display(), names.join(", ")))
}
