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
        Role::instant("the time", &["time", "timestamp", "t", "datetime", "base_date_time", "timestep_time", "recorded_at", "gps_time", "ts", "*timestamp", "*datetime", "date"]),
        Role::plain("the date", &["date", "day"]),
        Role::plain("the latitude", &["latitude", "lat", "location_lat", "*latitude"]),
        Role::plain("the longitude", &["longitude", "lon", "lng", "long", "location_long", "*longitude"]),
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

/// Settings for a table that lacks some known name, as far as its header and its values suggest them.
pub(super) fn likely_columns(source: &Source) -> Checked<String> {
    let sample = Sample::positional(source, 3)?;
    let mut roles = Vec::from_iter(
        (0..sample.width().clamp(4, 64))
            .map(|index| SCHEMA.named(&sample.header, index).unwrap_or("-")),
    );
    let size = |text: &str| {
        if is_date(text) { f64::MAX } else { text.parse::<f64>().map_or(0.0, f64::abs) }
    };
    let largest = |index: usize| sample.column(index).map(size).fold(0.0, f64::max);
    let free =
        |roles: &[&str]| Vec::from_iter((0..roles.len()).filter(|&index| roles[index] == "-"));
    let mut pair = None;
    if !roles.contains(&"x") && !roles.contains(&"latitude") {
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
        // A role that the header gives twice is for the first of them.
        let once = |(index, role): (usize, &&'static str)| {
            if roles[..index].contains(role) { "-" } else { *role }
        };
        advise_columns(Choices::default(), &Vec::from_iter(roles.iter().enumerate().map(once)))
    };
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
