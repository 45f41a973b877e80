//! SocioPatterns' face-to-face contacts: `t i j` means in contact during the 20 s up to `t`.

use super::{Collector, Trace};
use crate::error::Checked;
use crate::input::rows::{Rows, is_numeric};
use crate::input::{Fields, Header, Source};
use dtn_sim_core::plan::Channel;
use dtn_sim_core::units::Time;

const RESOLUTION: Time = Time::secs(20);

pub(super) fn recognise(header: &Header) -> Option<[usize; 3]> {
    let time = header.find(&["t", "time", "contact_time", "timestamp"])?;
    Some([
        time,
        header.find(&["i", "id1", "node1", "node_a"])?,
        header.find(&["j", "id2", "node2", "node_b"])?,
    ])
}

/// Whether rows without a header can only be these: times in steps of 20 s, and no fourth number.
pub(super) fn fits(rows: &[Fields]) -> bool {
    let time = |row: &Fields| row.get(0).parse::<f64>().ok();
    let class_like = |field: &str| {
        field.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E') || !is_numeric(field)
    };
    let Some(first) = rows.first().and_then(time) else { return false };
    let fitting = rows.iter().filter(|row| {
        time(row).is_some_and(|time| (time - first) % 20.0 == 0.0)
            && is_numeric(row.get(1))
            && is_numeric(row.get(2))
            && class_like(row.get(3))
    });
    // A few odd rows are faults for the reader to point at, and not another format.
    fitting.count() * 4 >= rows.len() * 3
}

pub(super) fn read(source: &Source, trace: &Trace, contacts: &mut Collector) -> Checked<()> {
    let (mut rows, [time, a, b]) = match Rows::below_header(source, recognise)? {
        Some(found) => found,
        None => (Rows::positional(source, 3)?, [0, 1, 2]),
    };
    rows.allow_extra_fields();
    while rows.advance()? {
        let end = rows.instant(time, "the time", trace.time_unit)?;
        let (a, b) = (rows.text(a, "the first node")?, rows.text(b, "the second node")?);
        contacts
            .add(a, b, end - RESOLUTION, end, Channel::default())
            .map_err(|cause| rows.error(cause))?;
    }
    Ok(())
}
