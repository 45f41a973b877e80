//! Tables of positions: an id, a time, and latitude and longitude or x and y.

use super::fixes::{Fix, Fixes};
use super::recording::Naming;
use crate::error::{BadInput, Checked};
use crate::input::account::quoted;
use crate::input::coordinates::Coordinates;
use crate::input::table::{
    Choices, Column, Layout, Role, Rows, Sample, Schema, Stamp, advise_columns, is_date,
};
use crate::input::{Account, Source};
use dtn_sim_core::scenario::movement::Point;
use dtn_sim_core::units::Dimension::Length;
use rustc_hash::FxHashSet;

#[rustfmt::skip]
pub(super) static SCHEMA: Schema<10> = Schema {
    roles: [
        // A bare `id` often numbers the rows, and one vehicle makes many trips.
        Role::plain("the id", &["node", "node_id", "vehicle_id", "vehicle", "device_id", "device", "user_id", "user", "uid", "mmsi", "taxi_id", "bus_id", "driver_id", "person_id", "agent_id", "animal_id", "individual_local_identifier", "icao24", "tracker", "*vehicleid", "*deviceid", "id", "name", "track_id", "trajectory_id", "traj_id", "trip_id"]),
        Role::instant("the time", &["time", "timestamp", "t", "datetime", "base_date_time", "timestep_time", "recorded_at", "gps_time", "ts", "*timestamp", "*datetime", "date"]),
        Role::plain("the date", &["date", "day"]),
        Role::plain("the latitude", &["latitude", "lat", "location_lat", "*latitude"]),
        Role::plain("the longitude", &["longitude", "lon", "lng", "long", "location_long", "*longitude"]),
        Role::measuring(Length, "x", &["x", "easting", "pos_x", "vehicle_x", "person_x"]),
        Role::measuring(Length, "y", &["y", "northing", "pos_y", "vehicle_y", "person_y"]),
        Role::measuring(Length, "the height", &["z", "altitude", "alt", "elevation", "ele", "height", "pos_z", "vehicle_z"]),
        Role::plain("the longitude and latitude", &["lonlat", "lnglat", "geometry", "wkt", "geom"]),
        Role::plain("the latitude and longitude", &["latlon", "latlng", "latlong"]),
    ],
    suffices: |[_, time, _, latitude, longitude, x, y, _, lonlat, latlon]| time && (latitude && longitude || x && y || lonlat || latlon),
    needs: "time, and latitude and longitude or x and y",
};

/// What a ship's AIS sends for no position.
const NOT_AVAILABLE: Point = Point { x: 181.0, y: 91.0 };

/// The columns that say where a node is.
#[derive(Clone, Copy)]
enum Place {
    Apart([Column; 2]),
    /// In one field, such as `POINT(8 50)`, and whether y comes first.
    Together(Column, bool),
}

impl Place {
    /// With the coordinates that the roles imply. What the user has chosen outranks the header.
    fn of(layout: &Layout<10>) -> Option<(Self, Option<Coordinates>)> {
        let [.., latitude, longitude, x, y, _, lonlat, latlon] = *layout;
        let degrees = Some(Coordinates::Degrees);
        let places = [
            longitude.zip(latitude).map(|(x, y)| (Self::Apart([x, y]), degrees)),
            x.zip(y)
                .map(|(x, y)| (Self::Apart([x, y]), x.has_unit().then_some(Coordinates::Metres))),
            lonlat.map(|column| (Self::Together(column, false), degrees)),
            latlon.map(|column| (Self::Together(column, true), degrees)),
        ];
        let is_guessed = |(place, _): &(Self, _)| match place {
            Self::Apart([column, _]) | Self::Together(column, _) => !column.is_chosen,
        };
        places.into_iter().flatten().min_by_key(is_guessed)
    }

    #[inline]
    fn is_given(&self, rows: &Rows<'_>) -> bool {
        match self {
            Self::Apart([x, y]) => rows.given(Some(x)).or(rows.given(Some(y))).is_some(),
            Self::Together(column, _) => rows.given(Some(column)).is_some(),
        }
    }

    #[inline]
    fn read(&self, rows: &Rows<'_>) -> Checked<Point> {
        match self {
            Self::Apart([x, y]) => Ok(Point { x: rows.quantity(x)?, y: rows.quantity(y)? }),
            Self::Together(column, is_turned) => {
                rows.parse(column.index, "the place", |_, text| {
                    let [x, y] = two_numbers(text)
                        .ok_or_else(|| format!("`{text}` is not like POINT(8.1 50.2)"))?;
                    Ok(if *is_turned { Point { x: y, y: x } } else { Point { x, y } })
                })
            }
        }
    }
}

/// Of `POINT(8 50)`, `(8, 50)` or `8 50`.
fn two_numbers(text: &str) -> Option<[f64; 2]> {
    let inner = text.strip_prefix("POINT").unwrap_or(text).trim_matches(['(', ')', '[', ']', ' ']);
    let (first, second) = inner
        .split_once(", ")
        .or_else(|| inner.split_once(' '))
        .or_else(|| inner.split_once(',').filter(|_| inner.contains('.')))?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}

/// SUMO's output as a table has an id, a place and a height for each of its kinds of node.
fn sumos_others(
    rows: &mut Rows<'_>,
    layout: &Layout<10>,
) -> Vec<(Option<Column>, Place, Option<Column>)> {
    let x = layout[5].map(|column| column.index);
    let is_sumos = x.is_some() && x == rows.header().find(&["vehicle_x"]);
    let kind = |kind: &str| {
        let [id, x, y, z] = ["id", "x", "y", "z"].map(|role| {
            let index = rows.header().find(&[&format!("{kind}_{role}")])?;
            SCHEMA.assign(role, index, rows)
        });
        Some((Some(id?), Place::Apart([x?, y?]), z))
    };
    ["person", "container"].into_iter().filter(|_| is_sumos).filter_map(kind).collect()
}

pub(super) fn fits(source: &Source, choices: Choices<'_>) -> bool {
    matches!(SCHEMA.open(source, &Account::scratch(), choices), Ok(Some(_)))
}

/// Settings for a table that lacks some known name, as far as its header and its values suggest them.
pub(super) fn likely_columns(source: &Source) -> Checked<String> {
    let sample = Sample::positional(source, 3)?;
    let point = (0..sample.width().min(64))
        .find(|&index| sample.mostly(|row| two_numbers(row.get(index)).is_some()));
    let mut roles =
        Vec::from_iter((0..sample.width().clamp(if point.is_some() { 0 } else { 4 }, 64)).map(
            |index| match SCHEMA.named(&sample.header, index) {
                Some("node") => "id",
                role => role.unwrap_or("-"),
            },
        ));
    let size = |text: &str| {
        if is_date(text) { f64::MAX } else { text.parse::<f64>().map_or(0.0, f64::abs) }
    };
    let largest = |index: usize| sample.column(index).map(size).fold(0.0, f64::max);
    let free =
        |roles: &[&str]| Vec::from_iter((0..roles.len()).filter(|&index| roles[index] == "-"));
    let mut pair = None;
    let has_places = roles.contains(&"x") || roles.contains(&"latitude");
    let point = point.filter(|_| !has_places);
    if let Some(point) = point {
        roles[point] = "lonlat";
    } else if !has_places {
        // The last two neighbours with decimals, or else the last two of four.
        let has_decimals = |index: usize| {
            sample
                .column(index)
                .any(|text| text.contains('.') && size(text) > 0.0 && !is_date(text))
        };
        let open = free(&roles);
        let pairs = || open.windows(2).filter(|pair| pair[1] == pair[0] + 1).map(|pair| pair[0]);
        let decimal = pairs().filter(|&first| has_decimals(first) && has_decimals(first + 1));
        pair = decimal.take_while(|&first| first <= 2).last().or_else(|| pairs().take(3).last());
        pair.into_iter().for_each(|first| roles[first..first + 2].copy_from_slice(&["x", "y"]));
    }
    let time =
        free(&roles).into_iter().take(4).rev().max_by(|&a, &b| largest(a).total_cmp(&largest(b)));
    time.filter(|_| !roles.contains(&"time")).into_iter().for_each(|index| roles[index] = "time");
    let id = free(&roles)
        .into_iter()
        .next()
        .filter(|&index| !roles.contains(&"id") && pair.is_none_or(|first| index < first));
    id.into_iter().for_each(|index| roles[index] = "id");
    let advise = |names: [&'static str; 2]| {
        let mut roles = roles.clone();
        pair.into_iter().for_each(|first| roles[first..first + 2].copy_from_slice(&names));
        point.into_iter().for_each(|index| roles[index] = names[0]);
        // A role that the header gives twice is for the first of them.
        let once = |(index, role): (usize, &&'static str)| {
            if roles[..index].contains(role) { "-" } else { *role }
        };
        advise_columns(Choices::default(), &Vec::from_iter(roles.iter().enumerate().map(once)))
    };
    if point.is_some() {
        return Ok(["lonlat", "latlon"].map(|role| advise([role; 2])).join(" or "));
    }
    let Some([first, second]) = pair.map(|first| [largest(first), largest(first + 1)]) else {
        return Ok(advise(["x", "y"]));
    };
    let readings = [
        (["latitude", "longitude"], first <= 90.0 && second <= 180.0),
        (["longitude", "latitude"], first <= 180.0 && second <= 90.0),
        (["x", "y"], true),
    ];
    Ok(Vec::from_iter(
        readings.into_iter().filter(|(_, fits)| *fits).map(|(names, _)| advise(names)),
    )
    .join(" or "))
}

pub(super) fn read(sources: &[Source], fixes: &mut Fixes<'_>) -> Checked<()> {
    for source in sources {
        let Some(table) = SCHEMA.open(source, fixes.account, fixes.settings.choices())? else {
            return Err(source.error(format_args!(
                "no header names {}; give each column's role in order, as in {}",
                SCHEMA.needs,
                likely_columns(source)?
            )));
        };
        read_table(table, source, sources.len() == 1, fixes)?;
    }
    Ok(())
}

fn read_table(
    (mut rows, layout): (Rows<'_>, Layout<10>),
    source: &Source,
    is_alone: bool,
    fixes: &mut Fixes<'_>,
) -> Checked<()> {
    let (choices, by_file) = (fixes.settings.choices(), fixes.settings.names == Naming::Files);
    let ([id, Some(time), date, .., z, _, _], Some((place, coordinates))) =
        (layout, Place::of(&layout))
    else {
        return Err(rows.header_error(format_args!("expected {}", SCHEMA.needs)));
    };
    fixes.are_in(coordinates).map_err(|cause| source.error(cause))?;
    let (id, stamp) = (
        id.filter(|_| !by_file),
        Stamp { time, date: rows.date_for(&SCHEMA, &layout, (time, date), choices) },
    );
    let other_id = likely_id(&rows, &layout, choices);
    let own = match (id, &other_id) {
        (Some(_), _) => 0,
        (None, Some(name)) if is_alone && !by_file => {
            return Err(ask_for_id(&rows, "no column is known to name the nodes", name, choices));
        }
        (None, _) => {
            fixes.account.detail("a node for each file");
            fixes.names.exact(&source.stem()).map_err(|cause| source.error(cause))?
        }
    };
    let others = sumos_others(&mut rows, &layout);
    while rows.advance()? {
        let mut kinds = std::iter::once((id, place, z)).chain(others.iter().copied());
        let Some((id, place, z)) = kinds.find(|(_, place, _)| place.is_given(&rows)) else {
            fixes.account.count("rows with no place left out", 1);
            continue;
        };
        let height = rows.given(z.as_ref()).map_or(Ok(f64::NAN), |z| rows.quantity(z))?;
        let fix = Fix { time: rows.instant(&stamp)?.as_secs(), place: place.read(&rows)?, height };
        if fix.place == NOT_AVAILABLE && fixes.coordinates == Some(Coordinates::Degrees) {
            fixes.account.count("rows with no place left out", 1);
            continue;
        }
        let node = match &id {
            Some(id) => fixes.names.in_table(rows.value(id)?),
            None => Ok(own),
        };
        node.and_then(|node| fixes.add(node, fix, false)).map_err(|cause| rows.error(cause))?;
    }
    match (id, other_id) {
        (Some(id), Some(name))
            if is_alone && !id.is_chosen && fixes.len() > 1 && fixes.len() == fixes.names.len() =>
        {
            let cause = format!(
                "{} differs on every row, so it names no nodes",
                quoted(&rows.header().name(id.index))
            );
            Err(ask_for_id(&rows, &cause, &name, choices))
        }
        _ => Ok(()),
    }
}

/// The first column with no role whose values repeat as ids do.
fn likely_id(rows: &Rows<'_>, layout: &Layout<10>, choices: Choices<'_>) -> Option<String> {
    let is_free = |index: &usize| {
        layout.iter().flatten().all(|column| column.index != *index)
            && !choices.covers(rows.header(), *index)
    };
    let repeats = |&index: &usize| {
        (2..rows.sample.rows.len()).contains(&FxHashSet::from_iter(rows.sample.column(index)).len())
    };
    (0..rows.header().0.len()).filter(is_free).find(repeats).map(|index| rows.header().name(index))
}

fn ask_for_id(rows: &Rows<'_>, cause: &str, likely: &str, choices: Choices<'_>) -> BadInput {
    let columns = advise_columns(choices, &[format!("id={likely}")]);
    rows.header_error(format_args!(
        "{cause}; set {columns} or the like, or `names = \"files\"` if the file is of one node"
    ))
}
