//! Frames as Parquet, through polars.

use anyhow::{Result, bail};
use polars::prelude::{self as pl, DataFrame, DataType, SchemaExt, SerReader};
use polars_parquet::read::ParquetError;
use polars_parquet::write::{self as parquet, FallibleStreamingIterator};
use std::path::Path;

const FORMAT_KEY: &str = "dtnlab.format";
/// What the rows were made from. A file need not say.
const STAMP_KEY: &str = "dtnlab.stamp";
/// The version of the Parquet files. A change of it needs a migration in [`read`].
const FORMAT: u32 = 1;
/// Rows in a row group, which bounds the memory that encoding takes.
const BATCH: usize = 100_000;

/// Text as Arrow's `large_string`. pyarrow can neither filter nor sort the newer `string_view`. The
/// pages are the same either way, so this is no new format.
fn compatibility() -> pl::CompatLevel {
    pl::CompatLevel::oldest()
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

pub(super) fn write(frame: &DataFrame, stamp: &str, sink: impl std::io::Write) -> Result<()> {
    let schema = frame.schema().to_arrow(compatibility());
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
    for start in (0..frame.height()).step_by(BATCH) {
        let mut batch = frame.slice(start as i64, BATCH);
        for chunk in batch.rechunk_mut().iter_chunks(compatibility(), false) {
            let kinds = writer.parquet_schema().fields().to_vec();
            let columns =
                chunk.arrays().iter().zip(kinds).map(|(array, kind)| encode(array, kind, options));
            writer.write(chunk.len() as u64, parquet::DynIter::new(columns))?;
        }
    }
    writer.end(Some(metadata))?;
    Ok(())
}

/// The frame, and its stamp.
pub(super) fn read(path: &Path) -> Result<(DataFrame, Option<String>)> {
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
    let frame = reader.finish()?;
    let is_ours = |column: &&pl::Column| {
        matches!(column.dtype(), DataType::String | DataType::Int64 | DataType::Float64)
    };
    if let Some(other) = frame.columns().iter().find(|column| !is_ours(column)) {
        bail!("the column `{}` is of a type that dtnlab does not write", other.name());
    }
    Ok((frame, stamp))
}
