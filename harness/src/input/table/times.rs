//! The times in a table: points and lengths, with a date beside them or without.

use super::dates::{time_of_day, unpacked};
use super::header::Unit;
use super::schema::Layout;
use super::{Choices, Column, Role, Rows, Schema, is_date};
use crate::error::{BadInput, Checked};
use crate::input::account::quoted;
use crate::input::{Account, Source};
use dtn_sim_core::units::{Dimension, Time};

pub(super) const DAY: Time = Time::secs(86_400);

/// Takes a bare unit for one of it.
pub(crate) fn time_unit(text: &str) -> Result<Time, String> {
    let unit: Time = if text.starts_with(char::is_alphabetic) {
        format!("1 {text}").parse()
    } else {
        text.parse()
    }?;
    if unit.is_positive_and_finite() { Ok(unit) } else { Err("must be above 0 and finite".into()) }
}

pub(crate) fn optional_time_unit<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Time>, D::Error> {
    let text: String = serde::Deserialize::deserialize(deserializer)?;
    time_unit(&text).map(Some).map_err(serde::de::Error::custom)
}

/// A column of points in time, and the column of their dates if they are times of day.
#[derive(Debug, Clone, Copy)]
pub(in crate::input) struct Stamp {
    pub(in crate::input) time: Column,
    pub(in crate::input) date: Option<Column>,
}

static TIMED: Schema<1> = Schema {
    roles: [Role::instant("the time", &["time"])],
    suffices: |[time]| time,
    needs: "a time",
};

impl<'a> Rows<'a> {
    /// A table whose rows start with a time, and have at least `least` fields.
    pub(in crate::input) fn timed(
        source: &Source,
        account: &'a Account,
        least: usize,
        choices: Choices<'_>,
    ) -> Checked<(Self, Stamp)> {
        let roles = Vec::from_iter((0..least).map(|index| if index == 0 { "time" } else { "-" }));
        let (rows, [time]) = TIMED.in_order(source, account, &roles, choices)?;
        Ok((rows, Stamp { time: time.ok_or_else(|| source.error("expected a time"))?, date: None }))
    }

    /// `date`, or else for times of day the one column without a role that holds dates.
    pub(in crate::input) fn date_for<const N: usize>(
        &mut self,
        schema: &'static Schema<N>,
        layout: &Layout<N>,
        (time, date): (Column, Option<Column>),
        choices: Choices<'_>,
    ) -> Option<Column> {
        let first = self.sample.rows.first()?;
        let is_free = |index: &usize| {
            layout.iter().flatten().all(|column| column.index != *index)
                && !choices.covers(self.header(), *index)
        };
        let dates = (0..first.len()).filter(is_free).filter(|&index| is_date(first.get(index)));
        match Vec::from_iter(dates)[..] {
            [only] if date.is_none() && is_time_of_day(first.get(time.index)) => {
                schema.assign("date", only, self)
            }
            _ => date,
        }
    }

    /// A length of time.
    #[inline]
    pub(in crate::input) fn duration(&self, column: &Column) -> Checked<Time> {
        let text = self.value(column)?;
        let clock =
            column.packed_width.map(|width| self.unpack(column, text, width)).transpose()?;
        let text = clock.as_deref().unwrap_or(text);
        self.numbers.duration(text, column.tick).or_else(|cause| {
            let own = Unit::value(text, Dimension::Time).filter(|seconds| seconds.abs() < 8e9);
            own.map(Time::from_secs).ok_or_else(|| self.bad_time(column, text, &cause))
        })
    }

    /// A point in time.
    #[inline(always)]
    pub(in crate::input) fn instant(&self, stamp: &Stamp) -> Checked<Time> {
        self.instant_in(stamp, self.value(&stamp.time)?)
    }

    /// The same, from a part of the field.
    #[inline(always)]
    pub(in crate::input) fn instant_in(
        &self,
        Stamp { time: column, date }: &Stamp,
        text: &str,
    ) -> Checked<Time> {
        let clock =
            column.packed_width.map(|width| self.unpack(column, text, width)).transpose()?;
        let text = clock.as_deref().unwrap_or(text);
        let time = match date {
            Some(date) if self.adds_date(date, text) => self.on_date(date, column, text)?,
            _ => self
                .numbers
                .instant(text, column.tick)
                .map_err(|cause| self.bad_time(column, text, &cause))?,
        };
        self.range.take_in(time, text);
        Ok(time)
    }

    /// The end of what starts at `start`, or `None` for an end of -1 or inf, which never comes.
    #[inline(always)]
    pub(in crate::input) fn end(&self, stamp: &Stamp, start: Time) -> Checked<Option<Time>> {
        let text = self.value(&stamp.time)?;
        if is_endless(text) && start > Time::ZERO - stamp.time.tick {
            return Ok(None);
        }
        let end = self.instant_in(stamp, text)?;
        let is_overnight = end < start
            && end + DAY > start
            && stamp.date.is_some()
            && (is_time_of_day(text) || stamp.time.packed_width.is_some());
        self.account.count(
            "ends before their start on one date, taken as on the next day",
            is_overnight.into(),
        );
        Ok(Some(if is_overnight { end + DAY } else { end }))
    }

    /// The same from a length of time.
    #[inline]
    pub(in crate::input) fn end_after(
        &self,
        length: &Column,
        start: Time,
    ) -> Checked<Option<Time>> {
        if is_endless(self.value(length)?) {
            Ok(None)
        } else {
            Ok(Some(start + self.duration(length)?))
        }
    }

    #[cold]
    fn unpack(&self, column: &Column, text: &str, width: usize) -> Checked<String> {
        unpacked(text, width).ok_or_else(|| {
            self.error(format_args!(
                "{}: `{text}` is no time of day as {}",
                column.role.what,
                &"hhmmss"[..width]
            ))
        })
    }

    fn adds_date(&self, date: &Column, text: &str) -> bool {
        if is_date(text) {
            return false;
        } else if date.is_chosen || text.contains(':') {
            return true;
        }
        let (_, first) =
            self.range.unused_date.get_or_init(|| (date.index, self.peek(date.index).into()));
        self.range.date_varies.update(|varies| varies || first != self.peek(date.index));
        false
    }

    fn on_date(&self, date: &Column, column: &Column, text: &str) -> Checked<Time> {
        let since_midnight = match time_of_day(text).filter(|_| text.contains(':')) {
            Some(time) => time,
            None => {
                let time = self
                    .numbers
                    .duration(text, column.tick)
                    .map_err(|cause| self.bad_time(column, text, &cause))?;
                self.range.latest_in_day.update(|latest| latest.max(time));
                time
            }
        };
        Ok(self.parse(date.index, date.role.what, |numbers, text| numbers.day(text))?
            + since_midnight)
    }

    /// With advice on the unit, where that is the likely cause.
    #[cold]
    fn bad_time(&self, column: &Column, text: &str, cause: &str) -> BadInput {
        let number = self.numbers.float(text).ok();
        let units =
            [("milliseconds", "ms", 1e3), ("microseconds", "us", 1e6), ("nanoseconds", "ns", 1e9)];
        let likely = units
            .iter()
            .find(|(.., parts)| number.is_some_and(|number| number.abs() / parts < 8e9));
        let advice = match likely {
            Some((name, ..)) if column.has_unit() => {
                format!("; if it is in {name}, correct the unit of its column")
            }
            Some((name, unit, _)) => {
                let shares = |other: &&Column| {
                    other.holds_times() && !other.role.is_instant && !other.has_unit()
                };
                let apart = self.columns.iter().find(shares).map(|other| {
                    let name = self.header().name(other.index);
                    format!(
                        ", which holds for {} too unless its name ends in a unit such as _s",
                        quoted(&name)
                    )
                });
                format!(
                    "; if times are in {name}, set `time_unit = \"1 {unit}\"`{}",
                    apart.unwrap_or_default()
                )
            }
            None => String::new(),
        };
        self.error(format_args!("{}: {cause}{advice}", column.role.what))
    }
}

pub(super) fn is_time_of_day(text: &str) -> bool {
    text.contains(':') && !is_date(text)
}

#[inline(always)]
fn is_endless(text: &str) -> bool {
    !text.as_bytes()[0].is_ascii_digit()
        && matches!(text, "-1" | "-1.0" | "-1,0" | "-1.00" | "-1.000" | "inf" | "Inf" | "Infinity")
}
