//! The quick form of an experiment, which `dtnlab check` runs.

use super::Run;
use crate::experiment::Experiment;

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
