//! Runs an experiment's points over its seeds.

mod cache;
mod complete;
mod details;
mod execute;
mod forecast;
mod identity;
mod log;
mod progress;
mod shard;
mod stages;

pub(crate) use cache::Cache;
pub(crate) use complete::complete;
pub(crate) use execute::Runner;
pub(crate) use forecast::forecast;
pub(crate) use identity::{Identity, build};
pub(crate) use progress::Progress;
pub(crate) use shard::Shard;
pub(crate) use stages::{Stages, contests};

use crate::experiment::{Data, Experiment};
use crate::table::Table;
use serde::{Deserialize, Serialize};

/// One run: a point of the grid, and a seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Run {
    pub(crate) point: usize,
    pub(crate) seed: u64,
}

/// As `POINT:SEED`, with points counted from 1.
impl std::fmt::Display for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.point + 1, self.seed)
    }
}

impl std::str::FromStr for Run {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(point, seed): (&str, &str)| {
            Some(Self {
                point: point.parse::<usize>().ok()?.checked_sub(1)?,
                seed: seed.parse().ok()?,
            })
        };
        text.split_once(':')
            .and_then(parse)
            .ok_or("expected POINT:SEED, with points counted from 1")
    }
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

/// Computes `runs`, trusting nothing stored.
pub(crate) fn fresh(experiment: &Experiment, runs: &[Run]) -> anyhow::Result<Vec<Outcome>> {
    let runner = Runner::new(experiment);
    runner.check(runs)?;
    let state = std::sync::Mutex::new((
        vec![None; runs.len()],
        Progress::new(&experiment.about.name, runs.len()),
    ));
    runner.run(runs, &|index, outcome| {
        let (outcomes, progress) =
            &mut *state.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        outcomes[index] = Some(outcome.map_err(|panic| {
            anyhow::anyhow!("{}: {panic}", experiment.describe(runs[index].point, runs[index].seed))
        })?);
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
