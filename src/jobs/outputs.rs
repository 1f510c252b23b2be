//! The single files that a job is asked to write.

use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::bundle::{self, folder_of};
use crate::error::{Error, FileContext, Result};

/// Refuses, before the long work that would fill them, files that can't be written or that would
/// take the place of an input, of a core's file, or of one another.
pub fn check(outputs: &[Option<&Path>], inputs: &[PathBuf]) -> Result<()> {
    let mut places = Vec::new();
    for &path in outputs.iter().flatten() {
        let refuse = |cause: &str| {
            Err(Error::input(format!(
                "can't write {}: {cause}",
                path.display()
            )))
        };
        if path.is_dir() {
            return refuse("it is a folder");
        }
        let folder = folder_of(path).canonicalize().writing(path)?;
        // Nothing is lost by writing to a device or a pipe.
        if path.exists() && !path.is_file() {
            continue;
        }
        let place = (path.canonicalize())
            .unwrap_or_else(|_| folder.join(path.file_name().unwrap_or_default()));
        if inputs.iter().any(|input| is_read_as(path, input)) {
            return refuse("it is an input");
        }
        if bundle::is_part_of_a_core(&place) {
            return refuse("it is a file of a core");
        }
        if places.contains(&place) {
            return refuse("it is named for two outputs");
        }
        places.push(place);
    }
    Ok(())
}

/// Whether a file is an input under any name. `-` is standard input.
pub fn is_read_as(file: &Path, input: &Path) -> bool {
    // Opening a pipe to compare it would wait for its other end.
    let open = |path: &Path| Handle::from_path(Some(path).filter(|path| path.is_file())?).ok();
    let input = match input == Path::new("-") {
        true => Handle::stdin().ok(),
        false => open(input),
    };
    input.is_some() && input == open(file)
}

/// Writes the JSON of `--stats`, if it was asked for.
pub fn write_stats(path: Option<&Path>, stats: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(stats).expect("figures are plain data") + "\n";
    path.map_or(Ok(()), |path| bundle::write_file(path, json.as_bytes()))
}
