//! YAML files: patterns, projects and targets.

mod mapping;
mod patterns;
mod tree;

use std::path::Path;

pub use mapping::{Mapping, built_in};
pub(super) use patterns::read;

/// Whether a file's name says that it is YAML.
pub fn has_extension(path: &Path) -> bool {
    let is =
        |end: &std::ffi::OsStr| end.eq_ignore_ascii_case("yaml") || end.eq_ignore_ascii_case("yml");
    path.extension().is_some_and(is)
}
