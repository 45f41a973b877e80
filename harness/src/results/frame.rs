//! All that polars does: aggregation, and Parquet.

use crate::statistics::Estimate;
use crate::table::{Cell, Column, Holds, Table};
use anyhow::{Result, bail};
use polars::prelude::{self as pl, DataFrame, DataType, IntoColumn, NewChunkedArray, SerReader};
use std::path::Path;

const FORMAT_KEY: &str = "dtnlab.format";
/// The version of the Parquet files. A change of it needs a migration in [`read_parquet`].
const FORMAT: u32 = 1;
/// Rows handed to polars at once, which bounds the memory that its copy takes.
const BATCH: usize = 100_000;

fn to_polars(column: &Column, rows: impl Iterator<Item = usize>) -> pl::Column {
    let name = column.name.as_str().into();
    match column.holds {
        Holds::Numbers => {
            pl::Float64Chunked::from_iter_options(name, rows.map(|row| column.number(row)))
                .into_column()
        }
        Holds::WholeNumbers => pl::Int64Chunked::from_iter_options(
            name,
            rows.map(|row| column.number(row).map(|number| number as i64)),
        )
        .into_column(),
        Holds::Text => {
            let text = |row: usize| {
                if let Cell::Text(text) = column.cell(row) { Some(text) } else { None }
            };
            pl::StringChunked::from_iter_options(name, rows.map(text)).into_column()
        }
    }
}

/// For each of `columns`, an estimate of its mean within each of `groups`, which are not empty.
///
/// Each group is summed by one thread in the order of its rows, so the bytes never vary.
pub(crate) fn aggregate(columns: &[&Column], groups: &[Vec<usize>]) -> Result<Vec<Vec<Estimate>>> {
    if groups.is_empty() {
        return Ok(vec![Vec::new(); columns.len()]);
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

pub(super) fn write_parquet(table: &Table, sink: impl std::io::Write) -> Result<()> {
    let batch = |start: usize| {
        let rows = start..table.rows().min(start + BATCH);
        DataFrame::new(
            rows.len(),
            table.columns.iter().map(|column| to_polars(column, rows.clone())).collect(),
        )
    };
    let version = pl::KeyValueMetadata::from_static(vec![(FORMAT_KEY.into(), FORMAT.to_string())]);
    let first = batch(0)?;
    let mut writer = pl::ParquetWriter::new(sink)
        .with_compression(pl::ParquetCompression::Snappy)
        .with_statistics(pl::StatisticsOptions::empty())
        .with_key_value_metadata(Some(version))
        .set_parallel(false)
        .batched(first.schema())?;
    writer.write_batch(&first)?;
    for start in (BATCH..table.rows()).step_by(BATCH) {
        writer.write_batch(&batch(start)?)?;
    }
    writer.finish()?;
    Ok(())
}

pub(super) fn read_parquet(path: &Path) -> Result<Table> {
    let mut reader = pl::ParquetReader::new(std::fs::File::open(path)?);
    let entries = reader.get_metadata()?.key_value_metadata.iter().flatten();
    match entries
        .filter(|entry| entry.key == FORMAT_KEY)
        .find_map(|entry| entry.value.as_ref()?.parse::<u32>().ok())
    {
        Some(FORMAT) => {}
        Some(newer) => {
            bail!("it has format {newer}, and this dtnlab reads up to {FORMAT}; upgrade dtnlab")
        }
        None => bail!("dtnlab did not write it"),
    }
    let column = |column: &pl::Column| {
        let name = column.name().as_str();
        Ok(match column.dtype() {
            DataType::String => Column::texts(
                name,
                column.str()?.iter().map(|text| text.map_or(Cell::Empty, Cell::from)),
            ),
            DataType::Int64 => Column::new(
                name,
                Holds::WholeNumbers,
                column.i64()?.iter().map(|number| number.map(|number| number as f64)),
            ),
            _ => Column::numbers(name, column.f64()?.iter()),
        })
    };
    Ok(Table { columns: reader.finish()?.columns().iter().map(column).collect::<Result<_>>()? })
}
