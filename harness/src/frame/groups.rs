//! Grouping, aggregating and pairing, which are polars' work.
//!
//! Groups come in order of first appearance, and each is summed by one thread in the order of its
//! rows, so the bytes never vary.

#![expect(
    deprecated,
    reason = "polars prefers its lazy engine, which leaves the order of sums to its threads"
)]

use super::{Frame, column, sound};
use crate::statistics::Estimate;
use polars::prelude::{
    Column, DataFrame, DataFrameJoinOps, DataType, GroupBy, IntoColumn, JoinArgs, JoinType,
    MaintainOrderJoin, PolarsResult, QuantileMethod,
};

/// The rows of a frame, grouped by some of its columns.
pub(crate) struct Groups<'a> {
    frame: &'a Frame,
    /// A row for each group.
    pub(crate) keys: Frame,
    pub(crate) sizes: Vec<usize>,
    by: GroupBy<'a>,
}

impl Frame {
    /// With no keys, all rows are one group.
    pub(crate) fn groups<S: AsRef<str>>(&self, keys: &[S]) -> Groups<'_> {
        let keys = self.select(keys);
        let columns = match keys.data.columns() {
            [] => vec![column::counts("", vec![0; self.rows()])],
            columns => columns.into(),
        };
        // Threads are worth their start only on a large frame.
        let by = sound(self.data.group_by_with_series(columns, self.rows() > 50_000, true));
        let (firsts, sizes): (Vec<usize>, Vec<usize>) = by
            .get_groups()
            .iter()
            .filter(|group| !group.is_empty())
            .map(|group| (group.first() as usize, group.len()))
            .unzip();
        Groups { frame: self, keys: keys.take(firsts), sizes, by }
    }

    /// Each combination of `keys` that it has, once.
    pub(crate) fn distinct<S: AsRef<str>>(&self, keys: &[S]) -> Self {
        self.groups(keys).keys
    }

    /// The same, and a column called `name` that gives each row's place among them.
    pub(crate) fn numbered(&self, keys: &[&str], name: &str) -> (Self, Column) {
        let distinct = self.distinct(keys);
        let numbers = column::counts(name, self.rows_in(&distinct, keys).into_iter().flatten());
        (distinct, numbers)
    }

    /// The rows that agree in `keys`, as a frame each.
    pub(crate) fn split<S: AsRef<str>>(&self, keys: &[S]) -> Vec<Self> {
        match self.present(keys) {
            _ if self.rows() == 0 => Vec::new(),
            keys if keys.is_empty() => vec![self.clone()],
            keys => sound(self.data.partition_by_stable(keys, true))
                .into_iter()
                .map(|part| self.with(part))
                .collect(),
        }
    }

    /// The mean of each of `values`, under its own name, beside each combination of `keys`.
    pub(crate) fn means<S: AsRef<str>>(&self, keys: &[S], values: &[&str]) -> Self {
        let groups = self.groups(keys);
        let means = Vec::from_iter(values.iter().map(|name| groups.mean(name)));
        groups.keys.and(means)
    }

    /// The highest seed that every combination of `keys` reaches. Added seeds are above the given ones.
    pub(crate) fn last_common_seed(&self, keys: &[&str]) -> f64 {
        let lasts =
            if keys.is_empty() { Vec::new() } else { self.groups(keys).quantile("seed", 1.0) };
        lasts.into_iter().flatten().fold(f64::INFINITY, f64::min)
    }

    /// Rows of theory, which have no seed, are kept.
    pub(crate) fn up_to_seed(&self, last: f64) -> Self {
        self.filter(
            &self.numbers("seed").map(|seed| seed.is_none_or(|seed| seed <= last)).collect(),
        )
    }

    /// The rows of both that agree in `keys`, side by side, in the order of these. The other's
    /// columns end in `_right` where the names clash.
    pub(crate) fn paired(&self, other: &Self, keys: &[&str]) -> Self {
        self.join(other, keys, JoinType::Inner)
    }

    fn join(&self, other: &Self, keys: &[&str], how: JoinType) -> Self {
        let (ours, theirs): (Vec<Column>, Vec<Column>) =
            keys.iter().map(|key| self.alike(other, key).into()).unzip();
        let (ours, theirs) = (self.clone().and(ours), other.clone().and(theirs));
        let arguments = JoinArgs {
            nulls_equal: true,
            maintain_order: MaintainOrderJoin::LeftRight,
            ..JoinArgs::new(how)
        };
        self.with(sound(ours.data.join(
            &theirs.data,
            keys.iter().copied(),
            keys.iter().copied(),
            arguments,
            None,
        )))
    }

    /// For each row, the first of `other` that agrees with it in `keys`.
    pub(crate) fn rows_in(&self, other: &Self, keys: &[&str]) -> Vec<Option<usize>> {
        const ROW: &str = "\0row";
        let keys = self.present(keys);
        if keys.is_empty() || self.rows() == 0 || other.rows() == 0 {
            return vec![(other.rows() > 0).then_some(0); self.rows()];
        }
        let groups = other.groups(&keys);
        let firsts =
            column::counts(ROW, groups.by.get_groups().iter().map(|group| group.first() as usize));
        let joined = self.select(&keys).join(&groups.keys.and([firsts]), &keys, JoinType::Left);
        joined.numbers(ROW).map(|row| row.map(|row| row as usize)).collect()
    }
}

impl Groups<'_> {
    /// One value for each group, from `values` as floats.
    fn aggregate(
        &self,
        values: Column,
        how: impl Fn(&GroupBy<'_>) -> PolarsResult<DataFrame>,
    ) -> Column {
        let name = values.name().clone();
        if values.null_count() == values.len() {
            return Column::full_null(name, self.sizes.len(), &DataType::Float64);
        }
        let data = sound(DataFrame::new_infer_height(vec![values]));
        let by =
            GroupBy::new(&data, Vec::new(), self.by.get_groups().clone(), Some(vec![name.clone()]));
        sound(how(&by)).into_columns().remove(0).with_name(name)
    }

    fn floats(&self, name: &str) -> Column {
        match self.frame.column(name) {
            Some(column) if !self.frame.is_text(name) => sound(column.cast(&DataType::Float64)),
            _ => Column::full_null(name.into(), self.frame.rows(), &DataType::Float64),
        }
    }

    /// Whether each row is a group of its own, so that there is nothing to add up.
    fn are_single(&self) -> bool {
        self.sizes.len() == self.frame.rows()
    }

    fn mean(&self, name: &str) -> Column {
        if self.are_single() {
            self.floats(name)
        } else {
            self.aggregate(self.floats(name), |by| by.mean())
        }
    }

    pub(crate) fn quantile(&self, name: &str, share: f64) -> Vec<Option<f64>> {
        let quantiles =
            self.aggregate(self.floats(name), |by| by.quantile(share, QuantileMethod::Linear));
        column::cells(&quantiles).map(|cell| cell.number()).collect()
    }

    /// The mean of a column in each group, with its spread.
    pub(crate) fn estimates(&self, name: &str) -> Vec<Estimate> {
        let numbers =
            |column: Column| Vec::from_iter(column::cells(&column).map(|cell| cell.number()));
        let (values, means) = (self.floats(name), numbers(self.mean(name)));
        if self.are_single() || values.null_count() == values.len() {
            return means
                .into_iter()
                .map(|mean| Estimate::new(mean, None, mean.iter().count()))
                .collect();
        }
        let counts = if values.null_count() == 0 {
            self.sizes.clone()
        } else {
            let defined = sound(values.is_not_null().into_column().cast(&DataType::Float64));
            let counts = numbers(self.aggregate(defined, |by| by.sum()));
            counts.into_iter().map(|count| count.unwrap_or_default() as usize).collect()
        };
        let deviations = numbers(self.aggregate(values, |by| by.std(1)));
        let moments = means.into_iter().zip(deviations).zip(counts);
        moments.map(|((mean, deviation), count)| Estimate::new(mean, deviation, count)).collect()
    }
}
