//! `dtnlab report`.

use super::Selection;
use crate::experiment::Experiment;
use crate::report::reproduction::{self, Entry};
use crate::{claims, output};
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
        let path = self.to.clone().unwrap_or_else(|| self.selection.out.join("reproduction.md"));
        write(&self.selection, registry, &path)
    }
}

pub(super) fn write(selection: &Selection, registry: &Registry, path: &Path) -> Result<()> {
    let experiments = selection.load(registry)?;
    let entries = experiments
        .iter()
        .map(|experiment| entry(experiment, selection, registry))
        .collect::<Result<Vec<_>>>()?;
    output::write(path, reproduction::page(&entries, path.parent().unwrap_or(Path::new("")))?)
}

fn entry<'a>(
    experiment: &'a Experiment,
    selection: &Selection,
    registry: &Registry,
) -> Result<Entry<'a>> {
    let folders = experiment.about.folders(&selection.out);
    let scored = if experiment.claims.is_empty() {
        Vec::new()
    } else {
        claims::score(experiment, &selection.recall(experiment, registry)?)?
    };
    Ok(Entry { experiment, scored, plots: folders.plots })
}
