//! A table with two nodes, a start, and an end or a duration.

use super::{Collector, Trace};
use crate::error::{Checked, note};
use crate::input::rows::Rows;
use crate::input::{Header, Source};
use dtn_sim_core::plan::Channel;
use dtn_sim_core::units::{Rate, Time};
use dtn_sim_core::{Invalid, unknown_name};

/// Each role, then the other names that a header may give it.
#[rustfmt::skip]
const ROLES: [&[&str]; 8] = [
    &["a", "node_a", "node1", "id1", "id_a", "device1", "device_a", "user1", "user_a", "host1", "from", "source", "src", "observer", "i", "u"],
    &["b", "node_b", "node2", "id2", "id_b", "device2", "device_b", "user2", "user_b", "host2", "to", "destination", "dst", "target", "seen", "j", "v"],
    &["start", "start_time", "t_start", "begin", "onset", "up", "timestamp", "time", "t"],
    &["end", "end_time", "t_end", "stop", "finish", "terminus", "down"],
    &["duration", "length", "dur"],
    &["one_way"],
    &["rate_bps"],
    &["latency"],
];

/// The column of each of [`ROLES`].
pub(super) type Layout = [Option<usize>; 8];

fn complete(layout: Layout) -> Option<Layout> {
    let [a, b, start, end, duration, ..] = layout;
    (a.is_some() && b.is_some() && start.is_some() && end.or(duration).is_some()).then_some(layout)
}

pub(super) fn recognise(header: &Header) -> Option<Layout> {
    complete(ROLES.map(|names| header.find(names)))
}

pub(super) fn check_columns(columns: &[String]) -> Result<(), Invalid> {
    let named = columns.iter().filter(|column| column.contains('=')).count();
    Invalid::unless(
        named == 0 || named == columns.len(),
        "columns",
        "give every column as role=name, or all by position",
    )?;
    for (index, column) in columns.iter().enumerate().filter(|(_, column)| *column != "-") {
        let role = |column: &str| column.split('=').next().unwrap_or_default().trim().to_owned();
        if !ROLES.iter().any(|names| names[0] == role(column)) {
            return Err(Invalid::new(
                "columns",
                unknown_name("role", &role(column), ROLES.map(|names| names[0])),
            ));
        }
        Invalid::unless(
            columns[..index].iter().all(|other| role(other) != role(column)),
            "columns",
            "a role stands twice",
        )?;
    }
    let enough = named > 0
        || columns.is_empty()
        || recognise(&Header::new(columns.iter().map(String::as_str))).is_some();
    Invalid::unless(enough, "columns", "needs a, b, start, and end or duration")
}

fn open(source: &Source, columns: &[String]) -> Checked<(Rows, Layout)> {
    let by_position = |roles: &[&str]| {
        let layout = ROLES.map(|names| roles.iter().position(|role| *role == names[0]));
        Ok((Rows::positional(source, roles.len())?, layout))
    };
    if columns.first().is_some_and(|column| !column.contains('=')) {
        return by_position(&columns.iter().map(String::as_str).collect::<Vec<_>>());
    }
    let renamed = |role: &str| {
        columns
            .iter()
            .filter_map(|column| column.split_once('='))
            .find(|(given, _)| given.trim() == role)
    };
    let find = |header: &Header, names: &[&str]| {
        renamed(names[0]).map_or_else(|| header.find(names), |(_, name)| header.find(&[name]))
    };
    if let Some(found) =
        Rows::below_header(source, |header| complete(ROLES.map(|names| find(header, names))))?
    {
        return Ok(found);
    }
    let first = crate::input::lines::Lines::head(source, 1)?;
    let first = first
        .first()
        .map(|(_, line)| crate::input::Fields::of(line, crate::input::rows::sniff(&first, 4)));
    if columns.is_empty()
        && first.is_some_and(|row| {
            row.len() == 4 && row.iter().skip(2).all(crate::input::rows::is_numeric)
        })
    {
        note(format!(
            "{source}: no header; the columns are taken as a, b, start, end. Set `columns` if they are not"
        ));
        return by_position(&["a", "b", "start", "end"]);
    }
    Err(source.error("no header with two nodes, a start, and an end or a duration; set `columns`, such as [\"start\", \"duration\", \"a\", \"b\"] or [\"a=tag1\", \"b=tag2\"]"))
}

pub(super) fn read(source: &Source, trace: &Trace, contacts: &mut Collector) -> Checked<()> {
    let (mut rows, [a, b, start, end, duration, one_way, rate, latency]) =
        open(source, &trace.columns)?;
    let [a, b, start] = [a, b, start].map(Option::unwrap_or_default);
    while rows.advance()? {
        let length = |column: usize, what: &str| {
            rows.parse(column, what, |numbers, text| {
                numbers.duration(text, rows.unit(column, trace.time_unit))
            })
        };
        let given =
            |column: Option<usize>| column.filter(|&column| !rows.fields.get(column).is_empty());
        let start = rows.instant(start, "the start", trace.time_unit)?;
        let end = match end {
            Some(end) => rows.instant(end, "the end", trace.time_unit)?,
            None => start + length(duration.unwrap_or_default(), "the duration")?,
        };
        let one_way =
            given(one_way).map(|column| rows.parse(column, "one_way", |_, text| yes_or_no(text)));
        let rate = given(rate)
            .map(|column| rows.parse(column, "the rate", |numbers, text| numbers.float(text)));
        let latency = given(latency).map(|column| length(column, "the latency"));
        let channel = Channel::new(
            one_way.transpose()? == Some(true),
            rate.transpose()?.map(Rate),
            latency.transpose()?,
        );
        if channel.rate.is_some_and(|rate| rate.0 <= 0.0)
            || channel.latency.is_some_and(|latency| latency < Time::ZERO)
        {
            return Err(rows.error("a rate must be above 0, and a latency not below"));
        }
        contacts
            .add(
                rows.text(a, "the first node")?,
                rows.text(b, "the second node")?,
                start,
                end,
                channel,
            )
            .map_err(|cause| rows.error(cause))?;
    }
    Ok(())
}

fn yes_or_no(text: &str) -> Result<bool, String> {
    match &*text.to_lowercase() {
        "1" | "true" | "yes" => Ok(true),
        "0" | "false" | "no" => Ok(false),
        _ => Err(format!("`{text}` is neither true nor false")),
    }
}
