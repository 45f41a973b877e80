//! Runs an experiment's points over its seeds.

mod details;
mod execute;
mod progress;
mod stages;

pub(crate) use execute::Runner;
pub(crate) use progress::Progress;
pub(crate) use stages::{Stages, contests};

use crate::experiment::{Data, Experiment};
use crate::table::Table;
use serde::{Deserialize, Serialize};

/// One run: a point of the grid, and a seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub(crate) point: usize,
    pub(crate) seed: u64,
}

/// What is kept of a run.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// In the order of `METRICS`, up to the last that is defined; NaN where one is not.
    metrics: Box<[f64]>,
    pub(crate) fingerprint: u64,
    pub(crate) details: Box<[(Data, Table)]>,
}

impl Outcome {
    /// A reader of the metric called `name`.
    pub(crate) fn metric(name: &str) -> impl Fn(&Self) -> Option<f64> + use<> {
        let index = dtn_sim_core::record::METRICS.iter().position(|metric| metric.name == name);
        move |outcome| outcome.metrics.get(index?).copied().filter(|value| !value.is_nan())
    }
}

/// The runs of an experiment's quick form.
pub(crate) fn quick_runs(experiment: &Experiment) -> Vec<Run> {
    let (points, quick) = (&experiment.grid.points, &experiment.about.check);
    let mut steps: Vec<usize> = points.iter().map(|point| point.step).collect();
    steps.dedup();
    let count = quick.steps.get().min(steps.len());
    let chosen: Vec<usize> =
        (0..count).map(|index| steps[index * (steps.len() - 1) / (count - 1).max(1)]).collect();
    let runs = |point: usize| {
        experiment.seeds.iter().take(quick.seeds.get()).map(move |&seed| Run { point, seed })
    };
    (0..points.len()).filter(|&point| chosen.contains(&points[point].step)).flat_map(runs).collect()
}

/// Computes `runs`, trusting nothing stored. `ready` is called once they are found sound.
pub(crate) fn fresh(
    experiment: &Experiment,
    runs: &[Run],
    ready: impl FnOnce() -> anyhow::Result<()>,
) -> anyhow::Result<Vec<Outcome>> {
    let runner = Runner::new(experiment);
    runner.check(runs)?;
    ready()?;
    let state = std::sync::Mutex::new((
        vec![None; runs.len()],
        Progress::new(&experiment.about.name, runs.len()),
    ));
    runner.run(runs, &|index, outcome| {
        let (outcomes, progress) =
            &mut *state.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        outcomes[index] = Some(outcome.map_err(anyhow::Error::msg)?);
        progress.step();
        Ok(())
    })?;
    Ok(state
        .into_inner()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
        .0
        .into_iter()
        .flatten()
        .collect())
}
