//! One day of a feed, as timed paths.

use super::calendar::Calendar;
use super::feed::{Feed, number, optional_number};
use super::path::{Call, count_jumps, path};
use super::shape::{Marked, Projection, Shape};
use crate::error::Checked;
use crate::input::coordinates::median;
use crate::input::table::Rows;
use chrono::NaiveDate;
use dtn_sim_core::scenario::buses::{Timetable, Trip};
use dtn_sim_core::units::Time;
use dtn_sim_core::{Invalid, limits, unknown_name};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
struct Listed {
    /// Whether it is on the route that was asked for.
    wanted: bool,
    service: String,
    block: String,
    shape: String,
    calls: Vec<Call>,
    /// Whether it serves an area, or a window of time, when someone calls for it.
    is_on_demand: bool,
    /// From frequencies.txt: the times at which it leaves.
    departures: Vec<f64>,
}

/// The trips on `date` of the vehicles that serve `route`. Those on the route carry that name.
pub(super) fn read(
    feed: &Feed<'_>,
    route: Option<&str>,
    date: Option<NaiveDate>,
) -> Result<Timetable, Invalid> {
    let mut trips = listed_trips(feed, route)?;
    let calendar = Calendar::read(feed)?;
    let mut by_service: FxHashMap<&str, usize> = FxHashMap::default();
    trips
        .values()
        .filter(|trip| trip.wanted)
        .for_each(|trip| *by_service.entry(&trip.service).or_default() += 1);
    let busiest = calendar
        .busiest_day(&by_service)
        .ok_or_else(|| feed.source.error("its calendar has no day for these trips"))?;
    let day = date.unwrap_or(busiest);
    let (account, listed) = (feed.account, trips.len());
    trips.retain(|_, trip| calendar.runs(&trip.service, day));
    let blocks: FxHashSet<String> =
        trips.values().filter(|trip| trip.wanted).map(|trip| trip.block.clone()).collect();
    trips.retain(|_, trip| trip.wanted || !trip.block.is_empty() && blocks.contains(&trip.block));
    if trips.is_empty() {
        return Err(Invalid::new(
            "date",
            format!("none of the trips runs on {day}; the busiest day is {busiest}"),
        ));
    } else if date.is_none() {
        account.doubt(format!(
            "taking {day}, the first day with the most trips; set `date` for another"
        ));
    }
    account.detail(format!("{} of its {listed} trips, for {day}", trips.len()));
    let projection = add_calls(feed, &mut trips)?;
    let on_demand = trips.extract_if(.., |_, trip| trip.is_on_demand).count();
    account.count("on-demand trips, which have no fixed path, left out", on_demand);
    add_departures(feed, &mut trips)?;
    let shapes = shapes(feed, &trips, &projection)?;

    let (mut timetable, mut legs) = (Timetable::default(), 0);
    for (id, trip) in &mut trips {
        let path = path(&mut trip.calls, shapes.get(&trip.shape), account).map_err(|cause| {
            feed.source.error(format_args!("trip `{id}` in stop_times.txt: {cause}"))
        })?;
        let route = route.filter(|_| trip.wanted).unwrap_or_default().to_owned();
        legs += path.len() * trip.departures.len().max(1);
        limits::check("route", "legs", legs as f64, limits::LEGS)?;
        if trip.departures.is_empty() {
            account.count(
                "trips without a block, each taken as a vehicle",
                trip.block.is_empty().into(),
            );
            let block =
                if trip.block.is_empty() { format!("trip-{id}") } else { trip.block.clone() };
            timetable.trips.push(Trip { route, block, path });
            continue;
        }
        account.count("runs from frequencies.txt, each taken as a vehicle", trip.departures.len());
        // A run's time is when it leaves its first stop, not when it gets there.
        let path = &path[usize::from(path.len() > 2 && path[0].1 == path[1].1)..];
        for (run, departs) in trip.departures.iter().enumerate() {
            let shifted =
                path.iter().map(|&(time, place)| (time - path[0].0 + departs, place)).collect();
            timetable.trips.push(Trip {
                route: route.clone(),
                block: format!("trip-{id}-{run}"),
                path: shifted,
            });
        }
    }
    count_jumps(&timetable, account);
    Ok(timetable)
}

fn listed_trips(feed: &Feed<'_>, route: Option<&str>) -> Result<IndexMap<String, Listed>, Invalid> {
    let mut routes: Vec<[String; 3]> = Vec::new();
    feed.each_row(
        "routes.txt",
        ["route_short_name?", "route_long_name?", "route_id"],
        |rows, columns| {
            routes.push(columns.map(|column| rows.field(column).into()));
            Ok(())
        },
    )?;
    let by = |kind: usize| {
        routes
            .iter()
            .filter(|names| route.is_none_or(|route| names[kind] == route))
            .map(|names| &*names[2])
            .collect::<FxHashSet<&str>>()
    };
    let Some(wanted) = (0..3).map(by).find(|ids| !ids.is_empty()) else {
        let names = routes.iter().filter_map(|names| names.iter().find(|name| !name.is_empty()));
        return Err(Invalid::new("route", unknown_name("route", route.unwrap_or_default(), names)));
    };
    let mut trips = IndexMap::new();
    feed.each_row(
        "trips.txt",
        ["trip_id", "route_id", "service_id", "block_id?", "shape_id?"],
        |rows, [id, route, service, block, shape]| {
            let (wanted, service) = (
                wanted.contains(rows.text(route, "route_id")?),
                rows.text(service, "service_id")?.into(),
            );
            let trip = Listed {
                wanted,
                service,
                block: rows.field(block).into(),
                shape: rows.field(shape).into(),
                ..Listed::default()
            };
            trips
                .insert(rows.text(id, "trip_id")?.to_owned(), trip)
                .map_or(Ok(()), |_| Err(rows.error("this trip_id stands twice")))
        },
    )?;
    trips.sort_keys();
    Ok(trips)
}

fn degrees(rows: &Rows<'_>, [latitude, longitude]: [usize; 2]) -> Checked<(f64, f64)> {
    match (number(rows, latitude, "the latitude")?, number(rows, longitude, "the longitude")?) {
        place @ (-90.0..=90.0, -180.0..=180.0) => Ok(place),
        _ => Err(rows.error("the latitude or the longitude is out of range")),
    }
}

/// Seconds since midnight, from a field that may be empty.
fn clock(rows: &Rows<'_>, column: usize, what: &str) -> Checked<Option<f64>> {
    match rows.field(column) {
        "" => Ok(None),
        text if !text.contains(':') => {
            Err(rows.error(format_args!("{what}: `{text}` is not a time such as 8:05:00")))
        }
        _ => Ok(Some(
            rows.parse(column, what, |numbers, text| numbers.duration(text, Time::secs(1)))?
                .as_secs(),
        )),
    }
}

fn add_calls(feed: &Feed<'_>, trips: &mut IndexMap<String, Listed>) -> Checked<Projection> {
    let mut stops: IndexMap<String, (f64, f64)> = IndexMap::new();
    feed.each_row(
        "stops.txt",
        ["stop_id", "stop_lat", "stop_lon"],
        |rows, [id, latitude, longitude]| {
            // Nodes inside a station need no place, and no trip calls at them.
            if !rows.field(latitude).is_empty() {
                stops.insert(
                    rows.text(id, "stop_id")?.into(),
                    degrees(rows, [latitude, longitude])?,
                );
            }
            Ok(())
        },
    )?;
    let median = |part: fn(&(f64, f64)) -> f64| median(stops.values().map(part));
    let projection = Projection::around(median(|place| place.0), median(|place| place.1));
    let columns = [
        "trip_id",
        "stop_id?",
        "stop_sequence",
        "arrival_time?",
        "departure_time?",
        "shape_dist_traveled?",
        "location_id?",
        "location_group_id?",
        "start_pickup_drop_off_window?",
    ];
    feed.each_row(
        "stop_times.txt",
        columns,
        |rows, [trip, stop, sequence, arrival, departure, mark, demand @ ..]| {
            let Some(trip) = trips.get_mut(rows.text(trip, "trip_id")?) else { return Ok(()) };
            if demand.iter().any(|&column| !rows.field(column).is_empty()) {
                trip.is_on_demand = true;
                return Ok(());
            }
            let stop = Some(rows.field(stop)).filter(|stop| !stop.is_empty());
            let stop = stop.ok_or_else(|| rows.error("stop_id is missing"))?;
            let &(latitude, longitude) = stops.get(stop).ok_or_else(|| {
                rows.error(format_args!("stops.txt has no place for stop `{stop}`"))
            })?;
            let (arrival, departure) =
                (clock(rows, arrival, "arrival_time")?, clock(rows, departure, "departure_time")?);
            trip.calls.push(Call {
                sequence: number(rows, sequence, "stop_sequence")?,
                times: arrival.or(departure).zip(departure.or(arrival)).map(Into::into),
                place: (
                    projection.place(latitude, longitude),
                    optional_number(rows, mark, "shape_dist_traveled")?,
                ),
            });
            Ok(())
        },
    )?;
    Ok(projection)
}

fn add_departures(feed: &Feed<'_>, trips: &mut IndexMap<String, Listed>) -> Checked<()> {
    let mut runs = 0.0;
    feed.each_optional_row(
        "frequencies.txt",
        ["trip_id", "start_time", "end_time", "headway_secs"],
        |rows, [trip, start, end, headway]| {
            let Some(trip) = trips.get_mut(rows.text(trip, "trip_id")?) else { return Ok(()) };
            let (Some(start), Some(end), headway @ 1.0..) = (
                clock(rows, start, "start_time")?,
                clock(rows, end, "end_time")?,
                number(rows, headway, "headway_secs")?,
            ) else {
                return Err(rows.error(
                    "expected a start_time, an end_time and a headway of at least a second",
                ));
            };
            runs += ((end - start) / headway).max(0.0);
            limits::check("", "vehicles", runs, limits::NODES)
                .map_err(|error| rows.error(error))?;
            trip.departures.extend(
                (0..).map(|run| start + headway * f64::from(run)).take_while(|&time| time < end),
            );
            Ok(())
        },
    )
}

fn shapes(
    feed: &Feed<'_>,
    trips: &IndexMap<String, Listed>,
    projection: &Projection,
) -> Checked<FxHashMap<String, Shape>> {
    let mut points: FxHashMap<String, Vec<(f64, Marked)>> =
        trips.values().map(|trip| (trip.shape.clone(), Vec::new())).collect();
    let columns =
        ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence", "shape_dist_traveled?"];
    feed.each_optional_row(
        "shapes.txt",
        columns,
        |rows, [id, latitude, longitude, sequence, mark]| {
            let Some(points) = points.get_mut(rows.text(id, "shape_id")?) else { return Ok(()) };
            let (latitude, longitude) = degrees(rows, [latitude, longitude])?;
            let place = (
                projection.place(latitude, longitude),
                optional_number(rows, mark, "shape_dist_traveled")?,
            );
            points.push((number(rows, sequence, "shape_pt_sequence")?, place));
            Ok(())
        },
    )?;
    let shape = |(id, mut points): (String, Vec<(f64, Marked)>)| {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        (points.len() > 1)
            .then(|| (id, Shape::new(points.into_iter().map(|(_, place)| place).collect())))
    };
    Ok(points.into_iter().filter_map(shape).collect())
}
