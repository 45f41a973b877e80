//! `dtnlab report`.

use super::Selection;
use crate::claims;
use crate::experiment::Experiment;
use crate::output::{self, Folders};
use crate::report::reproduction::{self, Entry};
use crate::results::Results;
use anyhow::Result;
use dtn_sim_core::Registry;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Report {
    #[command(flatten)]
    selection: Selection,
    /// The Markdown file to write [default: DIR/reproduction.md]
    #[arg(long, value_name = "FILE")]
    to: Option<PathBuf>,
}

impl Report {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let experiments = self.selection.load(registry)?;
        let entries = experiments
            .iter()
            .map(|experiment| self.entry(experiment))
            .collect::<Result<Vec<_>>>()?;
        let path = self.to.clone().unwrap_or_else(|| self.selection.out.join("reproduction.md"));
        output::write(&path, reproduction::page(&entries, path.parent().unwrap_or(Path::new("")))?)
    }

    fn entry<'a>(&self, experiment: &'a Experiment) -> Result<Entry<'a>> {
        let folders = Folders::new(&self.selection.out, experiment);
        let scored = if experiment.claims.is_empty() {
            Vec::new()
        } else {
            claims::score(experiment, &Results::load(experiment, &folders.results)?)?
        };
        Ok(Entry { experiment, scored, plots: folders.plots })
    }
}
