//! The sheets of an xlsx workbook as CSV, a line for each row, so that every reader of tables takes them.

use super::extent::{Extent, Spool};
use crate::limits;
use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx};
use std::io::{self, Read, Write};

/// The rows and the columns that a sheet can have.
const LARGEST: (u32, u32) = (1 << 20, 1 << 14);

/// Each sheet that holds anything, by its name.
pub(super) fn sheets(bytes: &Extent, spool: &mut Spool) -> io::Result<Vec<(String, Extent)>> {
    check_size(bytes)?;
    let (mut book, mut sheets) = (Xlsx::new(bytes.open()?).map_err(io::Error::other)?, Vec::new());
    for sheet in book
        .sheets_metadata()
        .to_vec()
        .into_iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        let mut cells = book.worksheet_cells_reader(&sheet.name).map_err(io::Error::other)?;
        let text = spool.keep(|sink| {
            // As a spreadsheet saves CSV, so that a remark beside the table is a column with no name.
            let (mut row, mut column, last) = (0, 0, cells.dimensions().end.1.min(255));
            while let Some(cell) = cells.next_cell().map_err(io::Error::other)? {
                let (place, text) = (cell.get_position(), text(cell.get_value()));
                if text.is_empty() {
                    continue;
                } else if place < (row, column) || place.0 >= LARGEST.0 || place.1 >= LARGEST.1 {
                    return Err(io::Error::other("its cells are out of order, or off the sheet"));
                }
                let commas = |count: u32| ",".repeat(count as usize);
                let gap = match (place.0 - row) as usize {
                    0 => commas(place.1 - column),
                    lines => {
                        commas(last.saturating_sub(column)) + &"\n".repeat(lines) + &commas(place.1)
                    }
                };
                write!(sink, "{gap}{}", super::csv_field(&text))?;
                (row, column) = place;
            }
            Ok(())
        })?;
        sheets.extend((text.len() > 0).then_some((sheet.name, text)));
    }
    Ok(sheets)
}

/// A workbook's texts are held in memory, whatever sizes its archive claims.
fn check_size(bytes: &Extent) -> io::Result<()> {
    let (mut archive, mut left) = (zip::ZipArchive::new(bytes.open()?)?, limits::DOCUMENT_BYTES);
    for index in 0..archive.len() {
        left -= io::copy(&mut archive.by_index(index)?.take(left), &mut io::sink())?;
        if left == 0 {
            let megabytes = limits::DOCUMENT_BYTES >> 20;
            return Err(io::Error::other(format!(
                "unpacked, it is over the limit of {megabytes} MB; save it as CSV"
            )));
        }
    }
    Ok(())
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::DateTime(days) => time(days),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A cell that is shown as a date, a time of day or a length of time.
fn time(days: &ExcelDateTime) -> String {
    // A time of day past 24:00 is stored as a date in the first year.
    if days.is_duration() || days.as_f64() < 366.0 {
        return super::clock((days.as_f64() * 86_400e3).round() as i64, 1000);
    }
    let (year, month, day, hour, minute, second, milli) = days.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
}
