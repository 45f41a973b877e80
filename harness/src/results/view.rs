//! The runs as figures and claims see them.

use crate::experiment::Experiment;
use crate::frame::{Frame, column};
use crate::sweep::contests;
use polars::prelude::BooleanChunked;

/// `runs` without the variants that lost a tuning, and with the rows of theory.
pub(super) fn view(experiment: &Experiment, runs: &Frame) -> Frame {
    let tuned = if experiment.tunes.iter().all(Option::is_none) {
        runs.clone()
    } else {
        winners(experiment, runs)
    };
    if experiment.grid.theory.rows() == 0 { tuned } else { tuned.above(&experiment.grid.theory) }
}

/// A winner's parameters are blanked, so that it is one series along the sweep.
fn winners(experiment: &Experiment, runs: &Frame) -> Frame {
    let (labels, keys) = (&experiment.grid.labels, runs.keys());
    // For each point in a contest, whether it won.
    let mut verdicts = vec![None; labels.rows()];
    let mut trials = std::collections::BTreeMap::new();
    for (tune, rivals) in contests(experiment) {
        let (means, rows) =
            &*trials.entry(experiment.grid.points[rivals[0]].entry).or_insert_with(|| {
                let seeds = experiment.seeds[..tune.trial_seeds(experiment)]
                    .iter()
                    .map(|&seed| seed as usize);
                let tried =
                    runs.paired(&Frame::new(vec![column::counts("seed", seeds)]), &["seed"]);
                let means = tried.means(&keys, &["delivery_ratio", &tune.least]);
                let rows = labels.rows_in(&means, &keys);
                (means, rows)
            });
        let winner =
            tune.winner(&rivals, |point, metric| means.cell(metric, rows[point]?).number());
        rivals.into_iter().for_each(|point| verdicts[point] = Some(point == winner));
    }
    let points = runs.rows_in(labels, &keys);
    let unless = |verdict: bool| {
        BooleanChunked::from_iter(
            points.iter().map(|point| point.and_then(|point| verdicts[point]) != Some(verdict)),
        )
    };
    runs.blanked(&runs.protocol_keys()[1..], &unless(true)).filter(&unless(false))
}
