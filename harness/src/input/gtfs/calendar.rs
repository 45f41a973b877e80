//! Which services run on which days.

use super::feed::Feed;
use crate::error::Checked;
use chrono::{Datelike, NaiveDate};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Days looked at for one service, since some feeds end theirs in 2099.
const HORIZON: usize = 800;

#[derive(Default)]
struct Service {
    /// The first day, the last, and the days of the week from Monday.
    regular: Option<(NaiveDate, NaiveDate, [bool; 7])>,
    exceptions: FxHashMap<NaiveDate, bool>,
}

pub(super) struct Calendar(FxHashMap<String, Service>);

pub(super) fn date(text: &str) -> Result<NaiveDate, String> {
    let parsed =
        ["%Y%m%d", "%Y-%m-%d"].iter().find_map(|form| NaiveDate::parse_from_str(text, form).ok());
    parsed.ok_or_else(|| format!("`{text}` is not a date such as 2017-11-29 or 20171129"))
}

impl Calendar {
    pub(super) fn read(feed: &Feed<'_>) -> Checked<Self> {
        if !feed.has("calendar.txt") && !feed.has("calendar_dates.txt") {
            return Err(feed
                .source
                .error("not a GTFS feed: it has neither calendar.txt nor calendar_dates.txt"));
        }
        let mut services: FxHashMap<String, Service> = FxHashMap::default();
        let one_of = |yes: &'static str, no: &'static str| {
            move |_: &_, text: &str| match text {
                _ if text == yes || text == no => Ok(text == yes),
                _ => Err(format!("`{text}` is neither {yes} nor {no}")),
            }
        };
        let columns = [
            "service_id",
            "start_date",
            "end_date",
            "monday",
            "tuesday",
            "wednesday",
            "thursday",
            "friday",
            "saturday",
            "sunday",
        ];
        feed.each_optional_row("calendar.txt", columns, |rows, [id, start, end, days @ ..]| {
            let mut week = [false; 7];
            for (runs, column) in week.iter_mut().zip(days) {
                *runs = rows.parse(column, "a weekday", one_of("1", "0"))?;
            }
            let (start, end) = (
                rows.parse(start, "start_date", |_, text| date(text))?,
                rows.parse(end, "end_date", |_, text| date(text))?,
            );
            services.entry(rows.text(id, "service_id")?.into()).or_default().regular =
                Some((start, end, week));
            Ok(())
        })?;
        feed.each_optional_row(
            "calendar_dates.txt",
            ["service_id", "date", "exception_type"],
            |rows, [id, day, kind]| {
                let (day, added) = (
                    rows.parse(day, "date", |_, text| date(text))?,
                    rows.parse(kind, "exception_type", one_of("1", "2"))?,
                );
                services
                    .entry(rows.text(id, "service_id")?.into())
                    .or_default()
                    .exceptions
                    .insert(day, added);
                Ok(())
            },
        )?;
        Ok(Self(services))
    }

    pub(super) fn runs(&self, service: &str, day: NaiveDate) -> bool {
        self.0.get(service).is_some_and(|service| {
            let regular = |(first, last, week): (NaiveDate, NaiveDate, [bool; 7])| {
                (first..=last).contains(&day) && week[day.weekday().num_days_from_monday() as usize]
            };
            service
                .exceptions
                .get(&day)
                .copied()
                .unwrap_or_else(|| service.regular.is_some_and(regular))
        })
    }

    /// The first day with the most trips, given how many each service has.
    pub(super) fn busiest_day(&self, trips: &FxHashMap<&str, usize>) -> Option<NaiveDate> {
        let mut days = BTreeSet::new();
        for service in trips.keys().filter_map(|id| self.0.get(*id)) {
            days.extend(service.exceptions.keys());
            days.extend(service.regular.iter().flat_map(|&(first, last, _)| {
                first.iter_days().take_while(move |day| *day <= last).take(HORIZON)
            }));
        }
        let count = |day: &NaiveDate| {
            trips
                .iter()
                .filter(|(service, _)| self.runs(service, *day))
                .map(|(_, trips)| trips)
                .sum::<usize>()
        };
        days.into_iter().rev().max_by_key(count)
    }
}
