//! The list of the files that an experiment's figures were last drawn to, each with a hash.
//!
//! Only a file that is still as it was drawn is ever removed, so nothing of a user's is lost.

use crate::experiment::Folders;
use crate::output;
use anyhow::Result;

/// With the format's version.
const HEADER: &str = "dtnlab figures 1\n";

/// Removes the files that were listed and are not among `files`, and lists these.
pub(super) fn renew(folders: &Folders, files: &[String]) -> Result<()> {
    let list = folders.results.join("figures.txt");
    let hash = |name: &str| {
        Some(blake3::hash(&std::fs::read(folders.plots.join(name)).ok()?).to_hex().to_string())
    };
    let before = std::fs::read_to_string(&list).unwrap_or_default();
    let entries = before
        .strip_prefix(HEADER)
        .unwrap_or_default()
        .lines()
        .filter_map(|line| line.split_once(' '));
    for (drawn, name) in entries.filter(|(_, name)| !name.contains(['/', '\\'])) {
        if !files.iter().any(|file| file == name) && hash(name).as_deref() == Some(drawn) {
            std::fs::remove_file(folders.plots.join(name))?;
        }
    }
    if files.is_empty() && before.is_empty() {
        return Ok(());
    }
    let lines = files.iter().filter_map(|name| Some(format!("{} {name}\n", hash(name)?)));
    output::write(&list, HEADER.to_owned() + &lines.collect::<String>())
}
