//! Contests among the variants of a tuned protocol.

use crate::experiment::{Experiment, Tune};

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
