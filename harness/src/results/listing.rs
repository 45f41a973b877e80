//! Small tables that all the experiments under one folder share, each keeping its own rows.

use super::csv;
use crate::frame::{Frame, column};
use crate::output;
use anyhow::{Context, Result};
use std::path::Path;

/// Sorts J2 before J10.
pub(crate) fn id_order(id: &str) -> (String, u64, String) {
    let (letters, rest) = id.split_at(id.find(|c: char| c.is_ascii_digit()).unwrap_or(id.len()));
    let (digits, rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    (letters.into(), digits.parse().unwrap_or(0), rest.into())
}

/// These columns of each row; none if there is no file. A column that it lacks is empty.
pub(crate) fn read<const N: usize>(path: &Path, columns: [&str; N]) -> Result<Vec<[String; N]>> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let rows = std::fs::File::open(path).map_err(Into::into).and_then(csv::read);
    let rows = rows.with_context(|| format!("cannot read {}", path.display()))?;
    let places = columns.map(|name| rows.first()?.iter().position(|other| other == name));
    let text = |cell: &str| {
        cell.strip_prefix('\'').filter(|rest| csv::inert(rest) == cell).unwrap_or(cell).to_owned()
    };
    let row = |row: &::csv::StringRecord| {
        places.map(|place| text(place.and_then(|place| row.get(place)).unwrap_or_default()))
    };
    Ok(rows.iter().skip(1).map(row).collect())
}

/// Puts `rows` in place of those that have one of the `owners` in that `column`.
pub(crate) fn replace<const N: usize>(
    path: &Path,
    columns: [&str; N],
    (column, owners): (&str, &[&str]),
    mut rows: Vec<[String; N]>,
) -> Result<()> {
    if rows.is_empty() && !path.exists() {
        return Ok(());
    }
    path.parent().map(output::create_folder).transpose()?;
    let lock = std::fs::File::create(path.with_extension("lock"))
        .with_context(|| format!("cannot lock {}", path.display()))?;
    lock.lock()?;
    let owner = columns.iter().position(|name| *name == column).unwrap_or_default();
    rows.extend(read(path, columns)?.into_iter().filter(|row| !owners.contains(&&*row[owner])));
    rows.sort_by_cached_key(|row| (id_order(&row[0]), row[owner].clone()));
    let column =
        |(index, name): (usize, &str)| column::texts(name, rows.iter().map(|row| &*row[index]));
    output::write_with(path, |file| {
        csv::write(&Frame::new(columns.into_iter().enumerate().map(column).collect()), true, file)
    })
}
