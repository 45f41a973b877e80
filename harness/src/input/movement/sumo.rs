//! SUMO's floating car data: each vehicle, person and container at each step of time.

use super::fixes::{Fix, Fixes};
use crate::error::Checked;
use crate::input::Source;
use crate::input::coordinates::Coordinates;
use crate::input::table::Numbers;
use crate::input::xml::Xml;
use dtn_sim_core::scenario::movement::Point;
use dtn_sim_core::units::Time;

const KINDS: [&str; 3] = ["vehicle", "person", "container"];

/// What is known of a node: which of [`KINDS`] it is, and the last step that it was in.
type Seen = Option<(usize, usize)>;

pub(super) fn read(source: &Source, fixes: &mut Fixes<'_>) -> Checked<()> {
    let mut xml = Xml::open(source, fixes.account)?;
    if xml.name() != "fcd-export" {
        return Err(xml.error("expected <fcd-export>, which SUMO writes with --fcd-output"));
    }
    // SUMO copies its settings into a comment, and nothing else says that x and y are degrees.
    let is_geo = xml.preamble.contains("<fcd-output.geo value=\"true\"");
    let coordinates = if is_geo {
        Some(Coordinates::Degrees)
    } else {
        xml.preamble.contains("<fcd-output").then_some(Coordinates::Metres)
    };
    fixes.are_in(coordinates).map_err(|cause| source.error(cause))?;
    let (root, mut seen, mut step) = (xml.as_parent(), Vec::new(), 0);
    while xml.next_child(root)? {
        if xml.name() != "timestep" {
            xml.unused()?;
            continue;
        }
        let time = Numbers::new(false).duration(xml.required("time")?, Time::secs(1));
        let (time, timestep) = (time.map_err(|cause| xml.error(cause))?.as_secs(), xml.as_parent());
        fixes.reach(time);
        step += 1;
        while xml.next_child(timestep)? {
            let Some(kind) = KINDS.iter().position(|kind| *kind == xml.name()) else {
                xml.unused()?;
                continue;
            };
            let place = Point { x: xml.number("x")?, y: xml.number("y")? };
            let height = if xml.attribute("z").is_some() { xml.number("z")? } else { f64::NAN };
            let added = node(xml.required("id")?, kind, &mut seen, fixes).and_then(|node| {
                // A vehicle that SUMO teleports out of a jam is missing from the steps between.
                let returns =
                    seen[node].replace((kind, step)).is_some_and(|(_, last)| last + 1 < step);
                fixes
                    .account
                    .count("returns of a node that was missing from some steps", returns.into());
                fixes.add(node, Fix { time, place, height }, returns)
            });
            added.map_err(|cause| xml.error(cause))?;
        }
    }
    xml.finish()
}

/// A person may have the id of a vehicle. The later then gets its kind before its name.
fn node(
    id: &str,
    kind: usize,
    seen: &mut Vec<Seen>,
    fixes: &mut Fixes<'_>,
) -> Result<usize, String> {
    let mut node = fixes.names.exact(id)?;
    if seen.get(node).copied().flatten().is_some_and(|(other, _)| other != kind) {
        node = fixes.names.exact(&format!("{}:{id}", KINDS[kind]))?;
    }
    seen.resize(seen.len().max(node + 1), None);
    Ok(node)
}
