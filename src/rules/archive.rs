//! A `.tar.gz` of rules, read like a folder.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::source::{MAX_FILE_SIZE, Source, is_rule_file};
use crate::error::{Error, FileContext, Result};

/// The most that an archive may unpack to.
const MAX_UNPACKED: u64 = 4 * MAX_FILE_SIZE;

/// Whether a file is compressed with gzip. A pipe is never opened twice to find out.
pub fn is_archive(path: &Path) -> bool {
    let mut magic = [0; 3];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut magic))
            .is_ok()
        && magic == [0x1f, 0x8b, 8]
}

/// The archive's rule files, at any depth, in byte order of their paths. Nothing is unpacked to disk.
pub fn sources(path: &Path) -> Result<Vec<Source>> {
    let damaged = |cause: std::io::Error| {
        let cause = crate::pattern::text::excerpt(cause.to_string().as_bytes(), 80);
        Error::input(format!("{}: not a whole .tar.gz: {cause}", path.display()))
    };
    let too_large = || {
        Error::input(format!(
            "{}: an archive may unpack to {} MB, and each rule file to {}",
            path.display(),
            MAX_UNPACKED >> 20,
            MAX_FILE_SIZE >> 20
        ))
    };
    let mut archive = tar::Archive::new(
        MultiGzDecoder::new(BufReader::new(File::open(path).reading(path)?)).take(MAX_UNPACKED),
    );
    let mut files = Vec::new();
    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let name = entry.path().map_err(damaged)?.into_owned();
        let wanted = entry.header().entry_type().is_file() && is_rule_file(&name);
        if entry.raw_file_position().saturating_add(entry.size()) > MAX_UNPACKED
            || wanted && entry.size() > MAX_FILE_SIZE
        {
            return Err(too_large());
        }
        if wanted {
            let mut bytes = Vec::new();
            entry.read_to_end(&mut bytes).map_err(damaged)?;
            files.push((
                format!(
                    "{}/{}",
                    path.display(),
                    name.strip_prefix(".").unwrap_or(&name).display()
                ),
                bytes,
            ));
        }
    }
    // The checksum comes last.
    std::io::copy(&mut archive.into_inner(), &mut std::io::sink()).map_err(damaged)?;
    files.sort_by(|a, b| a.0.cmp(&b.0));
    files
        .into_iter()
        .map(|(name, bytes)| Source::new(Path::new(&name), bytes))
        .collect()
}
