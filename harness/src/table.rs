//! Plain columns of numbers and text: what runs produce and what figures and claims read.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// One value of a table.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell<'a> {
    Empty,
    Number(f64),
    Text(Cow<'a, str>),
}

impl Cell<'_> {
    pub(crate) fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.filter(|number| !number.is_nan()).map_or(Self::Empty, Self::Number)
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

/// Numbers in the fewest digits that read back the same.
impl std::fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                (*number as i64).fmt(f)
            }
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Holds {
    Numbers,
    WholeNumbers,
    Text,
}

/// Every value is kept as a float: NaN if empty, and for text its index in `levels`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) holds: Holds,
    values: Vec<f64>,
    levels: IndexSet<String>,
}

impl Column {
    pub(crate) fn new<'a, C: Into<Cell<'a>>>(
        name: &str,
        holds: Holds,
        cells: impl IntoIterator<Item = C>,
    ) -> Self {
        let cells = cells.into_iter();
        let mut column = Self {
            name: name.into(),
            holds,
            values: Vec::with_capacity(cells.size_hint().0),
            levels: IndexSet::new(),
        };
        cells.for_each(|cell| column.push(cell.into()));
        column
    }

    pub(crate) fn numbers(name: &str, numbers: impl IntoIterator<Item = Option<f64>>) -> Self {
        Self::new(name, Holds::Numbers, numbers)
    }

    pub(crate) fn texts<'a, C: Into<Cell<'a>>>(
        name: &str,
        texts: impl IntoIterator<Item = C>,
    ) -> Self {
        Self::new(name, Holds::Text, texts)
    }

    fn push(&mut self, cell: Cell<'_>) {
        let value = match cell {
            Cell::Empty => f64::NAN,
            Cell::Number(number) if self.holds != Holds::Text => number,
            Cell::Number(_) => return self.push(cell.to_string().into()),
            Cell::Text(text) => self
                .levels
                .get_index_of(&*text)
                .unwrap_or_else(|| self.levels.insert_full(text.into()).0)
                as f64,
        };
        self.values.push(value);
    }

    #[inline]
    pub(crate) fn cell(&self, row: usize) -> Cell<'_> {
        match self.values[row] {
            value if value.is_nan() => Cell::Empty,
            level if self.holds == Holds::Text => {
                Cell::Text(self.levels[level as usize].as_str().into())
            }
            number => Cell::Number(number),
        }
    }

    #[inline]
    pub(crate) fn number(&self, row: usize) -> Option<f64> {
        self.cell(row).number()
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.values.len()).map(|row| self.cell(row))
    }

    /// The same column with only `rows`, which may repeat.
    pub(crate) fn take(&self, rows: &[usize]) -> Self {
        let values = rows.iter().map(|&row| self.values[row]).collect();
        Self { name: self.name.clone(), holds: self.holds, values, levels: self.levels.clone() }
    }
}

/// Columns of equal length.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
}

impl Table {
    pub(crate) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Empty if there is no such column.
    pub(crate) fn cell(&self, name: &str, row: usize) -> Cell<'_> {
        self.column(name).map_or(Cell::Empty, |column| column.cell(row))
    }

    pub(crate) fn take(&self, rows: &[usize]) -> Self {
        Self { columns: self.columns.iter().map(|column| column.take(rows)).collect() }
    }

    /// Adds the rows of `other`. A column that only one of the two has is empty in the other's rows.
    pub(crate) fn append(&mut self, other: &Self) {
        let (before, after) = (self.rows(), self.rows() + other.rows());
        for theirs in &other.columns {
            let index =
                self.columns.iter().position(|ours| ours.name == theirs.name).unwrap_or_else(
                    || {
                        self.columns.push(Column::new(
                            &theirs.name,
                            theirs.holds,
                            vec![Cell::Empty; before],
                        ));
                        self.columns.len() - 1
                    },
                );
            let ours = &mut self.columns[index];
            if ours.holds != theirs.holds && ours.holds != Holds::Text {
                *ours = Column::new(
                    &ours.name,
                    if theirs.holds == Holds::Text { Holds::Text } else { Holds::Numbers },
                    ours.cells(),
                );
            }
            theirs.cells().for_each(|cell| ours.push(cell));
        }
        self.columns.iter_mut().for_each(|column| column.values.resize(after, f64::NAN));
    }

    /// Splits `rows` into those that agree in all the columns `by`, in order of first appearance.
    pub(crate) fn groups<S: AsRef<str>>(&self, rows: &[usize], by: &[S]) -> Vec<Vec<usize>> {
        let by: Vec<&Column> = by.iter().filter_map(|name| self.column(name.as_ref())).collect();
        let (mut known, mut groups, mut key) =
            (FxHashMap::<Vec<u64>, usize>::default(), Vec::<Vec<usize>>::new(), Vec::new());
        for &row in rows {
            key.clear();
            // Rotated, since a whole float's low bits are all zero and would hash alike.
            key.extend(by.iter().map(|column| column.values[row].to_bits().rotate_left(32)));
            let group = known.get(&key).copied().unwrap_or_else(|| {
                known.insert(key.clone(), groups.len());
                groups.push(Vec::new());
                groups.len() - 1
            });
            groups[group].push(row);
        }
        groups
    }

    pub(crate) fn all_rows(&self) -> Vec<usize> {
        (0..self.rows()).collect()
    }
}
