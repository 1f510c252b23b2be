//! The output folder and its manifest.

mod digests;
mod entries;
mod exclusive;
mod flows;
mod manifest;
pub mod open_flow;
mod publish;
mod readme;
mod settings;
mod testbench;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::design::{Design, Stored};
use crate::error::{Error, FileContext, Result};
use crate::spec::Spec;
use digests::{image_digest, stamp_of};
pub use exclusive::leave_signals_to_this_thread;
pub use manifest::Manifest;
use publish::Change;
pub use publish::{OutputFile, folder_of, write_file};
pub use testbench::{START, Testbench};
pub use write::{Core, MAX_CHIPS, write};

pub const MANIFEST: &str = "patgen.json";
pub const SOURCE_LIST: &str = "files.f";
pub const LOAD_SCRIPT: &str = "load.bus";
pub const UPDATE_SCRIPT: &str = "update.bus";

/// The folder, inside an output folder, of an exported testbench, and the list of its files.
pub const TESTBENCH: &str = "testbench";
const TESTBENCH_LIST: &str = "testbench/patgen_files.json";

/// Files by their paths within a folder.
pub type Files = BTreeMap<String, Vec<u8>>;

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

/// Whether a path is that of a manifest, or of a file that one beside it or above it lists.
pub fn is_part_of_a_core(path: &Path) -> bool {
    path.ancestors().skip(1).take(2).any(|folder| {
        let Ok(manifest) = Manifest::read(&folder.join(MANIFEST)) else {
            return false;
        };
        let mut names = (manifest.files().cloned()).chain(testbench_files(folder));
        path == folder.join(MANIFEST) || names.any(|name| path == folder.join(name))
    })
}

/// Refuses to replace files of a folder if one of them is an input.
fn spare_inputs(folder: &Path, names: &[String], inputs: &[PathBuf]) -> Result<()> {
    let folder = folder.canonicalize().writing(folder)?;
    for input in inputs {
        let place = input.canonicalize().unwrap_or_default();
        let name = place.strip_prefix(&folder).ok().and_then(Path::to_str);
        if name.is_some_and(|name| names.iter().any(|own| own == name)) {
            return Err(Error::input(format!(
                "{} is an input, and would be replaced with the rest of its folder",
                input.display()
            )));
        }
    }
    Ok(())
}

/// An output folder, opened.
pub struct Bundle {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub spec: Spec,
}

impl Bundle {
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        if !path.exists() {
            let cause = match publish::is_unfinished(folder) {
                true => "it is being written, or its writer was killed".into(),
                false => format!("it has no {MANIFEST}"),
            };
            return Err(
                Error::input(format!("{} holds no core: {cause}", folder.display()))
                    .with_help("`patgen verilog RULES -o DIR` writes one"),
            );
        }
        let manifest = Manifest::read(&path)?;
        Ok(Self {
            folder: folder.to_owned(),
            spec: manifest.settings.spec()?,
            manifest,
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

    /// The Verilog. The user may have edited it, but none may be another core's.
    pub fn sources(&self) -> Result<Files> {
        let sources = self.read(&self.manifest.sources, "source file")?;
        for (name, source) in &sources {
            if stamp_of(source).is_some_and(|own| self.manifest.stamps.get(name) != Some(&own)) {
                return Err(self.not_whole(name, "was written for another core"));
            }
        }
        Ok(sources)
    }

    fn not_whole(&self, name: &str, cause: &str) -> Error {
        Error::input(format!("{} {cause}", self.folder.join(name).display()))
            .with_help("`patgen verilog` writes the folder again")
    }

    /// The images, which must all be as patgen wrote them.
    pub fn unaltered_images(&self) -> Result<Files> {
        let images = self.images()?;
        match self.altered(&images).first() {
            Some(name) => Err(self.not_whole(name, "is not as patgen wrote it")),
            None => Ok(images),
        }
    }

    /// The core with the tables that this folder has, if they can be told from it.
    pub fn design(&self, spec: &Spec) -> Result<Option<Design>> {
        let manifest = &self.manifest;
        let images = self.unaltered_images()?;
        let set = manifest.set()?;
        let stored = match (&manifest.loading, &manifest.layout) {
            (Some(loading), _) => Stored::Loadable(loading),
            (None, Some(layout)) => Stored::Fixed(layout),
            (None, None) => {
                // Such tables follow from the set and the settings.
                let design = Design::build(&set, spec)?;
                let digest = |(name, image): (String, Vec<u8>)| (name, image_digest(&image));
                let digests: BTreeMap<_, _> = design.images().into_iter().map(digest).collect();
                return Ok((digests == manifest.images).then_some(design));
            }
        };
        Design::reopen(&set, spec, stored, &images).map(Some)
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
    pub fn export_testbench(&self, mut files: Files, inputs: &[PathBuf]) -> Result<()> {
        let names: Vec<&str> = files
            .keys()
            .map(String::as_str)
            .chain([TESTBENCH_LIST])
            .collect();
        let listing = serde_json::json!(names).to_string();
        files.insert(TESTBENCH_LIST.into(), listing.into());
        publish::publish(&self.folder, |mut earlier| {
            if Bundle::open(&self.folder)?.manifest.to_json() != self.manifest.to_json() {
                return Err(self.not_whole(MANIFEST, "was replaced in the meantime"));
            }
            earlier.retain(|name| Path::new(name).starts_with(TESTBENCH));
            earlier.extend(testbench_files(&self.folder));
            spare_inputs(&self.folder, &earlier, inputs)?;
            Ok(Change { files, earlier })
        })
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
