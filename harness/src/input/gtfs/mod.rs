//! GTFS feeds, and the scenario made from one or from a generated timetable.

mod calendar;
mod feed;
mod path;
mod shape;
mod trips;

use super::{Source, account};
use dtn_sim_core::Invalid;
use dtn_sim_core::plan::ContactPlan;
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::scenario::buses::City;
use dtn_sim_core::units::{Length, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The vehicles of a timetable are nodes, in contact while they are in range. One day repeats.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Buses {
    /// A GTFS folder or archive. Default: a generated timetable.
    path: Option<PathBuf>,
    /// The generated timetable, where there is no path.
    city: City,
    /// Keep the vehicles that ever serve this route, by its short name, long name or id. Default: all.
    route: Option<String>,
    /// The day of the feed, such as 2017-11-29. Default: the first on which the route has the most trips.
    date: Option<String>,
    /// How often the day is repeated.
    days: u32,
    /// The radio range.
    range: Length,
    /// The longest gap between two trips for which a vehicle stays on the road.
    layover: Time,
}

impl Default for Buses {
    fn default() -> Self {
        Self {
            path: None,
            city: City::default(),
            route: None,
            date: None,
            days: 1,
            range: Length(200.0),
            layover: Time::secs(3600),
        }
    }
}

impl Buses {
    fn read(&self, source: &Source) -> Result<ContactPlan, Invalid> {
        let (route, date) = (
            self.route.as_deref(),
            self.date.as_deref().and_then(|date| calendar::date(date).ok()),
        );
        account::read(source, |account| {
            let feed = feed::Feed::open(source, account)?;
            let plan = trips::read(&feed, route, date)?.plan(
                route,
                self.days,
                self.range,
                self.layover,
            )?;
            feed.close();
            account.nodes(plan.names());
            account.span(plan.start(), plan.end());
            Ok(plan)
        })
    }
}

impl Scenario for Buses {
    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless((1..=36_500).contains(&self.days), "days", "must be from 1 to 36500")?;
        Invalid::unless(
            self.range.0 > 0.0 && self.range.0.is_finite(),
            "range",
            "must be above 0 and finite",
        )?;
        self.date
            .as_deref()
            .map(calendar::date)
            .transpose()
            .map_err(|cause| Invalid::new("date", cause))?;
        self.city.check().map_err(|error| error.within("city"))
    }

    fn plan(&self, seed: u64) -> Result<ContactPlan, Invalid> {
        let route = self.route.as_deref();
        let timetable = match &self.path {
            Some(path) => return self.read(&Source::file(path)),
            None => self.city.timetable(route.unwrap_or("1"), seed)?,
        };
        timetable.plan(route, self.days, self.range, self.layover)
    }

    fn is_random(&self) -> bool {
        self.path.is_none()
    }
}
