//! The `path` of a setting: one file, or several that make one input.

use super::Source;
use crate::error::{BadInput, Checked};
use crate::input::Account;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};
use std::path::PathBuf;

/// One file, or several.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a path or a list of paths")]
pub(crate) enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

impl Default for Paths {
    fn default() -> Self {
        Self::Many(Vec::new())
    }
}

impl Display for Paths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.all().iter().map(|path| Source::file(path).to_string());
        f.write_str(&Vec::from_iter(names).join(", "))
    }
}

impl Paths {
    pub(crate) fn all(&self) -> &[PathBuf] {
        match self {
            Self::One(path) => std::slice::from_ref(path),
            Self::Many(paths) => paths,
        }
    }

    /// An error about the input as a whole.
    pub(in crate::input) fn error(&self, cause: impl Display) -> BadInput {
        BadInput(format!("{self}: {cause}"))
    }

    /// The files to read, of which there is at least one. Of a workbook with several sheets, that
    /// is the one sheet that `fits`.
    pub(in crate::input) fn sources(
        &self,
        account: &Account,
        fits: impl Fn(&Source) -> bool,
    ) -> Checked<Vec<Source>> {
        let mut sources = Vec::new();
        for path in self.all() {
            let parts = Source::file(path).parts(account)?;
            let of_one_book = |a: &Source, b: &Source| {
                a.is_sheet && b.is_sheet && a.path.parent() == b.path.parent()
            };
            for parts in parts.chunk_by(of_one_book) {
                sources.push(match parts {
                    [only] => only.clone(),
                    sheets => pick(sheets, account, &fits)?,
                });
            }
        }
        match sources.len() {
            0 if self.all().is_empty() => return Err(BadInput("no file is named".into())),
            0 => return Err(self.error("there is no file with data in it; folders within it are not read unless they are listed")),
            1 => {}
            count => account.detail(format!("{count} files")),
        }
        account.consists_of(&sources);
        Ok(sources)
    }
}

fn pick(sheets: &[Source], account: &Account, fits: impl Fn(&Source) -> bool) -> Checked<Source> {
    let name =
        |sheet: &Source| sheet.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (fitting, others): (Vec<&Source>, Vec<&Source>) =
        sheets.iter().partition(|sheet| fits(sheet));
    if let [only] = fitting[..] {
        account.detail(format!("the sheet `{}`", name(only)));
        others.iter().for_each(|sheet| account.unused("sheets", &name(sheet)));
        return Ok(only.clone());
    }
    let first = fitting.first().copied().unwrap_or(&sheets[0]);
    Err(Source::file(first.path.parent().unwrap_or(&first.path)).error(format_args!(
        "the sheet is in doubt, among {}; add its name to the path, as in `{first}`",
        Vec::from_iter(sheets.iter().map(name)).join(", ")
    )))
}
