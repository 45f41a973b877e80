//! The Haggle project's sightings: `observer seen start end [nth gap]`. One seen is contact both ways.

use super::{Collector, Trace};
use crate::error::Checked;
use crate::input::rows::Rows;
use crate::input::{Fields, Source};
use dtn_sim_core::plan::Channel;

/// Only the six columns leave no doubt: four numbers could be a table in any order.
pub(super) fn fits(row: &Fields) -> bool {
    let numbers: Vec<f64> = row.iter().map_while(|field| field.parse().ok()).collect();
    row.len() == 6 && numbers.len() == 6 && numbers[2] <= numbers[3]
}

pub(super) fn read(source: &Source, trace: &Trace, contacts: &mut Collector) -> Checked<()> {
    let mut rows = Rows::positional(source, 4)?;
    while rows.advance()? {
        let (start, end) = (
            rows.instant(2, "the start", trace.time_unit)?,
            rows.instant(3, "the end", trace.time_unit)?,
        );
        contacts
            .add(
                rows.text(0, "the observer")?,
                rows.text(1, "the node seen")?,
                start,
                end,
                Channel::default(),
            )
            .map_err(|cause| rows.error(cause))?;
    }
    Ok(())
}
