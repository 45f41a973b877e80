//! Tables in text: finds the delimiter and the header, and splits rows into fields.

use super::Source;
use super::lines::Lines;
use super::numbers::Numbers;
use crate::error::{BadInput, Checked, note};
use dtn_sim_core::units::Time;
use std::fmt::Display;
use std::ops::Range;

/// How many lines may stand above the header.
const HEAD: usize = 20;
/// A space stands for any run of white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

/// The fields of one line.
#[derive(Debug, Default)]
pub(super) struct Fields {
    text: String,
    ranges: Vec<Range<usize>>,
    /// How many there are, with the empty ones at the end.
    width: usize,
}

impl Fields {
    pub(super) fn of(line: &str, delimiter: u8) -> Self {
        let mut fields = Self::default();
        fields.split(line, delimiter);
        fields
    }

    /// False if a quoted field is still open at the end of the line.
    #[inline]
    fn split(&mut self, line: &str, delimiter: u8) -> bool {
        self.text.clear();
        self.ranges.clear();
        let other = if delimiter == b' ' { b'\t' } else { delimiter };
        let (mut start, mut plain) = (0, true);
        for (index, byte) in line.bytes().enumerate() {
            if byte.wrapping_sub(b'-') <= b':' - b'-' {
                // A digit, or a mark within a number: the usual case.
            } else if byte == delimiter || byte == other {
                self.ranges.push(start..index);
                start = index + 1;
            } else if byte.cast_signed() <= b'"'.cast_signed() {
                plain = false;
            }
        }
        self.ranges.push(start..line.len());
        let closed = if plain {
            self.text.push_str(line);
            true
        } else {
            self.unquote(line, |byte| byte == delimiter || byte == other)
        };
        if delimiter == b' ' && self.ranges.iter().any(Range::is_empty) {
            self.ranges.retain(|range| !range.is_empty());
        }
        self.width = self.ranges.len();
        while self.ranges.pop_if(|range| range.start == range.end).is_some() {}
        closed
    }

    /// The slow way, for a line with quotes, spaces or more than ASCII. It trims each field, and
    /// reads a no-break space as a space.
    fn unquote(&mut self, line: &str, is_delimiter: impl Fn(u8) -> bool) -> bool {
        self.ranges.clear();
        let (mut start, mut quoted, mut characters) = (0, false, line.chars().peekable());
        while let Some(character) = characters.next() {
            match if character == '\u{a0}' { ' ' } else { character } {
                '"' if quoted && characters.next_if_eq(&'"').is_some() => self.text.push('"'),
                '"' if quoted || self.text[start..].trim().is_empty() => quoted = !quoted,
                other if !quoted && other.is_ascii() && is_delimiter(other as u8) => {
                    self.ranges.push(start..self.text.len());
                    start = self.text.len();
                }
                other => self.text.push(other),
            }
        }
        self.ranges.push(start..self.text.len());
        for range in &mut self.ranges {
            range.start = range.end - self.text[range.clone()].trim_start().len();
            range.end = range.start + self.text[range.clone()].trim_end().len();
        }
        !quoted
    }

    /// The field at `index`, trimmed; empty if there is none.
    #[inline]
    pub(super) fn get(&self, index: usize) -> &str {
        self.ranges.get(index).map_or("", |range| &self.text[range.clone()])
    }

    /// How many fields there are, not counting empty ones at the end.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.ranges.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// The names of a table's columns, compared without regard to case, spaces or punctuation.
#[derive(Debug, Default, Clone)]
pub(super) struct Header(Vec<(String, Option<Time>)>);

fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Header {
    /// A name may end in its unit of time, as `start_ms` and `Start (s)` do.
    pub(super) fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let column = |name: &str| {
            let name = name.to_lowercase();
            let suffixed = name
                .trim_end_matches([')', ']'])
                .rsplit_once(['_', ' ', '(', '['])
                .and_then(|(stem, suffix)| {
                    let unit = match suffix {
                        "sec" | "secs" | "seconds" => Time::secs(1),
                        "s" | "ms" | "us" | "ns" | "min" | "h" => {
                            format!("1 {suffix}").parse().ok()?
                        }
                        "bytes" => return Some((plain(stem), None)),
                        _ => return None,
                    };
                    Some((plain(stem), Some(unit)))
                });
            suffixed.unwrap_or_else(|| (plain(&name), None))
        };
        Self(names.into_iter().map(column).collect())
    }

    /// The column with the first of `names` that is present.
    pub(super) fn find<S: AsRef<str>>(&self, names: &[S]) -> Option<usize> {
        let wanted = Self::new(names.iter().map(AsRef::as_ref));
        wanted.0.iter().find_map(|(wanted, _)| self.0.iter().position(|(name, _)| name == wanted))
    }

    /// The unit of time that a column's name gives.
    pub(super) fn unit(&self, column: usize) -> Option<Time> {
        self.0.get(column)?.1
    }

    fn repeated(&self) -> Option<&str> {
        let repeats = |(index, (name, _)): &(usize, &(String, _))| {
            !name.is_empty() && self.0[..*index].iter().any(|(other, _)| other == name)
        };
        self.0.iter().enumerate().find(repeats).map(|(_, (name, _))| &**name)
    }
}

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
