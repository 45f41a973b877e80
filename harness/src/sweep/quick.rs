//! The quick form of an experiment, which `dtnlab check` runs.

use super::{Outcome, Progress, Run, Runner};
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
