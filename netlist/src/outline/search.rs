//! Finds a file that a deck names by its path on another machine.

use std::path::{Path, PathBuf};

/// Tries ever shorter tails of `typed` under each of `folders`, without regard to case.
pub fn search(typed: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let parts: Vec<&str> = typed
        .split(['/', '\\'])
        .filter(|part| !part.is_empty())
        .collect();
    let under = |folder: &PathBuf, tail: &[&str]| {
        let path = tail
            .iter()
            .try_fold(folder.clone(), |folder, name| entry(&folder, name));
        path.filter(|path| path.is_file())
    };
    (0..parts.len()).find_map(|first| {
        folders
            .iter()
            .find_map(|folder| under(folder, &parts[first..]))
    })
}

fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let names = folder
        .join(".")
        .read_dir()
        .ok()?
        .flatten()
        .map(|entry| entry.file_name());
    names
        .filter(|found| found.eq_ignore_ascii_case(name))
        .min()
        .map(|found| folder.join(found))
}
