//! The output folder and its manifest.

mod entries;
mod flows;
mod manifest;
mod publish;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use crate::error::{Error, FileContext, Result};
use crate::pattern::text;
use crate::rules::ReadOptions;
use crate::shell::Design;
pub use manifest::Manifest;
pub use publish::write_file;

pub const MANIFEST: &str = "patgen.json";
pub const SOURCE_LIST: &str = "files.f";
const MAKEFILE: &str = "Makefile";
pub const LOAD_SCRIPT: &str = "load.bus";
pub const UPDATE_SCRIPT: &str = "update.bus";

/// The folder, inside an output folder, of an exported testbench, and the list of its files.
pub const TESTBENCH: &str = "testbench";
const TESTBENCH_LIST: &str = "testbench/patgen_files.json";

/// Files by their paths within a folder.
pub type Files = BTreeMap<String, Vec<u8>>;

/// A core's files, and its manifest with them listed. `others` are files that go with it.
fn files(
    folder: &Path,
    design: &Design,
    reading: &ReadOptions,
    sources: Vec<(String, Vec<u8>)>,
    others: Vec<(String, Vec<u8>)>,
) -> Files {
    let (mut files, script) = rayon::join(
        || described(folder, design, reading, sources, others),
        || design.load_script(),
    );
    files.extend(script.map(|script| (LOAD_SCRIPT.into(), script)));
    files
}

/// All of those but the script that loads it, which is only listed.
fn described(
    folder: &Path,
    design: &Design,
    reading: &ReadOptions,
    sources: Vec<(String, Vec<u8>)>,
    mut others: Vec<(String, Vec<u8>)>,
) -> Files {
    let top = &design.settings.top;
    let mut manifest = Manifest::new(design, reading);
    manifest.sources = sources.iter().map(|source| source.0.clone()).collect();
    let mut files: Files = sources.into_iter().collect();
    let hash = design.loading().map(|loading| loading.hash_image());
    let memories: Vec<_> = design.memories().chain(&hash).collect();
    let images = memories
        .par_iter()
        .flat_map_iter(|memory| memory.images(top, &design.target));
    for (digest, (name, image)) in images
        .map(|image| (image_digest(&image.1), image))
        .collect::<Vec<_>>()
    {
        manifest.images.insert(name.clone(), digest);
        files.insert(name, image);
    }
    let mut flows = flows::files(design, &manifest.sources, manifest.images.keys().collect());
    // A Makefile of the user's own stays, and the core's gets another name.
    let is_ours = |earlier: Manifest| earlier.other_files.iter().any(|name| name == MAKEFILE);
    if folder.join(MAKEFILE).exists() && !Manifest::read(&folder.join(MANIFEST)).is_ok_and(is_ours)
    {
        flows
            .iter_mut()
            .filter(|file| file.0 == MAKEFILE)
            .for_each(|file| file.0 = format!("{top}.mk"));
    }
    others.extend(
        flows
            .into_iter()
            .chain(design.matcher().documents(top))
            .map(|(name, text)| (name, text.into())),
    );
    manifest.other_files = others.iter().map(|other| other.0.clone()).collect();
    manifest
        .other_files
        .extend(design.loading().map(|_| LOAD_SCRIPT.into()));
    files.extend(others);
    files.insert(MANIFEST.into(), manifest.to_json());
    files
}

/// Writes a core into `folder`, in place of any earlier one.
pub fn write(folder: &Path, design: &Design, reading: &ReadOptions) -> Result<()> {
    let sources = design
        .modules()
        .into_iter()
        .map(|module| (module.file_name(), module.text.into()));
    write_with(folder, design, reading, sources.collect(), Vec::new())
}

/// The same, with its Verilog given, and with more files.
pub fn write_with(
    folder: &Path,
    design: &Design,
    reading: &ReadOptions,
    sources: Vec<(String, Vec<u8>)>,
    others: Vec<(String, Vec<u8>)>,
) -> Result<()> {
    let files = &files(folder, design, reading, sources, others);
    // An exported testbench expects the earlier core's matches, so it goes with that core.
    let mut earlier = testbench_files(folder);
    if folder.join(MANIFEST).exists() {
        let manifest = Manifest::read(&folder.join(MANIFEST)).map_err(|error| {
            error.with_help("patgen replaces only what it wrote: choose another folder with -o")
        })?;
        earlier.extend(manifest.files().cloned());
        earlier.push(MANIFEST.into());
    }
    publish::publish(folder, files, &earlier)
}

/// The files of a testbench that was exported into `folder`.
fn testbench_files(folder: &Path) -> Vec<String> {
    let listing = std::fs::read(folder.join(TESTBENCH_LIST)).unwrap_or_default();
    let mut names: Vec<String> = serde_json::from_slice(&listing).unwrap_or_default();
    let prefix = format!("{TESTBENCH}/");
    names.retain(|name| {
        name.strip_prefix(&prefix)
            .is_some_and(manifest::is_plain_name)
    });
    names
}

/// A digest of an image's words, whatever its line ends.
fn image_digest(image: &[u8]) -> String {
    let mut digest = Sha256::new();
    if !image.starts_with(b"\n")
        && image.ends_with(b"\n")
        && image
            .iter()
            .zip(&image[1..])
            .fold(true, |is_clean, (&byte, &next)| {
                is_clean & ((byte > b' ') | (byte == b'\n') & (next > b' '))
            })
    {
        return text::hex(&digest.chain_update(image).finalize()[..8]);
    }
    for word in image
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
    {
        digest.update(word);
        digest.update(b"\n");
    }
    text::hex(&digest.finalize()[..8])
}

/// An output folder, opened.
pub struct Bundle {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

impl Bundle {
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        if !path.exists() {
            return Err(Error::input(format!(
                "{} holds no core: it has no {MANIFEST}",
                folder.display()
            ))
            .with_help("`patgen verilog RULES -o DIR` writes one"));
        }
        Ok(Self {
            folder: folder.to_owned(),
            manifest: Manifest::read(&path)?,
        })
    }

    fn read<'a>(&self, names: impl IntoIterator<Item = &'a String>, kind: &str) -> Result<Files> {
        let read = |name: &String| {
            let path = self.folder.join(name);
            let content = std::fs::read(&path);
            if content.is_err() && !path.exists() {
                return Err(
                    Error::input(format!("the {kind} {} is missing", path.display()))
                        .with_help("`patgen verilog` writes the folder again"),
                );
            }
            Ok((name.clone(), content.reading(&path)?))
        };
        let names: Vec<_> = names.into_iter().collect();
        // In order, so that the same error comes first every time.
        names
            .into_par_iter()
            .map(read)
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }

    pub fn sources(&self) -> Result<Files> {
        self.read(&self.manifest.sources, "source file")
    }

    pub fn images(&self) -> Result<Files> {
        self.read(self.manifest.images.keys(), "memory image")
    }

    /// Those of the core's `images` whose words are not what patgen wrote.
    pub fn altered(&self, images: &Files) -> Vec<String> {
        let changed = |(name, image): &(&String, &Vec<u8>)| {
            self.manifest.images.get(*name) != Some(&image_digest(image))
        };
        (images
            .par_iter()
            .filter(changed)
            .map(|(name, _)| name.clone()))
        .collect()
    }

    /// Writes files under `testbench/`, in place of an earlier export's.
    pub fn export_testbench(&self, mut files: Files) -> Result<()> {
        let names: Vec<&str> = files
            .keys()
            .map(String::as_str)
            .chain([TESTBENCH_LIST])
            .collect();
        let listing = serde_json::json!(names).to_string();
        files.insert(TESTBENCH_LIST.into(), listing.into());
        publish::publish(&self.folder, &files, &testbench_files(&self.folder))
    }
}

/// Writes files into a scratch folder.
pub fn unpack(files: &Files, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).writing(folder)?;
    files.par_iter().try_for_each(|(name, content)| {
        let path = folder.join(name);
        if name.contains('/') {
            std::fs::create_dir_all(path.parent().unwrap_or(folder)).writing(&path)?;
        }
        std::fs::write(&path, content).writing(&path)
    })
}
