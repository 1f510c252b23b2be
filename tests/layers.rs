//! The folders of `src/` import one way, in the order of the table in `docs/architecture.md`.

mod common;

use std::path::{Path, PathBuf};

use common::source;

/// Each row's folders.
fn documented() -> Vec<Vec<String>> {
    let manual = std::fs::read_to_string(source("docs/architecture.md")).unwrap();
    let rows = manual
        .lines()
        .skip_while(|line| !line.starts_with("| `src/`"))
        .skip(2);
    let folders = |row: &str| {
        let names = row.split('|').nth(1).unwrap().split(',');
        names
            .map(|name| name.trim_matches([' ', '`', '/']).to_owned())
            .collect()
    };
    rows.take_while(|line| !line.is_empty())
        .map(folders)
        .collect()
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else {
        return vec![path.to_owned()];
    };
    entries
        .flat_map(|entry| files_under(&entry.unwrap().path()))
        .collect()
}

/// What follows `crate::` in a file of a folder at some depth, or as many `super::` as come to the same.
fn imports(text: &str, depth: usize) -> Vec<&str> {
    let (code, _tests) = text
        .split_once("#[cfg(test)]\nmod tests {")
        .unwrap_or((text, ""));
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    let paths = roots
        .iter()
        .flat_map(|root| code.split(root.as_str()).skip(1));
    let first_name = |path| str::split(path, |c: char| !c.is_alphanumeric() && c != '_').next();
    paths.filter_map(first_name).collect()
}

#[test]
fn a_folder_imports_only_from_those_above_it() {
    let rows = documented();
    let root = source("src");
    let row_of = |folder: &str| {
        rows.iter()
            .position(|row| row.iter().any(|name| name == folder))
    };
    let mut checked = 0;
    for path in files_under(&root) {
        let parts: Vec<_> = path.strip_prefix(&root).unwrap().iter().collect();
        let [folder, .., name] = parts[..] else {
            continue;
        };
        let folder = folder.to_str().unwrap();
        let own = row_of(folder).unwrap_or_else(|| panic!("the table lacks {folder}"));
        let text = std::fs::read_to_string(&path).unwrap();
        for used in imports(&text, parts.len() - usize::from(name == "mod.rs")) {
            let is_above = row_of(used).is_some_and(|row| row < own);
            assert!(
                is_above || used == folder || used == "error",
                "{} imports from `{used}`",
                path.display()
            );
            checked += 1;
        }
    }
    assert!(checked > 100);
    for folder in rows.concat() {
        assert!(root.join(&folder).is_dir(), "there is no {folder}");
    }
}

#[test]
fn no_engine_or_stage_reads_a_file() {
    for path in
        ["engine", "checker", "spec", "stage", "design"].map(|name| source("src").join(name))
    {
        for path in files_under(&path) {
            let text = std::fs::read_to_string(&path).unwrap();
            for reader in [
                "fs::",
                "File::",
                "traffic::read",
                "traffic::collect",
                "Target::named",
            ] {
                assert!(!text.contains(reader), "{} has {reader}", path.display());
            }
        }
    }
}

#[test]
fn only_the_family_of_rams_declares_one() {
    let is_array = |line: &str| {
        line.trim_start().starts_with("reg ") && line.ends_with("];") && !line.contains('=')
    };
    for path in files_under(&source("templates")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let mut lines = text.lines().zip(text.lines().skip(1));
        let has_ram = lines.any(|(before, line)| is_array(line) && !before.contains("mem2reg"));
        let is_in_family =
            path.parent().unwrap().ends_with("ram") && path.extension().unwrap() == "v";
        assert_eq!(has_ram, is_in_family, "{}", path.display());
    }
}
