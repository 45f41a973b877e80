//! Hashes of input files, by which results are tied to their data.

use super::{Extent, Source};
use crate::error::Checked;
use std::path::Path;

/// BLAKE3 in hexadecimal: of a file's bytes, of the names and hashes of a folder's files, or of an
/// archive's hash and the name of a member.
pub(crate) fn digest(path: &Path) -> Checked<String> {
    let (source, mut hasher) = (Source::file(path), blake3::Hasher::new());
    if let Some(archive) = source.enclosing_file() {
        let member = path.strip_prefix(archive).unwrap_or(path);
        hasher.update(digest(archive)?.as_bytes()).update(member.as_os_str().as_encoded_bytes());
    } else if path.is_dir() {
        for file in source.entries()?.0 {
            // As it is spelt, since a file may give its name to a node.
            let name = file.path.file_name().unwrap_or_default();
            hasher.update(name.as_encoded_bytes()).update(digest(&file.path)?.as_bytes());
        }
    } else {
        let bytes = Extent::whole(&source)?.open();
        bytes.and_then(|bytes| hasher.update_reader(bytes)).map_err(|error| source.error(error))?;
    }
    Ok(hasher.finalize().to_hex().to_string())
}
