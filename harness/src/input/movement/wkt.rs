//! Lines from well-known text.

use crate::error::{BadInput, Checked};
use crate::input::lines::Lines;
use crate::input::{Repairs, Source};
use dtn_sim_core::limits;
use dtn_sim_core::scenario::movement::Point;

/// Every LINESTRING and MULTILINESTRING of a file. One may run over several lines.
pub(super) fn read(source: &Source) -> Checked<Vec<Vec<Point>>> {
    let (mut lines, mut repairs, mut found) =
        (Lines::open(source)?, Repairs::default(), Vec::new());
    let (mut text, mut first_line, mut depth, mut points) = (String::new(), 0, 0, 0);
    while lines.advance_to_content()? {
        first_line = if text.is_empty() { lines.number() } else { first_line };
        text.extend([lines.line(), " "]);
        depth += lines.line().matches('(').count().cast_signed()
            - lines.line().matches(')').count().cast_signed();
        if text.len() > crate::limits::LINE_BYTES {
            break;
        } else if depth > 0 || !text.contains(['(', ')']) && !text.contains("EMPTY") {
            continue;
        }
        let shape = std::mem::take(&mut text).trim_matches(['"', ' ']).parse::<::wkt::Wkt<f64>>();
        let bad = |cause: &str| BadInput(format!("{source}:{first_line}: {cause}"));
        let strings = match shape.map_err(|cause| bad(&format!("not well-known text: {cause}")))? {
            ::wkt::Wkt::LineString(line) => vec![line],
            ::wkt::Wkt::MultiLineString(lines) => lines.into_inner().0,
            _ => {
                repairs.count("shapes that are not lines left out", 1);
                continue;
            }
        };
        for line in strings.iter().map(|line| {
            Vec::from_iter(line.coords().iter().map(|point| Point { x: point.x, y: point.y }))
        }) {
            points += line.len();
            if points > limits::LEGS
                || !line.iter().all(|point| point.x.abs() < 1e12 && point.y.abs() < 1e12)
            {
                return Err(bad(&format!(
                    "coordinates must be finite, and the limit is {} points",
                    limits::LEGS
                )));
            }
            found.push(line);
        }
    }
    if !text.is_empty() {
        return Err(BadInput(format!(
            "{source}:{first_line}: expected well-known text, with every bracket closed"
        )));
    }
    repairs.report(source);
    Ok(found)
}
