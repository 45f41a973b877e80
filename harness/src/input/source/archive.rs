//! The members of zip and tar archives. Each is read where it lies, and nothing is extracted.

use super::MOST_PARTS;
use super::extent::Extent;
use super::packing::Member;
use std::io;
use zip::{CompressionMethod, ZipArchive};

pub(super) fn is_workbook(bytes: &Extent) -> io::Result<bool> {
    let archive = ZipArchive::new(bytes.open()?)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if !has("xl/workbook.xml") && (has("[Content_Types].xml") || has("mimetype")) {
        return Err(io::Error::other(
            "this is a document, or a workbook of another kind; save it as xlsx or CSV",
        ));
    }
    Ok(has("xl/workbook.xml"))
}

pub(super) fn zip(bytes: &Extent) -> io::Result<Vec<(String, Member)>> {
    let (mut archive, mut members, mut packed) = (ZipArchive::new(bytes.open()?)?, Vec::new(), 0);
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index)?;
        let (name, method) = (entry.name()?.into_owned(), entry.compression());
        if entry.is_dir() {
            continue;
        } else if entry.encrypted()
            || ![CompressionMethod::Stored, CompressionMethod::DEFLATE].contains(&method)
        {
            return Err(io::Error::other(format!(
                "`{name}` is locked, or packed in a way that is not read; unpack the archive, and give its folder"
            )));
        }
        let member = Member {
            bytes: bytes.part(entry.data_start().unwrap_or_default(), entry.compressed_size())?,
            is_deflated: method != CompressionMethod::Stored,
            checksum: Some(entry.crc32()),
        };
        // Members that share their bytes would make a small archive endless.
        packed += member.bytes.len();
        bytes.part(0, packed)?;
        members.push((name, member));
    }
    Ok(members)
}

pub(super) fn tar(bytes: &Extent) -> io::Result<Vec<(String, Member)>> {
    let (mut archive, mut members) = (tar::Archive::new(bytes.open()?), Vec::new());
    for entry in archive.entries_with_seek()? {
        let entry = entry?;
        let (name, kind) = (
            String::from_utf8_lossy(&entry.path_bytes()).into_owned(),
            entry.header().entry_type(),
        );
        if kind.is_file() {
            members.push((name, bytes.part(entry.raw_file_position(), entry.size())?.into()));
        } else if !kind.is_dir() && !kind.is_pax_global_extensions() {
            return Err(io::Error::other(format!(
                "`{name}` is a link or a special file; unpack the archive, and give its folder"
            )));
        }
        if members.len() > MOST_PARTS {
            return Err(io::Error::other(format!("the limit is {MOST_PARTS} files")));
        }
    }
    Ok(members)
}
