//! A look at the top of a file, to find out what it is.

use super::{Fields, Header, is_date, is_numeric};
use crate::error::Checked;
use crate::input::Source;
use crate::input::lines::{Lines, is_comment};

/// How many lines may stand above the rows.
pub(super) const HEAD: usize = 20;
/// A space stands for any run of white space.
pub(super) const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// The rows of a sample, and the bytes kept of each.
const ROWS: usize = 2000;
const WIDEST: usize = 4096;

/// The first rows of a table.
pub(in crate::input) struct Sample {
    pub(super) delimiter: u8,
    /// Empty if no line above the rows names their columns.
    pub(in crate::input) header: Header,
    /// The line of the header, or 0.
    pub(super) header_line: usize,
    /// How many lines stand above the first row.
    pub(super) above: usize,
    pub(in crate::input) rows: Vec<Fields>,
}

fn shortened(line: &str) -> &str {
    &line[..line.floor_char_boundary(WIDEST)]
}

fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !is_comment(line.trim())
}

/// The first lines, up to so many `rows` of content, and no more than there is any point in keeping.
fn top(source: &Source, rows: usize) -> Checked<Vec<(usize, String)>> {
    let (mut lines, mut top, mut seen) = (Lines::open(source)?, Vec::<(usize, String)>::new(), 0);
    while seen < rows && lines.advance()? {
        if is_content(lines.line()) {
            seen += 1;
        } else if lines.line().is_empty() || seen > HEAD {
            continue;
        } else if top.len() > ROWS {
            top.pop_if(|(_, line)| !is_content(line));
        }
        top.push((lines.number(), shortened(lines.untrimmed()).into()));
    }
    Ok(top)
}

fn has_values(fields: &Fields) -> bool {
    fields.iter().any(|field| is_numeric(field) || is_date(field))
}

impl Sample {
    fn new(
        top: &[(usize, String)],
        delimiter: u8,
        header: Option<(usize, Header)>,
        above: usize,
    ) -> Self {
        let rows = top.iter().filter(|(number, line)| *number > above && is_content(line));
        let rows =
            rows.map(|(_, line)| Fields::of(line, delimiter)).filter(|row| row.len() > 0).collect();
        let (header_line, header) = header.unwrap_or_default();
        Self { delimiter, header, header_line, above, rows }
    }

    /// The table below the first line that `recognise` takes for its header, if there is one. The
    /// header may be written as a comment, and a title may stand above it.
    pub(in crate::input) fn below_header<T>(
        source: &Source,
        recognise: impl Fn(&Header) -> Option<T>,
    ) -> Checked<Option<(Self, T)>> {
        let top = top(source, 5 * HEAD)?;
        let mut seen = 0;
        for (index, (number, line)) in top.iter().enumerate() {
            let (is_comment, line) = (!is_content(line), line.trim_start_matches(['#', ' ']));
            let next = top[index + 1..].iter().find(|(_, line)| is_content(line));
            let mut is_data = false;
            for delimiter in DELIMITERS {
                let fields = Fields::of(line, delimiter);
                // A sentence may happen to have the right words.
                let is_prose = delimiter == b' '
                    && (is_comment && fields.len() > 6
                        || next.is_some_and(|(_, next)| {
                            let next = Fields::of(next, b' ');
                            next.len() < 2 || !has_values(&next)
                        }));
                let mut header = Header::new(fields.iter());
                if let Some(found) = recognise(&header).filter(|_| !is_prose) {
                    if let Some(name) = header.repeated() {
                        return Err(source
                            .error_at(*number, format_args!("two columns are called `{name}`")));
                    }
                    header.0.resize_with(fields.width, Default::default);
                    return Ok(Some((
                        Self::new(&top, delimiter, Some((*number, header)), *number),
                        found,
                    )));
                }
                is_data |= delimiter != b' '
                    && fields.iter().filter(|field| is_numeric(field)).count() >= 2
                    && fields.len() >= 3;
            }
            seen += usize::from(!is_comment);
            // A row of data above the header would be lost as a title.
            if is_data && !is_comment || seen == HEAD {
                break;
            }
        }
        Ok(None)
    }

    /// The table whose rows have at least `least` fields. Lines at the top that have no number, or
    /// are one field of text, are headings. The last that is as wide as the rows is the header.
    pub(in crate::input) fn positional(source: &Source, least: usize) -> Checked<Self> {
        let top = top(source, ROWS)?;
        let content = Vec::from_iter(top.iter().filter(|(_, line)| is_content(line)).take(HEAD));
        let delimiter = sniff(&content, least);
        let is_row = |(_, line): &&&(usize, String)| {
            let fields = Fields::of(line, delimiter);
            has_values(&fields) && (fields.len() >= 2 || is_numeric(line))
        };
        let Some((first, row)) = content.iter().find(is_row) else {
            return Ok(Self::new(&top, delimiter, None, 0));
        };
        let width = Fields::of(row, delimiter).len();
        let header =
            top.iter().take_while(|(number, _)| number < first).filter_map(|(number, line)| {
                let fields = Fields::of(line.trim_start_matches(['#', ' ']), delimiter);
                (fields.len() == width && !has_values(&fields))
                    .then(|| (*number, Header::new(fields.iter())))
            });
        Ok(Self::new(&top, delimiter, header.last(), first - 1))
    }

    /// Whether it has no header, and a first row of 0, 1, 2 and so on.
    pub(super) fn starts_with_column_numbers(&self) -> bool {
        let is_numbered =
            |row: &Fields| row.iter().enumerate().all(|(index, field)| field.parse() == Ok(index));
        self.header.0.is_empty()
            && self.delimiter != b' '
            && self.rows.len() > 1
            && is_numbered(&self.rows[0])
    }

    /// The values of one column.
    pub(in crate::input) fn column(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.get(index))
    }

    /// How many fields the widest row has.
    pub(in crate::input) fn width(&self) -> usize {
        self.rows.iter().map(Fields::len).max().unwrap_or(0)
    }

    /// Whether three rows in four fit. A few odd rows are faults for the reader to point at, and
    /// not another format.
    pub(in crate::input) fn mostly(&self, fits: impl Fn(&Fields) -> bool) -> bool {
        !self.rows.is_empty()
            && self.rows.iter().filter(|row| fits(row)).count() * 4 >= self.rows.len() * 3
    }
}

/// The delimiter that splits the most of `head` into at least `least` fields; the first, of equals.
fn sniff(head: &[&(usize, String)], least: usize) -> u8 {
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
