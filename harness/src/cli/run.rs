//! `dtnlab run`.

use super::Selection;
use crate::error::say;
use crate::experiment::{Data, Experiment};
use crate::output::{self, Folders};
use crate::results::{Results, summary};
use crate::{claims, figure, sweep};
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
            let (mut stages, mut known) =
                (sweep::Stages::new(experiment), rustc_hash::FxHashMap::default());
            loop {
                let new: Vec<_> =
                    stages.runs().into_iter().filter(|run| !known.contains_key(run)).collect();
                known.extend(
                    new.iter().copied().zip(sweep::fresh(experiment, &new, || folders.create())?),
                );
                if !stages.advance(|run| known.get(&run)) {
                    break;
                }
            }
            let runs = stages.runs();
            let outcomes = runs.iter().filter_map(|run| known.remove(run)).collect();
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
    if experiment.grid.theory.rows() > 0 {
        output::write_with(&folders.results.join("theory.csv"), |file| {
            crate::results::csv::write(&experiment.grid.theory, true, file)
        })?;
    }
    figure::draw_all(experiment, results, &folders.plots)?;
    let scored = claims::score(experiment, results)?;
    claims::record(&folders.claims, experiment, &scored)?;
    for scored in &scored {
        say(format_args!(
            "{} {} [{}]: {}",
            scored.claim.id,
            scored.verdict(),
            scored.claim.paper_says,
            scored.measured
        ));
    }
    output::print(summary::headline(experiment, runs, &points[..points.len().min(24)])?.plain())
}
