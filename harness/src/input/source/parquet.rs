//! Parquet as CSV, a line for each row, so that every reader of tables takes it.

use super::extent::Extent;
use crate::limits;
use polars_arrow::array::{
    Array, BinaryViewArray, PrimitiveArray, StaticArray, Utf8ViewArray, get_display,
};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_parquet::read::{self, BasicDecompressor, PageReader, RowGroupMetadata};
use std::fmt::Write as _;
use std::io::{self, Cursor, Read, Write};
use std::rc::Rc;

/// Values of a row group, which is decoded at once.
const MOST_VALUES: usize = 100_000_000;

type Show<'a> = Box<dyn Fn(&mut String, usize) -> std::fmt::Result + 'a>;

pub(super) fn write_csv(bytes: &Extent, sink: &mut impl Write) -> io::Result<()> {
    super::footer::check(bytes)?;
    let metadata = read::read_metadata(&mut bytes.open()?).map_err(io::Error::other)?;
    let schema = read::infer_schema(&metadata).map_err(io::Error::other)?;
    let names = Vec::from_iter(schema.iter_names().map(|name| super::csv_field(name)));
    // pandas numbers columns that have no names, and those numbers are no row.
    let is_numbered = names.iter().enumerate().all(|(index, name)| name.parse() == Ok(index));
    writeln!(sink, "{}", if is_numbered { String::new() } else { names.join(",") })?;
    for group in metadata.row_groups.iter().filter(|group| group.num_rows() > 0) {
        if group.num_rows().saturating_mul(group.n_columns()) > MOST_VALUES
            || group.total_byte_size() as u64 > limits::FILE_BYTES
        {
            return Err(io::Error::other(format!(
                "a row group is over the limit of {MOST_VALUES} values; write the file with smaller ones"
            )));
        }
        let columns = schema.iter_values().map(|field| decode(bytes, group, field));
        let columns = columns.collect::<io::Result<Vec<_>>>()?;
        let (mut columns, mut text) =
            (Vec::from_iter(columns.iter().map(|arrays| values(arrays))), String::new());
        for _ in 0..group.num_rows() {
            for (index, column) in columns.iter_mut().enumerate() {
                let (show, row) =
                    column.next().ok_or_else(|| io::Error::other("a column is cut short"))?;
                text.clear();
                show(&mut text, row).map_err(io::Error::other)?;
                write!(sink, "{}{}", if index > 0 { "," } else { "" }, super::csv_field(&text))?;
            }
            writeln!(sink)?;
        }
    }
    Ok(())
}

/// Each value of a column that comes in several arrays, as the way to show it and its row there.
fn values(arrays: &[Box<dyn Array>]) -> impl Iterator<Item = (Rc<Show<'_>>, usize)> {
    arrays.iter().flat_map(|array| std::iter::repeat(Rc::new(show(&**array))).zip(0..array.len()))
}

fn decode(
    bytes: &Extent,
    group: &RowGroupMetadata,
    field: &Field,
) -> io::Result<Vec<Box<dyn Array>>> {
    let (mut pages, mut kinds) = (Vec::new(), Vec::new());
    for chunk in group.columns_under_root_iter(&field.name).into_iter().flatten() {
        let (range, mut packed) = (chunk.byte_range(), Vec::new());
        bytes
            .part(range.start, range.end.saturating_sub(range.start))?
            .open()?
            .read_to_end(&mut packed)?;
        let reader = PageReader::new(
            Cursor::new(packed.into()),
            chunk,
            Vec::new(),
            limits::DOCUMENT_BYTES as usize,
        );
        pages.push(BasicDecompressor::new(reader, Vec::new()));
        kinds.push(&chunk.descriptor().descriptor.primitive_type);
    }
    // A category is read as the value that it stands for.
    let kind = if let ArrowDataType::Dictionary(_, values, _) = field.dtype() {
        values
    } else {
        field.dtype()
    };
    let decoded = read::column_iter_to_arrays(
        pages,
        kinds,
        Field::new(field.name.clone(), kind.clone(), field.is_nullable),
        None,
    );
    decoded.map(|(arrays, _)| arrays).map_err(io::Error::other)
}

/// Times are written so that they carry their unit, and a missing value is empty.
fn show(array: &dyn Array) -> Show<'_> {
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    };
    if let Some(texts) = array.as_any().downcast_ref::<Utf8ViewArray>() {
        return Box::new(|text, row| {
            text.write_str(StaticArray::get(texts, row).unwrap_or_default())
        });
    } else if let Some(blobs) = array.as_any().downcast_ref::<BinaryViewArray>() {
        // Some programs store text without saying that it is.
        let as_text =
            |bytes| std::str::from_utf8(bytes).ok().filter(|text: &&str| !text.contains('\0'));
        return Box::new(move |text, row| {
            text.write_str(
                StaticArray::get(blobs, row)
                    .map_or("", |bytes| as_text(bytes).unwrap_or("(binary)")),
            )
        });
    }
    match (array.dtype(), array.as_any().downcast_ref::<PrimitiveArray<i64>>()) {
        (ArrowDataType::Duration(unit), Some(ticks)) => Box::new(move |text, row| {
            ticks
                .get(row)
                .map_or(Ok(()), |ticks| text.write_str(&super::clock(ticks, per_second(unit))))
        }),
        // With a time zone or without, the number counts from 1970 in UTC.
        (ArrowDataType::Timestamp(unit, _), Some(ticks)) => Box::new(move |text, row| {
            let Some(ticks) = ticks.get(row) else { return Ok(()) };
            let nanoseconds = ticks.saturating_mul(1_000_000_000 / per_second(unit));
            write!(text, "{}", chrono::DateTime::from_timestamp_nanos(nanoseconds).naive_utc())
        }),
        _ => get_display(array, ""),
    }
}
