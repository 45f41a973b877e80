//! Hashes of input files, by which results are tied to their data.

use super::Source;
use crate::error::Checked;
use std::path::Path;

/// BLAKE3 of a file's bytes, or of the names and hashes of a folder's files, in hexadecimal.
pub(crate) fn digest(path: &Path) -> Checked<String> {
    let (source, mut hasher) = (Source::file(path), blake3::Hasher::new());
    if path.is_dir() {
        for member in source.members()? {
            hasher.update(member.file_name().as_bytes()).update(digest(member.path())?.as_bytes());
        }
    } else {
        hasher.update_reader(source.raw()?).map_err(|error| source.error(error))?;
    }
    Ok(hasher.finalize().to_hex().to_string())
}
