//! `dtnlab import-one`.

use super::new::{create, refuse_to_replace};
use crate::error::say;
use crate::{import_one, output};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct ImportOne {
    /// Settings files, each laid over those before. The ONE's default_settings.txt comes first if it is here or beside them
    #[arg(required = true)]
    settings: Vec<PathBuf>,
    /// The experiment file to write [default: standard output]
    #[arg(long, short, value_name = "FILE", visible_alias = "output")]
    out: Option<PathBuf>,
    /// How many run indices the ONE would be given [default: until its lists come round together]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    runs: Option<u16>,
}

impl ImportOne {
    pub(super) fn execute(&self) -> Result<()> {
        self.out.as_deref().map(refuse_to_replace).transpose()?;
        let imported = import_one::import(&self.settings, self.runs.map(usize::from))?;
        imported.remarks.iter().for_each(|remark| say(crate::text::printable(remark)));
        self.out.as_ref().map_or_else(
            || output::print(imported.text.trim_end()),
            |file| create(file, &imported.text, imported.is_ready),
        )
    }
}
