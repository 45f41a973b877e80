//! The tables of a feed.

use crate::error::Checked;
use crate::input::table::{Choices, Header, Rows, Sample};
use crate::input::{Account, Source};
use std::cell::RefCell;

pub(super) struct Feed<'a> {
    pub(super) source: Source,
    pub(super) account: &'a Account,
    members: Vec<Source>,
    /// The names of those that have not been read.
    unread: RefCell<Vec<String>>,
}

/// The index given to a column that a table lacks. Its field is empty in every row.
const ABSENT: usize = usize::MAX;

impl<'a> Feed<'a> {
    pub(super) fn open(source: &Source, account: &'a Account) -> Checked<Self> {
        let members = source.parts(account)?;
        let mut names = Vec::from_iter(members.iter().map(Source::file_name));
        names.sort();
        if let Some([name, _]) =
            names.windows(2).find(|names| names[0] == names[1] && names[0] == "trips.txt")
        {
            let first =
                members.iter().find(|member| member.file_name() == *name).map(Source::to_string);
            let folder = first
                .as_ref()
                .and_then(|first| first.rsplit_once('/'))
                .map_or("", |(folder, _)| folder);
            return Err(source.error(format_args!(
                "it holds several feeds; give the path of one, as in `{folder}`"
            )));
        }
        account.format("GTFS");
        Ok(Self { source: source.clone(), account, members, unread: names.into() })
    }

    pub(super) fn close(self) {
        self.unread.borrow().iter().for_each(|name| self.account.unused("files", name));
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
        mut visit: impl FnMut(&Rows<'_>, [usize; N]) -> Checked<()>,
    ) -> Checked<()> {
        let source = self.members.iter().find(|member| member.file_name() == table);
        let source = source
            .ok_or_else(|| self.source.error(format_args!("not a GTFS feed: it has no {table}")))?;
        let recognise = |header: &Header| {
            let found = columns.map(|name| {
                header.find(&[name.trim_end_matches('?')]).or(name.ends_with('?').then_some(ABSENT))
            });
            found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
        };
        let required: Vec<&str> = columns.into_iter().filter(|name| !name.ends_with('?')).collect();
        let opened = Sample::below_header(source, recognise)?;
        let (sample, layout) = opened.ok_or_else(|| {
            source.error(format_args!("expected a header with {}", required.join(", ")))
        })?;
        let mut rows = Rows::open(source, self.account, sample, Choices::default())?;
        rows.keep_to_header(true);
        rows.of_feed(table);
        self.unread.borrow_mut().retain(|name| name != table);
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
        visit: impl FnMut(&Rows<'_>, [usize; N]) -> Checked<()>,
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
pub(super) fn optional_number(rows: &Rows<'_>, column: usize, what: &str) -> Checked<Option<f64>> {
    if rows.field(column).is_empty() { Ok(None) } else { number(rows, column, what).map(Some) }
}

pub(super) fn number(rows: &Rows<'_>, column: usize, what: &str) -> Checked<f64> {
    rows.parse(column, what, |numbers, text| numbers.float(text))
}
