//! Tables in text: finds the delimiter and the header, and reads the rows.

use super::lines::Lines;
use super::numbers::Numbers;
use super::{Fields, Header, Source};
use crate::error::{BadInput, Checked, note};
use dtn_sim_core::units::Time;
use std::fmt::Display;

/// How many lines may stand above the header.
const HEAD: usize = 20;
/// A space stands for any run of white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

/// A table's rows, read as a stream. Empty rows and `#` comments are passed over.
pub(super) struct Rows {
    lines: Lines,
    delimiter: u8,
    /// The most fields that a row may have.
    width: usize,
    comments: bool,
    pub(super) header: Header,
    pub(super) fields: Fields,
    pub(super) numbers: Numbers,
}

/// Whether a field starts like a number or a date.
pub(super) fn is_numeric(field: &str) -> bool {
    field.trim_start_matches(['-', '+', '.', '@']).starts_with(|c: char| c.is_ascii_digit())
}

impl Rows {
    fn new(source: &Source, delimiter: u8) -> Checked<Self> {
        let (header, fields, numbers) =
            (Header::default(), Fields::default(), Numbers::new(delimiter == b';'));
        Ok(Self {
            lines: Lines::open(source)?,
            delimiter,
            width: usize::MAX,
            comments: true,
            header,
            fields,
            numbers,
        })
    }

    /// Opens a table below the first line that `recognise` takes for its header, if there is one.
    /// The header may be written as a comment, and a title may stand above it.
    pub(super) fn below_header<T>(
        source: &Source,
        recognise: impl Fn(&Header) -> Option<T>,
    ) -> Checked<Option<(Self, T)>> {
        let (mut lines, mut seen) = (Lines::open(source)?, 0);
        while seen < HEAD && lines.advance()? {
            let (line, is_comment) = (
                lines.untrimmed().trim_start_matches(['#', ' ']),
                super::lines::is_comment(lines.line()),
            );
            seen += usize::from(!is_comment && !line.is_empty());
            let mut is_data = false;
            for delimiter in DELIMITERS.into_iter().filter(|_| line.len() < 1 << 16) {
                let fields = Fields::of(line, delimiter);
                let header = Header::new(fields.iter());
                if let Some(layout) = recognise(&header)
                    .filter(|_| delimiter != b' ' || !is_comment || fields.len() <= 6)
                {
                    if let Some(name) = header.repeated() {
                        return Err(lines.error(format_args!("two columns are called `{name}`")));
                    }
                    let rows =
                        Self { width: fields.width, header, ..Self::new(source, delimiter)? };
                    return Ok(Some((Self { lines, ..rows }, layout)));
                }
                is_data |= delimiter != b' '
                    && fields.iter().filter(|field| is_numeric(field)).count() >= 2
                    && fields.len() >= 3;
            }
            // A row of data above the header would be lost as a title.
            if is_data && !is_comment {
                break;
            }
        }
        Ok(None)
    }

    /// Opens a table whose rows have at least `least` fields in a known order. Lines at the top
    /// that have no number, or are one field of text, are passed over as headings, with a note.
    pub(super) fn positional(source: &Source, least: usize) -> Checked<Self> {
        let head = Lines::head(source, HEAD)?;
        let delimiter = sniff(&head, least);
        let is_heading = |(_, line): &&(usize, String)| {
            let fields = Fields::of(line, delimiter);
            !fields.iter().any(is_numeric) || fields.len() < 2 && !is_numeric(line)
        };
        let mut rows = Self::new(source, delimiter)?;
        if let Some(&(last, _)) = head
            .iter()
            .take_while(is_heading)
            .last()
            .filter(|_| !head.iter().all(|line| is_heading(&line)))
        {
            note(format!("{source}: the text up to line {last} is taken for a heading"));
            while rows.lines.number() < last && rows.lines.advance()? {}
        }
        Ok(rows)
    }

    /// Moves to the next row. False at the end of the file.
    #[inline]
    pub(super) fn advance(&mut self) -> Checked<bool> {
        while if self.comments { self.lines.advance_to_content()? } else { self.lines.advance()? } {
            if !self.fields.split(self.lines.untrimmed(), self.delimiter) {
                self.join_quoted_lines()?;
            }
            match self.fields.len() {
                0 => {}
                count if count > self.width => {
                    return Err(self
                        .error(format_args!("{count} fields, but the header has {}", self.width)));
                }
                _ => return Ok(true),
            }
        }
        Ok(false)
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
            if self.fields.split(&row, self.delimiter) {
                return Ok(());
            }
        }
        Err(unclosed)
    }

    /// Takes a line that starts with `#` for a row, as in a format whose ids may start so.
    pub(super) fn no_comments(&mut self) {
        self.comments = false;
    }

    /// Allows rows to have more fields than the header names.
    pub(super) fn allow_extra_fields(&mut self) {
        self.width = usize::MAX;
    }

    pub(super) fn line_number(&self) -> usize {
        self.lines.number()
    }

    /// An error about the current row.
    pub(super) fn error(&self, cause: impl Display) -> BadInput {
        self.lines.error(cause)
    }

    /// A field that must not be empty; `what` names it in the error.
    #[inline]
    pub(super) fn text(&self, column: usize, what: &str) -> Checked<&str> {
        match self.fields.get(column) {
            "" => Err(self.missing(column, what)),
            text => Ok(text),
        }
    }

    #[cold]
    fn missing(&self, column: usize, what: &str) -> BadInput {
        self.error(format_args!("{what} is missing (field {})", column + 1))
    }

    /// A field as `read` makes of it.
    #[inline]
    pub(super) fn parse<T>(
        &self,
        column: usize,
        what: &str,
        read: impl FnOnce(&Numbers, &str) -> Result<T, String>,
    ) -> Checked<T> {
        read(&self.numbers, self.text(column, what)?)
            .map_err(|cause| self.error(format_args!("{what}: {cause}")))
    }

    /// A point in time: in `unit` if given, else in the header's unit, else in seconds.
    #[inline(always)]
    pub(super) fn instant(&self, column: usize, what: &str, unit: Option<Time>) -> Checked<Time> {
        self.parse(column, what, |numbers, text| numbers.instant(text, self.unit(column, unit)))
    }

    #[inline]
    pub(super) fn unit(&self, column: usize, unit: Option<Time>) -> Time {
        unit.or_else(|| self.header.unit(column)).unwrap_or(Time::secs(1))
    }
}

/// The delimiter that splits the most of `head` into at least `least` fields; the first, of equals.
pub(super) fn sniff(head: &[(usize, String)], least: usize) -> u8 {
    let score = |delimiter: &u8| {
        let sound = |fields: &Fields| {
            fields.len() >= least
                && (*delimiter != b',' || !fields.iter().take(least).any(is_several_numbers))
        };
        head.iter().filter(|(_, line)| sound(&Fields::of(line, *delimiter))).count()
    };
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b' ')
}

/// As when a row parted by spaces is cut at its decimal commas.
fn is_several_numbers(field: &str) -> bool {
    !field.contains(':') && field.split_whitespace().filter(|word| is_numeric(word)).count() > 1
}
