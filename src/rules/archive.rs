//! A `.tar.gz` of rules, or a ClamAV database, read like a folder.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::{GzDecoder, MultiGzDecoder};

use super::files::is_rule_file;
use super::source::{MAX_FILE_SIZE, Source};
use crate::error::{Error, FileContext, Result};
use crate::pattern::text::{counted, excerpt};

/// The most that an archive may unpack to.
const MAX_UNPACKED: u64 = 4 * MAX_FILE_SIZE;

const GZIP_MAGIC: [u8; 3] = [0x1f, 0x8b, 8];

/// A `.cvd` or `.cld` starts with a header of this size, and goes on with a tar, packed or not.
const DATABASE_HEADER: u64 = 512;
const DATABASE_MAGIC: &[u8] = b"ClamAV-VDB:";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    TarGz,
    ClamavDatabase,
}

impl Kind {
    /// What a file is, if it is an archive. A pipe is never opened twice to find out.
    pub fn of(path: &Path) -> Option<Self> {
        let mut start = [0; DATABASE_MAGIC.len()];
        let mut file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
        file.read_exact(&mut start).ok()?;
        match &start[..] {
            DATABASE_MAGIC => Some(Self::ClamavDatabase),
            start => start.starts_with(&GZIP_MAGIC).then_some(Self::TarGz),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::TarGz => ".tar.gz",
            Self::ClamavDatabase => "ClamAV database",
        }
    }

    fn unpacked(self, file: File) -> io::Result<Box<dyn Read>> {
        let mut input = BufReader::new(file);
        if self == Self::TarGz {
            return Ok(Box::new(MultiGzDecoder::new(input)));
        }
        io::copy(&mut (&mut input).take(DATABASE_HEADER), &mut io::sink())?;
        Ok(match input.fill_buf()?.starts_with(&GZIP_MAGIC) {
            true => Box::new(GzDecoder::new(input)),
            false => Box::new(input),
        })
    }

    /// How a member that isn't read is named. A database's has a signature on each line.
    fn describe(self, name: &Path, member: impl Read) -> io::Result<String> {
        let is_about_it = (name.extension()).is_none_or(|end| end == "info" || end == "cfg");
        if self == Self::TarGz || is_about_it {
            return Ok(name.display().to_string());
        }
        let mut member = BufReader::new(member);
        let mut lines = 0;
        while member.skip_until(b'\n')? > 0 {
            lines += 1;
        }
        Ok(match name.extension().is_some_and(|end| end == "cbc") {
            true => format!("{} (1 program)", name.display()),
            false => format!("{} ({})", name.display(), counted(lines, "signature")),
        })
    }
}

/// The archive's rule files, at any depth, in byte order of their paths; and the names of its other
/// files. Nothing is unpacked to disk.
pub fn read(path: &Path, kind: Kind) -> Result<(Vec<Source>, Vec<String>)> {
    let damaged = |cause: io::Error| {
        let cause = excerpt(cause.to_string().as_bytes(), 80);
        let path = path.display();
        let kind = kind.name();
        Error::input(format!("{path}: not a whole {kind}: {cause}"))
    };
    let input = kind.unpacked(File::open(path).reading(path)?);
    let mut archive = tar::Archive::new(input.map_err(damaged)?.take(MAX_UNPACKED));
    let mut files = Vec::new();
    let mut others = Vec::new();
    let mut held = 0;
    for member in archive.entries().map_err(damaged)? {
        let mut member = member.map_err(damaged)?;
        let name = member.path().map_err(damaged)?;
        let name = name.strip_prefix(".").unwrap_or(&name).to_owned();
        let member_type = member.header().entry_type();
        let wanted = member_type.is_file() && is_rule_file(&name);
        held = member
            .size()
            .saturating_mul(wanted.into())
            .saturating_add(held);
        let end = member.raw_file_position().saturating_add(member.size());
        if end > MAX_UNPACKED || held > MAX_FILE_SIZE {
            return Err(Error::input(format!(
                "{}: an archive may unpack to {} MB, and its rule files to {}",
                path.display(),
                MAX_UNPACKED >> 20,
                MAX_FILE_SIZE >> 20
            )));
        }
        if wanted {
            let mut bytes = Vec::with_capacity(member.size() as usize);
            member.read_to_end(&mut bytes).map_err(damaged)?;
            if (bytes.len() as u64) < member.size() {
                return Err(damaged(io::ErrorKind::UnexpectedEof.into()));
            }
            files.push((format!("{}/{}", path.display(), name.display()), bytes));
        } else if !member_type.is_dir() && !member_type.is_pax_global_extensions() {
            others.push(kind.describe(&name, member).map_err(damaged)?);
        }
    }
    // The checksum comes last.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(damaged)?;
    files.sort_by(|a, b| a.0.cmp(&b.0));
    let sources = (files.into_iter()).map(|(name, bytes)| Source::new(Path::new(&name), bytes));
    Ok((sources.collect::<Result<_>>()?, others))
}
