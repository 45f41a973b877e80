//! Lines from maps: OpenStreetMap, GeoJSON and well-known text.

mod geojson;
mod osm;
mod ways;
mod wkt;

use super::coordinates::{self, Coordinates, Origin, Plane};
use super::{Account, Paths, Shelf, Source, account, xml};
use crate::error::Checked;
use crate::limits::POSITIONS;
use crate::text;
use dtn_sim_core::scenario::movement::Point;
use std::path::PathBuf;
use std::sync::Arc;
use ways::Ways;

/// Files with lines, and how to take them.
#[derive(Debug, Clone, Copy)]
pub(super) struct MapFiles<'a> {
    pub(super) path: &'a Paths,
    pub(super) ways: &'a [String],
    pub(super) coordinates: Option<Coordinates>,
    pub(super) origin: Option<Origin>,
}

/// A map's lines in metres, shared by all who read the same files.
type Lines = Arc<Vec<Vec<Point>>>;

/// The lines of a map so far, as its files have them.
struct Map<'a> {
    account: &'a Account,
    ways: Ways<'a>,
    /// As the user says, and as the current file is taken.
    said: Option<Coordinates>,
    coordinates: Option<Coordinates>,
    lines: Vec<Vec<Point>>,
    points: usize,
}

impl Map<'_> {
    /// Begins a file, whose format says that it has these coordinates.
    fn begin(
        &mut self,
        source: &Source,
        format: &str,
        coordinates: Option<Coordinates>,
    ) -> Checked<()> {
        let (coordinates, degrees) = (self.said.or(coordinates), Some(Coordinates::Degrees));
        if self.points > 0 && (coordinates == degrees) != (self.coordinates == degrees) {
            return Err(source.error("some of the map's files are in degrees, and some are not; if all are, set `coordinates = \"degrees\"`"));
        }
        self.account.format(format);
        self.coordinates = coordinates;
        Ok(())
    }

    fn add(&mut self, line: impl IntoIterator<Item = Point>) -> Result<(), String> {
        let line = line
            .into_iter()
            .map(|point| coordinates::check(point, self.coordinates))
            .collect::<Result<Vec<_>, _>>()?;
        self.points += line.len();
        self.lines.push(line);
        if self.points.max(self.lines.len()) > POSITIONS {
            Err(format!("the limit is {POSITIONS} points"))
        } else {
            Ok(())
        }
    }
}

impl MapFiles<'_> {
    /// The lines in metres, and the origin if the files are in degrees.
    pub(super) fn lines(self, shelf: &Shelf) -> Checked<(Lines, Option<Origin>)> {
        shelf.get(&self, || account::read(self.path, |account| self.read(account)))
    }

    fn read(self, account: &Account) -> Checked<(Lines, Option<Origin>)> {
        let ways = Ways::new(self.ways, account);
        let mut map = Map {
            account,
            ways,
            said: self.coordinates,
            coordinates: None,
            lines: Vec::new(),
            points: 0,
        };
        for source in &self.path.sources(account, |_| false)? {
            let head = source.head(64)?;
            match xml::root_of(source)?.as_deref() {
                _ if osm::is_pbf(&head) => osm::read_pbf(source, &mut map),
                Some("osm") => osm::read_xml(source, &mut map),
                Some(root) => Err(source.error(format_args!(
                    "XML with the root <{root}> is no map that is read; expected OpenStreetMap, GeoJSON or well-known text"
                ))),
                None if geojson::fits(source)? => geojson::read(source, &mut map),
                None => wkt::read(source, &mut map),
            }?;
        }
        map.ways.finish(map.lines.is_empty()).map_err(|cause| self.path.error(cause))?;
        let (Map { mut lines, points, coordinates, .. }, mut origin) = (map, self.origin);
        account.detail(format!(
            "{} with {}",
            text::count(lines.len(), "line"),
            text::count(points, "point")
        ));
        let plane = Plane::new(
            (lines.iter().flatten().copied(), points),
            coordinates,
            &mut origin,
            account,
        );
        lines.iter_mut().flatten().for_each(|point| *point = plane.place(*point));
        Ok((Arc::new(lines), origin))
    }
}

/// The least x and the greatest y of a map in metres.
pub(crate) fn top_left(paths: Vec<PathBuf>) -> Checked<[f64; 2]> {
    let files = MapFiles {
        path: &Paths::Many(paths),
        ways: &[],
        coordinates: Some(Coordinates::Metres),
        origin: None,
    };
    let corner = |[x, y]: [f64; 2], point: &Point| [x.min(point.x), y.max(point.y)];
    Ok(files
        .read(&Account::scratch())?
        .0
        .iter()
        .flatten()
        .fold([f64::INFINITY, f64::NEG_INFINITY], corner))
}
