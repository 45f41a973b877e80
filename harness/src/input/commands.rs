//! Files that hold a command, or a record of words, on each line.

use super::lines::{Lines, is_comment};
use super::table::Numbers;
use super::{Account, Source};
use crate::error::{BadInput, Checked};
use std::fmt::Display;

/// The lines of a script. A reader takes each, refuses it, or says that it is unused.
pub(super) struct Commands<'a> {
    lines: Lines,
    account: &'a Account,
    pub(super) numbers: Numbers,
}

impl<'a> Commands<'a> {
    pub(super) fn open(source: &Source, account: &'a Account) -> Checked<Self> {
        Ok(Self { lines: Lines::open(source)?, account, numbers: Numbers::new(false) })
    }

    /// Moves to the next line that is neither empty nor a comment. False at the end of the file.
    #[inline]
    pub(super) fn advance(&mut self) -> Checked<bool> {
        self.advance_past(|_| {})
    }

    /// The same, showing each comment on the way to a format that hides something in them.
    #[inline]
    pub(super) fn advance_past(&mut self, mut comment: impl FnMut(&str)) -> Checked<bool> {
        while self.lines.advance()? {
            match self.lines.line() {
                "" => {}
                line if is_comment(line) => {
                    self.account.comments(1);
                    comment(line);
                }
                _ => return Ok(true),
            }
        }
        Ok(false)
    }

    #[inline]
    pub(super) fn line(&self) -> &str {
        self.lines.line()
    }

    pub(super) fn line_number(&self) -> usize {
        self.lines.number()
    }

    /// Words of the current line that must all be numbers.
    pub(super) fn floats<'w>(&self, words: impl Iterator<Item = &'w str>) -> Checked<Vec<f64>> {
        words.map(|word| self.numbers.float(word).map_err(|cause| self.error(cause))).collect()
    }

    /// The current line is a `command` that bears on no result.
    pub(super) fn unused(&self, command: &str) {
        self.account.unused("commands", command);
    }

    /// An error about the current line.
    pub(super) fn error(&self, cause: impl Display) -> BadInput {
        self.lines.error(cause)
    }
}
