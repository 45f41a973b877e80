//! `dtnlab new`.

use crate::error::{BadInput, say};
use crate::output;
use anyhow::Result;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct New {
    /// The file to write
    #[arg(default_value = "experiment.toml")]
    file: PathBuf,
}

pub(super) fn refuse_to_replace(file: &Path) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        return Err(
            BadInput(format!("{} exists already; name another file", file.display())).into()
        );
    }
    Ok(())
}

/// Writes an experiment file, unless that would replace one. `next` leads up to the command that runs it.
pub(super) fn create(file: &Path, text: &str, next: &str) -> Result<()> {
    refuse_to_replace(file)?;
    output::write(file, text)?;
    say(format_args!("wrote {0}; {next} `dtnlab run {0}`", file.display()));
    Ok(())
}

impl New {
    pub(super) fn execute(&self) -> Result<()> {
        create(
            &if self.file.extension().is_some() {
                self.file.clone()
            } else {
                self.file.with_extension("toml")
            },
            include_str!("new.toml"),
            "now run",
        )
    }
}
