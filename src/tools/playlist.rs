//! The bus scripts that a simulation plays, and the sets that they lead to.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::bundle::{Bundle, Files, LOAD_SCRIPT, START, TESTBENCH, folder_of};
use crate::bus::{self, Step};
use crate::error::{Error, Result};
use crate::pattern::RuleSet;
use crate::spec::Spec;

pub struct Playlist {
    /// The set at the start of the traffic, and after each update.
    pub sets: Vec<RuleSet>,
    /// Each script's path, and its steps with their lines. A load comes first.
    scripts: Vec<(PathBuf, Vec<(usize, Step)>)>,
    loads: bool,
}

impl Playlist {
    pub fn read(bundle: &Bundle, load: Option<&Path>, updates: &[PathBuf]) -> Result<Self> {
        let spec = &bundle.spec;
        let own = spec.start_empty.then(|| bundle.folder.join(LOAD_SCRIPT));
        let load = load.map(Path::to_owned).or(own);
        let mut playlist = Self {
            sets: Vec::new(),
            scripts: Vec::new(),
            loads: load.is_some(),
        };
        if load.is_none() {
            playlist.sets.push(bundle.manifest.set()?);
        }
        for path in load.iter().chain(updates) {
            if !spec.loadable {
                return Err(Error::input(
                    "only a --loadable core has a port to play a script on",
                ));
            }
            playlist.scripts.push((path.clone(), bus::parse(path)?));
            playlist
                .sets
                .push(Bundle::open(folder_of(path))?.manifest.set()?);
        }
        Ok(playlist)
    }

    /// The file that `sim/player.v` plays, with the updates spread over so many packets.
    pub fn steps(&self, spec: &Spec, packets: usize) -> Files {
        let mut text = String::new();
        for (index, (_, steps)) in self.scripts.iter().enumerate() {
            let update = index.checked_sub(usize::from(self.loads));
            let mut put = |code: u8, numbers: [usize; 3], line: usize| {
                let _ = writeln!(
                    text,
                    "{code} {:x} {:x} {:x} {index:x} {line:x}",
                    numbers[0], numbers[1], numbers[2]
                );
            };
            if let Some(update) = update {
                put(3, [0, 0, (update + 1) * packets / (self.sets.len() + 1)], 0);
            }
            for &(line, step) in steps {
                match step {
                    Step::Write { address, data } => {
                        put(0, [address, 0, data].map(|n| n as usize), line)
                    }
                    Step::Expect {
                        address,
                        mask,
                        value,
                    } => put(1, [address, mask, value].map(|n| n as usize), line),
                    Step::Wait {
                        address,
                        mask,
                        value,
                    } => put(2, [address, mask, value].map(|n| n as usize), line),
                }
            }
            put(if update.is_some() { 4 } else { 5 }, [0; 3], 0);
        }
        let start = if self.loads { "" } else { START };
        spec.loadable
            .then(|| {
                (
                    format!("{TESTBENCH}/steps.txt"),
                    format!("{start}{text}").into(),
                )
            })
            .into_iter()
            .collect()
    }

    /// Names the file in a fault that starts with a script's number.
    pub fn explain(&self, fault: &str) -> String {
        let named = || {
            let (index, rest) = fault.strip_prefix("script ")?.split_once(':')?;
            Some(format!(
                "{}:{rest}",
                self.scripts.get(index.parse::<usize>().ok()?)?.0.display()
            ))
        };
        named().unwrap_or_else(|| fault.into())
    }
}
