//! Access-point logs, and the scenario made from one or from a generated campus.

use super::names::{Names, natural_order};
use super::table::{Choices, DateOrder, Layout, Role, Rows, Schema, Stamp, optional_time_unit};
use super::{Account, Paths, Source, account};
use crate::error::Checked;
use dtn_sim_core::plan::ContactPlan;
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::scenario::access_points::{Campus, Visit, VisitLog};
use dtn_sim_core::units::{Dimension, Time};
use dtn_sim_core::{Invalid, limits};
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// Users and access points are nodes, in contact while they are at the same access point.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct AccessPoints {
    /// A table of user, access point, start and end; or a folder or an archive with a file of moves for each user. Default: a generated campus.
    #[serde(default)]
    path: Option<Paths>,
    /// For a table: each column's role in order, or role=name to pick by header. The roles are user, access_point, start, end, duration, date and end_date, perhaps with a unit as in start_ms, and - for none.
    #[serde(default)]
    columns: Vec<String>,
    /// What 1 means in a column of times whose name gives no unit. Default: 1 s.
    #[serde(default, deserialize_with = "optional_time_unit")]
    time_unit: Option<Time>,
    /// How to read a date such as 01/02/2024. Default: as the file's other dates settle it.
    #[serde(default)]
    date_order: Option<DateOrder>,
    /// The generated campus, where there is no path.
    #[serde(default)]
    campus: Campus,
    /// Keep this many nodes, grown for each seed from a random one through good neighbours. Default: all.
    #[serde(default)]
    nodes: Option<usize>,
    /// How often two nodes must meet to be good neighbours.
    #[serde(default = "ten")]
    meetings: usize,
    /// Where in the log to begin. Default: at its first visit.
    #[serde(default)]
    from: Option<Time>,
    /// How much of it to take. Default: all of a log, or 28 days of a generated campus.
    #[serde(default)]
    duration: Option<Time>,
    #[serde(skip)]
    log: OnceLock<Checked<VisitLog>>,
}

fn ten() -> usize {
    10
}

const FOUR_WEEKS: Time = Time::secs(28 * 86_400);

impl Scenario for AccessPoints {
    fn check(&self) -> Result<(), Invalid> {
        SCHEMA.check(&self.columns)?;
        Invalid::unless(self.nodes != Some(0), "nodes", "must be at least 1")?;
        Invalid::unless(
            self.duration.is_none_or(Time::is_positive_and_finite),
            "duration",
            "must be above 0 and finite",
        )?;
        Invalid::unless(
            self.from.is_none_or(|from| self.path.is_some() && from < Time::NEVER),
            "from",
            "must be a time in the log that `path` names",
        )?;
        let generated = || {
            self.campus
                .check(self.duration.unwrap_or(FOUR_WEEKS))
                .map_err(|error| error.within("campus"))
        };
        if self.path.is_none() { generated() } else { Ok(()) }
    }

    fn plan(&self, seed: u64) -> Result<ContactPlan, Invalid> {
        let generated;
        let log = match &self.path {
            Some(path) => self
                .log
                .get_or_init(|| account::read(path, |account| self.read(path, account)))
                .as_ref()
                .map_err(Clone::clone)?,
            None => {
                generated = self.campus.log(self.duration.unwrap_or(FOUR_WEEKS), seed)?;
                &generated
            }
        };
        self.nodes.map_or_else(|| log.plan(), |nodes| log.subset(nodes, self.meetings, seed))
    }

    fn is_random(&self) -> bool {
        self.path.is_none() || self.nodes.is_some()
    }
}

#[rustfmt::skip]
static SCHEMA: Schema<7> = Schema {
    roles: [
        Role::plain("the user", &["user", "device", "mac", "client", "node", "user_id", "username", "device_id", "client_mac", "mac_address"]),
        Role::plain("the access point", &["access_point", "ap", "location", "place", "ap_id", "ap_name", "bssid"]),
        Role::instant("the start", &["start", "start_time", "begin", "timestamp", "time", "start_date"]),
        Role::instant("the end", &["end", "end_time", "stop", "end_date"]),
        Role::measuring(Dimension::Time, "the duration", &["duration", "session_duration"]),
        Role::plain("the date", &["date", "start_date", "day"]),
        Role::plain("the end's date", &["end_date"]),
    ],
    suffices: |[user, place, start, end, duration, ..]| user && place && start && (end || duration),
    needs: "user, access_point, start, and end or duration",
};

struct Reading<'a> {
    account: &'a Account,
    choices: Choices<'a>,
    users: Names,
    places: Names,
    visits: Vec<Visit>,
    /// The latest time in the log.
    last: Option<Time>,
}

impl Reading<'_> {
    /// A visit with no `end` lasts as long as the log.
    fn add(
        &mut self,
        user: &str,
        place: &str,
        start: Time,
        end: Option<Time>,
    ) -> Result<(), String> {
        self.account.count("visits never left, taken to last to the end", end.is_none().into());
        self.account.count("visits of no length given 1 s", (end == Some(start)).into());
        let end = match end {
            Some(end) if end < start => return Err("the visit ends before it starts".into()),
            Some(end) if end == start => Some(end + Time::secs(1)),
            end => end,
        };
        self.visits.push(Visit {
            user: self.users.in_table(user)? as u32,
            access_point: self.places.in_table(place)? as u32,
            start,
            end: end.unwrap_or(Time::NEVER),
        });
        self.last = self.last.max(end).max(Some(start));
        limits::check("", "visits", self.visits.len() as f64, limits::CONTACTS)
            .map_err(|error| error.cause)?;
        limits::check("", "nodes", (self.users.len() + self.places.len()) as f64, limits::NODES)
            .map_err(|error| error.cause)
    }

    fn table(&mut self, (mut rows, layout): (Rows<'_>, Layout<7>)) -> Checked<()> {
        let [Some(user), Some(place), Some(time), end, duration, date, end_date] = layout else {
            return Err(rows.header_error(format_args!("expected {}", SCHEMA.needs)));
        };
        self.account.format("a table of visits");
        let date = rows.date_for(&SCHEMA, &layout, (time, date), self.choices);
        while rows.advance()? {
            let start = rows.instant(&Stamp { time, date })?;
            let end = match (end, duration) {
                (Some(time), _) => rows.end(&Stamp { time, date: end_date.or(date) }, start)?,
                (None, length) => {
                    length.map(|length| rows.end_after(&length, start)).transpose()?.flatten()
                }
            };
            self.add(rows.value(&user)?, rows.value(&place)?, start, end)
                .map_err(|cause| rows.error(cause))?;
        }
        Ok(())
    }

    /// One user's file: a time and an access point on each line, or `OFF` on leaving.
    fn moves(&mut self, source: &Source) -> Checked<()> {
        self.account.format("a file of moves for each user");
        let ((mut rows, stamp), user) =
            (Rows::timed(source, self.account, 2, self.choices)?, source.stem());
        let mut at = None::<(Time, String)>;
        while rows.advance()? {
            if !rows.peek(2).is_empty() {
                return Err(rows.error(
                    "expected a time and an access point, or a header user,access_point,start,end; for other names, set `columns`",
                ));
            }
            let (now, place) = (rows.instant(&stamp)?, rows.text(1, "the access point")?);
            match at.replace((now, place.into())) {
                Some((since, _)) if now < since => {
                    return Err(rows.error("the time runs backwards"));
                }
                Some((since, place)) if !place.eq_ignore_ascii_case("off") => {
                    self.add(&user, &place, since, Some(now)).map_err(|cause| rows.error(cause))?
                }
                _ => {}
            }
        }
        if let Some((since, place)) = at.filter(|(_, place)| !place.eq_ignore_ascii_case("off")) {
            self.add(&user, &place, since, None).map_err(|cause| rows.error(cause))?;
        }
        Ok(())
    }
}

/// The names in order, and the new number of each.
fn renumber(names: Vec<String>) -> (Vec<String>, Vec<u32>) {
    let mut sorted = Vec::from_iter(names.into_iter().enumerate());
    sorted.sort_by_cached_key(|(_, name)| natural_order(name));
    let mut numbers = vec![0; sorted.len()];
    (0..).zip(&sorted).for_each(|(new, (old, _))| numbers[*old] = new);
    (sorted.into_iter().map(|(_, name)| name).collect(), numbers)
}

impl AccessPoints {
    fn read(&self, source: &Paths, account: &Account) -> Checked<VisitLog> {
        let choices = Choices {
            columns: &self.columns,
            time_unit: self.time_unit,
            date_order: self.date_order,
        };
        let (users, places) = Default::default();
        let mut reading =
            Reading { account, choices, users, places, visits: Vec::new(), last: None };
        let is_table = |sheet: &Source| {
            matches!(SCHEMA.open(sheet, &Account::scratch(), choices), Ok(Some(_)))
        };
        for file in source.sources(account, is_table)? {
            match SCHEMA.open(&file, account, choices)? {
                Some(table) => reading.table(table)?,
                None => reading.moves(&file)?,
            }
        }
        let Reading { users, places, mut visits, last, .. } = reading;
        let [(users, user_numbers), (places, place_numbers)] =
            [users, places].map(|names| renumber(names.finish(account)));
        for visit in &mut visits {
            (visit.user, visit.access_point) =
                (user_numbers[visit.user as usize], place_numbers[visit.access_point as usize]);
        }
        let start = self
            .from
            .or_else(|| visits.iter().map(|visit| visit.start).min())
            .ok_or_else(|| source.error("the log has no visits"))?;
        let end = self.duration.map_or(last.unwrap_or(start), |duration| start + duration);
        if !visits.iter().any(|visit| visit.start < end && visit.end > start) || end == Time::NEVER
        {
            return Err(source.error(format_args!(
                "the log has no visits between {} s and {} s",
                start.as_secs(),
                end.as_secs()
            )));
        }
        let taken = FxHashSet::from_iter(&users);
        let places = Vec::from_iter(places.iter().map(|place| {
            if taken.contains(place) { format!("ap-{place}") } else { place.clone() }
        }));
        account.nodes(&Vec::from_iter(users.iter().chain(&places)));
        account.span(start, end);
        VisitLog::new(users, places, visits, start..end).map_err(|error| source.error(error))
    }
}
