//! Values by seed, and comparisons that pair them. Runs with one seed share their contacts and
//! messages, so a paired difference has a far narrower interval than the two means.

use crate::statistics::Estimate;
use crate::table::{Column, Table};
use std::collections::BTreeMap;

/// A value for each seed. One from theory has no seed, and pairs with every seed.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct BySeed(BTreeMap<Option<u64>, f64>);

impl BySeed {
    /// What `statistic` makes of each seed's share of `rows`, where that is defined.
    pub(crate) fn with(
        table: &Table,
        rows: &[usize],
        statistic: impl Fn(&[usize]) -> Option<f64>,
    ) -> Self {
        let entry = |rows: &Vec<usize>| {
            Some((table.cell("seed", rows[0]).number().map(|seed| seed as u64), statistic(rows)?))
        };
        Self(table.groups(rows, &["seed"]).iter().filter_map(entry).collect())
    }

    /// The mean of `column` in each seed.
    pub(crate) fn means(table: &Table, rows: &[usize], column: &Column) -> Self {
        Self::with(table, rows, |rows| {
            Estimate::of(rows.iter().filter_map(|&row| column.number(row))).mean
        })
    }

    /// Whether it comes from theory alone, and so has no error.
    pub(crate) fn is_exact(&self) -> bool {
        self.0.contains_key(&None)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.values().copied()
    }

    pub(crate) fn estimate(&self) -> Estimate {
        Estimate::of(self.values())
    }

    fn zip(&self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let value =
            |side: &Self, seed: &Option<u64>| side.0.get(seed).or(side.0.get(&None)).copied();
        let seeds = if self.0.contains_key(&None) { other.0.keys() } else { self.0.keys() };
        Self(
            seeds
                .filter_map(|seed| Some((*seed, combine(value(self, seed)?, value(other, seed)?))))
                .collect(),
        )
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.zip(other, |ours, theirs| ours - theirs)
    }

    /// Values whose mean is the ratio of the two means, and whose spread is that ratio's, by the
    /// delta method. A mean of ratios would be biased, and undefined wherever one seed gives 0.
    pub(crate) fn over(&self, other: &Self) -> Self {
        let [ours, theirs] = [self.zip(other, |ours, _| ours), self.zip(other, |_, theirs| theirs)]
            .map(|side| side.estimate().mean);
        let Some((ours, theirs)) = ours.zip(theirs).filter(|(_, theirs)| *theirs != 0.0) else {
            return Self::default();
        };
        self.zip(other, |a, b| ours / theirs + (a - ours / theirs * b) / theirs)
    }
}

/// Pearson's correlation over the rows that have both values.
pub(crate) fn correlation(a: &Column, b: &Column, rows: &[usize]) -> Option<f64> {
    let pairs = || rows.iter().filter_map(|&row| a.number(row).zip(b.number(row)));
    let (xs, ys) =
        (Estimate::of(pairs().map(|pair| pair.0)), Estimate::of(pairs().map(|pair| pair.1)));
    let (x_mean, y_mean) = (xs.mean?, ys.mean?);
    let covariance =
        pairs().map(|(x, y)| (x - x_mean) * (y - y_mean)).sum::<f64>() / (xs.count - 1) as f64;
    Some(covariance / (xs.deviation? * ys.deviation?)).filter(|r| r.is_finite())
}
