//! A table's rows, as a stream that watches which columns are used.

use super::header::Unit;
use super::plausibility::Range;
use super::sample::HEAD;
use super::{Choices, Column, Fields, Header, Numbers, Sample, is_numeric};
use crate::error::{BadInput, Checked};
use crate::input::lines::{Lines, is_comment};
use crate::input::{Account, Source};
use std::cell::Cell;
use std::fmt::Display;

/// A table's rows. At the end of the file it enters in the account which columns were used, and
/// which columns and lines were not.
pub(in crate::input) struct Rows<'a> {
    lines: Lines,
    pub(super) account: &'a Account,
    pub(in crate::input) sample: Sample,
    /// The most fields that a row may have.
    width: usize,
    has_comments: bool,
    /// What the account calls its columns.
    label: String,
    fields: Fields,
    /// By column.
    used: Vec<Cell<bool>>,
    /// The most fields of a row that was not skipped, before the current one.
    widest: usize,
    is_skipped: Cell<bool>,
    pub(super) columns: Vec<Column>,
    /// The user's `columns`, which advice must keep.
    chosen: Vec<String>,
    pub(super) numbers: Numbers,
    pub(super) range: Range,
    /// The lines that start with `#` but are otherwise like the rows: the first, and how many.
    commented_rows: (usize, usize),
}

impl<'a> Rows<'a> {
    /// At the top of the table that `sample` is from.
    pub(in crate::input) fn open(
        source: &Source,
        account: &'a Account,
        sample: Sample,
        choices: Choices<'_>,
    ) -> Checked<Self> {
        let numbers =
            Numbers::of_table(source, account.files(), sample.delimiter, choices.date_order);
        let mut rows = Self {
            lines: Lines::open(source)?,
            account,
            width: usize::MAX,
            has_comments: true,
            label: "columns".into(),
            fields: Fields::default(),
            used: Vec::new(),
            widest: 0,
            is_skipped: Cell::new(false),
            columns: Vec::new(),
            chosen: choices.columns.to_vec(),
            numbers,
            range: Range::default(),
            commented_rows: (0, 0),
            sample,
        };
        while rows.lines.number() < rows.sample.above && rows.lines.advance()? {
            match rows.lines.line() {
                line if line.is_empty() || rows.lines.number() == rows.sample.header_line => {}
                line if is_comment(line) => rows.pass_comment(),
                line if line.trim_matches([',', ';', '\t']).is_empty() => {}
                line => account.unused("headings", line),
            }
        }
        Ok(rows)
    }

    pub(in crate::input) fn header(&self) -> &Header {
        &self.sample.header
    }

    pub(super) fn choices(&self) -> Choices<'_> {
        Choices { columns: &self.chosen, ..Choices::default() }
    }

    /// Refuses rows that have more fields than the header names, or allows them.
    pub(in crate::input) fn keep_to_header(&mut self, keep: bool) {
        self.width = if keep { self.header().0.len() } else { usize::MAX };
    }

    /// For one of several tables with names of their own, whose ids may start with `#`.
    pub(in crate::input) fn of_feed(&mut self, table: &str) {
        (self.has_comments, self.label) = (false, format!("columns of {table}"));
    }

    /// Moves to the next row. False at the end of the file.
    #[inline]
    pub(in crate::input) fn advance(&mut self) -> Checked<bool> {
        if !self.is_skipped.take() {
            self.widest = self.widest.max(self.fields.len());
        }
        while self.lines.advance()? {
            let line = self.lines.untrimmed();
            let is_plain = line.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
            if !is_plain && self.has_comments && is_comment(line.trim()) {
                self.pass_comment();
                continue;
            } else if !self.fields.split(line, self.sample.delimiter) {
                self.join_quoted_lines()?;
            }
            match self.fields.len() {
                0 => continue,
                count if count > self.width => {
                    return Err(self
                        .error(format_args!("{count} fields, but the header has {}", self.width)));
                }
                count if count > self.used.len() => self.used.resize(count, Cell::new(false)),
                _ => {}
            }
            return Ok(true);
        }
        self.close()?;
        Ok(false)
    }

    #[cold]
    fn pass_comment(&mut self) {
        let fields = Fields::of(self.lines.line(), self.sample.delimiter);
        let width = self.sample.rows.first().map_or(self.header().0.len(), Fields::len);
        let is_row =
            fields.len() == width.max(2) && fields.get(0) != "#" && fields.iter().any(is_numeric);
        match &mut self.commented_rows {
            _ if !is_row => self.account.comments(1),
            rows @ (_, 0) => *rows = (self.lines.number(), 1),
            (_, count) => *count += 1,
        }
    }

    #[cold]
    fn join_quoted_lines(&mut self) -> Checked<()> {
        let (mut row, unclosed) =
            (self.lines.untrimmed().to_owned(), self.error("a quote is not closed"));
        for _ in 0..HEAD {
            if !self.lines.advance()? {
                break;
            }
            row.extend(["\n", self.lines.untrimmed()]);
            if self.fields.split(&row, self.sample.delimiter) {
                return Ok(());
            }
        }
        Err(unclosed)
    }

    #[cold]
    fn close(&self) -> Checked<()> {
        let is_used = |index: usize| self.used.get(index).is_some_and(Cell::get);
        for index in (0..self.widest).filter(|&index| !is_used(index)) {
            self.account.unused(&self.label, &self.header().name(index));
        }
        let used = self.columns.iter().filter(|column| is_used(column.index));
        let used = Vec::from_iter(used.map(|column| column.describe(self.header(), &self.numbers)));
        if !used.is_empty() {
            self.account.detail(used.join(", "));
        }
        if let (first, count @ 1..) = self.commented_rows {
            self.account.count("rows that start with # skipped as comments", count);
            self.account.doubt(format!(
                "line {first} is skipped as a comment, but looks like a row; if it starts with a name, put that in double quotes"
            ));
        }
        if self.sample.starts_with_column_numbers() {
            self.account.doubt(format!(
                "line {} is read as a row, but looks like the numbers that pandas gives columns with no names; if it is, delete it",
                self.sample.above + 1
            ));
        }
        self.check_times()
    }

    pub(in crate::input) fn line_number(&self) -> usize {
        self.lines.number()
    }

    /// An error about the current row.
    pub(in crate::input) fn error(&self, cause: impl Display) -> BadInput {
        self.lines.error(cause)
    }

    /// An error about the header, or the first row if there is none.
    pub(in crate::input) fn header_error(&self, cause: impl Display) -> BadInput {
        let line = Some(self.sample.header_line).filter(|&line| line > 0);
        self.lines.source().error_at(line.unwrap_or(self.sample.above + 1), cause)
    }

    /// A field, which counts as used; empty if there is none.
    #[inline]
    pub(in crate::input) fn field(&self, column: usize) -> &str {
        if let Some(used) = self.used.get(column) {
            used.set(true);
        }
        self.fields.get(column)
    }

    /// Leaves the current row out, and counts it as `what`.
    pub(in crate::input) fn skip(&self, what: &'static str) {
        self.account.count(what, 1);
        self.is_skipped.set(true);
    }

    /// A field, which does not count as used.
    #[inline]
    pub(in crate::input) fn peek(&self, column: usize) -> &str {
        self.fields.get(column)
    }

    /// A field that must not be empty; `what` names it in the error.
    #[inline]
    pub(in crate::input) fn text(&self, column: usize, what: &str) -> Checked<&str> {
        match self.field(column) {
            "" => Err(self.missing(column, what)),
            text => Ok(text),
        }
    }

    /// The field of a column with a role, which must not be empty.
    #[inline]
    pub(in crate::input) fn value(&self, column: &Column) -> Checked<&str> {
        self.text(column.index, column.role.what)
    }

    /// The column, if there is one and it has a value in this row.
    #[inline]
    pub(in crate::input) fn given<'c>(&self, column: Option<&'c Column>) -> Option<&'c Column> {
        column.filter(|column| {
            !matches!(self.field(column.index), "" | "NA" | "N/A" | "NaN" | "nan" | "null" | "NULL")
        })
    }

    #[cold]
    fn missing(&self, column: usize, what: &str) -> BadInput {
        self.error(format_args!("{what} is missing (field {})", column + 1))
    }

    /// A field as `read` makes of it.
    #[inline]
    pub(in crate::input) fn parse<T>(
        &self,
        column: usize,
        what: &str,
        read: impl FnOnce(&Numbers, &str) -> Result<T, String>,
    ) -> Checked<T> {
        read(&self.numbers, self.text(column, what)?)
            .map_err(|cause| self.error(format_args!("{what}: {cause}")))
    }

    /// A number, in the base unit of what its column measures.
    #[inline]
    pub(in crate::input) fn quantity(&self, column: &Column) -> Checked<f64> {
        self.parse(column.index, column.role.what, |numbers, text| {
            let own = |cause| {
                column.role.measures.and_then(|dimension| Unit::value(text, dimension)).ok_or(cause)
            };
            numbers.float(text).map(|number| number * column.worth()).or_else(own)
        })
    }

    /// Whether the header, the user or the values themselves say what a column's unit is.
    pub(in crate::input) fn knows_unit(&self, column: &Column) -> bool {
        let mut values =
            self.sample.column(column.index).filter(|text| !text.is_empty()).peekable();
        let is_own = |text| {
            column.role.measures.and_then(|dimension| Unit::value(text, dimension)).is_some()
        };
        column.has_unit() || values.peek().is_some() && values.all(is_own)
    }
}
