//! Changes a folder all at once or not at all, and never touches a file of the user's.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Files, MANIFEST, unpack};
use crate::error::{Error, FileContext, Result};

/// Puts `files` into `folder`, and removes the `earlier` ones, which patgen wrote.
pub fn publish(folder: &Path, files: &Files, earlier: &[String]) -> Result<()> {
    if folder.symlink_metadata().is_err() && create(folder, files).is_ok() {
        return Ok(());
    }
    let ours: rustc_hash::FxHashSet<&String> = earlier.iter().collect();
    for name in files.keys() {
        let path = folder.join(name);
        if (path.symlink_metadata()).is_ok_and(|there| there.is_dir() || !ours.contains(name)) {
            return Err(Error::input(format!(
                "{} is in the way: patgen didn't write it, and won't replace it",
                path.display()
            ))
            .with_help("move it, or choose another folder"));
        }
    }
    let existed = folder.exists();
    fs::create_dir_all(folder).writing(folder)?;
    let outcome = swap(folder, files, earlier);
    if outcome.is_err() && !existed {
        // Only an empty folder goes.
        let _ = fs::remove_dir(folder);
    }
    outcome
}

/// Makes a folder that isn't there yet, beside its place and then by one rename.
fn create(folder: &Path, files: &Files) -> Result<()> {
    let parent = folder
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    let staging = tempfile::Builder::new()
        .prefix(".patgen")
        .tempdir_in(parent.unwrap_or(Path::new(".")));
    let staging = staging.writing(folder)?;
    let new = staging.path().join("new");
    unpack(files, &new)?;
    fs::rename(new, folder).writing(folder)
}

/// Writes everything beside its place first, so that only renames are left to fail.
fn swap(folder: &Path, files: &Files, earlier: &[String]) -> Result<()> {
    let staging = tempfile::Builder::new()
        .prefix(".patgen")
        .tempdir_in(folder);
    let staging = staging.writing(folder)?;
    let new = staging.path().join("new");
    unpack(files, &new)?;

    let present = (earlier.iter().map(|name| folder.join(name)))
        .filter(|path| path.symlink_metadata().is_ok_and(|there| !there.is_dir()));
    let mut moves: Vec<(PathBuf, PathBuf)> = (present.enumerate())
        .map(|(index, path)| (path, staging.path().join(index.to_string())))
        .collect();
    // The manifest lands first, so that it owns the rest even if the process is killed.
    let mut names: Vec<&String> = files.keys().collect();
    names.sort_by_key(|name| *name != MANIFEST);
    moves.extend(names.iter().map(|name| (new.join(name), folder.join(name))));

    for (done, (from, to)) in moves.iter().enumerate() {
        let parent = to.parent().unwrap_or(folder);
        if let Err(cause) = fs::create_dir_all(parent).and_then(|()| fs::rename(from, to)) {
            for (from, to) in moves[..done].iter().rev() {
                let _ = fs::rename(to, from);
            }
            return Err(cause).writing(folder);
        }
    }
    for name in earlier {
        if let Some((subfolder, _)) = name.split_once('/') {
            let _ = fs::remove_dir(folder.join(subfolder));
        }
    }
    Ok(())
}

/// Writes one file that the user named, whole or not at all.
pub fn write_file(path: &Path, content: &[u8]) -> Result<()> {
    // A device, a pipe or a link must stay what it is.
    if path.symlink_metadata().is_ok_and(|there| !there.is_file()) {
        return fs::write(path, content).writing(path);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let mut file = tempfile::Builder::new()
        .prefix(".patgen")
        .make_in(folder.unwrap_or(Path::new(".")), |path| {
            fs::File::create_new(path)
        })
        .writing(path)?;
    file.write_all(content).writing(path)?;
    file.persist(path)
        .map(drop)
        .map_err(|failed| failed.error)
        .writing(path)
}
