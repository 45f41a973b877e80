//! Values into and out of polars' columns. An undefined value is null, never NaN.

use super::Cell;
use polars::prelude::{
    AnyValue, Column, Float64Chunked, Int64Chunked, IntoColumn, NewChunkedArray, StringChunked,
};

pub(crate) fn numbers(name: &str, values: impl IntoIterator<Item = Option<f64>>) -> Column {
    let values = values.into_iter().map(|value| value.filter(|value| !value.is_nan()));
    Float64Chunked::from_iter_options(name.into(), values).into_column()
}

pub(crate) fn whole(name: &str, values: impl IntoIterator<Item = Option<f64>>) -> Column {
    let values = values.into_iter().map(|value| value.map(|value| value as i64));
    Int64Chunked::from_iter_options(name.into(), values).into_column()
}

pub(crate) fn counts(name: &str, values: impl IntoIterator<Item = usize>) -> Column {
    Int64Chunked::from_vec(name.into(), values.into_iter().map(|value| value as i64).collect())
        .into_column()
}

pub(crate) fn texts<'a, C: Into<Cell<'a>>>(
    name: &str,
    values: impl IntoIterator<Item = C>,
) -> Column {
    let text = |value: C| match value.into() {
        Cell::Empty => None,
        Cell::Text(text) => Some(text),
        number @ Cell::Number(_) => Some(number.to_string().into()),
    };
    StringChunked::from_iter_options(name.into(), values.into_iter().map(text)).into_column()
}

pub(super) fn cell(column: &Column, row: usize) -> Cell<'_> {
    match super::sound(column.get(row)) {
        AnyValue::String(text) => text.into(),
        AnyValue::StringOwned(text) => text.to_string().into(),
        value => value.extract::<f64>().into(),
    }
}

pub(crate) fn cells(column: &Column) -> Box<dyn Iterator<Item = Cell<'_>> + '_> {
    match (column.try_f64(), column.try_i64(), column.try_str()) {
        (Some(numbers), ..) => Box::new(numbers.iter().map(Cell::from)),
        (_, Some(whole), _) => {
            Box::new(whole.iter().map(|value| value.map(|value| value as f64).into()))
        }
        (.., Some(texts)) => {
            Box::new(texts.iter().map(|text| text.map_or(Cell::Empty, Cell::from)))
        }
        _ => Box::new((0..column.len()).map(|row| cell(column, row))),
    }
}
