//! The ONE's external movement: a line of bounds, and then lines of `time id x y`, perhaps with z.

use super::fixes::{Fix, Fixes};
use crate::error::Checked;
use crate::input::Source;
use crate::input::commands::Commands;
use crate::input::coordinates::Coordinates;
use crate::input::table::is_numeric;
use dtn_sim_core::scenario::movement::Point;

pub(super) fn fits(head: &[(usize, String)]) -> bool {
    let [(_, bounds), (_, row), ..] = head else { return false };
    let widths = [bounds, row].map(|line| line.split_whitespace().count());
    matches!(widths, [6 | 8, 4 | 5]) && bounds.split_whitespace().all(is_numeric)
}

/// Times, and places in metres, count from the lower bounds, as in the ONE.
pub(super) fn read(source: &Source, fixes: &mut Fixes<'_>) -> Checked<()> {
    let mut lines = Commands::open(source, fixes.account)?;
    if !lines.advance()? {
        return Ok(());
    }
    let (&[start, end, x, _, y, _] | &[start, end, x, _, y, _, _, _]) =
        &lines.floats(lines.line().split_whitespace())?[..]
    else {
        return Err(lines.error("expected the bounds: minTime maxTime minX maxX minY maxY"));
    };
    let corner = if fixes.coordinates == Some(Coordinates::Degrees) {
        Point::default()
    } else {
        Point { x, y }
    };
    fixes.reach((end - start).min(8e9));
    if start != 0.0 {
        fixes.account.detail(format!("times count from {start} s"));
    }
    while lines.advance()? {
        let mut words = lines.line().split_whitespace();
        let (time, id) = (words.next(), words.next().unwrap_or_default());
        let (time, x, y, height) = match lines.floats(time.into_iter().chain(words))?[..] {
            [time, x, y] => (time, x, y, f64::NAN),
            [time, x, y, z] => (time, x, y, z),
            _ => return Err(lines.error("expected `time id x y`")),
        };
        let fix =
            Fix { time: time - start, place: Point { x: x - corner.x, y: y - corner.y }, height };
        fixes
            .names
            .exact(id)
            .and_then(|node| fixes.add(node, fix, false))
            .map_err(|cause| lines.error(cause))?;
    }
    Ok(())
}
