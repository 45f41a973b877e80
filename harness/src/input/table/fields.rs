//! Splits a line into fields, with or without quotes.

use std::ops::Range;

/// The fields of one line.
#[derive(Debug, Default)]
pub(in crate::input) struct Fields {
    text: String,
    ranges: Vec<Range<usize>>,
    /// How many there are, with the empty ones at the end.
    pub(super) width: usize,
}

impl Fields {
    pub(in crate::input) fn of(line: &str, delimiter: u8) -> Self {
        let mut fields = Self::default();
        fields.split(line, delimiter);
        fields
    }

    /// False if a quoted field is still open at the end of the line.
    #[inline]
    pub(in crate::input) fn split(&mut self, line: &str, delimiter: u8) -> bool {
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
    pub(in crate::input) fn get(&self, index: usize) -> &str {
        self.ranges.get(index).map_or("", |range| &self.text[range.clone()])
    }

    /// How many fields there are, not counting empty ones at the end.
    #[inline]
    pub(in crate::input) fn len(&self) -> usize {
        self.ranges.len()
    }

    pub(in crate::input) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }
}
