//! `where = { ... }`: picks rows by the values in their columns.

use super::document::Node;
use super::{to_cell, to_text};
use crate::error::Checked;
use crate::table::{Cell, Table};
use dtn_sim_core::unknown_name;
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

/// For each column: a value, a list of values, or `{ from, to }` with either end left open.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(from = "serde_json::Map<String, Value>")]
pub(crate) struct Filter(
    #[schemars(with = "serde_json::Map<String, Value>")] IndexMap<String, Value>,
);

/// A protocol's own parameter may be written `copies` or `protocol.copies`.
pub(crate) fn column_name(name: &str) -> &str {
    name.strip_prefix("protocol.").unwrap_or(name)
}

impl From<serde_json::Map<String, Value>> for Filter {
    fn from(entries: serde_json::Map<String, Value>) -> Self {
        let mut flat = IndexMap::new();
        for (key, value) in entries {
            match value {
                // A dotted key without quotes is a table to TOML.
                Value::Object(inner) if !inner.keys().all(|end| end == "from" || end == "to") => {
                    flat.extend(Self::from(inner).0.into_iter().map(|(rest, value)| {
                        (column_name(&format!("{key}.{rest}")).to_owned(), value)
                    }));
                }
                value => _ = flat.insert(column_name(&key).to_owned(), value),
            }
        }
        Self(flat)
    }
}

/// One condition, with its values read once.
enum Test {
    OneOf(Vec<(Option<f64>, String)>),
    Within(f64, f64),
}

impl Test {
    fn new(wanted: &Value) -> Self {
        let one = |value: &Value| (to_cell(value).0.number(), to_text(value));
        let end = |ends: &serde_json::Map<String, Value>, key: &str, open: f64| {
            ends.get(key).map_or(open, |end| one(end).0.unwrap_or(f64::NAN))
        };
        match wanted {
            Value::Object(ends) => {
                Self::Within(end(ends, "from", f64::NEG_INFINITY), end(ends, "to", f64::INFINITY))
            }
            // A list is also a value in its own right, as an area is.
            Value::Array(values) => Self::OneOf(values.iter().chain([wanted]).map(one).collect()),
            value => Self::OneOf(vec![one(value)]),
        }
    }

    fn passes(&self, cell: &Cell<'_>) -> bool {
        match (self, cell) {
            (Self::Within(from, to), Cell::Number(number)) => from <= number && number <= to,
            (Self::OneOf(values), Cell::Number(number)) => {
                values.iter().any(|(value, _)| *value == Some(*number))
            }
            (Self::OneOf(values), Cell::Text(text)) => {
                values.iter().any(|(_, value)| value == text)
            }
            _ => false,
        }
    }
}

impl Filter {
    pub(super) fn read(node: &Node) -> Checked<Self> {
        node.read()
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The conditions of both, with those of `other` in place of any on the same column.
    pub(crate) fn and(&self, other: &Self) -> Self {
        Self(
            self.0
                .iter()
                .chain(&other.0)
                .map(|(key, value)| (key.clone(), value.clone()))
                .collect(),
        )
    }

    /// The rows that meet every condition.
    pub(crate) fn rows(&self, table: &Table) -> Vec<usize> {
        self.select(table, false)
    }

    /// Like [`rows`](Self::rows), but a row passes a condition on a key that it does not have.
    pub(crate) fn rows_it_concerns(&self, table: &Table, keys: &[&str]) -> Vec<usize> {
        let (lenient, strict): (IndexMap<_, _>, IndexMap<_, _>) =
            self.0.clone().into_iter().partition(|(key, _)| keys.contains(&&**key));
        let strict = Self(strict).rows(table);
        Self(lenient)
            .select(table, true)
            .into_iter()
            .filter(|row| strict.binary_search(row).is_ok())
            .collect()
    }

    fn select(&self, table: &Table, empty_passes: bool) -> Vec<usize> {
        let mut rows = table.all_rows();
        for (name, wanted) in &self.0 {
            let (test, column) = (Test::new(wanted), table.column(name));
            rows.retain(|&row| match column.map_or(Cell::Empty, |column| column.cell(row)) {
                Cell::Empty => empty_passes,
                cell => test.passes(&cell),
            });
        }
        rows
    }

    /// Refuses a column that `table` lacks, unless it is among `others`, and a value that no row has.
    pub(crate) fn check(&self, table: &Table, others: &[&str], node: &Node) -> Checked<()> {
        for (name, wanted) in self.0.iter().filter(|(name, _)| !others.contains(&name.as_str())) {
            let names = table
                .columns
                .iter()
                .map(|column| column.name.as_str())
                .chain(others.iter().copied());
            let column = table
                .column(name)
                .ok_or_else(|| node.error(unknown_name("column", name, names)))?;
            let is_present = |value: &Value| {
                let test = Test::new(value);
                column.cells().any(|cell| test.passes(&cell))
            };
            let whole = column.cells().any(|cell| cell == Cell::from(to_text(wanted)));
            let values = wanted
                .as_array()
                .filter(|_| !whole)
                .map_or(std::slice::from_ref(wanted), Vec::as_slice);
            if let Some(absent) = values.iter().find(|value| !is_present(value)) {
                let present: indexmap::IndexSet<String> =
                    column.cells().map(|cell| cell.to_string()).collect();
                return Err(node.error(unknown_name(
                    &format!("value of `{name}`:"),
                    &to_text(absent),
                    present,
                )));
            }
        }
        Ok(())
    }

    pub(super) fn checked_rows(&self, table: &Table, node: &Node) -> Checked<Vec<usize>> {
        self.check(table, &[], node)?;
        Ok(self.rows(table))
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.values().map(to_text).collect::<Vec<_>>().join(" "))
    }
}
