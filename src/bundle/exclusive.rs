//! Keeps other writers, and signals, out while a folder changes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::error::{FileContext, Result};

/// A folder that exists, and that no other patgen is writing.
pub struct Exclusive {
    /// The folder, if it was made for this.
    made: Option<PathBuf>,
    _lock: Option<File>,
    _signals: HeldSignals,
}

impl Exclusive {
    /// Waits for the folder, and makes it if it isn't there.
    pub fn take(folder: &Path) -> Result<Self> {
        loop {
            let made = (!folder.exists()).then(|| folder.to_owned());
            fs::create_dir_all(folder).writing(folder)?;
            // Where a file system has no locks, a single writer must still get through.
            let lock = File::open(folder).ok();
            let lock = lock.filter(|file| fs4::FileExt::lock(file).is_ok());
            // The writer before may have failed, and removed the folder that it made.
            if lock.as_ref().is_none_or(|file| is_at(file, folder)) {
                return Ok(Self {
                    made,
                    _lock: lock,
                    _signals: HeldSignals::new(),
                });
            }
        }
    }
}

impl Drop for Exclusive {
    fn drop(&mut self) {
        if let Some(folder) = &self.made {
            // Only an empty folder goes.
            let _ = fs::remove_dir(folder);
        }
    }
}

fn is_at(file: &File, path: &Path) -> bool {
    let own = file.try_clone().and_then(same_file::Handle::from_file);
    own.ok() == same_file::Handle::from_path(path).ok()
}

/// While this lives, its thread takes none of the signals that ask a program to end. They wait, if
/// no other thread takes them either.
pub struct HeldSignals {
    #[cfg(unix)]
    before: Option<nix::sys::signal::SigSet>,
}

impl HeldSignals {
    #[cfg(unix)]
    pub fn new() -> Self {
        use nix::sys::signal::{SigSet, SigmaskHow, Signal};
        let signals = [
            Signal::SIGHUP,
            Signal::SIGINT,
            Signal::SIGQUIT,
            Signal::SIGTERM,
        ];
        let before = SigSet::from_iter(signals).thread_swap_mask(SigmaskHow::SIG_BLOCK);
        Self {
            before: before.ok(),
        }
    }

    #[cfg(not(unix))]
    pub fn new() -> Self {
        Self {}
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        #[cfg(unix)]
        if let Some(before) = self.before {
            let _ = before.thread_set_mask();
        }
    }
}

/// Starts the worker threads so that they take no such signals, which leaves them to this thread.
pub fn leave_signals_to_this_thread() {
    let _inherited = HeldSignals::new();
    let _ = rayon::ThreadPoolBuilder::new().build_global();
}
