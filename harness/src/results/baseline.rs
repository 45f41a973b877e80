//! Compares the quick form of an experiment with the rows that were last blessed.

use super::csv::read;
use anyhow::Result;
use csv::StringRecord;
use indexmap::IndexMap;

/// Each row as a map from column to text, under the name of its run.
fn by_run<'a>(
    records: &'a [StringRecord],
    keys: &[&str],
) -> IndexMap<String, IndexMap<&'a str, &'a str>> {
    let Some((header, rows)) = records.split_first() else { return IndexMap::new() };
    let row = |record: &'a StringRecord| {
        let (names, values): (Vec<_>, Vec<_>) = header
            .iter()
            .zip(record)
            .partition(|(column, _)| *column == "seed" || keys.contains(column));
        let name: Vec<String> = names
            .iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        (name.join(" "), values.into_iter().collect())
    };
    rows.iter().map(row).collect()
}

/// A line for each thing that differs between two CSV files of runs, told apart by `keys` and seed.
pub(crate) fn differences(blessed: &[u8], current: &[u8], keys: &[&str]) -> Result<Vec<String>> {
    let (blessed, current) = (read(blessed)?, read(current)?);
    let (mut before, after) = (by_run(&blessed, keys), by_run(&current, keys));
    let mut lines = Vec::new();
    for (run, now) in &after {
        let Some(was) = before.swap_remove(run) else {
            lines.push(format!("{run}: has no baseline"));
            continue;
        };
        for column in now.keys().chain(was.keys().filter(|column| !now.contains_key(*column))) {
            let (old, new) = (was.get(column).copied(), now.get(column).copied());
            lines
                .extend(change(column, old, new).map(|change| format!("{run}: {column} {change}")));
        }
    }
    lines.extend(before.keys().map(|run| format!("{run}: is in the baseline but was not run")));
    Ok(lines)
}

fn change(column: &str, old: Option<&str>, new: Option<&str>) -> Option<String> {
    let number = |text: Option<&str>| text?.parse::<f64>().ok().filter(|_| column != "fingerprint");
    let shown = |text: Option<&'_ str>| {
        text.map_or("absent", |text| if text.is_empty() { "undefined" } else { text }).to_owned()
    };
    let by = match number(old).zip(number(new)) {
        _ if old == new => return None,
        Some((old, new)) if old == new => return None,
        Some((0.0, new)) => format!(" ({new:+})"),
        Some((old, new)) => format!(" ({}%)", crate::text::signed((new - old) / old.abs() * 100.0)),
        None => String::new(),
    };
    Some(format!("{} -> {}{by}", shown(old), shown(new)))
}
