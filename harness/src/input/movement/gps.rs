//! Tables of positions: an id, a time, and latitude and longitude or x and y.

use super::fixes::{Fix, Fixes};
use super::recording::Naming;
use crate::error::{BadInput, Checked};
use crate::input::account::quoted;
use crate::input::coordinates::Coordinates;
use crate::input::table::{
    Choices, Layout, Role, Rows, Sample, Schema, Stamp, advise_columns, is_date,
};
use crate::input::{Account, Source};
use dtn_sim_core::scenario::movement::Point;
use dtn_sim_core::units::Dimension::Length;
use rustc_hash::FxHashSet;

#[rustfmt::skip]
pub(super) static SCHEMA: Schema<8> = Schema {
    roles: [
        // A bare `id` often numbers the rows, and one vehicle makes many trips.
        Role::plain("the id", &["node", "node_id", "vehicle_id", "vehicle", "device_id", "device", "user_id", "user", "uid", "mmsi", "taxi_id", "bus_id", "driver_id", "person_id", "agent_id", "animal_id", "individual_local_identifier", "icao24", "tracker", "id", "name", "track_id", "trajectory_id", "traj_id", "trip_id"]),
        Role::instant("the time", &["time", "timestamp", "t", "datetime", "base_date_time", "timestep_time", "recorded_at", "gps_time", "ts", "date"]),
        Role::plain("the date", &["date", "day"]),
        Role::plain("the latitude", &["latitude", "lat", "location_lat"]),
        Role::plain("the longitude", &["longitude", "lon", "lng", "long", "location_long"]),
        Role::measuring(Length, "x", &["x", "easting", "pos_x", "vehicle_x"]),
        Role::measuring(Length, "y", &["y", "northing", "pos_y", "vehicle_y"]),
        Role::measuring(Length, "the height", &["z", "altitude", "alt", "elevation", "ele", "height", "pos_z", "vehicle_z"]),
    ],
    suffices: |[_, time, _, latitude, longitude, x, y, _]| time && (latitude && longitude || x && y),
    needs: "time, and latitude and longitude or x and y",
};

pub(super) fn fits(source: &Source, choices: Choices<'_>) -> bool {
    matches!(SCHEMA.open(source, &Account::scratch(), choices), Ok(Some(_)))
}

/// The setting for a table whose columns have no known names: the usual order, unless its times come first.
pub(super) fn likely_columns(source: &Source) -> Checked<String> {
    let sample = Sample::positional(source, 4)?;
    let largest = |index| {
        sample
            .column(index)
            .map(|text| if is_date(text) { f64::MAX } else { text.parse().unwrap_or(0.0) })
            .fold(0.0, f64::max)
    };
    let [first, second] = if largest(0) > largest(1) { ["time", "id"] } else { ["id", "time"] };
    let [plane, globe] = [["x", "y"], ["latitude", "longitude"]]
        .map(|[third, fourth]| advise_columns(Choices::default(), &[first, second, third, fourth]));
    Ok(format!("{plane} or {globe}"))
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
    (mut rows, layout): (Rows<'_>, Layout<8>),
    source: &Source,
    is_alone: bool,
    fixes: &mut Fixes<'_>,
) -> Checked<()> {
    let (choices, by_file) = (fixes.settings.choices(), fixes.settings.names == Naming::Files);
    let (id, time, date, [x, y], z, coordinates) = match layout {
        [id, Some(time), date, Some(y), Some(x), own_x, _, z]
            if !own_x.is_some_and(|x| x.is_chosen) =>
        {
            (id, time, date, [x, y], z, Some(Coordinates::Degrees))
        }
        [id, Some(time), date, _, _, Some(x), Some(y), z] => {
            (id, time, date, [x, y], z, x.has_unit().then_some(Coordinates::Metres))
        }
        _ => return Err(rows.header_error(format_args!("expected {}", SCHEMA.needs))),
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
    while rows.advance()? {
        if rows.given(Some(&x)).or(rows.given(Some(&y))).is_none() {
            rows.skip("rows with no place left out");
            continue;
        }
        let height = rows.given(z.as_ref()).map_or(Ok(f64::NAN), |z| rows.quantity(z))?;
        let fix = Fix {
            time: rows.instant(&stamp)?.as_secs(),
            place: Point { x: rows.quantity(&x)?, y: rows.quantity(&y)? },
            height,
        };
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
fn likely_id(rows: &Rows<'_>, layout: &Layout<8>, choices: Choices<'_>) -> Option<String> {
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
