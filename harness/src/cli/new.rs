//! `dtnlab new` and `dtnlab import-one`: the commands that write an experiment file.

use crate::error::{BadInput, say};
use crate::{import, output};
use anyhow::Result;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct New {
    /// The file to write
    #[arg(default_value = "experiment.toml")]
    file: PathBuf,
}

fn create(file: &Path, text: &str, is_ready: bool) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        return Err(
            BadInput(format!("{} exists already; name another file", file.display())).into()
        );
    }
    output::write(file, text)?;
    let next = if is_ready { "now" } else { "edit it as said above, and then" };
    say(format_args!("wrote {0}; {next} run `dtnlab run {0}`", file.display()));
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
            true,
        )
    }
}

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
        let imported = import::import(&self.settings, self.runs.map(usize::from))?;
        imported.remarks.iter().for_each(|remark| say(crate::text::printable(remark)));
        self.out.as_ref().map_or_else(
            || output::print(imported.text.trim_end()),
            |file| create(file, &imported.text, imported.is_ready),
        )
    }
}
