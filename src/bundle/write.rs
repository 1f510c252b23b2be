//! From designs to the files of an output folder.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::digests::{image_digest, stamp_of, stamped};
use super::publish::{Change, publish};
use super::{Files, LOAD_SCRIPT, MANIFEST, Manifest, flows, testbench_files};
use crate::design::Design;
use crate::error::Result;
use crate::rules::ReadOptions;

/// Whether the folder has a file of some name that is the user's own.
type IsUsers<'a> = &'a (dyn Fn(&str) -> bool + Sync);

/// The most cores that one set is split over.
pub const MAX_CHIPS: usize = 64;

/// A core that is to be written.
pub struct Core<'a> {
    pub design: &'a Design,
    pub reading: &'a ReadOptions,
    /// Its Verilog, in the order of `files.f`.
    pub sources: Vec<(String, Vec<u8>)>,
    /// Other files that go with it.
    pub others: Vec<(String, Vec<u8>)>,
    /// Its number, if it is one of the chips of a set.
    pub chip: Option<usize>,
    /// The manifest that came with its Verilog, if that is a running core's.
    pub running: Option<&'a Manifest>,
}

impl<'a> Core<'a> {
    pub fn new(design: &'a Design, reading: &'a ReadOptions) -> Self {
        let modules = design.modules().into_iter();
        Self {
            design,
            reading,
            sources: (modules.map(|module| (module.file_name(), stamped(module.text)))).collect(),
            others: Vec::new(),
            chip: None,
            running: None,
        }
    }

    /// Where it goes, of an output folder.
    pub fn folder(&self, output: &Path) -> PathBuf {
        self.chip
            .map_or(output.into(), |chip| output.join(chip_folder(chip)))
    }

    fn files(self, is_users: IsUsers) -> Files {
        let design = self.design;
        let (mut files, script) = rayon::join(|| self.described(is_users), || design.load_script());
        files.extend(script.map(|script| (LOAD_SCRIPT.into(), script)));
        files
    }

    /// All its files but the script that loads it, which is only listed.
    fn described(mut self, is_users: IsUsers) -> Files {
        let design = self.design;
        let mut manifest = Manifest::new(design, self.reading);
        manifest.chip = self.chip;
        if let Some(running) = self.running {
            manifest.keep_figures_of(running);
        }
        for (name, source) in &self.sources {
            manifest.sources.push(name.clone());
            (manifest.stamps).extend(stamp_of(source).map(|stamp| (name.clone(), stamp)));
        }
        let mut files: Files = self.sources.into_iter().collect();
        let images = design.images().into_par_iter();
        let images: Vec<_> = images
            .map(|image| (image_digest(&image.1), image))
            .collect();
        for (digest, (name, image)) in images {
            manifest.images.insert(name.clone(), digest);
            files.insert(name, image);
        }
        let images = manifest.images.keys().collect();
        let flows = flows::files(design, &manifest.sources, images, is_users);
        let documents = flows.into_iter().chain(design.documents());
        (self.others).extend(documents.map(|(name, text)| (name, text.into())));
        manifest.other_files = self.others.iter().map(|other| other.0.clone()).collect();
        (manifest.other_files).extend(design.loading.as_ref().map(|_| LOAD_SCRIPT.into()));
        files.extend(self.others);
        files.insert(MANIFEST.into(), manifest.to_json());
        files
    }
}

fn chip_folder(chip: usize) -> String {
    format!("chip{chip}")
}

/// A file's name within the output folder.
fn within(chip: Option<usize>, name: &str) -> String {
    chip.map_or(name.into(), |chip| format!("{}/{name}", chip_folder(chip)))
}

/// Writes one core, or the chips of one set, in place of the core or the chips that `output` has.
/// Gives the folders of the chips that stay because they may be cores in their own right.
pub fn write(output: &Path, cores: Vec<Core>, inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut staying = Vec::new();
    publish(output, |left_over| {
        let mut change = Change {
            files: Files::new(),
            earlier: left_over,
        };
        for chip in [None].into_iter().chain((0..MAX_CHIPS).map(Some)) {
            let folder = output.join(within(chip, ""));
            let is_wanted = chip.is_none() || cores.iter().any(|core| core.chip == chip);
            let manifest = match earlier_manifest(&folder) {
                Ok(Some(manifest)) if is_wanted || manifest.chip == chip => manifest,
                Ok(None) => continue,
                Err(error) if is_wanted => return Err(error),
                _ => {
                    staying.push(folder);
                    continue;
                }
            };
            // An exported testbench expects the earlier core's matches, so it goes with that core.
            let names = (manifest.files().cloned()).chain(testbench_files(&folder));
            let names = names.chain([MANIFEST.into()]);
            change.earlier.extend(names.map(|name| within(chip, &name)));
        }
        super::spare_inputs(output, &change.earlier, inputs)?;
        for core in cores {
            let chip = core.chip;
            let is_users = |name: &str| {
                let name = within(chip, name);
                !change.earlier.contains(&name) && output.join(name).exists()
            };
            let files = core.files(&is_users).into_iter();
            (change.files).extend(files.map(|(name, content)| (within(chip, &name), content)));
        }
        Ok(change)
    })?;
    Ok(staying)
}

fn earlier_manifest(folder: &Path) -> Result<Option<Manifest>> {
    let path = folder.join(MANIFEST);
    let manifest = path.exists().then(|| Manifest::read(&path)).transpose();
    manifest.map_err(|error| {
        error.with_help("patgen replaces only what it wrote: choose another folder with -o")
    })
}
