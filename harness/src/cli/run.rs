//! `dtnlab run`.

use super::Selection;
use crate::error::say;
use crate::experiment::{Data, Experiment};
use crate::output::{self, Folders};
use crate::results::{Results, summary};
use crate::{figure, sweep};
use anyhow::Result;
use dtn_sim_core::Registry;

#[derive(clap::Args)]
pub(super) struct Run {
    #[command(flatten)]
    selection: Selection,
}

impl Run {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        for experiment in &self.selection.load(registry)? {
            let folders = Folders::new(&self.selection.out, experiment);
            let started = std::time::Instant::now();
            let runs = sweep::all_runs(experiment);
            let outcomes = sweep::fresh(experiment, &runs, || folders.create())?;
            say(format_args!(
                "{}: {} runs in {:.2?}",
                experiment.about.name,
                runs.len(),
                started.elapsed()
            ));
            publish(experiment, &Results::gather(experiment, &runs, outcomes)?, &folders)?;
        }
        Ok(())
    }
}

fn publish(experiment: &Experiment, results: &Results, folders: &Folders) -> Result<()> {
    let runs = results.table(Data::Runs);
    let points = summary::points(experiment, runs);
    results.store(&folders.results)?;
    output::write_with(&folders.results.join("summary.csv"), |file| {
        summary::write_csv(experiment, runs, &points, file)
    })?;
    figure::draw_all(experiment, results, &folders.plots)?;
    output::print(summary::headline(experiment, runs, &points[..points.len().min(24)])?.plain())
}
