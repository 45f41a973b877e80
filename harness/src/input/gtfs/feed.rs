//! The tables of a feed.

use crate::error::Checked;
use crate::input::rows::Rows;
use crate::input::{Header, Source};

pub(super) struct Feed {
    pub(super) source: Source,
    members: Vec<Source>,
}

/// The index given to a column that a table lacks. Its field is empty in every row.
const ABSENT: usize = usize::MAX;

impl Feed {
    pub(super) fn open(source: &Source) -> Checked<Self> {
        Ok(Self { source: source.clone(), members: source.members()? })
    }

    pub(super) fn has(&self, table: &str) -> bool {
        self.members.iter().any(|member| member.file_name() == table)
    }

    /// Calls `visit` on each row of `table`, with the index of each of `columns`. One whose name
    /// ends in `?` may be absent.
    pub(super) fn each_row<const N: usize>(
        &self,
        table: &str,
        columns: [&str; N],
        mut visit: impl FnMut(&Rows, [usize; N]) -> Checked<()>,
    ) -> Checked<()> {
        let source = self.members.iter().find(|member| member.file_name() == table);
        let source = source
            .ok_or_else(|| self.source.error(format_args!("not a GTFS feed: it has no {table}")))?;
        let recognise = |header: &Header| {
            let found =
                columns.map(|name| header.find(&[name]).or(name.ends_with('?').then_some(ABSENT)));
            found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
        };
        let required: Vec<&str> = columns.into_iter().filter(|name| !name.ends_with('?')).collect();
        let opened = Rows::below_header(source, recognise)?;
        let (mut rows, layout) = opened.ok_or_else(|| {
            source.error(format_args!("expected a header with {}", required.join(", ")))
        })?;
        rows.no_comments();
        while rows.advance()? {
            visit(&rows, layout)?;
        }
        Ok(())
    }

    /// Like [`each_row`](Self::each_row), for a table that a feed need not have, or may leave empty.
    pub(super) fn each_optional_row<const N: usize>(
        &self,
        table: &str,
        columns: [&str; N],
        visit: impl FnMut(&Rows, [usize; N]) -> Checked<()>,
    ) -> Checked<()> {
        match self.members.iter().find(|member| member.file_name() == table) {
            Some(source) if !crate::input::lines::Lines::head(source, 1)?.is_empty() => {
                self.each_row(table, columns, visit)
            }
            _ => Ok(()),
        }
    }
}

/// A number in a field that may be empty.
pub(super) fn optional_number(rows: &Rows, column: usize, what: &str) -> Checked<Option<f64>> {
    if rows.fields.get(column).is_empty() { Ok(None) } else { number(rows, column, what).map(Some) }
}

pub(super) fn number(rows: &Rows, column: usize, what: &str) -> Checked<f64> {
    rows.parse(column, what, |numbers, text| numbers.float(text))
}
