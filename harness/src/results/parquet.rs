//! Tables as Parquet, through polars.

use crate::table::{Cell, Column, Holds, Table};
use anyhow::{Result, bail};
use polars::prelude::{
    self as pl, DataFrame, DataType, IntoColumn, NewChunkedArray, SchemaExt, SerReader,
};
use polars_parquet::read::ParquetError;
use polars_parquet::write::{self as parquet, FallibleStreamingIterator};
use std::path::Path;

const FORMAT_KEY: &str = "dtnlab.format";
/// What the rows were made from. A file need not say.
const STAMP_KEY: &str = "dtnlab.stamp";
/// The version of the Parquet files. A change of it needs a migration in [`read`].
const FORMAT: u32 = 1;
/// Rows handed to polars at once, which bounds the memory that its copy takes.
const BATCH: usize = 100_000;

/// Text as Arrow's `large_string`. pyarrow can neither filter nor sort the newer `string_view`. The
/// pages are the same either way, so this is no new format.
fn compatibility() -> pl::CompatLevel {
    pl::CompatLevel::oldest()
}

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

/// One column's compressed pages. The usual writer takes longer over a dictionary, and over a
/// column with no values, than a short experiment takes to run.
fn encode(
    array: &pl::ArrayRef,
    kind: parquet::ParquetType,
    options: parquet::WriteOptions,
) -> pl::PolarsResult<
    parquet::DynStreamingIterator<'static, parquet::CompressedPage, pl::PolarsError>,
> {
    let nested = parquet::to_nested(&**array, &kind)?.remove(0);
    let leaf = parquet::to_parquet_leaves(kind).remove(0);
    let pages =
        parquet::array_to_pages(&**array, leaf, &nested, options, parquet::Encoding::Plain)?;
    let pages =
        pages.map(|page| page.map_err(|error| ParquetError::InvalidParameter(error.to_string())));
    let compressed = parquet::Compressor::new(pages, options.compression, Vec::new());
    Ok(parquet::DynStreamingIterator::new(compressed.map_err(pl::PolarsError::from)))
}

pub(super) fn write(table: &Table, stamp: &str, sink: impl std::io::Write) -> Result<()> {
    let batch = |start: usize| {
        let rows = start..table.rows().min(start + BATCH);
        DataFrame::new(
            rows.len(),
            table.columns.iter().map(|column| to_polars(column, rows.clone())).collect(),
        )
    };
    let first = batch(0)?;
    let schema = first.schema().to_arrow(compatibility());
    let options = parquet::WriteOptions {
        statistics: parquet::StatisticsOptions::empty(),
        compression: parquet::CompressionOptions::Snappy,
        version: parquet::Version::V1,
        data_page_size: None,
    };
    let version = parquet::KeyValue::new(FORMAT_KEY.into(), FORMAT.to_string());
    let stamp = parquet::KeyValue::new(STAMP_KEY.into(), stamp.to_owned());
    let metadata = vec![parquet::schema_to_metadata_key(&schema), version, stamp];
    let mut writer = parquet::FileWriter::try_new(sink, schema, options)?;
    let rest = (BATCH..table.rows()).step_by(BATCH).map(batch);
    for frame in std::iter::once(Ok(first)).chain(rest) {
        for chunk in frame?.iter_chunks(compatibility(), false).filter(|chunk| !chunk.is_empty()) {
            let kinds = writer.parquet_schema().fields().to_vec();
            let columns =
                chunk.arrays().iter().zip(kinds).map(|(array, kind)| encode(array, kind, options));
            writer.write(chunk.len() as u64, parquet::DynIter::new(columns))?;
        }
    }
    writer.end(Some(metadata))?;
    Ok(())
}

/// The table, and its stamp.
pub(super) fn read(path: &Path) -> Result<(Table, Option<String>)> {
    let mut reader = pl::ParquetReader::new(std::fs::File::open(path)?);
    let entries = &reader.get_metadata()?.key_value_metadata;
    let value = |key: &str| entries.iter().flatten().find(|entry| entry.key == key)?.value.clone();
    let stamp = value(STAMP_KEY);
    match value(FORMAT_KEY).and_then(|format| format.parse::<u32>().ok()) {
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
    let columns = reader.finish()?.columns().iter().map(column).collect::<Result<_>>()?;
    Ok((Table { columns }, stamp))
}
