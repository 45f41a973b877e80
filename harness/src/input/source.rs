//! Where bytes come from: a file, perhaps compressed, or a member of a zip archive.

use crate::error::{BadInput, Checked};
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// Members of an archive, or files of a folder.
const MOST_MEMBERS: usize = 100_000;

/// Something that can be read from its start any number of times.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Source {
    path: PathBuf,
    member: Option<String>,
}

impl Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.member.iter().try_for_each(|member| write!(f, "/{member}"))
    }
}

impl Source {
    pub(crate) fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), member: None }
    }

    /// An error about the file as a whole.
    pub(crate) fn error(&self, cause: impl Display) -> BadInput {
        BadInput(format!("{self}: {cause}"))
    }

    /// The last part of its path, in lower case.
    pub(crate) fn file_name(&self) -> String {
        let path = self.member.as_ref().map_or(&*self.path, Path::new);
        path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// The files of a folder or a zip archive by name, without hidden ones; or else the file itself.
    pub(crate) fn members(&self) -> Checked<Vec<Self>> {
        let mut members = if self.path.is_dir() {
            let paths = std::fs::read_dir(&self.path)
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
            let paths: Vec<PathBuf> = paths.map_err(|error| self.error(error))?;
            paths.into_iter().filter(|path| path.is_file()).map(Self::file).collect()
        } else if self.member.is_none()
            && starts_with(&mut self.raw()?, b"PK\x03\x04").map_err(|error| self.error(error))?
        {
            let archive = zip::ZipArchive::new(self.raw()?).map_err(|error| self.error(error))?;
            let names: Vec<String> = archive
                .file_names()
                .map(|name| name.map(String::from))
                .collect::<Result<_, _>>()
                .map_err(|error| self.error(error))?;
            if names.iter().any(|name| name == "[Content_Types].xml") {
                return Err(self.error("this is a workbook or a document; save it as CSV"));
            }
            let files = names
                .into_iter()
                .filter(|name| !name.ends_with('/') && !name.starts_with("__MACOSX"));
            files
                .map(|name| Self { path: self.path.clone(), member: Some(name) })
                .collect::<Vec<_>>()
        } else {
            return Ok(vec![self.clone()]);
        };
        members.retain(|member| !member.file_name().starts_with('.'));
        members.sort_by_key(Self::to_string);
        if members.len() > MOST_MEMBERS {
            return Err(
                self.error(format_args!("{} files; the limit is {MOST_MEMBERS}", members.len()))
            );
        }
        Ok(members)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The file as it is on disk.
    pub(super) fn raw(&self) -> Checked<BufReader<File>> {
        let cannot = |error: io::Error| self.error(format_args!("cannot be read: {error}"));
        match std::fs::metadata(&self.path).map_err(cannot)? {
            kind if kind.is_dir() => Err(self.error("is a folder; expected a file")),
            kind if !kind.is_file() => {
                Err(self.error("is not a regular file; inputs are read more than once"))
            }
            _ => File::open(&self.path).map(BufReader::new).map_err(cannot),
        }
    }

    /// Its bytes, decompressed. The content decides, whatever the extension says.
    pub(super) fn open(&self) -> Checked<Box<dyn Read>> {
        let mut file = self.raw()?;
        let failed = |error: io::Error| self.error(error);
        let bytes: Box<dyn Read> = match &self.member {
            Some(name) => self.open_member(file, name)?,
            None if starts_with(&mut file, b"PK\x03\x04").map_err(failed)? => {
                return match &self.members()?[..] {
                    [only] => only.open(),
                    many => Err(self.error(format_args!(
                        "the archive holds {} files; expected one",
                        many.len()
                    ))),
                };
            }
            None => Box::new(file),
        };
        let mut bytes = BufReader::new(bytes);
        if starts_with(&mut bytes, b"\x1f\x8b").map_err(failed)? {
            return Ok(Box::new(flate2::bufread::MultiGzDecoder::new(bytes)));
        }
        Ok(Box::new(bytes))
    }

    /// Reads a member where it lies, so that the reader need not borrow the archive.
    fn open_member(&self, file: BufReader<File>, name: &str) -> Checked<Box<dyn Read>> {
        let mut archive = zip::ZipArchive::new(file).map_err(|error| self.error(error))?;
        let member = archive.by_name(name).map_err(|error| self.error(error))?;
        let (start, size, expected) =
            (member.data_start().unwrap_or_default(), member.compressed_size(), member.crc32());
        let stored = member.compression() == zip::CompressionMethod::Stored;
        drop(member);
        let mut file = archive.into_inner();
        file.seek(SeekFrom::Start(start)).map_err(|error| self.error(error))?;
        let packed = file.take(size);
        let bytes: Box<dyn Read> = if stored {
            Box::new(packed)
        } else {
            Box::new(flate2::bufread::DeflateDecoder::new(packed))
        };
        Ok(Box::new(Verified { bytes: flate2::CrcReader::new(bytes), expected }))
    }
}

fn starts_with(reader: &mut impl BufRead, magic: &[u8]) -> io::Result<bool> {
    Ok(reader.fill_buf()?.starts_with(magic))
}

/// Fails at its end if the bytes do not have the checksum that the archive gives.
struct Verified {
    bytes: flate2::CrcReader<Box<dyn Read>>,
    expected: u32,
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.bytes.read(buffer)? {
            0 if !buffer.is_empty() && self.bytes.crc().sum() != self.expected => {
                Err(io::Error::other("the checksum is wrong"))
            }
            read => Ok(read),
        }
    }
}
