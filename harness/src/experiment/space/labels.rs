//! Swept settings as the columns that label a table's rows.

use super::axes::Setting;
use crate::frame::{Cell, Frame, column};
use dtn_sim_core::units::{Dimension, parse_any};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::Value;

/// A value as a table shows it: a number in base units where it is one, and otherwise text.
pub(crate) fn to_cell(value: &Value) -> (Cell<'static>, Option<Dimension>) {
    match value {
        Value::Number(number) => (number.as_f64().into(), None),
        Value::String(text) if text == "inf" => (Cell::Number(f64::INFINITY), None),
        Value::String(text) if let Some((number, dimension)) = parse_any(text) => {
            (Cell::Number(number), Some(dimension))
        }
        other => (to_text(other).into(), None),
    }
}

pub(crate) fn to_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(to_text).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

/// A row for each of `steps`. A column is numeric if all its values are, in one dimension.
pub(in crate::experiment) fn tabulate<'a>(
    steps: impl Iterator<Item = &'a [Setting]> + Clone,
    dimensions: &mut FxHashMap<String, Dimension>,
) -> Frame {
    let mut values: IndexMap<&str, Vec<Option<&Value>>> = IndexMap::new();
    let rows = steps.clone().count();
    for (row, settings) in steps.enumerate() {
        for (name, value) in settings {
            values.entry(name).or_insert_with(|| vec![None; rows])[row] = Some(value);
        }
    }
    let column = |(name, values): (&str, Vec<Option<&Value>>)| {
        let cells: Vec<_> =
            values.iter().map(|value| value.map_or((Cell::Empty, None), to_cell)).collect();
        let dimension = cells.iter().find_map(|(_, dimension)| *dimension);
        if name == "protocol"
            || cells.iter().any(|(cell, unit)| {
                matches!(cell, Cell::Text(_)) || unit.is_some() && *unit != dimension
            })
        {
            return column::texts(
                name,
                values.iter().map(|value| value.map_or(Cell::Empty, |value| to_text(value).into())),
            );
        }
        dimensions.extend(dimension.map(|dimension| (name.to_owned(), dimension)));
        let whole = values.iter().flatten().all(|value| value.is_i64());
        let numbers = cells.into_iter().map(|(cell, _)| cell.number());
        if whole { column::whole(name, numbers) } else { column::numbers(name, numbers) }
    };
    Frame::new(values.into_iter().map(column).collect())
}
