//! Which runs an experiment consists of, where that depends on how earlier ones came out.

use super::{Outcome, Run};
use crate::experiment::{Experiment, Tune};
use crate::statistics::Estimate;

/// How many seeds each point has been given so far. It depends on outcomes alone, so every way of
/// running an experiment arrives at the same runs.
pub(crate) struct Stages<'a> {
    experiment: &'a Experiment,
    seeds: Vec<usize>,
}

/// The points among which [`Tune`] chooses, for each step and protocol that has it.
pub(crate) fn contests(experiment: &Experiment) -> impl Iterator<Item = (&Tune, Vec<usize>)> {
    let points = &experiment.grid.points;
    let tuned: Vec<usize> = (0..points.len())
        .filter(|&point| experiment.tunes[points[point].entry].is_some())
        .collect();
    let rivals = tuned
        .chunk_by(|&a, &b| (points[a].step, points[a].entry) == (points[b].step, points[b].entry));
    let contest = |rivals: &[usize]| {
        Some((experiment.tunes[points[rivals[0]].entry].as_ref()?, rivals.to_vec()))
    };
    Vec::from_iter(rivals.filter_map(contest)).into_iter()
}

impl Tune {
    pub(crate) fn trial_seeds(&self, experiment: &Experiment) -> usize {
        self.seeds.map_or(usize::MAX, Into::into).min(experiment.seeds.len())
    }

    /// The best of `rivals`, given the mean of a metric over a point's trial seeds.
    pub(crate) fn winner(
        &self,
        rivals: &[usize],
        mean: impl Fn(usize, &str) -> Option<f64>,
    ) -> usize {
        let rank = |&point: &usize| {
            let shortfall =
                (self.delivering.0 - mean(point, "delivery_ratio").unwrap_or(0.0)).max(0.0);
            (shortfall, mean(point, &self.least).unwrap_or(f64::INFINITY))
        };
        rivals
            .iter()
            .copied()
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
            .unwrap_or_default()
    }
}

impl<'a> Stages<'a> {
    pub(crate) fn new(experiment: &'a Experiment) -> Self {
        let mut seeds = vec![experiment.seeds.len(); experiment.grid.points.len()];
        for (tune, rivals) in contests(experiment) {
            rivals.into_iter().for_each(|point| seeds[point] = tune.trial_seeds(experiment));
        }
        Self { experiment, seeds }
    }

    fn runs_of(&self, point: usize) -> impl Iterator<Item = Run> {
        self.experiment.seeds.iter().take(self.seeds[point]).map(move |&seed| Run { point, seed })
    }

    /// The runs so far, in plan order: by sweep step, then protocol, then seed.
    pub(crate) fn runs(&self) -> Vec<Run> {
        (0..self.seeds.len()).flat_map(|point| self.runs_of(point)).collect()
    }

    /// Adds the runs that the outcomes so far call for. False if there are none.
    pub(crate) fn advance<'o>(&mut self, outcome: impl Fn(Run) -> Option<&'o Outcome>) -> bool {
        let mut next = self.seeds.clone();
        let estimate = |point: usize, seeds: usize, metric: &str| {
            let values: Vec<f64> = self
                .runs_of(point)
                .take(seeds)
                .filter_map(&outcome)
                .filter_map(Outcome::metric(metric))
                .collect();
            Estimate::of(values.into_iter())
        };
        for (tune, rivals) in contests(self.experiment) {
            let winner = tune.winner(&rivals, |point, metric| {
                estimate(point, tune.trial_seeds(self.experiment), metric).mean
            });
            next[winner] = next[winner].max(self.experiment.seeds.len());
        }
        std::mem::replace(&mut self.seeds, next) != self.seeds
    }
}
