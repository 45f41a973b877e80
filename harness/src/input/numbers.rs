//! Numbers and times as people and spreadsheets write them.

use chrono::{DateTime, NaiveDate, NaiveDateTime};
use dtn_sim_core::units::{Bytes, Time};
use std::borrow::Cow;
use std::cell::Cell;

/// Times are kept well inside the 292 years that nanoseconds reach: to the year 2223 as Unix time.
const LATEST: Time = Time::secs(8_000_000_000);

/// Reads the numbers of one file, and holds it to one way of writing them.
#[derive(Debug, Default)]
pub(super) struct Numbers {
    /// Whether semicolons part the fields, which is the mark of a decimal comma.
    semicolons: bool,
    decimal_mark: Cell<Option<char>>,
    dates: Cell<Option<bool>>,
}

impl Numbers {
    pub(super) fn new(semicolons: bool) -> Self {
        Self { semicolons, ..Self::default() }
    }

    /// `text` with a decimal point, unless its comma or point may group thousands.
    fn normalise<'a>(&self, text: &'a str) -> Result<Cow<'a, str>, String> {
        let mut marks = text.match_indices([',', '.']);
        let Some((position, _)) = marks.next() else { return Ok(text.into()) };
        let mark = char::from(text.as_bytes()[position]);
        let whole = text[..position].trim_start_matches(['-', '+']);
        let may_group =
            text.len() - position == 4 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        let known = self.decimal_mark.get();
        let native = known.unwrap_or(if self.semicolons { ',' } else { '.' });
        if marks.next().is_some() || may_group && mark != native {
            return Err(format!(
                "`{text}` may have a thousands separator; save the numbers without one"
            ));
        }
        if known.is_some_and(|known| known != mark) {
            return Err(format!(
                "`{text}` has a decimal `{mark}`, but earlier numbers have `{native}`"
            ));
        }
        self.decimal_mark.set(Some(mark));
        Ok(if mark == ',' { text.replace(',', ".").into() } else { text.into() })
    }

    pub(super) fn float(&self, text: &str) -> Result<f64, String> {
        let number = self.normalise(text)?.parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| format!("`{text}` is not a number"))
    }

    /// A whole number of bytes, or a size with a unit.
    pub(super) fn size(&self, text: &str) -> Result<Bytes, String> {
        let bytes = match text {
            _ if let Some(size) =
                scaled_size(text).filter(|_| text.ends_with(char::is_alphabetic)) =>
            {
                size.round()
            }
            _ if text.ends_with('B') => text.parse::<Bytes>()?.0 as f64,
            _ if text.len() > 4
                && text.ends_with("000")
                && text[..text.len() - 3].ends_with([',', '.'])
                && text.len() < 8 =>
            {
                return Err(format!(
                    "`{text}` may have a thousands separator; save the numbers without one"
                ));
            }
            _ => self.float(text)?,
        };
        if bytes.fract() != 0.0 || !(1.0..=1e12).contains(&bytes) {
            return Err(format!("`{text}` is not a whole number of bytes from 1 to 10^12"));
        }
        Ok(Bytes(bytes as u64))
    }

    /// A number of `unit`s or `h:mm:ss`, read without rounding.
    #[inline]
    pub(super) fn duration(&self, text: &str, unit: Time) -> Result<Time, String> {
        whole_number(text, unit).map_or_else(|| self.any_duration(text, unit), Ok)
    }

    fn any_duration(&self, text: &str, unit: Time) -> Result<Time, String> {
        let time = match plain_decimal(text, unit)
            .filter(|_| !self.semicolons && self.decimal_mark.get() != Some(','))
        {
            Some(time) => time,
            None if text.contains(':') => clock(text).ok_or_else(|| not_a_time(text))?,
            None => match plain_decimal(
                &self
                    .normalise(text)
                    .map_err(|cause| if text.contains('/') { not_a_time(text) } else { cause })?,
                unit,
            ) {
                Some(time) => time,
                None => Time::from_secs(
                    self.float(text).map_err(|_| not_a_time(text))? * unit.as_secs(),
                ),
            },
        };
        if time > LATEST || time < Time::ZERO - LATEST {
            return Err(format!(
                "`{text}` is over 250 years; if times are in milliseconds, set time_unit = \"1 ms\""
            ));
        }
        Ok(time)
    }

    /// Like [`duration`](Self::duration), or an ISO 8601 date as Unix time: UTC if it has no offset.
    #[inline]
    pub(super) fn instant(&self, text: &str, unit: Time) -> Result<Time, String> {
        let usual = whole_number(text, unit).filter(|_| self.dates.get() == Some(false));
        usual.map_or_else(|| self.any_instant(text, unit), Ok)
    }

    fn any_instant(&self, text: &str, unit: Time) -> Result<Time, String> {
        let is_date = text.len() >= 10 && text.as_bytes()[4] == b'-' && text.as_bytes()[7] == b'-';
        if self.dates.replace(Some(is_date)) == Some(!is_date)
            && (is_date || self.duration(text, unit).is_ok())
        {
            return Err(format!("`{text}`: the file mixes dates and plain numbers"));
        }
        if is_date {
            date(text).filter(|time| time.0.abs() <= LATEST.0).ok_or_else(|| not_a_time(text))
        } else {
            self.duration(text, unit)
        }
    }
}

/// A number as the ONE writes it, with perhaps k, M, G, kiB, MiB or GiB.
pub(crate) fn scaled_size(text: &str) -> Option<f64> {
    let suffixes = [
        ("k", 1e3),
        ("M", 1e6),
        ("G", 1e9),
        ("kiB", 1024.0),
        ("MiB", 1_048_576.0),
        ("GiB", 1_073_741_824.0),
        ("", 1.0),
    ];
    let (number, factor) =
        suffixes.iter().find_map(|(suffix, factor)| Some((text.strip_suffix(suffix)?, factor)))?;
    Some(number.trim().parse::<f64>().ok()? * factor).filter(|size| size.is_finite())
}

fn not_a_time(text: &str) -> String {
    if text.matches(['/', '.']).count() >= 2 {
        return format!(
            "`{text}`: the order of day and month is in doubt; write dates as 2024-01-31 12:00:00"
        );
    }
    format!("`{text}` is not a time; expected a number, h:mm:ss or an ISO date")
}

/// The number that `text` spells in at most `most` digits and nothing else. Up to 18 cannot overflow.
#[inline(always)]
pub(super) fn digits(text: &str, most: usize) -> Option<i64> {
    let digit =
        |number: i64, byte: u8| byte.is_ascii_digit().then(|| number * 10 + i64::from(byte - b'0'));
    (text.len() <= most).then(|| text.bytes().try_fold(0, digit))?
}

/// Digits alone, as a number of `unit`s within the limit. Most times in most files are such.
#[inline(always)]
fn whole_number(text: &str, unit: Time) -> Option<Time> {
    let number = digits(text, 18).filter(|_| !text.is_empty())?;
    Some(unit * number).filter(|&time| time <= LATEST)
}

/// Digits with at most one point, as a number of `unit`s.
#[inline]
fn plain_decimal(text: &str, unit: Time) -> Option<Time> {
    let (mut digits, mut scale, mut point) = (0_u64, 1_u64, false);
    for &byte in text.as_bytes() {
        match byte {
            b'0'..=b'9' => {
                digits = digits.checked_mul(10)?.checked_add(u64::from(byte - b'0'))?;
                scale = if point { scale.checked_mul(10)? } else { scale };
            }
            b'.' if !point && text.len() > 1 => point = true,
            _ => return None,
        }
    }
    let (unit, narrow) =
        (unit.0.cast_unsigned(), |time: u128| Time(i64::try_from(time).unwrap_or(i64::MAX)));
    let time = match digits.checked_mul(unit) {
        Some(product) if scale == 1 => narrow(product.into()),
        Some(product) if product % scale == 0 => narrow((product / scale).into()),
        _ => narrow(
            (u128::from(digits) * u128::from(unit) + u128::from(scale / 2)) / u128::from(scale),
        ),
    };
    (!text.is_empty()).then_some(time)
}

/// `h:mm:ss`, where the hours may pass 24.
fn clock(text: &str) -> Option<Time> {
    let [hours, minutes, seconds] = text.split(':').collect::<Vec<_>>()[..] else { return None };
    let part = |text: &str, unit: i64| plain_decimal(text, Time::secs(unit));
    let (minutes, seconds) = (part(minutes, 60)?, part(seconds, 1)?);
    (minutes < Time::secs(3600) && seconds < Time::secs(61))
        .then_some(part(hours, 3600)? + minutes + seconds)
}

fn date(text: &str) -> Option<Time> {
    let text = text.replacen(' ', "T", 1).replace(',', ".").replace(" UTC", "Z").replace(' ', "");
    let with_offset = ["%Y-%m-%dT%H:%M:%S%.f%#z", "%Y-%m-%dT%H:%M%#z"]
        .iter()
        .find_map(|form| DateTime::parse_from_str(&text, form).ok());
    let without = || {
        ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"]
            .iter()
            .find_map(|form| NaiveDateTime::parse_from_str(&text, form).ok())
    };
    let midnight = || NaiveDate::parse_from_str(&text, "%Y-%m-%d").ok()?.and_hms_opt(0, 0, 0);
    let utc = with_offset.map(|time| time.naive_utc()).or_else(without).or_else(midnight)?;
    utc.and_utc().timestamp_nanos_opt().map(Time)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instant(semicolons: bool, text: &str) -> Result<i64, String> {
        Numbers::new(semicolons).instant(text, Time::secs(1)).map(|time| time.0)
    }

    #[test]
    fn times_are_exact_in_every_spelling() {
        for text in [
            "1700000000.25",
            "1700000000,25",
            "2023-11-14 22:13:20.25",
            "2023-11-14T23:13:20.250+01:00",
            "2023-11-14T22:13:20.25Z",
        ] {
            assert_eq!(instant(false, text), Ok(1_700_000_000_250_000_000), "{text}");
        }
        assert_eq!(instant(false, "25:00:01"), Ok(90_001_000_000_000));
        assert_eq!(instant(false, "-1.5e3"), Ok(-1_500_000_000_000));
        assert_eq!(instant(true, "1,234"), Ok(1_234_000_000));
    }

    #[test]
    fn what_is_in_doubt_is_refused() {
        for (semicolons, text, cause) in [
            (false, "1,234", "thousands"),
            (true, "1.234", "thousands"),
            (false, "1,234.5", "thousands"),
            (false, "01/02/2024 10:00", "day and month"),
            (false, "1700000000000", "milliseconds"),
            (false, "NaN", "not a time"),
            (false, "", "not a time"),
        ] {
            assert!(instant(semicolons, text).unwrap_err().contains(cause), "{text}");
        }
        assert!(
            Numbers::new(true).size("1.000").is_err() && Numbers::new(false).size("1.000").is_err()
        );
    }
}
