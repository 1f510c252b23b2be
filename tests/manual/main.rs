//! The README and the manual, as a new user meets them.

mod commands;
#[path = "../common/mod.rs"]
mod common;
mod links;
mod setup;

use std::path::PathBuf;

use common::{files_in, source};

/// Every page, with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["", "docs", "docs/engines", "examples/nic", "examples/ulx3s"];
    let paths = folders
        .iter()
        .flat_map(|folder| files_in(&source(folder), ".md"));
    let page = |path: String| (path.clone().into(), std::fs::read_to_string(path).unwrap());
    paths.map(page).collect()
}
