//! Changes a folder all at once or not at all, and never touches a file of the user's.
//!
//! One writer has a folder at a time. It writes everything into a staging folder, takes all the
//! earlier files out, and only then puts the new ones in, so the two sets are never there together.
//! What makes a core of the files goes first and comes last. Signals wait until that is done; after
//! a kill that can't be put off, the staging folder's journal tells the next writer what is ours.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use tempfile::NamedTempFile;

use super::exclusive::{Exclusive, HeldSignals};
use super::manifest::is_plain_name;
use super::{Files, MANIFEST, SOURCE_LIST, unpack};
use crate::error::{Error, FileContext, Result};

const STAGING: &str = ".patgen-staging";
const JOURNAL: &str = "journal.json";

/// What a folder is to become.
pub struct Change {
    pub files: Files,
    /// The files there now that patgen wrote, and that go.
    pub earlier: Vec<String>,
}

/// Whether a folder is being written, or its writer was killed.
pub fn is_unfinished(folder: &Path) -> bool {
    folder.join(STAGING).exists()
}

/// Makes the change that `plan` gives, which is asked once no other writer has the folder. It is
/// told of the files that a killed writer may have left.
pub fn publish(folder: &Path, plan: impl FnOnce(Vec<String>) -> Result<Change>) -> Result<()> {
    let _exclusive = Exclusive::take(folder)?;
    let change = plan(read_journal(folder))?;
    check_free(folder, &change)?;
    swap(folder, &change)
}

fn read_journal(folder: &Path) -> Vec<String> {
    let journal = fs::read(folder.join(STAGING).join(JOURNAL)).unwrap_or_default();
    let mut names: Vec<String> = serde_json::from_slice(&journal).unwrap_or_default();
    names.retain(|name| name.split('/').all(is_plain_name));
    names
}

fn check_free(folder: &Path, change: &Change) -> Result<()> {
    let ours: FxHashSet<&String> = change.earlier.iter().collect();
    for name in change.files.keys() {
        let path = folder.join(name);
        if (path.symlink_metadata()).is_ok_and(|there| there.is_dir() || !ours.contains(name)) {
            return Err(Error::input(format!(
                "{} is in the way: patgen didn't write it, and won't replace it",
                path.display()
            ))
            .with_help("move it, or choose another folder"));
        }
    }
    Ok(())
}

fn swap(folder: &Path, change: &Change) -> Result<()> {
    let staging = folder.join(STAGING);
    let had_journal = staging.join(JOURNAL).exists();
    let outcome = stage(&staging, change).and_then(|()| rename_all(folder, &staging, change));
    // A journal that was there is still needed if the folder is as it was.
    let spent = match outcome.is_err() && had_journal {
        true => staging.join("new"),
        false => staging,
    };
    let _ = fs::remove_dir_all(spent);
    let names = change.earlier.iter().chain(change.files.keys());
    let subfolders: BTreeSet<_> = names
        .filter_map(|name| name.rsplit_once('/'))
        .map(|parts| parts.0)
        .collect();
    for subfolder in subfolders.into_iter().rev() {
        // Only an empty one goes.
        let _ = fs::remove_dir(folder.join(subfolder));
    }
    outcome
}

/// Writes everything beside its place, so that only renames are left to fail.
fn stage(staging: &Path, change: &Change) -> Result<()> {
    let _ = fs::remove_dir_all(staging.join("new"));
    unpack(&change.files, &staging.join("new"))?;
    let names: Vec<_> = change.earlier.iter().chain(change.files.keys()).collect();
    let journal = serde_json::json!(names).to_string();
    replace_file(&staging.join(JOURNAL), journal.as_bytes())
}

fn rename_all(folder: &Path, staging: &Path, change: &Change) -> Result<()> {
    let rank = |&name: &&String| match name.rsplit('/').next() {
        Some(MANIFEST) => (0, name.clone()),
        Some(SOURCE_LIST) => (1, name.clone()),
        _ => (2, name.clone()),
    };
    let is_there =
        |name: &&String| (folder.join(name).symlink_metadata()).is_ok_and(|there| !there.is_dir());
    let mut going: Vec<_> = change.earlier.iter().filter(is_there).collect();
    going.sort_by_cached_key(rank);
    going.dedup();
    let mut coming: Vec<_> = change.files.keys().collect();
    coming.sort_by_cached_key(rank);

    let out = (going.iter().enumerate())
        .map(|(index, name)| (folder.join(name), staging.join(index.to_string())));
    let back =
        (coming.iter().rev()).map(|name| (staging.join("new").join(name), folder.join(name)));
    let moves: Vec<(PathBuf, PathBuf)> = out.chain(back).collect();
    for (done, (from, to)) in moves.iter().enumerate() {
        let parent = to
            .parent()
            .filter(|&parent| parent != folder && parent != staging);
        let made = parent.map_or(Ok(()), fs::create_dir_all);
        if let Err(cause) = made.and_then(|()| fs::rename(from, to)) {
            for (from, to) in moves[..done].iter().rev() {
                let _ = fs::rename(to, from);
            }
            return Err(cause).writing(folder);
        }
    }
    Ok(())
}

/// The folder that a file is in.
pub fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Whether a path is that of a device, a pipe or a link, which must stay what it is.
fn is_special(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|there| !there.is_file())
}

/// A file that is written bit by bit, and appears whole or not at all.
pub struct OutputFile {
    path: PathBuf,
    destination: Destination,
}

enum Destination {
    /// A file beside it, which will take its place.
    Beside(NamedTempFile),
    Itself(fs::File),
}

impl OutputFile {
    /// For one that the user named.
    pub fn create(path: &Path) -> Result<Self> {
        if is_special(path) {
            return Ok(Self {
                path: path.into(),
                destination: Destination::Itself(fs::File::create(path).writing(path)?),
            });
        }
        Self::replacing(path)
    }

    fn replacing(path: &Path) -> Result<Self> {
        let file = tempfile::Builder::new()
            .prefix(".patgen")
            .make_in(folder_of(path), |path| fs::File::create_new(path))
            .writing(path)?;
        Ok(Self {
            path: path.into(),
            destination: Destination::Beside(file),
        })
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match &mut self.destination {
            Destination::Beside(file) => file,
            Destination::Itself(file) => file,
        }
    }

    pub fn finish(self) -> Result<()> {
        let Destination::Beside(file) = self.destination else {
            return Ok(());
        };
        let persisted = file.persist(&self.path).map_err(|failed| failed.error);
        persisted.map(drop).writing(&self.path)
    }

    fn fill(mut self, content: &[u8]) -> Result<()> {
        self.writer().write_all(content).writing(&self.path)?;
        self.finish()
    }
}

/// Writes one file that the user named, whole or not at all.
pub fn write_file(path: &Path, content: &[u8]) -> Result<()> {
    // To open a pipe may take for ever, and a signal must get through then.
    let _signals = (!is_special(path)).then(HeldSignals::new);
    OutputFile::create(path)?.fill(content)
}

fn replace_file(path: &Path, content: &[u8]) -> Result<()> {
    OutputFile::replacing(path)?.fill(content)
}
