//! Frames as CSV. polars' writer would spell numbers otherwise, and let text pass for a formula.

use crate::frame::{Cell, Frame, column};
use anyhow::Result;
use std::borrow::Cow;
use std::fmt::Write;

/// Text that a spreadsheet would run as a formula gets an apostrophe, which makes it text.
pub(crate) fn inert(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}").into() } else { text.into() }
}

pub(crate) fn write(frame: &Frame, header: bool, sink: impl std::io::Write) -> Result<()> {
    let (mut writer, mut number) = (csv::Writer::from_writer(sink), String::new());
    if header {
        writer.write_record(frame.names().into_iter().map(|name| inert(name).into_owned()))?;
    }
    let mut columns = Vec::from_iter(frame.data.columns().iter().map(column::cells));
    for _ in 0..frame.rows() {
        for cell in columns.iter_mut().filter_map(Iterator::next) {
            match cell {
                Cell::Text(text) => writer.write_field(&*inert(&text))?,
                other => {
                    number.clear();
                    write!(number, "{other}")?;
                    writer.write_field(&number)?;
                }
            }
        }
        writer.write_record(None::<&[u8]>)?;
    }
    Ok(writer.flush()?)
}

/// The rows of a file that [`write`] made, the header first.
pub(crate) fn read(source: impl std::io::Read) -> Result<Vec<csv::StringRecord>> {
    Ok(csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(source)
        .records()
        .collect::<Result<_, _>>()?)
}
