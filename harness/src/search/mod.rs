//! Questions about a space of settings, which choose their own runs.

pub(crate) mod halving;
pub(crate) mod limit;
pub(crate) mod sensitivity;
mod sobol;

use crate::experiment::Experiment;
use crate::frame::Frame;
use crate::results::gather;
use crate::sweep::{Run, Sweep};
use anyhow::Result;

/// Each of `points` with each of `seeds`.
pub(crate) fn runs(points: impl IntoIterator<Item = usize>, seeds: &[u64]) -> Vec<Run> {
    points
        .into_iter()
        .flat_map(|point| seeds.iter().map(move |&seed| Run { point, seed }))
        .collect()
}

/// A row for each of `runs`, computed if need be.
fn measure(experiment: &Experiment, sweep: &mut Sweep<'_>, runs: Vec<Run>) -> Result<Frame> {
    sweep.compute_all(runs)?;
    let runs = &sweep.done.runs;
    Ok(gather::runs(experiment, runs, runs.iter().filter_map(|&run| sweep.cache.get(run))))
}
