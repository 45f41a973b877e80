//! Which runs an experiment consists of, where that depends on how earlier ones came out.

use super::{Outcome, Run, Shard};
use crate::experiment::{Experiment, Tune};
use crate::statistics::Estimate;
use std::collections::BTreeMap;

/// How many seeds each point has been given so far. It depends on outcomes alone, so every way of
/// running an experiment arrives at the same runs.
pub(crate) struct Stages<'a> {
    experiment: &'a Experiment,
    seeds: Vec<usize>,
    /// For each point in a contest, the contest's number.
    contests: BTreeMap<usize, usize>,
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
        let mut numbers = BTreeMap::new();
        for (number, (tune, rivals)) in contests(experiment).enumerate() {
            for point in rivals {
                seeds[point] = tune.trial_seeds(experiment);
                numbers.insert(point, number);
            }
        }
        Self { experiment, seeds, contests: numbers }
    }

    /// With all the runs that these outcomes call for.
    pub(crate) fn settled<'o>(
        experiment: &'a Experiment,
        outcome: impl Fn(Run) -> Option<&'o Outcome>,
    ) -> Self {
        let mut stages = Self::new(experiment);
        while stages.advance(&outcome) {}
        stages
    }

    /// Whether outcomes can call for more runs.
    pub(crate) fn is_open_ended(&self) -> bool {
        self.experiment.precision.is_some() || !self.contests.is_empty()
    }

    /// The experiment's seeds, and after them the numbers above the largest.
    fn runs_of(&self, point: usize) -> impl Iterator<Item = Run> {
        let given = &self.experiment.seeds;
        let more = std::iter::once(())
            .flat_map(|()| given.iter().max().map_or(1, |largest| largest + 1)..);
        given
            .iter()
            .copied()
            .chain(more)
            .take(self.seeds[point])
            .map(move |seed| Run { point, seed })
    }

    /// Each run with the shard, of `count`, that it falls to. Runs that decide on one another's
    /// seeds fall to the same one, so that no shard waits for another.
    fn dealt(&self, count: usize) -> impl Iterator<Item = (usize, Run)> {
        (0..self.seeds.len()).flat_map(move |point| {
            let together = self.contests.get(&point).copied().or(self
                .experiment
                .precision
                .as_ref()
                .map(|_| point));
            let first = point * self.experiment.seeds.len();
            self.runs_of(point)
                .enumerate()
                .map(move |(place, run)| (together.unwrap_or(first + place) % count + 1, run))
        })
    }

    /// The runs so far, in plan order: by sweep step, then protocol, then seed.
    pub(crate) fn runs(&self) -> Vec<Run> {
        self.share(None)
    }

    /// Those of the runs that fall to `shard`.
    pub(crate) fn share(&self, shard: Option<Shard>) -> Vec<Run> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        self.dealt(count).filter(|(shard, _)| *shard == index).map(|(_, run)| run).collect()
    }

    /// How many runs have no outcome, for each of `count` shards that has any such.
    pub(crate) fn lacking_by_shard<'o>(
        &self,
        count: usize,
        outcome: impl Fn(Run) -> Option<&'o Outcome>,
    ) -> BTreeMap<usize, usize> {
        let mut lacking = BTreeMap::new();
        for (shard, _) in self.dealt(count).filter(|&(_, run)| outcome(run).is_none()) {
            *lacking.entry(shard).or_default() += 1;
        }
        lacking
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
        let mut winners = std::collections::BTreeSet::new();
        for (tune, rivals) in contests(self.experiment) {
            let winner = tune.winner(&rivals, |point, metric| {
                estimate(point, tune.trial_seeds(self.experiment), metric).mean
            });
            next[winner] = next[winner].max(self.experiment.seeds.len());
            winners.insert(winner);
        }
        if let Some(precision) = &self.experiment.precision {
            let counts =
                |point: &usize| !self.contests.contains_key(point) || winners.contains(point);
            for point in (0..next.len()).filter(counts) {
                let seeds = self.seeds[point];
                let is_ready =
                    next[point] == seeds && self.runs_of(point).all(|run| outcome(run).is_some());
                if is_ready && !precision.is_met(&estimate(point, seeds, &precision.metric)) {
                    // A half more each time: few looks, so that stopping flatters the interval little.
                    next[point] =
                        (seeds + seeds.div_ceil(2)).min(precision.max_seeds.get()).max(seeds);
                }
            }
        }
        std::mem::replace(&mut self.seeds, next) != self.seeds
    }
}
