//! Whether a table's times mean what they were taken to, as far as their values show.

use super::dates::{Written, unpacked};
use super::schema::advise_units;
use super::times::{DAY, is_time_of_day};
use super::{Column, Rows, advise_columns, is_date};
use crate::error::Checked;
use crate::input::account::quoted;
use crate::text;
use dtn_sim_core::units::{Dimension, Time};
use std::cell::{Cell, OnceCell};

const YEAR: Time = Time::secs(365 * 86_400);

/// What the points in time of a table have been like so far.
#[derive(Debug, Default)]
pub(super) struct Range {
    /// The earliest and the latest.
    ends: Cell<Option<(Time, Time)>>,
    /// Whether any has had three decimals or more, and whether any has had an exponent.
    is_fine: Cell<bool>,
    has_exponent: Cell<bool>,
    /// The one read last, and whether any has come over half a day before its forerunner.
    previous: Cell<Time>,
    falls_back: Cell<bool>,
    /// A column of dates that stands beside plain numbers, its first value, and whether it has others.
    pub(super) unused_date: OnceCell<(usize, String)>,
    pub(super) date_varies: Cell<bool>,
    /// The latest plain number that was added to a date.
    pub(super) latest_in_day: Cell<Time>,
}

impl Range {
    #[inline(always)]
    pub(super) fn take_in(&self, time: Time, text: &str) {
        let (first, last) = self.ends.get().unwrap_or((time, time));
        if time <= first || time >= last {
            self.widen(first.min(time), last.max(time), text);
        }
        if self.previous.replace(time).0.saturating_sub(time.0) > DAY.0 / 2 {
            self.falls_back.set(true);
        }
    }

    #[inline]
    fn widen(&self, first: Time, last: Time, text: &str) {
        if self.ends.replace(Some((first, last))) != Some((first, last)) {
            let decimals = decimals(text);
            self.is_fine.update(|is_fine| is_fine || decimals >= 3);
            self.has_exponent.update(|has| {
                has || (1..12).contains(&decimals) && text.contains(['E', 'e']) && !is_date(text)
            });
        }
    }
}

#[inline]
fn decimals(text: &str) -> usize {
    text.bytes().position(|byte| matches!(byte, b'.' | b',')).map_or(0, |at| text.len() - at - 1)
}

impl Rows<'_> {
    /// At the end of the file: refuses times that are in doubt, and points out implausible ones.
    pub(super) fn check_times(&self) -> Checked<()> {
        let Some((first, last)) = self.range.ends.get() else { return Ok(()) };
        self.check_unused_date(last)?;
        let is_clock = self
            .instants()
            .any(|column| column.packed_width.is_some() || self.values(column).any(is_time_of_day));
        if is_clock {
            self.doubt_the_day(last);
        }
        self.doubt_the_span(first, last, is_clock);
        self.doubt_the_units();
        Ok(())
    }

    fn instants(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.role.is_instant)
    }

    fn values(&self, column: &Column) -> impl Iterator<Item = &str> + Clone {
        self.sample.column(column.index).filter(|text| !text.is_empty())
    }

    /// Whether nothing gives a unit to the plain numbers of a column of times.
    fn is_assumed(&self, column: &Column) -> bool {
        let is_plain = |text: &str| text.replace(',', ".").parse::<f64>().is_ok();
        column.holds_times()
            && column.is_default
            && self.values(column).next().is_some_and(is_plain)
            && !(column.role.is_instant
                && self
                    .values(column)
                    .all(|text| text.len() > 8 && Written::packed(text).is_some()))
    }

    /// The setting that reads the times as `0930` or `093000`, if they are all like that.
    fn as_times_of_day(&self) -> Option<String> {
        let columns = Vec::from_iter(self.instants().copied());
        let values = || columns.iter().flat_map(|column| self.values(column));
        let width = values().map(str::len).max().filter(|width| matches!(width, 4 | 6))?;
        let fits = |text: &str| text.len() + 1 >= width && unpacked(text, width).is_some();
        let has_date = self.columns.iter().any(|column| column.role.what == "the date");
        let is_likely =
            has_date || values().any(|text| text.starts_with('0') && text.len() == width);
        (is_likely && columns.iter().all(|column| self.is_assumed(column)) && values().all(fits))
            .then(|| advise_units(self.choices(), self.header(), &columns, &"hhmmss"[..width]))
    }

    fn check_unused_date(&self, last: Time) -> Checked<()> {
        let clock = self.as_times_of_day();
        let unused = self.range.unused_date.get();
        let Some((date, _)) = unused.filter(|_| self.range.date_varies.get() && last <= DAY) else {
            if let Some(clock) = clock {
                self.account.doubt(format!("the times are taken as seconds, but look like times of day with no colons; if they are, set {clock}"));
            }
            return Ok(());
        };
        let name = self.header().name(*date);
        let [adding, leaving] =
            ["date", "-"].map(|role| advise_columns(self.choices(), &[format!("{role}={name}")]));
        let clock =
            clock.map(|clock| format!("if they are times of day with no colons, set {clock}; "));
        Err(self.header_error(format_args!(
            "the times are all within a day, but {} varies; {}if they count from its midnight, set {adding}, and otherwise {leaving}",
            quoted(&name),
            clock.unwrap_or_default()
        )))
    }

    /// Times of day with no date are all put on one day.
    fn doubt_the_day(&self, last: Time) {
        if self.numbers.has_dates() || last > DAY {
            return;
        }
        self.account.doubt_if_again("several files have times of day and no date, and are taken to be of one day; if they are not, give each a column of dates");
        if self.range.falls_back.get() {
            self.account.doubt("the times of day have no date, and fall back by over 12 h; if they run past midnight, add a column of dates, or write 00:05 as 24:05");
        }
    }

    fn doubt_the_span(&self, first: Time, last: Time, is_clock: bool) {
        let is_assumed = !self.numbers.has_dates()
            && !is_clock
            && self.instants().any(|column| column.is_default);
        let (span, seconds) = (last - first, |seconds: i64| Time::secs(seconds));
        let worded = text::measured(span.as_secs(), None, Some(Dimension::Time));
        let is_a_date = |text: &str| Written::packed(text).is_some();
        // A spreadsheet counts days from 1900: these are the years 1982 to 2064.
        if is_assumed
            && self.range.is_fine.get()
            && first > seconds(30_000)
            && last < seconds(60_000)
            && span < seconds(1100)
        {
            self.account.doubt("the times are taken as seconds, but look like a spreadsheet's days; if they are, set `time_unit = \"1 d\"`");
        } else if is_assumed && self.instants().all(|column| self.values(column).all(is_a_date)) {
            self.account.doubt("the times are taken as seconds, but look like dates such as 20240131; if they are, set `date_order = \"year-first\"`");
        } else if is_assumed && span > YEAR && first < YEAR && last < seconds(900_000_000) {
            self.account.doubt(format!(
                "the times span {worded}; if they are in milliseconds, set `time_unit = \"1 ms\"`"
            ));
        } else if span > YEAR * 20 {
            self.account.doubt(format!("the times span {worded}; is one of them a placeholder such as 0, or are they in a smaller unit?"));
        }
        if (Time(1)..seconds(1)).contains(&self.range.latest_in_day.get()) {
            self.account.doubt("the times of day are all below 1 s; if they are a spreadsheet's fractions of a day, set `time_unit = \"1 d\"`");
        }
        if self.range.has_exponent.get() && last > seconds(900_000_000) {
            self.account.doubt("times are written like 1.7E+09; a spreadsheet may have rounded their last digits away");
        }
    }

    /// Of columns that are taken as seconds for want of a unit.
    fn doubt_the_units(&self) {
        let other = self.instants().find_map(|column| {
            column.unit.filter(|unit| unit.worth != 1.0 && column.packed_width.is_none())
        });
        for column in self.columns.iter().filter(|column| self.is_assumed(column)) {
            let name = quoted(&self.header().name(column.index));
            let with = |unit: &str| advise_units(self.choices(), self.header(), &[*column], unit);
            // Long fractions that are whole seconds once they are taken as days.
            let is_whole = |text: &str| {
                let seconds = text.replace(',', ".").parse::<f64>().map(|days| days * 86_400.0);
                seconds.is_ok_and(|seconds| (seconds - seconds.round()).abs() < 1e-4)
            };
            let is_in_days = self.values(column).all(is_whole)
                && self.values(column).any(|text| decimals(text) > 8 && !text.ends_with("000"));
            if is_in_days && !column.role.is_instant {
                self.account.doubt(format!("{name} is taken as seconds, but looks like a spreadsheet's days; if it is, set {}", with("d")));
            } else if let Some(other) = other {
                self.account.doubt(format!(
                    "{name} is taken as seconds, but other times are in {}; if it is too, set {}",
                    other.name,
                    with(other.name)
                ));
            }
        }
    }
}
