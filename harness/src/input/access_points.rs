//! Access-point logs, and the scenario made from one or from a generated campus.

use super::rows::Rows;
use super::{Header, Repairs, Source, natural_order, node_name};
use crate::error::Checked;
use dtn_sim_core::plan::ContactPlan;
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::scenario::access_points::{Campus, Visit, VisitLog};
use dtn_sim_core::units::Time;
use dtn_sim_core::{Invalid, limits};
use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::OnceLock;

/// Users and access points are nodes, in contact while they are at the same access point.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct AccessPoints {
    /// A table of user, access point, start and end; or a folder or zip with a file of moves for each user. Default: a generated campus.
    #[serde(default)]
    path: Option<PathBuf>,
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
                .get_or_init(|| self.read(&Source::file(path)))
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

#[derive(Default)]
struct Reading {
    users: IndexSet<String>,
    places: IndexSet<String>,
    visits: Vec<Visit>,
    /// The latest time in the log.
    last: Option<Time>,
    repairs: Repairs,
}

fn recognise(header: &Header) -> Option<[usize; 4]> {
    Some([
        header.find(&["user", "device", "mac", "client", "node", "user_id"])?,
        header.find(&["access_point", "ap", "location", "place", "ap_id"])?,
        header.find(&["start", "start_time", "begin"])?,
        header.find(&["end", "end_time", "stop"])?,
    ])
}

impl Reading {
    fn add(&mut self, user: &str, place: &str, start: Time, mut end: Time) -> Result<(), String> {
        let number = |names: &mut IndexSet<String>, name: &str| {
            names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0) as u32
        };
        if end < start {
            return Err("the visit ends before it starts".into());
        } else if end == start {
            end += Time::secs(1);
            self.repairs.count("visits of no length given 1 s", 1);
        }
        self.visits.push(Visit {
            user: number(&mut self.users, user),
            access_point: number(&mut self.places, place),
            start,
            end,
        });
        self.last = self.last.max(Some(end).filter(|&end| end < Time::NEVER)).max(Some(start));
        limits::check("", "visits", self.visits.len() as f64, limits::CONTACTS)
            .map_err(|error| error.cause)?;
        limits::check("", "nodes", (self.users.len() + self.places.len()) as f64, limits::NODES)
            .map_err(|error| error.cause)
    }

    fn table(&mut self, mut rows: Rows, [user, place, start, end]: [usize; 4]) -> Checked<()> {
        while rows.advance()? {
            let (start, end) =
                (rows.instant(start, "the start", None)?, rows.instant(end, "the end", None)?);
            let (user, place) = (
                node_name(rows.text(user, "the user")?),
                node_name(rows.text(place, "the access point")?),
            );
            self.add(user, place, start, end).map_err(|cause| rows.error(cause))?;
        }
        Ok(())
    }

    /// One user's file: a time and an access point on each line, or `OFF` on leaving.
    fn moves(&mut self, source: &Source) -> Checked<()> {
        let name = source.file_name();
        let user = name.split('.').next().unwrap_or(&name);
        let (mut rows, mut at) = (Rows::positional(source, 2)?, None::<(Time, String)>);
        while rows.advance()? {
            if rows.fields.len() > 2 {
                return Err(rows.error(
                    "expected a time and an access point, or a header user,access_point,start,end",
                ));
            }
            let (now, place) =
                (rows.instant(0, "the time", None)?, rows.text(1, "the access point")?);
            match at.replace((now, place.into())) {
                Some((since, _)) if now < since => {
                    return Err(rows.error("the time runs backwards"));
                }
                Some((since, place)) if !place.eq_ignore_ascii_case("off") => {
                    self.add(user, &place, since, now).map_err(|cause| rows.error(cause))?
                }
                _ => {}
            }
        }
        if let Some((since, place)) = at.filter(|(_, place)| !place.eq_ignore_ascii_case("off")) {
            self.repairs.count("visits never left, taken to last to the end", 1);
            self.add(user, &place, since, Time::NEVER).map_err(|cause| rows.error(cause))?;
        }
        Ok(())
    }
}

/// Sorts `names`, and returns the new number of each.
fn renumber(names: &mut IndexSet<String>) -> Vec<u32> {
    let before = names.clone();
    names.sort_by_cached_key(|name| natural_order(name));
    before.iter().filter_map(|name| names.get_index_of(name)).map(|index| index as u32).collect()
}

impl AccessPoints {
    fn read(&self, source: &Source) -> Checked<VisitLog> {
        let mut reading = Reading::default();
        for member in source.members()? {
            match Rows::below_header(&member, recognise)? {
                Some((rows, layout)) => reading.table(rows, layout)?,
                None => reading.moves(&member)?,
            }
        }
        let Reading { mut users, mut places, mut visits, last, repairs } = reading;
        repairs.report(source);
        let (user_numbers, place_numbers) = (renumber(&mut users), renumber(&mut places));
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
        let places = places
            .iter()
            .map(|place| if users.contains(place) { format!("ap-{place}") } else { place.clone() })
            .collect();
        VisitLog::new(users.into_iter().collect(), places, visits, start..end)
            .map_err(|error| source.error(error))
    }
}
