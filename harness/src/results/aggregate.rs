//! Aggregation, through polars.

use crate::statistics::Estimate;
use crate::table::Column;
use anyhow::Result;
use polars::prelude::{self as pl, DataFrame, IntoColumn, NewChunkedArray};

/// For each of `columns`, an estimate of its mean within each of `groups`, which are not empty.
///
/// Each group is summed by one thread in the order of its rows, so the bytes never vary.
pub(crate) fn aggregate(columns: &[&Column], groups: &[Vec<usize>]) -> Result<Vec<Vec<Estimate>>> {
    // Where there is nothing to add up, polars need not start its threads or fill its page of zeros.
    let lone = |column: &Column| -> Vec<Estimate> {
        groups.iter().map(|rows| Estimate::of(column.number(rows[0]).into_iter())).collect()
    };
    if groups.iter().all(|rows| rows.len() == 1) {
        return Ok(columns.iter().map(|column| lone(column)).collect());
    }
    let numbers = (0_u32..).zip(groups).flat_map(|(group, rows)| rows.iter().map(move |_| group));
    let frame = DataFrame::new_infer_height(vec![
        pl::UInt32Chunked::from_iter_values("group".into(), numbers).into_column(),
    ])?;
    let grouped = frame.group_by_stable(["group"])?;
    let estimates = |column: &&Column| {
        let values = pl::Float64Chunked::from_iter_options(
            "".into(),
            groups.iter().flatten().map(|&row| column.number(row)),
        )
        .into_column();
        if values.null_count() == values.len() {
            return Ok(lone(column));
        }
        // SAFETY: the groups index the rows of `frame`, and `values` has exactly as many.
        let (means, deviations) = unsafe {
            (values.agg_mean(grouped.get_groups()), values.agg_std(grouped.get_groups(), 1))
        };
        let counts =
            groups.iter().map(|rows| rows.iter().filter_map(|&row| column.number(row)).count());
        let moments = means.f64()?.iter().zip(deviations.f64()?.iter());
        Ok(moments
            .zip(counts)
            .map(|((mean, deviation), count)| Estimate::new(mean, deviation, count))
            .collect())
    };
    columns.iter().map(estimates).collect()
}
