//! A mock of a PCI resource: a file with a core's registers in it.

use std::fs::File;
use std::os::unix::fs::FileExt;

use super::Sandbox;

/// The core's place in the file.
pub const OFFSET: u64 = 0x10_0000;

const COMMIT: u64 = 0x10;

pub struct Card(File);

impl Card {
    /// The file `resource2`, with the core of a folder as it is after its set was loaded.
    pub fn new(sandbox: &Sandbox, core: &str) -> Self {
        sandbox.write("resource2", vec![0; OFFSET as usize + 2 * 4096]);
        let file = File::options()
            .read(true)
            .write(true)
            .open(sandbox.path("resource2"));
        let card = Self(file.unwrap());
        let loading = &sandbox.json(&format!("{core}/patgen.json"))["loading"];
        card.set(0x00, 0x5047_454e);
        card.set(0x04, loading["identity"].as_u64().unwrap() as u32);
        card.set(0x08, loading["set_hash"].as_u64().unwrap() as u32);
        card
    }

    pub fn set(&self, address: u64, word: u32) {
        self.0
            .write_all_at(&word.to_ne_bytes(), OFFSET + address)
            .unwrap();
    }

    pub fn get(&self, address: u64) -> u32 {
        let mut bytes = [0; 4];
        self.0.read_exact_at(&mut bytes, OFFSET + address).unwrap();
        u32::from_ne_bytes(bytes)
    }

    /// Does some work, and meanwhile answers each commit as a core whose packets have closed.
    pub fn serving<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        std::thread::scope(|scope| {
            let worker = scope.spawn(work);
            while !worker.is_finished() {
                if self.get(COMMIT) != 0 {
                    self.set(COMMIT, 0);
                }
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            worker.join().unwrap()
        })
    }
}
